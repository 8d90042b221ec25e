// Form fields: making them, reading them, and showing the service's complaints at them.

import { byId, html } from "./dom.js";
import { problemText } from "./format.js";

/**
 * A labelled control: a list if there are `choices` ([value, label] pairs), and otherwise text. It is not
 * type=number, which would turn a slip into a blank, and so silently into the default.
 */
export function field(prefix, { name, label, hint, value = "", choices, wide, placeholder, inputmode = "decimal" }) {
  const id = `${prefix}-${name}`;
  const shared = { id, name, "aria-describedby": `${id}-error ${id}-hint` };
  const control = choices
    ? html("select", shared, choices.map(([choice, text]) => html("option", { value: choice }, text)))
    : html("input", { ...shared, type: "text", inputmode, placeholder, autocapitalize: "none", spellcheck: "false" });
  control.value = value;
  return html("div", { class: wide ? "field wide" : "field" },
    html("label", { for: id }, label),
    control,
    html("p", { id: `${id}-error`, class: "error" }),
    html("p", { id: `${id}-hint`, class: "hint" }, hint));
}

/** The definition of a field that takes more than digits. */
export const textField = (name, label, hint, wide) => ({ name, label, hint, wide, inputmode: "text" });

/** A list gains a choice that it lacks, so that no value is dropped. */
export function setValue(control, value) {
  if (control.matches("select") && ![...control.options].some((option) => option.value === value)) {
    control.append(html("option", { value }, value));
  }
  control.value = value;
  if (value !== "") control.closest("details")?.setAttribute("open", "");
}

/** The controls that hold a form's text. A field of rows counts as one. */
export const controlsOf = (form) =>
  [...form.querySelectorAll("input:not([type=file]), select, .rows")].filter((each) => !each.parentNode.closest(".rows"));

/** A form's text by name, without blanks. */
export function filledFields(form) {
  const sent = controlsOf(form).filter((control) => control.name && !control.matches(":disabled"));
  return Object.fromEntries(sent.map(({ name, value }) => [name, value.trim()]).filter(([, text]) => text !== ""));
}

/** Enter submits from a list too, as it does from a text field. */
export function onSubmit(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("select")) return;
    event.preventDefault();
    form.requestSubmit();
  });
}

export function clearErrors(form) {
  for (const control of form.querySelectorAll("[aria-invalid]")) control.removeAttribute("aria-invalid");
  for (const message of form.querySelectorAll(".error")) message.textContent = "";
}

/** The control of that name, or else the nearest that holds it: `list[0].key`, then `list[0]`, then `list`. */
function controlFor(controls, name, aliases) {
  const control = controls.find((each) => [name, aliases[name]].includes(each.name));
  const holder = name.replace(/(\.[^.[]*|\[[^[]*)$/, "");
  return control ?? (holder === name ? null : controlFor(controls, holder, aliases));
}

/** Put each problem at its field, and return the first. `aliases` maps a name to the field that stands for it. */
export function showErrors(forms, errors, aliases = {}) {
  const controls = forms.flatMap((form) => [...form.elements]).filter((each) => each.name && !each.matches(":disabled"));
  for (const problem of errors) {
    const control = controlFor(controls, problem.field, aliases);
    if (!control) continue;
    control.setAttribute("aria-invalid", "true");
    control.closest("details")?.setAttribute("open", "");
    byId(`${control.id}-error`).append(`${problemText(problem)} `);
  }
  return controls.find((each) => each.hasAttribute("aria-invalid"));
}
