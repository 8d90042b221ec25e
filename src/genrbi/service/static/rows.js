// A field made of rows of inputs, for a value that the service takes as a list, a mapping or an object.

import { button, fill, html } from "./dom.js";
import { field, setValue } from "./fields.js";
import { sentence, words } from "./format.js";

const MOST_ROWS = 500;

/** Text that is no plain number is sent as it is, for the service to refuse. */
const jsonValue = (text) => (/^-?[\d.]+(e[+-]?\d+)?$/i.test(text) && Number.isFinite(+text) ? +text : text);

/** Small numbers are written as engineers write them: 1e-5, not 0.00001. */
const asText = (value) => (typeof value === "number" && value > 0 && value < 0.01 ? value.toExponential() : String(value));

const jsonText = (text) => (typeof jsonValue(text) === "number" ? asText(+text) : JSON.stringify(text));

export const withNumbers = (row) => Object.fromEntries(Object.entries(row).map(([key, text]) => [key, jsonValue(text)]));

export const isObject = (value) => value?.constructor === Object;

// A shape turns rows into the text that is sent (`write`), and parsed text back into `{ rows, single }` (`read`).

export const LIST = {
  write: (rows) => (rows.length > 0 ? JSON.stringify(rows.map(withNumbers)) : ""),
  read: (value) => Array.isArray(value) && value.every(isObject) && { rows: value },
};

/** Rows of `key` and `value`, or else one `single` value. With `hasOther` that stands beside them, for the rest. */
export const mapping = (hasOther) => ({
  needsWholeRows: true,
  keepsSingle: hasOther,
  write(rows, single) {
    const pairs = rows.filter(({ key, value }) => key || value).map(({ key = "", value = "" }) => [key, value]);
    if (pairs.length === 0) return single;
    if (hasOther && single) pairs.push(["other", single]);
    // Not through an object, where a name that is given twice would lose a row.
    return `{${pairs.map((pair) => `${JSON.stringify(pair[0])}:${jsonText(pair[1])}`).join(",")}}`;
  },
  read(value) {
    if (!isObject(value)) return false;
    const rows = Object.entries(value).map(([key, each]) => ({ key, value: each }));
    const rest = hasOther && rows.length > 1 ? rows.find(({ key }) => key === "other") : null;
    return { rows: rows.filter((row) => row !== rest), single: rest?.value };
  },
});

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

const inputsOf = (row) => [...row.querySelectorAll("[data-key]")];

const textsOf = (row) => Object.fromEntries(inputsOf(row)
  .filter((input) => !input.disabled && input.value.trim() !== "").map((input) => [input.dataset.key, input.value.trim()]));

/** A column with `when` is shown and sent only while that holds of its row. Any other key in `given` gets a column. */
function rowOf(id, columns, given, remove) {
  const stated = Object.entries(given).filter(([, value]) => value != null);
  const others = stated.filter(([key]) => !columns.some(({ name }) => name === key));
  const all = [...columns, ...others.map(([name]) => ({ name, label: words(name), inputmode: "text" }))];
  const cells = all.map((column) => field(id, column));
  const inputs = cells.map((cell) => cell.querySelector("[name]"));
  const row = html("fieldset", { id, class: "entry", tabindex: -1, "aria-describedby": `${id}-error` },
    html("div", { class: "fields" }, cells),
    button("×", () => remove(row)),
    html("p", { id: `${id}-error`, class: "error" }));
  all.forEach(({ name }, i) => {
    inputs[i].dataset.key = name;
    if (given[name] != null) setValue(inputs[i], asText(given[name]));
  });
  const showColumns = (kept) => all.forEach(({ name, when }, i) => {
    if (when) cells[i].hidden = inputs[i].disabled = !when(textsOf(row)) && kept[name] == null;
  });
  row.addEventListener("input", ({ target }) => target.matches("select") && showColumns({}));
  showColumns(given);
  return row;
}

/** A fieldset whose `value` is read and set as an input's is. Its inputs are named as the service names them. */
function rowsField(prefix, { name, label, hint, noun, columns, shape, single, most = MOST_ROWS }) {
  const id = `${prefix}-${name}-rows`;
  const rows = html("div");
  const singleField = single && field(prefix, { ...single, name, label });
  const singleInput = singleField?.querySelector("[name]");
  const add = button(`Add ${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`, () => changed(inputsOf(addRow({}))[0]),
    { id: `${prefix}-${name}-add`, class: "link" });
  const node = html("fieldset",
    { id, name, class: "rows", tabindex: -1, "aria-label": single && label, "aria-describedby": `${id}-error` },
    singleField ?? html("legend", {}, label),
    hint && html("p", { class: "hint" }, hint),
    rows,
    html("p", { id: `${id}-error`, class: "error" }),
    add);
  let made = 0;
  let unread = ""; // Given text that fits no rows. It is sent until the field is edited, for the service to refuse.

  function addRow(given) {
    return rows.appendChild(rowOf(`${id}-${made++}`, columns, given, (row) => {
      row.remove();
      changed(add);
    }));
  }

  function tidy() {
    [...rows.children].forEach((row, i) => {
      row.name = most === 1 ? `${name}[]` : `${name}[${i}]`;
      row.ariaLabel = `${sentence(noun)} ${i + 1}`;
      row.querySelector("button").ariaLabel = `Remove ${noun} ${i + 1}`;
      const isBegun = shape.needsWholeRows && Object.keys(textsOf(row)).length > 0;
      for (const input of inputsOf(row)) {
        input.name = `${most === 1 ? name : row.name}.${input.dataset.key}`;
        input.setCustomValidity(isBegun && input.value.trim() === "" ? "is needed, or else remove this row" : "");
      }
    });
    add.hidden = rows.children.length >= most;
    if (singleInput) singleInput.disabled = !shape.keepsSingle && inputsOf(rows).some(({ value }) => value.trim() !== "");
  }

  function changed(focus) {
    unread = "";
    tidy();
    focus.focus();
    node.dispatchEvent(new Event("change", { bubbles: true }));
  }

  node.addEventListener("input", tidy);
  return Object.defineProperty(node, "value", {
    get() {
      const singleText = singleInput && !singleInput.disabled ? singleInput.value.trim() : "";
      return unread || shape.write([...rows.children].map(textsOf), singleText);
    },
    set(text) {
      const found = shape.read(parsed(text));
      const read = found && found.rows.length <= most ? found : { rows: [], single: text };
      fill(rows);
      read.rows.forEach(addRow);
      if (singleInput) setValue(singleInput, asText(read.single ?? ""));
      else unread = read.single ?? "";
      tidy();
    },
  });
}

/** A definition with `columns` makes rows, and any other a plain field. */
export const fieldsOf = (prefix, definitions) =>
  definitions.map((definition) => (definition.columns ? rowsField : field)(prefix, definition));
