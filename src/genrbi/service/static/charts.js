// A line chart in SVG. It is drawn at its real width, so its text stays the same size on a phone.

import { fill, html, svg } from "./dom.js";

const HEIGHT = 250;
const MARGIN = { top: 22, right: 16, bottom: 42 };
const CHARACTER_WIDTH = 7;

/** An axis has `at` (a value's place from 0 to 1), `ticks` (for at most so many labels) and `write`. */
export function logAxis(low, high, write) {
  const first = Math.floor(Math.log10(low) + 1e-9);
  const last = Math.max(Math.ceil(Math.log10(high) - 1e-9), first + 1);
  return {
    write,
    at: (value) => Math.max(0, (Math.log10(value) - first) / (last - first)),
    ticks(most) {
      const step = Math.ceil((last - first) / most);
      return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, i) => 10 ** (last - i * step));
    },
  };
}

/** From 0 to `high`. No step between ticks is smaller than `finest`. */
export function linearAxis(high, write, finest = 0) {
  return {
    write,
    at: (value) => value / high,
    ticks(most) {
      const rough = Math.max(high / most, finest);
      const step = [1, 2, 5, 10].map((n) => n * 10 ** Math.floor(Math.log10(rough))).find((n) => n >= rough);
      return Array.from({ length: Math.floor(high / step + 1e-9) + 1 }, (_, i) => i * step);
    },
  };
}

/** Marks are drawn about (x, y); a line among them runs up to `top`. */
const MARKS = {
  inspection: (x, y, top) => `M${x} ${top}V${y - 9}l5 9h-10l5 -9`,
  earlier: (x, y) => `M${x} ${y - 12}l6 12h-12z`,
  past: (x, y) => `M${x - 4} ${y - 8}h8v8h-8z`,
  now: (x, y, top) => `M${x} ${top}V${y}`,
  optimum: (x, y) => `M${x - 7} ${y}a7 7 0 1 0 14 0a7 7 0 1 0 -14 0`,
  unmet: (x, y) => `M${x - 5} ${y - 5}l10 10m0 -10l-10 10`,
};
const ON_THE_AXIS = new Set(["inspection", "earlier", "past", "now"]);

function draw({ x, y, xLabel, yLabel, series, marks, description }, width) {
  const yTicks = y.ticks(7);
  const left = 12 + CHARACTER_WIDTH * Math.max(...yTicks.map((tick) => y.write(tick).length));
  const [right, top, bottom] = [width - MARGIN.right, MARGIN.top, HEIGHT - MARGIN.bottom];
  const px = (value) => Number((left + x.at(value) * (right - left)).toFixed(1));
  const py = (value) => Number((bottom - y.at(value) * (bottom - top)).toFixed(1));
  const text = (atX, atY, anchor, content) => svg("text", { x: atX, y: atY, "text-anchor": anchor }, content);
  const line = ({ name, points, dots }) =>
    svg("g", { class: `series ${name}` },
      svg("polyline", { points: points.map(([a, b]) => `${px(a)},${py(b)}`).join(" ") }),
      (dots || points.length === 1) && points.map(([a, b]) => svg("circle", { cx: px(a), cy: py(b), r: 2.5 })));
  const mark = ({ name, points }) =>
    points.map(([a, b = 0]) => svg("path", { class: `mark ${name}`, d: MARKS[name](px(a), py(b), top) }));

  return svg("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, height: HEIGHT, role: "img", "aria-label": description },
    yTicks.map((tick) => [
      svg("path", { class: "grid", d: `M${left} ${py(tick)}H${right}` }),
      text(left - 6, py(tick) + 4, "end", y.write(tick)),
    ]),
    x.ticks(Math.max(2, Math.floor((right - left) / 50))).map((tick) => [
      svg("path", { class: "axis", d: `M${px(tick)} ${bottom}v4` }),
      text(px(tick), bottom + 18, "middle", x.write(tick)),
    ]),
    svg("path", { class: "axis", d: `M${left} ${top}V${bottom}H${right}` }),
    text((left + right) / 2, HEIGHT - 5, "middle", xLabel),
    text(0, 11, "start", yLabel),
    [...series].reverse().map(line),
    marks.map(mark));
}

function legend({ series, marks }) {
  const entry = (label, sample) =>
    html("li", {}, svg("svg", { width: 22, height: 18, "aria-hidden": "true" }, sample), label);
  return html("ul", { class: "legend" },
    series.map(({ name, label }) =>
      entry(label, svg("g", { class: `series ${name}` }, svg("polyline", { points: "0,9 22,9" })))),
    marks.filter(({ points }) => points.length).map(({ name, label }) =>
      entry(label, svg("path", { class: `mark ${name}`, d: MARKS[name](11, ON_THE_AXIS.has(name) ? 14 : 9, 5) }))));
}

/** A figure with its legend, a note and its data as a table. */
export function chart(definition) {
  const plot = html("div", { class: "plot" });
  const observer = new ResizeObserver(() => {
    if (!plot.isConnected) observer.disconnect();
    else if (plot.clientWidth > 0) fill(plot, draw(definition, plot.clientWidth));
  });
  observer.observe(plot);
  return html("figure", { id: definition.id },
    html("figcaption", {}, html("h3", {}, definition.title)),
    plot,
    legend(definition),
    definition.note && html("p", { class: "hint" }, definition.note),
    html("details", {}, html("summary", {}, "Data table"), definition.table));
}
