// A plain list of notices: all that a plan, a comparison or a work pack passed over, assumed or doubts.

import { html } from "./dom.js";
import { LEVELS, firstOf, whole } from "./format.js";

const MOST_UNFOLDED = 5;
const SHOWN_ABOVE_FOLD = 2;
const MOST_FOLDED = 200;
const MOST_PLACES = 20;

const ofLevel = (notices, level) => (notices ?? []).filter((notice) => notice.level === level);

/** The hot spots by their ids, or else their rows. Nothing for a notice on the whole answer. */
function places(notice) {
  const [rows, ids] = [notice.rows ?? [notice.row], notice.ids ?? [notice.id]];
  const names = rows.map((row, i) => ids[i] ?? (row == null ? null : `row ${row}`)).filter((name) => name != null);
  return firstOf(names, MOST_PLACES);
}

function item(notice) {
  const where = places(notice);
  return html("li", { class: notice.level, "data-code": notice.code },
    html("strong", {}, `${LEVELS[notice.level]}: `),
    notice.message,
    where !== "" && html("span", { class: "places" }, ` ${where}`));
}

/** Many of one kind are folded away, so that they do not bury the one that differs. */
function kindItems(notices) {
  if (notices.length <= MOST_UNFOLDED) return notices.map(item);
  const folded = notices.slice(SHOWN_ABOVE_FOLD);
  const unlisted = folded.length - MOST_FOLDED;
  return [
    notices.slice(0, SHOWN_ABOVE_FOLD).map(item),
    html("li", { class: `${notices[0].level} folded` },
      html("details", {},
        html("summary", {}, `${whole(folded.length)} more of this kind`),
        html("ul", { class: "notices" }, folded.slice(0, MOST_FOLDED).map(item)),
        unlisted > 0 && html("p", {}, `Download to see the other ${whole(unlisted)}.`))),
  ];
}

function levelItems(notices, level) {
  const all = ofLevel(notices, level);
  const codes = new Set(all.map(({ code }) => code));
  return [...codes].map((code) => kindItems(all.filter((notice) => notice.code === code)));
}

/** The most urgent come first. Nothing where there are none. */
export const noticeList = (notices) =>
  notices?.length > 0 &&
  html("ul", { class: "notices", "aria-label": "Notices" },
    Object.keys(LEVELS).map((level) => levelItems(notices, level)));
