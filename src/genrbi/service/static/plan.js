// One hot spot's plan.

import { adviceView } from "./advice.js";
import { address, getJson } from "./api.js";
import { curlBlock } from "./curl.js";
import { byId, databaseLine, html } from "./dom.js";
import { keepInAddress, restoreFromAddress } from "./form-address.js";
import { assessmentChart } from "./fracture.js";
import { noticeList } from "./notices.js";
import { panel } from "./panel.js";
import { costChart, probabilityChart } from "./plan-charts.js";
import { ALIASES, buildPlanForm } from "./plan-form.js";
import { costs, serviceState, strategy, verdict, years } from "./plan-summary.js";
import { sensitivityView } from "./sensitivity.js";

async function answer(fields, signal) {
  const url = address("v1/plan", fields);
  const plan = await getJson(url, { signal });
  let missing;
  // The plan stands even if the comparison cannot be had.
  const comparison = await getJson(address("v1/thresholds", fields), { signal }).catch((error) => {
    missing = html("p", { class: "notice warning" }, `Thresholds could not be compared. ${error.message}`);
  });
  return {
    ...verdict(plan),
    content: [
      noticeList(plan.notices),
      html("div", { class: "headline" }, years(plan), costs(plan)),
      serviceState(plan),
      strategy(plan, comparison),
      adviceView(plan),
      html("div", { class: "charts" }, probabilityChart(plan, comparison), missing ?? costChart(comparison)),
      assessmentChart(plan),
      sensitivityView(fields),
      curlBlock(url),
      databaseLine(plan.database),
    ],
  };
}

export function startPlan(database) {
  buildPlanForm(database);
  const form = byId("plan-form");
  restoreFromAddress(form);
  for (const type of ["change", "submit"]) form.addEventListener(type, () => keepInAddress(form));
  panel("plan", answer, { aliases: ALIASES }).plan();
}
