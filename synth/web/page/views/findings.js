/** What a drawing is, in words. */

import { div, facts, html } from "../core/dom.js";
import { roman, say, title } from "../core/words.js";

/**
 * @typedef {object} Findings
 * @property {string} id
 * @property {number} links
 * @property {number} dof
 * @property {number} mobility
 * @property {number} redundant
 * @property {string[] | null} rigid_part
 * @property {string[]} open_links
 * @property {{links: string[], assur_class: number}[] | null} groups
 * @property {string | null} code
 * @property {string | null} name
 * @property {string} command
 */

/** @type {(text: string, isGood?: boolean) => HTMLElement} */
export const verdict = (text, isGood = false) =>
  html("p", { class: isGood ? "verdict good" : "verdict" }, text);

/** @type {(found: Findings, inputs: number) => HTMLElement} */
function advice({ mobility, open_links: open, groups }, inputs) {
  if (open.length) return verdict(say("The chain is open. Join or ground its free end."));
  if (mobility === 0) return verdict(say("This is a rigid structure. Remove a link to free it."));
  if (mobility !== inputs) {
    return verdict(say("Mobility is {0}, but the number of motors is {1}.", mobility, inputs));
  }
  if (!groups) return verdict(say("It does not split into Assur groups with these motors."));
  return verdict(say("This is a mechanism, and it is ready to move."), true);
}

/** @type {(found: Findings, inputs: number) => HTMLElement[]} */
export function findingsOf(found, inputs) {
  const groups = found.groups?.map((group) =>
    div("", html("b", {}, roman(group.assur_class)), ` ${group.links.join(", ")}`),
  );
  return [
    advice(found, inputs),
    facts([
      [title("name"), found.name],
      [title("links"), found.links],
      [say("Mobility"), found.mobility],
      found.dof !== found.mobility && [say("By the formula"), found.dof],
      [say("Redundant constraints"), found.redundant || ""],
      [say("Rigid part"), found.rigid_part?.join(", ") ?? say("none")],
      [title("groups"), groups?.length ? div("", groups) : ""],
      [title("code"), found.code],
      ["Id", html("code", {}, found.id)],
    ]),
  ];
}
