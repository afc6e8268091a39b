/** A linkage in motion on a board, with the controls of a film. */

import { Board } from "../core/board.js";
import { button, div, fill, html, prefersRest, set, svg, write } from "../core/dom.js";
import { figure, say } from "../core/words.js";
import { isGuide, isHinge } from "./edits.js";

/** @import { Linkage, Point, Pose, Scene } from "../core/types.js" */

const SECONDS = 4; // of one cycle
const DEGREES = 180 / Math.PI;

/** @type {(pose: Pose, point: Point) => Point} */
function placed([x, y, angle], [u, v]) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [x + u * cos - v * sin, y + u * sin + v * cos];
}

export class Player {
  /** @type {Scene | undefined} */
  scene;
  /** @type {number | null} Null is the drawn pose, which may lie between two rows. */
  row = null;
  board = new Board(say("The linkage in motion"), () => this.#box);
  onFrame = () => {};
  #pieces = svg("g", { class: "pieces" });
  /** @type {Scene["box"]} That of the last scene that had one. */
  #box = undefined;
  #isPlaying = false;
  #phase = 0;
  #request = 0;
  #play = button(say("Play"), () => this.play(!this.#isPlaying), { class: "primary play" });
  #slider = html("input", { type: "range", min: 0, "aria-label": say("Position of the input") });
  #value = html("output", { "aria-live": "off" });
  controls = div("row transport", this.#play, this.#slider, this.#value);

  constructor() {
    this.board.world.append(this.#pieces);
    this.board.onView = () => this.onFrame();
    this.#slider.addEventListener("input", () => this.seek(Number(this.#slider.value)));
  }

  /** @type {(scene: Scene | undefined, isNew: boolean) => void} A new one is framed and started. */
  show(scene, isNew) {
    this.scene = scene;
    this.#box = scene && (scene.box ?? this.#box);
    const lines = scene?.pieces.map((piece) =>
      svg("polyline", {
        points: piece.points.join(" "),
        stroke: piece.colour,
        "stroke-width": 1.25 * piece.width,
        "stroke-dasharray": piece.dashed && "6 5",
        fill: piece.fill,
        "fill-opacity": piece.opacity,
      }),
    );
    fill(this.#pieces, lines);
    if (!scene) return;
    set(this.#slider, { max: scene.inputs.length - 1 });
    if (!this.#isPlaying || isNew) this.row = null;
    if (isNew) {
      if (this.#box) this.board.frame(this.#box);
      this.play(!prefersRest());
    }
    this.#draw();
  }

  /** @param {boolean} isOn */
  play(isOn) {
    cancelAnimationFrame(this.#request);
    const last = () => (this.scene?.inputs.length ?? 1) - 1;
    this.#isPlaying = isOn && last() > 0;
    this.#play.textContent = say(this.#isPlaying ? "Pause" : "Play");
    this.#phase = (this.row ?? this.scene?.drawnRow ?? 0) / last();
    let before = performance.now();
    const tick = (/** @type {number} */ now) => {
      if (!this.board.element.isConnected) return this.play(false);
      // A motion that does not come back to its start is played there and back.
      const passed = Math.min(100, Math.max(0, now - before)) / 1000 / SECONDS;
      this.#phase = (this.#phase + passed) % (this.scene?.loops ? 1 : 2);
      before = now;
      this.row = Math.round(last() * Math.min(this.#phase, 2 - this.#phase));
      this.#draw();
      this.#request = requestAnimationFrame(tick);
    };
    if (this.#isPlaying) this.#request = requestAnimationFrame(tick);
  }

  /** @param {number | null} row */
  seek(row) {
    this.play(false);
    this.row = row;
    this.#draw();
  }

  /** @returns {Pose[]} */
  get #poses() {
    return this.scene?.poses?.[this.row ?? -1] ?? this.scene?.drawn ?? [];
  }

  /** @returns {[string, Point][]} Where each joint is now. */
  places() {
    const poses = this.#poses;
    return this.scene?.marks.map(({ name, link, at }) => [name, placed(poses[link], at)]) ?? [];
  }

  /** @type {(linkage: Linkage) => Linkage} The linkage, drawn anew in the pose that is shown. */
  redrawn(linkage) {
    if (linkage.joints.some((joint) => joint.type === "H")) return linkage;
    const poses = this.#poses;
    const tidy = (/** @type {number} */ value) => Number(value.toPrecision(8));
    const joints = linkage.joints.map((joint) => {
      const mark = this.scene?.marks.find(({ name }) => name === joint.name);
      if (!mark || !(isHinge(joint) || isGuide(joint))) return joint;
      const [x, y] = placed(poses[mark.link], mark.at);
      /** @type {Point | undefined} */
      const at = mark.link ? [tidy(x), tidy(y)] : joint.at;
      const [guide, angle] = mark.guide ?? [0, 0];
      return { ...joint, at, ...(guide && { axis: tidy((angle + poses[guide][2]) * DEGREES) }) };
    });
    return { ...linkage, joints };
  }

  #draw() {
    if (!this.scene) return;
    const moves = this.#poses.map(
      ([x, y, angle, stretch]) =>
        `translate(${x} ${y}) rotate(${angle * DEGREES}) scale(${stretch} 1)`,
    );
    this.scene.pieces.forEach((piece, number) => {
      if (piece.link) set(this.#pieces.children[number], { transform: moves[piece.link] });
    });
    const row = this.row ?? this.scene.drawnRow;
    if (this.#slider.value !== String(row)) this.#slider.value = String(row);
    write(this.#value, figure(this.scene.inputs[row]) + (this.scene.turning ? "°" : ""));
    this.onFrame();
  }
}
