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
    else {
      // Setting the same value again would cost a repaint.
      const text = value === true ? "" : String(value);
      if (element.getAttribute(key) !== text) element.setAttribute(key, text);
    }
  }
  return element;
}

/** @type {(element: Element, text: string) => void} The same text again would cost a layout. */
export function write(element, text) {
  const node = element.firstChild;
  if (!(node instanceof Text)) element.textContent = text;
  else if (node.data !== text) node.data = text;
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

/** @typedef {HTMLInputElement | HTMLSelectElement} Control */

/** @type {WeakMap<Control, (value: string, control: Control) => unknown>} */
const reporters = new WeakMap();

/**
 * @type {<T extends Control>(control: T, report: (value: string, control: Control) => unknown)
 *   => T}
 */
function reporting(control, report) {
  reporters.set(control, report);
  // By the next task the focus has moved on, so a form that is built anew can keep it.
  const later = (/** @type {string} */ text) => reporters.get(control)?.(text, control);
  const change = () => setTimeout(later, 0, control.value);
  return set(control, { change });
}

/**
 * @type {(options: [string, string][], value: string, change: (value: string) => unknown) =>
 *   HTMLSelectElement}
 */
export function select(options, value, change) {
  const element = html(
    "select",
    {},
    options.map(([key, text]) => html("option", { value: key }, text)),
  );
  element.value = value;
  return reporting(element, (chosen) => change(chosen));
}

/** @type {(value: string, change: (value: string) => unknown, keys?: Keys) => HTMLInputElement} */
export const textBox = (value, change, keys = {}) =>
  reporting(html("input", { value, autocomplete: "off", ...keys }), (text) => change(text.trim()));

/** @type {(value: number, change: (value: number) => unknown) => HTMLInputElement} */
export function numberBox(value, change) {
  const keys = { value: Number(value.toPrecision(6)), autocomplete: "off", inputmode: "decimal" };
  return reporting(html("input", keys), (text, control) => {
    const number = Number(text.replace(",", ".").replace("−", "-").trim() || "none");
    set(control, { "aria-invalid": !Number.isFinite(number) && "true" });
    if (Number.isFinite(number)) change(number);
  });
}

/**
 * Like `fill`, for a form. If only its values differ, the old controls take them and stay, so that
 * what is being typed and a list that is open are not lost.
 * @type {(form: Element, ...children: (Child | Child[])[]) => void}
 */
export function refill(form, ...children) {
  const fresh = div("", ...children);
  /** @type {(root: Element) => Control[]} */
  const controls = (root) => [
    ...root.querySelectorAll("input"),
    ...root.querySelectorAll("select"),
  ];
  if (fresh.textContent !== form.textContent) {
    fill(form, ...fresh.childNodes);
    return;
  }
  const olds = controls(form);
  for (const [number, control] of controls(fresh).entries()) {
    const [old, value] = [olds[number], control.getAttribute("value")];
    reporters.set(old, reporters.get(control) ?? (() => {}));
    if (value !== null && value === old.getAttribute("value")) continue;
    set(old, { value: value ?? undefined, "aria-invalid": false }).value = control.value;
  }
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
