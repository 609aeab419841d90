// The plans as plain dots: on screen at once, where the chart library takes seconds to start.

import { number } from "../js/format.js";

const WIDTH = 400;
const HEIGHT = 380;
const FRAME = { x: 30, y: 10, width: 360, height: 320 };
const INSET = 12;

function shape(name, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  Object.entries(attributes).forEach(([attribute, value]) => element.setAttribute(attribute, value));
  element.append(...children);
  return element;
}

/** The distance of each plan along an axis, and the axis's texts, written left to right. */
function axis(plans, objective, length) {
  const values = plans.map((plan) => plan.objectives[objective.name]);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const share = (plan) => (high > low ? (plan.objectives[objective.name] - low) / (high - low) : 0.5);
  const text = (x, anchor, words, kind) => shape("text", { x, "text-anchor": anchor, class: kind }, words);
  const title = objective.unit ? `${objective.label} (${objective.unit})` : objective.label;
  return {
    along: (plan) => INSET + share(plan) * (length - 2 * INSET),
    texts: [text(0, "start", number(low), "end"), text(length / 2, "middle", title, "title"), text(length, "end", number(high), "end")],
  };
}

function panel(plans, across, up) {
  const [x, y] = [axis(plans, across, FRAME.width), axis(plans, up, FRAME.height)];
  const bottom = FRAME.y + FRAME.height;
  return shape(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${up.label} against ${across.label}` },
    shape("rect", FRAME),
    shape("g", { transform: `translate(${FRAME.x} ${bottom + 18})` }, ...x.texts),
    shape("g", { transform: `translate(${FRAME.x - 8} ${bottom}) rotate(-90)` }, ...y.texts),
    ...plans.map((plan) => shape("circle", { cx: FRAME.x + x.along(plan), cy: bottom - y.along(plan), r: 4 })),
  );
}

/** One panel for each further objective, against the first. */
export function sketch(element, { objectives: [first, ...others], plans }) {
  element.replaceChildren(...others.filter(({ name }) => plans.some((plan) => plan.objectives[name])).map((objective) => panel(plans, first, objective)));
}
