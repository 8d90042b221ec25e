// Saying which field an unread column holds. The choice goes into the form's `columns`, and the register is sent again.

import { button, byId, fold, html } from "./dom.js";
import { field, setValue } from "./fields.js";
import { words } from "./format.js";

const FIELDS = [
  "id", "detail", "thickness_mm", "fatigue_life_years", "fatigue_damage", "fdf", "required_dff", "environment", "zone",
  "ndt", "service_life_years", "stress_cov", "threshold", "consequence_class", "access_group", "commissioned_year",
  "effort", "collapse_probability", "allowance_mm", "rate_mm_per_year", "coating_life_years",
];
const SYSTEM_FIELDS = ["group", "member", "bay", "rif"];

function assign(name, header) {
  const input = byId("register-columns");
  const others = input.value.split(";").filter((pair) => pair.trim() && pair.split("=")[0].trim() !== name);
  setValue(input, [...others, `${name}=${header}`].join(";"));
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

/** Nothing where every column of the register was read. */
export function mappingView(account, isSystem, open) {
  const names = isSystem ? [...FIELDS, ...SYSTEM_FIELDS] : FIELDS;
  const unread = (account?.files[0]?.columns ?? []).filter((column) => column.field == null && column.header);
  const chooser = ({ letter, header }) => {
    const choices = [["", "Not read"], ...names.map((name) => [name, words(name)])];
    return field("mapping", { name: letter, label: `${letter}: ${header}`, choices });
  };
  const choosers = html("div", { class: "fields filters" }, unread.map(chooser));
  const apply = () => {
    choosers.querySelectorAll("select").forEach(({ value }, i) => value && assign(value, unread[i].header));
    byId("register-form").requestSubmit();
  };
  return unread.length > 0 && fold({ id: "mapping", open }, "Say what the unread columns hold",
    choosers, button("Plan with these columns", apply));
}
