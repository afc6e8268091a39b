/** Files in and out. The server sees contents only, never a path. */

import { button, div, html } from "./dom.js";
import { base64 } from "./link.js";
import { Task } from "./server.js";
import { say } from "./words.js";

/** @import { Download } from "./types.js" */

const MOST_MEGABYTES = 2;

/** @type {(file: {name: string, text: string}) => void} */
export function save({ name, text }) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * A button for each format.
 * @param {string} operation
 * @param {string[]} formats
 * @param {() => object} body
 * @param {(command: string) => void} onSaved
 */
export function downloads(operation, formats, body, onSaved) {
  const task = new Task();
  const buttons = formats.map((format) =>
    button(format.toUpperCase(), async () => {
      /** @type {Download | null} */
      const file = await task.run(operation, { ...body(), format });
      if (!file) return;
      save(file);
      onSaved(file.command);
    }),
  );
  return div(
    "",
    div("row", html("span", { class: "hint" }, say("Download")), buttons),
    task.element,
  );
}

/** @type {(task: Task, operation: string, file: File) => Promise<any>} */
export async function upload(task, operation, file) {
  if (file.size > MOST_MEGABYTES * 1e6) {
    task.fail(say("The file is larger than {0} MB.", MOST_MEGABYTES));
    return null;
  }
  return task.run(operation, { content: base64(new Uint8Array(await file.arrayBuffer())) });
}

/** @type {(onFile: (file: File) => unknown) => HTMLElement} */
export function fileButton(onFile) {
  const input = html("input", { type: "file", hidden: true });
  input.addEventListener("change", () => {
    if (input.files?.length) onFile(input.files[0]);
    input.value = "";
  });
  return html(
    "span",
    {},
    button(say("Open a file…"), () => input.click()),
    input,
  );
}
