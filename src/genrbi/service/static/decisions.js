// Recording, listing, withdrawing and downloading an engineer's decisions.

import { decisionsFile, readDecisions } from "./decision-file.js";
import { button, fold, hint, html, link, listing, saveBlob, section } from "./dom.js";
import { field, filledFields, onSubmit, textField } from "./fields.js";
import { figure, probability, words } from "./format.js";

const NOT_EDITABLE =
  "Some rows were refused, so this page cannot rewrite your table of decisions without losing some. " +
  "Mend those rows first, or edit the table itself.";
const NO_ID = "A decision needs the hot spot's id. Give the register a column of ids.";
const SET_YEARS = "inspect_in";
const ISO_DATE = "\\d{4}-\\d\\d-\\d\\d";
let lastBy = "";

/** The decisions that the service judged, as rows of a table. */
const judgedRows = (plans) => plans.flatMap((plan) => (plan.decisions ?? []).map(({ years, ...decision }) =>
  ({ ...decision, id: String(plan.hot_spot.id), years: years && (years.join(" ") || "none") })));

const keyOf = ({ id, notice, by, reason }) => [id, notice, by, reason].join("|").toLowerCase().replace(/[\s_[\]]/g, "");

/** A date that is written another way is the service's to read, and is not compared. */
const isSame = (row, judged) =>
  keyOf(row) === keyOf(judged) && (row.date === judged.date || !new RegExp(ISO_DATE).test(row.date));

/**
 * The rows of the table that was sent, or null where some cannot be known. Those of a file that only the service can
 * read are taken from its answer, and so are those of a saved programme, which any table replaces.
 */
export async function decisionRows({ plans, errors }, body) {
  const [file, register] = ["decisions", "file"].map((part) => body.get(part));
  const rows = file && (await readDecisions(file));
  if (rows) return rows;
  if (!file && !/^\s*\{/.test(await register.slice(0, 100).text())) return [];
  const mayHideSome = file ? errors.length > 0 : errors.some((error) => error.field.startsWith("decisions."));
  return mayHideSome ? null : judgedRows(plans);
}

function riskLeft({ peak_probability: peak, peak_over_threshold: ratio, peak_if_cracked: ifCracked }) {
  return peak != null && [
    `A peak of ${probability(peak)}`,
    ratio != null && `, ${figure(ratio)} times the threshold`,
    ifCracked != null && `; ${probability(ifCracked)} if it is a crack`,
  ];
}

function recordForm({ plan }, doubts, record) {
  const today = new Date(Date.now() - 60_000 * new Date().getTimezoneOffset()).toISOString().slice(0, 10);
  const choices = [
    ["", "Choose…"],
    ...doubts.map(({ code, title }) => [code, `Accept: ${title}`]),
    [SET_YEARS, "Set the inspection years"],
  ];
  const form = html("form", { class: "stack", autocomplete: "off" },
    html("div", { class: "fields" }, [
      { name: "notice", label: "Decision", choices, wide: true },
      textField("years", "Years", "All its inspections from now on, such as 2027 2033; or none", true),
      { ...textField("by", "Decided by"), value: lastBy },
      { ...textField("date", "Date", "YYYY-MM-DD"), value: today },
      textField("reason", "Reason", null, true),
    ].map((each) => field("decision", each))),
    hint("No decision makes a passed threshold met. A decision lapses once the hot spot has a later result."),
    html("div", {}, html("button", { class: "primary" }, "Record, and plan again")));
  const { notice, years, date } = form.elements;
  for (const input of form.querySelectorAll("input")) {
    Object.assign(input, { required: true, maxLength: 2000, pattern: ".*\\S.*" });
  }
  notice.required = true;
  date.pattern = ISO_DATE;
  const showYears = () => {
    years.parentNode.hidden = years.disabled = notice.value !== SET_YEARS;
  };
  notice.addEventListener("input", showYears);
  showYears();
  onSubmit(form, () => {
    const { notice: choice, ...stated } = filledFields(form);
    lastBy = stated.by;
    const decision = choice === SET_YEARS ? { decision: choice } : { decision: "accept", notice: choice };
    record({ id: String(plan.hot_spot.id), ...decision, ...stated });
  });
  return form;
}

/** `rows` are those of `decisionRows`. `replace(file)` plans again with another table. */
export function decisionViews(answer, rows, replace) {
  const groups = answer.programme.notice_groups;
  const unmatched = judgedRows(answer.plans);
  const stated = (rows ?? []).map((row) => {
    const place = unmatched.findIndex((each) => isSame(row, each));
    return { row, ...row, ...(place < 0 ? {} : unmatched.splice(place, 1)[0]) };
  });
  // With its mark, a decision lapses on any change to the findings, whatever their dates.
  const marked = (some) => decisionsFile(some.map(({ row, findings }) => ({ ...row, findings: row.findings || findings })));

  const titleOf = (notice) => groups.find(({ code }) => code === notice)?.title ?? words(notice);
  const cells = (each) => [
    each.id,
    each.notice ? `Accept: ${titleOf(each.notice)}` : `Inspect in ${each.years}`,
    `${each.by}, ${each.date}`,
    each.reason,
    each.state
      ? words(each.state) + (each.why ? `: ${each.why}` : "")
      : html("strong", {}, "Not used: see the refused rows"),
    riskLeft(each),
    each.row && link("Withdraw", () => replace(marked(stated.filter((other) => other !== each))), { class: "link acts" }),
  ];
  const list = (some) => some.length > 0 &&
    listing("Decisions", ["Hot spot", "Decision", "By", "Reason", "State", "Risk left", ""], some, cells);
  const all = [...stated, ...unmatched];

  function ofEntry(entry) {
    const { id } = entry.plan.hot_spot;
    const open = new Set(entry.plan.notices.filter(({ level }) => level !== "info").map(({ code }) => code));
    const doubts = groups.filter(({ code, level, can_be_accepted: can }) => can && level !== "info" && open.delete(code));
    const obstacle = id == null ? NO_ID : !rows && NOT_EDITABLE;
    return [
      list(all.filter((each) => each.id === String(id))),
      fold({ id: "record-decision", class: "acts" }, "Record a decision",
        obstacle ? hint(obstacle) : recordForm(entry, doubts, (row) => replace(marked([...stated, { row }])))),
    ];
  }

  return {
    ofEntry,
    node: all.length > 0 && section("recorded", "Recorded decisions",
      list(all),
      stated.length > 0 && html("div", { class: "row" },
        button("Download the decisions table", () => saveBlob(marked(stated), "decisions.csv")),
        hint("Keep it with the register. Decisions that you record here are otherwise kept only in this browser."))),
  };
}
