// The fronts of the ticked scenarios in one chart.

import { drawFront } from "../decisions/front-chart.js";
import { hasWebGL } from "../decisions/plotly.js";
import { followChartData } from "../studies/live.js";

const [element, card, flat, flatSwitch] = ["fronts", "fronts-card", "flat", "flat-switch"].map((id) => document.getElementById(id));
const onPick = (plan) => window.location.assign(element.dataset.planUrl.replace("/0/", `/${plan}/`));
const idsOf = (ticked) => [...document.querySelectorAll("#scenarios [name=scenario]")].filter((box) => box.checked === ticked).map((box) => box.value);

const redraw = followChartData(async (runs) => {
  if (!runs.length) return;
  const query = new URLSearchParams([["chart", flat.checked || !hasWebGL() ? "flat" : "surface"], ...idsOf(false).map((id) => ["hide", id])]);
  const response = await fetch(`${element.dataset.url}?${query}`).catch(() => null);
  if (!response?.ok || response.redirected) return;
  const { fronts, ...figure } = await response.json();
  card.hidden = !fronts;
  flatSwitch.hidden = !(flat.checked || figure.layout?.scene);
  if (fronts) await drawFront(element, figure, { onPick });
  element.dataset.fronts = fronts;
});

function followTicks() {
  const link = document.getElementById("run-options");
  if (link) link.search = new URLSearchParams(idsOf(true).map((id) => ["scenario", id]));
}

document.addEventListener("change", ({ target }) => {
  if (target !== flat && target.name !== "scenario") return;
  followTicks();
  redraw();
});
document.body.addEventListener("htmx:afterSettle", followTicks);
window.addEventListener("pageshow", followTicks);
