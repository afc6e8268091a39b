/** One structure: its sketch and fields, and the same in motion. */

import { CommandBar } from "../core/command.js";
import * as dom from "../core/dom.js";
import { button, div, fill, hint, html, labelled, select } from "../core/dom.js";
import { save } from "../core/files.js";
import { Task } from "../core/server.js";
import { amend, commit, openLinkage, state } from "../core/store.js";
import { say, title } from "../core/words.js";
import { Player } from "../linkage/player.js";
import { framed } from "./spatial.js";
import { turningTrain } from "./turning.js";

/** @typedef {{id: string, frame: number, inputs: number[][]}} Drive */

const FIELDS = ["links", "dof", "family", "tau", "contour", "assur_class", "code", "formula"];

/** @param {Drive} drive */
function driveText({ frame, inputs }) {
  const pairs = inputs.map((pair) => pair.join("–")).join(", ");
  return pairs ? say("frame {0}, input {1}", frame, pairs) : say("frame {0}", frame);
}

export function entryDialog() {
  const [reading, moving, bar, player] = [new Task(), new Task(), new CommandBar(), new Player()];
  const [heading, details, motion, choices] = [html("h2"), div("stack"), div("stack"), div("row")];
  const [entryChanged, driveChanged] = [dom.watcher(), dom.watcher()];
  const close = () => state.browse.entry && amend({ browse: { entry: "" } });
  const element = html(
    "dialog",
    { close, "aria-label": say("Structure") },
    div("row spread", heading, button(say("Close"), close)),
    reading.element,
    div("entry", details, div("stack", moving.element, motion, choices)),
    bar.element,
  );
  /** @type {any} */
  let entry = null;

  /** @param {string} id */
  async function read(id) {
    entry = null;
    moving.stop();
    for (const part of [details, motion, choices]) fill(part);
    fill(heading, id);
    bar.show();
    const found = await reading.run("entry", { id });
    if (!found) return;
    entry = found;
    const { record, svg, results } = entry;
    const download = () => save({ name: `${record.id}.svg`, text: svg });
    fill(heading, record.name && `${record.name} `, html("small", {}, record.id));
    fill(
      details,
      svg && dom.picture(svg, say("Sketch of {0}", record.id)),
      dom.facts([
        ...FIELDS.map((name) => /** @type {[string, string]} */ ([title(name), record[name]])),
        [say("In the catalogue"), results.join(", ")],
      ]),
      svg && div("row", button(say("Download SVG"), download)),
    );
    bar.show(entry.command, entry.drawing);
    driveChanged();
    if (record.kind === "gear-trains") turn(record.id);
    else if (entry.drives.length) update();
    else fill(motion, hint(say("This kind of structure has no motion of its own.")));
  }

  /** @param {string} id */
  async function turn(id) {
    const found = await moving.run("turning", { id });
    if (!found) return;
    fill(motion, turningTrain(found.page));
    bar.show(entry.command, found.command);
  }

  /** @type {(id: string, seed: number) => Promise<void>} */
  async function move(id, seed) {
    /** @type {[string, string][]} */
    const drives = entry.drives.map((/** @type {Drive} */ one) => [one.id, driveText(one)]);
    const choice = select(drives, id, (drive) => commit({ browse: { drive, seed: 0 } }));
    const chooser = drives.length > 1 && labelled(say("Drive"), choice);
    const again = button(say("Other dimensions"), () => commit({ browse: { seed: seed + 1 } }));
    fill(choices, chooser, again);
    const sized = await moving.run("dimensions", { id, seed });
    const shown = sized && (await moving.run(sized.spatial ? "animation" : "move", sized));
    if (moving.isBusy) return;
    fill(
      motion,
      shown && (shown.page ? framed(shown.page) : [player.board.element, player.controls]),
    );
    if (!shown) return;
    if (!shown.page) player.show(shown, true);
    const open = () => openLinkage(sized, "move");
    choices.append(button(say("Open in Move"), open, { class: "primary" }));
    bar.show(entry.command, sized.command);
  }

  function update() {
    const { entry: id, drive, seed } = state.browse;
    if (id && !element.open) element.showModal();
    if (entryChanged(id)) {
      if (id) read(id);
      else {
        reading.stop();
        moving.stop();
        fill(motion);
      }
    }
    if (!id) element.close();
    else if (entry?.drives.length && driveChanged(drive, seed)) {
      move(drive || entry.drives[0].id, seed);
    }
  }

  return { element, update };
}
