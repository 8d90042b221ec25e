// The rows of past inspections. Controls are named as the service names them, such as history[1].depth_mm.

import { button, byId, html } from "./dom.js";
import { field } from "./fields.js";
import { OUTCOMES, words } from "./format.js";

const REPAIRS = ["repaired", "ground"];
const SIZED = ["measured", ...REPAIRS];

/** Each is shown only with its `outcomes`. */
const DETAILS = [
  { name: "depth_mm", label: "Depth (mm)", outcomes: SIZED },
  { name: "length_mm", label: "Length (mm)", outcomes: SIZED },
  { name: "sizing_std_mm", label: "Sizing std (mm)", placeholder: 0.5, outcomes: SIZED },
  { name: "cause_removed", label: "Cause removed", choices: [["", "No"], ["true", "Yes"]], outcomes: REPAIRS },
];

function inspectionRow(prefix, methods, remove) {
  const ndt = [["", "As for the hot spot"], ...methods.map((name) => [name, words(name)])];
  const [year, outcome, method, ...measurement] = [
    { name: "year", label: "Year" },
    { name: "outcome", label: "Outcome", choices: Object.entries(OUTCOMES), value: "no_indication" },
    { name: "ndt", label: "Method (NDT)", choices: ndt },
    ...DETAILS,
  ].map((each) => field(prefix, each));
  const row = html("fieldset",
    { id: prefix, class: "inspection-row", tabindex: -1, "aria-describedby": `${prefix}-error` },
    html("legend"),
    html("div", { class: "fields" }, year, outcome),
    html("div", { class: "fields" }, measurement),
    html("div", { class: "row" }, method, button("Remove", () => remove(row))),
    html("p", { id: `${prefix}-error`, class: "error" }));
  const choice = outcome.querySelector("select");
  // Disabled as well as hidden, so that a depth is kept but not sent.
  const showMeasurement = () => {
    measurement.forEach((each, i) => {
      each.hidden = each.querySelector("[name]").disabled = !DETAILS[i].outcomes.includes(choice.value);
    });
  };
  choice.addEventListener("input", showMeasurement);
  showMeasurement();
  return row;
}

function renumber(rows) {
  [...rows.children].forEach((row, i) => {
    row.name = `history[${i}]`;
    row.querySelector("legend").textContent = `Inspection ${i + 1}`;
    row.querySelector("button").setAttribute("aria-label", `Remove inspection ${i + 1}`);
    for (const control of row.querySelectorAll("[name]")) control.name = `${row.name}.${control.name.split(".").pop()}`;
  });
}

/** `methods` are the names of the inspection methods on offer. */
export function startHistory(methods) {
  const [rows, add] = ["history-rows", "add-inspection"].map(byId);
  let made = 0;
  const changed = (focus) => {
    renumber(rows);
    focus.focus();
    rows.dispatchEvent(new Event("change", { bubbles: true }));
  };
  const remove = (row) => {
    row.remove();
    changed(add);
  };
  add.addEventListener("click", () => {
    const row = inspectionRow(`history-${made++}`, methods, remove);
    rows.append(row);
    changed(row.querySelector("input"));
  });
}
