// Choosing or dropping a register, sending it, and downloading its programme.

import { accountView } from "./account.js";
import { ApiError, address, getBlob, getJson, usesKey } from "./api.js";
import { changesSince } from "./changes.js";
import { curlBlock } from "./curl.js";
import { button, byId, databaseLine, fill, html, saveBlob, setStatus } from "./dom.js";
import { field } from "./fields.js";
import { fileField, multipart, snapshot } from "./files.js";
import { mappingView } from "./mapping.js";
import { noticeList } from "./notices.js";
import { panel } from "./panel.js";
import { programmeView, refusedRows, verdict } from "./programme.js";
import { DEFAULTS, MAIN, PROGRAMME, READING, SYSTEM } from "./register-fields.js";
import { systemNotices, systemVerdict, systemView } from "./system.js";

const FORMATS = { json: "JSON", csv: "CSV", xlsx: "Excel", html: "HTML report" };
const TABLES = ".csv,.tsv,.txt,.xlsx,.xlsm,.ods,.xls";
const REQUIRED = { detail: "F", thickness_mm: 25, fdf: 1 };

/** Downloads send the bytes and the options that gave the programme on show. */
function downloads(route, fileName, fields, body) {
  const outcome = html("span", { role: "status" });
  const download = async (format) => {
    setStatus(outcome, "Preparing…");
    try {
      const blob = await getBlob(address(route, { ...fields, format }), { method: "POST", body });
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

/** Where a required column is missing, the file is read once more with stand-ins, only to list its columns. */
async function checked(fields, request, showFirst) {
  try {
    return await getJson(address("v1/check", fields), request);
  } catch (error) {
    if (error.errors?.some(({ message }) => message.includes("has no column"))) {
      const listed = await getJson(address("v1/check", { ...REQUIRED, ...fields }), request).catch(() => null);
      showFirst(mappingView(listed?.account, true));
    }
    throw error;
  }
}

/** How the files were read is shown first, since a long register takes a while to plan. */
async function answer({ earlier, ...files }, fields, signal, showFirst) {
  const { file, log, words } = files;
  if (!file) throw new ApiError("Choose a register first.");
  const isSystem = byId("register-kind").value === "system";
  const named = await multipart(files);
  const body = log || words ? named : await snapshot(file);
  const request = { method: "POST", body, signal };
  if (!isSystem) {
    const check = await checked(fields, request, showFirst);
    showFirst([noticeList(check.notices), mappingView(check.account), accountView(check.account), refusedRows(check.errors)]);
  }
  const route = isSystem ? "v1/system" : "v1/plans";
  const url = address(route, fields);
  const programme = await getJson(url, request);
  return {
    ...(isSystem ? systemVerdict : verdict)(programme),
    content: [
      noticeList(isSystem ? systemNotices(programme) : programme.notices),
      mappingView(programme.account),
      accountView(programme.account),
      earlier && (await changesSince(earlier, programme, signal)),
      (isSystem ? systemView : programmeView)(programme),
      downloads(route, file.name, fields, named),
      curlBlock(url, body),
      databaseLine(programme.database),
    ],
  };
}

/** The fields of the other kind are disabled, so that they are kept but not sent. */
function showKind() {
  const isSystem = byId("register-kind").value === "system";
  for (const [id, isShown] of [["system-fields", isSystem], ["programme-fields", !isSystem]]) {
    byId(id).hidden = byId(id).disabled = !isShown;
  }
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
    hint: "CSV, TSV, xlsx, ods or xls; or a programme that was saved as JSON",
    accept: `${TABLES},.json`,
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
  const earlier = fileField({
    id: "earlier",
    label: "Last programme (optional)",
    hint: "Its JSON, to see what has changed",
    accept: ".json",
    optional: "last programme",
  });
  fill(byId("register-files"), register.node, log.node, words.node, earlier.node);
  const groups = { register: MAIN, programme: PROGRAMME, system: SYSTEM, default: DEFAULTS, reading: READING };
  for (const [group, options] of Object.entries(groups)) {
    fill(byId(`${group}-fields`), options.map((option) => field("register", option)));
  }
  byId("register-kind").addEventListener("input", showKind);
  showKind();
  const files = () => ({ file: register.file, log: log.file, words: words.file, earlier: earlier.file });
  const submit = panel("register", (fields, signal, showFirst) => answer(files(), fields, signal, showFirst));
  for (const id of ["register-files", "register-kind"]) {
    byId(id).addEventListener("change", () => register.file && submit());
  }
  byId("template").addEventListener("click", fetchTemplate);
}
