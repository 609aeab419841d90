// Which names suit a cell, given the rest of its row.

export function roleOf(config, name, text) {
  const column = config.columns.find((each) => each.name === name);
  column.roles ??= new Map(column.options.map((option) => [option.name, option.role]));
  return column.roles.get(text);
}

export const joins = (config, from, to) =>
  !config.legs.length || config.legs.some(([start, end]) => (start === from || !from) && end === to);

export function optionsFor(config, record, column) {
  if (!column.options) return null;
  const from = config.legs.length && column.name === "destination" && roleOf(config, "origin", record.text("origin"));
  const agrees = ([key, name]) => !name || !record.text(key) || record.text(key) === name;
  const reachable = ({ name, role }) => !from || (joins(config, from, role) && name !== record.text("origin"));
  const fitting = column.options.filter((option) => reachable(option) && Object.entries(option.keys ?? {}).every(agrees));
  return [...new Map(fitting.map((option) => [option.name, option])).values()];
}
