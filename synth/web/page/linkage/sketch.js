/** A linkage as it is drawn. It need not be whole, or able to move. */

import { distance } from "../core/board.js";
import { svg } from "../core/dom.js";
import { GROUND, isGuide, isHinge, linksOf } from "./edits.js";

/** @import { Joint, Linkage, Point } from "../core/types.js" */

/** The colours of the links in all the package's pictures of motion. */
export const COLOURS = "#0072b2 #d55e00 #009e73 #cc79a7 #b8860b #56b4e9 #7b5ea7 #8c564b".split(" ");
const SUPPORT = "M0 0L-10 18H10ZM-15 18H15M-9 18l-6 6M-2 18l-6 6M5 18l-6 6M12 18l-6 6";
const MOTOR = "M19 0A19 19 0 1 0 -19 0l-4 -8m4 8l7 -6";

/** @type {(points: Point[]) => number[]} */
const middleOf = (points) =>
  [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);

/** @type {(linkage: Linkage, link: string) => Point[]} The corners of a link, in turn. */
export function cornersOf({ joints }, link) {
  const points = joints.flatMap(({ at, links }) => (at && links.includes(link) ? [at] : []));
  const [x, y] = middleOf(points);
  const angle = (/** @type {Point} */ point) => Math.atan2(point[1] - y, point[0] - x);
  return points.sort((a, b) => angle(a) - angle(b));
}

/** @type {(point: Point, a: Point, b: Point) => number} */
function distanceToBar(point, a, b) {
  const [u, v] = [b[0] - a[0], b[1] - a[1]];
  const along = ((point[0] - a[0]) * u + (point[1] - a[1]) * v) / (u * u + v * v || 1);
  const share = Math.min(1, Math.max(0, along));
  return distance(point, [a[0] + share * u, a[1] + share * v]);
}

/** @type {(linkage: Linkage, point: Point, reach: number) => string | undefined} */
export function linkNear(linkage, point, reach) {
  const isHit = (/** @type {string} */ link) => {
    const corners = cornersOf(linkage, link);
    const sides = corners.map((a, at) => [a, corners[(at + 1) % corners.length]]);
    const isLeftOf = (/** @type {Point[]} */ [a, b]) =>
      (b[0] - a[0]) * (point[1] - a[1]) > (b[1] - a[1]) * (point[0] - a[0]);
    const isInside = corners.length > 2 && sides.every(isLeftOf);
    return isInside || sides.some(([a, b]) => distanceToBar(point, a, b) < reach);
  };
  return linksOf(linkage).slice(1).findLast(isHit);
}

/** @type {(linkage: Linkage, point: Point, reach: number) => Joint | undefined} Hinges first. */
export function jointNear({ joints }, point, reach) {
  const gap = (/** @type {Joint} */ joint) =>
    joint.at ? distance(joint.at, point) + (isHinge(joint) ? 0 : reach / 100) : Infinity;
  return joints.filter((joint) => gap(joint) < reach).sort((a, b) => gap(a) - gap(b))[0];
}

/**
 * @param {Linkage} linkage
 * @param {(point: Point) => Point} pixel
 * @param {{rigid?: string[], chosen?: string, isSmall?: boolean}} look
 */
export function sketch(linkage, pixel, { rigid = [], chosen = "", isSmall = false } = {}) {
  const bodies = linksOf(linkage)
    .slice(1)
    .map((link, number) => {
      const colour = rigid.includes(link) ? "#c0392b" : COLOURS[number % COLOURS.length];
      const points = cornersOf(linkage, link).map(pixel).join(" ");
      const name = link === chosen ? "body chosen" : "body";
      const keys = { class: name, points, stroke: colour, fill: colour };
      return svg("polygon", keys, svg("title", {}, link));
    });
  const marks = (/** @type {(joint: Joint) => (SVGElement | false)[]} */ draw) =>
    linkage.joints.map(
      (joint) =>
        joint.at && svg("g", { transform: `translate(${pixel(joint.at).join(" ")})` }, draw(joint)),
    );
  const small = isSmall ? "scale(0.5)" : undefined;
  const behind = marks((joint) => [
    isHinge(joint) &&
      joint.links.includes(GROUND) &&
      svg("path", { class: "support", d: SUPPORT, transform: small }),
    isGuide(joint) &&
      svg(
        "g",
        { class: "support", transform: `rotate(${-(joint.axis ?? 0)})` },
        svg("path", { d: "M-60 0H60" }),
        joint.type === "P" && svg("rect", { x: -18, y: -11, width: 36, height: 22 }),
      ),
  ]);
  const inFront = marks((joint) => [
    linkage.inputs.some((input) => input.joint === joint.name) &&
      svg("path", { class: "motor", d: MOTOR, transform: small }),
    svg("circle", { class: joint.links.length > 1 ? "hinge" : "tracer", r: isSmall ? 2.5 : 6 }),
  ]);
  const names = (isSmall ? [] : linksOf(linkage).slice(1)).map((link) => {
    const corners = cornersOf(linkage, link).map(pixel);
    const [x, y] = middleOf(corners);
    const hasRoom = corners.some((corner) => distance(corner, [x, y]) > 30);
    return hasRoom && svg("text", { class: "link-name", x, y: y + 4 }, link);
  });
  return [...behind, ...bodies, ...names, ...inFront];
}
