// One column of the register as an axis of the map.

import { byName } from "./format.js";

const MOST_NUMBERS = 25;
const BINS = 8;
const NUMBER = /^(?:el(?:ev)?\.?\s*)?\(?([+\-−–]?)\)?\s*(\d*[.,]?\d+(?:e[+-]?\d{1,2})?)\s*(?:m|mm|ft)?$/i;
const BLANK = "(blank)";

/** Such as +14.0, -12,5 or EL (-)12 m. NaN for any other text. */
function numberIn(text) {
  const [, sign, digits] = text.match(NUMBER) ?? [];
  return (["", "+"].includes(sign) ? 1 : -1) * Number(digits?.replace(",", "."));
}

/** Equal ranges with round ends, from the lowest, and where a number lies among them. */
function bins(numbers) {
  const [low, high] = [numbers[0], numbers.at(-1)];
  const rough = (high - low) / BINS;
  const step = [1, 2, 5, 10].map((n) => n * 10 ** Math.floor(Math.log10(rough))).find((n) => n >= rough);
  const first = Math.floor(low / step);
  const edge = (i) => Number(((first + i) * step).toPrecision(12));
  const labels = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => `${edge(i)} to ${edge(i + 1)}`);
  const at = (number) => {
    const bin = Math.floor(number / step);
    return bin - first + 0.001 + 0.998 * (number / step - bin); // Off the edges, so that turning the axis keeps its bin.
  };
  return { labels, at };
}

/**
 * `{ labels, at, isScale }`. Numbers come first, the highest on top where it `isUp`; then words; then blanks.
 * `at(text)` is the place of its label, plus how far into that it lies. Many distinct numbers make a scale.
 */
export function axisOf(texts, isUp) {
  const distinct = [...new Set(texts)];
  const written = new Map(distinct.map((text) => [numberIn(text), text]).filter(([number]) => Number.isFinite(number)));
  const numbers = [...written.keys()].sort((a, b) => a - b);
  const isScale = numbers.length > MOST_NUMBERS;
  const scale = isScale
    ? bins(numbers)
    : { labels: numbers.map((number) => written.get(number)), at: (number) => numbers.indexOf(number) + 0.5 };
  const size = scale.labels.length;
  const others = distinct.filter((text) => !Number.isFinite(numberIn(text)))
    .sort((a, b) => (a === "") - (b === "") || byName(a, b));
  const places = new Map(others.map((text, i) => [text, size + i + 0.5]));
  return {
    isScale,
    labels: [...(isUp ? scale.labels.reverse() : scale.labels), ...others.map((text) => text || BLANK)],
    at: (text) => places.get(text) ?? (isUp ? size - scale.at(numberIn(text)) : scale.at(numberIn(text))),
  };
}
