// A register's answer: its summary, its schedule and its refused rows.

import { figures, html, scrollBox, table } from "./dom.js";
import { COST_PARTS, cost, count, whole, words } from "./format.js";
import { ofLevel } from "./notices.js";
import { STATUS_CLASSES } from "./plan-summary.js";

const MOST_ROWS = 500;

/** The most urgent first. */
const STATUS_WORDS = {
  overdue: "Overdue",
  not_met: "Not met",
  in_doubt: "In doubt",
  not_checked: "Not checked",
  met: "Met",
};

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

function schedule(answer) {
  const { plans, programme } = answer;
  const years = programme.by_year.map(({ year }) => year);
  const all = statuses(answer);
  const entries = plans.map((plan, i) => ({ plan, status: all[i], name: plan.hot_spot.id ?? `No. ${i + 1} (no id)` }));
  const urgency = ({ status }) => Object.keys(STATUS_WORDS).indexOf(status);
  const ordered = entries.sort((a, b) => urgency(a) - urgency(b));
  const row = ({ plan, status, name }) => {
    const due = new Set(programme.calendar ? plan.calendar_years : plan.inspection_years);
    const state = STATUS_WORDS[status] + (plan.cracked ? ", cracked" : "");
    return html("tr", { class: STATUS_CLASSES[status] },
      html("th", { scope: "row", title: name }, name),
      html("td", {}, status === "overdue" ? html("strong", { class: "overdue" }, state) : state),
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

export const refusedRows = (errors) =>
  listing("refused", "Refused rows", ["Row", "Hot spot", "Field", "Problem"],
    errors, (each) => [each.row, each.id, each.field, each.message]);

export function programmeView(answer) {
  const { plans, errors, programme } = answer;
  return [
    plans.length > 0 && [summary(programme), schedule(answer)],
    listing("unmet", "Thresholds not met", ["Row", "Hot spot", "Reason", "Years to add"],
      programme.not_meeting_threshold, (each) => [each.row, each.id, each.reason, each.additional_years?.join(", ")]),
    refusedRows(errors),
  ];
}
