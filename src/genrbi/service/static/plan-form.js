// The hot-spot form, made from the database's description so that it starts inside the grid.

import { DECISION_TABLE } from "./advice.js";
import { byId, fill } from "./dom.js";
import { textField } from "./fields.js";
import { probability, words } from "./format.js";
import { CLASS_THRESHOLDS, FRACTURE, LOAD_CHANGES, methodCosts, pastInspections } from "./row-fields.js";
import { fieldsOf } from "./rows.js";

const MAIN_AXES = ["detail", "environment", "ndt", "fdf", "thickness_mm", "stress_cov", "threshold"];
const LIFE_LABELS = { fdf: "FDF", fatigue_life_years: "Fatigue life (years)" };

/** One field takes either measure, so a complaint about one belongs at the other too. */
export const ALIASES = { fdf: "fatigue_life_years", fatigue_life_years: "fdf" };

const tidy = (value) => Number(value.toPrecision(12));
const inside = (axis, value) => Math.min(Math.max(value, axis.values[0]), axis.values.at(-1));
const named = (names) => names.map((name) => [name, words(name)]);

function range({ values }, write = String) {
  return values.length === 1 ? `Only ${write(values[0])}` : `${write(values[0])} to ${write(values.at(-1))}`;
}

const category = (axis, preferred) => ({
  choices: named(axis.values),
  value: axis.values.includes(preferred) ? preferred : axis.values[0],
});

const numeric = (axis, preferred) => ({ value: inside(axis, preferred), hint: range(axis) });

/** The method is left to the service only if the database holds whichever one it would choose. */
function ndt({ environment, ndt: methods }) {
  const usual = environment.values.map((name) => (name === "air" ? "mpi_above_water" : "mpi_underwater"));
  if (!usual.every((name) => methods.values.includes(name))) return category(methods, usual[0]);
  return { choices: [["", "MPI, to suit the environment"], ...named([...methods.values, "fmd"])] };
}

function details(axes, spec) {
  const { choices, value } = category(axes.detail, "transverse_attachment");
  const classes = axes.detail.values.flatMap((name) => spec.details[name].selected_by ?? []);
  return { choices: [...choices, ...classes.map((name) => [name, `Class ${name}`])], value };
}

function mainFields({ axes, spec, horizon_years: horizon, threshold_kind: kind }, serviceLife) {
  const measures = [["fdf", "FDF"], ["fatigue_life_years", "Fatigue life"]];
  return [
    { name: "detail", label: "Detail or S-N class", wide: true, ...details(axes, spec) },
    { name: "thickness_mm", label: "Thickness (mm)", ...numeric(axes.thickness_mm, 25) },
    { name: "service_life_years", label: "Service life (years)", value: serviceLife, hint: `1 to ${horizon}` },
    { name: "measure", label: "Fatigue given as", choices: measures, value: "fdf" },
    { name: "fdf", label: "FDF", value: inside(axes.fdf, 3) },
    { name: "environment", label: "Environment", wide: true, ...category(axes.environment, "air") },
    { name: "ndt", label: "Inspection method (NDT)", wide: true, ...ndt(axes) },
    { name: "stress_cov", label: "Stress CoV", ...numeric(axes.stress_cov, 0.25) },
    {
      name: "threshold",
      label: `${words(kind)} threshold`,
      value: inside(axes.threshold, 1e-4).toExponential(),
      hint: `${range(axes.threshold, probability)}, or optimal`,
      inputmode: "text",
    },
  ];
}

const SERVICE_FIELDS = [
  {
    name: "current_year",
    label: "Current year",
    hint: "Years of service. Here and below, a calendar year needs the commissioned year, under More.",
    wide: true,
  },
  {
    name: "original_service_life_years",
    label: "Original service life (years)",
    hint: "For a life extension: the life that the FDF refers to",
    wide: true,
  },
];

const strategyFields = (methods) => [
  { name: "repair_depth_mm", label: "Repair depth (mm)", hint: "Or optimal", placeholder: 0, inputmode: "text" },
  { name: "sizing_std_mm", label: "Sizing error (mm)", placeholder: 0.5 },
  { name: "grinding_depth_mm", label: "Grinding depth (mm)" },
  { name: "cost_grinding", label: "Grinding cost" },
  { name: "longest_interval_years", label: "Longest interval", hint: "Years" },
  { name: "inspection_correlation", label: "Correlation of misses", placeholder: 0 },
  { name: "crack_follow_up_years", label: "Crack follow-up", hint: "Years", placeholder: 5 },
  { name: "backstop", label: "Backstops", choices: [["", "On"], ["false", "Off"]] },
  { name: "robust", label: "Crack models", wide: true, choices: [["", "The usual one"], ["true", "All (robust)"]] },
  LOAD_CHANGES,
  methodCosts(methods),
  FRACTURE,
  { name: "coating_life_years", label: "Coating life (years)", hint: "Free corrosion follows" },
  { name: "coating_life_cov", label: "Its CoV", placeholder: 0.4 },
  { name: "rate_mm_per_year", label: "Thinning (mm a year)" },
  { name: "rate_cov", label: "Its CoV", placeholder: 0.5 },
  textField("consequence_class", "Consequence class", null, true),
  CLASS_THRESHOLDS,
  { name: "penetration_life_ratio", label: "Life after penetration", hint: "With FMD: a share of that before" },
  { name: "penetration_life_log_std", label: "Its log std" },
  { name: "fmd_detection_probability", label: "FMD detection" },
];

function moreFields({ axes, spec }) {
  const usual = (name, label, hint) => ({ name, label, hint, placeholder: spec.costs[name] });
  const otherAxes = Object.entries(axes).filter(([name]) => !MAIN_AXES.includes(name));
  return [
    usual("cost_inspection", "Inspection cost", "All three costs, or none"),
    usual("cost_repair", "Repair cost", "In any one unit"),
    usual("cost_failure", "Failure cost"),
    usual("discount_rate", "Discount rate"),
    {
      name: "repair_rule",
      label: "Repair rule",
      wide: true,
      choices: [["", `Default (${words(spec.costs.repair_rule)})`], ...named(["as_new", "as_no_indication"])],
    },
    { name: "method", label: "Method", choices: [["", "Checked"], ...named(["interpolate", "direct"])] },
    DECISION_TABLE,
    { name: "commissioned_year", label: "Commissioned year", inputmode: "numeric" },
    { name: "commissioned_date", label: "Commissioned date", hint: "YYYY-MM-DD", wide: true, inputmode: "text" },
    { name: "campaign_years", label: "Campaign years", hint: "5,10,15, or every 4 years from 2027", wide: true, inputmode: "text" },
    ...otherAxes.map(([name, axis]) => (
      { name, label: words(name), ...numeric(axis, spec.model[name] ?? axis.values[0]) })),
  ];
}

/** Let one field stand for the FDF or the fatigue life, and keep its range true to the life that the FDF refers to. */
function linkMeasures({ axes, reference_life_years: reference }) {
  const [measure, input] = ["plan-measure", "plan-fdf"].map(byId);
  const lives = ["plan-original_service_life_years", "plan-service_life_years"].map(byId);
  const years = () => lives.map((life) => Number(life.value)).find((value) => value > 0) ?? reference;
  const showRange = () => {
    const scale = input.name === "fdf" ? reference / years() : reference;
    byId("plan-fdf-hint").textContent = range(axes.fdf, (fdf) => Number((fdf * scale).toPrecision(4)));
  };
  const use = (name, factor) => {
    if (Number(input.value) > 0) input.value = tidy(input.value * factor);
    input.name = measure.value = name;
    input.labels[0].textContent = LIFE_LABELS[name];
    showRange();
  };
  measure.removeAttribute("name"); // It is no field of the service's.
  measure.addEventListener("change", () => use(measure.value, measure.value === "fdf" ? 1 / years() : years()));
  for (const life of lives) life.addEventListener("input", showRange);
  // The FDF axis is for the reference life. With a shorter horizon, only the fatigue life is sure to be on it.
  if (years() === reference) showRange();
  else use("fatigue_life_years", reference);
}

export function buildPlanForm(database) {
  const serviceLife = Math.min(database.reference_life_years, database.horizon_years);
  const methods = Object.keys(database.spec.ndt);
  fill(byId("plan-fields"), fieldsOf("plan", mainFields(database, serviceLife)));
  fill(byId("service-fields"), fieldsOf("plan", [...SERVICE_FIELDS, pastInspections([...methods, "fmd"])]));
  fill(byId("strategy-fields"), fieldsOf("plan", strategyFields(methods)));
  fill(byId("more-fields"), fieldsOf("plan", moreFields(database)));
  linkMeasures(database);
}
