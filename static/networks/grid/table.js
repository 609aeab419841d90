// The grid on screen. Tabulator lays it out, scrolls it and selects cells; a view says what they hold.

import {
  FormatModule, FrozenColumnsModule, InteractionModule, KeybindingsModule, ResizeColumnsModule, SelectRangeModule, Tabulator,
} from "../../vendor/tabulator/tabulator_esm.min.js";
import { debounced, element, setAttribute } from "./dom.js";
import { paint } from "./painting.js";

const ROW_HEIGHT = matchMedia("(pointer: coarse)").matches ? 40 : 32;
// Tabulator keeps this many rows around the window in the page, which is all of one page of rows.
const ROWS_DRAWN = 110;
// These scroll or stop at a row's end in Tabulator. `Sheet` gives them a spreadsheet's meaning.
const OWN_KEYS = ["navNext", "navPrev", "scrollPageUp", "scrollPageDown", "scrollToStart", "scrollToEnd"];

Tabulator.registerModule([FormatModule, FrozenColumnsModule, InteractionModule, KeybindingsModule, ResizeColumnsModule, SelectRangeModule]);

const span = (from, to) => Array.from({ length: to - from + 1 }, (_, step) => from + step);
const width = ({ letters }) => 22 + 9 * Math.min(letters, 28);

export class Table {
  /** The current cell, and the corner from which the selection stretches to it. */
  at = { row: 0, column: 0 };
  anchor = this.at;

  constructor(container, { label, editable }) {
    this.tabulator = new Tabulator(container, {
      layout: "fitColumns", rowHeight: ROW_HEIGHT, renderVerticalBuffer: ROW_HEIGHT * ROWS_DRAWN, maxHeight: "var(--grid-height)",
      selectableRange: 1, selectableRangeRows: true, selectableRangeAutoFocus: false,
      keybindings: Object.fromEntries(OWN_KEYS.map((name) => [name, false])),
      columnDefaults: { resizable: "header", formatter: (cell) => this.#format(cell) },
    });
    this.element = container;
    container.style.setProperty("--row-height", `${ROW_HEIGHT}px`);
    this.ready = new Promise((resolve) => this.tabulator.on("tableBuilt", resolve)).then(() => this.#mendRoles(label, editable));
    this.tabulator.on("scrollVertical", () => this.view.height > ROWS_DRAWN && this.#paint());
    // Tabulator's own resizing would also redraw, and take the focus, for each message below the grid.
    addEventListener("resize", debounced(() => this.holds(document.activeElement, ".grid-input") || this.#rebuild(() => this.tabulator.redraw())));
  }

  /** The selected rows and columns, each in order. */
  get selection() {
    const along = (axis) => span(...[this.at[axis], this.anchor[axis]].sort((a, b) => a - b));
    return this.view.height ? { rows: along("row"), columns: along("column") } : { rows: [], columns: [] };
  }

  /** The current cell's element. */
  get current() {
    return this.#cell(this.at)?.getElement();
  }

  holds(node, part = ".tabulator-cell") {
    return this.element.contains(node) && Boolean(node.closest(part));
  }

  /** Each header has `content`, the `letters` that its column should have room for, and `numeric`. */
  setHeaders(corner, headers) {
    const classes = (header) => `${header.numeric ? "is-numeric" : "is-text"}${header === headers[0] ? " is-first" : ""}`;
    const definition = (header) => ({ titleFormatter: () => header.content, cssClass: classes(header), minWidth: width(header) });
    this.letters = headers.map((header) => header.letters);
    this.element.style.setProperty("--corner", `${width(corner)}px`);
    this.element.style.setProperty("--first", `${headers.length && width(headers[0])}px`);
    this.#rebuild(() => {
      // With rows in place, Tabulator would lay the page out again for each of them.
      this.tabulator.replaceData([]);
      this.tabulator.setColumns([
        { ...definition(corner), width: width(corner), frozen: true, resizable: false },
        ...headers.map((header) => ({ ...definition(header), widthGrow: header.letters })),
      ]);
      this.tabulator.replaceData(this.#blanks(0));
    });
  }

  /** Brings every cell up to date with the view. */
  draw() {
    const [drawn, wanted] = [this.tabulator.getDataCount(), this.view.height];
    if (wanted > drawn && drawn) this.#rebuild(() => this.tabulator.addData(this.#blanks(drawn)));
    else if (wanted !== drawn) this.#rebuild(() => this.tabulator.replaceData(this.#blanks(0)));
    this.element.setAttribute("aria-rowcount", wanted + 1);
    this.#paint();
  }

  /** Selects from the anchor to the current cell. */
  select(at, anchor, focus) {
    const within = ({ row, column }) => ({
      row: Math.max(0, Math.min(row, this.view.height - 1)),
      column: Math.max(0, Math.min(column, this.view.width - 1)),
    });
    [this.at, this.anchor] = [within(at), within(anchor)];
    this.#select();
    this.#mark(focus);
  }

  /** Takes over the selection that Tabulator has made from the mouse or an arrow key. */
  follow(pressed = null) {
    const [range] = this.tabulator.getRanges();
    const edges = { row: [range.getTopEdge(), range.getBottomEdge()], column: [range.getLeftEdge() - 1, range.getRightEdge() - 1] };
    const [at, anchor] = [{}, {}];
    for (const [axis, [low, high]] of Object.entries(edges)) {
      [anchor[axis], at[axis]] = (pressed ?? this.anchor)[axis] === high ? [high, low] : [low, high];
    }
    Object.assign(this, { at, anchor });
    this.#mark(true);
  }

  /** The row and column of the cell that holds a node. A row's header is column -1. */
  placeOf(node) {
    return node.closest(".tabulator-cell")?.place;
  }

  /** Tabulator's rows hold only their place, since the view changes what is in them as people type. */
  #blanks(from) {
    return span(from, this.view.height - 1).map((id) => ({ id }));
  }

  #cell({ row, column }) {
    return row < this.tabulator.getDataCount() ? this.tabulator.getRowFromPosition(row + 1).getCells()[column + 1] : undefined;
  }

  #select() {
    const [from, to] = [this.#cell(this.anchor), this.#cell(this.at)];
    if (!from || !to) return;
    // After a press on a row's header, Tabulator would stretch every later selection to whole rows.
    this.tabulator.modules.selectRange.selecting = "cell";
    this.tabulator.getRanges()[0].setBounds(from, to);
  }

  #mark(focus) {
    const { rows, columns } = this.selection;
    const inside = (list, index) => index >= list[0] && index <= list.at(-1);
    if (focus && this.current?.isConnected === false) {
      this.#cell(this.at).getRow().scrollTo("center");
      this.#paint();
    }
    const current = this.current;
    for (const cell of this.element.querySelectorAll("[role=gridcell]")) {
      setAttribute(cell, "aria-selected", inside(rows, cell.place.row) && inside(columns, cell.place.column) && "true");
      setAttribute(cell, "tabindex", cell === current ? "0" : "-1");
    }
    this.element.classList.toggle("has-range", rows.length * columns.length > 1);
    if (focus && current && !current.contains(document.activeElement)) {
      current.focus({ preventScroll: true });
      current.scrollIntoView({ block: "nearest", inline: "nearest" });
    }
  }

  /** Tabulator redraws its rows for any change of shape, which loses the selection and the focus. */
  #rebuild(change) {
    const focused = this.holds(document.activeElement);
    const { scrollTop: top, scrollLeft: left } = this.holder;
    change();
    this.#paint();
    this.holder.scrollTo({ top, left });
    this.select(this.at, this.anchor, focused);
  }

  #format(cell) {
    const shown = cell.getElement();
    shown.place = { row: cell.getData().id, column: this.tabulator.getColumns().indexOf(cell.getColumn()) - 1 };
    if (shown.place.column < 0) shown.setAttribute("role", "rowheader");
    delete shown.look;
    return element("bdi");
  }

  #paint() {
    for (const line of this.element.querySelectorAll(".tabulator-row")) {
      const [header, ...cells] = line.querySelectorAll(".tabulator-cell");
      const { row } = header.place;
      if (row >= this.view.height) continue;
      const { label, state } = this.view.line(row);
      if (header.firstChild.textContent !== label) header.firstChild.textContent = label;
      setAttribute(line, "data-state", state);
      setAttribute(line, "aria-rowindex", row + 2);
      cells.slice(0, this.view.width).forEach((cell, column) => paint(cell, this.view.cell(row, column)) && this.#widen(column, cell));
    }
  }

  /** A number that is cut short can be misread, so a column grows with its longest text. */
  #widen(index, cell) {
    const letters = cell.firstChild.textContent.length;
    if (letters <= this.letters[index]) return;
    this.letters[index] = letters;
    const column = this.tabulator.getColumns()[index + 1];
    if (column.getWidth() < width({ letters })) column.setWidth(width({ letters }));
  }

  /** Tabulator focuses a plain box around the cells, which hides them from screen readers. */
  #mendRoles(label, editable) {
    this.element.querySelectorAll("[tabindex]").forEach((box) => box.removeAttribute("tabindex"));
    const attributes = {
      "aria-owns": null, "aria-label": label, "aria-multiselectable": "true", "aria-readonly": !editable && "true", "aria-describedby": "grid-help",
    };
    for (const [name, value] of Object.entries(attributes)) setAttribute(this.element, name, value);
    this.holder = this.element.querySelector(".tabulator-tableholder");
    this.holder.addEventListener("focus", () => this.current?.focus({ preventScroll: true }));
    // Keys typed into a header's filter are not for moving between cells.
    this.element.querySelector(".tabulator-header").addEventListener("keydown", (event) => event.stopPropagation());
  }
}
