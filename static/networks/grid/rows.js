// A table shown row by row: one page from the server, then unsaved new rows, then a spare line.

import { notify } from "../../js/site.js";
import { readPasted } from "./clipboard.js";
import { byId, counted, pager, refill } from "./dom.js";
import { Headers } from "./headers.js";
import { optionsFor } from "./options.js";
import { Record } from "./records.js";
import { ask, remember } from "./server.js";

const PAGE = 100;

export class RowsView {
  constructor(config, sheet, store, query) {
    Object.assign(this, { config, sheet, store, columns: [] });
    Object.assign(this, { records: [], known: new Map(), spare: new Record(), count: 0, requests: 0 });
    this.selection = Object.fromEntries([...query].filter(([name]) => /^(search|ordering|rows|ids|where\..*)$/.test(name)));
    this.wanted = { row: Math.floor(Number(query.get("row"))) || 0, column: query.get("column") };
    this.asked = new Set([...(query.get("more")?.split(",") ?? []), this.wanted.column]);
    this.headers = new Headers(sheet, this.selection, () => this.load(0));
    this.offset = this.wanted.row > 0 ? Math.floor((this.wanted.row - 1) / PAGE) * PAGE : Math.floor(Number(query.get("offset"))) || 0;
  }

  async start() {
    byId("grid-more").addEventListener("change", ({ target }) => {
      const name = target.value;
      this.asked.add(name);
      this.#remember();
      this.store.listener.changed();
      this.sheet.go(this.sheet.at.row, this.columns.findIndex((column) => column.name === name));
    });
    await this.load();
    // An address whose filter cannot be read loads no rows, and the filter must still be shown.
    this.store.listener.changed();
    if (this.selection.rows) {
      // Numbers shift when a row is deleted, so the view holds on to the rows themselves.
      Object.assign(this.selection, { rows: "", ids: this.shownIds().join() || "0" });
      this.wanted.row = this.records[0]?.number;
      byId("grid-unfilter").lastChild.textContent = "Show all rows";
    }
    const row = this.records.findIndex((record) => record.number === this.wanted.row);
    const column = this.columns.findIndex(({ name }) => name === this.wanted.column);
    if (row >= 0) {
      if (!this.selection.ids) this.pointedAt = this.records[row];
      this.sheet.draw();
      this.sheet.go(row, column);
      this.sheet.current.scrollIntoView({ block: "center" });
    } else if (this.wanted.row) notify(`This table no longer has a row ${this.wanted.row}.`, "warning");
    else if (this.count === 0 && this.config.editable) this.sheet.go(0, 0);
    else this.sheet.go(0, column, { focus: false });
  }

  get height() {
    return this.records.length + (this.config.editable ? 1 : 0);
  }

  get width() {
    return this.columns.length;
  }

  get narrowed() {
    return Object.values(this.selection).some(Boolean);
  }

  /** New rows that have not been offered to the server yet. */
  get drafts() {
    return this.records.filter((record) => record.id === null && record.dirty && !record.refusal);
  }

  line(row) {
    const record = this.records[row];
    if (!record) return { label: "+", state: "is-spare", spare: true };
    const label = record.id === null ? "new" : record.number.toLocaleString("en-US");
    return { label, state: (record.refusal && "is-refused") || (record === this.pointedAt && "is-pointed-at") };
  }

  cell(row, index) {
    const record = this.records[row] ?? this.spare;
    const column = this.columns[index];
    const role = record.text("role");
    const off = column.forRoles.length > 0 && role !== "" && !column.forRoles.includes(role.toLowerCase());
    return { record, column, off, prompt: record === this.spare && index === 0 ? "Add a row…" : undefined };
  }

  editing(row, index) {
    const { record, column } = this.cell(row, index);
    const place = record.id === null ? "new row" : `row ${record.number}`;
    return { label: `${column.label}, ${place}`, options: optionsFor(this.config, record, column) };
  }

  /** For a new row, its first empty required column, or -1 if there is none. */
  unfilled(row) {
    const record = this.records[row];
    if (!record || record.id !== null || record.refusal) return undefined;
    const general = this.columns.every(({ name, blank, key }) => !(key && blank && record.text(name)));
    // A row for one product or period may inherit its values, so only its keys are awaited.
    const awaited = (column, index) =>
      record.awaits(column, this.columns) && (column.key || general) && !record.text(column.name) && !this.cell(row, index).off;
    return this.columns.findIndex(awaited);
  }

  placeOf(record, name) {
    return [this.records.indexOf(record), Math.max(0, this.columns.findIndex((column) => column.name === name))];
  }

  describe(record) {
    return record.id === null ? "New row" : `Row ${record.number.toLocaleString("en-US")}`;
  }

  shownIds() {
    return this.records.map((record) => record.id).filter(Boolean).slice(0, 10 * PAGE);
  }

  enter(edits) {
    edits.forEach(({ record, column, text }) => record.type(column.name, text));
    if (this.spare.dirty) this.spare = (this.records.push(this.spare), new Record());
    const typed = new Set(edits.map((edit) => edit.record));
    const due = [...typed].filter((record) => record.id !== null || record.refusal || record.saving);
    if (due.length) this.store.save(due);
    else this.store.listener.changed();
  }

  /** The cursor has left a row, so a new row is as complete as it will get. */
  left(wholly = false) {
    const current = wholly ? null : this.records[this.sheet.at.row];
    for (const draft of this.drafts) if (draft !== current && !draft.saving) this.store.save([draft]);
  }

  async paste(top, left, text) {
    const columns = this.columns.slice(left).map((column) => column.name);
    const read = await readPasted(this.config, { text, columns }, this.sheet);
    if (!read?.cells.length) return;
    const rows = read.cells.map((cells) => Object.fromEntries(cells.map((cell, at) => [read.columns[at], cell])));
    // The rows of a matrix have nothing to do with the rows under the cursor, so they are added.
    const targets = read.unfolded ? [] : await this.#targets(top, rows);
    const name = this.columns.find((column) => column.kind === "name")?.name;
    const renamed = rows.filter((texts, at) => targets[at]?.id && name in texts && texts[name] !== targets[at].texts[name]).length;
    const records = rows.map((texts, at) => {
      const record = targets[at] ?? new Record();
      for (const [column, text] of Object.entries(texts)) record.type(column, text);
      return record;
    });
    const shown = new Set(this.records);
    this.records.push(...records.filter((record) => record.dirty && !shown.has(record)));
    if (await this.store.save(records)) {
      const pasted = counted(records.filter((record) => record.id !== null).length, "row");
      notify(`Pasted ${pasted}${renamed ? `, which changed ${counted(renamed, "name")} everywhere` : ""}.`, "success");
      if (this.records.length > PAGE) await this.load();
    }
  }

  /** The record that each pasted row goes over, if there is one. */
  async #targets(top, rows) {
    const stored = this.records.filter((record) => record.id !== null);
    if (top >= stored.length) return this.records.slice(top);
    // A block that starts on this page carries on over the next ones.
    const [next, beyond] = [this.offset + stored.length, top + rows.length - stored.length];
    const more = beyond > 0 && next < this.count ? await this.#fetch(next, beyond) : { rows: [] };
    const placed = [...new Set([...stored, ...more.rows.map((row) => this.#adopt(row))])].slice(top);
    const keys = this.columns.filter((column) => column.key);
    if (!keys.some(({ kind }) => kind === "name") || !keys.every(({ name }) => name in rows[0])) return placed;
    // Names that come back in another order are matched. Pasted by place, they would be swapped in every table.
    const keyOf = (texts) => JSON.stringify(keys.map(({ name }) => texts[name]));
    const all = await ask(`${this.config.url}rows/?limit=${this.config.mostChanges}`);
    const named = new Map(all.rows.map((row) => [keyOf(row.texts), row]));
    const matched = rows.map((texts) => {
      const row = named.get(keyOf(texts));
      named.delete(keyOf(texts));
      return row && (this.known.get(row.id) ?? this.#adopt(row));
    });
    return matched.some((record, at) => record && record !== placed[at]) ? matched : placed;
  }

  saved(records, rows) {
    const kept = new Set(records.filter((record) => record.id !== null));
    for (const record of kept) {
      if (!this.known.has(record.id)) this.count += 1;
      this.known.set(record.id, record);
    }
    for (const record of this.records) {
      const { number, inherited } = rows.get(record.id) ?? record;
      Object.assign(record, { number, inherited });
    }
    return kept.size < records.length ? this.load() : undefined;
  }

  /** Drops the new rows that hold nothing, and brings the pager up to date. */
  tidy() {
    const current = this.records[this.sheet.at.row];
    if (!this.sheet.editor) this.records = this.records.filter((record) => record.id !== null || record.dirty);
    if (this.records.includes(current) && this.records[this.sheet.at.row] !== current) {
      const at = { ...this.sheet.at, row: this.records.indexOf(current) };
      this.sheet.select(at, at, this.sheet.holds(document.activeElement));
    }
    if (!this.sheet.editor) this.#showColumns();
    const shown = this.records.filter((record) => record.id !== null).length;
    const extent = { offset: this.offset, shown, count: this.count, size: PAGE };
    refill(byId("grid-pagers"), pager("row", extent, (offset) => this.load(offset)));
  }

  async load(offset = this.offset) {
    const request = ++this.requests;
    this.sheet.element.setAttribute("aria-busy", "true");
    const page = await this.#fetch(Math.max(offset, 0), PAGE).catch((error) => ({ problem: error }));
    if (request !== this.requests) return;
    this.sheet.element.removeAttribute("aria-busy");
    this.headers.mark(page.problem?.column);
    if (page.problem) return notify(page.problem.message, "warning");
    this.sheet.editor?.finish(this.sheet.editor.value);
    if (page.offset !== this.offset) this.sheet.holder.scrollTop = 0;
    Object.assign(this, { offset: page.offset, count: page.count });
    const unsaved = this.records.filter((record) => record.id === null);
    this.records = [...page.rows.map((row) => this.#adopt(row)), ...unsaved];
    this.#remember();
    byId("grid-unfilter").hidden = !this.narrowed;
    this.store.listener.changed();
  }

  #fetch(offset, limit) {
    return ask(`${this.config.url}rows/?${new URLSearchParams({ ...this.selection, offset, limit })}`);
  }

  #adopt(row) {
    if (!this.known.has(row.id)) this.known.set(row.id, new Record());
    return this.known.get(row.id).load(row);
  }

  #remember() {
    remember({ ...this.selection, offset: this.offset, more: [...this.asked].filter(Boolean).join() });
  }

  /** A rarely needed column appears, with the others for its purpose, once it is asked for or used. */
  #showColumns() {
    const all = this.config.columns;
    const used = ({ name }) => this.records.some((record) => record.text(name) || record.inherited[name] || record.errors[name]);
    const named = ({ name }) => this.asked.has(name) || this.selection[`where.${name}`];
    const purposes = new Set(all.filter(named).map((column) => column.purpose));
    const shown = all.filter((column) => !column.offered || this.columns.includes(column) || purposes.has(column.purpose) || used(column));
    if (shown.length === this.columns.length) return;
    const current = this.columns[this.sheet.at.column];
    this.columns = shown;
    this.sheet.at = this.sheet.anchor = { ...this.sheet.at, column: Math.max(shown.indexOf(current), 0) };
    this.headers.draw(shown, this.records);
    // A column of names is of no use before there are names to choose from.
    const rest = all.filter((column) => !shown.includes(column) && column.options?.length !== 0);
    const menu = byId("grid-more");
    menu.replaceChildren(menu.firstChild, ...[...new Map(rest.reverse().map((column) => [column.purpose, column.name]))].reverse().map((pair) => new Option(...pair)));
    menu.hidden = !rest.length;
  }
}
