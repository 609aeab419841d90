// A table with one key down the side and one across the top. Each cell is a row of its own.

import { notify } from "../../js/site.js";
import { readPasted } from "./clipboard.js";
import { byId, element, pager, refill } from "./dom.js";
import { joins, roleOf } from "./options.js";
import { Record } from "./records.js";
import { ask, remember } from "./server.js";

const SIZES = { down: 50, across: 60 };

export class MatrixView {
  constructor(config, sheet, store, query) {
    Object.assign(this, { config, sheet, store, query, known: new Map(), cells: [], requests: 0, drafts: [] });
    const column = (name) => config.columns.find((each) => each.name === name);
    this.keys = { down: column(config.matrix.down), across: column(config.matrix.across) };
    this.others = config.columns.filter((each) => each.key && !Object.values(this.keys).includes(each));
    this.values = config.columns.filter((each) => !each.key);
    this.value = this.values.find(({ name }) => name === query.get("value")) ?? column(config.matrix.value);
    this.offsets = { down: 0, across: 0 };
    this.shown = { down: [], across: [] };
    this.slice = {};
  }

  async start() {
    // It opens on the product and period of the first row, where there is something to see.
    const first = (await ask(`${this.config.url}rows/?limit=1`)).rows[0]?.texts ?? {};
    const menus = this.others.flatMap((column) => {
      const names = this.#names(column).map((option) => option.name);
      const chosen = this.query.get(`at.${column.name}`)?.trim() ?? first[column.name] ?? "";
      this.slice[column.name] = names.includes(chosen) ? chosen : (names[0] ?? "");
      if (column.offered) return [];
      const choices = names.map((name) => [name, name || "All"]);
      return this.#menu(column.label, choices, this.slice[column.name], (name) => (this.slice[column.name] = name));
    });
    if (this.values.length > 1) {
      const choices = this.values.map(({ name, label }) => [name, label]);
      menus.unshift(this.#menu("Show", choices, this.value.name, (name) => (this.value = this.values.find((each) => each.name === name))));
    }
    if (this.config.legs.length > 1) menus.unshift(this.#legMenu(first));
    byId("grid-slices").replaceChildren(...menus);
    this.sheet.element.classList.add("is-matrix");
    await this.load();
  }

  get height() {
    return this.width ? this.shown.down.length : 0;
  }

  get width() {
    return this.shown.across.length;
  }

  line(row) {
    return { label: this.#title("down", row) };
  }

  cell(row, column) {
    const [from, to] = [this.shown.down[row], this.shown.across[column]];
    const off = !joins(this.config, from.role, to.role) || (this.config.legs.length > 0 && from.name === to.name);
    return { record: this.cells[row][column], column: this.value, off };
  }

  editing(row, column) {
    return { label: `${this.value.label}, ${this.#title("down", row)}, ${this.#title("across", column)}`, options: this.value.options };
  }

  placeOf(record) {
    const row = this.cells.findIndex((line) => line.includes(record));
    return [row, this.cells[row]?.indexOf(record)];
  }

  describe(record) {
    return Object.values(record.keys).filter(Boolean).join(", ");
  }

  unfilled() {}

  left() {}

  shownIds() {
    return [];
  }

  enter(edits) {
    edits.forEach(({ record, column, text }) => record.type(column.name, text));
    return this.store.save(edits.map((edit) => edit.record));
  }

  async paste(top, left, text) {
    const column = this.value;
    const read = await readPasted(this.config, { text, columns: [column.name], matrix: true }, this.sheet);
    if (!read?.cells.length) return;
    const edits = read.headed ? await this.#byNames(read.cells) : this.#byPlace(top, left, read.cells);
    await this.enter(edits.map(([record, typed]) => ({ record, column, text: typed })));
  }

  #byPlace(top, left, block) {
    const edits = block.flatMap((texts, down) => texts.map((text, across) => [this.cells[top + down]?.[left + across], text]));
    if (edits.some(([record, text]) => text && !record)) {
      throw new Error(`Nothing was pasted: from here there is room for ${this.height - top} by ${this.width - left} cells. With its names along the top and side, a block can be larger.`);
    }
    return edits.filter(([record]) => record);
  }

  /** Each row has two names and a text. The names need not be among those shown. */
  async #byNames(rows) {
    const [down, across] = [0, 1].map((axis) => [...new Set(rows.map((row) => row[axis]))]);
    const records = this.#records(down, across, await this.#fetch(down, across));
    return rows.map(([from, to, text]) => [records[down.indexOf(from)][across.indexOf(to)], text]);
  }

  saved() {
    // Other cells may inherit what was saved.
    return this.load();
  }

  tidy() {
    const pagers = [["down", "row"], ["across", "column"]].map(([axis, noun]) => {
      const extent = { offset: this.offsets[axis], shown: this.shown[axis].length, count: this.#axis(axis).length, size: SIZES[axis] };
      return pager(noun, extent, (offset) => {
        this.offsets[axis] = offset;
        this.load();
      });
    });
    refill(byId("grid-pagers"), ...pagers);
  }

  async load() {
    const request = ++this.requests;
    const part = (axis) => this.#axis(axis).slice(this.offsets[axis], this.offsets[axis] + SIZES[axis]);
    const shown = { down: part("down"), across: part("across") };
    const [down, across] = [shown.down, shown.across].map((options) => options.map((option) => option.name));
    const cells = await this.#fetch(down, across).catch((error) => notify(error.message));
    if (request !== this.requests || !cells) return;
    Object.assign(this, { cells: this.#records(down, across, cells), shown });
    this.#drawHead(shown.across);
    // A space stands for all, since an empty parameter is left out.
    const slice = Object.entries(this.slice).map(([name, text]) => [`at.${name}`, text || " "]);
    remember({ view: "matrix", value: this.value.name, leg: this.leg?.join("-"), ...Object.fromEntries(slice) });
    this.store.listener.changed();
  }

  async #fetch(down, across) {
    if (!down.length || !across.length) return [];
    const slice = Object.fromEntries(Object.entries(this.slice).map(([name, text]) => [name, [text]]));
    return (await ask(`${this.config.url}matrix/`, { ...slice, [this.keys.down.name]: down, [this.keys.across.name]: across })).cells;
  }

  #records(down, across, cells) {
    const edited = this.sheet.editor && this.cell(this.sheet.at.row, this.sheet.at.column).record;
    return cells.map((line, row) => line.map((cell, column) => {
      const keys = { [this.keys.down.name]: down[row], [this.keys.across.name]: across[column], ...this.slice };
      const place = JSON.stringify(keys);
      if (!this.known.has(place)) this.known.set(place, new Record(keys));
      // A cell that is open keeps the value that its editor started from.
      return this.known.get(place) === edited ? edited : this.known.get(place).load(cell);
    }));
  }

  #names(column) {
    const named = new Map(column.options.map((option) => [option.name, option]));
    return [...(column.required ? [] : [{ name: "" }]), ...named.values()];
  }

  #axis(axis) {
    const role = this.leg?.[axis === "down" ? 0 : 1];
    return this.#names(this.keys[axis]).filter((option) => !role || option.role === role);
  }

  #title(axis, index) {
    return this.shown[axis][index].name || `Every ${this.keys[axis].label.toLowerCase()}`;
  }

  /** Offers the legs that can have a row, and opens on that of the first row. */
  #legMenu(first) {
    const named = (axis, role) => this.keys[axis].options.filter((option) => option.role === role).length;
    const possible = this.config.legs.filter(([from, to]) => named("down", from) && named("across", to) > (from === to ? 1 : 0));
    const legs = new Map((possible.length ? possible : this.config.legs).map((leg) => [leg.join("-"), leg]));
    const firstLeg = Object.values(this.keys).map(({ name }) => roleOf(this.config, name, first[name])).join("-");
    const between = [...legs.keys()].filter((name) => new Set(legs.get(name)).size > 1);
    const chosen = [this.query.get("leg"), firstLeg, ...between, ...legs.keys()].find((name) => legs.has(name));
    const choose = (name) => Object.assign(this, { leg: legs.get(name), offsets: { down: 0, across: 0 } });
    choose(chosen);
    return this.#menu("Leg", [...legs].map(([name, leg]) => [name, leg.join(" to ").replaceAll("_", " ")]), chosen, choose);
  }

  #menu(label, choices, value, choose) {
    const select = element("select", { class: "form-select form-select-sm" }, ...choices.map(([name, text]) => new Option(text, name)));
    select.value = value;
    select.addEventListener("change", () => {
      choose(select.value);
      this.load();
    });
    return element("label", {}, label, select);
  }

  #drawHead(across) {
    const { label, unit, kind } = this.value;
    // Drawing the columns again would close an open cell, so a save leaves them as they are.
    const heading = JSON.stringify([label, across]);
    if (heading === this.heading) return;
    this.heading = heading;
    const longest = Math.max(kind === "fuzzy" ? 15 : 6, ...this.cells.flat().map((record) => record.text(this.value.name).length));
    const headers = across.map((_, index) => {
      const title = this.#title("across", index);
      return { content: element("bdi", {}, title), numeric: true, letters: Math.max(longest, ...title.split(" ").map((word) => word.length)) };
    });
    this.sheet.setHeaders({ content: element("div", {}, label, unit && element("small", {}, unit)), letters: 16 }, headers);
  }
}
