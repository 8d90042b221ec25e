// The options of a register, by the part of the form that holds them.

import { DECISION_TABLE } from "./advice.js";
import { textField as text } from "./fields.js";
import { CLASS_THRESHOLDS, LOAD_CHANGES, numberByName } from "./row-fields.js";

const accessCost = (hint, hasOther) =>
  numberByName("cost_access", "Access cost", { hint },
    { noun: "group's own cost", key: "Group", value: "Its cost", hasOther });

const byBay = (name, label, single, what) =>
  numberByName(name, label, single, { noun: `bay's own ${what}`, key: "Bay", value: `Its ${what}` });

export const OPTIONS = {
  main: [
    { name: "commissioned_year", label: "Commissioned year", inputmode: "numeric" },
    { name: "current_year", label: "Current year", inputmode: "numeric" },
    text("service_life_years", "Service life", "Such as 30, or to 2045"),
    text("commissioned_date", "Commissioned date", "YYYY-MM-DD, if known"),
    { ...text("structure", "Structure", null, true), placeholder: "Its name, for the report" },
  ],
  threshold: [
    text("threshold", "Threshold", "Of each hot spot"),
    { name: "robust", label: "Crack models", choices: [["", "The usual one"], ["true", "All (robust)"]] },
    CLASS_THRESHOLDS,
  ],
  campaign: [
    text("campaign_years", "Campaign years", "5,10,15, or every 4 years from 2027"),
    { name: "campaign_interval_years", label: "Campaign interval", hint: "Years" },
    { name: "cost_campaign", label: "Mobilisation cost", hint: "With it, the years are chosen" },
    { name: "max_campaigns", label: "Most campaigns" },
    numberByName("campaign_capacity", "Capacity in a year",
      { hint: "Inspections, or effort if the register has that column. It serves the years that are not listed." },
      { noun: "year's own capacity", key: "Year", value: "Its capacity" }),
  ],
  programme: [
    accessCost("Of opening an access group, such as a tank. Groups that a list leaves out cost nothing.", false),
    { name: "baseline_interval_years", label: "Baseline interval", hint: "Years, to compare with", placeholder: 5 },
  ],
  system: [
    { name: "system_threshold", label: "System threshold", placeholder: "1e-4", inputmode: "text" },
    { name: "correlation", label: "Correlation", placeholder: 0 },
    text("collapse_probability", "Collapse probability", "For rows without one"),
    text("intact_collapse_probability", "The same, intact"),
    {
      name: "failures_found",
      label: "Failures are found",
      choices: [["", "At inspection"], ["within_year", "Within a year"]],
    },
    { name: "survey_interval_years", label: "Survey interval", hint: "Years" },
    { name: "cost_collapse", label: "Collapse cost" },
    {
      name: "future_credit",
      label: "Future credit",
      hint: "Yes, to plan a sample",
      choices: [["", "If likely"], ["true", "Yes"], ["false", "No"]],
    },
  ],
  bay: [
    byBay("pair_factor", "Pair factor",
      { placeholder: 100, hint: "On a bay's collapse probability, for each further failed member" }, "factor"),
    byBay("stress_increase", "Stress increase",
      { placeholder: 1.7, hint: "In a bay's worst member, once another is lost" }, "increase"),
    { name: "hazard_slope", label: "Hazard slope", hint: "With a column of residual influence factors (rif)", wide: true },
  ],
  fleet: [
    {
      name: "shared_correlation",
      label: "Shared correlation",
      hint: "Between groups. If in doubt, take it low.",
      placeholder: 0,
      wide: true,
    },
    numberByName("group_threshold", "Group threshold", { hint: "Of each group's collapse in a year" },
      { noun: "group's own threshold", key: "Group", value: "Its threshold" }),
    accessCost("Of one visit to a group", true),
    numberByName("group_correlations", "Correlation within named groups", null,
      { noun: "group's own correlation", key: "Group", value: "Its correlation", hasOther: false }),
  ],
  default: [
    { name: "original_service_life_years", label: "Original service life", hint: "That an FDF refers to" },
    { name: "stress_cov", label: "Stress CoV", placeholder: 0.25 },
    text("environment", "Environment", "air, seawater_cp or free_corrosion"),
    text("ndt", "Inspection method"),
    { name: "cost_inspection", label: "Inspection cost", hint: "All three costs, or none" },
    { name: "cost_repair", label: "Repair cost" },
    { name: "cost_failure", label: "Failure cost" },
    { name: "discount_rate", label: "Discount rate" },
    { name: "longest_interval_years", label: "Longest interval", hint: "Years" },
    { name: "crack_follow_up_years", label: "Crack follow-up", hint: "Years; 5 if blank" },
    text("repair_depth_mm", "Repair depth (mm)", "Or optimal"),
    DECISION_TABLE,
    LOAD_CHANGES,
  ],
  reading: [
    text("sheet", "Sheet", "Of a workbook"),
    text("log_sheet", "Log sheet"),
    { name: "decimal", label: "Decimal mark", choices: [["", "Detect"], ["point", "Point"], ["comma", "Comma"]] },
    text("encoding", "Encoding", "Such as cp1250"),
    text("columns", "Columns", "Such as detail=Kurve;group=Turbine", true),
  ],
};

const TABLES = ".csv,.tsv,.txt,.xlsx,.xlsm,.ods,.xls";

/** Each `id` is the name of its part in the request, and `place` is the part of the form. */
export const FILES = [
  { place: "main", id: "file", label: "Register", hint: "Or a saved programme", accept: `${TABLES},.json` },
  {
    place: "main",
    id: "log",
    label: "Inspection logs",
    hint: "And every filled work pack",
    accept: TABLES,
    multiple: true,
  },
  { place: "earlier", id: "decisions", label: "Decisions", hint: "A table of recorded decisions", accept: TABLES },
  { place: "earlier", id: "earlier", label: "Last programme", hint: "Its JSON, to see what has changed", accept: ".json" },
  {
    place: "bay",
    id: "combinations",
    label: "Combinations",
    hint: "Pushover results for several failed members",
    accept: TABLES,
  },
  {
    place: "reading",
    id: "words",
    label: "Your own words",
    hint: "A TOML file that maps your headers and terms",
    accept: ".toml,.json",
  },
];
