/** A linkage in space. It is not edited here, but plays on the package's own animated page. */

import { div, fill, hint, html, watcher } from "../core/dom.js";
import { downloads } from "../core/files.js";
import { Task } from "../core/server.js";
import { state } from "../core/store.js";
import { say } from "../core/words.js";
import { openers } from "../linkage/opening.js";

/** @import { CommandBar } from "../core/command.js" */

/** @param {string} page */
export function framed(page) {
  const keys = { src: "frame.html", sandbox: "allow-scripts", title: say("The linkage in motion") };
  // A sandbox has no origin to name. The frame ignores all but its first message.
  const load = () => frame.contentWindow?.postMessage(page, "*");
  /** @type {HTMLIFrameElement} */
  const frame = html("iframe", { ...keys, load });
  return frame;
}

/** @param {CommandBar} bar */
export function spatialPanel(bar) {
  const [task, stage, hasChanged] = [new Task(), div("stack grow"), watcher()];
  const body = () => ({ spatial: state.move.spatial });
  const files = downloads("export-linkage", ["toml", "svg", "csv"], body, (line) => bar.show(line));
  const remark = hint(say("A spatial linkage is shown here, and edited in its file."));
  const top = div("row spread", remark, div("row", openers(), files));
  const element = html("section", { class: "panel spatial" }, top, task.element, stage);

  async function update() {
    element.hidden = !state.move.spatial;
    if (!hasChanged(body())) return;
    task.stop();
    fill(stage);
    const found = state.move.spatial && (await task.run("animation", body()));
    if (!found) return;
    fill(stage, framed(found.page));
    bar.show(found.command);
  }

  return { element, update };
}
