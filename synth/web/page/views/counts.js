/** Dvornikov's table: a row for each type τ, a column for each contour class. */

import { button, div, hint, html } from "../core/dom.js";
import { language, say, title } from "../core/words.js";

/** @typedef {Record<string, string>} Cell The values of the fields that a count is of. */

/**
 * @param {{by: string[], rows: Record<string, string | number | null>[]}} counts
 * @param {Cell} chosen
 * @param {(cell: Cell) => void} choose
 */
export function countTable({ by: [down, across], rows }, chosen, choose) {
  const values = (/** @type {string | undefined} */ name) =>
    name
      ? [...new Set(rows.map((row) => String(row[name])))].sort((a, b) => Number(a) - Number(b))
      : [];
  const count = (/** @type {Cell} */ cell) => {
    const isIn = (/** @type {(typeof rows)[0]} */ row) =>
      Object.entries(cell).every(([name, value]) => String(row[name]) === value);
    const sum = rows.filter(isIn).reduce((total, row) => total + BigInt(row.count ?? 0), 0n);
    const key = JSON.stringify(cell);
    const keys = {
      "aria-pressed": String(key === JSON.stringify(chosen)),
      "data-key": key,
      disabled: Object.values(cell).includes("null"),
    };
    const text = sum.toLocaleString(language());
    return html("td", {}, sum > 0n || key === "{}" ? button(text, () => choose(cell), keys) : "");
  };
  const columns = values(across);
  const heading = (/** @type {string} */ text) => html("th", {}, text === "null" ? "–" : text);
  const line = (/** @type {string} */ text, /** @type {Cell} */ cell) =>
    html(
      "tr",
      {},
      heading(text),
      columns.map((value) => count({ ...cell, [across]: value })),
      count(cell),
    );
  const table = html(
    "table",
    { class: "counts" },
    columns.length > 0 && html("caption", {}, title(across)),
    html("tr", {}, heading("τ"), columns.map(heading), heading(say("All"))),
    values(down).map((value) => line(value, { [down]: value })),
    line(say("All"), {}),
  );
  return [div("scroll", table), hint(say("Click a number to see only those."))];
}
