/** Opening an example or a file, in the view that suits it. */

import { select, set } from "../core/dom.js";
import { fileButton, upload } from "../core/files.js";
import { Task } from "../core/server.js";
import { commit, openLinkage, state } from "../core/store.js";
import { say } from "../core/words.js";

/** @import { Phrase } from "../core/words.js" */

/** @type {[string, Phrase][]} */
export const EXAMPLES = [
  ["four-bar", "Four-bar"],
  ["jansen", "Jansen’s leg"],
  ["press", "Press with a load"],
  ["triad", "Class III group"],
  ["class4-dwell", "Dwell linkage"],
  ["cam-roller", "Cam and roller"],
  ["hypocycloid", "Geared straight line"],
];

/** Its messages stand above every view, since a file can be dropped on any. */
export const opening = new Task();
opening.showsNotes = true;

/** @param {string} name */
export async function openExample(name) {
  const found = await opening.run("example", { name });
  if (found) openLinkage(found, state.view);
}

/** @param {File} file */
export async function openFile(file) {
  const found = await upload(opening, "open", file);
  if (found?.linkage || found?.spatial) openLinkage(found, state.view === "move" ? "move" : "draw");
  else if (found?.train) commit({ view: "gears", gears: { train: found.train } });
  else if (found?.id) commit({ view: "browse", browse: { entry: found.id, drive: "", seed: 0 } });
}

export function openers() {
  /** @type {[string, string][]} */
  const options = EXAMPLES.map(([name, phrase]) => [name, say(phrase)]);
  const examples = select([["", say("Examples")], ...options], "", (name) => {
    if (name) openExample(name);
  });
  const blur = () => {
    examples.value = "";
  };
  return [set(examples, { "aria-label": say("Examples"), blur }), fileButton(openFile)];
}
