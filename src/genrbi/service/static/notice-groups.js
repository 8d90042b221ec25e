// A programme's notices by kind, with the rows beneath, and its refused rows by cause.

import { fold, hint, html, inSteps, link, listing, section } from "./dom.js";
import { LEVELS, count, firstOf, whole } from "./format.js";

const FIRST_DETAILS = 3;
const FIRST_ROWS = 12;

function groupView(group, filters, open) {
  const place = ([row, id]) => {
    const [entry] = filters.inRows([row]);
    return html("li", {}, entry ? link(entry.name, () => open(entry)) : [row != null && `Row ${row} `, id]);
  };
  const detail = ({ message, rows, ids }) => {
    const places = html("ul", { class: "places" });
    const pairs = rows.length > 0 ? rows.map((row, i) => [row, ids[i]]) : ids.map((id) => [null, id]);
    return html("li", {}, message, places, inSteps(places, pairs, place, FIRST_ROWS));
  };
  const entries = filters.inRows(group.rows);
  const details = html("ul", { class: "details" });
  return html("li", { class: group.level, "data-code": group.code },
    html("h4", {}, `${LEVELS[group.level]}: ${group.title}`),
    (group.effect || group.how_to_clear) && html("p", {}, group.effect, " ", group.how_to_clear),
    details,
    inSteps(details, group.details, detail, FIRST_DETAILS),
    entries.length > 0 && html("p", { class: "row" },
      link(`Show ${count(entries.length, "hot spot")} in the schedule`, () => filters.showOnly(group.title, entries)),
      group.can_be_accepted && group.level !== "info" &&
        html("small", {}, "To accept it, open a hot spot and record a decision.")));
}

export const groupList = (label, groups, filters, open) =>
  groups.length > 0 &&
    html("ul", { class: "notices", "aria-label": label }, groups.map((group) => groupView(group, filters, open)));

export function refusalsView({ errors, programme }) {
  return errors.length > 0 && section("refused", "Refused rows",
    hint("A refused row of the register has no plan, and is in none of the figures below."),
    listing("Causes of refusal", ["Count", "Cause", "Rows"], programme.refusals,
      ({ cause, rows }) => [whole(rows.length), cause, firstOf(rows, FIRST_ROWS)]),
    fold({ open: errors.length <= FIRST_ROWS }, "Each refused row",
      listing("Refused rows", ["Row", "Hot spot", "Field", "Problem"], errors, (each) =>
        [each.row, each.id, each.field, each.message])));
}
