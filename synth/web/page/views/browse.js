/** Browse: the counts of a selection, and its sketches a page at a time. */

import { CommandBar } from "../core/command.js";
import * as dom from "../core/dom.js";
import { button, div, fill, hint, html, labelled, panel, select, textBox } from "../core/dom.js";
import { save } from "../core/files.js";
import { Task } from "../core/server.js";
import { commit, state } from "../core/store.js";
import { say, title } from "../core/words.js";
import { countTable } from "./counts.js";
import { entryDialog } from "./entry.js";

/** @import { About } from "../core/types.js" */
/** @typedef {{id: string, name: string | null, code: string | null, svg: string | null}} Card */

const ALWAYS = ["links", "dof", "family", "sliders"];
/** @type {Record<string, string>} What an empty box means, or else how to fill it. */
const BLANKS = { links: "4-8", dof: "1", family: "3", sliders: "0", compound: "0", classes: "5" };
/** @type {Record<string, string>} Sizes at which each kind has something to show. */
const SIZES = { trusses: "7", groups: "6", "gear-trains": "5", "assur-graphs": "6" };

/** @param {Partial<typeof state.browse>} change */
const choose = (change) => commit({ browse: { page: 0, cell: {}, ...change } });

/** @param {About} about */
function form({ kinds, db }) {
  const { kind, selectors, stored } = state.browse;
  const known = kinds[kind] ?? [];
  const names = [...new Set([...ALWAYS, ...Object.keys(selectors)])];
  const give = (/** @type {string} */ name, /** @type {string} */ value) =>
    choose({ selectors: { ...state.browse.selectors, [name]: value } });
  const boxes = names
    .filter((name) => known.includes(name))
    .map((name) => {
      const keys = { placeholder: BLANKS[name] };
      const box = textBox(selectors[name] ?? "", (value) => give(name, value), keys);
      return labelled(title(name), box);
    });
  /** @type {(list: string[]) => [string, string][]} */
  const titled = (list) => list.map((name) => [name, title(name)]);
  const others = titled(known.filter((name) => !names.includes(name)));
  const kindBox = select(titled(Object.keys(kinds)), kind, (chosen) =>
    choose({ kind: chosen, selectors: { links: SIZES[chosen] ?? "8" } }),
  );
  /** @type {[string, string][]} */
  const sources = [
    ["", say("Enumerate now")],
    ["db", say("Read the catalogue")],
  ];
  const source = select(sources, stored ? "db" : "", (value) => choose({ stored: Boolean(value) }));
  const more = select([["", say("Choose…")], ...others], "", (name) => give(name, ""));
  return [
    labelled(say("Kind"), kindBox),
    db && labelled(say("Source"), source),
    div("fields", boxes),
    labelled(say("One more condition"), more),
    hint(say("A number may be a list or a range, as in 4,8 or 4-10.")),
  ];
}

/** @param {Card} card */
const cardOf = ({ id, name, code, svg }) =>
  html(
    "button",
    { class: "card", click: () => commit({ browse: { entry: id, drive: "", seed: 0 } }) },
    svg && dom.picture(svg, ""),
    html("strong", {}, name ?? code ?? ""),
    html("small", {}, id),
  );

/** @param {About} about */
export function browseView(about) {
  const [counting, listing, bar, entry] = [new Task(), new Task(), new CommandBar(), entryDialog()];
  const [fields, counts, cards, pager] = [div("stack"), div("stack"), div("cards"), div("row")];
  const [formChanged, countChanged, pageChanged] = [dom.watcher(), dom.watcher(), dom.watcher()];
  const commands = { count: "", list: "" };
  /** @type {any} */
  let counted = null;

  function showCounts() {
    const table = counted && countTable(counted, state.browse.cell, (cell) => choose({ cell }));
    fill(
      counts,
      table,
      counted &&
        div(
          "row",
          button(say("Download CSV"), () => save(counted.csv)),
        ),
    );
  }

  /** @param {object} selection */
  async function count(selection) {
    counted = null;
    commands.count = "";
    const found = await counting.run("counts", selection, ({ command }) => {
      commands.count = command;
      bar.show(commands.count, commands.list);
    });
    if (found) counted = found;
    showCounts();
  }

  /** @param {object} selection */
  async function list(selection) {
    const { page } = state.browse;
    cards.inert = true;
    const found = await listing.run("sketches", { ...selection, page });
    if (listing.isBusy) return;
    cards.inert = false;
    fill(
      cards,
      found?.cards.map(cardOf),
      found?.cards.length === 0 && hint(say("There are none.")),
    );
    const turn = (/** @type {number} */ by) => commit({ browse: { page: page + by } });
    fill(
      pager,
      found?.cards.length > 0 && `${found.first + 1}–${found.first + found.cards.length}`,
      button(say("Previous"), () => turn(-1), { disabled: page === 0 }),
      button(say("Next"), () => turn(1), { disabled: !found?.more }),
    );
    commands.list = found?.command ?? "";
    bar.show(commands.count, commands.list);
  }

  function update() {
    const { kind, selectors, stored, cell, page } = state.browse;
    const given = Object.fromEntries(Object.entries(selectors).filter(([, value]) => value));
    if (formChanged(kind, selectors, stored)) dom.refill(fields, form(about));
    if (countChanged(kind, given, stored)) count({ kind, selectors: given, stored });
    if (pageChanged(kind, given, stored, cell, page)) {
      list({ kind, selectors: { ...given, ...cell }, stored });
      showCounts();
    }
    entry.update();
  }

  const heading = div("row spread", html("h2", {}, say("Click a sketch to see it move")), pager);
  const element = div(
    "view",
    div(
      "columns side-first",
      div(
        "side",
        panel(say("What to look for"), fields),
        panel(say("How many there are"), counting.element, counts),
      ),
      panel("", heading, listing.element, cards),
    ),
    bar.element,
    entry.element,
  );
  return { element, update };
}
