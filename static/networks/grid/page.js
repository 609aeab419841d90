// Puts a table's page together: the grid, its view, its saving and its buttons.

import { notify } from "../../js/site.js";
import { byId, counted, setAttribute } from "./dom.js";
import { MatrixView } from "./matrix.js";
import { showHelp, showRefusals, showStatus } from "./messages.js";
import { Store } from "./records.js";
import { RowsView } from "./rows.js";
import { ask } from "./server.js";
import { Sheet } from "./sheet.js";

const config = JSON.parse(byId("grid-config").textContent);
const query = new URLSearchParams(location.search);
const asMatrix = Boolean(config.matrix) && query.get("view") === "matrix";
const report = (error) => notify(error.message);

const store = new Store(config, {
  changed() {
    view.tidy();
    sheet.draw();
    showStatus(store, view);
    showRefusals(store, view, sheet);
  },
  saved(records, rows) {
    store.touched = true;
    announce();
    return view.saved(records, rows);
  },
  shownIds: () => view.shownIds(),
});
const sheet = new Sheet(byId("grid"), config, { moved, paste, undo, deleteRows });
const view = new (asMatrix ? MatrixView : RowsView)(config, sheet, store, query);
sheet.view = view;

const announce = () => document.body.dispatchEvent(new Event("network-changed"));
const selected = () => (asMatrix ? [] : sheet.selection.rows.map((row) => view.records[row]).filter(Boolean));
const unsaved = () => store.waiting || view.drafts.length || sheet.editor || [...store.refusals].some((each) => !each.deleting);

function moved() {
  showHelp(view.height && view.width ? view.cell(sheet.at.row, sheet.at.column) : null);
  const records = selected();
  const movable = records.length === 1 && records[0].id !== null && !view.narrowed;
  const enabled = {
    undo: store.history.length + store.refusals.size + view.drafts.length > 0,
    delete: records.length > 0,
    up: movable && records[0].number > 1,
    down: movable && records[0].number < view.count,
  };
  for (const [name, on] of Object.entries(enabled)) {
    if (byId(`grid-${name}`)) setAttribute(byId(`grid-${name}`), "aria-disabled", !on && "true");
  }
  byId("grid-delete")?.lastChild.replaceChildren(records.length > 1 ? `Delete ${counted(records.length, "row")}` : "Delete row");
}

function paste(row, column, text) {
  store.pasting = store.busyWith(view.paste(row, column, text)).catch(report);
}

/** What is not saved goes first, since it was typed last. */
async function undo() {
  await store.pasting;
  await store.queue;
  if (view.drafts.length) view.drafts.forEach((draft) => draft.forget());
  else if (store.refusals.size) store.discard([...store.refusals].at(-1));
  else if (!(await store.undo())) notify("That row has changed since, so the edit was not undone.", "warning");
  store.listener.changed();
}

async function deleteRows() {
  const records = selected();
  await store.queue;
  const stored = records.filter((record) => record.id !== null);
  const also = stored.length ? await confirmed(stored).catch(report) : "";
  if (also === undefined) return;
  records.forEach((record) => Object.assign(record, { typed: {}, doomed: record.id !== null }));
  await store.save(records, { undoable: false, also });
}

/** Asks first. Returns what else the person agreed to lose, or undefined if they cancel. */
async function confirmed(records) {
  const { also } = await ask(`${config.url}consequences/`, { ids: records.map((record) => record.id) });
  const name = config.columns.find((column) => column.kind === "name")?.name;
  const one = name ? `"${records[0].texts[name]}"` : `row ${records[0].number}`;
  byId("delete-title").textContent = `Delete ${records.length > 1 ? counted(records.length, "row") : one}?`;
  byId("delete-also").textContent = `${also ? `This also deletes ${also}.` : "No other rows go with this."} You can undo it on the History tab.`;
  const dialog = byId("delete-dialog");
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  return dialog.returnValue ? also : undefined;
}

async function move(up) {
  const [record] = selected();
  await ask(`${config.url}move/`, { id: record.id, up });
  await view.load();
  const row = view.records.indexOf(record);
  if (row >= 0) sheet.go(row, sheet.at.column, { focus: false });
  store.touched = true;
  store.listener.changed();
  announce();
}

const actions = {
  add() {
    sheet.go(Infinity, 0);
    sheet.edit();
  },
  up: () => move(true).catch(report),
  down: () => move(false).catch(report),
  delete: deleteRows,
  undo,
  keys: () => byId("keys-dialog").showModal(),
};
for (const [name, action] of Object.entries(actions)) {
  byId(`grid-${name}`)?.addEventListener("click", ({ currentTarget }) => currentTarget.ariaDisabled || action());
}

// A link waits for the save that clicking it set off, and is not followed if that is refused.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || !(store.waiting || view.drafts.length)) return;
  event.preventDefault();
  view.left(true);
  await store.pasting;
  await store.queue;
  if (!unsaved()) location.assign(link.href);
});
addEventListener("beforeunload", (event) => unsaved() && event.preventDefault());

sheet.ready.then(() => view.start()).catch(report);
