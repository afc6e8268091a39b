/** Making elements. Text only ever becomes a text node, never markup. */

/**
 * @typedef {Node | string | number | false | null | undefined} Child
 * @typedef {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} Keys
 */

/**
 * Set attributes. A function is a listener, and false or undefined removes the attribute.
 * @template {Element} T
 * @param {T} element
 * @param {Keys} keys
 */
export function set(element, keys) {
  for (const [key, value] of Object.entries(keys)) {
    if (typeof value === "function") element.addEventListener(key, value);
    else if (value === false || value === undefined) element.removeAttribute(key);
    else element.setAttribute(key, value === true ? "" : String(value));
  }
  return element;
}

/**
 * Replace an element's children.
 * @template {Element} T
 * @param {T} element
 * @param {...(Child | Child[])} children
 */
export function fill(element, ...children) {
  const focus = document.activeElement;
  const key = element.contains(focus) && focus?.getAttribute("data-key");
  const kept = children.flat().filter((child) => child || child === 0);
  element.replaceChildren(...kept.map((child) => (child instanceof Node ? child : String(child))));
  // The keyboard keeps its place if a new child has the same key.
  const heir = key && element.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (heir instanceof HTMLElement) heir.focus({ preventScroll: true });
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Keys} keys
 * @param {...(Child | Child[])} children
 */
export function html(tag, keys = {}, ...children) {
  return fill(set(document.createElement(tag), keys), ...children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Keys} keys
 * @param {...(Child | Child[])} children
 */
export function svg(tag, keys = {}, ...children) {
  return fill(set(document.createElementNS("http://www.w3.org/2000/svg", tag), keys), ...children);
}

/** @type {(name: string, ...children: (Child | Child[])[]) => HTMLDivElement} */
export const div = (name, ...children) => html("div", { class: name }, ...children);

/** @type {(title: string, ...children: (Child | Child[])[]) => HTMLElement} */
export const panel = (title, ...children) =>
  html("section", { class: "panel" }, title && html("h2", {}, title), ...children);

/** @type {(text: string) => HTMLElement} */
export const hint = (text) => html("p", { class: "hint" }, text);

/** @type {(text: string, click: () => unknown, keys?: Keys) => HTMLButtonElement} */
export const button = (text, click, keys = {}) =>
  html("button", { type: "button", "data-key": text, click, ...keys }, text);

/** @type {(text: string, control: Element) => HTMLElement} */
export const labelled = (text, control) =>
  html(
    "label",
    { class: "field" },
    html("span", {}, text),
    set(control, { "data-key": control.getAttribute("data-key") ?? text, "aria-label": text }),
  );

/**
 * @param {[string, string][]} options Each value with its text.
 * @param {string} value
 * @param {(value: string) => unknown} change
 */
export function select(options, value, change) {
  const items = options.map(([key, text]) => html("option", { value: key }, text));
  /** @type {HTMLSelectElement} */
  const element = html("select", { change: () => change(element.value) }, items);
  element.value = value;
  return element;
}

/**
 * A box of text, which reports when it is left or Enter is pressed.
 * @param {string | number} value
 * @param {(value: string) => unknown} change
 * @param {Keys} keys
 */
export function textBox(value, change, keys = {}) {
  // By the next task the focus has moved on, so a form that is built anew can keep it.
  const report = () => setTimeout(change, 0, element.value.trim());
  /** @type {HTMLInputElement} */
  const element = html("input", { value, autocomplete: "off", change: report, ...keys });
  return element;
}

/** @type {(value: number, change: (value: number) => unknown, keys?: Keys) => HTMLInputElement} */
export function numberBox(value, change, keys = {}) {
  const report = (/** @type {string} */ text) => {
    const number = Number(text.replace(",", ".").replace("−", "-") || "none");
    set(element, { "aria-invalid": !Number.isFinite(number) && "true" });
    if (Number.isFinite(number)) change(number);
  };
  const element = textBox(Number(value.toPrecision(6)), report, { inputmode: "decimal", ...keys });
  return element;
}

/** @type {(rows: ([string, Child] | false)[]) => HTMLElement} Rows with no value are left out. */
export const facts = (rows) =>
  html(
    "dl",
    {},
    rows.flatMap((row) =>
      row && (row[1] || row[1] === 0) ? [html("dt", {}, row[0]), html("dd", {}, row[1])] : [],
    ),
  );

/** @type {(text: string, alt: string) => HTMLImageElement} SVG text as an image, which is inert. */
export const picture = (text, alt) =>
  html("img", { src: `data:image/svg+xml,${encodeURIComponent(text)}`, alt });

/** Returns a test of whether the given values differ from those of the last call. */
export function watcher() {
  let last = "";
  return (/** @type {unknown[]} */ ...values) => {
    const before = last;
    last = JSON.stringify(values);
    return last !== before;
  };
}

/** Whether the user has asked the system for less animation. */
export const prefersRest = () => matchMedia("(prefers-reduced-motion: reduce)").matches;
