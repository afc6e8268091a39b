/** Draw: joints and links on squared paper, and what they make. */

import { Board, boxOf } from "../core/board.js";
import { CommandBar } from "../core/command.js";
import { button, div, fill, html, panel, refill, set, svg, watcher } from "../core/dom.js";
import { downloads } from "../core/files.js";
import { Task } from "../core/server.js";
import { amend, gesture, openLinkage, START, state } from "../core/store.js";
import { say } from "../core/words.js";
import * as edits from "../linkage/edits.js";
import { Handles } from "../linkage/handles.js";
import { openers } from "../linkage/opening.js";
import { jointNear, linkNear, sketch } from "../linkage/sketch.js";
import { findingsOf, verdict } from "./findings.js";
import { edit, jointForm, nameField } from "./inspector.js";
import { TOOLS } from "./tools.js";

/** @import { Point } from "../core/types.js" */
/** @import { Findings } from "./findings.js" */
/** @import { Outcome, Tool } from "./tools.js" */

const REACH = 16; // pixels within which a click hits
const [SELECT, BAR] = TOOLS;

function whole() {
  const points = state.linkage.joints.flatMap(({ at }) => (at ? [at] : []));
  return boxOf(points.length ? points : [[40, 20]], points.length > 1 ? 0.25 : 0.9);
}

export function drawView() {
  const board = new Board(
    say("Drawing. Arrow keys move the crosshair, Enter clicks."),
    whole,
    true,
  );
  const [handles, task, bar] = [new Handles(board), new Task(), new CommandBar()];
  const [shapes, band] = [svg("g"), svg("path", { class: "band" })];
  const [toolbar, help] = [div("tools"), html("p", { class: "help" })];
  const [findings, inspector, naming] = [div("stack"), div("stack"), div("")];
  const [isOther, structureChanged, formChanged] = [watcher(), watcher(), watcher()];
  const toMove = button(say("Set it in motion"), () =>
    amend({ view: "move", move: { spatial: "" } }),
  );
  let [tool, chosen] = [BAR, ""];
  /** @type {Outcome} What the tool remembers from its last click. */
  let pending = {};
  /** @type {Findings | null} */
  let found = null;

  function draw() {
    const { linkage } = state;
    const look = { rigid: found?.rigid_part ?? [], chosen: pending.held };
    fill(
      shapes,
      sketch(linkage, (point) => board.pixel(point), look),
    );
    handles.show(
      linkage.joints.flatMap(({ name, at }) => (at ? [[name, at]] : [])),
      chosen,
    );
    stretch();
    if (formChanged(chosen, linkage.joints, linkage.inputs, linkage.name)) {
      refill(inspector, jointForm(chosen));
      refill(naming, nameField());
    }
  }

  function stretch() {
    const from =
      tool === BAR && (pending.start ?? edits.jointOf(state.linkage, pending.held ?? "")?.at);
    set(band, { d: from ? `M${board.pixel(from)}L${board.pixel(board.cursor)}` : "" });
  }

  /** @param {Tool} next */
  function take(next) {
    [tool, pending] = [next, {}];
    const buttons = TOOLS.map((one) => {
      const keys = { "aria-pressed": String(one === tool), "aria-keyshortcuts": one.key };
      const element = button(say(one.name), () => take(one), { ...keys, title: one.key });
      element.prepend(svg("svg", { viewBox: "0 0 24 24" }, svg("path", { d: one.icon })));
      return element;
    });
    fill(toolbar, buttons);
    fill(help, say(tool.help));
    set(board.element, { "data-tool": tool.key });
    draw();
  }

  /** @param {Point} point */
  function press(point) {
    const { linkage } = state;
    const joint = jointNear(linkage, point, REACH / board.scale);
    const link = linkNear(linkage, point, REACH / 2 / board.scale);
    const { held = "", start } = pending;
    pending = tool.use({ linkage, at: board.snap(point), joint, link, held, start });
    chosen = joint?.name ?? "";
    if (pending.linkage && pending.linkage.joints.length > linkage.joints.length) {
      chosen = pending.linkage.joints.at(-1)?.name ?? "";
    }
    if (pending.linkage) edit(pending.linkage);
    else draw();
  }

  /** @param {PointerEvent} event */
  function pointerdown(event) {
    const point = board.pointOf(event);
    const joint = jointNear(state.linkage, point, REACH / board.scale);
    if (event.button !== 0) return board.pan(event);
    board.moveCursor(board.snap(point));
    press(point);
    if (tool === BAR) {
      // A bar can also be drawn in one stroke.
      const isBegun = pending.held || pending.start;
      const end = (/** @type {boolean} */ hasMoved) => {
        if (!hasMoved || !isBegun) return;
        press(board.cursor);
        take(BAR);
      };
      board.drag(event, () => {}, end);
    } else if (tool === SELECT && joint) {
      const [apply, { linkage }] = [gesture(), state];
      board.drag(event, (to) =>
        apply({ linkage: edits.moved(linkage, joint.name, board.snap(to)), move: { mode: 0 } }),
      );
    } else if (tool === SELECT) board.pan(event);
  }

  /** @param {Findings | null} result */
  function showFindings(result) {
    found = result;
    fill(findings, found && findingsOf(found, state.linkage.inputs.length));
    set(toMove, { class: found?.groups ? "primary" : undefined, disabled: !found });
    bar.show(found?.command);
    draw();
  }

  function update() {
    const { linkage } = state;
    if (isOther(state.opened)) {
      board.frame(whole());
      take(linkage.joints.length ? SELECT : BAR);
    }
    draw();
    const shape = linkage.joints.map(({ name, links, type }) => [name, links, type]);
    if (!structureChanged(shape, linkage.inputs)) return;
    const hasLinks = edits.linksOf(linkage).length > 1;
    if (hasLinks && edits.isConnected(linkage)) {
      task.run("findings", { linkage }).then((result) => task.isBusy || showFindings(result));
      return;
    }
    task.stop();
    showFindings(null);
    const advice = hasLinks
      ? say("Some links are not joined to the ground yet.")
      : say("Click four points to draw three bars, then ground the last. Or drop a file here.");
    fill(findings, verdict(advice));
  }

  /** @param {KeyboardEvent} event */
  function key({ code }) {
    const next = code === "Escape" ? tool : TOOLS.find((one) => `Key${one.key}` === code);
    if (next) take(next);
    else if ((code === "Delete" || code === "Backspace") && edits.jointOf(state.linkage, chosen)) {
      edit(edits.withoutJoint(state.linkage, chosen));
      board.sheet.focus();
    }
  }

  board.overlay.append(shapes, band, handles.element);
  Object.assign(board, { onView: draw, onPress: press, onCursor: stretch });
  const pointermove = (/** @type {PointerEvent} */ event) => {
    board.moveCursor(board.pointOf(event));
    stretch();
  };
  set(board.sheet, { pointerdown, pointermove });
  handles.onFocus = (name) => {
    chosen = name;
    board.moveCursor(edits.jointOf(state.linkage, name)?.at ?? board.cursor);
    draw();
  };
  handles.onNudge = (name, [u, v]) => {
    const [x, y] = edits.jointOf(state.linkage, name)?.at ?? [0, 0];
    edit(edits.moved(state.linkage, name, board.snap([x + u, y + v], board.step / 1e6)));
  };
  handles.element.addEventListener("keydown", (event) => {
    if (event.key === "Enter") press(board.cursor);
  });
  const clear = button(say("New drawing"), () => openLinkage(START, "draw"));
  const files = downloads(
    "export-linkage",
    ["toml", "svg", "dxf"],
    () => ({ linkage: state.linkage }),
    (command) => bar.show(found?.command, command),
  );
  const element = div(
    "view",
    div(
      "columns",
      html("section", { class: "panel stage" }, toolbar, help, board.element),
      div(
        "side",
        panel(say("What you have drawn"), task.element, findings, toMove),
        panel(say("Joint"), inspector),
        panel(say("File"), naming, div("row", openers(), clear), files),
      ),
    ),
    bar.element,
  );
  return { element, update, key };
}
