/** The commands that would give the same result in a terminal. */

import { button, div, fill, html, watcher } from "./dom.js";
import { say } from "./words.js";

/** @type {(text: string, get: () => string | Promise<string>) => HTMLButtonElement} */
export function copyButton(text, get) {
  const element = button(text, async () => {
    await navigator.clipboard.writeText(await get());
    element.textContent = say("Copied");
    setTimeout(() => fill(element, text), 1500);
  });
  return element;
}

export class CommandBar {
  element = html("footer", { class: "commands" });
  #hasChanged = watcher();

  /** @param {...(string | undefined)} commands */
  show(...commands) {
    const lines = [...new Set(commands)].filter(Boolean);
    if (!this.#hasChanged(lines)) return;
    fill(
      this.element,
      lines.length > 0 && html("span", {}, say("The same in a terminal")),
      div(
        "lines",
        lines.map((line) => html("code", {}, line)),
      ),
      lines.length > 0 && copyButton(say("Copy"), () => lines.join("\n")),
    );
  }
}
