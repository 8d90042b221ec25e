// A programme's schedule: searched, sorted and shown a page at a time.

import { withArrowKeys } from "./arrows.js";
import { button, fill, hint, html, link, scrollBox, tableHead } from "./dom.js";
import { markView, stateOf, statesOf, statusMark } from "./entries.js";
import { field } from "./fields.js";
import { STATUS_WORDS, byName, count, whole, words } from "./format.js";

const PAGE = 50;
const NEVER = 1e4;

const byRisk = (a, b) => a.rank - b.rank;
const byNext = (a, b) => (a.years[0] ?? NEVER) - (b.years[0] ?? NEVER) || byRisk(a, b);
const ORDERS = {
  urgency: ["Urgency", (a, b) => statusMark(a).rank - statusMark(b).rank || byNext(a, b)],
  risk: ["Risk", byRisk],
  next: ["Next inspection", byNext],
  name: ["Name", (a, b) => byName(a.name, b.name)],
  row: ["Register's order", (a, b) => a.place - b.place],
};

/** A test that every word of a search is somewhere in a row's columns, its years or its log. */
function searcher(entries, columns) {
  let texts;
  const textOf = ({ plan, name, years, due }) => [
    name, stateOf(plan), due, years, plan.method_name,
    columns.map(({ of, isOwn }) => (isOwn ? of(plan) : [of(plan), words(of(plan))])),
    plan.log?.map(({ result, remark }) => [result, remark]),
  ].flat(3).join(" ").toLowerCase();
  return (search) => {
    texts ??= entries.map(textOf);
    const wanted = search.toLowerCase().split(/\s+/);
    return ({ place }) => wanted.every((word) => texts[place].includes(word));
  };
}

function row(entry, years, columns, open) {
  const { plan } = entry;
  const cell = (year) => {
    const place = entry.years.indexOf(year);
    const method = plan.inspection_methods?.[place] ?? plan.hot_spot.ndt ?? "gauging";
    if (place < 0) return html("td", { class: "year" });
    return html("td", { class: "year due", title: `${year}: ${words(method)}` }, "✓");
  };
  return html("tr", {},
    html("th", { scope: "row" }, link(entry.name, () => open(entry))),
    html("td", {}, markView(statusMark(entry), stateOf(plan))),
    html("td", {}, entry.due),
    years.map(cell),
    columns.map(({ of }) => html("td", { title: of(plan) }, of(plan))));
}

/** `open(entry)` shows one hot spot. */
export function schedule({ by_year: byYear, calendar }, columns, filters, open) {
  const years = byYear.map(({ year }) => year);
  const used = new Set(filters.entries.flatMap((entry) => entry.years));
  const controls = [
    { name: "text", label: "Find in any column", inputmode: "search" },
    { name: "status", label: "Status", choices: [["", "Any"], ...Object.entries(STATUS_WORDS), ["cracked", "Cracked"]] },
    {
      name: "year",
      label: "Campaign",
      choices: [["", "Any year"], ...years.filter((year) => used.has(year)).map((year) => [year, year])],
    },
    {
      name: "order",
      label: "Sort by",
      value: "urgency",
      choices: Object.entries(ORDERS).map(([key, [label]]) => [key, label]),
    },
  ].map((each) => field("schedule", each));
  const [text, status, year, order] = controls.map((each) => each.querySelector("[name]"));
  const search = searcher(filters.entries, columns);
  const own = columns.filter(({ isOwn }) => isOwn);
  const [box, pager] = [html("div"), html("div", { class: "row" })];

  function show(first = 0) {
    const chosen = filters.passing().sort(ORDERS[order.value][1]);
    const totals = years.map((each) => chosen.filter((entry) => entry.years.includes(each)).length);
    fill(box, scrollBox("Schedule", withArrowKeys(html("table", { class: "schedule" },
      tableHead(["Hot spot", "Status", "Due", ...years, ...own.map(({ title }) => title)]),
      html("tbody", {}, chosen.slice(first, first + PAGE).map((entry) => row(entry, years, own, open))),
      html("tfoot", {}, html("tr", {},
        html("th", { scope: "row" }, "Inspections"),
        html("td", { colspan: 2 }, whole(totals.reduce((a, b) => a + b, 0))),
        totals.map((n) => html("td", { class: "year" }, whole(n))),
        own.length > 0 && html("td", { colspan: own.length })))))));
    const turn = (label, to) => button(label, () => {
      show(to);
      box.firstChild.focus();
    });
    const part = chosen.length > PAGE ? `${whole(first + 1)} to ${whole(Math.min(first + PAGE, chosen.length))} of ` : "";
    fill(pager,
      html("p", { class: "hint cap" }, `Showing ${part}${count(chosen.length, "hot spot")}.`),
      first > 0 && turn("Previous", first - PAGE),
      first + PAGE < chosen.length && turn("Next", first + PAGE));
  }

  const filtering = [
    [text, (value) => ({ label: `“${value}”`, test: search(value) })],
    [status, (value) => ({ label: words(value), test: ({ plan }) => statesOf(plan).includes(value) })],
    [year, (value) => ({ label: `Campaign ${value}`, test: (entry) => entry.years.includes(Number(value)) })],
  ];
  for (const [control, filterOf] of filtering) {
    control.addEventListener("input", () => filters.set(control.name, control.value && filterOf(control.value)));
  }
  order.addEventListener("input", () => show());
  filters.watch(() => {
    for (const [control] of filtering) if (!filters.active.has(control.name)) control.value = "";
    show();
  });
  return html("section", { id: "schedule", tabindex: -1 },
    html("h3", {}, `Schedule by ${calendar ? "calendar year" : "year of service"}`),
    hint("✓ is an inspection. Open a hot spot for its history and remedies, or to record a decision."),
    html("div", { class: "fields filters" }, controls),
    box,
    pager);
}
