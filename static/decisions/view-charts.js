// The charts of a plan's views: bars, a flow diagram and a map.

import { amount, percent } from "../js/format.js";
import { COLOURS, INK, draw, plain, translucent } from "./plotly.js";

const PATTERNS = ["", "/", ".", "x", "\\", "-", "+", "|"];
export const MAP_SYMBOLS = ["square", "diamond", "circle", "triangle-up", "star", "cross", "hexagon"];
const LINE_WIDTHS = [1, 2, 3.5, 6];
const DASHES = ["solid", "dash", "dot", "dashdot"];
const MOST_MAP_LABELS = 40;
const NODE_PIXELS = 22;
const LEGEND_PIXELS = 30;
const RADIANS = Math.PI / 180;

const cycled = (choices, index) => choices[index % choices.length];
export const roleName = (role) => role.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());

export function drawBars(element, { categories, series, limit, unit, stacked, horizontal }) {
  const [along, across] = horizontal ? ["y", "x"] : ["x", "y"];
  const shown = (value) => (unit === "share" ? percent(value) : amount(value, unit));
  const trace = ({ name, values }) => ({
    name: plain(name),
    [along]: categories.map(plain),
    [across]: values,
    hoverinfo: "text",
    hovertext: values.map((value, at) => plain(`${[categories[at], name].filter(Boolean).join(", ")}: ${shown(value)}`)),
  });
  const traces = series.map((each, index) => ({
    ...trace(each),
    type: "bar",
    orientation: horizontal ? "h" : "v",
    showlegend: Boolean(each.name),
    marker: { color: cycled(COLOURS, index), pattern: { shape: cycled(PATTERNS, index), fillmode: "overlay", fgcolor: "#fff", size: 7, solidity: 0.2 } },
  }));
  if (limit) {
    // A rule across each bar, since neighbouring bars may have unrelated limits.
    const marker = { symbol: horizontal ? "line-ns" : "line-ew", size: horizontal ? 16 : Math.min(60, (0.7 * element.clientWidth) / categories.length), line: { color: INK, width: 2.5 } };
    traces.push({ ...trace(limit), mode: "markers", marker, showlegend: true });
  }
  const brief = Boolean(element.closest(".brief"));
  if (horizontal && !brief) element.style.height = `${90 + Math.max(Math.min(150, 45 * categories.length), 26 * categories.length)}px`;
  const layout = {
    ...(brief && { font: { size: 9 } }),
    barmode: stacked ? "relative" : "group",
    margin: { l: 20, r: 10, t: 25, b: 20 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    [`${along}axis`]: { type: "category", ticklabelstandoff: 6, showgrid: false, ...(horizontal && { autorange: "reversed" }) },
    [`${across}axis`]: { rangemode: "tozero", zeroline: true, ...(unit === "share" ? { tickformat: ".0%" } : { title: { text: plain(unit), standoff: 6 } }) },
  };
  return draw(element, traces, layout, { displayModeBar: false, staticPlot: brief });
}

/** The sum of what each name sends, or of what it receives if that is more. */
function throughputs(lanes) {
  const [sent, received] = [new Map(), new Map()];
  for (const [origin, destination, quantity] of lanes) {
    sent.set(origin, (sent.get(origin) ?? 0) + quantity);
    received.set(destination, (received.get(destination) ?? 0) + quantity);
  }
  return new Map([...sent.keys(), ...received.keys()].map((name) => [name, Math.max(sent.get(name) ?? 0, received.get(name) ?? 0)]));
}

const laneText = ([origin, destination, quantity, kind], unit) => plain(`${origin} to ${destination}${kind && `, ${kind}`}: ${amount(quantity, unit)}`);

/** The modes or materials that lanes are drawn apart by, where each can have a colour of its own. */
function laneKinds(lanes) {
  const kinds = [...new Set(lanes.map(([, , , kind]) => kind))].filter(Boolean);
  return kinds.length <= COLOURS.length ? kinds : [];
}

export function drawFlows(element, { lanes, roles, unit }) {
  const roleOf = new Map(roles);
  const kinds = [...new Set([...roleOf.values(), undefined])];
  const colour = (name) => cycled(COLOURS, kinds.indexOf(roleOf.get(name)));
  const totals = throughputs(lanes);
  const names = [...totals.keys()];
  const position = new Map(names.map((name, at) => [name, at]));
  const tallest = Math.max(...kinds.map((kind) => names.filter((name) => roleOf.get(name) === kind).length));
  const brief = Boolean(element.closest(".brief"));
  if (!brief) element.style.height = `${Math.max(260, 60 + NODE_PIXELS * tallest)}px`;
  const hovertemplate = "%{customdata}<extra></extra>";
  const goods = laneKinds(lanes);
  const laneColour = ([origin, , , kind]) => (goods.includes(kind) ? translucent(COLOURS[goods.indexOf(kind)], 0.4) : translucent(colour(origin), 0.2));
  // A flow diagram has no legend of its own.
  const legend = goods.map((kind) => ({ x: [null], y: [null], name: plain(kind), mode: "markers", marker: { symbol: "square", size: 12, color: laneColour(["", "", 0, kind]) } }));
  const trace = {
    type: "sankey",
    arrangement: "fixed",
    textfont: { color: INK, size: 12, shadow: "none" },
    node: {
      label: names.map(plain),
      color: names.map((name) => (goods.length ? INK : colour(name))),
      customdata: names.map((name) => plain(`${name}: ${amount(totals.get(name), unit)}`)),
      hovertemplate,
      pad: 12,
      thickness: 14,
      line: { width: 0 },
    },
    link: {
      source: lanes.map(([origin]) => position.get(origin)),
      target: lanes.map(([, destination]) => position.get(destination)),
      value: lanes.map(([, , quantity]) => quantity),
      color: lanes.map(laneColour),
      customdata: lanes.map((lane) => laneText(lane, unit)),
      hovertemplate,
    },
  };
  const keyed = goods.length > 0 && { showlegend: true, legend: { itemclick: false, itemdoubleclick: false }, xaxis: { visible: false }, yaxis: { visible: false } };
  return draw(element, [trace, ...legend], { margin: { l: 4, r: 4, t: keyed ? LEGEND_PIXELS : 8, b: 12 }, ...keyed }, { displayModeBar: false });
}

function laneTraces(lanes, placeOf, colour, unit) {
  const largest = Math.max(...lanes.map(([, , quantity]) => quantity));
  const styles = new Map();
  const goods = laneKinds(lanes);
  const unnamed = new Set(goods);
  for (const [origin, destination, quantity, kind] of lanes) {
    const width = LINE_WIDTHS[Math.min(Math.floor(LINE_WIDTHS.length * Math.sqrt(quantity / largest)), LINE_WIDTHS.length - 1)];
    const color = translucent(goods.includes(kind) ? COLOURS[goods.indexOf(kind)] : colour(origin), 0.6);
    const dash = goods.includes(kind) ? cycled(DASHES, goods.indexOf(kind)) : "solid";
    const key = `${color} ${width}`;
    if (!styles.has(key)) styles.set(key, { lat: [], lon: [], mode: "lines", line: { color, width, dash }, hoverinfo: "skip", name: plain(kind), legendgroup: kind, showlegend: unnamed.delete(kind) });
    styles.get(key).lat.push(placeOf.get(origin)[0], placeOf.get(destination)[0], null);
    styles.get(key).lon.push(placeOf.get(origin)[1], placeOf.get(destination)[1], null);
  }
  // Lines cannot be pointed at, so an unseen marker on each carries its quantity. It is short of
  // the middle, and moved on for each kind, so that return trips and modes each have their own.
  const middle = (axis) => lanes.map(([origin, destination, , kind]) => {
    const share = 0.42 - 0.05 * Math.max(goods.indexOf(kind), 0);
    return (1 - share) * placeOf.get(origin)[axis] + share * placeOf.get(destination)[axis];
  });
  const hovertext = lanes.map((lane) => laneText(lane, unit));
  return [...styles.values(), { lat: middle(0), lon: middle(1), mode: "markers", marker: { opacity: 0 }, hoverinfo: "text", hovertext, showlegend: false }];
}

// Mercator's northward coordinate, in the degrees of its eastward one, and back.
const northing = (latitude) => Math.asinh(Math.tan(Math.max(-84, Math.min(84, latitude)) * RADIANS)) / RADIANS;
const latitudeAt = (north) => Math.atan(Math.sinh(north * RADIANS)) / RADIANS;

/** A window on the places that has the chart's shape, and the pixels to one of its degrees. */
function mapWindow(element, points) {
  const [[west, east], [south, north]] = [0, 1].map((axis) => [Math.min, Math.max].map((end) => end(...points.map((point) => point[axis]))));
  const shape = element.clientWidth / (element.clientHeight - LEGEND_PIXELS);
  const width = Math.min(1.2 * Math.max(east - west, (north - south) * shape, 2), 360);
  const around = (low, high, size) => {
    const start = Math.max(-180, Math.min((low + high - size) / 2, 180 - size));
    return [start, start + size];
  };
  const height = Math.min(Math.max(width / shape, 1.2 * (north - south)), 360);
  const [across, up] = [around(west, east, width), around(south, north, height)];
  const center = { lon: (across[0] + across[1]) / 2, lat: latitudeAt((up[0] + up[1]) / 2) };
  const axes = { center, lonaxis: { range: across }, lataxis: { range: up.map(latitudeAt) } };
  return [axes, Math.min(element.clientWidth / width, element.clientHeight / height)];
}

/** For each name, the side of its marker on which its label covers least. */
export function labelSides(names, pixels) {
  const taken = pixels.map(([x, y]) => [x, y, 6, 6]);
  const overlap = (a, b) => [0, 1].reduce((area, axis) => area * Math.max(0, a[axis + 2] + b[axis + 2] - Math.abs(a[axis] - b[axis])), 1);
  return names.map((name, at) => {
    const [[x, y], half] = [pixels[at], 3.2 * name.length];
    const boxes = { "top center": [x, y + 14], "bottom center": [x, y - 14], "middle right": [x + half + 8, y], "middle left": [x - half - 8, y] };
    const covered = (side) => taken.reduce((sum, box) => sum + overlap([...boxes[side], half, 7], box), 0);
    const [best] = Object.keys(boxes).sort((a, b) => covered(a) - covered(b));
    taken.push([...boxes[best], half, 7]);
    return best;
  });
}

/** A map's layout around places of [latitude, longitude], and where each falls, in pixels. */
export function mapAround(element, places) {
  const points = places.map(([latitude, longitude]) => [longitude, northing(latitude)]);
  const [axes, scale] = mapWindow(element, points);
  const geo = {
    ...axes,
    fitbounds: false,
    resolution: 50,
    projection: { type: "mercator" },
    showland: true,
    landcolor: "#f7f7f3",
    bgcolor: "#e4eef1",
    showcountries: true,
    countrycolor: "#d3d8d5",
    coastlinecolor: "#c3cbcd",
    showframe: false,
  };
  const layout = { geo, showlegend: true, margin: { l: 0, r: 0, t: LEGEND_PIXELS, b: 0 } };
  return [layout, points.map((point) => point.map((degrees) => degrees * scale))];
}

export function drawMap(element, { lanes, roles, places, unit }) {
  const [roleOf, placeOf, totals] = [new Map(roles), new Map(places), throughputs(lanes)];
  const kinds = [...new Set(roleOf.values())];
  const colour = (name) => cycled(COLOURS, kinds.indexOf(roleOf.get(name)));
  const [layout, pixels] = mapAround(element, [...placeOf.values()]);
  const placed = [...placeOf.keys()];
  // Where there are too many places to name, those that ship are still worth it.
  const senders = new Set(lanes.map(([origin]) => origin));
  const labelled = [placed, placed.filter((name) => senders.has(name)), []].find((names) => names.length <= MOST_MAP_LABELS);
  const sides = labelSides(labelled, labelled.map((name) => pixels[placed.indexOf(name)]));
  const busiest = Math.max(...totals.values());
  const sites = (names, name, marker, textColour) => ({
    name,
    marker,
    lat: names.map((each) => placeOf.get(each)[0]),
    lon: names.map((each) => placeOf.get(each)[1]),
    mode: "markers+text",
    text: names.map((each) => (labelled.includes(each) ? plain(each) : "")),
    textposition: names.map((each) => sides[labelled.indexOf(each)] ?? "top center"),
    textfont: { size: 11, color: textColour },
    hoverinfo: "text",
    hovertext: names.map((each) => plain(`${each}: ${totals.has(each) ? amount(totals.get(each), unit) : "not used"}`)),
  });
  const traces = [
    ...laneTraces(lanes.filter(([origin, destination]) => placeOf.has(origin) && placeOf.has(destination)), placeOf, colour, unit),
    sites(placed.filter((name) => !totals.has(name)), "Not used", { symbol: "circle-open", size: 8, color: "#55646a" }, "#66757a"),
    ...kinds.map((kind, index) => {
      const names = placed.filter((name) => totals.has(name) && roleOf.get(name) === kind);
      const size = names.map((name) => 7 + 11 * Math.sqrt(totals.get(name) / busiest));
      const marker = { symbol: cycled(MAP_SYMBOLS, index), size, opacity: 1, color: cycled(COLOURS, index), line: { color: "#fff", width: 1 } };
      return sites(names, roleName(kind), marker, INK);
    }),
  ];
  const drawn = traces.filter((trace) => trace.lat.length).map((trace) => ({ ...trace, type: "scattergeo" }));
  return draw(element, drawn, layout);
}
