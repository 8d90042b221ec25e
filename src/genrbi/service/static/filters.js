// The filters that the map, the matrix and the schedule share, and the bar that shows and clears them.

import { button, byId, fill, html } from "./dom.js";
import { count, whole } from "./format.js";

/** A filter is `{ label, test }`. Each view sets one under its own name. */
export function createFilters(entries) {
  const active = new Map();
  const listeners = [];
  const byRow = new Map(entries.map((entry) => [entry.row, entry]));
  const changed = () => listeners.forEach((listener) => listener());
  return {
    entries,
    active,
    set(name, filter) {
      if (filter) active.set(name, filter);
      else active.delete(name);
      changed();
    },
    clear() {
      active.clear();
      changed();
    },
    /** A view leaves out its own filter, so that it still shows what else can be chosen. */
    passing(except) {
      const tests = [...active].filter(([name]) => name !== except).map(([, { test }]) => test);
      return entries.filter((entry) => tests.every((test) => test(entry)));
    },
    watch(listener) {
      listeners.push(listener);
      listener();
    },
    /** Those of these rows of the register that have a plan. */
    inRows: (rows) => rows.flatMap((row) => byRow.get(row) ?? []),
    /** Go to the schedule of these entries alone. */
    showOnly(label, some) {
      const chosen = new Set(some);
      active.clear();
      this.set("rows", { label, test: (entry) => chosen.has(entry) });
      byId("schedule").focus({ preventScroll: true });
      byId("schedule").scrollIntoView();
    },
  };
}

export function filterBar(filters, noun) {
  const [tally, chips] = [html("p", { role: "status", tabindex: -1 }), html("div", { class: "row" })];
  const undo = (label, action, attributes) => button(label, () => {
    action();
    tally.focus({ preventScroll: true });
  }, attributes);
  const chip = ([name, { label }]) => undo([html("span", {}, label), "×"], () => filters.set(name, null),
    { class: "filter", title: label, "aria-label": `Remove the filter ${label}` });
  filters.watch(() => {
    const [isOn, all] = [filters.active.size > 0, count(filters.entries.length, noun)];
    tally.textContent = isOn ? `${whole(filters.passing().length)} of ${all}` : `All ${all}. Choose a cell to filter.`;
    fill(chips, isOn && undo("Clear filters", () => filters.clear()), [...filters.active].map(chip));
  });
  return html("div", { id: "filter-bar", class: "row" }, tally, chips);
}
