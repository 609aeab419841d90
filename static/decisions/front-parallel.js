// A front as parallel coordinates. Dragging along an axis sets that objective's limit.

import { AMBER, BEATS_TODAY, COLOURS, FADED, INK, TODAY, draw, titled } from "./plotly.js";

// Later ones are drawn on top.
const SHADES = [FADED, COLOURS[1], COLOURS[0], BEATS_TODAY];
const shadeOf = (plan) => (plan.matches === false ? 0 : plan.beats_current ? 3 : 2);

/** Plotly's own lines are all one pixel wide, so the plans that matter are drawn over them. */
function emphasis(plan, name, line, objectives, dimensions) {
  const height = (at) => {
    const [bottom, top] = dimensions[at].range;
    return (plan.objectives[objectives[at].name] - bottom) / (top - bottom);
  };
  const steps = objectives.length - 1;
  const path = objectives.map((_, at) => `${at ? "L" : "M"}${at / steps},${height(at)}`).join("");
  const paper = { xref: "paper", yref: "paper" };
  return {
    shape: { ...paper, type: "path", path, line },
    label: { ...paper, text: name, x: 1, y: height(steps), xanchor: "left", xshift: 8, showarrow: false, font: { color: INK, weight: 600 } },
  };
}

const listening = new WeakSet();

export async function drawParallel(element, chart, limits, onLimit, redraw) {
  const [own, ...others] = chart.fronts;
  const lines = [
    ...own.plans.map((plan) => [plan, shadeOf(plan)]),
    ...others.flatMap((front) => front.plans.map((plan) => [plan, 1])),
  ];
  const dimensions = chart.objectives.map((objective) => {
    const [low, high] = objective.range;
    const limit = limits[objective.name];
    const kept = objective.sense === "min" ? [low, Math.max(limit, low)] : [Math.min(limit, high), high];
    return {
      label: titled(objective),
      values: lines.map(([plan]) => plan.objectives[objective.name]),
      // The best value is at the top of every axis.
      range: objective.sense === "min" ? [high, low] : [low, high],
      tickformat: ",~r",
      multiselect: false,
      ...(limit !== undefined && { constraintrange: kept }),
    };
  });
  const colorscale = SHADES.map((colour, at) => [at / (SHADES.length - 1), colour]);
  const line = { color: lines.map(([, shade]) => shade), colorscale, cmin: 0, cmax: SHADES.length - 1 };
  const trace = { type: "parcoords", dimensions, line, unselected: { line: { color: FADED, opacity: 0.5 } }, labelfont: { size: 13 }, tickfont: { size: 11 }, rangefont: { color: "rgba(0,0,0,0)" } };
  const marked = [
    [chart.current, "Today", { color: TODAY, width: 3, dash: "dash" }],
    [own.plans.find((plan) => plan.recommended), "Recommended", { color: AMBER, width: 4 }],
  ]
    .filter(([plan]) => plan)
    .map((each) => emphasis(...each, chart.objectives, dimensions));
  const layout = { margin: { l: 90, r: 115, t: 60, b: 30 }, shapes: marked.map(({ shape }) => shape), annotations: marked.map(({ label }) => label), uirevision: false };
  await draw(element, [trace], layout, { displayModeBar: false });
  if (listening.has(element)) return;
  listening.add(element);
  element.on("plotly_restyle", ([change]) => {
    for (const [key, value] of Object.entries(change)) {
      const objective = chart.objectives[key.match(/^dimensions\[(\d+)\]\.constraintrange/)?.[1]];
      // An axis that was dragged sideways goes back, since the emphasised lines cannot follow it.
      if (key === "dimensions") redraw();
      if (!objective) continue;
      const ends = [value ?? []].flat(3).filter(Number.isFinite);
      const worst = (objective.sense === "min" ? Math.max : Math.min)(...ends);
      onLimit(objective.name, ends.length ? Number(worst.toPrecision(6)) : undefined);
    }
  });
}
