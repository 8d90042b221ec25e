// The answer of /v1/system: its verdict, its probability of collapse, and its schedule.

import { chart, linearAxis, logAxis } from "./charts.js";
import { figures, table } from "./dom.js";
import { cost, count, probability, whole } from "./format.js";
import { schedule } from "./schedule.js";

/** A system lists only the notices of the whole, so those of its hot spots are gathered here. */
export function systemNotices({ notices, plans, record }) {
  const gathered = new Map(notices.map((notice) => [notice.message, notice]));
  const own = new Map();
  plans.forEach((plan, i) => {
    for (const notice of plan.notices) {
      if (gathered.has(notice.message) || notice.code === "system_not_met") continue;
      if (!own.has(notice.message)) own.set(notice.message, { ...notice, rows: [], ids: [] });
      own.get(notice.message).rows.push(record.rows[i]);
      own.get(notice.message).ids.push(plan.hot_spot.id);
    }
  });
  return [...notices, ...own.values()];
}

export function systemVerdict(system) {
  const limit = `the system threshold of ${probability(system.system_threshold)}`;
  const planned = `${count(system.plans.length, "hot spot")} planned as one structure.`;
  if (system.status === "not_met") return { tone: "bad", text: `${planned} Does NOT meet ${limit}.` };
  if (system.status !== "met") return { tone: "warning", text: `${planned} IN DOUBT: read the dangers below.` };
  const hasCautions = systemNotices(system).some(({ level }) => level !== "info");
  return {
    tone: hasCautions ? "warning" : "good",
    text: `${planned} Meets ${limit}.${hasCautions ? " Read the cautions below." : ""}`,
  };
}

function collapseChart(system, now, shift) {
  const life = system.annual_system_failure_probability.length;
  const toCome = (values) => values.map((value, i) => [i + 1, value]).filter(([year]) => year > now);
  const curves = [
    ["inspected", "This plan", system.annual_system_failure_probability],
    ["before", "At correlation 0", system.without_correlation?.annual_system_failure_probability],
  ].filter(([, , values]) => values).map(([name, label, values]) => ({ name, label, points: toCome(values) }));
  const threshold = system.system_threshold;
  const highest = Math.max(threshold, ...curves.flatMap(({ points }) => points.map(([, value]) => value)));
  const title = "Probability of collapse by year";
  return chart({
    id: "collapse-chart",
    title,
    description: `${title}. It is at most ${probability(Math.max(...system.annual_system_failure_probability))}.`,
    x: linearAxis(life, (year) => String(year + shift), 1),
    y: logAxis(threshold / 100, Math.min(1, 1.2 * highest), probability),
    xLabel: shift ? "Year" : "Year of service",
    yLabel: "Annual probability (log scale)",
    series: [
      ...curves,
      { name: "threshold", label: `Threshold ${probability(threshold)}`, points: [[now, threshold], [life, threshold]] },
    ],
    marks: [{ name: "inspection", label: "Campaign", points: system.campaigns.map(({ year }) => [year]) }],
    table: table(title, ["Year", ...curves.map(({ label }) => label)],
      curves[0].points.map(([year], i) => [year + shift, ...curves.map(({ points }) => probability(points[i][1]))])),
  });
}

export function systemView(system) {
  const { plans, without_correlation: uncorrelated } = system;
  const [now, shift] = [plans[0].current_year ?? 0, plans[0].hot_spot.commissioned_year ?? 0];
  const first = Math.max(now, 1);
  const length = system.annual_system_failure_probability.length - first + 1;
  return [
    figures([
      ["Inspections", whole(plans.reduce((sum, plan) => sum + plan.inspection_years.length, 0))],
      ["Campaigns", whole(system.campaigns.length)],
      ["Expected cost", cost(system.expected_cost.total)],
      uncorrelated && [
        "At correlation 0",
        `${count(uncorrelated.inspections, "inspection")}, ${uncorrelated.meets_threshold ? "met" : "NOT met"}`,
      ],
    ].filter(Boolean)),
    collapseChart(system, now, shift),
    schedule({
      plans,
      statuses: plans.map(({ status }) => status),
      years: Array.from({ length }, (_, i) => shift + first + i),
      calendar: shift > 0,
      shares: system.collapse_shares,
    }),
  ];
}
