// The charts of plans. `comparison` is the answer of /v1/thresholds.

import { chart, linearAxis, logAxis } from "./charts.js";
import { table } from "./dom.js";
import { COST_PARTS, OUTCOMES, cost, probability, words, yearList } from "./format.js";

const DECADES_BELOW_THRESHOLD = 4;

/** The whole years of service at an inspection. With no date it is taken on 1 January, as the plan takes it. */
export function ageAt({ year, date }, { commissioned_year: start, commissioned_date: startDate }) {
  if (year < 1900) return year;
  const isBeforeAnniversary = startDate != null && (date?.slice(5) ?? "01-01") < startDate.slice(5);
  return Math.max(year - start - Number(isBeforeAnniversary), 0);
}

const pastInspections = ({ hot_spot: hotSpot }) =>
  (hotSpot.history ?? []).map((past) => ({ ...past, year: ageAt(past, hotSpot) }));

/**
 * `curves` have a value for each year of the life, of which only those still to come are drawn. `schedules` are
 * `{ name, label, years }`. Each of the `plans` gives a threshold, and the first gives the past.
 */
function yearChart({ id, title, plans, curves: given, schedules }) {
  const [plan] = plans;
  const [now, life, past] = [plan.current_year ?? 0, plan.annual_failure_probability.length, pastInspections(plan)];
  const isNowKnown = plan.overdue != null;
  const cumulative = plan.cumulative_failure_probability;
  const curves = given.filter(({ values }) => values).map(({ values, ...curve }) =>
    ({ ...curve, values, points: values.map((value, i) => [i + 1, value]).filter(([year]) => year > now) }));
  const heights = ({ points }) => points.map(([, value]) => value);
  const thresholds = [...new Set(plans.map(({ threshold }) => threshold))].filter((each) => each != null);
  const all = [...thresholds, ...curves.flatMap(heights)];
  const lowest = Math.min(...thresholds, thresholds.length > 0 ? 1 : Math.max(...all, 1e-9));
  const floor = Math.max(Math.min(...all, lowest / 10), lowest / 10 ** DECADES_BELOW_THRESHOLD);
  const limits = thresholds.map((threshold, i) => ({
    name: i === 0 ? "threshold" : "earlier-threshold",
    label: `${cumulative ? "Cumulative threshold" : "Threshold"} ${probability(threshold)}${i === 0 ? "" : " before"}`,
    points: [[now, threshold], [life, threshold]],
  }));
  const sentences = [
    title,
    now > 0 && `${isNowKnown ? "It is now" : "Planned from"} year ${now}`,
    ...curves.map((curve) => `${curve.label}: at most ${probability(Math.max(0, ...heights(curve)))}`),
    ...limits.map(({ label }) => label),
    ...schedules.map(({ label, years }) => `${label}, years: ${yearList(years)}`),
    past.length > 0 && `Past inspections, years: ${yearList(past.map(({ year }) => year))}`,
  ];
  const remark = (year, years) => [
    ...past.filter((each) => Math.ceil(each.year) === year).map(({ outcome }) => OUTCOMES[outcome] ?? "Gauged"),
    ...(years.includes(year) ? [year === now ? "Due now" : "Yes"] : []),
  ].join(", ");
  return chart({
    id,
    title,
    description: `${sentences.filter(Boolean).join(". ")}.`,
    x: linearAxis(life, String, 1),
    y: logAxis(floor, Math.min(1, 1.2 * Math.max(...all, lowest)), probability),
    xLabel: "Year of service",
    yLabel: cumulative ? "Probability, annual unless stated (log scale)" : "Annual probability (log scale)",
    series: [...curves, ...limits],
    marks: [
      ...schedules.map(({ years, ...mark }) => ({ ...mark, points: years.map((year) => [year]) })),
      { name: "past", label: "Past inspection", points: past.map(({ year }) => [year]) },
      { name: "now", label: `${isNowKnown ? "Now" : "Planned from"} (year ${now})`, points: now > 0 ? [[now]] : [] },
    ],
    note: Math.min(...all) < floor && "Values below the scale are drawn at its foot.",
    table: table(
      title,
      ["Year", ...[...curves, ...schedules].map(({ label }) => label)],
      Array.from({ length: life }, (_, i) => [
        i + 1,
        ...curves.map(({ values }) => (i + 1 > now ? probability(values[i]) : "")),
        ...schedules.map(({ years }) => remark(i + 1, years)),
      ]),
    ),
  });
}

/** Without a comparison, the curve for no inspection is left out. */
export const probabilityChart = (plan, comparison, id = "probability-chart") =>
  yearChart({
    id,
    title: "Failure probability by year",
    plans: [plan],
    curves: [
      { name: "inspected", label: "With inspection", values: plan.annual_failure_probability },
      {
        name: "cumulative",
        label: "Cumulative since the last inspection",
        values: plan.cumulative_failure_probability,
      },
      {
        name: "uninspected",
        label: plan.current_year ? "Without further inspection" : "Without inspection",
        values: comparison?.uninspected_annual_failure_probability,
      },
    ],
    schedules: [{ name: "inspection", label: "Inspection", years: plan.inspection_years }],
  });

export const beforeAndAfterChart = (before, after) =>
  yearChart({
    id: "monitor-chart",
    title: "Failure probability before and after monitoring",
    plans: [after, before],
    curves: [
      { name: "before", label: "Before", values: before.annual_failure_probability },
      { name: "inspected", label: "After", values: after.annual_failure_probability },
      { name: "cumulative-before", label: "Cumulative before", values: before.cumulative_failure_probability },
      { name: "cumulative", label: "Cumulative after", values: after.cumulative_failure_probability },
    ],
    schedules: [
      { name: "earlier", label: "Inspection before", years: before.inspection_years },
      { name: "inspection", label: "Inspection after", years: after.inspection_years },
    ],
  });

export function costChart({ thresholds: plans, optimal_threshold: optimal, hot_spot: hotSpot }) {
  const points = (some, part = "total") => some.map((plan) => [plan.threshold, plan.expected_cost[part]]);
  const thresholds = plans.map((plan) => plan.threshold);
  const ceiling = probability(hotSpot.max_threshold);
  const optimum = optimal === null ? null : `Optimal ${probability(optimal)}`;
  const note = optimum
    ? `${optimum} is the cheapest threshold that can be held and is not above ${ceiling}.`
    : `There is no optimum: none of the database's thresholds up to ${ceiling} can be held.`;
  const remark = (plan) => (plan.meets_threshold === false ? "Not met" : plan.threshold === optimal ? "Optimal" : "");
  return chart({
    id: "cost-chart",
    title: "Expected cost by threshold",
    description: `Expected cost and its parts by threshold. ${note}`,
    x: logAxis(Math.min(...thresholds), Math.max(...thresholds), probability),
    y: linearAxis(1.1 * Math.max(...plans.map((plan) => plan.expected_cost.total)) || 1, cost),
    xLabel: "Threshold (log scale)",
    yLabel: "Present value",
    series: COST_PARTS.map((part) =>
      ({ name: `cost-${part}`, label: words(part), points: points(plans, part), dots: part === "total" })),
    marks: [
      { name: "optimum", label: optimum, points: points(plans.filter((plan) => plan.threshold === optimal)) },
      { name: "unmet", label: "Not met", points: points(plans.filter((plan) => plan.meets_threshold === false)) },
    ],
    note,
    table: table(
      "Expected cost by threshold",
      ["Threshold", ...COST_PARTS.map(words), "Inspections", "Note"],
      plans.map((plan) => [
        probability(plan.threshold),
        ...COST_PARTS.map((part) => cost(plan.expected_cost[part])),
        plan.inspection_years.length,
        remark(plan),
      ]),
    ),
  });
}
