// A map of places, each sized by its quantity and shaded by its amount for each unit.

import { amount } from "../js/format.js";
import { INK, draw, plain } from "./plotly.js";
import { labelSides, mapAround } from "./view-charts.js";

const MOST_LABELS = 40;
const SHADES = [[0, "#fde9b8"], [0.5, "#e0782c"], [1, "#5e1a0b"]];

/** Each place has a name, latitude, longitude, quantity and amount. */
export function drawShadedMap(element, { places, unit }) {
  // The smallest are drawn last, so that none is hidden.
  const sorted = places.toSorted((a, b) => b.quantity - a.quantity);
  const [layout, pixels] = mapAround(element, sorted.map((place) => [place.latitude, place.longitude]));
  const names = sorted.length <= MOST_LABELS ? sorted.map((place) => place.name) : [];
  const each = sorted.map((place) => place.amount / place.quantity);
  const widest = sorted.length > 300 ? 10 : 22;
  const trace = {
    type: "scattergeo",
    mode: "markers+text",
    lat: sorted.map((place) => place.latitude),
    lon: sorted.map((place) => place.longitude),
    text: names.map(plain),
    textposition: names.length ? labelSides(names, pixels) : "top center",
    textfont: { size: 11, color: INK },
    hoverinfo: "text",
    hovertext: sorted.map((place, at) => plain(`${place.name}: ${amount(each[at], unit)} a unit, ${amount(place.amount, unit)} in all`)),
    marker: {
      size: sorted.map((place) => 7 + widest * Math.sqrt(place.quantity / sorted[0].quantity)),
      color: each,
      colorscale: SHADES,
      opacity: 1,
      line: { color: INK, width: 0.5 },
      colorbar: { title: { text: plain(`${unit} a unit`.trim()), side: "right" }, thickness: 12, len: 0.6, x: 0, xanchor: "left", bgcolor: "rgba(255, 255, 255, 0.8)", outlinewidth: 0 },
    },
  };
  return draw(element, [trace], { ...layout, showlegend: false, margin: { l: 0, r: 0, t: 0, b: 0 } });
}
