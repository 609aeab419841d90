// Draws each [data-map] from the JSON before it, as it nears the screen.

import { showDoubts } from "./doubts.js";
import { showProposals } from "./proposals.js";
import { drawSites } from "./site-map.js";

const KINDS = { sites: (element, { sites }) => drawSites(element, sites), proposals: showProposals, doubts: showDoubts };
const seen = new WeakSet();

function show(element) {
  nearing.unobserve(element);
  if (element.isConnected) KINDS[element.dataset.map](element, JSON.parse(element.previousElementSibling.textContent));
}

const nearing = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => show(entry.target)),
  { rootMargin: "400px" },
);

function watch() {
  for (const element of document.querySelectorAll("[data-map]")) {
    if (!seen.has(element)) nearing.observe(element);
    seen.add(element);
  }
}

watch();
document.addEventListener("htmx:afterSettle", watch);
document.addEventListener("htmx:beforeCleanupElement", ({ target }) => {
  if (target.matches?.("#proposals [data-drawn]")) Plotly.purge(target);
});
