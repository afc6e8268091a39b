/** Changes to a linkage. Each returns a new one. */

import { distance } from "../core/board.js";

/** @import { Joint, Linkage, Point } from "../core/types.js" */

export const GROUND = "ground";

/** @type {(linkage: Linkage) => string[]} The ground comes first, as on the server. */
export const linksOf = ({ joints }) => [...new Set([GROUND, ...joints.flatMap((j) => j.links)])];

/** @type {(linkage: Linkage, name: string) => Joint | undefined} */
export const jointOf = ({ joints }, name) => joints.find((joint) => joint.name === name);

/** @type {(joint: Joint) => boolean} */
export const isHinge = ({ type = "R" }) => type === "R";

/** @type {(joint: Joint) => boolean} */
export const isGuide = ({ type }) => type === "P" || type === "slot";

/** @type {(joint: Joint) => boolean} */
export const canDrive = (joint) =>
  joint.links.length > 1 && (isHinge(joint) || isGuide(joint) || joint.type === "H");

/** @type {(linkage: Linkage, link: string) => (Joint & {at: Point})[]} Its hinges and pins. */
export const pointsOf = ({ joints }, link) =>
  joints.flatMap(({ at, ...joint }) => {
    const isOn = isHinge(joint) ? joint.links : joint.type === "slot" ? [joint.links[1]] : [];
    return at && isOn.includes(link) ? [{ ...joint, at }] : [];
  });

/** @type {(taken: string[], name: (number: number) => string) => string} */
function freeName(taken, name) {
  let number = 0;
  while (taken.includes(name(number))) number += 1;
  return name(number);
}

/** @type {(linkage: Linkage, stem: string) => string} */
export const newLink = (linkage, stem) => freeName(linksOf(linkage), (n) => `${stem}${n + 1}`);

/** @type {(linkage: Linkage) => string} A to Z, then A1 to Z1 and so on. */
export const newJoint = ({ joints }) =>
  freeName(
    joints.map((joint) => joint.name),
    (number) => String.fromCharCode(65 + (number % 26)) + (Math.floor(number / 26) || ""),
  );

/** @type {(linkage: Linkage, joint: Joint) => Linkage} */
export const added = (linkage, joint) => ({ ...linkage, joints: [...linkage.joints, joint] });

/** @type {(linkage: Linkage, name: string, change: Partial<Joint>) => Linkage} */
export const changed = (linkage, name, change) => ({
  ...linkage,
  joints: linkage.joints.map((joint) => (joint.name === name ? { ...joint, ...change } : joint)),
});

/**
 * Put a hinge on one more link.
 * @type {(linkage: Linkage, name: string, link: string) => Linkage}
 */
export function joined(linkage, name, link) {
  const links = jointOf(linkage, name)?.links ?? [];
  if (links.includes(link)) return linkage;
  return pruned(
    changed(linkage, name, { links: link === GROUND ? [link, ...links] : [...links, link] }),
  );
}

/** @type {(linkage: Linkage, link: string, point: Point) => Point} A point in a link's own axes. */
export function ownPoint(linkage, link, [x, y]) {
  const points = pointsOf(linkage, link);
  const named = linkage.links.find(({ name }) => name === link)?.axis;
  const [first, second] = named?.map((end) => points.find(({ name }) => name === end)) ?? points;
  const [u, v] = first?.at ?? [x, y];
  const angle = second ? Math.atan2(second.at[1] - v, second.at[0] - u) : 0;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const tidy = (/** @type {number} */ value) => Number(value.toFixed(9));
  return [tidy((x - u) * cos + (y - v) * sin), tidy((y - v) * cos - (x - u) * sin)];
}

/** @type {(linkage: Linkage, link: string, own?: Point) => string} The joint there, if any. */
export function jointAt(linkage, link, own) {
  /** @type {(joint: {at: Point}) => boolean} */
  const isThere = ({ at }) =>
    distance(ownPoint(linkage, link, at), own ?? [0, 0]) <= 1e-4 * Math.hypot(...(own ?? []));
  return pointsOf(linkage, link).find(isThere)?.name ?? "";
}

/**
 * Move a joint, with any slider that shares its place. Its exact lengths are dropped, and a load
 * that acts on a joint stays on it.
 * @type {(linkage: Linkage, name: string, at: Point) => Linkage}
 */
export function moved(linkage, name, at) {
  const { at: from = at, links = [] } = jointOf(linkage, name) ?? {};
  const near = 1e-6 * Math.max(...linkage.joints.map((j) => distance(j.at ?? from, from)));
  const isCarried = (/** @type {Joint} */ joint) =>
    joint.at &&
    distance(joint.at, from) <= near &&
    joint.links.some((link) => link !== GROUND && links.includes(link));
  const names = [name, ...linkage.joints.filter(isCarried).map((joint) => joint.name)];
  const next = {
    ...linkage,
    joints: linkage.joints.map((joint) => (names.includes(joint.name) ? { ...joint, at } : joint)),
    lengths: linkage.lengths.filter(([a, b]) => !names.includes(a) && !names.includes(b)),
  };
  const loads = linkage.loads.map((load) => {
    const place = load.at && jointOf(next, jointAt(linkage, load.link, load.at))?.at;
    return place ? { ...load, at: ownPoint(next, load.link, place) } : load;
  });
  return { ...next, loads };
}

/** @type {(linkage: Linkage) => Linkage} Drop whatever names a joint or a link that is gone. */
export function pruned(linkage) {
  const isWhole = (/** @type {Joint} */ joint) =>
    joint.links.length > (isHinge(joint) ? 0 : 1) &&
    [joint.centres ?? joint.centre ?? []].flat().every((name) => jointOf(linkage, name));
  const next = { ...linkage, joints: linkage.joints.filter(isWhole) };
  const links = linksOf(next);
  const on = (/** @type {string} */ name) => jointOf(next, name)?.links ?? [];
  const exist = (/** @type {string[]} */ names = []) => names.every((name) => on(name).length);
  const springs = (/** @type {Linkage["springs"]} */ list) =>
    list?.filter(({ joint, between }) => exist(joint ? [joint] : between));
  const inputs = next.inputs.flatMap(({ links: ends, ...input }) => {
    const own = on(input.joint);
    if (own.length < 2 || ends?.some((link) => !own.includes(link))) return [];
    return [own.length > 2 ? { ...input, links: ends ?? own.slice(0, 2) } : input];
  });
  return {
    ...next,
    inputs,
    lengths: next.lengths.filter(([a, b]) => on(a).some((link) => on(b).includes(link))),
    links: next.links.filter(({ name, axis }) => links.includes(name) && exist(axis)),
    loads: next.loads.filter(({ link }) => links.includes(link)),
    springs: springs(next.springs),
    dampers: springs(next.dampers),
  };
}

/** @type {(linkage: Linkage, link: string) => Linkage} */
export const withoutLink = (linkage, link) =>
  pruned({
    ...linkage,
    joints: linkage.joints.map((j) => ({ ...j, links: j.links.filter((own) => own !== link) })),
  });

/** @type {(linkage: Linkage, name: string) => Linkage} A bar goes with either of its ends. */
export function withoutJoint(linkage, name) {
  const joints = linkage.joints.filter((joint) => joint.name !== name);
  const isStub = (/** @type {string} */ link) =>
    link !== GROUND && joints.filter((joint) => joint.links.includes(link)).length < 2;
  const stubs = jointOf(linkage, name)?.links.filter(isStub) ?? [];
  return stubs.reduce(withoutLink, pruned({ ...linkage, joints }));
}

/** @type {(linkage: Linkage, name: string) => Linkage} */
export function toggledGround(linkage, name) {
  const links = jointOf(linkage, name)?.links ?? [];
  if (!links.includes(GROUND)) return joined(linkage, name, GROUND);
  return pruned(changed(linkage, name, { links: links.filter((link) => link !== GROUND) }));
}

/** @type {(linkage: Linkage, name: string) => Linkage} */
export function toggledInput(linkage, name) {
  const others = linkage.inputs.filter((input) => input.joint !== name);
  const inputs = others.length < linkage.inputs.length ? others : [...others, { joint: name }];
  return pruned({ ...linkage, inputs });
}

/** @type {(linkage: Linkage, name: string) => Linkage} Pin a block on a fixed guide to a hinge. */
export function withSlider(linkage, name) {
  const { at, links = [] } = jointOf(linkage, name) ?? {};
  const block = newLink(linkage, "slider");
  const pinned = changed(linkage, name, { links: [...links.filter((l) => l !== GROUND), block] });
  const slider = { name: newJoint(linkage), type: "P", links: [GROUND, block], at, axis: 0 };
  return pruned(added(pinned, slider));
}

/** @type {(linkage: Linkage) => boolean} Whether every link is joined to the ground. */
export function isConnected(linkage) {
  const reached = new Set([GROUND]);
  for (const link of reached) {
    const joints = linkage.joints.filter((joint) => joint.links.includes(link));
    for (const other of joints.flatMap((joint) => joint.links)) reached.add(other);
  }
  return reached.size === linksOf(linkage).length;
}
