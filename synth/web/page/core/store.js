/** The state of the page, with its history. A state is never changed in place. */

/** @import { Fitted, Linkage, Point, Train } from "./types.js" */

export const START = {
  view: "browse",
  /** Counts the linkages that were opened, so that a view knows when to frame another. */
  opened: 0,
  /** @type {Linkage} */
  linkage: { length_unit: "mm", joints: [], links: [], lengths: [], inputs: [], loads: [] },
  browse: {
    kind: "mechanisms",
    /** @type {Record<string, string>} */
    selectors: { links: "8" },
    /** @type {Record<string, string>} The cell of the table of counts that is chosen. */
    cell: {},
    stored: false,
    page: 0,
    entry: "",
    drive: "",
    seed: 0,
  },
  move: {
    mode: 0,
    subject: "",
    /** The file of a linkage in space, which is shown in place of the planar one. */
    spatial: "",
    /** @type {Point[]} */
    target: [],
  },
  fit: {
    task: "curve",
    /** @type {Point[]} */
    points: [],
    links: "4-6",
    seconds: 10,
    transmission: 20,
    /** @type {Fitted[]} */
    designs: [],
    command: "",
  },
  gears: {
    ratio: 20,
    torque: 200,
    tolerance: 1,
    links: "3-4",
    stages: 3,
    /** @type {Train[]} */
    designs: [],
    train: "",
    command: "",
  },
};

/** @typedef {typeof START} State */
/**
 * @typedef {{
 *   [Key in keyof State]?: Key extends "linkage" ? Linkage : Partial<State[Key]>
 * }} Change
 */

const MOST_STEPS = 200;
/** @type {State[]} */
const past = [];
/** @type {State[]} */
const future = [];
/** @type {(() => void)[]} */
const listeners = [];

export let state = START;

/** @param {State} next */
function become(next) {
  state = next;
  for (const listener of listeners) listener();
}

/** @param {() => void} listener */
export const subscribe = (listener) => listeners.push(listener);

/** @type {(old: State, change: Change) => State} */
export const changed = (old, change) => ({
  view: change.view ?? old.view,
  opened: change.opened ?? old.opened,
  linkage: change.linkage ?? old.linkage,
  browse: { ...old.browse, ...change.browse },
  move: { ...old.move, ...change.move },
  fit: { ...old.fit, ...change.fit },
  gears: { ...old.gears, ...change.gears },
});

/** @param {Change} change It joins the last step of the history. */
export const amend = (change) => become(changed(state, change));

/** @param {Change} change It is a step that can be undone. */
export function commit(change) {
  if (past.push(state) > MOST_STEPS) past.shift();
  future.length = 0;
  amend(change);
}

/** Returns a function for the changes of one drag, which are undone together. */
export function gesture() {
  let apply = commit;
  return (/** @type {Change} */ change) => {
    apply(change);
    apply = amend;
  };
}

/** @type {(from: State[], to: State[]) => void} */
function travel(from, to) {
  const next = from.pop();
  if (!next) return;
  to.push(state);
  become(next);
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;

/**
 * @type {(found: {linkage?: Linkage, spatial?: string}, view: string, target?: Point[]) => void}
 */
export function openLinkage({ linkage, spatial = "" }, view, target = []) {
  const opened = state.opened + 1;
  const move = { ...START.move, spatial, target };
  commit({ linkage, opened, view: spatial ? "move" : view, move, browse: { entry: "" } });
}
