/** English and Russian. The English text is the key, so the type checker finds a missing one. */

import { RUSSIAN } from "./russian.js";

/** @typedef {keyof typeof RUSSIAN} Phrase */

let chosen = localStorage.getItem("language") ?? navigator.language;

export const language = () => (chosen.startsWith("ru") ? "ru" : "en");

/** @param {string} code */
export function setLanguage(code) {
  chosen = code;
  localStorage.setItem("language", code);
}

/**
 * @param {Phrase} phrase
 * @param {...(string | number)} values They take the places of {0}, {1} and so on.
 */
export function say(phrase, ...values) {
  const text = language() === "ru" ? RUSSIAN[phrase] : phrase;
  return text.replace(/\{(\d)\}/g, (_, place) => String(values[place]));
}

/** @type {Map<string, Intl.NumberFormat>} */
const formats = new Map();

/** @type {(value: number | null | undefined, digits?: number) => string} */
export function figure(value, digits = 4) {
  if (typeof value !== "number") return "";
  const size = Math.abs(value);
  const notation = size >= 1e7 || (size > 0 && size < 1e-4) ? "scientific" : "standard";
  const key = `${language()} ${digits} ${notation}`;
  const format =
    formats.get(key) ??
    new Intl.NumberFormat(language(), { maximumSignificantDigits: digits, notation });
  formats.set(key, format);
  return format.format(value + 0).replace(/-/g, "−");
}

/** @type {(value: number | null | undefined) => string} */
export const degrees = (value) => (typeof value === "number" ? `${figure(value, 3)}°` : "");

/** @type {(value: number) => string} Assur classes are written in Roman numerals. */
export const roman = (value) =>
  "X".repeat(value / 10) + ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"][value % 10];

/** @type {Record<string, Phrase>} The kinds, fields and diagrams that the server names. */
const TITLES = {
  chains: "Kinematic chains",
  mechanisms: "Mechanisms",
  drives: "Mechanisms with inputs",
  trusses: "Baranov trusses",
  groups: "Assur groups",
  schemes: "Structural schemes",
  "gear-trains": "Gear trains",
  "generalised-chains": "Generalised chains",
  "assur-graphs": "Assur graphs",
  name: "Name",
  links: "Links",
  moving: "Moving links",
  dof: "Degrees of freedom",
  family: "Family",
  classes: "Pair classes",
  sliders: "Sliders",
  compound: "Compound hinges",
  tau: "Type τ",
  contour: "Contour class",
  alpha: "Closed contours α",
  outputs: "Outer pairs",
  assur_class: "Assur class",
  assortment: "Link assortment",
  planar: "Planar graph",
  fractionated: "Fractionated",
  symmetry: "Symmetries",
  contains: "Contains",
  without: "Does not contain",
  code: "Code",
  formula: "Formula",
  position: "Position",
  velocity: "Velocity",
  acceleration: "Acceleration",
  force: "Force in the joint",
  drive: "Driving torque or force",
};

/** @param {string} name */
export const title = (name) => (Object.hasOwn(TITLES, name) ? say(TITLES[name]) : name);
