/** Wheels turning. The shapes and their motion come from the package's own animated page. */

import { button, div, html, prefersRest, set } from "../core/dom.js";
import { figure, say } from "../core/words.js";

/** @typedef {{origin: number[], arms: number[][], turn: number[]}} WheelMotion */

/** @type {(wheel: WheelMotion, time: number) => string} Time is counted in teeth. */
function transform({ origin: [x, y], arms, turn }, time) {
  for (const [u, v, speed] of arms) {
    const [cos, sin] = [Math.cos(speed * time), Math.sin(speed * time)];
    x += u * cos - v * sin;
    y -= u * sin + v * cos;
  }
  return `translate(${x} ${y}) rotate(${((-(turn[0] + turn[1] * time) * 180) / Math.PI) % 360})`;
}

/** @param {string} page */
export function turningTrain(page) {
  const part = (/** @type {RegExp} */ pattern) => pattern.exec(page)?.[1] ?? "";
  const source = new DOMParser().parseFromString(part(/(<svg.*<\/svg>)/s), "image/svg+xml");
  const drawing = set(document.importNode(source.documentElement, true), { class: "wheels" });
  /** @type {WheelMotion[]} */
  const motion = JSON.parse(part(/^const motion = (.*);$/m));
  const wheels = drawing.querySelectorAll(".wheel");
  for (const caption of drawing.querySelectorAll("text")) {
    const [, teeth, module] = /^(.*) teeth, module (.*)$/.exec(caption.textContent ?? "") ?? [];
    if (teeth) caption.textContent = say("{0} teeth, module {1}", teeth, figure(Number(module)));
  }
  let [isPlaying, time, before] = [!prefersRest(), 0, performance.now()];
  const label = () => say(isPlaying ? "Pause" : "Play");
  const toggle = () => {
    isPlaying = !isPlaying;
    play.textContent = label();
    requestAnimationFrame(tick);
  };
  const play = button(label(), toggle, { class: "primary play" });
  const keys = { type: "range", min: -2, max: 7, step: 0.1, value: 3 };
  const speed = html("input", { ...keys, "aria-label": say("Speed") });
  const tick = (/** @type {number} */ now) => {
    if (!isPlaying) return;
    if (!drawing.isConnected) return toggle();
    time += (2 ** Number(speed.value) * Math.min(100, Math.max(0, now - before))) / 1000;
    before = now;
    for (const [number, wheel] of motion.entries()) {
      set(wheels[number], { transform: transform(wheel, time) });
    }
    requestAnimationFrame(tick);
  };
  requestAnimationFrame(tick);
  return [drawing, div("row transport", play, say("Speed"), speed)];
}
