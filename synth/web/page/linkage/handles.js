/** The joints as things to take hold of, by pointer or by keyboard. */

import { ARROWS } from "../core/board.js";
import { fill, set, svg, watcher } from "../core/dom.js";
import { say } from "../core/words.js";

/** @import { Board } from "../core/board.js" */
/** @import { Point } from "../core/types.js" */

export class Handles {
  element = svg("g");
  /** @type {(name: string, by: Point) => void} Called for an arrow key. */
  onNudge = () => {};
  /** @type {(name: string) => void} */
  onFocus = () => {};
  #hasChanged = watcher();

  /** @param {Board} board */
  constructor(board) {
    this.board = board;
  }

  /** @type {(event: Event) => string | undefined} The joint that an event happened on. */
  nameOf({ target }) {
    return (target instanceof Element && target.closest("g")?.dataset.joint) || undefined;
  }

  /** @type {(places: [string, Point][], chosen?: string) => void} */
  show(places, chosen) {
    if (this.#hasChanged(places.map(([name]) => name))) {
      fill(
        this.element,
        places.map(([name]) => this.#handle(name)),
      );
    }
    const taken = new Set();
    places.forEach(([name, point], number) => {
      const handle = this.element.children[number];
      const spot = String(this.board.pixel(point).map((at) => Math.round(at / 4)));
      set(handle, { transform: this.board.at(point), "data-chosen": name === chosen });
      set(handle.children[1], { y: taken.has(spot) ? 28 : -13 });
      taken.add(spot);
    });
  }

  /** @param {string} name */
  #handle(name) {
    const keydown = (/** @type {KeyboardEvent} */ event) => {
      const arrow = ARROWS[event.key];
      if (!arrow) return;
      event.preventDefault();
      const step = this.board.step / (event.shiftKey ? 1 : 10);
      this.onNudge(name, [arrow[0] * step, arrow[1] * step]);
    };
    const keys = { class: "handle", tabindex: 0, role: "button", "data-joint": name };
    return svg(
      "g",
      { ...keys, "aria-label": say("Joint {0}", name), keydown, keyup: () => this.onFocus(name) },
      svg("circle", { r: 14 }),
      svg("text", { x: 13 }, name),
    );
  }
}
