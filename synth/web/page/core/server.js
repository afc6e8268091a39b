/** Asking the server for work, and showing how it goes. */

import { button, div, fill, html, set } from "./dom.js";
import { say } from "./words.js";

/** Keep the token of the address that was printed, and take it out of the address bar. */
export function keepToken() {
  const token = new URLSearchParams(location.search).get("token");
  if (!token) return;
  localStorage.setItem("token", token);
  history.replaceState(null, "", `/${location.hash}`);
}

/** @type {(method: string, path: string, body?: object) => Promise<any[]>} */
async function lines(method, path, body) {
  const headers = { "X-Token": localStorage.getItem("token") ?? "" };
  try {
    const answer = await fetch(`/api/${path}`, { method, headers, body: JSON.stringify(body) });
    if (answer.status === 401) {
      return [{ error: say("Open the address that “synth workbench” printed in the terminal.") }];
    }
    const text = await answer.text();
    return text.split("\n").flatMap((line) => (line ? [JSON.parse(line)] : []));
  } catch {
    return [{ error: say("The workbench does not answer. Start it again: synth workbench") }];
  }
}

/** One piece of work at a time. Its element shows progress, a Stop button, errors and notes. */
export class Task {
  element = html("div", { class: "task", role: "status" });
  isBusy = false;
  showsNotes = false;
  #runs = 0;
  /** @type {(() => void) | null} */
  #waiting = null;

  /**
   * Start an operation in place of the last one.
   * @param {string} operation
   * @param {object} body
   * @param {(event: any) => void} [onEvent]
   * @returns {Promise<any>} The result, or null after an error or a stop.
   */
  async run(operation, body, onEvent) {
    const run = ++this.#runs;
    const bar = html("progress", { "aria-label": say("Working…") });
    this.#setBusy(true);
    let news = await lines("POST", operation, body);
    for (;;) {
      const last = news.at(-1);
      if (run !== this.#runs) {
        if (last.job) await lines("DELETE", `jobs/${last.job}`);
        return null;
      }
      for (const { event, progress } of news) {
        if (event) onEvent?.(event);
        if (progress) set(bar, { value: progress[1] ? progress[0] / progress[1] : undefined });
      }
      if (!last.job) return this.#finish(last);
      if (!this.element.contains(bar)) {
        const stop = button(say("Stop"), () => this.stop());
        fill(this.element, div("busy", say("Working…"), bar, stop));
      }
      news = await lines("GET", `jobs/${last.job}`);
    }
  }

  /**
   * Like `run`, for a drag: work in progress may finish, and only the latest request waits.
   * @param {string} operation
   * @param {object} body
   * @param {(result: any) => void} onResult It gets null after an error.
   */
  async follow(operation, body, onResult) {
    if (this.isBusy) {
      this.#waiting = () => this.follow(operation, body, onResult);
      return;
    }
    const result = await this.run(operation, body);
    const next = this.#waiting;
    this.#waiting = null;
    next?.();
    onResult(result);
  }

  stop() {
    this.#runs += 1;
    this.#waiting = null;
    this.#setBusy(false);
    fill(this.element);
  }

  /** @param {string} message */
  fail(message) {
    const text = message.charAt(0).toUpperCase() + message.slice(1);
    fill(this.element, html("p", { class: "error", role: "alert" }, text));
  }

  /** @param {boolean} isBusy */
  #setBusy(isBusy) {
    this.isBusy = isBusy;
    set(this.element, { "aria-busy": String(isBusy) });
  }

  /** @param {{error?: string, result?: unknown, notes?: string[]}} last */
  #finish({ error, result = null, notes = [] }) {
    this.#setBusy(false);
    const items = notes.map((text) => html("p", { class: "note" }, text));
    const summary = html("summary", {}, `${say("Notes")} (${notes.length})`);
    if (error) this.fail(error);
    else
      fill(
        this.element,
        items.length > 0 && html("details", { open: this.showsNotes }, summary, items),
      );
    return result;
  }
}
