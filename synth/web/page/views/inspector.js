/** The forms of Draw: the chosen joint, and the linkage as a whole. */

import { button, div, hint, labelled, numberBox, select, textBox } from "../core/dom.js";
import { commit, state } from "../core/store.js";
import { say, title } from "../core/words.js";
import * as edits from "../linkage/edits.js";

/** @import { Joint, Linkage } from "../core/types.js" */

/** @param {Linkage} linkage The modes of a linkage are numbered anew when it changes. */
export const edit = (linkage) => commit({ linkage, move: { mode: 0, spatial: "" } });

/** @param {Joint} joint */
function guideFields({ name, links, axis = 0 }) {
  const change = (/** @type {Partial<Joint>} */ keys) =>
    edit(edits.pruned(edits.changed(state.linkage, name, keys)));
  /** @type {[string, string][]} */
  const guides = edits.linksOf(state.linkage).flatMap((l) => (l === links[1] ? [] : [[l, l]]));
  const direction = numberBox(axis, (value) => change({ axis: value }));
  const guide = select(guides, links[0], (link) => change({ links: [link, links[1]] }));
  return [labelled(say("Direction, °"), direction), labelled(say("Slides on"), guide)];
}

/** @param {string} name */
export function jointForm(name) {
  const joint = edits.jointOf(state.linkage, name);
  if (!joint?.at) return [hint(say("Select a joint to type its coordinates."))];
  const [x, y] = joint.at;
  const xBox = numberBox(x, (value) => edit(edits.moved(state.linkage, name, [value, y])));
  const yBox = numberBox(y, (value) => edit(edits.moved(state.linkage, name, [x, value])));
  // A block lies under its pin, where no click can reach it.
  const guide = [joint, ...state.linkage.joints].find(
    (one) => edits.isGuide(one) && String(one.at) === String(joint.at),
  );
  const isDriven = state.linkage.inputs.some((input) => input.joint === name);
  const drive = () => edit(edits.toggledInput(state.linkage, name));
  return [
    hint(`${say("Joint {0}", name)}: ${joint.links.join(", ")}`),
    div("fields", labelled("x", xBox), labelled("y", yBox), guide && guideFields(guide)),
    div(
      "row",
      edits.canDrive(joint) && button(say(isDriven ? "Remove the motor" : "Add a motor"), drive),
      button(say("Remove"), () => edit(edits.withoutJoint(state.linkage, name))),
    ),
  ];
}

export function nameField() {
  const rename = (/** @type {string} */ name) =>
    commit({ linkage: { ...state.linkage, name: name || undefined } });
  return labelled(title("name"), textBox(state.linkage.name ?? "", rename));
}
