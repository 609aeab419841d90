// Numbers as people read them, as in scnd_web/common/formatting.py.

const BLANK = "–";

// Making a format takes far longer than using one.
const formats = {};
const format = (minimumFractionDigits, maximumFractionDigits) =>
  (formats[[minimumFractionDigits, maximumFractionDigits]] ??= new Intl.NumberFormat("en-US", { minimumFractionDigits, maximumFractionDigits, signDisplay: "negative" }));

export function number(value, places) {
  if (value === null || value === undefined || Number.isNaN(value)) return BLANK;
  const size = Math.abs(value);
  const fitting = size < 1e-9 ? 0 : Math.max(0, 3 - Math.floor(Math.log10(size)));
  return format(places ?? 0, places ?? fitting).format(value);
}

export function amount(value, unit) {
  const text = number(value);
  return unit && text !== BLANK ? `${text}\u00a0${unit}` : text;
}

export function percent(share) {
  if (share === null || share === undefined) return BLANK;
  const value = 100 * share;
  if (value > 1e-9 && value < 0.001) return "<0.001%";
  return `${number(Number(Math.abs(value) < 1 ? value.toPrecision(2) : value.toFixed(1)))}%`;
}
