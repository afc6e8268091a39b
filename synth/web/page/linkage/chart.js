/** A diagram against the input, with a line at the present position. */

import { roundStep } from "../core/board.js";
import { div, html, set, svg, write } from "../core/dom.js";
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
 * Give a group one child for each item. Those that it has are kept, which saves their layout.
 * @type {<T>(group: Element, make: () => Element, items: T[], show: (child: Element, item: T) =>
 *   void) => void}
 */
function showEach(group, make, items, show) {
  while (group.children.length > items.length) group.lastElementChild?.remove();
  for (const [number, item] of items.entries()) {
    show(group.children[number] ?? group.appendChild(make()), item);
  }
}

/**
 * @param {Diagram} diagram It gives the title and the columns. `plot` draws their values.
 * @param {string} lengthUnit
 */
export function chart({ title: name, curves: columns }, lengthUnit) {
  const colours = columns.map((_, number) => COLOURS[number % COLOURS.length]);
  const grid = svg("path", { class: "grid" });
  const levels = svg("g", { "text-anchor": "end" });
  const stations = svg("g", { "text-anchor": "middle" });
  const lines = colours.map((stroke) => svg("polyline", { stroke }));
  const cursor = svg("path", { class: "cursor", d: `M0 ${TOP}V${BOTTOM}` });
  const readings = colours.map((colour) => {
    const reading = html("span");
    reading.style.color = colour;
    return reading;
  });
  const unit = unitOf(columns[0][0], lengthUnit);
  const heading = html("h3", {}, title(name), unit && html("small", {}, `, ${unit}`));
  const keys = { viewBox: "0 0 324 100", role: "img", "aria-label": title(name) };
  const picture = svg("svg", keys, grid, levels, stations, lines, cursor);

  /** @type {(diagram: Diagram, along: number[]) => (input: number) => void} Returns the marker. */
  function plot({ curves }, along) {
    const [first, last] = [Math.min(...along), Math.max(...along)];
    const [low, high] = rangeOf(curves.flatMap(([, values]) => values.filter((v) => v !== null)));
    const x = (/** @type {number} */ value) =>
      LEFT + ((RIGHT - LEFT) * (value - first)) / (last - first || 1);
    const y = (/** @type {number} */ value) =>
      Math.min(BOTTOM, Math.max(TOP, BOTTOM - ((BOTTOM - TOP) * (value - low)) / (high - low)));
    const heights = ticks(low, high, roundStep((high - low) / 5));
    const step = Math.abs(last - first - 360) < 1 ? 90 : roundStep((last - first || 1) / 6);
    const label = () => svg("text");
    set(grid, { d: heights.map((value) => `M${LEFT} ${y(value).toFixed(1)}H${RIGHT}`).join("") });
    showEach(levels, label, heights, (text, value) =>
      write(set(text, { x: LEFT - 5, y: Math.round(y(value) + 3) }), figure(value)),
    );
    showEach(stations, label, ticks(first, last, step), (text, value) =>
      write(set(text, { x: Math.round(x(value)), y: BOTTOM + 13 }), figure(value)),
    );
    curves.forEach(([, values], number) => {
      const points = values.flatMap((value, row) =>
        value === null ? [] : [`${x(along[row]).toFixed(1)},${y(value).toFixed(1)}`],
      );
      set(lines[number], { points: points.join(" ") });
    });
    return (input) => {
      const gaps = along.map((value) => Math.abs(value - input));
      const row = gaps.indexOf(Math.min(...gaps));
      set(cursor, { transform: `translate(${x(along[row])})` });
      curves.forEach(([column, values], number) => {
        write(readings[number], `${column} ${figure(values[row], 3)}`);
      });
    };
  }
  return { element: div("chart", div("row", heading, readings), picture), plot };
}
