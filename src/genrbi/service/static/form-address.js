// The hot spot's form, kept in the page's address so that it can be bookmarked and sent on.

import { byId, html } from "./dom.js";
import { field, filledFields } from "./fields.js";
import { words } from "./format.js";

export function keepInAddress(form) {
  history.replaceState(null, "", `?${new URLSearchParams(filledFields(form))}${location.hash}`);
}

/** A value that the form has no place for gets one, so that nothing in an address is dropped. */
function set(control, value) {
  if (control.matches("select") && ![...control.options].some((option) => option.value === value)) {
    control.append(html("option", { value }, value));
  }
  control.value = value;
  control.dispatchEvent(new Event("input"));
  control.closest("details")?.setAttribute("open", "");
}

function restore(form, name, value, holder) {
  if (!form.elements.namedItem(name)?.matches?.("input, select")) {
    holder.append(field(`given-${form.elements.length}`, { name, label: words(name), wide: true, inputmode: "text" }));
  }
  set(form.querySelector(`:is(input, select)[name="${CSS.escape(name)}"]`), value);
}

function entriesOf(text) {
  try {
    const list = JSON.parse(text);
    return Array.isArray(list) && list.length <= 200 && list.every((each) => each?.constructor === Object) ? list : null;
  } catch {
    return null;
  }
}

function restoreHistory(form, entries) {
  entries.forEach((past, i) => {
    byId("add-inspection").click();
    const holder = byId("history-rows").lastChild.querySelector(".fields");
    for (const [key, value] of Object.entries(past)) restore(form, `history[${i}].${key}`, String(value), holder);
  });
}

export function restoreFromAddress(form) {
  const given = new URLSearchParams(location.search);
  if (given.size === 0) return;
  const measure = byId("plan-measure");
  const wanted = given.has("fatigue_life_years") ? "fatigue_life_years" : "fdf";
  if (measure.value !== wanted) {
    measure.value = wanted;
    measure.dispatchEvent(new Event("change"));
  }
  if (!given.has("threshold") && (given.has("target_reliability_index") || given.has("consequence_thresholds"))) {
    byId("plan-threshold").value = "";
  }
  for (const [name, value] of given) {
    const entries = name === "history" && entriesOf(value);
    if (entries) restoreHistory(form, entries);
    else restore(form, name, value, byId("more-fields"));
  }
}
