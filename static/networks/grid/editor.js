// The input that lies over a cell while it is edited, with its list of names or its three corners.

import { clamp, element, setAttribute } from "./dom.js";

const MOST_LISTED = 200;

const joinCorners = (corners) => (corners[0] || corners[2] ? corners.join(" / ") : corners[1]);

export class Editor {
  /** `finish(text, move)` is called once: text is null to cancel; move is a key's name, or null. */
  constructor(cell, { text, label, column, options, typing }, finish) {
    Object.assign(this, { cell, column, options, typing, onFinish: finish, highlighted: -1, listed: [] });
    this.input = element("input", {
      class: "grid-input", "aria-label": label, autocomplete: "off", spellcheck: "false",
      dir: column.numeric ? "ltr" : "auto",
      oninput: () => this.#typed(), onkeydown: (event) => this.#key(event), onblur: (event) => this.#blur(event),
    });
    // Tabulator would take a click in the input for a click on the cell.
    for (const kind of ["mousedown", "click"]) this.input.addEventListener(kind, (event) => event.stopPropagation());
    this.input.value = text;
    cell.append(this.input);
    if (options) this.#openList();
    else if (column.kind === "fuzzy") this.#openCorners();
    this.input.focus();
  }

  finish(text, move = null) {
    if (this.done) return;
    this.done = true;
    // The cell takes the focus first, so that it never seems to leave the grid.
    if (move !== "away") this.cell.focus();
    this.input.remove();
    this.popup?.remove();
    this.onFinish(text === null ? null : text.trim(), move);
  }

  /** The highlighted name, or else what was typed. */
  get value() {
    return this.listed[this.highlighted]?.name ?? this.input.value;
  }

  holds(node) {
    return node === this.input || Boolean(node && this.popup?.contains(node));
  }

  place() {
    if (!this.popup) return;
    const box = this.cell.getBoundingClientRect();
    const { style, offsetHeight: height, offsetWidth: width } = this.popup;
    const above = box.bottom + height > innerHeight && box.top > height;
    style.minWidth = `${box.width}px`;
    style.left = `${clamp(box.left, 0, innerWidth - width)}px`;
    style.top = `${above ? box.top - height - 2 : box.bottom + 2}px`;
  }

  #blur({ relatedTarget }) {
    // Switching to another window, to look a figure up, leaves the cell open.
    if (document.hasFocus() && !this.holds(relatedTarget)) this.finish(this.value, "away");
  }

  #key(event) {
    const { key, target } = event;
    if (event.isComposing) return;
    const vertical = key === "ArrowDown" || key === "ArrowUp";
    const sideways = key === "ArrowLeft" || key === "ArrowRight";
    event.stopPropagation();
    if (key === "Tab" && this.corners?.includes(target) && target !== this.corners.at(event.shiftKey ? 0 : -1)) return;
    if (key === "Escape") this.finish(null);
    else if (key === "Enter" || key === "Tab") this.finish(this.value, event.shiftKey ? `Shift${key}` : key);
    else if (key === "ArrowDown" && event.altKey && this.corners) this.corners[0].focus();
    else if (vertical && this.options) this.#highlight(clamp(this.highlighted + (key === "ArrowUp" ? -1 : 1), 0, this.listed.length - 1));
    else if (target === this.input && (vertical || (sideways && this.typing))) this.finish(this.value, key);
    else return;
    event.preventDefault();
  }

  #typed() {
    if (this.options) this.#list(this.input.value.trim().toLowerCase());
    else if (this.corners) this.#fillCorners();
  }

  #show(popup) {
    this.popup = popup;
    this.cell.closest("main").append(popup);
  }

  #openList() {
    this.#show(element("div", {
      id: "grid-list", class: "grid-popup", role: "listbox", "aria-label": this.column.label,
      onmousedown: (event) => event.preventDefault(),
    }));
    const roles = { role: "combobox", "aria-expanded": "true", "aria-controls": "grid-list", "aria-autocomplete": "list" };
    for (const [name, value] of Object.entries(roles)) this.input.setAttribute(name, value);
    this.input.select();
    this.#list("");
  }

  #list(search) {
    const rank = ({ name }) => {
      const folded = name.toLowerCase();
      if (name === this.input.value.trim()) return 0;
      return [folded === search, folded.startsWith(search), folded.includes(search), true].indexOf(true) + 1;
    };
    const blank = this.column.required ? [] : [{ name: "", role: this.column.blank }];
    const found = search ? this.options.filter((option) => rank(option) < 4).sort((a, b) => rank(a) - rank(b)) : [...blank, ...this.options];
    this.listed = found.slice(0, MOST_LISTED);
    const note = (text) => element("div", { class: "grid-option-note", role: "option", "aria-disabled": "true" }, text);
    this.popup.replaceChildren(...this.listed.map(({ name, role }, index) =>
      element("div", { id: `grid-option-${index}`, role: "option", onclick: () => this.finish(name, "Picked") },
        element("bdi", {}, name || "(blank)"), role && element("small", {}, role))));
    if (found.length > MOST_LISTED) this.popup.append(note("Type to see more"));
    if (!found.length) this.popup.append(note(this.column.source ? `Not in ${this.column.source}` : "No match"));
    // Only a name that starts as typed is taken without being chosen. A group may be a new one.
    const best = this.listed.findIndex((option) => (search ? rank(option) < (this.column.kind === "text" ? 2 : 3) : option.name && rank(option) === 0));
    this.#highlight(best);
    this.place();
  }

  #highlight(index) {
    this.popup.children[this.highlighted]?.removeAttribute("aria-selected");
    this.highlighted = index;
    const option = this.listed[index] && this.popup.children[index];
    option?.setAttribute("aria-selected", "true");
    option?.scrollIntoView({ block: "nearest" });
    setAttribute(this.input, "aria-activedescendant", option?.id);
  }

  #openCorners() {
    const join = () => (this.input.value = joinCorners(this.corners.map((input) => input.value.trim())));
    const labels = ["Low", "Likely", "High"].map((word) => element("label", {}, word, element("input", {
      class: "form-control form-control-sm", autocomplete: "off",
      oninput: join, onkeydown: (event) => this.#key(event), onblur: (event) => this.#blur(event),
    })));
    this.corners = labels.map((label) => label.lastChild);
    const keepFocus = (event) => event.target.tagName === "INPUT" || event.preventDefault();
    this.#show(element("div", { class: "grid-popup grid-corners", role: "group", "aria-label": "Uncertain value", onmousedown: keepFocus },
      ...labels, element("small", {}, "Type one number, or three as 8 / 10 / 13.")));
    this.#fillCorners();
    this.place();
  }

  #fillCorners() {
    const parts = this.input.value.split(/[/;]/).map((part) => part.trim());
    const corners = parts.length === 1 ? ["", parts[0], ""] : parts;
    this.corners.forEach((input, index) => (input.value = corners[index] ?? ""));
  }
}
