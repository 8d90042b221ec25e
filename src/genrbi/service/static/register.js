// Choosing or dropping a register, sending it, and downloading its programme.

import { accountView } from "./account.js";
import { ApiError, address, getBlob, getJson, usesKey } from "./api.js";
import { curlBlock } from "./curl.js";
import { button, byId, databaseLine, fill, html, saveBlob, setStatus } from "./dom.js";
import { field } from "./fields.js";
import { fileField, multipart, snapshot } from "./files.js";
import { noticeList } from "./notices.js";
import { panel } from "./panel.js";
import { programmeView, refusedRows, verdict } from "./programme.js";

const FORMATS = { json: "JSON", csv: "CSV", xlsx: "Excel", html: "HTML report" };
const TABLES = ".csv,.tsv,.txt,.xlsx,.xlsm,.ods,.xls";
const OPTIONS = [
  { name: "commissioned_year", label: "Commissioned year", hint: "For rows without one", inputmode: "numeric" },
  { name: "commissioned_date", label: "Commissioned date", hint: "YYYY-MM-DD, if known", inputmode: "text" },
  { name: "service_life_years", label: "Service life (years)", hint: "For rows without one" },
  { name: "current_year", label: "Current year", hint: "Calendar, or of service" },
  { name: "campaign_interval_years", label: "Campaign interval", hint: "Years" },
  { name: "campaign_years", label: "Campaign years", hint: "Such as 5,10,15", inputmode: "text" },
  { name: "baseline_interval_years", label: "Baseline interval", hint: "Years, to compare with", placeholder: 5 },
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

/** How the files were read is shown first, since a long register takes a while to plan. */
async function answer(files, fields, signal, showFirst) {
  const { file, log, words } = files;
  if (!file) throw new ApiError("Choose a register first.");
  const body = await (log || words ? multipart(files) : snapshot(file));
  const check = await getJson(address("v1/check", fields), { method: "POST", body, signal });
  showFirst([noticeList(check.notices), accountView(check.account), refusedRows(check.errors)]);
  const url = address("v1/plans", fields);
  const programme = await getJson(url, { method: "POST", body, signal });
  return {
    ...verdict(programme),
    content: [
      noticeList(programme.notices),
      accountView(programme.account),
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
  const register = fileField({
    id: "file",
    label: "Drop a register here, or choose one",
    hint: "CSV, TSV, xlsx, ods or xls",
    accept: TABLES,
  });
  const log = fileField({
    id: "log",
    label: "Inspection log (optional)",
    hint: "Not needed if the workbook has a log sheet",
    accept: TABLES,
    optional: "inspection log",
  });
  const words = fileField({
    id: "words",
    label: "Your own words (optional)",
    hint: "A TOML file that maps your headers and terms",
    accept: ".toml,.json",
    optional: "file of words",
  });
  fill(byId("register-files"), register.node, log.node, words.node);
  fill(byId("register-fields"), OPTIONS.map((option) => field("register", option)));
  const files = () => ({ file: register.file, log: log.file, words: words.file });
  const submit = panel("register", (fields, signal, showFirst) => answer(files(), fields, signal, showFirst));
  byId("register-files").addEventListener("change", () => register.file && submit());
  byId("template").addEventListener("click", fetchTemplate);
}
