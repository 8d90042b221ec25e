// A crack's path on the failure assessment diagram.

import { chart, linearAxis } from "./charts.js";
import { table } from "./dom.js";
import { figure } from "./format.js";

/** Nothing for a plan that ends at a through crack alone. */
export function assessmentChart({ assessment_diagram: diagram, critical_depth_mm: depth }) {
  if (diagram == null) return null;
  const pairs = (xs, ys) => xs.map((x, i) => [x, ys[i]]);
  const path = pairs(diagram.lr, diagram.kr);
  const title = "Failure assessment diagram";
  return chart({
    id: "fracture-chart",
    title,
    description: `${title}. A typical crack fails at a depth of ${figure(depth)} mm.`,
    x: linearAxis(1.1 * Math.max(...diagram.line_lr, ...diagram.lr), figure),
    y: linearAxis(1.1 * Math.max(1, ...diagram.kr), figure),
    xLabel: "Load ratio Lr",
    yLabel: "Fracture ratio Kr",
    series: [
      { name: "inspected", label: "A typical crack", points: path },
      { name: "threshold", label: "Failure", points: pairs(diagram.line_lr, diagram.line_kr) },
    ],
    marks: [{ name: "unmet", label: `Fails at ${figure(depth)} mm`, points: path.slice(-1) }],
    table: table(title, ["Depth (mm)", "Lr", "Kr"], path.map((point, i) => [diagram.depth_mm[i], ...point].map(figure))),
  });
}
