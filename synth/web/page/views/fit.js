/** Fit: sketch a curve, and watch linkages that trace it arrive and improve. */

import { Board, boxOf } from "../core/board.js";
import { CommandBar } from "../core/command.js";
import * as dom from "../core/dom.js";
import { button, div, fill, html, labelled, numberBox, panel, select, svg } from "../core/dom.js";
import { fileButton, save, upload } from "../core/files.js";
import { Task } from "../core/server.js";
import { amend, commit, openLinkage, state } from "../core/store.js";
import { degrees, figure, say, title } from "../core/words.js";
import { sketch } from "../linkage/sketch.js";
import { CURVES, sampled, smoothed } from "./curves.js";

/** @import { Fitted, Point } from "../core/types.js" */

const MOST_CARDS = 6;
const searching = new Task();

/** @param {Partial<typeof state.fit>} change The designs of another target mean nothing. */
function retarget(change) {
  searching.stop();
  commit({ fit: { ...change, designs: [], command: "" } });
}

/** The target as a line, which comes back to its start if it is closed. */
function outline() {
  const { task, points } = state.fit;
  return task === "curve" ? [...points, ...points.slice(0, 1)] : points;
}

async function search() {
  const { designs: _, command: __, ...job } = state.fit;
  commit({ fit: { designs: [] } });
  /** @param {Partial<typeof state.fit>} fit An undo may have brought another target back. */
  const keep = (fit) => (state.fit.points === job.points ? amend({ fit }) : searching.stop());
  const found = await searching.run("fit", job, ({ command, design }) => {
    const others = state.fit.designs.filter(({ id }) => id !== design?.id);
    keep(design ? { designs: [design, ...others].slice(0, MOST_CARDS) } : { command });
  });
  if (found) keep({ designs: found.designs });
}

function form() {
  const { task, links, seconds, transmission } = state.fit;
  /** @type {[string, string][]} */
  const tasks = [
    ["curve", say("A closed curve")],
    ["open", say("An open stretch")],
    ["points", say("Points, in order")],
  ];
  /** @type {[string, string][]} */
  const sizes = ["4", "6", "4-6", "4-8"].map((size) => [size, size.replace("-", "–")]);
  const kind = select(tasks, task, (value) => retarget({ task: value }));
  const size = select(sizes, links, (value) => commit({ fit: { links: value } }));
  const time = numberBox(seconds, (value) => commit({ fit: { seconds: value } }));
  const angle = numberBox(transmission, (value) => commit({ fit: { transmission: value } }));
  return [
    labelled(say("Follow"), kind),
    labelled(title("links"), size),
    labelled(say("Seconds"), time),
    labelled(say("Least transmission, °"), angle),
  ];
}

/** @param {Fitted} design */
function cardOf({ id, links, error, transmission, linkage, path }) {
  const joints = linkage.joints.flatMap(({ at }) => (at ? [at] : []));
  const [low, high] = boxOf([...joints, ...path], 0.09);
  const scale = Math.min(160 / (high[0] - low[0]), 130 / (high[1] - low[1]));
  /** @type {(point: Point) => Point} */
  const pixel = ([x, y]) => [
    (x - (low[0] + high[0]) / 2) * scale,
    ((low[1] + high[1]) / 2 - y) * scale,
  ];
  return html(
    "button",
    { class: "card", "data-key": id, click: () => openLinkage({ linkage }, "move", outline()) },
    svg(
      "svg",
      { viewBox: "-80 -65 160 130" },
      svg("polyline", { class: "target", points: outline().map(pixel).join(" ") }),
      svg("polyline", { class: "traced", points: path.map(pixel).join(" ") }),
      sketch(linkage, pixel, { isSmall: true }),
    ),
    html("strong", {}, say("Error {0}", figure(error, 3))),
    html("small", {}, say("{0} links, transmission {1}", links, degrees(transmission))),
  );
}

export function fitView() {
  const whole = () => (state.fit.points.length > 1 ? boxOf(state.fit.points, 0.25) : undefined);
  const label = say("Target curve. Arrow keys move the crosshair, Enter adds a point.");
  const [board, bar] = [new Board(label, whole, true), new CommandBar()];
  const [target, traced] = [
    svg("polyline", { class: "target" }),
    svg("polyline", { class: "traced" }),
  ];
  const [fields, cards, dots] = [div("fields"), div("cards narrow"), svg("g")];
  const [formChanged, cardsChanged] = [dom.watcher(), dom.watcher()];
  const start = button(say("Find linkages"), () => setTimeout(search), { class: "primary" });

  function update() {
    const { points, designs, command, ...options } = state.fit;
    if (formChanged(options)) dom.refill(fields, form());
    dom.set(target, { points: options.task === "points" ? "" : outline().join(" ") });
    dom.set(traced, { points: designs[0]?.path.join(" ") });
    const marked = options.task === "points" || points.length < 30 ? points : [];
    fill(
      dots,
      marked.map((point) => svg("circle", { class: "dot", r: 5, transform: board.at(point) })),
    );
    if (cardsChanged(designs)) fill(cards, designs.map(cardOf));
    [start.disabled, results.hidden] = [points.length < 3, !designs.length];
    bar.show(command);
  }

  /** @param {Point} point */
  const add = (point) => retarget({ points: [...state.fit.points, board.snap(point)] });

  /** @param {PointerEvent} event */
  function pointerdown(event) {
    if (event.button !== 0) return board.pan(event);
    const stroke = [board.pointOf(event)];
    const extend = (/** @type {Point} */ point) => {
      stroke.push(point);
      dom.set(target, { points: stroke.join(" ") });
    };
    const task = state.fit.task === "points" ? "open" : state.fit.task;
    board.drag(event, extend, (hasMoved) =>
      hasMoved && stroke.length > 4 ? retarget({ points: smoothed(stroke), task }) : add(stroke[0]),
    );
  }

  /** @type {(points: Point[], task: string) => void} */
  function take(points, task) {
    retarget({ points, task });
    board.frame(boxOf(points, 0.25));
  }

  /** @param {File} file */
  async function drop(file) {
    const found = await upload(searching, "target", file);
    if (found) take(found.points, state.fit.task);
  }

  board.world.append(target, traced);
  board.overlay.append(dots);
  Object.assign(board, { onView: update, onPress: add });
  dom.set(board.sheet, { pointerdown });
  dom.set(board.element, { "data-tool": "pen" });
  const csv = () => `x,y\n${state.fit.points.join("\n")}\n`;
  const tools = div(
    "row",
    CURVES.map(([name, curve]) => button(say(name), () => take(sampled(curve), "curve"))),
    fileButton(drop),
    button(say("Clear"), () => retarget({ points: [] })),
    button(say("Download CSV"), () => save({ name: "target.csv", text: csv() })),
  );
  const help = html(
    "p",
    { class: "help" },
    say("Draw a curve in one stroke, or click its points."),
  );
  const results = panel(say("Click a design to open it"), cards);
  const element = div(
    "view",
    div(
      "columns",
      html("section", { class: "panel stage" }, tools, help, board.element),
      div("side", panel(say("What to look for"), fields, start, searching.element), results),
    ),
    bar.element,
  );
  const box = whole();
  if (box) board.frame(box);
  return { element, update, drop };
}
