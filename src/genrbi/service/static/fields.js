// Form fields: making them, reading them, and showing the service's complaints at them.

import { html } from "./dom.js";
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

export function filledFields(form) {
  const entries = [...new FormData(form)].map(([name, value]) => [name, value.trim()]);
  return Object.fromEntries(entries.filter(([, value]) => value !== ""));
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

/** Put each problem at its field, and go to the first. `aliases` maps a name to the field that stands for it. */
export function showErrors(form, errors, aliases = {}) {
  for (const problem of errors) {
    const name = problem.field.split(/[.[]/)[0];
    const control = [...form.elements].find((each) => each.name && [name, aliases[name]].includes(each.name));
    if (!control) continue;
    control.setAttribute("aria-invalid", "true");
    control.closest("details")?.setAttribute("open", "");
    control.parentElement.querySelector(".error").append(`${problemText(problem)} `);
  }
  form.querySelector("[aria-invalid]")?.focus();
}
