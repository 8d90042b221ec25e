// One hot spot of a programme, in a dialog: its verdict, its advice, its decisions and its history.

import { adviceView } from "./advice.js";
import { lossChart, lossOf } from "./corrosion.js";
import { button, fill, fold, hint, html, section, setStatus, table } from "./dom.js";
import { packOf } from "./downloads.js";
import { markView, stateOf, statusMark } from "./entries.js";
import { addressOf } from "./form-address.js";
import { OUTCOMES, figure, percent, words } from "./format.js";
import { noticeList } from "./notices.js";
import { probabilityChart } from "./plan-charts.js";
import { costs, verdict, years } from "./plan-summary.js";

/** The log in the inspector's words, where there is one. */
function historyView({ log, hot_spot: hotSpot, loss_mm: losses }) {
  const size = (past) => (losses
    ? past.remaining_mm == null && past.loss_mm == null ? "" : `Loss ${figure(lossOf(past, hotSpot))}`
    : [past.depth_mm && `${past.depth_mm} deep`, past.length_mm && `${past.length_mm} long`].filter(Boolean).join(", "));
  const gauging = (past) => ["renewed", "recoated"].find((done) => past[done]) ?? "gauged";
  const cells = (past) => [
    past.date ?? past.year,
    past.method ?? (past.ndt && words(past.ndt)),
    past.result ?? OUTCOMES[past.outcome] ?? words(past.outcome ?? gauging(past)),
    size(past),
    past.credited === false ? "No" : "Yes",
    past.remark,
  ];
  const rows = log?.length > 0 ? log : hotSpot.history ?? [];
  return rows.length > 0
    ? table("History", ["When", "Method", "Result", "Size (mm)", "Credited", "Remark"], rows.map(cells), "prose")
    : hint("No inspection is on record.");
}

/** A plan without a decision table gets that of a work pack of this hot spot alone. */
function ifFoundOnRequest({ plan, row }, answer) {
  const outcome = html("p", { id: "if-found", role: "status" });
  async function ask() {
    setStatus(outcome, "Computing…");
    try {
      const pack = await packOf({ ...answer, plans: [plan], record: { ...answer.record, rows: [row] } });
      const sentences = pack.rows[0]["If found"].split(/(?<=\.) (?=[A-Z])/);
      const doubts = pack.notices.filter(({ code }) => ["no_decision_table", "database_differs"].includes(code));
      fill(outcome, sentences.map((text) => [text, html("br")]), noticeList(doubts)).className = "notice";
    } catch (error) {
      setStatus(outcome, `Not computed. ${error.message}`, "bad");
    }
  }
  return !plan.if_found && plan.inspection_years.length > 0 &&
    html("div", { class: "stack" }, html("div", {}, button("What to do with the next inspection's result", ask)), outcome);
}

/** `{ node, open }`. `decisionsOf(entry)` makes the part in which a decision is recorded. */
export function rowDialog(answer, decisionsOf) {
  const node = html("dialog", { id: "row-detail", "aria-labelledby": "row-title" });
  node.addEventListener("close", () => node.open || fill(node));
  function open(entry) {
    const { plan, name, share } = entry;
    const judged = plan.threshold != null && verdict(plan);
    const notes = plan.notices.filter(({ level }) => level === "info");
    const described = Object.entries(plan.extra_columns ?? {}).filter(([, text]) => text).map((pair) => pair.join(": "));
    fill(node, html("div", { class: "result" },
      html("header", { class: "row spread" }, html("h2", { id: "row-title" }, name), button("Close", () => node.close())),
      hint([`Row ${entry.row}`, ...described].join(" · ")),
      judged
        ? html("p", { class: `notice ${judged.tone}` }, judged.text)
        : html("p", {}, markView(statusMark(entry), stateOf(plan))),
      html("div", { class: "headline" }, years(plan, "row-"), costs(plan)),
      share != null && html("p", {}, `Share of the probability of collapse: ${percent(share)}`),
      noticeList(plan.notices.filter((notice) => !notes.includes(notice))),
      adviceView(plan),
      ifFoundOnRequest(entry, answer),
      decisionsOf(entry),
      section("row-history", "History", historyView(plan)),
      probabilityChart(plan, null, "row-chart"),
      plan.loss_mm && lossChart(plan, "row-loss-chart"),
      notes.length > 0 && fold({}, `Notes (${notes.length})`, noticeList(notes)),
      share == null && !plan.loss_mm &&
        html("a", { href: addressOf(plan.hot_spot), target: "_blank" }, "Open in the hot spot form")));
    node.showModal();
    node.scrollTop = 0;
  }
  return { node, open };
}
