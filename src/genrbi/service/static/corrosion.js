// The gauging plan of one corroding plate, with its loss against time.

import { DECISION_TABLE, adviceView } from "./advice.js";
import { address, getJson } from "./api.js";
import { chart, linearAxis } from "./charts.js";
import { curlBlock } from "./curl.js";
import { byId, figures, fill, html, table } from "./dom.js";
import { figure } from "./format.js";
import { remember } from "./memory.js";
import { noticeList } from "./notices.js";
import { panel } from "./panel.js";
import { ageAt, probabilityChart } from "./plan-charts.js";
import { costs, verdict, years } from "./plan-summary.js";
import { READINGS } from "./row-fields.js";
import { fieldsOf } from "./rows.js";

const MODELS = [["", "Linear"], ["power", "Power law"], ["levelling", "Levelling"]];
const FIELDS = [
  { name: "allowance_mm", label: "Allowance (mm)", hint: "The loss that is failure" },
  { name: "service_life_years", label: "Years of service life", placeholder: 20 },
  { name: "rate_mm_per_year", label: "Mean rate (mm a year)" },
  { name: "rate_cov", label: "Rate CoV", placeholder: 0.5 },
  { name: "coating_life_years", label: "Coating life (years)", placeholder: 0 },
  { name: "coating_life_cov", label: "Coating life CoV", placeholder: 0.4 },
  { name: "renewal_loss_mm", label: "Renew past (mm)", hint: "Else 0.75 of the allowance" },
  { name: "gauge_std_mm", label: "Gauge error (mm)", placeholder: 0.3 },
  { name: "threshold", label: "Threshold", placeholder: "1e-4", inputmode: "text" },
  { name: "loss_model", label: "Loss", choices: MODELS },
  { name: "loss_exponent", label: "Exponent", hint: "Of a power law" },
  { name: "levelling_years", label: "Levelling time (years)" },
  { name: "commissioned_year", label: "Commissioned year" },
  { name: "current_year", label: "Current year" },
  READINGS,
  { name: "robust", label: "Rate", choices: [["", "Constant"], ["true", "May change (robust)"]] },
  { name: "backstop", label: "Backstop", choices: [["", "On"], ["false", "Off: the model's years"]] },
  { name: "campaign_years", label: "Campaign years", wide: true, inputmode: "text" },
  { name: "cost_inspection", label: "Gauging cost", hint: "All three costs, or none" },
  { name: "cost_repair", label: "Renewal cost" },
  { name: "cost_failure", label: "Failure cost" },
  { name: "discount_rate", label: "Discount rate" },
  DECISION_TABLE,
];

export const lossOf = (reading, plate) =>
  (reading.remaining_mm == null ? reading.loss_mm : (reading.original_mm ?? plate.thickness_mm) - reading.remaining_mm);

export function lossChart(plan, id = "loss-chart") {
  const { loss_mm: mean, loss_std_mm: std, hot_spot: plate } = plan;
  const top = 1.5 * plate.allowance_mm;
  const curve = (deviations) => mean.map((each, i) => [i + 1, each + deviations * std[i]]).filter(([, mm]) => mm <= top);
  const level = (mm) => [[0, mm], [mean.length, mm]];
  const readings = (plate.history ?? []).map((each) => [ageAt(each, plate), lossOf(each, plate)]);
  const title = "Loss of thickness, if nothing is renewed";
  return chart({
    id,
    title,
    description: `${title}. The mean reaches ${figure(mean.at(-1))} mm.`,
    x: linearAxis(mean.length, String, 1),
    y: linearAxis(top, figure),
    xLabel: "Year of service",
    yLabel: "Loss (mm)",
    series: [
      { name: "inspected", label: "Mean", points: curve(0) },
      { name: "uninspected", label: "Mean and two standard deviations", points: curve(2) },
      { name: "before", label: "Renewal", points: level(plate.renewal_loss_mm) },
      { name: "threshold", label: "Allowance", points: level(plate.allowance_mm) },
    ],
    marks: [
      { name: "inspection", label: "Gauging", points: plan.inspection_years.map((year) => [year]) },
      {
        name: "optimum",
        label: "Reading",
        points: readings.filter(([, mm]) => mm != null).map(([age, mm]) => [age, Math.min(Math.max(mm, 0), top)]),
      },
    ],
    table: table(title, ["Year", "Mean (mm)", "Standard deviation"], mean.map((mm, i) => [i + 1, figure(mm), figure(std[i])])),
  });
}

function outlook({ remaining_life_years: life, renewal_year: renewal, hot_spot: plate }) {
  const [low, median, high] = [life.p05, life.median, life.p95].map((each) => each ?? "over 500");
  return figures([
    ["Remaining life (years)", `${median} (90 %: ${low} to ${high})`],
    ["Renewal expected in", renewal == null ? "Over 500 years" : String(renewal + (plate.commissioned_year ?? 0))],
  ]);
}

async function answer(fields, signal) {
  const url = address("v1/corrosion", fields);
  const plan = await getJson(url, { signal });
  return {
    ...verdict(plan),
    content: [
      noticeList(plan.notices),
      html("div", { class: "headline" }, years(plan, "corrosion-"), costs(plan)),
      outlook(plan),
      adviceView(plan),
      html("div", { class: "charts" }, lossChart(plan), probabilityChart(plan, null, "corrosion-chart")),
      curlBlock(url),
    ],
  };
}

export function startCorrosion() {
  fill(byId("corrosion-fields"), fieldsOf("corrosion", FIELDS));
  remember("corrosion");
  panel("corrosion", answer);
}
