// What a plan advises beside its years: remedies, and what to do with each result of the next inspection.

import { hint, html, table } from "./dom.js";
import { OUTCOMES, STATUS_WORDS, cost, figure, percent, words, yearList } from "./format.js";

export const DECISION_TABLE = {
  name: "decision_table",
  label: "Decision table",
  hint: "What to do with each result",
  choices: [["", "No"], ["true", "Yes"]],
};

const REPAIRS = {
  repaired: "A repair now",
  cause_removed: "A repair now that also removes the cause",
  renewed: "Renewal now",
  recoated: "Recoating now",
};

const REMEDIES = {
  repair: (value) => REPAIRS[value],
  method: (value) => `Inspecting by ${words(value)}`,
  stress_factor: (value) => `${Math.round(100 * (1 - value))} % less stress from now on`,
  service_life_years: (value, start) => `Ending service in ${start ? start + value : `year ${value}`}`,
  campaign_capacity: (value) => `A capacity of ${value} in a year`,
  max_campaigns: (value) => `${value} campaigns`,
};

export const REMEDY_HEADINGS = ["Holds to", "What would hold it", "Then inspect in", "Expected cost"];
export const REMEDY_NOTE =
  "Each remedy was checked alone, by planning with it. The cost leaves out that of the remedy itself.";

/** For a plan or a system. `start` is the commissioned year, or 0. */
export function remedyRows({ remedies, holds_to_year: holdsTo, ...plan }, start) {
  const life = (plan.annual_failure_probability ?? plan.annual_system_failure_probability).length;
  const until = holdsTo == null ? "–" : holdsTo + start;
  if (!remedies?.length) {
    // A hot spot that fails with its structure has the structure's remedies.
    const isOwn = !plan.hot_spot || !plan.notices.some(({ code }) => code === "system_not_met");
    return remedies && holdsTo < life && isOwn ? [[until, "No one remedy is enough", "", ""]] : [];
  }
  return remedies.map(({ remedy, value, inspection_years: years, expected_cost: { total } }) =>
    [until, REMEDIES[remedy](value, start), yearList(years.map((year) => year + start)), cost(total)]);
}

function outcomeText({ outcome, from_mm: from, to_mm: to }) {
  const noun = { measured: "crack", gauged: "loss" }[outcome];
  if (!noun) return OUTCOMES[outcome];
  const band = [from && `over ${from}`, to != null && `up to ${to}`].filter(Boolean).join(" and ");
  return band ? `A ${noun} ${band} mm${outcome === "measured" ? " deep" : ""}` : `Any ${noun}`;
}

function ifFoundTable(plan, start) {
  const action = (row) => (row.action === "repair" && row.outcome === "gauged" ? "Renew" : words(row.action));
  const cells = (row) => [
    outcomeText(row),
    percent(row.probability),
    action(row),
    row.next_inspection_year == null ? "None is needed" : row.next_inspection_year + start,
    STATUS_WORDS[row.status],
    row.kept_peak_over_threshold == null ? "–" : `${figure(row.kept_peak_over_threshold)} × the threshold`,
  ];
  const headings = ["If found", "Chance", "Action", "Next inspection", "At worst", "Peak if the years are kept"];
  return table("Decision table", headings, plan.if_found.map(cells), "prose");
}

export function adviceView(plan) {
  const start = plan.hot_spot.commissioned_year ?? 0;
  const remedies = remedyRows(plan, start);
  return [
    remedies.length > 0 && html("section", {},
      html("h3", {}, "Remedies"), table("Remedies", REMEDY_HEADINGS, remedies, "prose"), hint(REMEDY_NOTE)),
    plan.if_found?.length > 0 && html("section", {},
      html("h3", {}, "What to do with the next inspection's result"), ifFoundTable(plan, start)),
  ];
}
