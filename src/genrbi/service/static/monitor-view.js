// The answer of /v1/monitor: the two plans, what the record changed, and the gauges.

import { figures, html, table } from "./dom.js";
import { count, figure } from "./format.js";
import { noticeList } from "./notices.js";
import { beforeAndAfterChart } from "./plan-charts.js";
import { costs, serviceState, verdict as planVerdict, years } from "./plan-summary.js";

const UPDATED = {
  weibull_scale_mpa: "Weibull scale (MPa)",
  cycles_per_year: "Cycles a year",
  damage_per_year: "Damage a year",
};

/** Never plain good news while there is a warning or a faulty gauge. */
export function verdict({ after, sensing, warnings }) {
  const { tone, text } = planVerdict(after);
  const faulty = sensing?.gauges.filter((gauge) => gauge.faulty).length ?? 0;
  const sentences = [
    `After monitoring: ${text}`,
    faulty > 0 && `${count(faulty, "faulty gauge")}.`,
    warnings.length > 0 && `Read the ${warnings.length > 1 ? count(warnings.length, "notice") : "notice"}.`,
  ].filter(Boolean);
  return { tone: tone === "good" && sentences.length > 1 ? "warning" : tone, text: sentences.join(" ") };
}

/** A plan's notices are left out where they are among those already `shown`. */
function side(id, title, plan, shown) {
  const { tone, text } = planVerdict(plan);
  return html("section", { id, class: "side" },
    html("h3", {}, title),
    html("p", { class: `status notice ${tone}` }, text),
    years(plan, `${id}-`),
    costs(plan),
    serviceState(plan),
    noticeList(plan.notices.filter((notice) => !shown.some(({ message }) => message === notice.message))));
}

function updateView(update) {
  const stages = ["prior", "measured", "posterior"];
  return html("section", { id: "update" },
    html("h3", {}, "The update"),
    figures([
      ["FDF", figure(update.fdf)],
      ["Fatigue life (years)", figure(update.fatigue_life_years)],
      ["Stress CoV", figure(update.stress_cov)],
      ["Record (days)", figure(update.record_days)],
    ]),
    table("The update", ["Quantity", "Prior", "Measured", "Posterior"],
      Object.entries(UPDATED).map(([name, label]) => [label, ...stages.map((stage) => figure(update[name][stage]))])));
}

function gaugeView({ bias, cov, checked, gauges }) {
  const fixed = (value) => value?.toFixed(3) ?? "–";
  const state = ({ faulty, trac }) => (faulty ? "Faulty" : trac == null ? "Not checked" : "Sound");
  const box = table("Gauges", ["Gauge", "State", "TRAC", "CoD", "Bias", "CoV"],
    gauges.map((gauge) => [gauge.name, state(gauge), ...[gauge.trac, gauge.cod, gauge.bias, gauge.cov].map(fixed)]),
    "gauges");
  box.querySelectorAll("tbody tr").forEach((row, i) => row.classList.toggle("faulty", gauges[i].faulty));
  return html("section", { id: "gauges" },
    html("h3", {}, "Gauges"),
    figures([["Sensing bias", checked === false ? "Not checked" : fixed(bias)], ["Sensing CoV", fixed(cov)]]),
    box);
}

export function monitorView({ before, after, update, sensing, notices }) {
  return [
    noticeList(notices),
    html("div", { class: "sides" },
      side("before", "Before monitoring", before, notices),
      side("after", "After monitoring", after, notices)),
    beforeAndAfterChart(before, after),
    updateView(update),
    sensing && gaugeView(sensing),
  ];
}
