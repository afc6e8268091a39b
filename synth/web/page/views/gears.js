/** Gears: the lightest trains for a ratio and a torque, and one of them turning. */

import { CommandBar } from "../core/command.js";
import * as dom from "../core/dom.js";
import { button, div, fill, hint, html, labelled, numberBox, panel, select } from "../core/dom.js";
import { downloads } from "../core/files.js";
import { Task } from "../core/server.js";
import { amend, commit, state } from "../core/store.js";
import { figure, say } from "../core/words.js";
import { turningTrain } from "./turning.js";

/** @import { Train } from "../core/types.js" */
/** @import { Phrase } from "../core/words.js" */

const searching = new Task();

async function search() {
  const { ratio, torque, tolerance, links, stages } = state.gears;
  commit({ gears: { designs: [], train: "" } });
  const duty = { ratio, torque, tolerance, links, stages };
  const found = await searching.run("gears", duty, ({ command }) => amend({ gears: { command } }));
  if (found) amend({ gears: { designs: found.designs, train: found.designs[0]?.train ?? "" } });
}

function form() {
  /** @type {(key: "ratio" | "torque" | "tolerance" | "stages", text: Phrase) => HTMLElement} */
  const field = (key, text) =>
    labelled(
      say(text),
      numberBox(state.gears[key], (value) => commit({ gears: { [key]: value } })),
    );
  /** @type {[string, string][]} */
  const depths = [
    ["3-4", say("Simple stages (seconds)")],
    ["3-5", say("Stages of up to 5 links")],
    ["3-6", say("Stages of up to 6 links (slowest)")],
  ];
  const depth = select(depths, state.gears.links, (links) => commit({ gears: { links } }));
  return [
    div(
      "fields",
      field("ratio", "Ratio"),
      field("torque", "Output torque, N·m"),
      field("tolerance", "Error allowed, %"),
      field("stages", "Most stages"),
    ),
    labelled(say("Search among"), depth),
  ];
}

/** @type {(designs: Train[], chosen: string) => HTMLElement} */
function comparison(designs, chosen) {
  /** @type {Phrase[]} */
  const headings = ["Design", "Mass, kg", "Ratio", "Efficiency, %", "Diameter, mm", "Stages"];
  const heaviest = Math.max(...designs.map((design) => design.mass));
  const rows = designs.map((design, number) => {
    const { mass, ratio, efficiency, diameter, stages, train } = design;
    const keys = { "aria-pressed": String(train === chosen), title: design.id };
    const cells = [
      [button(String(number + 1), () => {}, keys)],
      [html("meter", { value: mass, max: heaviest }), ` ${figure(mass, 3)}`],
      [figure(ratio), !design.within_tolerance && ` (${say("out of tolerance")})`],
      ...[figure(100 * efficiency, 3), figure(diameter, 3), stages].map((text) => [text]),
    ];
    return html(
      "tr",
      { click: () => commit({ gears: { train } }), "data-chosen": train === chosen },
      cells.map((cell) => html("td", {}, cell)),
    );
  });
  const head = headings.map((text) => html("th", {}, say(text)));
  return div("scroll", html("table", { class: "designs" }, html("tr", {}, head), rows));
}

export function gearsView() {
  const [drawing, bar] = [new Task(), new CommandBar()];
  const [fields, table, wheels] = [div("stack"), div(""), div("stack")];
  const [formChanged, tableChanged, trainChanged] = [dom.watcher(), dom.watcher(), dom.watcher()];
  let animation = "";

  /** @param {string} train */
  async function turn(train) {
    drawing.stop();
    const found = train ? await drawing.run("turning", { train }) : null;
    if (drawing.isBusy) return;
    fill(wheels, found && turningTrain(found.page));
    animation = found?.command ?? "";
    bar.show(state.gears.command, animation);
  }

  function update() {
    const { designs, train, command, ...duty } = state.gears;
    if (formChanged(duty)) dom.refill(fields, form());
    if (tableChanged(designs, train)) {
      const empty = hint(say("Give a ratio and a torque, and press “Find designs”."));
      fill(table, designs.length ? comparison(designs, train) : empty);
    }
    [shown.hidden, saving.hidden] = [!train, !train];
    if (trainChanged(train)) turn(train);
    bar.show(command, animation);
  }

  const files = downloads(
    "export-train",
    ["toml", "svg", "dxf", "csv"],
    () => ({ train: state.gears.train, designs: state.gears.designs }),
    (command) => bar.show(state.gears.command, command),
  );
  const saving = panel(say("File"), files);
  const shown = panel("", drawing.element, wheels);
  // A box that was being typed in reports first.
  const start = button(say("Find designs"), () => setTimeout(search), { class: "primary" });
  const element = div(
    "view",
    div(
      "columns side-first",
      div("side", panel(say("What the gearbox must do"), fields, start, searching.element), saving),
      div("stack", shown, panel(say("Designs, lightest first"), table)),
    ),
    bar.element,
  );
  return { element, update };
}
