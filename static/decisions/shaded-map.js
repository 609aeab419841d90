// A map of places, each sized by its quantity and shaded by its amount for each unit.

import { amount, number } from "../js/format.js";
import { INK, draw, plain } from "./plotly.js";
import { labelSides, mapAround } from "./view-charts.js";

const MOST_LABELS = 40;
// Plotly's colour bar sets a style that the content policy blocks, so the legend names each shade.
const SHADES = ["#fdeec4", "#f5c068", "#e0782c", "#a93c14", "#541508"];

const perUnit = (place) => place.amount / place.quantity;

/** Groups of about as many places each, the cheapest first. Equal figures are never parted. */
function bands(places) {
  const groups = SHADES.map(() => []);
  let [band, before] = [0, null];
  places.toSorted((a, b) => perUnit(a) - perUnit(b)).forEach((place, rank) => {
    const shown = number(perUnit(place));
    if (shown !== before) band = Math.floor((SHADES.length * (rank + 0.5)) / places.length);
    groups[band].push(place);
    before = shown;
  });
  return groups;
}

/** Each place has a name, latitude, longitude, quantity and amount. */
export function drawShadedMap(element, { places, unit }) {
  const [layout, pixels] = mapAround(element, places.map((place) => [place.latitude, place.longitude]));
  const labelled = places.length <= MOST_LABELS ? places : [];
  const sides = labelSides(labelled.map((place) => place.name), pixels);
  const largest = Math.max(...places.map((place) => place.quantity));
  const widest = places.length > 300 ? 10 : 22;
  const trace = (own, band) => ({
    type: "scattergeo",
    mode: "markers+text",
    name: [...new Set([own[0], own.at(-1)].map((place) => number(perUnit(place))))].join(" to "),
    lat: own.map((place) => place.latitude),
    lon: own.map((place) => place.longitude),
    text: own.map((place) => (labelled.length ? plain(place.name) : "")),
    textposition: own.map((place) => sides[labelled.indexOf(place)] ?? "top center"),
    textfont: { size: 11, color: INK },
    hoverinfo: "text",
    hovertext: own.map((place) => plain(`${place.name}: ${amount(perUnit(place), unit)} a unit, ${amount(place.amount, unit)} in all`)),
    marker: {
      size: own.map((place) => 7 + widest * Math.sqrt(place.quantity / largest)),
      color: SHADES[band],
      opacity: 0.9,
      line: { color: INK, width: 0.5 },
    },
  });
  const traces = bands(places).flatMap((own, band) => (own.length ? [trace(own, band)] : []));
  const legend = { itemsizing: "constant", title: { text: plain(unit ? `${unit} a unit` : "For each unit") } };
  return draw(element, traces, { ...layout, legend });
}
