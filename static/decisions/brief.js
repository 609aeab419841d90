// Draws the brief's front, and shrinks the brief if it would run past one page.

import { draw } from "./plotly.js";

const brief = document.querySelector(".brief");
const room = parseFloat(getComputedStyle(brief.parentElement).height);
const chart = document.getElementById("front-chart");
if (chart) {
  const { data, layout } = JSON.parse(document.getElementById("front-figure").textContent);
  await draw(chart, data, layout, { staticPlot: true });
}
const fit = () => (brief.style.transform = `scale(${Math.min(1, room / brief.offsetHeight)})`);
// Plotly measures its labels on screen, so shrinking waits for every chart.
const fitOnceDrawn = () => !brief.querySelector(".chart:not([data-drawn])") && fit();
new MutationObserver(fitOnceDrawn).observe(brief, { subtree: true, attributeFilter: ["data-drawn"] });
fitOnceDrawn();
