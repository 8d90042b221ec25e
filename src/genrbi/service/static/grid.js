// A table of cells that each hold some hot spots, and that filter by them: the map and the risk matrix.

import { withArrowKeys } from "./arrows.js";
import { button, fill, html, svg } from "./dom.js";
import { markView } from "./entries.js";
import { whole } from "./format.js";

const MOST_CHIPS = 4;
const MOST_NAMED = 8;
const DOTS = ["never", "later", "met"];

/** `[mark, how many]`, the most urgent first. */
function tally(entries, markOf) {
  const counts = new Map();
  for (const mark of entries.map(markOf)) {
    const key = `${mark.name} ${mark.text}`;
    counts.set(key, [mark, (counts.get(key)?.[1] ?? 0) + 1]);
  }
  return [...counts.values()].sort(([a], [b]) => a.rank - b.rank || a.text - b.text);
}

export const legend = (entries, markOf) =>
  tally(entries, (entry) => ({ ...markOf(entry), text: null })).map(([mark, n]) =>
    html("li", {}, markView(mark), `${mark.label} (${whole(n)})`));

function chips(counts) {
  const rest = counts.slice(MOST_CHIPS).reduce((sum, [, n]) => sum + n, 0);
  const text = ({ text: year }, n) => (year == null ? whole(n) : `${year}${n > 1 ? ` ×${whole(n)}` : ""}`);
  return [counts.slice(0, MOST_CHIPS).map(([mark, n]) => markView(mark, text(mark, n))), rest > 0 && `+${whole(rest)}`];
}

/** The most urgent are drawn last, so that nothing hides them. Dots, which may be thousands, share one path. */
function points(entries, markOf, placeOf) {
  const marked = entries.map((entry) => [markOf(entry), placeOf(entry).map((at) => (100 * (at % 1)).toFixed(1))]);
  const dots = (name) => marked.filter(([mark]) => mark.name === name).map(([, [x, y]]) => `M${x} ${y}h0`).join("");
  const others = marked.filter(([{ name }]) => !DOTS.includes(name)).sort(([a], [b]) => b.rank - a.rank);
  return [
    svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" },
      DOTS.map((name) => svg("path", { class: `is-${name}`, d: dots(name) }))),
    svg("svg", { class: "above" },
      others.map(([{ name, shape }, [x, y]]) => svg("text", { class: `is-${name}`, x: `${x}%`, y: `${y}%` }, shape))),
  ];
}

/**
 * `across` and `up` are `{ title, labels }`, from the left and from the top. `placeOf(entry)` is [column, row]; in the
 * `layout` scatter their fractions place it within its cell, and `tiles` wraps a single row.
 * Returns `{ node, draw }`, where `draw(markOf)` fills the cells.
 */
export function cellGrid({ name, across, up, placeOf, layout }, filters) {
  const cells = new Map();
  const keyOf = (entry) => placeOf(entry).map(Math.floor).join();
  const keys = filters.entries.map(keyOf);
  const used = new Set(keys);

  function cell(column, row) {
    const key = [column, row].join();
    if (!used.has(key)) return html("td");
    const label = [[across, column], [up, row]].filter(([axis]) => axis.title)
      .map(([axis, i]) => `${axis.title} ${axis.labels[i]}`).join(", ");
    const filter = { label, test: (entry) => keys[entry.place] === key };
    const node = button(null, () => filters.set(name, filters.active.get(name) === filter ? null : filter),
      { "data-label": across.labels[column] });
    cells.set(key, { node, filter });
    return html("td", {}, node);
  }

  function draw(markOf) {
    const held = new Map([...cells.keys()].map((key) => [key, []]));
    for (const entry of filters.passing(name)) held.get(keys[entry.place]).push(entry);
    for (const [key, { node, filter }] of cells) {
      const entries = held.get(key);
      const counts = tally(entries, markOf);
      fill(node, layout === "scatter" ? points(entries, markOf, placeOf) : chips(counts));
      node.ariaPressed = String(filters.active.get(name) === filter);
      const said = counts.map(([mark, n]) => `${n} ${mark.text ? `due in ${mark.text}` : mark.label}`);
      node.ariaLabel = `${filter.label}: ${said.join(", ") || "none"}`;
      node.title = `${node.ariaLabel}\n${entries.length > MOST_NAMED ? "" : entries.map((entry) => entry.name).join(", ")}`;
    }
  }

  const table = html("table", { class: `cells ${layout ?? ""}` },
    html("thead", {},
      html("tr", {}, html("th", { rowspan: 2 }, up.title), html("th", { colspan: across.labels.length }, across.title)),
      html("tr", {}, across.labels.map((label) => html("th", { scope: "col" }, label)))),
    html("tbody", {}, up.labels.map((label, row) =>
      html("tr", {}, html("th", { scope: "row" }, label), across.labels.map((_, column) => cell(column, row))))));
  return { node: withArrowKeys(html("div", { class: "scroll" }, table)), draw };
}
