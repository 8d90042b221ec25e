// The options of a register, which fill in for the rows that lack them.

const text = (name, label, hint, wide) => ({ name, label, hint, wide, inputmode: "text" });

export const MAIN = [
  { name: "commissioned_year", label: "Commissioned year", hint: "For rows without one", inputmode: "numeric" },
  text("commissioned_date", "Commissioned date", "YYYY-MM-DD, if known"),
  text("service_life_years", "Service life", "Years, or such as to 2045"),
  { name: "current_year", label: "Current year", hint: "Calendar, or of service" },
  { name: "campaign_interval_years", label: "Campaign interval", hint: "Years" },
  text("campaign_years", "Campaign years", "5,10,15, or every 4 years from 2027"),
  { name: "cost_campaign", label: "Mobilisation cost", hint: "With it, campaigns are chosen" },
  text("structure", "Structure", "Its name, for the report"),
];

export const PROGRAMME = [
  text("cost_access", "Access cost", 'For each access group, or {"tank 3": 5e3}'),
  { name: "baseline_interval_years", label: "Baseline interval", hint: "Years, to compare with", placeholder: 5 },
];

export const SYSTEM = [
  { name: "system_threshold", label: "System threshold", placeholder: "1e-4", inputmode: "text" },
  { name: "correlation", label: "Correlation", placeholder: 0 },
  text("collapse_probability", "Collapse probability", "For rows without one"),
  text("intact_collapse_probability", "The same, intact"),
  { name: "failures_found", label: "Failures are found", choices: [["", "At inspection"], ["within_year", "Within a year"]] },
  { name: "survey_interval_years", label: "Survey interval", hint: "Years" },
  { name: "cost_collapse", label: "Collapse cost" },
  { name: "future_credit", label: "Future credit", choices: [["", "If likely"], ["true", "Yes"], ["false", "No"]] },
];

export const DEFAULTS = [
  text("threshold", "Threshold", "Of each hot spot"),
  { name: "stress_cov", label: "Stress CoV", placeholder: 0.25 },
  text("environment", "Environment", "air, seawater_cp or free_corrosion"),
  text("ndt", "Inspection method"),
  { name: "cost_inspection", label: "Inspection cost", hint: "All three costs, or none" },
  { name: "cost_repair", label: "Repair cost" },
  { name: "cost_failure", label: "Failure cost" },
  { name: "discount_rate", label: "Discount rate" },
  { name: "original_service_life_years", label: "Original service life", hint: "That an FDF refers to" },
  { name: "longest_interval_years", label: "Longest interval", hint: "Years" },
  { name: "crack_follow_up_years", label: "Crack follow-up", hint: "Years; 5 if blank" },
  text("repair_depth_mm", "Repair depth (mm)", "Or optimal"),
  { name: "robust", label: "Crack models", choices: [["", "The usual one"], ["true", "All (robust)"]] },
  text("consequence_thresholds", "Thresholds by class", 'jcss, or such as {"high": 1e-5}', true),
  text("load_changes", "Load changes", 'Such as [{"year": 2030, "stress_factor": 1.2}]', true),
];

export const READING = [
  text("sheet", "Sheet", "Of a workbook"),
  text("log_sheet", "Log sheet"),
  { name: "decimal", label: "Decimal mark", choices: [["", "Detect"], ["point", "Point"], ["comma", "Comma"]] },
  text("encoding", "Encoding", "Such as cp1250"),
  text("columns", "Columns", "Such as detail=Kurve;fdf=DFF", true),
];
