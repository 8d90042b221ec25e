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

export const whole = (value) => value.toLocaleString("en");

export const count = (n, noun) => `${whole(n)} ${noun}${n === 1 ? "" : "s"}`;

export const yearList = (years) => years.join(", ") || "None";

const CAPITALS = new Set(["mpi", "cp", "acfm", "ndt", "fmd", "cov"]);

/** `mpi_above_water` as "MPI above water". */
export function words(name) {
  const text = name.split("_").map((word) => (CAPITALS.has(word) ? word.toUpperCase() : word)).join(" ");
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** One entry of a problem document's `errors`, without its field's name. */
export function problemText({ message, allowed }) {
  return `${message.charAt(0).toUpperCase()}${message.slice(1)}${allowed ? `. Allowed: ${allowed}` : ""}`;
}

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

export const COST_PARTS = ["total", "inspection", "repair", "failure"];
