// Rows with what has been typed over them, and the queue that saves them.

import { notify } from "../../js/site.js";
import { ask } from "./server.js";

const MOST_NOTES = 3;
const isEmpty = (object) => Object.keys(object).length === 0;

export class Record {
  /** `keys` are given for a cell of a matrix, whose row comes and goes with its value. */
  constructor(keys = null) {
    Object.assign(this, { keys, id: null, number: null, values: {}, texts: {}, inherited: {} });
    this.forget();
  }

  forget() {
    Object.assign(this, { typed: {}, errors: {}, refusal: null, doomed: false });
  }

  get dirty() {
    return this.doomed || !isEmpty(this.typed);
  }

  text(name) {
    return this.typed[name] ?? this.texts[name] ?? this.keys?.[name] ?? "";
  }

  /** Whether the row cannot do without a column. A lane that is closed, say, needs no cost. */
  awaits({ required, needed }, columns) {
    return required || (needed && !columns.some(({ key, purpose, name }) => !key && purpose && this.text(name)));
  }

  type(name, text) {
    // While a save is under way, typing the old text again is a change too.
    if (text === (this.texts[name] ?? "") && !this.saving) delete this.typed[name];
    else this.typed[name] = text;
    delete this.errors[name];
  }

  /** Takes the server's row. Unsaved typing keeps the values that it was typed over. */
  load({ id = null, values = {}, texts = {}, ...rest }, force = false) {
    if (force || !this.dirty) Object.assign(this, { id, values, texts });
    return Object.assign(this, { inherited: {}, varies: false }, rest);
  }
}

export class Store {
  /** `listener` has `changed()`, `saved(records)` and `shownIds()`. */
  constructor(config, listener) {
    Object.assign(this, { config, listener, history: [], waiting: 0, queue: Promise.resolve() });
    // Each refused batch: its records stay together until they can be saved together.
    this.refusals = new Set();
  }

  /** Saves the records, all or none, after the saves before them. */
  save(records, { undoable = true, also = "" } = {}) {
    const turn = this.queue.then(() => this.#send(records, undoable, also));
    this.queue = this.busyWith(turn).catch(reportError);
    return turn;
  }

  /** Shows "Saving…" until the work is done. */
  busyWith(work) {
    this.waiting += 1;
    this.listener.changed();
    return work.finally(() => {
      this.waiting -= 1;
      this.listener.changed();
    });
  }

  discard(refusal) {
    refusal.records.forEach((record) => record.forget());
    this.refusals.delete(refusal);
    this.listener.changed();
  }

  /** Returns false if a row has changed again since, and so is left alone. */
  async undo() {
    const steps = this.history.pop() ?? [];
    const untouched = ({ record, after }) => !record.dirty && JSON.stringify(record.texts) === JSON.stringify(after);
    if (!steps.every(untouched)) return false;
    for (const { record, before, after } of steps) {
      record.doomed = isEmpty(before);
      for (const name of Object.keys({ ...before, ...after })) record.type(name, before[name] ?? "");
    }
    await this.save(steps.map((step) => step.record), { undoable: false });
    return true;
  }

  #change(record) {
    const { id, keys, typed, values } = record;
    if (id === null) return { cells: { ...keys, ...typed } };
    const doomed = record.doomed || (keys && this.#emptied(record));
    const watched = this.config.columns.filter(({ name, key }) => doomed || key || name in typed);
    const was = Object.fromEntries(watched.map(({ name }) => [name, values[name] ?? null]));
    return { id, cells: doomed ? null : typed, was };
  }

  /** A matrix cell's row goes when it has no value left, or lacks one that it cannot do without. */
  #emptied(record) {
    const values = this.config.columns.filter((column) => !column.key);
    const lost = (column) => record.awaits(column, values) && record.typed[column.name] === "" && !record.inherited[column.name];
    return values.some(lost) || values.every(({ name }) => !record.text(name));
  }

  async #send(given, undoable, also) {
    const earlier = [...new Set(given.map((record) => record.refusal))];
    earlier.forEach((refusal) => this.refusals.delete(refusal));
    // A refused batch goes first, so that its new rows keep their order.
    const together = new Set([...earlier.flatMap((refusal) => refusal?.records ?? []), ...given]);
    together.forEach((record) => Object.assign(record, { errors: {}, refusal: null }));
    const records = [...together].filter((record) => record.dirty);
    if (!records.length) return true;

    const changes = structuredClone(records.map((record) => this.#change(record)));
    const sent = records.map((record) => ({ record, typed: { ...record.typed }, before: record.texts }));
    records.forEach((record) => (record.saving = true));
    const answer = await ask(`${this.config.url}save/`, { changes, also, shown: this.listener.shownIds() })
      .catch((error) => ({ problems: [{ message: error.message }], retry: true }));
    records.forEach((record) => (record.saving = false));
    if (!answer.ids) return this.#refuse(records, answer);

    answer.notes.slice(0, MOST_NOTES).forEach((note) => notify(note, "info"));
    const rows = new Map(answer.rows.map((row) => [row.id, row]));
    sent.forEach(({ record, typed }, index) => {
      record.load(rows.get(answer.ids[index]) ?? {}, true);
      record.doomed = false;
      for (const name in typed) if (record.typed[name] === typed[name]) delete record.typed[name];
    });
    if (undoable) this.history.push(sent.map(({ record, before }) => ({ record, before, after: record.texts })));
    await this.listener.saved(records, rows);
    return true;
  }

  #refuse(records, { problems = [], conflict, current = {}, retry = false }) {
    const refusal = { records, conflict, retry, problems };
    for (const problem of problems) {
      problem.record = records[problem.change];
      if (problem.record) problem.record.errors[problem.column ?? ""] ??= problem.message;
    }
    for (const record of records) {
      record.refusal = refusal;
      refusal.deleting ||= record.doomed;
      // A refused delete leaves nothing typed to keep.
      if (record.doomed) Object.assign(record, { doomed: false, typed: {} });
      if (record.id in current) this.#overtake(record, current[record.id], conflict, refusal.deleting);
    }
    this.refusals.add(refusal);
    return false;
  }

  /** Someone else got there first. Saving again now overwrites what the person has been shown. */
  #overtake(record, row, message, deleting) {
    if (!row && !deleting) record.typed = { ...record.texts, ...record.typed };
    record.load({ id: row && record.id, inherited: record.inherited, ...row }, true);
    for (const name in record.typed) record.errors[name] = message;
  }
}
