// Draws the plans found so far, each time the progress card brings new ones.

import { drawFront } from "../decisions/front-chart.js";
import { hasWebGL } from "../decisions/plotly.js";
import { sketch } from "./sketch.js";

// A run shorter than this is over before the full chart could start, and would only be slowed by it.
const SKETCH_MS = 4000;

const chart = document.getElementById("live-chart");
const dots = document.getElementById("live-sketch");
let drawn = null;
let drawing = false;

async function refresh() {
  const latest = document.getElementById("live-front").textContent;
  if (drawing || latest === drawn) return;
  const { objectives, plans } = JSON.parse(latest);
  if (!plans.length || objectives.length === 1) return;
  document.getElementById("live-empty").hidden = true;
  if (!dots.hidden) {
    sketch(dots, { objectives, plans });
    dots.dataset.plans = plans.length;
  }
  if (performance.now() < SKETCH_MS) return;
  drawing = true;
  try {
    const response = await fetch(`${chart.dataset.url}?chart=${hasWebGL() ? "surface" : "flat"}`).catch(() => null);
    // The next report of progress tries again.
    if (!response?.ok || response.redirected) return;
    await drawFront(chart, await response.json());
    dots.hidden = true;
    chart.dataset.plans = plans.length;
    drawn = latest;
  } finally {
    drawing = false;
  }
}

document.getElementById("progress").addEventListener("htmx:afterSwap", refresh);
refresh();
