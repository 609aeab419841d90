// The mapping form. The server draws it; this keeps a slow answer from undoing what was typed since.

const form = document.getElementById("mapping");
const TYPING_PAUSE_MS = 400;
let timer;
let editedSinceSent = false;
let importing = false;
let kept;

form.addEventListener("input", ({ target }) => {
  if (target.matches("[data-quiet]")) return;
  editedSinceSent = true;
  clearTimeout(timer);
  if (target.matches("[data-live]")) timer = setTimeout(() => form.requestSubmit(), TYPING_PAUSE_MS);
});

form.addEventListener("htmx:configRequest", (event) => {
  const { parameters, triggeringEvent: cause } = event.detail;
  if (importing || cause.target.matches("[data-quiet]")) return event.preventDefault();
  // htmx also sends a button that merely has the focus.
  parameters.action = cause.submitter?.value ?? "";
  importing = parameters.action === "import";
  document.getElementById("import").classList.toggle("btn-loading", importing);
  editedSinceSent = false;
  clearTimeout(timer);
});

form.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.xhr.getResponseHeader("HX-Redirect")) return;
  importing = false;
  document.getElementById("import").classList.remove("btn-loading");
});

form.addEventListener("htmx:beforeSwap", (event) => {
  if (editedSinceSent) return event.preventDefault();
  const { scrollLeft, scrollTop } = document.getElementById("sheet");
  const opened = [...form.querySelectorAll("details[id][open]")].map(({ id }) => id);
  kept = { scrollLeft, scrollTop, opened };
});

form.addEventListener("htmx:afterSwap", () => {
  document.getElementById("sheet").scrollTo(kept.scrollLeft, kept.scrollTop);
  for (const id of kept.opened) document.getElementById(id)?.setAttribute("open", "");
  const summaries = form.querySelectorAll("#outcome :is(.alert-heading, summary)");
  document.getElementById("said").textContent = [...summaries].map((each) => each.innerText).join(". ");
});

// The button that was pressed may be gone, and the keyboard must not lose its place.
form.addEventListener("htmx:afterSettle", ({ detail }) => {
  const pressed = detail.requestConfig?.triggeringEvent.submitter?.id;
  if (["tab-add", "tab-remove"].includes(pressed)) document.getElementById("table").focus();
});
