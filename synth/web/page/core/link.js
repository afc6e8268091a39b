/** The whole state in the fragment of a link. A link may come from anyone, so it is checked. */

import { changed, START } from "./store.js";

/** @import { State } from "./store.js" */

const MOST_CHARACTERS = 2e6;

/** @param {Uint8Array} bytes */
export const base64 = (bytes) => btoa(Array.from(bytes, (b) => String.fromCharCode(b)).join(""));

/** @param {State} state */
export async function linkTo(state) {
  const text = new Blob([JSON.stringify(state)]).stream();
  const packed = await new Response(text.pipeThrough(new CompressionStream("deflate"))).blob();
  const code = base64(new Uint8Array(await packed.arrayBuffer()));
  return `${location.origin}/#${code.replace(/\+/g, "-").replace(/\//g, "_").replace(/=/g, "")}`;
}

/**
 * Whether a value has the keys and types of another.
 * @type {(value: any, model: any) => boolean}
 */
function isLike(value, model) {
  if (Array.isArray(model)) return Array.isArray(value);
  if (typeof value !== typeof model || value === null) return false;
  return (
    typeof model !== "object" || Object.keys(model).every((key) => isLike(value[key], model[key]))
  );
}

/** @type {(fragment: string) => Promise<State>} Throws if the link is damaged. */
export async function stateOf(fragment) {
  const code = atob(fragment.replace(/-/g, "+").replace(/_/g, "/"));
  const reader = new Blob([Uint8Array.from(code, (letter) => letter.charCodeAt(0))])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"))
    .pipeThrough(new TextDecoderStream())
    .getReader();
  let text = "";
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    text += piece.value;
    if (text.length > MOST_CHARACTERS) throw new RangeError("the link is too long");
  }
  // What a link lacks, as one of an earlier release may, has its first value.
  const state = changed(START, JSON.parse(text));
  const { length_unit: _, ...linkage } = START.linkage;
  const model = { ...START, linkage, browse: { ...START.browse, selectors: {} } };
  const isJoint = (/** @type {unknown} */ joint) => isLike(joint, { name: "", links: [] });
  if (!isLike(state, model) || !state.linkage.joints.every(isJoint)) {
    throw new TypeError("the link holds no state");
  }
  return state;
}
