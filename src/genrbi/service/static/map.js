// The map of the structure: any two of the register's columns, coloured by status or by due year.

import { fill, hint, html, section } from "./dom.js";
import { dueMark, statusMark } from "./entries.js";
import { field } from "./fields.js";
import { whole } from "./format.js";
import { cellGrid, legend } from "./grid.js";
import { axisOf } from "./map-axis.js";

const MOST_LABELS = 400;
const MOST_CELLS = 10_000;
const MOST_TILES = 150;
const GROUPS = ["group", "access_group", "bay"];
const NO_COLUMN = { title: "", of: () => "" };

/** What the user chose. It stands for later plans whose registers have those columns. */
const chosen = { columns: null, colour: "status" };

function gridOf([first, second], filters) {
  if (first === NO_COLUMN) {
    return { node: hint("Choose the columns that say where each hot spot is, such as its leg and its elevation.") };
  }
  const [across, up] = [first, second].map(({ title, of }, i) => {
    const texts = filters.entries.map(({ plan }) => of(plan).trim());
    const axis = axisOf(texts, i === 1);
    return { title, ...axis, places: texts.map(axis.at) };
  });
  const sizes = [across.labels.length, up.labels.length];
  if (Math.max(...sizes) > MOST_LABELS || sizes[0] * sizes[1] > MOST_CELLS) {
    return { node: hint(`There are too many different values for a map: ${sizes.map(whole).join(" by ")}. Choose again.`) };
  }
  const layout = second === NO_COLUMN ? "tiles" : across.isScale || up.isScale ? "scatter" : null;
  const placeOf = ({ place }) => [across.places[place], up.places[place]];
  return cellGrid({ name: "map", across, up, layout, placeOf }, filters);
}

/** For a map of one column: that of the groups, or else the first of the register's own that hot spots share. */
function firstGrouping(columns, entries) {
  const groups = ({ of }) => {
    const size = new Set(entries.map(({ plan }) => of(plan))).size;
    return size > 1 && size <= Math.min(entries.length / 2, MOST_TILES);
  };
  const readAs = (names) => columns.filter((column) => names.includes(column.readAs ?? null));
  return [...readAs(GROUPS), ...readAs([null])].find(groups);
}

/** `{ node, titles }`, where `titles()` names the two columns on show, unless they are the `suggested` ones. */
export function mapView(columns, suggested, filters) {
  const find = (key) => columns.find((column) => column.key === key) ?? NO_COLUMN;
  const fits = (keys) => keys?.every((key) => !key || find(key) !== NO_COLUMN);
  const start = [chosen.columns, suggested].find(fits) ?? [firstGrouping(columns, filters.entries)?.key];
  const choices = [["", "None"], ...columns.map(({ key, title }) => [key, title])];
  const controls = [
    { name: "across", label: "Across", choices, value: start[0] ?? "" },
    { name: "up", label: "Up", choices, value: start[1] ?? "" },
    { name: "colour", label: "Colour by", choices: [["status", "Status"], ["due", "Due year"]], value: chosen.colour },
  ].map((each) => field("map", each));
  const [across, up, colour] = controls.map((each) => each.querySelector("select"));
  const [box, key] = [html("div"), html("ul", { class: "legend" })];
  let grid;

  function build() {
    const given = [across, up].map(({ value }) => find(value)).filter((column) => column !== NO_COLUMN);
    grid = gridOf([...given, NO_COLUMN, NO_COLUMN], filters);
    fill(box, grid.node);
  }

  function draw() {
    const markOf = colour.value === "due" ? dueMark : statusMark;
    grid.draw?.(markOf);
    fill(key, legend(filters.passing("map"), markOf));
  }

  for (const control of [across, up]) {
    control.addEventListener("input", () => {
      chosen.columns = [across.value, up.value];
      build();
      filters.set("map", null);
    });
  }
  colour.addEventListener("input", () => {
    chosen.colour = colour.value;
    draw();
  });
  build();
  filters.watch(draw);
  return {
    node: section("map", "Map of the structure", html("div", { class: "fields filters" }, controls), box, key),
    titles() {
      const keys = [across.value, up.value];
      const isChanged = keys.some((each, i) => each !== suggested?.[i]);
      return isChanged && keys.every(Boolean) ? keys.map((each) => find(each).title) : null;
    },
  };
}
