// The headers of a table's rows: each column's name, its sorting and its filter.

import { byId, debounced, element, setAttribute } from "./dom.js";

const LONGEST_MENU = 500;
const BLANK = "(blank)";

export class Headers {
  /** `selection` is the view's search, ordering and filters. `changed` is called when they change. */
  constructor(sheet, selection, changed) {
    Object.assign(this, { sheet, selection, changed, drawn: new Map() });
    const [search, toggle] = [byId("grid-search"), byId("grid-filter")];
    const showFilters = (shown) => toggle.setAttribute("aria-pressed", sheet.element.classList.toggle("has-filters", shown));
    showFilters(Object.keys(selection).some((name) => name.startsWith("where.")));
    toggle.addEventListener("click", () => showFilters());
    search.value = selection.search ?? "";
    search.addEventListener("input", debounced(() => this.#select("search", search.value)));
    byId("grid-unfilter").addEventListener("click", () => {
      for (const name of Object.keys(selection)) delete selection[name];
      for (const input of [search, ...[...this.drawn.values()].map(({ filter }) => filter)]) input.value = "";
      search.focus();
      changed();
    });
  }

  /** The columns' widths suit these records. */
  draw(columns, records) {
    this.drawn = new Map(columns.map((column) => [column.name, this.#header(column)]));
    const headers = columns.map((column) => {
      const least = { name: 14, reference: column.blank ? 7 : 12, fuzzy: 14 }[column.kind] ?? 6;
      const texts = [...column.label.split(" "), column.blank, ...records.slice(0, 200).map((record) => record.text(column.name))];
      return { ...this.drawn.get(column.name), numeric: column.numeric, letters: Math.max(least, ...texts.map((text) => text.length)) };
    });
    this.sheet.setHeaders({ content: element("span", { class: "visually-hidden" }, "Row"), letters: 6 }, headers);
    this.mark();
  }

  /** Shows the order, and which column's filter cannot be read. */
  mark(faulty) {
    for (const [name, { content, filter }] of this.drawn) {
      const order = { [name]: "ascending", [`-${name}`]: "descending" }[this.selection.ordering];
      setAttribute(content.closest("[role=columnheader]"), "aria-sort", order);
      setAttribute(filter, "aria-invalid", name === faulty && "true");
    }
  }

  #select(name, value) {
    this.selection[name] = value;
    this.changed();
  }

  #header(column) {
    const { name, label, unit, kind } = column;
    const sort = () => this.#select("ordering", { [name]: `-${name}`, [`-${name}`]: "" }[this.selection.ordering] ?? name);
    const filter = this.#filter(column);
    const content = element("div", { class: "grid-header", title: column.help },
      element("button", { type: "button", onclick: sort }, label, column.needed && element("span", { "aria-label": "required" }, "\u00a0*")),
      unit && element("small", {}, unit), kind === "fuzzy" && element("small", {}, "low / likely / high"), filter);
    return { content, filter };
  }

  #filter(column) {
    const name = `where.${column.name}`;
    const attributes = { "aria-label": `Filter by ${column.label.toLowerCase()}` };
    let input;
    if (column.options && column.options.length <= LONGEST_MENU) {
      const names = new Set([...(column.required ? [] : [BLANK]), ...column.options.map((option) => option.name)]);
      input = element("select", { ...attributes, class: "form-select form-select-sm" }, new Option("Any", ""), ...[...names].map((text) => new Option(text, text)));
    } else {
      input = element("input", { ...attributes, class: "form-control form-control-sm", placeholder: column.numeric ? ">5 or 1..9" : "Any" });
    }
    input.value = this.selection[name] ?? "";
    // A comparison is not applied until it has its number.
    const unfinished = () => column.numeric && /^[<>=-]+$|\.$/.test(input.value.trim());
    input.addEventListener("input", debounced(() => unfinished() || this.#select(name, input.value)));
    return input;
  }
}
