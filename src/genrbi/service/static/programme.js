// A register's answer: its summary, its schedule and its refused rows.

import { figures, html, scrollBox, table, warningList } from "./dom.js";
import { COST_PARTS, cost, count, whole, words } from "./format.js";

const MOST_ROWS = 500;

const capNote = (total, noun) =>
  total > MOST_ROWS &&
  html("p", { class: "hint cap" }, `Showing the first ${MOST_ROWS} of ${count(total, noun)}. Download to see all.`);

export function verdict({ plans, errors, programme }) {
  const unmet = programme.not_meeting_threshold.length;
  const overdue = plans.filter((plan) => plan.overdue).length;
  const unchecked = plans.filter((plan) => plan.meets_threshold === null).length;
  const sentences = [
    `${count(programme.hot_spots, "hot spot")} planned.`,
    unmet > 0 && `Threshold NOT met at ${count(unmet, "hot spot")}.`,
    overdue > 0 && `${count(overdue, "hot spot")} OVERDUE for inspection.`,
    unchecked > 0 && `${count(unchecked, "plan")} not checked.`,
    errors.length > 0 && `${count(errors.length, "row")} refused.`,
  ];
  const tone = unmet || !plans.length ? "bad" : errors.length || unchecked ? "warning" : "good";
  return { tone, text: sentences.filter(Boolean).join(" ") };
}

function summary(programme) {
  const fixed = programme.fixed_interval;
  const row = (label, { inspections, expected_cost: costs }, unmet) =>
    [label, whole(inspections), whole(unmet), ...COST_PARTS.map((part) => cost(costs[part]))];
  const interval = `Every ${count(fixed.interval_years, "year")}`;
  const share = fixed.saving_share === null ? "" : ` (${Math.abs(100 * fixed.saving_share).toFixed(0)} %)`;
  return [
    figures([
      ["Hot spots", whole(programme.hot_spots)],
      ["Inspections", whole(programme.inspections)],
      ["Expected cost", cost(programme.expected_cost.total)],
      [`${fixed.saving < 0 ? "Extra cost over" : "Saving on"} a fixed interval`, cost(Math.abs(fixed.saving)) + share],
    ]),
    table(
      "Comparison with a fixed interval",
      ["Programme", "Inspections", "Thresholds not met", ...COST_PARTS.map((part) => `${words(part)} cost`)],
      [
        row("Risk-based", programme, programme.not_meeting_threshold.length),
        row(interval, fixed, fixed.not_meeting_threshold),
      ],
    ),
  ];
}

function schedule({ plans, programme }) {
  const years = programme.by_year.map(({ year }) => year);
  const isUnmet = ({ plan }) => plan.meets_threshold === false;
  const entries = plans.map((plan, i) => ({ plan, name: plan.hot_spot.id ?? `No. ${i + 1} (no id)` }));
  const urgency = (entry) => (entry.plan.overdue ? 2 : Number(isUnmet(entry)));
  const ordered = entries.sort((a, b) => urgency(b) - urgency(a));
  const row = (entry) => {
    const { plan, name } = entry;
    const due = new Set(programme.calendar ? plan.calendar_years : plan.inspection_years);
    const state = isUnmet(entry) ? "Not met" : plan.meets_threshold ? "Met" : "Not checked";
    return html("tr", { class: isUnmet(entry) && "unmet" },
      html("th", { scope: "row", title: name }, name),
      html("td", {}, plan.overdue ? html("strong", { class: "overdue" }, "Overdue") : state),
      years.map((year) => (due.has(year) ? html("td", { class: "due" }, "●") : html("td"))));
  };
  const head = ["Hot spot", "Threshold", ...years].map((heading) => html("th", { scope: "col" }, heading));
  const totals = [whole(programme.inspections), ...programme.by_year.map(({ inspections }) => inspections)];
  return html("section", { id: "schedule" },
    html("h3", {}, `Schedule by ${programme.calendar ? "calendar year" : "year of service"} (● is an inspection)`),
    capNote(plans.length, "hot spot"),
    scrollBox("Schedule", html("table", { class: "schedule" },
      html("thead", {}, html("tr", {}, head)),
      html("tbody", {}, ordered.slice(0, MOST_ROWS).map(row)),
      html("tfoot", {},
        html("tr", {}, html("th", { scope: "row" }, "Inspections"), totals.map((n) => html("td", {}, n)))))));
}

function listing(id, title, headings, items, cells) {
  return items.length > 0 && html("section", { id },
    html("h3", {}, title),
    capNote(items.length, "row"),
    table(title, headings, items.slice(0, MOST_ROWS).map(cells), "prose"));
}

export function programmeView(answer) {
  const { plans, errors, warnings, programme } = answer;
  return [
    warningList(warnings),
    plans.length > 0 && [summary(programme), schedule(answer)],
    listing("unmet", "Thresholds not met", ["Row", "Hot spot", "Reason", "Years to add"],
      programme.not_meeting_threshold, (each) => [each.row, each.id, each.reason, each.additional_years?.join(", ")]),
    listing("refused", "Refused rows", ["Row", "Hot spot", "Field", "Problem"],
      errors, (each) => [each.row, each.id, each.field, each.message]),
  ];
}
