// A programme's totals, its campaigns, its remedies and its comparison with a fixed interval.

import { REMEDY_HEADINGS, REMEDY_NOTE, remedyRows } from "./advice.js";
import { figures, hint, link, listing, section, table } from "./dom.js";
import { cost, count, figure, whole } from "./format.js";

export const isSystem = (answer) => "system_threshold" in answer;

/** The commissioned year where the years are those of the calendar, and otherwise 0. */
export const startOf = ({ plans, programme }) => (programme.calendar ? plans[0].hot_spot.commissioned_year : 0);

/** Labelled figures, as text. */
export function totalsOf(answer) {
  const { programme } = answer;
  return {
    "Hot spots": whole(programme.hot_spots),
    Inspections: whole(programme.inspections),
    Campaigns: whole(programme.by_year.filter(({ inspections }) => inspections > 0).length),
    "Expected cost": cost(isSystem(answer)
      ? answer.expected_cost.total
      : programme.campaigns?.total ?? programme.expected_cost.total),
  };
}

export function saving({ saving: amount, saving_share: share }, against) {
  const part = share == null ? "" : ` (${Math.abs(100 * share).toFixed(0)} %)`;
  return [`${amount < 0 ? "Extra cost over" : "Saving on"} ${against}`, cost(Math.abs(amount)) + part];
}

export function remediesView(answer, entries, open) {
  const ofSystem = isSystem(answer) ? remedyRows(answer, startOf(answer)).map((cells) => ["The structure", ...cells]) : [];
  const own = entries.flatMap((entry) =>
    remedyRows(entry.plan, entry.plan.hot_spot.commissioned_year ?? 0).map((cells) => [entry, ...cells]));
  const cells = ([subject, ...rest]) => [subject.plan ? link(subject.name, () => open(subject)) : subject, ...rest];
  return ofSystem.length + own.length > 0 &&
    section("remedies", "Remedies", listing("Remedies", ["For", ...REMEDY_HEADINGS], [...ofSystem, ...own], cells),
      hint(REMEDY_NOTE));
}

export function costsView(answer) {
  const { programme } = answer;
  const { fixed_interval: fixed, campaigns } = programme;
  const totals = totalsOf(answer);
  const asSafe = fixed.at_equal_safety;
  const unmet = whole(programme.not_meeting_threshold.length);
  const interval = `Every ${count(fixed.interval_years, "year")}`;
  return section("costs", "Campaigns and costs",
    figures([
      ...Object.entries(totals),
      campaigns && saving(campaigns, "planning each alone"),
      saving(asSafe, "a fixed interval, at equal safety"),
    ].filter(Boolean)),
    campaigns && table("Campaigns", ["Year", "Effort", "Mobilising and access"],
      campaigns.years.map((year, i) => [year, figure(campaigns.effort[i]), cost(campaigns.costs[i])])),
    table("Comparison with a fixed interval", ["Programme", "Inspections", "Overdue or not met", "Expected cost"], [
      ["Risk-based", totals.Inspections, unmet, totals["Expected cost"]],
      [interval, whole(fixed.inspections), whole(fixed.not_meeting_threshold), "Not compared"],
      [`${interval}, topped up`, whole(asSafe.inspections), unmet, cost(asSafe.total)],
    ]),
    hint("The cost includes failures, which can come in any year, and the later inspections of welds that are repaired."));
}
