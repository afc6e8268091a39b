"use strict";
// Users' text reaches the page only as text nodes. The drawings are markup, escaped when they were written.

const $ = (id) => document.getElementById(id);
const { entries, parents, meanings } = JSON.parse($("data").textContent);
const sections = [...document.querySelectorAll("main section")];
const selects = [...document.querySelectorAll("#filters select")];
const tools = $("tools");
const dialog = $("detail");
const byCard = new Map();
const MOST_RELATED = 60;
let shown = entries;
let current = entries[0];

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const analyses = (entry) => [...new Set(entry.results.map((result) => result.analysis))];

// Cards

function paint(entry) {
  const view = tools.elements.view.value;
  if (entry.view === view) return;
  entry.view = view;
  entry.card.firstChild.innerHTML = entry.views[view] ?? Object.values(entry.views)[0];
}

// Only drawings near the screen are in the document, so its size does not grow with the atlas.
const near = new Set();
const watcher = new IntersectionObserver(
  (changes) => {
    for (const { target, isIntersecting } of changes) {
      const entry = byCard.get(target);
      if (isIntersecting) {
        near.add(entry);
        paint(entry);
      } else if (near.delete(entry)) {
        entry.view = null;
        target.firstChild.replaceChildren();
      }
    }
  },
  { rootMargin: "900px" },
);

entries.forEach((entry, place) => {
  const { id, code, name, roles, formula } = entry.fields;
  entry.number = place + 1;
  entry.card = make(
    "button",
    { className: "card", tabIndex: -1, onclick: () => open(entry) },
    make("span", { className: "picture", ariaHidden: "true" }),
    make("span", {}, make("b", {}, entry.number), " ", entry.label, name ? ` · ${name}` : ""),
    make("span", { className: "id" }, id),
    entry.results.length ? make("span", { className: "attached" }, entry.animations.length ? "▶ " : "", analyses(entry).join(", ")) : "",
  );
  const texts = [id, code, name, roles, formula, entry.names, ...parents.map((name) => entry.fields[name])];
  entry.words = [...texts, ...analyses(entry)].join(" ").toLowerCase();
  byCard.set(entry.card, entry);
  sections[entry.section].lastElementChild.append(entry.card);
  watcher.observe(entry.card);
});

// One card at a time is a tab stop; the arrows reach the others.
function select(entry) {
  current.card.tabIndex = -1;
  current = entry;
  current.card.tabIndex = 0;
}

// Search and filters

function condition(word) {
  const number = word.match(/^#?(\d+)$/);
  if (number) return (entry) => entry.number === Number(number[1]);
  const [, key, value] = word.match(/^([^=]+)=(.*)$/) ?? [];
  const name = key?.replace("τ", "tau").replaceAll("-", "_");
  if (Object.hasOwn(meanings, name)) return (entry) => entry.fields[name]?.toLowerCase() === value;
  if (name) {
    const has = ({ analysis, values }) => values.some(([own, text]) => [own, `${analysis}.${own}`].includes(name) && text.toLowerCase() === value);
    return (entry) => entry.results.some(has) || entry.words.includes(word);
  }
  // An id may well contain "v3", so a part of a code is looked for in the code alone.
  if (/^(s\d+|[vk]\d+(\/\d+)?|p\d+(-\d+)*)$/.test(word)) {
    const found = (part) => part === word || part.startsWith(word + "/");
    return (entry) => `${entry.fields.code} ${entry.fields.paper_code ?? ""} ${entry.names}`.toLowerCase().split(" ").some(found);
  }
  return (entry) => entry.words.includes(word);
}

function filter() {
  const conditions = $("search").value.toLowerCase().split(/\s+/).filter(Boolean).map(condition);
  for (const { name, value } of selects) if (value) conditions.push((entry) => entry.fields[name] === value);
  const counts = sections.map(() => [0, 0]);
  shown = entries.filter((entry) => {
    const fits = conditions.every((holds) => holds(entry));
    if (entry.card.hidden === fits) entry.card.hidden = !fits;
    counts[entry.section][0] += fits;
    counts[entry.section][1] += 1;
    return fits;
  });
  const share = (some, all) => (some < all ? `${some.toLocaleString("en")} of ` : "") + all.toLocaleString("en");
  sections.forEach((section, place) => {
    section.hidden = !counts[place][0];
    section.querySelector(".count").textContent = `(${share(...counts[place])})`;
  });
  $("shown").value = `${share(shown.length, entries.length)} shown`;
  $("nothing").hidden = shown.length > 0;
  select(shown[0] ?? current);
}

function clear() {
  for (const control of [$("search"), ...selects]) control.value = "";
  filter();
}

tools.oninput = (event) => (event.target.name === "view" ? near.forEach(paint) : filter());
tools.onsubmit = (event) => {
  event.preventDefault();
  if (shown.length === 1) open(shown[0]);
  else shown[0]?.card.focus();
};
$("clear").onclick = clear;
$("summary").onclick = (event) => event.target.hash && document.querySelector(event.target.hash).hidden && clear();

// The detail view

function save(blob, name) {
  const link = make("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

async function savePng(svg, name) {
  const image = make("img", { src: "data:image/svg+xml," + encodeURIComponent(svg) });
  await image.decode();
  const scale = Math.min(6, 4000 / Math.max(image.width, image.height));
  const canvas = make("canvas", { width: image.width * scale, height: image.height * scale });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => save(blob, name));
}

function figure(entry, view, svg) {
  const name = `${entry.fields.id.slice(0, 100)}-${view}`;
  const button = (format, onclick) => make("button", { onclick, ariaLabel: `Download the ${view} as ${format}` }, `↓ ${format}`);
  const caption = make(
    "figcaption",
    {},
    view[0].toUpperCase() + view.slice(1),
    button("SVG", () => save(new Blob([svg], { type: "image/svg+xml" }), `${name}.svg`)),
    button("PNG", () => savePng(svg, `${name}.png`)),
  );
  return make("figure", { innerHTML: svg }, caption);
}

function list(rows) {
  const row = ([name, value, title = ""]) => make("div", { title }, make("dt", {}, name), make("dd", {}, value));
  return make("dl", {}, ...rows.map(row));
}

function table([name, [headings, ...rows]]) {
  const row = (tag) => (cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  return make("details", {}, make("summary", {}, name), make("table", {}, row("th")(headings), ...rows.map(row("td"))));
}

// An animation is a page of its own, which plays in a frame that can reach nothing else.
function player(entry) {
  if (!entry.animations.length) return [];
  const screen = make("div", {});
  const buttons = make("div", { className: "related" });
  async function play(chosen) {
    const bytes = Uint8Array.from(atob(chosen.page), (letter) => letter.charCodeAt(0));
    const srcdoc = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
    screen.replaceChildren(make("iframe", { sandbox: "allow-scripts", title: `The linkage of ${chosen.analysis} in motion`, srcdoc }));
    const choice = (one) => make("button", { onclick: () => play(one), disabled: one === chosen }, one.analysis);
    const download = () => save(new Blob([chosen.file], { type: "application/toml" }), `${entry.fields.id.slice(0, 100)}.toml`);
    buttons.replaceChildren(...(entry.animations.length > 1 ? entry.animations.map(choice) : []), make("button", { onclick: download }, "↓ Linkage file"));
  }
  play(entry.animations[0]);
  return [Object.assign(screen, { className: "screen" }), buttons];
}

function relatives(entry, name) {
  const key = (one) => one.fields[name] ?? one.fields.id;
  const others = entries.filter((other) => other !== entry && key(other) === key(entry) && (other.fields[name] || entry.fields[name]));
  if (!entry.fields[name] && !others.length) return [];
  const buttons = others.slice(0, MOST_RELATED).map((other) => make("button", { onclick: () => open(other) }, `No. ${other.number}`));
  const more = others.length > MOST_RELATED ? ["Search for that id to see the rest."] : [];
  return [
    make("p", {}, `Of the ${name} `, make("code", {}, key(entry)), others.length ? ":" : ": no other entry here."),
    make("div", { className: "related" }, ...buttons, ...more),
  ];
}

function part(id, title, children) {
  return children.length ? make("div", { id }, make("h3", {}, title), ...children) : "";
}

function open(entry) {
  const { id, formula, ...rest } = entry.fields;
  const fields = Object.entries(rest).filter(([name, value]) => !parents.includes(name) && !(/^p\d$/.test(name) && value === "0"));
  const results = entry.results.flatMap(({ analysis, parameters, values, tables }) => [
    make("p", {}, make("b", {}, analysis), " ", parameters.map((pair) => pair.join(" = ")).join(", ")),
    list(values),
    ...tables.map(table),
  ]);
  $("name").textContent = `No. ${entry.number} · ${entry.label}`;
  $("about").replaceChildren(
    make("p", {}, make("code", { id: "id" }, id)),
    make("div", { className: "figures" }, ...Object.entries(entry.views).map((view) => figure(entry, ...view))),
    part("motion", "Motion", player(entry)),
    part("results", "Attached results", results),
    part("fields", "Fields", [list(fields.map(([name, value]) => [meanings[name][0], value, meanings[name][1]]))]),
    part("pairs", "Pairs", [make("p", {}, entry.pairs)]),
    part("groups", "Assur groups", entry.formulas.map(([inputs, text]) => make("p", {}, `Driven at ${inputs}: `, make("b", {}, text)))),
    part("related", "Related entries", parents.flatMap((name) => relatives(entry, name))),
  );
  const place = shown.indexOf(entry);
  for (const [button, other] of [[$("previous"), shown[place - 1]], [$("next"), shown[place + 1]]]) {
    button.disabled = !other;
    button.onclick = () => open(other);
  }
  if (place >= 0) select(entry);
  history.replaceState(null, "", `#${id}`);
  if (!dialog.open) dialog.showModal();
  if (!dialog.contains(document.activeElement) || document.activeElement.disabled) $("close").focus();
  dialog.scrollTop = 0;
}

function follow() {
  const entry = entries.find((one) => `#${one.fields.id}` === location.hash.toLowerCase());
  if (entry) open(entry);
}

$("close").onclick = () => dialog.close();
dialog.onclick = (event) => event.target === dialog && dialog.close();
dialog.onclose = () => {
  if (dialog.open) return;
  $("motion")?.remove();
  history.replaceState(null, "", location.href.split("#")[0]);
  if (dialog.contains(document.activeElement) || !tools.contains(document.activeElement)) current.card.focus();
};

// The keyboard

function inNextRow(place, step) {
  const from = shown[place].card;
  let found;
  for (place += step; shown[place]; place += step) {
    const { card } = shown[place];
    if (card.offsetTop === from.offsetTop) continue;
    if (found && card.offsetTop !== found.card.offsetTop) break;
    const off = (one) => Math.abs(one.offsetLeft - from.offsetLeft);
    if (!found || off(card) < off(found.card)) found = shown[place];
  }
  return found;
}

document.onkeydown = (event) => {
  if (event.ctrlKey || event.altKey || event.metaKey) return;
  const place = shown.indexOf(byCard.get(event.target));
  if (dialog.open) {
    ({ ArrowLeft: $("previous"), ArrowRight: $("next") })[event.key]?.click();
  } else if (event.key === "/" && event.target !== $("search")) {
    event.preventDefault();
    $("search").focus();
  } else if (place >= 0) {
    const target = {
      ArrowLeft: () => shown[place - 1],
      ArrowRight: () => shown[place + 1],
      ArrowUp: () => inNextRow(place, -1),
      ArrowDown: () => inNextRow(place, 1),
      Home: () => shown[0],
      End: () => shown.at(-1),
    }[event.key]?.();
    if (target) {
      event.preventDefault();
      select(target);
      target.card.focus();
    }
  }
};

window.onhashchange = follow;
window.onbeforeprint = () => shown.forEach(paint);
filter();
follow();
