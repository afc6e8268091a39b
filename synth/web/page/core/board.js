/** A sheet of squared paper that pans and zooms, with a crosshair for the keyboard. */

import { button, div, html, set, svg } from "./dom.js";
import { figure, say } from "./words.js";

/** @import { Box, Point } from "./types.js" */

/** @type {Record<string, Point | undefined>} */
export const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

/** @type {(a: Point, b: Point) => number} */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** @type {(points: Point[], margin: number) => Box} The margin is a share of the larger side. */
export function boxOf(points, margin) {
  const [xs, ys] = [points.map((point) => point[0]), points.map((point) => point[1])];
  const [left, right] = [Math.min(...xs), Math.max(...xs)];
  const [bottom, top] = [Math.min(...ys), Math.max(...ys)];
  const room = margin * (Math.max(right - left, top - bottom) || 100);
  return [
    [left - room, bottom - room],
    [right + room, top + room],
  ];
}

/** @param {number} size The least of 1, 2, 5, 10, 20… that is no smaller is returned. */
export function roundStep(size) {
  const decade = 10 ** Math.floor(Math.log10(size));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= size) ?? 10);
}

// A pointermove waits for the next frame, which is time that the server could be working in.
const MOVES = /** @type {"pointermove"} */ (
  "onpointerrawupdate" in window ? "pointerrawupdate" : "pointermove"
);
let isDragging = false;

/**
 * Returns a function that asks for `action` to run when changes and drags have ceased.
 * @param {() => unknown} action
 */
export function whenAtRest(action) {
  let timer = 0;
  const ask = () => {
    clearTimeout(timer);
    timer = setTimeout(() => (isDragging ? ask() : action()), 250);
  };
  return ask;
}

export class Board {
  /** In the units of the drawing, with y upwards. */
  world = svg("g", { class: "world" });
  /** In pixels. */
  overlay = svg("g");
  /** @type {Point} */
  cursor = [0, 0];
  scale = 1;
  /** Called when pixels have moved against the drawing. */
  onView = () => {};
  /** @type {(point: Point) => void} Called for Enter or Space on the sheet. */
  onPress = () => {};
  onCursor = () => {};
  #grid = svg("path", { class: "grid" });
  #crosshair = svg("path", { class: "crosshair", d: "M-14 0H-4M4 0H14M0 -14V-4M0 4V14" });
  #legend = html("span", { class: "legend" });
  /** @type {Point} */
  #size = [600, 400];
  /** @type {Box} */
  #box = boxOf([[40, 20]], 0.9);

  /**
   * @param {string} label
   * @param {() => Box | undefined} whole What the button "Show all" frames.
   * @param {boolean} hasCursor
   */
  constructor(label, whole, hasCursor = false) {
    const layers = [this.#grid, this.world, this.overlay, hasCursor && this.#crosshair];
    const keys = { tabindex: hasCursor && 0, role: "application", "aria-label": label };
    this.sheet = svg("svg", keys, layers);
    const controls = div(
      "zoom",
      button("+", () => this.zoom(1.25), { "aria-label": say("Zoom in") }),
      button("−", () => this.zoom(0.8), { "aria-label": say("Zoom out") }),
      button(say("Show all"), () => this.frame(whole() ?? this.#box)),
    );
    this.element = div("board", this.sheet, controls, this.#legend);
    set(this.sheet, {
      wheel: (/** @type {WheelEvent} */ event) => {
        event.preventDefault();
        this.zoom(event.deltaY > 0 ? 0.9 : 1.1, this.pointOf(event));
      },
      keydown: (/** @type {KeyboardEvent} */ event) => this.#key(event),
    });
    new ResizeObserver(([{ contentRect }]) => {
      if (!contentRect.width || !contentRect.height) return;
      this.#size = [contentRect.width, contentRect.height];
      this.frame(this.#box);
    }).observe(this.element);
  }

  /** The side of a square of the paper. */
  get step() {
    return roundStep(18 / this.scale);
  }

  /** @param {Box} box */
  frame(box) {
    const [[left, bottom], [right, top]] = box;
    const scale = Math.min(this.#size[0] / (right - left), this.#size[1] / (top - bottom));
    if (!(scale > 1e-12 && scale < 1e12)) return;
    this.#box = box;
    this.scale = scale;
    const [x, y] = this.pixel([0, 0]);
    set(this.world, { transform: `matrix(${scale} 0 0 ${-scale} ${x} ${y})` });
    const side = this.step * scale;
    let lines = "";
    for (let at = x % side; at < this.#size[0]; at += side) lines += `M${at} 0v${this.#size[1]}`;
    for (let at = y % side; at < this.#size[1]; at += side) lines += `M0 ${at}h${this.#size[0]}`;
    set(this.#grid, { d: lines });
    this.#legend.textContent = say("One square is {0}", figure(this.step));
    this.moveCursor(this.cursor);
    this.onView();
  }

  /** @returns {Point} */
  get #centre() {
    const [low, high] = this.#box;
    return [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2];
  }

  /** @param {(corner: Point) => Point} change */
  #reframe(change) {
    this.frame([change(this.#box[0]), change(this.#box[1])]);
  }

  /** @type {(factor: number, about?: Point) => void} */
  zoom(factor, [u, v] = this.#centre) {
    this.#reframe(([x, y]) => [u + (x - u) / factor, v + (y - v) / factor]);
  }

  /** @type {(point: Point) => Point} */
  pixel([x, y]) {
    const [u, v] = this.#centre;
    return [this.#size[0] / 2 + (x - u) * this.scale, this.#size[1] / 2 - (y - v) * this.scale];
  }

  /** @type {(point: Point) => string} A transform that puts a mark of the overlay on a point. */
  at(point) {
    return `translate(${this.pixel(point).join(" ")})`;
  }

  /** @type {(event: MouseEvent) => Point} */
  pointOf({ clientX, clientY }) {
    const { left, top } = this.sheet.getBoundingClientRect();
    const [x, y] = this.pixel([0, 0]);
    return [(clientX - left - x) / this.scale, (y + top - clientY) / this.scale];
  }

  /** @type {(point: Point, step?: number) => Point} */
  snap([x, y], step = this.step / 2) {
    const near = (/** @type {number} */ value) =>
      Number((Math.round(value / step) * step).toPrecision(12));
    return [near(x), near(y)];
  }

  /** @param {Point} point */
  moveCursor(point) {
    this.cursor = point;
    set(this.#crosshair, { transform: this.at(point) });
  }

  /**
   * Follow a pointer until it is lifted. A tremor of the hand is no drag.
   * @param {PointerEvent} down
   * @param {(point: Point) => void} onMove
   * @param {(hasMoved: boolean) => void} [onEnd]
   */
  drag(down, onMove, onEnd) {
    const listening = new AbortController();
    const { signal } = listening;
    let hasMoved = false;
    const move = (/** @type {PointerEvent} */ event) => {
      hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > 3;
      if (hasMoved && event.pointerId === down.pointerId) onMove(this.pointOf(event));
    };
    const end = () => {
      listening.abort();
      isDragging = false;
      onEnd?.(hasMoved);
    };
    this.sheet.setPointerCapture(down.pointerId);
    isDragging = true;
    this.sheet.addEventListener(MOVES, move, { signal });
    addEventListener("pointerup", end, { signal });
    addEventListener("pointercancel", end, { signal });
  }

  /** @param {PointerEvent} down */
  pan(down) {
    const [u, v] = this.pointOf(down);
    this.drag(down, ([x, y]) => this.#reframe((corner) => [corner[0] + u - x, corner[1] + v - y]));
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (event.target !== this.sheet) return;
    const arrow = ARROWS[event.key];
    if (arrow) {
      const step = this.step * (event.shiftKey ? 5 : 0.5);
      const [x, y] = this.cursor;
      this.moveCursor(this.snap([x + arrow[0] * step, y + arrow[1] * step]));
      if (this.pixel(this.cursor).some((at, axis) => at < 0 || at > this.#size[axis])) {
        const [u, v] = [this.cursor[0] - this.#centre[0], this.cursor[1] - this.#centre[1]];
        this.#reframe((corner) => [corner[0] + u, corner[1] + v]);
      }
      this.onCursor();
    } else if (event.key === "Enter" || event.key === " ") this.onPress(this.cursor);
    else return;
    event.preventDefault();
  }
}
