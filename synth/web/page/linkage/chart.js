/** A diagram against the input, with a line at the present position. */

import { roundStep } from "../core/board.js";
import { div, html, set, svg } from "../core/dom.js";
import { figure, title } from "../core/words.js";
import { COLOURS } from "./sketch.js";

/** @import { Diagram } from "../core/types.js" */

const [LEFT, RIGHT, TOP, BOTTOM] = [46, 312, 6, 84];

/** @type {(values: number[]) => [number, number]} */
function rangeOf(values) {
  const sorted = Float64Array.from(values).sort();
  const at = (/** @type {number} */ share) => sorted[Math.round(share * (sorted.length - 1))] ?? 0;
  // A few rows at a limit position would flatten all the others.
  const spread = 2 * (at(0.96) - at(0.04)) || Infinity;
  const [low, high] = [Math.max(at(0), at(0.04) - spread), Math.min(at(1), at(0.96) + spread)];
  const room = high - low > 1e-6 * Math.abs(high) + 1e-9 ? 0 : Math.max(Math.abs(high) / 10, 1);
  return [low - room, high + room];
}

/** @type {(low: number, high: number, step: number) => number[]} */
const ticks = (low, high, step) =>
  Array.from(
    { length: Math.floor(high / step + 1e-6) - Math.ceil(low / step - 1e-6) + 1 },
    (_, number) => (Math.ceil(low / step - 1e-6) + number) * step,
  );

/** @type {(column: string, length: string) => string} */
function unitOf(column, length) {
  const angular = { angle: "°", omega: "rad/s", alpha: "rad/s²" };
  const linear = { x: length, vx: `${length}/s`, ax: `${length}/s²`, fx: "N" };
  const units = new Map(Object.entries({ ...angular, ...(length && linear) }));
  return units.get(column.split(".").at(-1) ?? "") ?? "";
}

/**
 * @type {(diagram: Diagram, along: number[], lengthUnit: string) => {element: HTMLElement, mark:
 *   (input: number) => void}}
 */
export function chart({ title: name, curves }, along, lengthUnit) {
  const [first, last] = [Math.min(...along), Math.max(...along)];
  const [low, high] = rangeOf(curves.flatMap(([, values]) => values.filter((v) => v !== null)));
  const x = (/** @type {number} */ value) =>
    LEFT + ((RIGHT - LEFT) * (value - first)) / (last - first || 1);
  const y = (/** @type {number} */ value) =>
    Math.min(BOTTOM, Math.max(TOP, BOTTOM - ((BOTTOM - TOP) * (value - low)) / (high - low)));
  const levels = ticks(low, high, roundStep((high - low) / 5)).flatMap((value) => [
    svg("path", { class: "grid", d: `M${LEFT} ${y(value)}H${RIGHT}` }),
    svg("text", { x: LEFT - 5, y: y(value) + 3, "text-anchor": "end" }, figure(value)),
  ]);
  const step = Math.abs(last - first - 360) < 1 ? 90 : roundStep((last - first || 1) / 6);
  const stations = ticks(first, last, step).map((value) =>
    svg("text", { x: x(value), y: BOTTOM + 13, "text-anchor": "middle" }, figure(value)),
  );
  const lines = curves.map(([, values], number) => {
    const points = values.flatMap((value, row) =>
      value === null ? [] : [`${x(along[row]).toFixed(1)},${y(value).toFixed(1)}`],
    );
    return svg("polyline", { points: points.join(" "), stroke: COLOURS[number % COLOURS.length] });
  });
  const cursor = svg("path", { class: "cursor", d: `M0 ${TOP}V${BOTTOM}` });
  const readings = curves.map((_, number) => {
    const reading = html("span");
    reading.style.color = COLOURS[number % COLOURS.length];
    return reading;
  });
  const unit = unitOf(curves[0][0], lengthUnit);
  const heading = html("h3", {}, title(name), unit && html("small", {}, `, ${unit}`));
  const keys = { viewBox: "0 0 324 100", role: "img", "aria-label": title(name) };
  const plot = svg("svg", keys, levels, stations, lines, cursor);
  const mark = (/** @type {number} */ input) => {
    const gaps = along.map((value) => Math.abs(value - input));
    const row = gaps.indexOf(Math.min(...gaps));
    set(cursor, { transform: `translate(${x(along[row])})` });
    curves.forEach(([column, values], number) => {
      readings[number].textContent = `${column} ${figure(values[row], 3)}`;
    });
  };
  return { element: div("chart", div("row", heading, readings), plot), mark };
}
