// A programme's plans as the map, the matrix and the schedule see them, and the marks that stand for them.

import { html } from "./dom.js";
import { STATUS_WORDS, words } from "./format.js";

const PLACING = ["access_group", "group", "bay", "member"];

/** A mark differs by shape as well as by colour. The most urgent come first. */
const marks = (all) =>
  Object.fromEntries(Object.entries(all).map(([name, [shape, label]], rank) => [name, { name, shape, label, rank }]));

export const STATUS_MARKS = marks({
  overdue: ["▲", STATUS_WORDS.overdue],
  not_met: ["✕", STATUS_WORDS.not_met],
  in_doubt: ["◆", STATUS_WORDS.in_doubt],
  not_checked: ["○", STATUS_WORDS.not_checked],
  cracked: ["■", "Met, but cracked"],
  met: ["●", STATUS_WORDS.met],
});

const DUE_MARKS = marks({
  overdue: ["▲", "Due now, or overdue"],
  not_met: ["✕", "Not met, and no inspection is due"],
  in_doubt: ["◆", "Within 2 years"],
  cracked: ["■", "Within 5 years"],
  later: ["●", "Later"],
  never: ["·", "None is due"],
});

export const statusMark = ({ plan }) => STATUS_MARKS[plan.status === "met" && plan.cracked ? "cracked" : plan.status];

/** Its `text` is the due year. */
export function dueMark({ plan, due, now }) {
  if (due == null) return DUE_MARKS[{ overdue: "overdue", not_met: "not_met" }[plan.status] ?? "never"];
  const wait = plan.status === "overdue" ? 0 : due - now;
  return { ...DUE_MARKS[wait <= 0 ? "overdue" : wait <= 2 ? "in_doubt" : wait <= 5 ? "cracked" : "later"], text: due };
}

export const markView = ({ name, shape }, ...text) =>
  html("span", { class: `chip is-${name}` }, html("span", { "aria-hidden": "true" }, shape), text);

/** A plan has one status, but one that is overdue may also fail from now on, and any may be cracked. */
export const statesOf = ({ status, notices, cracked }) => [
  status,
  status === "overdue" && notices.some(({ code }) => code === "threshold_not_met") && "not_met",
  cracked && "cracked",
].filter(Boolean);

export const stateOf = (plan) => words(statesOf(plan).join(", "));

/** The register's columns as `{ key, title, isOwn, readAs, of }`: those that were carried through, then the others. */
export function columnsOf({ plans, account, programme }) {
  const own = new Set(plans.flatMap((plan) => Object.keys(plan.extra_columns ?? {})));
  const headers = new Map(account?.files[0]?.columns.map(({ field, header }) => [field, header]));
  const fields = new Map([...headers].map(([field, header]) => [header, field]));
  const wanted = new Set([...headers.keys(), ...PLACING]);
  const isGiven = (key) => plans.some(({ hot_spot: hotSpot }) => ["string", "number"].includes(typeof hotSpot[key]));
  const isRepeated = (key) => own.has(key) || (own.has(headers.get(key)) && !programme.map_columns?.includes(key));
  const read = [...wanted].filter((key) => key !== "id" && !isRepeated(key) && isGiven(key));
  return [
    ...[...own].map((key) =>
      ({ key, title: key, isOwn: true, readAs: fields.get(key), of: (plan) => plan.extra_columns?.[key] ?? "" })),
    ...read.map((key) =>
      ({ key, title: headers.get(key) || key, readAs: key, of: (plan) => String(plan.hot_spot[key] ?? "") })),
  ];
}

/** Years are those of the calendar where the programme has one. */
export function entriesOf({ plans, record, programme, collapse_shares: shares }) {
  const ranks = new Map(programme.ranking?.places.map((place, rank) => [place, rank]));
  return plans.map((plan, place) => {
    const shift = programme.calendar ? plan.hot_spot.commissioned_year : 0;
    const due = plan.due_year ?? plan.inspection_years[0];
    return {
      plan,
      place,
      row: record.rows[place],
      name: String(plan.hot_spot.id ?? `Row ${record.rows[place]} (no id)`),
      years: plan.inspection_years.map((year) => year + shift),
      due: due == null ? null : due + shift,
      now: (plan.current_year ?? 0) + shift,
      rank: ranks.get(place) ?? place,
      share: shares?.[place],
    };
  });
}
