// A map of sites, with customers sized by their demand.

import { COLOURS, INK, draw, plain } from "../decisions/plotly.js";
import { MAP_SYMBOLS, labelSides, mapAround, roleName } from "../decisions/view-charts.js";
import { amount } from "../js/format.js";

const MOST_LABELS = 40;
const WORLD = [[-45, -130], [65, 160]];

/**
 * Each site has a name, role, latitude and longitude, and may have a demand or a `hint`.
 * `markers` styles roles, and the view holds the sites `around`. A new `view` resets any zoom.
 */
export function drawSites(element, sites, { markers = {}, around = sites, view = "kept" } = {}) {
  const placeOf = ({ latitude, longitude }) => [latitude, longitude];
  const [layout] = mapAround(element, around.length ? around.map(placeOf) : WORLD);
  const labelled = [sites, sites.filter((site) => !site.demand), []].find((some) => some.length <= MOST_LABELS);
  const pixels = mapAround(element, [...labelled, ...around].map(placeOf))[1].slice(0, labelled.length);
  const sides = labelSides(labelled.map((site) => site.name), pixels);
  const sideOf = new Map(labelled.map((site, at) => [site, sides[at]]));
  const largest = Math.max(...sites.map((site) => site.demand ?? 0));
  const widest = sites.length > 300 ? 12 : 22;

  // Customers come first, so that the sites among them stay in sight.
  const roles = [...new Set(sites.toSorted((a, b) => !a.demand - !b.demand).map((site) => site.role))];
  const symbols = ["circle", ...MAP_SYMBOLS.filter((symbol) => symbol !== "circle")];
  const traces = roles.map((role, index) => {
    const own = sites.filter((site) => site.role === role);
    const sized = own.some((site) => site.demand);
    return {
      type: "scattergeo",
      mode: "markers+text",
      name: roleName(role) + (sized ? ", by demand" : ""),
      lat: own.map((site) => site.latitude),
      lon: own.map((site) => site.longitude),
      text: own.map((site) => (sideOf.has(site) ? plain(site.name) : "")),
      textposition: own.map((site) => sideOf.get(site) ?? "top center"),
      textfont: { size: 11, color: INK },
      hoverinfo: "text",
      hovertext: own.map((site) => plain(site.hint ?? (sized ? `${site.name}: ${amount(site.demand, "units")}` : site.name))),
      marker: {
        symbol: symbols[index % symbols.length],
        color: COLOURS[index % COLOURS.length],
        size: sized ? own.map((site) => 4 + widest * Math.sqrt(site.demand / largest)) : 11,
        opacity: sized ? 0.6 : 1,
        line: { color: "#fff", width: 1 },
        ...markers[role],
      },
    };
  });
  // Without a trace of its kind, Plotly draws no map.
  const drawn = traces.length ? traces : [{ type: "scattergeo", lat: [null], lon: [null], showlegend: false }];
  return draw(element, drawn, { ...layout, uirevision: view });
}
