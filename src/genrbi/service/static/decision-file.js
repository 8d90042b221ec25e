// The table of decisions as a CSV file, which the page adds to.

const COLUMNS = ["id", "decision", "notice", "years", "by", "date", "reason", "findings"];
const CELL = /(?:"((?:[^"]|"")*)"|([^",\r\n]*))(,|\r\n?|\n|$)/y;

/** Null where the text is not plain CSV. */
function linesOf(text) {
  const lines = [[]];
  for (CELL.lastIndex = 0; CELL.lastIndex < text.length;) {
    const [, quoted, plain, end] = CELL.exec(text) ?? [];
    if (end == null) return null;
    lines.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).trim());
    if (end !== ",") lines.push([]);
  }
  return lines.filter((cells) => cells.some(Boolean));
}

/** Every row of a CSV file in UTF-8 that has only these columns, under these names. Null for any other file. */
export async function readDecisions(file) {
  const text = await file.text();
  const [header, ...lines] = (text.includes("\uFFFD") ? null : linesOf(text)) ?? [];
  const names = header?.map((name) => name.toLowerCase());
  if (!names?.every((name, i) => COLUMNS.includes(name) && names.indexOf(name) === i)) return null;
  if (lines.some((cells) => cells.length > names.length)) return null;
  return lines.map((cells) => Object.fromEntries(names.map((name, i) => [name, cells[i] ?? ""])));
}

/** A space keeps a spreadsheet from running a cell as a formula, and the service takes it off again. */
const cell = (value) => `"${String(value ?? "").replace(/^[=+\-@]/, " $&").replaceAll('"', '""')}"`;

export function decisionsFile(rows) {
  const lines = [COLUMNS.join(), ...rows.map((row) => COLUMNS.map((name) => cell(row[name])).join())];
  return new File([`\uFEFF${lines.join("\r\n")}\r\n`], "decisions.csv", { type: "text/csv" });
}
