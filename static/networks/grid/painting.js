// How one cell looks.

import { setAttribute } from "./dom.js";

/** A stored number with separators and all of its digits. */
const separated = (text) => text.replace(/(?<![.\d])\d{4,}/g, (digits) => digits.replace(/\B(?=(\d{3})+$)/g, ","));
const readable = (column, text) => (column.numeric ? separated(text) : text);

/** What a blank cell stands for. */
export function standIn({ record, column, off }) {
  if (off) return "";
  if (record.varies) return "varies";
  const started = record.id !== null || (record.dirty && !record.keys);
  return readable(column, record.inherited[column.name] ?? (started ? column.blank : ""));
}

/** A matrix shows a whole row in one cell, so that cell carries any of the row's errors. */
export const errorOf = ({ record, column }) =>
  record.keys ? Object.values(record.errors)[0] : record.errors[column.name];

/** Returns whether the cell has changed. */
export function paint(box, cell) {
  const { record, column, off, prompt } = cell;
  const typed = column.name in record.typed;
  const own = record.text(column.name);
  const text = own ? (typed ? own : readable(column, own)) : (prompt ?? standIn(cell));
  const error = errorOf(cell);
  const classes = {
    "num": column.numeric, "has-list": column.options, "is-blank": !own, "is-off": off,
    "is-unsaved": typed && record.refusal, "is-wrong": error,
  };
  const look = `${Object.values(classes).map(Boolean)}|${text}|${error}`;
  if (box.look === look) return false;
  box.look = look;
  box.firstChild.textContent = text;
  setAttribute(box.firstChild, "dir", column.numeric && "ltr");
  for (const [name, on] of Object.entries(classes)) box.classList.toggle(name, Boolean(on));
  setAttribute(box, "aria-invalid", error && "true");
  setAttribute(box, "aria-readonly", off && !own && "true");
  setAttribute(box, "title", error ?? (text.length > 8 && text));
  return true;
}
