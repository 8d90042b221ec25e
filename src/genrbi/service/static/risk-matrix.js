// The risk matrix: next year's probability of failure against its consequence.

import { fill, hint, html, section } from "./dom.js";
import { statusMark } from "./entries.js";
import { cellGrid, legend } from "./grid.js";

export function matrixView({ probabilities, consequences, consequence_title: title, cells }, filters) {
  const places = new Map(cells.flatMap((cell) =>
    cell.places.map((place) => [place, [cell.consequence, probabilities.length - 1 - cell.probability]])));
  const grid = cellGrid({
    name: "matrix",
    across: { title, labels: consequences },
    up: { title: "Probability", labels: [...probabilities].reverse() },
    placeOf: ({ place }) => places.get(place),
  }, filters);
  const key = html("ul", { class: "legend" });
  filters.watch(() => {
    grid.draw(statusMark);
    fill(key, legend(filters.passing("matrix"), statusMark));
  });
  return section("matrix", "Risk matrix",
    hint("The probability is that of failure next year if nothing is done now. Risk rises towards the top right."),
    grid.node, key);
}
