// What a plan says, in words and figures.

import { figures, html } from "./dom.js";
import { COST_PARTS, cost, count, figure, probability, words, yearList } from "./format.js";

const STATUS_CLASSES = { overdue: "unmet", not_met: "unmet", in_doubt: "doubtful" };

/** A cracked hot spot is never plain green. */
export function verdict(plan) {
  const { tone, text } = thresholdVerdict(plan);
  return plan.cracked ? { tone: tone === "good" ? "warning" : tone, text: `CRACKED. ${text}` } : { tone, text };
}

function thresholdVerdict(plan) {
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

/** What was chosen besides the years, and the cheaper strategy where there is one. */
export function strategy(plan, comparison) {
  const bySize = comparison?.repair_by_size;
  const lines = [
    plan.repair_depth_mm > 0 && `Repair only cracks measured deeper than ${figure(plan.repair_depth_mm)} mm.`,
    plan.inspection_methods?.length > 0 &&
      `Methods: ${plan.inspection_methods.map((name, i) => `${words(name)} in year ${plan.inspection_years[i]}`).join(", ")}.`,
    bySize &&
      `Cheaper: repairing only cracks deeper than ${figure(bySize.repair_depth_mm)} mm costs ` +
        `${cost(bySize.expected_cost.total)}, with inspections in years ${yearList(bySize.inspection_years)}.`,
  ].filter(Boolean);
  return lines.length > 0 && html("p", { id: "plan-strategy", class: "notice" }, lines.join(" "));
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
