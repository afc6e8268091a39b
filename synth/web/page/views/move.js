/** Move: drag a joint, and the paths, diagrams and forces follow. */

import { whenAtRest } from "../core/board.js";
import { CommandBar } from "../core/command.js";
import * as dom from "../core/dom.js";
import { button, div, fill, html, labelled, panel, select, set, svg } from "../core/dom.js";
import { downloads } from "../core/files.js";
import { Task } from "../core/server.js";
import { amend, commit, gesture, state } from "../core/store.js";
import { degrees, figure, say } from "../core/words.js";
import { chart } from "../linkage/chart.js";
import { canDrive, jointAt, jointOf, moved, pruned } from "../linkage/edits.js";
import { Handles } from "../linkage/handles.js";
import { loadForms } from "../linkage/loads.js";
import { EXAMPLES, openExample, openers } from "../linkage/opening.js";
import { Player } from "../linkage/player.js";
import { spatialPanel } from "./spatial.js";

/** @import { Input, Point, Scene } from "../core/types.js" */

/** @param {Input[]} drives */
function inputFields(drives) {
  const choices = state.linkage.joints
    .filter(canDrive)
    .flatMap(({ name, links: [first, ...others] }) =>
      others.map((other) => ({ joint: name, links: [first, other] })),
    );
  const text = (/** @type {Input} */ { joint, links }) =>
    `${joint} (${(links ?? jointOf(state.linkage, joint)?.links ?? []).join(" – ")})`;
  return drives.map((drive, number) => {
    const change = (/** @type {string} */ value) => {
      const chosen = { ...choices.find((one) => text(one) === value), speed: drive.speed };
      const inputs = drives.map((old, at) => (at === number ? { joint: "", ...chosen } : old));
      commit({ linkage: pruned({ ...state.linkage, inputs }), move: { mode: 0 } });
    };
    const texts = [...new Set([...choices, drive].map(text))];
    const box = select(
      texts.map((one) => [one, one]),
      text(drive),
      change,
    );
    return labelled(say("Input") + (drives.length > 1 ? ` ${number + 1}` : ""), box);
  });
}

/** @param {number} modes */
function modeField(modes) {
  /** @type {[string, string][]} */
  const options = Array.from({ length: Math.max(modes, state.move.mode) }, (_, at) =>
    at ? [String(at + 1), say("{0} of {1}", at + 1, modes)] : ["0", say("As drawn")],
  );
  const change = (/** @type {string} */ mode) => commit({ move: { mode: Number(mode) } });
  return labelled(say("Assembly mode"), select(options, String(state.move.mode), change));
}

/** @param {any} cycle */
const figuresOf = (cycle) =>
  dom.facts([
    [say("The input turns fully"), say(cycle.full_turn ? "yes" : "no")],
    [say("Output"), cycle.output],
    [say("Swing"), degrees(cycle.swing)],
    [say("Stroke"), figure(cycle.stroke)],
    [say("Time ratio"), figure(cycle.time_ratio, 3)],
    [say("Worst pressure angle"), degrees(cycle.pressure_angle)],
  ]);

export function moveView() {
  const [moving, measuring, bar, player] = [new Task(), new Task(), new CommandBar(), new Player()];
  const { board } = player;
  const space = spatialPanel(bar);
  const handles = new Handles(board);
  const target = svg("polyline", { class: "target" });
  const [choices, subjects, diagrams] = [div("row"), div(""), div("charts")];
  const [figures, loads, name] = [div(""), div("stack"), html("h2")];
  const [motionChanged, linkageChanged, isOther] = [dom.watcher(), dom.watcher(), dom.watcher()];
  const [choicesChanged, subjectsChanged, loadsChanged] = [
    dom.watcher(),
    dom.watcher(),
    dom.watcher(),
  ];
  /** @type {ReturnType<typeof chart>[]} */
  let charts = [];
  const chartsChanged = dom.watcher();
  /** @type {((input: number) => void)[]} Each puts the cursor of a chart on an input. */
  let markers = [];
  let modes = 1;
  /** While a joint is dragged, a draft of the scene is enough. */
  let draft = false;
  const measureSoon = whenAtRest(measure);
  /** The linkage that the player shows, which lags behind the state. */
  let shown = state.linkage;
  const exact = () => (shown === state.linkage ? player.redrawn(shown) : state.linkage);
  const body = () => ({ linkage: state.linkage, mode: state.move.mode || null });

  function showChoices() {
    const { inputs, joints } = state.linkage;
    const drives = inputs.length ? inputs : (player.scene?.drives ?? []);
    if (
      choicesChanged(
        drives,
        joints.map((joint) => joint.links),
        modes,
        state.move.mode,
      )
    ) {
      dom.refill(choices, inputFields(drives), modeField(modes));
    }
  }

  /** @type {(scene: Scene | null, opened: number) => void} */
  function showScene(scene, opened) {
    set(board.element, { "data-stale": !scene });
    if (!scene) return;
    const unit = state.linkage.length_unit ?? "";
    const names = scene.diagrams.map(({ curves }) => curves.map(([column]) => column));
    if (chartsChanged(names, unit)) {
      charts = scene.diagrams.map((diagram) => chart(diagram, unit));
      fill(
        diagrams,
        charts.map((one) => one.element),
      );
    }
    markers = charts.map((one, number) => one.plot(scene.diagrams[number], scene.along));
    if (subjectsChanged(scene.subjects, scene.subject)) {
      const change = (/** @type {string} */ subject) => amend({ move: { subject } });
      const box = select(
        scene.subjects.map((one) => [one, one]),
        scene.subject,
        change,
      );
      fill(subjects, labelled(say("Joint or link"), box));
    }
    player.show(
      scene,
      isOther(
        opened,
        scene.marks.map((mark) => mark.name),
      ),
    );
    showChoices();
    bar.show(scene.command);
  }

  function showLoads() {
    const linkage = exact();
    const rows = linkage.loads.map((load) => ({
      ...load,
      at: jointAt(linkage, load.link, load.at),
    }));
    const shape = linkage.joints.map((joint) => [joint.name, joint.links]);
    if (loadsChanged(rows, shape)) dom.refill(loads, loadForms(exact));
  }

  async function measure() {
    const found = await measuring.run("figures", body());
    if (!found) return;
    modes = found.modes;
    fill(figures, found.cycle && figuresOf(found.cycle));
    showChoices();
  }

  /** @type {(joint: string) => (by: Point) => void} Take hold of a joint in the pose shown. */
  function grasp(joint) {
    player.seek(player.scene?.redrawable ? player.row : null);
    const linkage = exact();
    const [apply, [x, y]] = [gesture(), jointOf(linkage, joint)?.at ?? [0, 0]];
    return ([u, v]) => {
      const at = board.snap([x + u, y + v], board.step / 1000);
      apply({ linkage: moved(linkage, joint, at), move: { mode: 0 } });
    };
  }

  /** @param {PointerEvent} event */
  function pointerdown(event) {
    const joint = handles.nameOf(event);
    if (!joint) return board.pan(event);
    const [shift, [x, y]] = [grasp(joint), board.pointOf(event)];
    const follow = (/** @type {Point} */ [u, v]) => {
      draft = true;
      shift([u - x, v - y]);
    };
    board.drag(event, follow, (hasMoved) => {
      draft = false;
      amend(hasMoved ? {} : { move: { subject: joint } });
    });
  }

  function update() {
    const { linkage, move, opened } = state;
    welcome.hidden = Boolean(move.spatial || linkage.joints.length);
    columns.hidden = Boolean(move.spatial || !linkage.joints.length);
    space.update();
    if (columns.hidden) {
      motionChanged();
      if (!move.spatial) bar.show();
      return;
    }
    const heading = linkage.name || say("Linkage");
    if (name.textContent !== heading) fill(name, heading);
    set(target, { points: move.target.join(" ") });
    showChoices();
    if (motionChanged(body(), move.subject, opened, draft)) {
      moving.follow("move", { ...body(), subject: move.subject, draft }, (scene) => {
        if (scene) shown = linkage;
        showScene(scene, opened);
        if (!moving.isBusy) showLoads();
      });
    }
    if (linkageChanged(body())) measureSoon();
  }

  board.world.prepend(target);
  board.overlay.append(handles.element);
  board.element.append(moving.element);
  set(board.sheet, { pointerdown });
  handles.onNudge = (joint, by) => grasp(joint)(by);
  player.onFrame = () => {
    const { scene, row } = player;
    handles.show(player.places(), scene?.subject);
    for (const mark of scene ? markers : []) mark(scene?.inputs[row ?? scene.drawnRow] ?? 0);
  };
  const files = downloads("export-linkage", ["toml", "svg", "dxf", "csv"], body, (command) =>
    bar.show(player.scene?.command, command),
  );
  const examples = EXAMPLES.map(([key, phrase]) => button(say(phrase), () => openExample(key)));
  const welcome = html(
    "section",
    { class: "panel welcome" },
    html("h2", {}, say("Choose a linkage to set in motion")),
    div("row", examples),
    dom.hint(say("Or draw your own, pick one in Browse, or drop a file here.")),
  );
  const help = html("p", { class: "help" }, say("Drag a joint, and everything follows."));
  const columns = div(
    "columns",
    html(
      "section",
      { class: "panel stage" },
      div("row spread", div("", name, help), choices),
      board.element,
      player.controls,
    ),
    div(
      "side",
      html("section", { class: "panel wide" }, subjects, diagrams),
      panel(say("Loads"), loads),
      panel(say("The cycle"), measuring.element, figures),
      panel(say("File"), div("row", openers()), files),
    ),
  );
  return { element: div("view", welcome, space.element, columns, bar.element), update };
}
