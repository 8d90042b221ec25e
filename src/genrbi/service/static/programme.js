// The answer for a register or a system, in the order in which it is to be read.

import { accountView } from "./account.js";
import { address } from "./api.js";
import { actionsView, briefView } from "./brief.js";
import { changesView } from "./changes.js";
import { curlBlock } from "./curl.js";
import { decisionViews } from "./decisions.js";
import { databaseLine, fold, html, section } from "./dom.js";
import { downloadsView } from "./downloads.js";
import { columnsOf, entriesOf } from "./entries.js";
import { createFilters, filterBar } from "./filters.js";
import { mapView } from "./map.js";
import { mappingView } from "./mapping.js";
import { groupList, refusalsView } from "./notice-groups.js";
import { matrixView } from "./risk-matrix.js";
import { rowDialog } from "./row-detail.js";
import { schedule } from "./schedule.js";
import { systemView } from "./system.js";
import { costsView, isSystem, remediesView, totalsOf } from "./totals.js";

/**
 * `request` is `{ route, fields, body, signal }`, and `earlier` lists the programmes to compare with.
 * `decisionRows` and `replaceDecisions` are for `decisionViews`.
 */
export function programmeView(answer, request, { earlier, decisionRows, replaceDecisions }) {
  const { programme, plans, errors } = answer;
  const [entries, columns] = [entriesOf(answer), columnsOf(answer)];
  const filters = createFilters(entries);
  const decisions = decisionViews(answer, decisionRows, replaceDecisions);
  const { node: dialog, open } = rowDialog(answer, decisions.ofEntry);
  const map = mapView(columns, programme.map_columns, filters);
  const [urgent, notes] =
    [true, false].map((wanted) => programme.notice_groups.filter((group) => group.needs_action === wanted));
  const isMostlyRefused = errors.length > plans.length;
  const mapping = mappingView(answer.account, isSystem(answer), isMostlyRefused);
  return [
    earlier.map((each) => changesView(each, answer, totalsOf(answer), filters, request.signal)),
    briefView(answer, request, filters),
    actionsView(programme, entries, open),
    refusalsView(answer),
    isMostlyRefused && mapping,
    downloadsView(answer, request, map.titles),
    plans.length > 0 && html("div", { class: "result explore" },
      filterBar(filters, errors.length > 0 ? "planned hot spot" : "hot spot"),
      html("div", { class: "pictures" }, map.node, matrixView(programme.risk_matrix, filters)),
      schedule(programme, columns, filters, open)),
    urgent.length > 0 && section("notices", "Notices that need action", groupList("Notices", urgent, filters, open)),
    !isMostlyRefused && mapping,
    remediesView(answer, entries, open),
    decisions.node,
    plans.length > 0 && (isSystem(answer) ? systemView(answer, filters) : costsView(answer)),
    fold({ id: "account" }, `The account: how your files were read, and the notices that need no action (${notes.length})`,
      html("div", { class: "result" },
        groupList("Notices that need no action", notes, filters, open),
        accountView(answer.account),
        curlBlock(address(request.route, request.fields), request.body),
        databaseLine(answer.database))),
    dialog,
  ];
}
