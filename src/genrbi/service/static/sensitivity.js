// What a plan's verdict rests on, as ranked bars. It is asked for only when opened, since it takes longer than a plan.

import { address, getJson } from "./api.js";
import { fill, html, svg, table } from "./dom.js";
import { figure, yearList } from "./format.js";

function bars({ alternatives }) {
  const longest = Math.max(1.1, ...alternatives.map((each) => each.peak_over_threshold));
  const at = (peak) => `${(100 * peak) / longest}%`;
  const bar = (peak) =>
    svg("svg", { class: "bar", height: 14, "aria-hidden": "true" },
      svg("rect", { class: peak > 1 ? "over" : "within", width: at(peak), height: 14 }),
      svg("line", { x1: at(1), x2: at(1), y2: 14 }));
  const row = ({ description, peak_over_threshold: peak, inspection_years: years }) =>
    [description, [bar(peak), `${figure(peak)} ×`], yearList(years)];
  return [
    table("Alternatives", ["If instead", "Peak over the threshold", "It would need"], alternatives.map(row), "prose"),
    html("p", { class: "hint" }, "The line marks the threshold."),
  ];
}

export function sensitivityView(fields) {
  const content = html("div", { role: "status" });
  const view = html("details", { id: "sensitivity" }, html("summary", {}, "What this verdict rests on"), content);
  view.addEventListener("toggle", () => {
    fill(content, "Computing…");
    const request = { method: "POST", body: JSON.stringify(fields) };
    getJson(address("v1/sensitivity"), request).then(
      (answer) => fill(content, bars(answer)),
      (error) => fill(content, html("p", { class: "notice warning" }, `Not computed. ${error.message}`)),
    );
  }, { once: true });
  return view;
}
