// A plan's two charts. `comparison` is the answer of /v1/thresholds.

import { chart, linearAxis, logAxis } from "./charts.js";
import { table } from "./dom.js";
import { COST_PARTS, cost, probability, words, yearList } from "./format.js";

const DECADES_BELOW_THRESHOLD = 4;

/** Without a comparison, the curve for no inspection is left out. */
export function probabilityChart(plan, comparison) {
  const { threshold, inspection_years: years, annual_failure_probability: annual } = plan;
  const cumulative = plan.cumulative_failure_probability;
  const curves = [
    { name: "inspected", label: "With inspection", values: annual },
    { name: "cumulative", label: "Cumulative since the last inspection", values: cumulative },
    { name: "uninspected", label: "Without inspection", values: comparison?.uninspected_annual_failure_probability },
  ].filter(({ values }) => values);
  const all = [threshold, ...curves.flatMap(({ values }) => values)];
  const floor = Math.max(Math.min(...all, threshold / 10), threshold / 10 ** DECADES_BELOW_THRESHOLD);
  const y = logAxis(floor, Math.min(1, 1.2 * Math.max(...all)), probability);
  const limit = `${cumulative ? "Cumulative threshold" : "Threshold"} ${probability(threshold)}`;
  const peaks = curves.map(({ label, values }) => `${label}: at most ${probability(Math.max(...values))}.`);
  return chart({
    id: "probability-chart",
    title: "Failure probability by year",
    description: `Failure probability by year. ${peaks.join(" ")} ${limit}. Inspection years: ${yearList(years)}.`,
    x: linearAxis(annual.length, String, 1),
    y,
    xLabel: "Year of service",
    yLabel: cumulative ? "Probability, annual unless stated (log scale)" : "Annual probability (log scale)",
    series: [
      ...curves.map(({ values, ...curve }) => ({ ...curve, points: values.map((value, i) => [i + 1, value]) })),
      { name: "threshold", label: limit, points: [[0, threshold], [annual.length, threshold]] },
    ],
    marks: [{ name: "inspection", label: "Inspection", points: years.map((year) => [year]) }],
    note: Math.min(...all) < floor && "Values below the scale are drawn at its foot.",
    table: table(
      "Failure probability by year",
      ["Year", ...curves.map(({ label }) => label), "Inspected"],
      annual.map((_, i) =>
        [i + 1, ...curves.map(({ values }) => probability(values[i])), years.includes(i + 1) ? "Yes" : ""]),
    ),
  });
}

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
