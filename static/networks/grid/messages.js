// What the grid says below itself: the current cell's help, refused edits, and the state of saving.

import { byId, counted, element, refill } from "./dom.js";
import { errorOf } from "./painting.js";

const MOST_SHOWN = 50;
const sentence = (text) => text && `${text[0].toUpperCase()}${text.slice(1)}.`;

export function showHelp(cell) {
  if (!cell) return byId("grid-help").replaceChildren("Nothing to show.");
  const { record, column, off } = cell;
  const inherited = record.inherited[column.name];
  const blank = !record.text(column.name);
  const notes = [
    column.help,
    sentence([column.unit && `in ${column.unit}`, column.range].filter(Boolean).join(", ")),
    off && column.forRoles.length > 0 && `Only for ${column.forRoles.join(" or ").replaceAll("_", " ")}.`,
    record.varies && "More specific rows override this cell; choose them above to see them.",
    blank && inherited && `Blank, so it takes ${inherited} from a more general row.`,
    !inherited && !column.key && column.blank && `Blank means ${column.blank}.`,
  ];
  const text = errorOf(cell) ?? notes.filter(Boolean).join(" ");
  byId("grid-help").replaceChildren(element("strong", {}, column.label), ` ${text}`);
}

export function showStatus(store, view) {
  const refused = [...store.refusals].flatMap((refusal) => refusal.records).filter((record) => record.dirty).length;
  const [text, look] =
    store.waiting ? ["Saving…", "busy"]
    : refused ? [`${counted(refused, "row")} not saved`, "bad"]
    : view.drafts.length ? ["Press Enter to save the new row", "warn"]
    : store.touched ? ["All changes saved", "good"]
    : ["", ""];
  const status = byId("grid-status");
  if (status.textContent !== text) status.textContent = text;
  status.className = text && `chip chip-${look}`;
}

export function showRefusals(store, view, sheet) {
  const panel = byId("grid-problems");
  const refusals = [...store.refusals];
  if (panel.shown?.length === refusals.length && panel.shown.every((each, at) => each === refusals[at])) return;
  panel.shown = refusals;
  panel.hidden = !refusals.length;
  refill(panel, ...refusals.map((refusal) => refusalBox(refusal, store, view, sheet)));
}

/** Why a paste was refused, or how it was read. It stays until it is closed or the next paste. */
export function showPasted({ problems, notes }, sheet) {
  const [panel, told] = [byId("grid-pasted"), problems ?? notes];
  const lines = told.slice(0, MOST_SHOWN).map(({ row, message }) => element("li", {}, row ? `Line ${row}: ` : "", message));
  const close = element("button", { type: "button", class: "btn btn-sm", onclick: () => {
    sheet.current?.focus();
    panel.hidden = true;
  } }, "Close");
  panel.hidden = !told.length;
  panel.replaceChildren(element("div", { class: problems ? "grid-refusal" : "grid-refusal is-note" },
    element("div", {}, element("strong", {}, problems ? "Nothing was pasted." : "How the paste was read"), element("ul", { tabindex: lines.length > 3 && "0" }, ...lines)),
    close));
}

function refusalBox(refusal, store, view, sheet) {
  const button = (text, action) => element("button", { type: "button", class: "btn btn-sm", onclick: () => {
    sheet.current?.focus();
    action();
  } }, text);
  const { conflict, problems, retry, deleting, records } = refusal;
  const again = (conflict || retry) && !deleting && button(conflict ? "Save mine anyway" : "Try again", () => store.save(records));
  const discard = button(deleting ? "Close" : conflict ? "Keep theirs" : "Discard", () => {
    store.discard(refusal);
    view.load();
  });
  const lines = problems.slice(0, MOST_SHOWN).map((problem) => element("li", {}, ...placeOf(problem, view, sheet), problem.message));
  if (conflict) lines.push(element("li", {}, `${view.describe(records.find((record) => Object.keys(record.errors).length) ?? records[0])}: ${conflict}`));
  if (problems.length > MOST_SHOWN) lines.push(element("li", {}, `And ${counted(problems.length - MOST_SHOWN, "more problem")}.`));
  const title = deleting ? "Not deleted." : records.length > 1 ? `None of these ${counted(records.length, "row")} is saved yet.` : "Not saved.";
  return element("div", { class: "grid-refusal" },
    element("div", {}, element("strong", {}, title), element("ul", { tabindex: lines.length > 3 && "0" }, ...lines)),
    element("div", { class: "btn-list" }, again, discard));
}

function placeOf({ record, table, row, column, url }, view, sheet) {
  const spaced = (name) => name?.replaceAll("_", " ");
  const join = (...parts) => parts.filter(Boolean).join(", ");
  if (record) {
    const go = () => {
      const [down, across] = view.placeOf(record, column);
      if (down >= 0) sheet.go(down, across);
    };
    const name = record.id === null && !record.keys && row ? `New row ${row}` : view.describe(record);
    return [element("button", { type: "button", class: "grid-link", onclick: go }, join(name, spaced(column))), ": "];
  }
  return table ? [element("a", { href: url, class: "grid-link" }, join(spaced(table), row && `row ${row}`, spaced(column))), ": "] : [];
}
