// The hot spot's form, kept in the page's address so that it can be bookmarked and sent on.

import { byId } from "./dom.js";
import { controlsOf, field, filledFields, setValue, textField } from "./fields.js";
import { words } from "./format.js";

export function keepInAddress(form) {
  history.replaceState(null, "", `?${new URLSearchParams(filledFields(form))}${location.hash || "#hot-spot"}`);
}

/** A value that the form has no place for gets one, so that nothing in an address is dropped. */
function restore(form, name, value) {
  const named = () => controlsOf(form).find((control) => control.name === name);
  if (!named()) {
    byId("more-fields").append(field(`given-${form.elements.length}`, textField(name, words(name), null, true)));
  }
  setValue(named(), value);
  named().dispatchEvent(new Event("input"));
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
  for (const [name, value] of given) restore(form, name, value);
}

/** The page's own address with this hot spot in its form. */
export function addressOf(hotSpot) {
  const text = (value) => {
    if (typeof value !== "object") return value;
    return Array.isArray(value) && typeof value[0] === "number" ? value.join(",") : JSON.stringify(value);
  };
  const stated = Object.entries(hotSpot).filter(([, value]) => value != null);
  return `?${new URLSearchParams(stated.map(([name, value]) => [name, text(value)]))}#hot-spot`;
}
