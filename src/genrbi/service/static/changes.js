// What changed since an earlier programme: the answer of /v1/compare.

import { address, getJson } from "./api.js";
import { html, table } from "./dom.js";
import { multipart } from "./files.js";
import { OUTCOMES, count, whole, words, yearList } from "./format.js";
import { noticeList } from "./notices.js";
import { STATUS_WORDS } from "./schedule.js";

const MOST_ROWS = 500;

const plan = (verdict) => (verdict ? `${STATUS_WORDS[verdict.status]}: ${yearList(verdict.years)}` : "No plan");
const finding = (past) => `${past.date ?? past.year} ${OUTCOMES[past.outcome] ?? "Gauged"}`;
const fieldChange = (each) => `${each.field}: ${JSON.stringify(each.old)} → ${JSON.stringify(each.new)}`;

const reasons = (change) => [
  ...change.inputs.map(fieldChange),
  ...change.findings_added.map((past) => `new: ${finding(past)}`),
  ...change.findings_removed.map((past) => `gone: ${finding(past)}`),
].join("; ");

function view({ hot_spots: changed, unchanged, programme, notices }) {
  const cells = (each) => [each.id, plan(each.old), plan(each.new), each.causes.map(words).join(", "), reasons(each)];
  return [
    html("p", {}, `${count(changed.length, "hot spot")} changed, and ${whole(unchanged)} did not.`),
    programme.length > 0 && html("p", { class: "hint" }, `Also different: ${programme.map((e) => e.field).join(", ")}.`),
    noticeList(notices),
    changed.length > MOST_ROWS && html("p", { class: "hint" }, `Showing the first ${MOST_ROWS}.`),
    changed.length > 0 &&
      table("Changes", ["Hot spot", "Was", "Is", "Why", "What"], changed.slice(0, MOST_ROWS).map(cells), "prose"),
  ];
}

/** The programme stands even if the comparison cannot be had. */
export async function changesSince(earlier, programme, signal) {
  const body = await multipart({ old: earlier, new: new File([JSON.stringify(programme)], "new.json") });
  const content = await getJson(address("v1/compare"), { method: "POST", body, signal }).then(view, (error) =>
    html("p", { class: "notice warning" }, `Not compared. ${error.message}`));
  return html("section", { id: "changes" }, html("h3", {}, `Changes since ${earlier.name}`), content);
}
