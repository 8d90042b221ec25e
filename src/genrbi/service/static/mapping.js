// Saying which field an unread column holds. The choice goes into the form's `columns`, and the register is sent again.

import { byId, html } from "./dom.js";
import { field } from "./fields.js";

const FIELDS = [
  "id", "detail", "thickness_mm", "fatigue_life_years", "fatigue_damage", "fdf", "required_dff", "environment", "zone",
  "ndt", "service_life_years", "stress_cov", "threshold", "consequence_class", "access_group", "commissioned_year",
];
const MOST_COLUMNS = 40;

function assign(name, header) {
  const input = byId("register-columns");
  const others = input.value.split(";").filter((pair) => pair.trim() && pair.split("=")[0].trim() !== name);
  input.value = [...others, `${name}=${header}`].join(";");
  input.form.requestSubmit();
}

/** Nothing where every column of the register was read. */
export function mappingView(account, open = false) {
  const unread = (account?.files[0]?.columns ?? []).filter((column) => column.field == null && column.header);
  const chooser = ({ letter, header }) => {
    const choices = [["", "Not read"], ...FIELDS.map((name) => [name, name])];
    const node = field("mapping", { name: letter, label: `${letter}: ${header}`, choices });
    node.addEventListener("change", ({ target }) => target.value && assign(target.value, header));
    return node;
  };
  return unread.length > 0 && html("details", { id: "mapping", open },
    html("summary", {}, "Say what the unread columns hold"),
    html("div", { class: "fields filters" }, unread.slice(0, MOST_COLUMNS).map(chooser)));
}
