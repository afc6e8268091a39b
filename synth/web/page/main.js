/** The frame of the page: its tabs, undo, link and language, and the keys that work anywhere. */

import { whenAtRest } from "./core/board.js";
import { copyButton } from "./core/command.js";
import { button, div, fill, html, set, watcher } from "./core/dom.js";
import { linkTo, stateOf } from "./core/link.js";
import { keepToken, Task } from "./core/server.js";
import * as store from "./core/store.js";
import { language, say, setLanguage } from "./core/words.js";
import { openFile, opening } from "./linkage/opening.js";
import { browseView } from "./views/browse.js";
import { drawView } from "./views/draw.js";
import { fitView } from "./views/fit.js";
import { gearsView } from "./views/gears.js";
import { moveView } from "./views/move.js";

/** @import { About } from "./core/types.js" */
/** @import { Phrase } from "./core/words.js" */
/**
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {() => void} update Called after every change of the state, while the view is shown.
 * @property {(event: KeyboardEvent) => void} [key]
 * @property {(file: File) => void} [drop]
 */

/** @type {Map<string, [Phrase, (about: About) => View]>} */
const VIEWS = new Map([
  ["browse", ["Browse", browseView]],
  ["draw", ["Draw", drawView]],
  ["move", ["Move", moveView]],
  ["fit", ["Fit", fitView]],
  ["gears", ["Gears", gearsView]],
]);

/** @type {Map<string, View>} */
const built = new Map();
const [header, main] = [html("header"), html("main")];
const keepLink = whenAtRest(async () => {
  const link = await linkTo(store.state);
  history.replaceState({ view: store.state.view }, "", link);
});

function showHeader() {
  const tabs = [...VIEWS].map(([view, [name]], number) =>
    button(say(name), () => store.amend({ view }), {
      "aria-current": view === store.state.view && "page",
      title: String(number + 1),
    }),
  );
  const other = language() === "ru" ? "en" : "ru";
  const translate = () => {
    setLanguage(other);
    built.clear();
    store.amend({});
  };
  fill(
    header,
    html("h1", {}, "mechsynth"),
    html("nav", {}, tabs),
    div(
      "row",
      button(say("Undo"), store.undo, { disabled: !store.canUndo(), title: "Ctrl+Z" }),
      button(say("Redo"), store.redo, { disabled: !store.canRedo(), title: "Ctrl+Shift+Z" }),
      copyButton(say("Copy link"), () => linkTo(store.state)),
      button(other === "ru" ? "Русский" : "English", translate, { "data-key": "language" }),
    ),
  );
  document.documentElement.lang = language();
}

/** @type {(about: About, headerChanged: (...values: unknown[]) => boolean) => void} */
function show(about, headerChanged) {
  const name = store.state.view;
  const [phrase, make] = VIEWS.get(name) ?? ["Browse", browseView];
  const view = built.get(name) ?? make(about);
  built.set(name, view);
  if (headerChanged(name, language(), store.canUndo(), store.canRedo())) showHeader();
  if (!view.element.isConnected) {
    document.querySelector("dialog")?.close();
    if (!main.firstChild) history.replaceState({ view: name }, "");
    else if (history.state && history.state.view !== name) history.pushState({ view: name }, "");
    fill(main, view.element);
    document.title = `${say(phrase)} · mechsynth`;
  }
  view.update();
  keepLink();
}

/** @param {(state: store.State) => void} apply */
async function followLink(apply) {
  const before = store.state;
  if (!location.hash) return;
  try {
    const state = await stateOf(location.hash.slice(1));
    built.clear();
    apply(state);
  } catch {
    built.clear();
    store.amend(before);
    opening.fail(say("This link is damaged."));
  }
}

/** @param {KeyboardEvent} event */
function keydown(event) {
  const { target, code } = event;
  if (target instanceof Element && target.matches("input:not([type=range])")) return;
  if (event.ctrlKey || event.metaKey) {
    if (code !== "KeyZ" && code !== "KeyY") return;
    event.preventDefault();
    (code === "KeyY" || event.shiftKey ? store.redo : store.undo)();
  } else if (!event.altKey && !(target instanceof HTMLSelectElement)) {
    const view = [...VIEWS.keys()][Number(event.key) - 1];
    if (view) store.amend({ view });
    else built.get(store.state.view)?.key?.(event);
  }
}

/** @param {DragEvent} event */
function drop(event) {
  event.preventDefault();
  const file = event.dataTransfer?.files[0];
  if (file) (built.get(store.state.view)?.drop ?? openFile)(file);
}

async function start() {
  keepToken();
  const asking = new Task();
  const messages = set(div("messages", asking.element, opening.element), {
    click: () => opening.isBusy || opening.stop(),
  });
  fill(document.body, header, messages, main);
  const about = await asking.run("about", {});
  if (!about) return;
  const headerChanged = watcher();
  store.subscribe(() => show(about, headerChanged));
  await followLink(store.amend);
  store.amend({});
  addEventListener("keydown", keydown);
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", drop);
  // Back and Forward change the tab and keep the work. Only a link that is new replaces it.
  addEventListener("popstate", ({ state }) =>
    state ? store.amend({ view: state.view }) : followLink(store.commit),
  );
}

start();
