// The page that `scnd solve` writes: a click on a point or a row shows that plan.

import { drawFront } from "./front-chart.js";
import { hasWebGL } from "./plotly.js";

const frontChart = document.getElementById("front-chart");
const flatSwitch = document.getElementById("flat");
const figures = JSON.parse(document.getElementById("figures")?.textContent ?? "{}");
let picked = 1;
let drawing = Promise.resolve();

function redraw() {
  if (!frontChart) return;
  const figure = flatSwitch && !flatSwitch.checked ? figures.surface : figures.flat;
  drawing = drawing.then(() => drawFront(frontChart, figure, { ringed: picked, onPick: show }));
}

function show(number) {
  picked = number;
  document.getElementById("plan").replaceChildren(document.getElementById(`plan-${number}`).content.cloneNode(true));
  for (const row of document.querySelectorAll("[data-plan]")) row.ariaCurrent = Number(row.dataset.plan) === number ? "true" : null;
  redraw();
}

if (flatSwitch && !hasWebGL()) Object.assign(flatSwitch, { checked: true, disabled: true });
flatSwitch?.addEventListener("change", redraw);
for (const row of document.querySelectorAll("[data-plan]")) row.addEventListener("click", () => show(Number(row.dataset.plan)));
if (document.getElementById("plan")) show(picked);
