// What keys, clicks and the clipboard do in the grid, beyond the selecting that Tabulator does.

import { singleCell, writeBlock } from "./clipboard.js";
import { Editor } from "./editor.js";
import { Table } from "./table.js";

const STEPS = {
  ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1],
  PageUp: [-15, 0], PageDown: [15, 0], Home: [0, -Infinity], End: [0, Infinity],
};

export class Sheet extends Table {
  editor = null;

  /** `commands` has `moved()`, `paste()`, `undo()` and `deleteRows()`. */
  constructor(container, config, commands) {
    super(container, config);
    Object.assign(this, { editable: config.editable, commands });
    // Listeners on the parent come before Tabulator's while capturing, and after them otherwise.
    const on = (kind, action, capture = false) => container.parentNode.addEventListener(kind, (event) => {
      if (this.holds(event.target) && !this.editor?.holds(event.target)) action(event);
    }, capture);
    on("keydown", (event) => this.#key(event), true);
    on("keydown", ({ key }) => key.startsWith("Arrow") && this.#followed());
    on("mousedown", (event) => this.#press(event), true);
    on("mousedown", (event) => this.#followed(!event.shiftKey && this.placeOf(event.target)));
    on("mousemove", ({ buttons }) => buttons === 1 && this.#followed());
    on("click", () => this.#click());
    on("focusout", () => this.#focusOut());
    for (const kind of ["copy", "cut", "paste"]) document.addEventListener(kind, (event) => this.#clipboard(event));
    addEventListener("scroll", () => this.editor?.place(), true);
  }

  draw() {
    // New rows, as from a paste that was slow to read, are drawn over any open cell.
    if (this.view.height !== this.tabulator.getDataCount()) this.editor?.finish(this.editor.value);
    super.draw();
    this.editor?.place();
    this.commands.moved();
  }

  /** Moves to a cell. The selection stretches to it from any `anchor`. */
  go(row, column, { anchor = { row, column }, focus = true } = {}) {
    this.#move(() => this.select({ row, column }, anchor, focus));
  }

  edit(typing = false) {
    const { row, column } = this.at;
    const cell = this.view.cell(row, column);
    const text = cell.record.text(cell.column.name);
    if (!this.editable || (cell.off && !text)) return;
    this.go(row, column);
    const details = { text: typing ? "" : text, typing, column: cell.column, ...this.view.editing(row, column) };
    this.editor = new Editor(this.current, details, (typed, move) => {
      this.editor = null;
      if (typed !== null && typed !== text) this.view.enter([{ ...cell, text: typed }]);
      if (move === "away") this.#focusOut();
      else if (move) this.#advance(move);
    });
  }

  #move(change) {
    const left = this.at.row;
    change();
    if (this.at.row !== left) this.view.left();
    this.commands.moved();
  }

  #followed(pressed) {
    this.tabbedFrom = null;
    this.#move(() => this.follow(pressed || null));
  }

  /** After Enter or Tab. Returns false at the grid's two ends, where Tab moves on through the page. */
  #advance(move) {
    const { row, column } = this.at;
    const { width, height } = this.view;
    const unfilled = this.view.unfilled(row);
    if (move.endsWith("Tab")) {
      const next = row * width + column + (move === "Tab" ? 1 : -1);
      if (next < 0 || next >= width * height) return false;
      this.tabbedFrom ??= column;
      this.go(Math.floor(next / width), next % width);
      if (this.at.row !== row) this.tabbedFrom = null;
      return true;
    }
    if (move in STEPS) this.go(row + STEPS[move][0], column + STEPS[move][1]);
    else if (move === "ShiftEnter") this.go(row - 1, column);
    // A new row is not left until its required cells are filled.
    else if (unfilled >= 0) this.go(row, unfilled);
    else if (move === "Enter") this.go(row + 1, unfilled === -1 ? 0 : (this.tabbedFrom ?? column));
    else if (unfilled === -1) this.#advance("Tab");
    this.tabbedFrom = null;
    return true;
  }

  #key(event) {
    const { key, shiftKey: shift, altKey: alt } = event;
    // AltGr arrives as Ctrl with Alt, and types a character.
    const control = (event.ctrlKey || event.metaKey) && !alt;
    const { row, column } = this.at;
    const released = this.released;
    if (key !== "Shift") this.released = key === "Escape";
    if (key.startsWith("Arrow") && !control && !alt) return;
    // Tabulator gets the plain arrows alone, since it takes characters such as ( and % for arrows.
    event.stopPropagation();
    // On a layout without Latin letters, shortcuts go by the key's place.
    const letter = control && (/^[a-z]$/i.test(key) ? key : event.code.replace("Key", "")).toLowerCase();

    if (key === "Tab") {
      if (released || !this.editable || !this.#advance(shift ? "ShiftTab" : "Tab")) return;
    } else if (key === "Enter" && this.view.unfilled(row) === -1 && !this.#text(row, column)) this.#advance("Enter");
    else if (key === "Enter" || key === "F2" || (key === "ArrowDown" && alt)) this.edit();
    else if (key in STEPS && !alt) {
      const [down, across] = STEPS[key].map((step) => (control && step ? step * Infinity : step));
      const corner = control && (key === "Home" || key === "End");
      this.tabbedFrom = null;
      this.go(row + (corner ? across : down), column + across, shift ? { anchor: this.anchor } : {});
    } else if (letter === "a") this.go(0, 0, { anchor: { row: Infinity, column: Infinity } });
    else if (key === " " && shift) this.go(row, 0, { anchor: { row: this.anchor.row, column: Infinity } });
    else if (!this.editable) return;
    else if (letter === "z" && !shift) this.commands.undo();
    else if (letter === "d") this.#fillDown();
    else if (key === "Delete" || key === "Backspace") control ? this.commands.deleteRows() : this.#fill(() => "");
    else {
      // The character lands in the editor, which has the focus by then.
      if (!control && ([...key].length === 1 || key === "Process" || key === "Dead")) this.edit(true);
      return;
    }
    event.preventDefault();
  }

  #text(row, column) {
    const cell = this.view.cell(row, column);
    return cell.record.text(cell.column.name);
  }

  #fill(textAt, { rows, columns } = this.selection) {
    const stored = rows.length > 1 ? rows.filter((row) => !this.view.line(row).spare) : rows;
    const cells = stored.flatMap((row) => columns.map((column) => ({ ...this.view.cell(row, column), text: textAt(column) })));
    this.view.enter(cells.filter(({ off, text }) => !(off && text)));
  }

  #fillDown() {
    const { rows, columns } = this.selection;
    const source = rows.length > 1 ? rows.shift() : rows[0] - 1;
    if (source >= 0) this.#fill((column) => this.#text(source, column), { rows, columns });
  }

  /** A click opens the cell if it is the current one, on the spare line, or on a list's arrow. */
  #press(event) {
    const cell = event.target.closest(".tabulator-cell");
    const onArrow = cell.matches(".has-list") && cell.getBoundingClientRect().right - event.clientX < 26;
    const inviting = onArrow || cell === document.activeElement || this.view.line(cell.place.row).spare;
    this.opens = inviting && event.button === 0 && !event.shiftKey && !this.editor;
    event.preventDefault();
    this.editor?.finish(this.editor.value);
  }

  #click() {
    const { rows, columns } = this.selection;
    // Tabulator has selected the cell's text, which would draw typing away from an editor.
    getSelection().removeAllRanges();
    if (this.opens && rows.length * columns.length === 1 && !this.editor) this.edit();
    this.opens = false;
  }

  #focusOut() {
    // By then the focus has settled, and may be in another cell or its editor.
    setTimeout(() => this.editor || !document.hasFocus() || this.holds(document.activeElement) || this.view.left(true));
  }

  #clipboard(event) {
    if (!this.holds(document.activeElement)) return;
    const { rows, columns } = this.selection;
    if (event.type !== "paste") {
      if (this.editor) return;
      const copied = (row, column) => ({ text: this.#text(row, column), literal: this.view.cell(row, column).column.kind !== "number" });
      const stored = rows.filter((row) => !this.view.line(row).spare);
      writeBlock(event.clipboardData, stored.map((row) => columns.map((column) => copied(row, column))));
      if (event.type === "cut" && this.editable) this.#fill(() => "");
    } else {
      const text = event.clipboardData.getData("text/plain");
      const single = singleCell(text);
      if (!this.editable || (single !== null && this.editor)) return;
      this.editor?.finish(null);
      // The server reads even one number, since its sign may be that of another currency.
      const { record, column } = this.view.cell(rows[0], columns[0]);
      const number = single && column.numeric && rows.length * columns.length === 1 && (record.id !== null || record.keys);
      if (single === null || number) this.commands.paste(rows[0], columns[0], text);
      else this.#fill(() => single);
    }
    event.preventDefault();
  }
}
