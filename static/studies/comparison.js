// The compared fronts in one chart.

import { drawFront } from "../decisions/front-chart.js";
import { hasWebGL } from "../decisions/plotly.js";
import { followChartData } from "./live.js";

const element = document.getElementById("fronts");
const [everySeed, flat] = ["every-seed", "flat"].map((id) => document.getElementById(id));
const onPick = (plan) => window.location.assign(element.dataset.planUrl.replace("/0/", `/${plan}/`));

const redraw = followChartData(async (plansByRun) => {
  if (!plansByRun.flat().length) return;
  const query = new URLSearchParams({ chart: flat?.checked || !hasWebGL() ? "flat" : "surface", seeds: everySeed?.checked ? "all" : "median" });
  const response = await fetch(`${element.dataset.url}?${query}`).catch(() => null);
  if (!response?.ok || response.redirected) return;
  const { fronts, ...figure } = await response.json();
  await drawFront(element, figure, { onPick });
  element.dataset.fronts = fronts;
});
for (const control of [everySeed, flat]) control?.addEventListener("change", redraw);
