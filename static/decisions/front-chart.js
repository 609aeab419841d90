// Shows a figure made by optimizer/analysis/figures, so that its plans can be pointed at and picked.

import { INK, draw } from "./plotly.js";

const handlers = new WeakMap();
// A press that moves further than this many pixels turns or zooms the chart.
const STILL = 6;
// A surface reports what is under a finger only with its next frames.
const SETTLE_MS = 300;

/** Plotly's own 3-D click fires on the press, so it cannot tell a click from the start of a turn. */
function listen(element) {
  let pointed = null;
  let press = null;
  let awaited = 0;
  const pick = () => {
    awaited = 0;
    handlers.get(element).onPick?.(pointed);
  };
  const point = (key = null) => {
    const { onHover, onPick } = handlers.get(element);
    if (key !== pointed) onHover?.(key);
    pointed = key;
    element.classList.toggle("pointing", Boolean(key && onPick));
    if (pointed && performance.now() < awaited) pick();
  };
  element.on("plotly_hover", ({ points }) => point(points[0]?.customdata));
  element.on("plotly_unhover", () => point());
  element.on("plotly_click", ({ points }) => {
    point(points[0]?.customdata);
    if (pointed && !press) pick();
  });
  element.addEventListener("pointerdown", (event) => {
    press = element.layout.scene && !event.target.closest(".modebar, .legend") ? event : null;
    if (press && event.pointerType !== "mouse") pointed = null;
  }, true);
  element.addEventListener("pointerup", (event) => {
    const still = press?.button === 0 && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < STILL;
    // Not at once, since a frame that was drawn late may still report the press as a click.
    const ended = press;
    setTimeout(() => (press = press === ended ? null : press), SETTLE_MS);
    if (still && pointed) pick();
    else if (still) awaited = performance.now() + SETTLE_MS;
  }, true);
}

/** Plotly lets a mesh or line swallow the pointer even with hover off, and has no setting against it. */
function letClicksThrough(element) {
  for (const trace of Object.values(element._fullLayout.scene?._scene?.traces ?? {})) {
    const drawing = trace.mesh ?? trace.linePlot;
    if (drawing) drawing.drawPick = () => {};
  }
}

/** A ring round the plan with this key, in each panel that shows it. */
function rings(traces, key) {
  const showing = new Map(traces.filter(({ customdata }) => customdata?.includes(key)).map((trace) => [trace.xaxis, trace]));
  return [...showing.values()].map(({ type, xaxis, yaxis, ...trace }) => {
    const at = trace.customdata.indexOf(key);
    const cells = ["x", "y", "z", "customdata", "hovertext"].filter((name) => trace[name]).map((name) => [name, [trace[name][at]]]);
    const marker = { color: INK, size: trace.z ? 14 : 24, symbol: "circle-open", line: { color: INK, width: 2 } };
    return { type, xaxis, yaxis, marker, name: "Pointed at", mode: "markers", hoverinfo: "text", showlegend: false, ...Object.fromEntries(cells) };
  });
}

/** The viewer's own camera once there is one. Until then the figure's, further back in a narrow chart. */
function cameraFor(element, { eye, ...camera }) {
  const away = Math.max(1, (1.4 * element.clientHeight) / (element.clientWidth || 1));
  return element.layout?.scene?.camera ?? { ...camera, eye: { ...eye, x: away * eye.x, y: away * eye.y, z: away * eye.z } };
}

/** `onPick` and `onHover` are given a plan's key, and the plan whose key is `ringed` is marked. Draw again to update. */
export async function drawFront(element, figure, { ringed, onPick, onHover } = {}) {
  // Plotly writes the viewer's zoom into the layout that it is given.
  const layout = structuredClone(figure.layout);
  if (layout.scene) layout.scene.camera = cameraFor(element, layout.scene.camera);
  await draw(element, [...figure.data, ...rings(figure.data, ringed)], layout);
  letClicksThrough(element);
  if (!handlers.has(element)) listen(element);
  handlers.set(element, { onPick, onHover });
}
