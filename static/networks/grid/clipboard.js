// Blocks of cells as spreadsheets put them on the clipboard.

const CELL = /"((?:[^"]|"")*)"(?=\t|\n|$)|([^\t\n]*)/y;
const CORNERS = { low: 0, likely: 1, high: 2 };

export function parseBlock(clipboard) {
  const text = clipboard.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  const block = [[]];
  for (let at = 0; at <= text.length; at = CELL.lastIndex + 1) {
    CELL.lastIndex = at;
    const [, quoted, plain] = CELL.exec(text);
    block.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).trim());
    if (text[CELL.lastIndex] === "\n") block.push([]);
  }
  return block;
}

/** The text of a clipboard that holds one cell, or else null. */
export function singleCell(clipboard) {
  const text = clipboard.replace(/\r?\n$/, "");
  return /[\t\r\n]/.test(text) ? null : (text.match(/^"(.*)"$/)?.[1].replaceAll('""', '"') ?? text).trim();
}

/** `block` holds `{text, literal}`. A literal cell is marked so that Excel never runs it as a formula. */
export function writeBlock(data, block) {
  const quoted = ({ text }) => (text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text);
  data.setData("text/plain", block.map((row) => row.map(quoted).join("\t")).join("\n"));
  const cell = ({ text, literal }) => {
    const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    return `<td${literal ? ` style='mso-number-format:"\\@"'` : ""}>${escaped}</td>`;
  };
  data.setData("text/html", `<table>${block.map((row) => `<tr>${row.map(cell).join("")}</tr>`).join("")}</table>`);
}

export const joinCorners = (corners) =>
  corners[0] || corners[2] ? corners.join(" / ") : corners[1];

/**
 * If the block starts with the table's headers, in any order, its other rows as texts by column
 * name; otherwise null. A fuzzy number may be spread over `x low`, `x` and `x high`.
 */
export function underHeaders(block, columns) {
  const plain = (text) => text.toLowerCase().replace(/\(.*\)|\*/g, "").replace(/[\s_-]+/g, " ").trim();
  const places = new Map(columns.flatMap((column) => [
    [plain(column.name), { column, corner: 1 }],
    ...Object.entries(column.kind === "fuzzy" ? CORNERS : {})
      .map(([word, corner]) => [`${plain(column.name)} ${word}`, { column, corner }]),
  ]));
  const headers = block[0].map((text) => places.get(plain(text)));
  const known = headers.filter(Boolean).length;
  if (block.length < 2 || known === 0 || (known === 1 && headers.length > 1)) return null;
  const unknown = block[0].find((text, index) => !headers[index] && block.some((row) => row[index]));
  if (unknown !== undefined) throw new Error(`Nothing was pasted: this table has no column "${unknown}".`);
  if (new Set(headers.filter(Boolean)).size < known) throw new Error("Nothing was pasted: a column is there twice.");
  return block.slice(1).map((row) => {
    const parts = {};
    headers.forEach((place, index) => {
      if (place) (parts[place.column.name] ??= ["", "", ""])[place.corner] = row[index] ?? "";
    });
    return Object.fromEntries(Object.entries(parts).map(([name, corners]) => [name, joinCorners(corners)]));
  });
}
