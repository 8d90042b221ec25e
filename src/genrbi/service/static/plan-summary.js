// What a plan says, in words and figures.

import { figures, html } from "./dom.js";
import { COST_PARTS, cost, count, figure, probability, words, yearList } from "./format.js";

export const STATUS_CLASSES = { overdue: "unmet", not_met: "unmet", in_doubt: "doubtful" };

export function verdict(plan) {
  const { status, threshold, inspection_years: years, hot_spot: hotSpot, current_year: now } = plan;
  const limit = `the ${hotSpot.threshold_kind} threshold of ${probability(threshold)}`;
  const noun = now ? "further inspection" : "inspection";
  const effort = years.length ? count(years.length, noun) : `no ${noun}`;
  const due = years.includes(now) ? " An inspection is due now." : "";
  if (status === "overdue") return { tone: "bad", text: `OVERDUE. Does NOT meet ${limit}.${due}` };
  if (status === "met") return { tone: "good", text: `Meets ${limit} with ${effort}.${due}` };
  if (status === "in_doubt") {
    return { tone: "warning", text: `IN DOUBT. With ${effort}, ${limit} may not hold: see the danger noted.${due}` };
  }
  if (status === "not_met") return { tone: "bad", text: `Does NOT meet ${limit} with ${effort}.${due}` };
  return { tone: "warning", text: `Interpolated, with ${effort}: not checked against ${limit}.${due}` };
}

/** `prefix` keeps the ids apart where there are several plans. */
export function years(plan, prefix = "") {
  const list = (id, label, values) =>
    html("div", {}, html("dt", {}, label), html("dd", { id: prefix + id }, yearList(values)));
  return html("dl", { class: `years ${STATUS_CLASSES[plan.status] ?? ""}`, "aria-label": "Inspections" },
    list("inspection-years", "Inspect in years of service", plan.inspection_years),
    plan.calendar_years && list("calendar-years", "Calendar years", plan.calendar_years));
}

export function costs(plan) {
  const total = plan.current_year ? "Remaining cost" : "Expected cost";
  return figures(COST_PARTS.map((part) => [part === "total" ? total : words(part), cost(plan.expected_cost[part])]));
}

/** Nothing for a hot spot that is new. Where `overdue` is unknown, so is the present year. */
export function serviceState({ current_year: now, overdue, equivalent_fdf: fdf, hot_spot: hotSpot }) {
  return now != null && html("div", { class: "in-service" },
    figures([
      [overdue == null ? "Planned from" : "Now", `Year ${now}`],
      ["Past inspections", hotSpot.history?.length ?? 0],
      ["Equivalent FDF", figure(fdf)],
    ]),
    html("p", { class: "hint" }, `Costs are those still to come, discounted to year ${now}.`));
}
