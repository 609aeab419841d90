// Doubtful towns, put right on a map: click one of those offered, or any other spot.

import { AMBER, INK } from "../decisions/plotly.js";
import { drawSites } from "./site-map.js";

const MARKERS = {
  "could be": { symbol: "circle", size: 14, color: AMBER, line: { color: INK, width: 1 } },
  "chosen": { symbol: "diamond", size: 13, color: INK },
};
// A press that moves further than this many pixels drags the map.
const STILL = 4;

function siteOf(select, option, role) {
  const [latitude, longitude] = option.value.split(",").map(Number);
  // Namesakes are told apart by their region.
  const name = role === "chosen" ? select.labels[0].textContent : option.text.split(/, | \(/)[1];
  return { name, role, latitude, longitude, hint: option.text };
}

export async function showDoubts(map, { sites }) {
  const selects = [...document.querySelectorAll("[data-doubt]")];
  let current = selects.find((select) => !select.value);

  function show() {
    selects.forEach((select) => (select.ariaCurrent = select === current ? "true" : null));
    const chosen = selects.filter((select) => select.value).map((select) => siteOf(select, select.selectedOptions[0], "chosen"));
    const offered = [...(current?.options ?? [])].filter((option) => option.value && !option.selected).map((option) => siteOf(current, option, "could be"));
    return drawSites(map, [...sites, ...chosen, ...offered], { markers: MARKERS, view: current?.id ?? "all" });
  }

  function goOn() {
    current = selects.find((select) => !select.value);
    show();
  }

  for (const select of selects) {
    select.addEventListener("focus", () => {
      current = select;
      show();
    });
    select.addEventListener("change", goOn);
  }
  await show();

  let pressed;
  map.addEventListener("pointerdown", (event) => (pressed = event), true);
  map.addEventListener("pointerup", (event) => {
    if (!current || !pressed || event.target.closest(".modebar, .legend")) return;
    if (Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) > STILL) return;
    // Plotly reports clicks on markers only, so its projection is asked for the spot.
    const { projection } = map._fullLayout.geo._subplot;
    const box = map.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const away = ({ value }) => {
      const [across, down] = projection(value.split(",").map(Number).reverse());
      return Math.hypot(across - x, down - y);
    };
    let [option] = [...current.options].filter((each) => each.value).sort((a, b) => away(a) - away(b));
    if (!option || away(option) > MARKERS["could be"].size) {
      const [longitude, latitude] = projection.invert([x, y]).map((degrees) => degrees.toFixed(4));
      option = current.appendChild(new Option(`The point ${latitude}, ${longitude}`, `${latitude},${longitude}`));
    }
    option.selected = true;
    goOn();
  }, true);
}
