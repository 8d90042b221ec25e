// Numbers and names as the page writes them.

/** 1e-4 or 2.35e-5: the form that the threshold field takes. */
export const probability = (value) => (value === 0 ? "0" : value.toExponential(2).replace(/\.?0+e/, "e"));

/** Three significant figures, since costs may be in any unit. */
export function cost(value) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-6 || size >= 1e12)) return value.toExponential(2);
  return value.toLocaleString("en", { maximumSignificantDigits: 3 });
}

/** Three significant figures, or a dash where there is no value. */
export const figure = (value) => (value == null ? "–" : cost(value));

export const whole = new Intl.NumberFormat("en").format;

export const count = (n, noun) => `${whole(n)} ${noun}${n === 1 ? "" : "s"}`;

/** The first few of a list, and how many more there are. */
export const firstOf = (items, most) =>
  items.slice(0, most).join(", ") + (items.length > most ? ` and ${whole(items.length - most)} more` : "");

export const yearList = (years) => years.join(", ") || "None";

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const byName = new Intl.Collator("en", { numeric: true }).compare;

const CAPITALS = new Set(["mpi", "cp", "acfm", "ndt", "fmd", "cov"]);

/** `mpi_above_water` as "MPI above water". */
export const words = (name) =>
  sentence(name.split("_").map((word) => (CAPITALS.has(word) ? word.toUpperCase() : word)).join(" "));

/** One entry of a problem document's `errors`, without its field's name. */
export const problemText = ({ message, allowed }) => `${sentence(message)}${allowed ? `. Allowed: ${allowed}` : ""}`;

export const OUTCOMES = {
  no_indication: "No indication",
  repaired: "Repaired",
  measured: "Measured",
  indication: "Indication, no size",
  ground: "Ground out",
  through: "Through the wall",
  dry: "Dry",
  flooded: "Flooded",
};

export const percent = (share) => `${figure(100 * share)} %`;

/** A value from an answer, such as a list or a mapping, without JSON's punctuation. */
export function valueText(value) {
  if (value == null) return "none";
  if (Array.isArray(value)) return value.map(valueText).join("; ") || "none";
  if (typeof value !== "object") return String(value);
  return Object.entries(value).map(([key, each]) => `${key} ${valueText(each)}`).join(", ") || "none";
}

/** The most urgent first. */
export const STATUS_WORDS = {
  overdue: "Overdue",
  not_met: "Not met",
  in_doubt: "In doubt",
  not_checked: "Not checked",
  met: "Met",
};

export const LEVELS = { danger: "Danger", caution: "Caution", info: "Note" };

export const COST_PARTS = ["total", "inspection", "repair", "failure"];
