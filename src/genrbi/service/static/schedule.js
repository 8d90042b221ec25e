// A programme's schedule: filtered, sorted and shown a page at a time. A row opens its hot spot's chart and history.

import { lossChart, lossOf } from "./corrosion.js";
import { button, fill, html, scrollBox, table } from "./dom.js";
import { field } from "./fields.js";
import { OUTCOMES, count, figure, probability, whole, words } from "./format.js";
import { noticeList } from "./notices.js";
import { probabilityChart } from "./plan-charts.js";
import { STATUS_CLASSES, costs, verdict, years as yearsView } from "./plan-summary.js";

const PAGE = 500;

/** The most urgent first. */
export const STATUS_WORDS = {
  overdue: "Overdue",
  not_met: "Not met",
  in_doubt: "In doubt",
  not_checked: "Not checked",
  met: "Met",
};

const urgency = ({ status, plan }) => 2 * Object.keys(STATUS_WORDS).indexOf(status) + Number(!plan.cracked);
const byName = new Intl.Collator("en", { numeric: true }).compare;
const ORDERS = {
  urgency: ["Urgency", (a, b) => urgency(a) - urgency(b)],
  risk: ["Risk", (a, b) => b.risk - a.risk],
  next: ["Next inspection", (a, b) => (a.years[0] ?? 1e4) - (b.years[0] ?? 1e4)],
  name: ["Name", (a, b) => byName(a.name, b.name)],
};

/** The page's own address with this hot spot in its form. */
function formLink(hotSpot) {
  const stated = Object.entries(hotSpot).filter(([, value]) => value != null);
  const query = new URLSearchParams(stated.map(([name, value]) =>
    [name, typeof value === "object" ? JSON.stringify(value) : value]));
  return html("a", { href: `?${query}#hot-spot`, target: "_blank" }, "Open in the hot spot form");
}

function detail({ plan, name, share }) {
  const history = plan.hot_spot.history ?? [];
  const corrodes = plan.loss_mm != null;
  const headings = corrodes ? ["Outcome", "Loss (mm)"] : ["Method", "Outcome", "Depth (mm)", "Length (mm)"];
  const past = (each) => [
    each.date ?? each.year,
    ...(corrodes
      ? [each.renewed ? "Renewed" : each.recoated ? "Recoated" : "Gauged", figure(lossOf(each, plan.hot_spot))]
      : [words(each.ndt), OUTCOMES[each.outcome], each.depth_mm, each.length_mm]),
  ];
  const judged = plan.threshold == null ? null : verdict(plan);
  return [
    html("h3", {}, name),
    judged && html("p", { class: `notice ${judged.tone}` }, judged.text),
    share != null && html("p", {}, `Share of the probability of collapse: ${(100 * share).toFixed(1)} %`),
    noticeList(plan.notices),
    html("div", { class: "headline" }, yearsView(plan, "row-"), costs(plan)),
    probabilityChart(plan, null, "row-chart"),
    corrodes && lossChart(plan, "row-loss-chart"),
    history.length > 0
      ? table("History", ["When", ...headings], history.map(past))
      : html("p", { class: "hint" }, "No inspection is on record."),
    share == null && !corrodes && formLink(plan.hot_spot),
  ];
}

/** `statuses` and any `shares` of collapse are in the order of the `plans`. */
export function schedule({ plans, statuses, years, calendar, shares }) {
  const entries = plans.map((plan, i) => ({
    plan,
    status: statuses[i],
    name: String(plan.hot_spot.id ?? `No. ${i + 1} (no id)`),
    years: calendar ? plan.calendar_years : plan.inspection_years,
    share: shares?.[i],
    risk: shares?.[i] ?? plan.expected_cost.failure,
  }));
  const used = years.filter((year) => entries.some((entry) => entry.years.includes(year)));
  const controls = [
    { name: "text", label: "Find", inputmode: "text" },
    { name: "status", label: "Status", choices: [["", "Any"], ...Object.entries(STATUS_WORDS), ["cracked", "Cracked"]] },
    { name: "year", label: "Work list of", choices: [["", "Any year"], ...used.map((year) => [year, year])] },
    { name: "order", label: "Sort by", value: "urgency", choices: Object.entries(ORDERS).map(([key, [label]]) => [key, label]) },
  ].map((each) => field("schedule", each));
  const [text, status, year, order] = controls.map((each) => each.querySelector("[name]"));
  const [box, note] = [html("div"), html("div", { class: "row" })];
  const opened = html("section", { id: "row-detail", class: "side", tabindex: -1, hidden: true });

  function open(entry) {
    fill(opened, detail(entry)).hidden = false;
    opened.focus();
  }

  function row(entry) {
    const state = STATUS_WORDS[entry.status] + (entry.plan.cracked ? ", cracked" : "");
    const name = button(entry.name, () => open(entry));
    name.className = "link";
    const cell = (each) => {
      const place = entry.years.indexOf(each);
      const method = entry.plan.inspection_methods?.[place] ?? entry.plan.hot_spot.ndt ?? "gauging";
      return place < 0 ? html("td") : html("td", { class: "due", title: words(method) }, "●");
    };
    return html("tr", { class: STATUS_CLASSES[entry.status] ?? (entry.plan.cracked && "doubtful") },
      html("th", { scope: "row", title: entry.name }, name),
      html("td", { title: entry.plan.threshold && probability(entry.plan.threshold) },
        entry.status === "overdue" ? html("strong", { class: "overdue" }, state) : state),
      years.map(cell));
  }

  function show(first = 0) {
    const wanted = text.value.trim().toLowerCase();
    const chosen = entries.filter((entry) =>
      [entry.name, entry.plan.hot_spot.access_group ?? ""].join(" ").toLowerCase().includes(wanted) &&
      (status.value === "cracked" ? entry.plan.cracked : ["", entry.status].includes(status.value)) &&
      (year.value === "" || entry.years.includes(Number(year.value)))).sort(ORDERS[order.value][1]);
    const totals = years.map((each) => chosen.filter((entry) => entry.years.includes(each)).length);
    const head = ["Hot spot", "Threshold", ...years].map((heading) => html("th", { scope: "col" }, heading));
    fill(box, scrollBox("Schedule", html("table", { class: "schedule" },
      html("thead", {}, html("tr", {}, head)),
      html("tbody", {}, chosen.slice(first, first + PAGE).map(row)),
      html("tfoot", {}, html("tr", {}, html("th", { scope: "row" }, "Inspections"),
        [totals.reduce((a, b) => a + b, 0), ...totals].map((n) => html("td", {}, whole(n))))))));
    const turn = (label, to) => button(label, () => {
      show(to);
      box.firstChild.focus();
    });
    const shown = chosen.length > PAGE ? `${whole(first + 1)} to ${whole(Math.min(first + PAGE, chosen.length))} of ` : "";
    fill(note,
      html("p", { class: "hint cap", role: "status" }, `Showing ${shown}${count(chosen.length, "hot spot")}.`),
      first > 0 && turn("Previous", first - PAGE),
      first + PAGE < chosen.length && turn("Next", first + PAGE));
  }

  for (const control of [text, status, year, order]) control.addEventListener("input", () => show());
  show();
  return html("section", { id: "schedule" },
    html("h3", {}, `Schedule by ${calendar ? "calendar year" : "year of service"} (● is an inspection)`),
    html("div", { class: "fields filters" }, controls),
    note,
    box,
    opened);
}
