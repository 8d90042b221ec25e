// The summary under the verdict, in the service's own words, and the list of actions.

import { address, getJson } from "./api.js";
import { fill, fold, html, link, listing } from "./dom.js";
import { LEVELS, count, whole, words } from "./format.js";

/** The service checks other crack models unasked up to this size. Past it, asking would only plan everything again. */
const MOST_CHECKED_UNASKED = 200;
const LONGEST_POINT = 180;
const SHAPES = { danger: "▲", caution: "◆", info: "•" };

/** A line must not break inside an id such as A2-401, nor before a per cent sign. */
const unbroken = (text) =>
  text.split(/(\S+-\S+|\d+ %)/).map((part, i) => (i % 2 ? html("span", { class: "unbroken" }, part) : part));

/** On a narrow screen the end of a long point is folded, so that it does not push what is to be done out of view. */
function pointText(text, mayFold) {
  const cut = mayFold && text.length > LONGEST_POINT ? text.lastIndexOf(" ", 0.75 * LONGEST_POINT) : -1;
  if (cut < 0) return html("span", { class: "text" }, unbroken(text));
  const rest = html("span", { class: "rest folded", tabindex: -1 }, unbroken(text.slice(cut)));
  const more = link("… more", () => {
    rest.classList.remove("folded");
    rest.focus();
    more.remove();
  }, { class: "link more" });
  return [html("span", { class: "text" }, unbroken(text.slice(0, cut)), rest), more];
}

function topicView({ topic, title, points }, filters) {
  const point = ({ text, level, rows }) => {
    const entries = filters.inRows(rows);
    return html("li", { class: level },
      html("span", { role: "img", "aria-label": LEVELS[level], title: LEVELS[level] }, SHAPES[level]),
      html("span", {}, pointText(text, topic === "conditions" || topic === "now"), " ",
        entries.length > 0 && link("Show", () => filters.showOnly(text, entries),
          { "aria-label": `Show ${count(entries.length, "hot spot")} in the schedule` })));
  };
  return html("section", { "data-topic": topic }, html("h3", {}, title), html("ul", {}, points.map(point)));
}

/** The check of other crack models is slow, so it is asked for once the plan is on show. `request` then keeps it. */
export function briefView(answer, request, filters) {
  const topics = html("div", { class: "topics" });
  const progress = html("p", { id: "other-models", class: "hint", role: "status" });
  let shown = new Map();

  /** A topic that has not changed stays in place, with any focus in it. */
  function show(brief) {
    const next = new Map(brief.map((topic) => [JSON.stringify(topic), topic])
      .map(([key, topic]) => [key, shown.get(key) ?? topicView(topic, filters)]));
    for (const [key, node] of shown) if (!next.has(key)) node.remove();
    [...next.values()].forEach((node, i) => {
      if (topics.children[i] !== node) topics.insertBefore(node, topics.children[i] ?? null);
    });
    shown = next;
  }

  const offer = (text) =>
    fill(progress, text, " ", link("Check other crack models", () => check("true"), { class: "link acts" }));

  async function check(mode) {
    fill(progress, "Checking other crack models…");
    const { route, fields, body, signal } = request;
    try {
      const url = address(route, { ...fields, other_models: mode });
      const { programme } = await getJson(url, { method: "POST", body, signal });
      show(programme.brief);
      if (programme.other_models == null && mode === "auto") return offer("");
      if (mode === "true") request.fields = { ...fields, other_models: mode };
      return fill(progress);
    } catch (error) {
      return offer(`Other crack models were not checked. ${error.message}`);
    }
  }

  show(answer.programme.brief);
  if (answer.plans.length > MOST_CHECKED_UNASKED) offer("For so many hot spots this takes a while:");
  else if (answer.plans.length > 0) check("auto");
  return html("div", { id: "brief" }, topics, progress);
}

export function actionsView({ actions }, entries, open) {
  const byName = new Map(entries.map((entry) => [entry.name, entry]));
  const subject = (id) => {
    const entry = id != null && byName.get(String(id));
    return entry ? link(entry.name, () => open(entry)) : id ?? "The whole";
  };
  return actions.length > 0 && fold({ id: "actions" }, `Every action, the most urgent first (${whole(actions.length)})`,
    listing("Actions", ["Hot spot", "Action", "Year", "Reason"], actions, (each) =>
      [subject(each.id), words(each.action), each.year, each.reason]));
}
