// Greenfield proposals: the curve, and the map and list of the chosen number of sites.

import { AMBER, COLOURS, INK, draw } from "../decisions/plotly.js";
import { amount, percent } from "../js/format.js";
import { drawSites } from "./site-map.js";

const NEW = { symbol: "star", size: 18, color: AMBER, line: { color: INK, width: 1 } };

function drawCurve(element, { proposals, unit, reach }, count) {
  const line = (name, column, shown, index) => ({
    name,
    x: proposals.map((each) => each.count),
    y: proposals.map((each) => each[column]),
    yaxis: index ? "y2" : "y",
    mode: "lines+markers",
    line: { color: COLOURS[index], dash: index ? "dot" : "solid" },
    marker: { symbol: index ? "diamond" : "circle", size: proposals.map((each) => (each.count === count ? 14 : 7)), opacity: 1 },
    hoverinfo: "text",
    hovertext: proposals.map((each) => `${each.count} new: ${shown(each[column])}`),
  });
  const traces = [
    line("Mean distance", "mean_distance", (value) => amount(value, unit), 0),
    line(`Demand within ${amount(reach, unit)}`, "within_reach", percent, 1),
  ];
  const layout = {
    showlegend: true,
    margin: { l: 20, r: 45, t: 30, b: 20 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    xaxis: { title: { text: "New sites" }, dtick: Math.ceil(proposals.length / 12), fixedrange: true, showgrid: false },
    yaxis: { title: { text: unit }, rangemode: "tozero", fixedrange: true },
    yaxis2: { overlaying: "y", side: "right", range: [0, 1.05], tickmode: "linear", dtick: 0.25, tickformat: ".0%", showgrid: false, fixedrange: true },
  };
  return draw(element, traces, layout, { displayModeBar: false });
}

export async function showProposals(form, chart) {
  const [curve, map, add] = ["#curve", "#proposed", "#add-sites"].map((id) => form.querySelector(id));
  const allowAdding = () => add && (add.disabled = !new FormData(form).has("site"));

  function show() {
    const count = Number(new FormData(form).get("count"));
    for (const list of form.querySelectorAll("[data-count]")) list.hidden = list.disabled = Number(list.dataset.count) !== count;
    allowAdding();
    const proposed = chart.proposals.find((each) => each.count === count).sites
      .map((site) => ({ ...site, role: "new site", hint: `${site.name}: ${percent(site.share)} of demand` }));
    drawSites(map, [...chart.sites, ...proposed], { markers: { "new site": NEW }, around: chart.sites });
    return drawCurve(curve, chart, count);
  }

  form.addEventListener("change", ({ target }) => (target.name === "count" ? show() : allowAdding()));
  await show();
  curve.on("plotly_click", ({ points }) => form.querySelector(`[name=count][value="${points[0].x}"]`).click());
}
