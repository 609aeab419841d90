// The form that takes a file: it is checked as soon as it is chosen or dropped.

import "../networks/once.js";

const form = document.getElementById("import-form");
const input = form.elements.file;
const zone = form.querySelector(".drop-zone");
const result = document.getElementById("import-result");

function say(text, kind) {
  const note = document.createElement("div");
  note.className = `alert alert-${kind}`;
  note.textContent = text;
  result.replaceChildren(note);
}

const tooLarge = () => input.files[0]?.size > Number(form.dataset.mostBytes);

form.addEventListener("change", () => input.files.length && form.requestSubmit());
form.addEventListener("htmx:beforeRequest", (event) => {
  if (!tooLarge()) return say("Reading the file…", "info");
  event.preventDefault();
  say(`This file is too large. ${form.dataset.limits}`, "danger");
});
form.addEventListener("htmx:responseError", () => result.replaceChildren());
// A browser will not send a file that has been saved again since it was chosen.
form.addEventListener("htmx:sendError", () => {
  input.value = "";
  say("The file could not be sent. If you have changed it, choose it again.", "warning");
});
// Choosing the same file again, once it is mended, must count as a change.
input.addEventListener("click", () => (input.value = ""));

zone.addEventListener("dragover", (event) => {
  event.preventDefault();
  zone.classList.add("is-over");
});
zone.addEventListener("dragleave", () => zone.classList.remove("is-over"));
zone.addEventListener("drop", (event) => {
  event.preventDefault();
  zone.classList.remove("is-over");
  if (event.dataTransfer.files.length > 1) return say("Drop one file. Put several CSV files in a zip.", "warning");
  input.files = event.dataTransfer.files;
  form.requestSubmit();
});

result.addEventListener("htmx:afterSwap", () => result.scrollIntoView({ block: "nearest" }));
