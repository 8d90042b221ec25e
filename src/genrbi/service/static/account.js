// The account of a register's files: what became of each sheet, column and word, and what filled the gaps.

import { html, table } from "./dom.js";
import { count, valueText, whole, words } from "./format.js";

const MOST_WORDS = 200;
const SEPARATORS = { ",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces" };
const SOURCES = { option: "Option", default: "Default" };

function origin({ sheet, encoding, separator, header_rows: headerRows, rows }) {
  const facts = [
    count(rows, "row"),
    sheet != null && `sheet “${sheet}”`,
    headerRows.length > 0 && `header in ${headerRows.length > 1 ? "rows" : "row"} ${headerRows.join(" and ")}`,
    separator != null && `separated by ${SEPARATORS[separator] ?? `“${separator}”`}`,
    encoding != null && `read as ${encoding}`,
  ];
  return `${facts.filter(Boolean).join(", ")}.`;
}

function readAs(field, unit) {
  if (field == null) return "Not read";
  return unit ? `${field}, from ${unit}` : field;
}

function columnTable(role, columns) {
  const cells = ({ letter, header, field, unit }) => [letter, header, readAs(field, unit)];
  const box = table(`Columns of the ${role}`, ["Column", "Header", "Read as"], columns.map(cells));
  box.querySelectorAll("tbody tr").forEach((row, i) => row.classList.toggle("unread", columns[i].field == null));
  return box;
}

function wordTable(role, taken) {
  const cells = (word) => [word.field, word.written || "(blank)", word.taken_as, whole(word.rows)];
  return taken.length > 0 && [
    table(`Words of the ${role}`, ["Field", "Written", "Taken as", "Rows"], taken.slice(0, MOST_WORDS).map(cells)),
    taken.length > MOST_WORDS &&
      html("p", { class: "hint" }, `Showing the first ${MOST_WORDS} of ${count(taken.length, "word")}.`),
  ];
}

const fileView = (file) =>
  html("section", {},
    html("h4", {}, words(file.role)),
    html("p", { class: "hint" }, origin(file)),
    columnTable(file.role, file.columns),
    wordTable(file.role, file.words));

const part = (title, headings, rows) =>
  rows.length > 0 && html("section", {}, html("h4", {}, title), table(title, headings, rows));

/** Nothing for a JSON list, which has no account. */
export const accountView = (account) =>
  account != null &&
  html("div", { class: "account" },
    account.files.map(fileView),
    part("Sheets not read", ["Sheet"], account.sheets_not_read.map((name) => [name])),
    part("Filled in where the file gives nothing", ["Field", "Value", "From", "Rows"],
      account.defaults.map((each) => [each.field, valueText(each.value), SOURCES[each.source], whole(each.rows)])),
    part("Options that lost to a column", ["Option", "Value", "Rows"],
      account.options_overridden.map((each) => [each.field, valueText(each.value), whole(each.rows)])));
