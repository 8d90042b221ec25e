// What changed since an earlier programme: the answer of /v1/compare.

import { address, getJson } from "./api.js";
import { fill, hint, html, link, listing, table } from "./dom.js";
import { multipart } from "./files.js";
import { OUTCOMES, STATUS_WORDS, count, valueText, whole, words, yearList } from "./format.js";
import { noticeList } from "./notices.js";

const plan = (verdict) => (verdict ? `${STATUS_WORDS[verdict.status]}: ${yearList(verdict.years)}` : "No plan");
const isMoved = (change) => plan(change.old) !== plan(change.new);
const finding = (past) => `${past.date ?? past.year} ${OUTCOMES[past.outcome] ?? "Gauged"}`;
const fieldChange = ({ field, old, new: now }) =>
  (field.endsWith(" file") ? `The ${field}` : `${words(field)}: ${valueText(old)} → ${valueText(now)}`);

const reasons = (change) => [
  ...change.inputs.map(fieldChange),
  ...change.findings_added.map((past) => `new: ${finding(past)}`),
  ...change.findings_removed.map((past) => `gone: ${finding(past)}`),
].join("; ");

export const asFile = (answer) => new File([JSON.stringify(answer)], "programme.json");

/** `earlier` is `{ id, title, file }`, with the `totals` of its answer where they are known. It fills itself in. */
export function changesView(earlier, answer, totals, filters, signal) {
  const summary = html("summary", {}, `Comparing with ${earlier.title}…`);
  const node = html("details", { id: earlier.id, class: "changes notice" }, summary);

  function show({ hot_spots: changed, unchanged, programme, notices }) {
    const moved = changed.filter(isMoved);
    const names = new Set(moved.map(({ id }) => id));
    const entries = filters.entries.filter(({ name }) => names.has(name));
    const [dangers, cautions] = ["danger", "caution"].map((level) => notices.filter((each) => each.level === level).length);
    const was = earlier.totals?.Inspections;
    fill(summary, `Since ${earlier.title}: ${count(moved.length, "hot spot")} changed years or status`,
      was && was !== totals.Inspections && `; inspections ${was} → ${totals.Inspections}`,
      dangers > 0 && `; ${count(dangers, "danger")}`, cautions > 0 && `; ${count(cautions, "caution")}`, ".");
    node.classList.toggle("warning", dangers + cautions > 0);
    fill(node, summary, html("div", { class: "stack" },
      noticeList(notices),
      earlier.totals && table("Totals", ["Total", "Was", "Is"],
        Object.keys(totals).map((name) => [name, earlier.totals[name], totals[name]]), "prose"),
      programme.length > 0 && hint(`What differs for the whole: ${programme.map(fieldChange).join("; ")}.`),
      changed.length > 0 && listing("Changes", ["Hot spot", "Was", "Is", "Why", "What"],
        [...moved, ...changed.filter((each) => !isMoved(each))],
        (each) => [each.id, plan(each.old), plan(each.new), each.causes.map(words).join(", "), reasons(each)]),
      hint(`Nothing changed at ${whole(unchanged)}. `,
        entries.length > 0 &&
          link("Show those with other years or status in the schedule", () => filters.showOnly("Changed", entries)))));
  }

  multipart({ old: [earlier.file()], new: [asFile(answer)] })
    .then((body) => getJson(address("v1/compare"), { method: "POST", body, signal }))
    .then(show, (error) => {
      fill(summary, `Not compared with ${earlier.title}. ${error.message}`);
      node.classList.add("warning");
    });
  return node;
}
