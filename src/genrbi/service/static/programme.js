// A register's answer: its summary, its schedule and its refused rows.

import { figures, html, table } from "./dom.js";
import { cost, count, whole } from "./format.js";
import { ofLevel } from "./notices.js";
import { schedule } from "./schedule.js";

const MOST_ROWS = 500;

const capNote = (total, noun) =>
  total > MOST_ROWS &&
  html("p", { class: "hint cap" }, `Showing the first ${MOST_ROWS} of ${count(total, noun)}. Download to see all.`);

/** Each plan's status. One that is met is in doubt while a danger concerns it, or concerns the whole file. */
function statuses({ plans, notices }) {
  const dangers = ofLevel(notices, "danger");
  const concernsAll = dangers.some((notice) => notice.row == null && notice.id == null && notice.rows == null);
  const ids = new Set(dangers.flatMap((notice) => notice.ids ?? [notice.id]).filter((id) => id != null));
  const isDoubted = (plan) => concernsAll || ids.has(plan.hot_spot.id);
  return plans.map((plan) => (plan.status === "met" && isDoubted(plan) ? "in_doubt" : plan.status));
}

export function verdict(answer) {
  const { plans, errors, notices, programme } = answer;
  const all = statuses(answer);
  const having = (status) => all.filter((each) => each === status).length;
  const unmet = programme.not_meeting_threshold.length;
  const cracked = plans.filter((plan) => plan.cracked).length;
  const gravest = ["danger", "caution"].find((level) => ofLevel(notices, level).length > 0);
  const reservations = [
    unmet > 0 && `Threshold NOT met at ${count(unmet, "hot spot")}.`,
    having("overdue") > 0 && `${count(having("overdue"), "hot spot")} OVERDUE for inspection.`,
    having("in_doubt") > 0 && `${count(having("in_doubt"), "plan")} IN DOUBT.`,
    having("not_checked") > 0 && `${count(having("not_checked"), "plan")} not checked.`,
    cracked > 0 && `${count(cracked, "hot spot")} CRACKED.`,
    errors.length > 0 && `${count(errors.length, "row")} refused.`,
    gravest && `Read the ${gravest}${ofLevel(notices, gravest).length > 1 ? "s" : ""} below.`,
  ].filter(Boolean);
  const isBad = unmet > 0 || having("overdue") > 0 || having("not_met") > 0 || plans.length === 0;
  const tone = isBad ? "bad" : reservations.length > 0 ? "warning" : "good";
  return { tone, text: [`${count(programme.hot_spots, "hot spot")} planned.`, ...reservations].join(" ") };
}

const percent = (share) => (share === null ? "" : ` (${Math.abs(100 * share).toFixed(0)} %)`);

const saving = ({ saving: amount, saving_share: share }, against) =>
  [`${amount < 0 ? "Extra cost over" : "Saving on"} ${against}`, cost(Math.abs(amount)) + percent(share)];

function summary(programme) {
  const { fixed_interval: fixed, campaigns } = programme;
  const asSafe = fixed.at_equal_safety;
  const total = campaigns?.total ?? programme.expected_cost.total;
  const unmet = whole(programme.not_meeting_threshold.length);
  const interval = `Every ${count(fixed.interval_years, "year")}`;
  return [
    figures([
      ["Hot spots", whole(programme.hot_spots)],
      ["Inspections", whole(programme.inspections)],
      campaigns && ["Campaigns", whole(campaigns.years.length)],
      ["Expected cost", cost(total)],
      campaigns && saving(campaigns, "planning each alone"),
      saving(asSafe, "a fixed interval, at equal safety"),
    ].filter(Boolean)),
    table("Comparison with a fixed interval", ["Programme", "Inspections", "Thresholds not met", "Expected cost"], [
      ["Risk-based", whole(programme.inspections), unmet, cost(total)],
      [interval, whole(fixed.inspections), whole(fixed.not_meeting_threshold), "Not compared"],
      [`${interval}, topped up`, whole(asSafe.inspections), unmet, cost(asSafe.total)],
    ]),
    html("p", { class: "hint" },
      "The cost includes failures, which can come in any year, and the later inspections of welds that are repaired."),
  ];
}

function scheduleOf(answer) {
  const { by_year: byYear, calendar } = answer.programme;
  return schedule({ plans: answer.plans, statuses: statuses(answer), years: byYear.map(({ year }) => year), calendar });
}

function listing(id, title, headings, items, cells) {
  return items.length > 0 && html("section", { id },
    html("h3", {}, title),
    capNote(items.length, "row"),
    table(title, headings, items.slice(0, MOST_ROWS).map(cells), "prose"));
}

export const refusedRows = (errors) =>
  listing("refused", "Refused rows", ["Row", "Hot spot", "Field", "Problem"],
    errors, (each) => [each.row, each.id, each.field, each.message]);

export function programmeView(answer) {
  const { plans, errors, programme } = answer;
  return [
    plans.length > 0 && [summary(programme), scheduleOf(answer)],
    listing("unmet", "Thresholds not met", ["Row", "Hot spot", "Reason", "Years to add"],
      programme.not_meeting_threshold, (each) => [each.row, each.id, each.reason, each.additional_years?.join(", ")]),
    refusedRows(errors),
  ];
}
