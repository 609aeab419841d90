// Blocks of cells as spreadsheets put them on the clipboard.

import { showPasted } from "./messages.js";
import { ask } from "./server.js";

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

/** Asks the server what pasted text means, and shows its notes. Returns null if it is refused. */
export async function readPasted(config, request, sheet) {
  const answer = await ask(`${config.url}paste/`, request);
  showPasted(answer, sheet);
  return answer.problems ? null : answer;
}
