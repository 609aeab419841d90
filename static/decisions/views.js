// Draws each view's chart as it nears the screen, and again when a drop-down replaces it.

import { drawShadedMap } from "./shaded-map.js";
import { drawBars, drawFlows, drawMap } from "./view-charts.js";

const KINDS = { bars: drawBars, flows: drawFlows, map: drawMap, shaded_map: drawShadedMap };

function drawView(element) {
  nearing.unobserve(element);
  if (!element.isConnected) return;
  KINDS[element.dataset.view](element, JSON.parse(element.previousElementSibling.textContent));
}

const nearing = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => drawView(entry.target)),
  { rootMargin: "400px" },
);

// A brief is printed whole, so it cannot wait to be scrolled through.
const watch = (root) =>
  root.querySelectorAll("[data-view]").forEach((element) => (element.closest(".brief") ? drawView(element) : nearing.observe(element)));

watch(document);
document.addEventListener("htmx:afterSettle", ({ target }) => watch(target));
document.addEventListener("htmx:beforeCleanupElement", ({ target }) => {
  if (target.matches?.("[data-view][data-drawn]")) window.Plotly.purge(target);
});

document.querySelector("[data-print]")?.addEventListener("click", () => window.print());

// The way back to a front keeps the filter that was set there.
for (const link of document.querySelectorAll("[data-front-link]")) {
  link.search = sessionStorage.getItem(link.pathname) ?? "";
}
