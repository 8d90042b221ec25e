// The fields that are made of rows.

import { textField } from "./fields.js";
import { OUTCOMES, words } from "./format.js";
import { LIST, isObject, mapping, withNumbers } from "./rows.js";

const named = (blank, names) => [["", blank], ...names.map((name) => [name, words(name)])];
const yesOrNo = (name, label, when) => ({ name, label, when, choices: [["", "No"], ["true", "Yes"]] });

/** One number, or one for each name. With `hasOther`, the one number serves the names that are not listed. */
export const numberByName = (name, label, single, { noun, key, value, hasOther = true }) => ({
  name,
  label,
  noun,
  single: single && { inputmode: "text", ...single },
  shape: mapping(hasOther),
  columns: [textField("key", key), textField("value", value)],
});

export const CLASS_THRESHOLDS = numberByName("consequence_thresholds", "Thresholds by consequence class", {
  choices: [["", "Your own, if any"], ["jcss", "JCSS"], ["jcss_costly", "JCSS, costly"], ["jcss_cheap", "JCSS, cheap"]],
}, { noun: "class", key: "Class", value: "Its threshold", hasOther: false });

export const methodCosts = (methods) => ({
  name: "ndt_options",
  label: "Methods to choose from",
  noun: "method",
  shape: mapping(false),
  columns: [{ name: "key", label: "Method", choices: named("", methods) }, textField("value", "Its cost")],
});

export const LOAD_CHANGES = {
  name: "load_changes",
  label: "Load changes",
  hint: "Each factor is relative to the original load.",
  noun: "load change",
  shape: LIST,
  columns: [
    { name: "year", label: "After year" },
    { name: "stress_factor", label: "Stress factor" },
    { name: "cycles_factor", label: "Cycles factor" },
    { name: "environment", label: "Environment", choices: named("The same", ["air", "seawater_cp", "free_corrosion"]) },
  ],
};

const isRepair = ({ outcome }) => outcome === "repaired" || outcome === "ground";
const isSized = (row) => row.outcome === "measured" || isRepair(row);

export const pastInspections = (methods) => ({
  name: "history",
  label: "Past inspections",
  noun: "inspection",
  shape: LIST,
  columns: [
    { name: "year", label: "Year" },
    { name: "outcome", label: "Outcome", choices: Object.entries(OUTCOMES), value: "no_indication" },
    { name: "depth_mm", label: "Depth (mm)", when: isSized },
    { name: "length_mm", label: "Length (mm)", when: isSized },
    { name: "sizing_std_mm", label: "Sizing std (mm)", placeholder: 0.5, when: isSized },
    yesOrNo("cause_removed", "Cause removed", isRepair),
    { name: "ndt", label: "Method (NDT)", wide: true, choices: named("As for the hot spot", methods) },
  ],
});

export const READINGS = {
  name: "history",
  label: "Past readings",
  noun: "reading",
  shape: LIST,
  columns: [
    { name: "year", label: "Year" },
    { name: "loss_mm", label: "Loss (mm)" },
    { name: "remaining_mm", label: "Or left (mm)" },
    { name: "original_mm", label: "As built (mm)" },
    yesOrNo("renewed", "Then renewed"),
    yesOrNo("recoated", "Then recoated"),
    yesOrNo("cause_removed", "Cause removed", (row) => row.renewed || row.recoated),
  ],
};

const TOUGHNESS = "toughness_mpa_sqrt_m";
const SCATTER = ["distribution", "cov", "std", "median", "low", "high"];

/** One row. The toughness is a number, or the mean of a distribution. */
const FRACTURE_SHAPE = {
  write([row]) {
    if (!row) return "";
    const { [TOUGHNESS]: mean, ...rest } = withNumbers(row);
    const [scatter, others] = [true, false].map((isScatter) =>
      Object.fromEntries(Object.entries(rest).filter(([key]) => SCATTER.includes(key) === isScatter)));
    return JSON.stringify({ ...others, [TOUGHNESS]: Object.keys(scatter).length > 0 ? { mean, ...scatter } : mean });
  },
  read(value) {
    if (!isObject(value)) return false;
    const { mean, ...scatter } = isObject(value[TOUGHNESS]) ? value[TOUGHNESS] : { mean: value[TOUGHNESS] };
    return { rows: [{ ...value, ...scatter, [TOUGHNESS]: mean }] };
  },
};

export const FRACTURE = {
  name: "fracture",
  label: "Fracture",
  noun: "fracture check",
  shape: FRACTURE_SHAPE,
  most: 1,
  columns: [
    { name: TOUGHNESS, label: "Toughness (MPa √m)" },
    {
      name: "distribution",
      label: "Its distribution",
      choices: named("Fixed", ["lognormal", "normal", "weibull", "gumbel"]),
    },
    { name: "cov", label: "Its CoV", when: (row) => row.distribution },
    { name: "yield_mpa", label: "Yield (MPa)" },
    { name: "tensile_mpa", label: "Tensile (MPa)" },
    { name: "membrane_mpa", label: "Membrane (MPa)" },
    { name: "bending_mpa", label: "Bending (MPa)", placeholder: 0 },
    { name: "residual_mpa", label: "Residual (MPa)" },
    { name: "youngs_modulus_mpa", label: "Modulus (MPa)", placeholder: 207000 },
  ],
};
