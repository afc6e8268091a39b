/** The tools of Draw: what a click, or Enter under the crosshair, does with each. */

import * as edits from "../linkage/edits.js";

/** @import { Joint, Linkage, Point } from "../core/types.js" */
/** @import { Phrase } from "../core/words.js" */

/**
 * @typedef {object} Click
 * @property {Linkage} linkage
 * @property {Point} at The nearest point of the grid.
 * @property {Joint} [joint] The joint that was hit.
 * @property {string} [link] The link that was hit.
 * @property {string} held The joint or the link of the tool's last click, if it needs two.
 * @property {Point} [start] Where a bar began, if that was on no joint.
 *
 * @typedef {{linkage?: Linkage, held?: string, start?: Point}} Outcome
 * @typedef {{key: string, name: Phrase, help: Phrase, icon: string, use: (click: Click) =>
 *   Outcome}} Tool
 */

/** @type {(click: Pick<Click, "linkage" | "at" | "joint">, link: string) => [Linkage, string]} */
function attached({ linkage, at, joint }, link) {
  if (joint && edits.isHinge(joint)) return [edits.joined(linkage, joint.name, link), joint.name];
  const name = edits.newJoint(linkage);
  return [edits.added(linkage, { name, links: [link], at }), name];
}

/** @type {(click: Click) => Outcome} */
function bar(click) {
  const { linkage, at, joint, held, start } = click;
  const from = edits.jointOf(linkage, held);
  if (!linkage.joints.length) {
    const [grounded, name] = attached(click, edits.GROUND);
    return { linkage: grounded, held: name };
  }
  if (!from && !start) return joint && edits.isHinge(joint) ? { held: joint.name } : { start: at };
  if (from ? joint === from : String(start) === String(at)) return {};
  const link = edits.newLink(linkage, "link");
  const [begun, first] = attached({ linkage, at: start ?? at, joint: from }, link);
  const [ended, last] = attached({ ...click, linkage: begun }, link);
  // The first bar on a pivot is the crank, until the user chooses another.
  const isCrank = linkage.joints.length === 1 && from?.links.includes(edits.GROUND);
  return { linkage: isCrank ? edits.toggledInput(ended, first) : ended, held: joint ? "" : last };
}

/** @type {(click: Click) => Outcome} */
function point(click) {
  if (!edits.linksOf(click.linkage).includes(click.held)) return { held: click.link };
  return { linkage: attached(click, click.held)[0] };
}

/** @type {(click: Click) => Outcome} */
function ground(click) {
  const { linkage, joint } = click;
  if (!joint) return { linkage: attached(click, edits.GROUND)[0] };
  return edits.isHinge(joint) ? { linkage: edits.toggledGround(linkage, joint.name) } : {};
}

/** @type {(click: Click) => Outcome} */
function erase({ linkage, joint, link }) {
  if (joint) return { linkage: edits.withoutJoint(linkage, joint.name) };
  return link ? { linkage: edits.withoutLink(linkage, link) } : {};
}

/** @type {Tool[]} */
export const TOOLS = [
  {
    key: "V",
    name: "Select",
    help: "Drag a joint to move it, or the paper to look around.",
    icon: "M6 3v16l4.5-4 3 6 2.5-1-3-6H19z",
    use: () => ({}),
  },
  {
    key: "B",
    name: "Bar",
    help: "Click from joint to joint to draw bars. Click the last joint again to stop.",
    icon: "M7 17 17 7M2 19a3 3 0 1 0 6 0 3 3 0 1 0-6 0M16 5a3 3 0 1 0 6 0 3 3 0 1 0-6 0",
    use: bar,
  },
  {
    key: "P",
    name: "Point",
    help: "Click a link, then the place or the joint that it should also carry.",
    icon: "M3 20h18L13 8zM11 5a2 2 0 1 0 4 0 2 2 0 1 0-4 0",
    use: point,
  },
  {
    key: "G",
    name: "Ground",
    help: "Click a joint to pin it to the ground, or to free it.",
    icon:
      "M9 6a3 3 0 1 0 6 0 3 3 0 1 0-6 0M10.5 9 6 17h12l-4.5-8" +
      "M3 17h18M8 17l-3 4M14 17l-3 4M20 17l-3 4",
    use: ground,
  },
  {
    key: "S",
    name: "Slider",
    help: "Click a joint to put it on a sliding block.",
    icon: "M1 12h5M18 12h5M6 7h12v10H6zM11 12h2",
    use: ({ linkage, joint }) =>
      joint && edits.isHinge(joint) ? { linkage: edits.withSlider(linkage, joint.name) } : {},
  },
  {
    key: "M",
    name: "Motor",
    help: "Click a joint to drive it, or to let it go.",
    icon: "M20 12a8 8 0 1 1-3-6.2M18 1v5h-5M11 12h2",
    use: ({ linkage, joint }) =>
      joint && edits.canDrive(joint) ? { linkage: edits.toggledInput(linkage, joint.name) } : {},
  },
  {
    key: "E",
    name: "Erase",
    help: "Click a joint or a link to remove it.",
    icon: "M4 7h16M9 7V4h6v3M6 7l1 14h10l1-14M10 11v6M14 11v6",
    use: erase,
  },
];
