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

// Names change nothing in the preview. This runs before htmx hears of the change.
form.addEventListener("change", (event) => event.target.matches("[data-quiet]") && event.stopPropagation(), true);
// A button acts on the form as it was seen, not as an answer still on its way would redraw it.
document.addEventListener("submit", () => (editedSinceSent = true), true);

form.addEventListener("htmx:configRequest", (event) => {
  const { parameters, triggeringEvent: cause } = event.detail;
  if (importing) return event.preventDefault();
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
  const { scrollLeft, scrollTop } = document.getElementById("cells");
  const opened = [...form.querySelectorAll("details[id][open]")].map(({ id }) => id);
  kept = { scrollLeft, scrollTop, opened };
});

form.addEventListener("htmx:afterSwap", () => {
  document.getElementById("cells").scrollTo(kept.scrollLeft, kept.scrollTop);
  for (const id of kept.opened) document.getElementById(id)?.setAttribute("open", "");
  if (form.querySelector("#outcome .alert")) document.getElementById("more-options").open = true;
  const summaries = form.querySelectorAll("#outcome :is(.alert-heading, summary)");
  document.getElementById("said").textContent = [...summaries].map((each) => each.innerText).join(". ");
});

// The button that was pressed may be gone, and the keyboard must not lose its place.
form.addEventListener("htmx:afterSettle", ({ detail }) => {
  const pressed = detail.requestConfig?.triggeringEvent.submitter?.id;
  if (["tab-add", "tab-remove"].includes(pressed)) document.getElementById("table").focus();
  if (pressed === "import") form.querySelector("#outcome .problems")?.focus();
});
