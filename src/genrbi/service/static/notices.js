// An answer's notices: all that it passed over, assumed or doubts.

import { html } from "./dom.js";
import { whole } from "./format.js";

const LEVELS = { danger: "Danger", caution: "Caution", info: "Note" };
const MOST_NOTICES = 100;
const MOST_PLACES = 8;

export const ofLevel = (notices, level) => (notices ?? []).filter((notice) => notice.level === level);

/** Such as "Rows 2 (K1), 5 (K4)", or nothing for a notice on the whole answer. */
function places(notice) {
  const rows = notice.rows ?? (notice.row == null ? [] : [notice.row]);
  const ids = notice.ids ?? [notice.id];
  if (rows.length === 0) return notice.id == null ? "" : `Hot spot ${notice.id}`;
  const named = rows.slice(0, MOST_PLACES).map((row, i) => (ids[i] == null ? row : `${row} (${ids[i]})`));
  const more = rows.length > MOST_PLACES ? ` and ${whole(rows.length - MOST_PLACES)} more` : "";
  return `${rows.length === 1 ? "Row" : "Rows"} ${named.join(", ")}${more}`;
}

function item(notice) {
  const where = places(notice);
  return html("li", { class: notice.level, "data-code": notice.code },
    html("strong", {}, `${LEVELS[notice.level]}: `),
    notice.message,
    where !== "" && html("span", { class: "places" }, ` ${where}`));
}

function levelItems(notices, level) {
  const all = ofLevel(notices, level);
  const rest = all.length - MOST_NOTICES;
  return [
    all.slice(0, MOST_NOTICES).map(item),
    rest > 0 && html("li", { class: level }, `${whole(rest)} more of this level are in the full answer.`),
  ];
}

/** The most urgent come first. Nothing where there are none. */
export const noticeList = (notices) =>
  notices?.length > 0 &&
  html("ul", { class: "notices", "aria-label": "Notices" },
    Object.keys(LEVELS).map((level) => levelItems(notices, level)));
