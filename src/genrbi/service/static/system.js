// What only a system's answer has: its probability of collapse, its visits, its groups and its bays.

import { chart, linearAxis, logAxis } from "./charts.js";
import { figures, hint, link, listing, section, table } from "./dom.js";
import { STATUS_MARKS, markView } from "./entries.js";
import { STATUS_WORDS, cost, count, figure, percent, probability, whole, yearList } from "./format.js";
import { saving, startOf, totalsOf } from "./totals.js";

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
    note: system.groups.length > 0 && "This is the sum over the groups. Each group is judged in the table of groups.",
    marks: [{ name: "inspection", label: "Campaign", points: system.campaigns.map(({ year }) => [year]) }],
    table: table(title, ["Year", ...curves.map(({ label }) => label)],
      curves[0].points.map(([year], i) => [year + shift, ...curves.map(({ points }) => probability(points[i][1]))])),
  });
}

/** As the service matches names. */
const nameKey = (name) => String(name ?? "").toLowerCase().replace(/\s/g, "");

function groupsView({ groups }, shift, filters) {
  const show = (name) => () =>
    filters.showOnly(`Group ${name}`, filters.entries.filter(({ plan }) => nameKey(plan.hot_spot.group) === nameKey(name)));
  const cells = (group) => [
    link(group.name || "(no group)", show(group.name)),
    markView(STATUS_MARKS[group.status], STATUS_WORDS[group.status]),
    group.threshold == null ? "–" : probability(group.threshold),
    probability(Math.max(...group.annual_collapse_probability)),
    group.holds_to_year == null ? "–" : group.holds_to_year + shift,
    yearList(group.inspection_years.map((year) => year + shift)),
  ];
  const sorted = [...groups].sort((a, b) => STATUS_MARKS[a.status].rank - STATUS_MARKS[b.status].rank);
  return groups.length > 0 && section("groups", "Groups",
    listing("Groups", ["Group", "Status", "Threshold", "Peak probability of collapse", "Holds to", "Visit in"], sorted,
      cells));
}

function baysView({ bays, combinations }, filters) {
  const show = ({ name, members }) => () => {
    const keys = new Set(members.map(nameKey));
    filters.showOnly(`Bay ${name}`,
      filters.entries.filter(({ plan }) => keys.has(nameKey(plan.hot_spot.member ?? plan.hot_spot.id))));
  };
  const cells = (bay) =>
    [link(bay.name, show(bay)), percent(bay.collapse_share), figure(bay.pair_factor), figure(bay.stress_increase),
      bay.members.join(", ")];
  return bays.length + combinations.length > 0 && section("bays", "Bays and combinations",
    hint("They are listed as they were read. Check them against the drawings."),
    bays.length > 0 &&
      listing("Bays", ["Bay", "Share of collapse", "Pair factor", "Stress increase", "Members"], bays, cells),
    combinations.length > 0 &&
      listing("Combinations", ["At least", "Collapse probability", "Of these members"], combinations,
        (each) => [each.at_least, probability(each.collapse_probability), each.members.join(", ")]));
}

export function systemView(system, filters) {
  const { plans, campaigns, alone, without_correlation: uncorrelated } = system;
  const shift = startOf(system);
  const hasVisits = campaigns.some(({ visits }) => visits.length > 0);
  const cells = (each) =>
    [each.year + shift, whole(each.hot_spots.length), figure(each.effort), cost(each.campaign_cost),
      ...(hasVisits ? [each.visits.join(", ")] : [])];
  return [
    section("costs", "Campaigns and costs",
      figures([
        ...Object.entries(totalsOf(system)),
        alone && saving(alone, `planning each alone${alone.meets_threshold ? "" : ", which is NOT met"}`),
        uncorrelated && ["At correlation 0",
          `${count(uncorrelated.inspections, "inspection")}, ${uncorrelated.meets_threshold ? "met" : "NOT met"}`],
      ].filter(Boolean)),
      campaigns.length > 0 &&
        listing("Campaigns", ["Year", "Inspections", "Effort", "Mobilising and access",
          ...(hasVisits ? ["Visits"] : [])], campaigns, cells)),
    collapseChart(system, plans[0].current_year ?? 0, shift),
    groupsView(system, shift, filters),
    baysView(system, filters),
  ];
}
