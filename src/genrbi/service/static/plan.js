// One hot spot's plan.

import { address, getJson } from "./api.js";
import { curlBlock } from "./curl.js";
import { databaseLine, figures, html, warningList } from "./dom.js";
import { COST_PARTS, cost, count, probability, words, yearList } from "./format.js";
import { panel } from "./panel.js";
import { costChart, probabilityChart } from "./plan-charts.js";
import { ALIASES, buildPlanForm } from "./plan-form.js";

function verdict({ meets_threshold: meets, threshold, inspection_years: years, hot_spot: hotSpot }) {
  const limit = `the ${hotSpot.threshold_kind} threshold of ${probability(threshold)}`;
  const effort = years.length ? count(years.length, "inspection") : "no inspection";
  if (meets === true) return { tone: "good", text: `Meets ${limit} with ${effort}.` };
  if (meets === false) return { tone: "bad", text: `Does NOT meet ${limit} with ${effort}.` };
  return { tone: "warning", text: `Interpolated, with ${effort}: not checked against ${limit}.` };
}

function years(plan) {
  const list = (id, label, values) =>
    html("div", {}, html("dt", {}, label), html("dd", { id }, yearList(values)));
  return html("dl", { class: plan.meets_threshold === false ? "years unmet" : "years", "aria-label": "Inspections" },
    list("inspection-years", "Inspect in years of service", plan.inspection_years),
    plan.calendar_years && list("calendar-years", "Calendar years", plan.calendar_years));
}

async function answer(fields, signal) {
  const url = address("v1/plan", fields);
  const plan = await getJson(url, { signal });
  let missing;
  // The plan stands even if the comparison cannot be had.
  const comparison = await getJson(address("v1/thresholds", fields), { signal }).catch((error) => {
    missing = html("p", { class: "notice warning" }, `Thresholds could not be compared. ${error.message}`);
  });
  const label = (part) => (part === "total" ? "Expected cost" : words(part));
  return {
    ...verdict(plan),
    content: [
      warningList(plan.warnings),
      html("div", { class: "headline" },
        years(plan),
        figures(COST_PARTS.map((part) => [label(part), cost(plan.expected_cost[part])]))),
      html("div", { class: "charts" }, probabilityChart(plan, comparison), missing ?? costChart(comparison)),
      curlBlock(url),
      databaseLine(plan.database),
    ],
  };
}

export function startPlan(database) {
  buildPlanForm(database);
  panel("plan", answer, ALIASES)();
}
