// Choosing or dropping a register, sending it, and downloading its programme.

import { ApiError, address, getBlob, getJson, usesKey } from "./api.js";
import { curlBlock } from "./curl.js";
import { button, byId, databaseLine, fill, html, saveBlob, setStatus } from "./dom.js";
import { field } from "./fields.js";
import { fileField, multipart, snapshot } from "./files.js";
import { panel } from "./panel.js";
import { programmeView, verdict } from "./programme.js";

const FORMATS = { json: "JSON", csv: "CSV", xlsx: "Excel", html: "HTML report" };
const TABLES = ".csv,.tsv,.txt,.xlsx";
const OPTIONS = [
  { name: "campaign_interval_years", label: "Campaign interval", hint: "Years" },
  { name: "campaign_years", label: "Campaign years", hint: "Such as 5,10,15", inputmode: "text" },
  { name: "service_life_years", label: "Service life (years)", hint: "For rows without one" },
  { name: "baseline_interval_years", label: "Baseline interval", hint: "Years, to compare with", placeholder: 5 },
  { name: "current_year", label: "Current year", hint: "Of service, or a calendar year", wide: true },
  { name: "sheet", label: "Sheet", hint: "Of a workbook", inputmode: "text" },
  { name: "decimal", label: "Decimal mark", choices: [["", "Detect"], ["point", "Point"], ["comma", "Comma"]] },
];

/** Downloads send the bytes and the options that gave the programme on show. */
function downloads(fileName, fields, body) {
  const outcome = html("span", { role: "status" });
  const download = async (format) => {
    setStatus(outcome, "Preparing…");
    try {
      const blob = await getBlob(address("v1/plans", { ...fields, format }), { method: "POST", body });
      saveBlob(blob, `${fileName.replace(/\.[^.]*$/, "")}-programme.${format}`);
      setStatus(outcome, "");
    } catch (error) {
      setStatus(outcome, `Not downloaded. ${error.message}`, "bad");
    }
  };
  return html("div", { class: "row", role: "group", "aria-label": "Download" },
    html("h3", {}, "Download"),
    Object.entries(FORMATS).map(([format, label]) => button(label, () => download(format))),
    outcome);
}

async function answer(file, log, fields, signal) {
  if (!file) throw new ApiError("Choose a register first.");
  const body = await (log ? multipart({ file, log }) : snapshot(file));
  const url = address("v1/plans", fields);
  const programme = await getJson(url, { method: "POST", body, signal });
  return {
    ...verdict(programme),
    content: [
      programmeView(programme),
      downloads(file.name, fields, body),
      curlBlock(url, body),
      databaseLine(programme.database),
    ],
  };
}

/** A plain link cannot carry the key. */
async function fetchTemplate(event) {
  if (!usesKey()) return;
  event.preventDefault();
  try {
    saveBlob(await getBlob(address("v1/template")), "register.csv");
  } catch (error) {
    setStatus(byId("register-status"), `Not downloaded. ${error.message}`, "bad");
  }
}

export function startRegister() {
  const register = fileField({ id: "file", label: "Drop a CSV, TSV or xlsx file here, or choose one", accept: TABLES });
  const log = fileField({
    id: "log",
    label: "Inspection log (optional)",
    hint: "Not needed if the workbook has a log sheet",
    accept: TABLES,
    optional: "inspection log",
  });
  fill(byId("register-files"), register.node, log.node);
  fill(byId("register-fields"), OPTIONS.map((option) => field("register", option)));
  const submit = panel("register", (fields, signal) => answer(register.file, log.file, fields, signal));
  byId("register-files").addEventListener("change", () => register.file && submit());
  byId("template").addEventListener("click", fetchTemplate);
}
