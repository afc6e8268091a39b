/** Curves to try, and the smoothing of one that was drawn by hand. */

import { distance } from "../core/board.js";

/** @import { Point } from "../core/types.js" */
/** @import { Phrase } from "../core/words.js" */

const { sin, cos, max, PI } = Math;

/** @type {[Phrase, (t: number) => Point][]} */
export const CURVES = [
  ["Step", (t) => [40 + 50 * cos(t), 10 + 25 * max(0, sin(t)) ** 1.3]],
  ["Drop", (t) => [40 + 50 * cos(t), 20 + 32 * sin(t) * sin(t / 2)]],
  ["Figure of eight", (t) => [40 + 50 * cos(t), 20 + 20 * sin(2 * t)]],
  [
    "Heart",
    (t) => [
      40 + 40 * sin(t) ** 3,
      26 + 33 * cos(t) - 12 * cos(2 * t) - 5 * cos(3 * t) - 2 * cos(4 * t),
    ],
  ],
];

/** @type {(point: Point) => Point} */
const short = ([x, y]) => [Number(x.toPrecision(5)), Number(y.toPrecision(5))];

/** @type {(curve: (t: number) => Point) => Point[]} */
export const sampled = (curve) =>
  Array.from({ length: 60 }, (_, at) => short(curve((at * PI) / 30)));

/**
 * At most 120 points, with the tremor of the hand averaged out.
 * @type {(stroke: Point[]) => Point[]}
 */
export function smoothed(stroke) {
  const length = stroke.reduce(
    (sum, point, at) => sum + distance(point, stroke[at - 1] ?? point),
    0,
  );
  /** @type {Point[]} */
  const kept = [];
  for (const point of stroke) {
    if (!kept.length || distance(point, kept[kept.length - 1]) > length / 119) kept.push(point);
  }
  return kept.map((point, at) => {
    const [before, after] = [kept[at - 1], kept[at + 1]];
    if (!before || !after) return short(point);
    return short([
      (before[0] + 2 * point[0] + after[0]) / 4,
      (before[1] + 2 * point[1] + after[1]) / 4,
    ]);
  });
}
