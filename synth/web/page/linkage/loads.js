/** A form for the forces and torques on the links. */

import { button, div, hint, labelled, numberBox, select } from "../core/dom.js";
import { commit, state } from "../core/store.js";
import { say } from "../core/words.js";
import { jointAt, jointOf, linksOf, ownPoint, pointsOf } from "./edits.js";

/** @import { Linkage, Load } from "../core/types.js" */

/** @param {Load[]} loads */
const keep = (loads) => commit({ linkage: { ...state.linkage, loads } });

/** @type {(linkage: Linkage, link: string, joint?: string) => {link: string, at: Load["at"]}} */
function placeOn(linkage, link, joint = pointsOf(linkage, link).at(-1)?.name ?? "") {
  const at = jointOf(linkage, joint)?.at;
  return { link, at: at ? ownPoint(linkage, link, at) : [0, 0] };
}

/** @param {Linkage} linkage */
function add(linkage) {
  const { joints, loads } = state.linkage;
  const tracer = joints.findLast(
    (joint) => joint.links.length === 1 && joint.links[0] !== "ground",
  );
  const link = tracer?.links[0] ?? linksOf(state.linkage).at(-1) ?? "";
  keep([...loads, { ...placeOn(linkage, link, tracer?.name), force: [0, -100] }]);
}

/** @type {(load: Load, number: number, exact: () => Linkage) => HTMLElement} */
function form(load, number, exact) {
  const linkage = exact();
  const change = (/** @type {Partial<Load>} */ keys) =>
    keep(state.linkage.loads.map((old, at) => (at === number ? { ...old, ...keys } : old)));
  const field = (/** @type {string} */ text, /** @type {HTMLElement} */ control) => {
    control.dataset.key = `${text} ${number}`;
    return labelled(text, control);
  };
  const [fx, fy] = load.force ?? [0, 0];
  const joint = jointAt(linkage, load.link, load.at);
  /** @type {[string, string][]} */
  const points = pointsOf(linkage, load.link).map(({ name }) => [name, name]);
  if (!joint) points.unshift(["", say("as in the file")]);
  const links = select(
    linksOf(linkage).flatMap((link, at) => (at ? [[link, link]] : [])),
    load.link,
    (link) => change(placeOn(exact(), link)),
  );
  return div(
    "fields load",
    field(say("Link"), links),
    field(
      say("Point"),
      select(points, joint, (name) => change(placeOn(exact(), load.link, name))),
    ),
    button(say("Remove"), () => keep(state.linkage.loads.filter((_, at) => at !== number))),
    field(
      say("Fx, N"),
      numberBox(fx, (value) => change({ force: [value, fy] })),
    ),
    field(
      say("Fy, N"),
      numberBox(fy, (value) => change({ force: [fx, value] })),
    ),
    field(
      say("Torque, N·m"),
      numberBox(load.torque ?? 0, (torque) => change({ torque })),
    ),
  );
}

/**
 * @param {() => Linkage} exact The linkage with its joints in their true places, not as
 *   sketched.
 */
export const loadForms = (exact) => [
  ...state.linkage.loads.map((load, number) => form(load, number, exact)),
  !state.linkage.loads.length && hint(say("Add a load to see the forces in the joints.")),
  div(
    "row",
    button(say("Add a load"), () => add(exact())),
  ),
];
