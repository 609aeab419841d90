// The front page: one filter, kept in the address, that the chart, table and advice all follow.

import { notify } from "../js/site.js";
import { drawFront } from "./front-chart.js";
import { drawParallel } from "./front-parallel.js";
import { PlanTable } from "./front-table.js";
import { wishControls, wishQuery } from "./front-wishes.js";
import { hasWebGL, plotly } from "./plotly.js";

const data = JSON.parse(document.getElementById("front-data").textContent);
const { filters: wishes } = data;
const { narrowingUrl, planUrl, todayUrl, shortlistUrl } = document.getElementById("front").dataset;
const opened = new URLSearchParams(location.search);
const overlaid = new Set(opened.getAll("overlay"));
const keyOf = (plan) => plan.id ?? "current";
const urlOfKey = (key) => (key === "current" ? todayUrl : planUrl.replace("/0/", `/${key}/`));
const urlOf = (plan) => urlOfKey(keyOf(plan));

const KINDS = {
  surface: { label: "Surface", help: "Drag to turn it. Click a point to open its plan.", offered: () => data.axes.length === 3 && hasWebGL() },
  flat: { label: data.axes.length === 2 ? "Curve" : "2-D views", help: "Click a point to open its plan.", offered: () => true },
  parallel: { label: "Parallel", help: "Each line is a plan, and the top is best. Drag along an axis to set a limit.", offered: () => data.axes.length > 1 && hasWebGL() },
};
let figure = null;
let kinds = [];
let kind = opened.get("chart");
let pointed = null;
let addressTimer;
const shownParts = {};

/** Runs `task` now, or once more after the one under way, however often it is asked meanwhile. */
function latestOnly(task) {
  let running = false;
  let again = false;
  return async function ask() {
    again = running;
    if (running) return;
    running = true;
    try {
      await task();
    } finally {
      running = false;
      if (again) ask();
    }
  };
}

function keepInAddress() {
  const query = wishQuery(wishes);
  if (kind && kind !== kinds[0]) query.set("chart", kind);
  if (table.sort !== "number") query.set("sort", table.sort);
  overlaid.forEach((run) => query.append("overlay", run));
  // Browsers refuse to change the address as often as a slider moves.
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", query.size ? `?${query}` : location.pathname), 150);
  sessionStorage.setItem(location.pathname, query);
  document.querySelectorAll('.ask input[name="query"]').forEach((input) => (input.value = query));
}

/** Each kind gets a fresh element, since Plotly keeps its listeners on the old one. */
function chartElement() {
  const old = document.getElementById("front-chart");
  if (old.dataset.kind === kind) return old;
  const fresh = old.cloneNode();
  window.Plotly?.purge(old);
  old.replaceWith(fresh);
  delete fresh.dataset.drawn;
  fresh.dataset.kind = kind;
  return fresh;
}

const drawChart = latestOnly(() => {
  if (kind === "parallel") {
    const fronts = [{ plans: data.plans }, ...data.what_ifs.filter(({ id }) => overlaid.has(String(id)))];
    return drawParallel(chartElement(), { objectives: data.axes, fronts, current: data.current }, wishes.limits, setLimit, drawChart);
  }
  if (figure?.kind !== kind) return null;
  return drawFront(chartElement(), figure, {
    ringed: pointed && keyOf(pointed),
    onPick: (key) => location.assign(urlOfKey(key)),
    onHover: (key) => table.point(key === "current" ? data.current : data.plans.find(({ id }) => id === key)),
  });
});

const narrow = latestOnly(async () => {
  const query = wishQuery(wishes);
  const asked = kinds.length ? kind : "";
  query.set("chart", asked);
  overlaid.forEach((run) => query.append("overlay", run));
  const response = await fetch(`${narrowingUrl}?${query}`).catch(() => null);
  if (response?.redirected) return location.reload();
  if (!response?.ok) return notify("The plans could not be narrowed. Reload the page and try again.");
  const { matching, recommended, parts, figure: answered } = await response.json();
  figure = answered && { ...answered, kind: asked };
  const kept = new Set(matching);
  const changed = data.plans.some((plan) => plan.matches !== kept.has(plan.id) || plan.recommended !== (plan.id === recommended));
  for (const plan of data.plans) Object.assign(plan, { matches: kept.has(plan.id), recommended: plan.id === recommended });
  for (const [id, html] of Object.entries(changed ? parts : {})) {
    // A screen reader would repeat advice that has not changed.
    if (html !== shownParts[id]) document.getElementById(id).innerHTML = shownParts[id] = html;
  }
  // Rendering takes the focus from a row, so it waits for a change.
  if (changed) table.render();
  drawChart();
});

function wishesChanged() {
  showWishes();
  keepInAddress();
  narrow();
}

function setLimit(name, value) {
  if (value === undefined) delete wishes.limits[name];
  else wishes.limits[name] = value;
  wishesChanged();
}

function pointAt(plan) {
  if (plan === pointed || !kinds.length) return;
  pointed = plan;
  if (kind !== "parallel") drawChart();
}

function showKind(chosen) {
  kind = chosen;
  for (const button of document.getElementById("chart-kinds").children) button.ariaPressed = button.value === kind;
  const flatOnly = data.axes.length === 3 && !hasWebGL() ? " This browser has no WebGL, so the 3-D surface is not offered." : "";
  document.getElementById("chart-help").textContent = KINDS[kind].help + flatOnly;
  keepInAddress();
  narrow();
}

function startChart() {
  if (!document.getElementById("front-chart")) return;
  plotly();
  kinds = Object.keys(KINDS).filter((name) => KINDS[name].offered());
  for (const name of kinds.length > 1 ? kinds : []) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "btn btn-sm", value: name, textContent: KINDS[name].label });
    button.addEventListener("click", () => showKind(name));
    document.getElementById("chart-kinds").append(button);
  }
  showKind(kinds.includes(kind) ? kind : kinds[0]);
}

const table = new PlanTable({ data, urlOf, shortlistUrl, onSort: keepInAddress, onHover: pointAt }, opened.get("sort"));
const showWishes = wishControls(document.getElementById("wishes"), wishes, wishesChanged);
showWishes();
table.render();
keepInAddress();
// Even asking whether WebGL works takes a while, so the text is painted first.
requestAnimationFrame(() => setTimeout(startChart));

for (const tick of document.querySelectorAll("[data-overlay]")) {
  tick.checked = overlaid.has(tick.dataset.overlay);
  tick.addEventListener("change", () => {
    overlaid[tick.checked ? "add" : "delete"](tick.dataset.overlay);
    keepInAddress();
    narrow();
  });
}
document.getElementById("only-better")?.addEventListener("click", () => {
  for (const { name } of data.objectives) wishes.limits[name] = data.current.objectives[name];
  wishesChanged();
});
for (const card of document.querySelectorAll("[data-plan]")) {
  card.addEventListener("mouseenter", () => pointAt(data.plans.find(({ id }) => String(id) === card.dataset.plan)));
  card.addEventListener("mouseleave", () => pointAt(null));
}
document.addEventListener("answered", () => location.reload());
