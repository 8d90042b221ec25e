// The register's form: its files and options, the example, and sending them.

import { accountView } from "./account.js";
import { ApiError, address, getFile, getJson, usesKey } from "./api.js";
import { asFile } from "./changes.js";
import { decisionRows } from "./decisions.js";
import { byId, fill, fold, saveBlob, setStatus } from "./dom.js";
import { EXAMPLE_VALUES, exampleFiles, isOfExample } from "./example.js";
import { controlsOf, setValue } from "./fields.js";
import { fileField, multipart } from "./files.js";
import { mappingView } from "./mapping.js";
import { remember } from "./memory.js";
import { panel } from "./panel.js";
import { programmeView } from "./programme.js";
import { FILES, OPTIONS } from "./register-fields.js";
import { fieldsOf } from "./rows.js";
import { totalsOf } from "./totals.js";

const TONES = { met: "good", in_doubt: "warning", not_checked: "warning", overdue: "bad", not_met: "bad" };
const STAND_INS = { detail: "F", thickness_mm: 25, fdf: 1 };
const LOSS = "This empties the form, and drops any decisions that you have not downloaded. Go on?";

const [form, kind] = ["register-form", "register-kind"].map(byId);
const slots = Object.fromEntries(FILES.map((each) => [each.id, fileField(each)]));
const { submit, clear } = panel("register", answer);
let previous = null;

/** How the register of a plan that failed was read. Stand-ins serve for missing columns, only so that it can be. */
async function readingOf(fields, body, signal) {
  const files = await multipart({ file: body.getAll("file"), words: body.getAll("words") });
  const reading = Object.entries(fields).filter(([name]) =>
    name !== "log_sheet" && OPTIONS.reading.some((each) => each.name === name));
  const url = address("v1/check", { ...STAND_INS, ...Object.fromEntries(reading) });
  const { account } = await getJson(url, { method: "POST", body: files, signal }).catch(() => ({}));
  return account && [
    mappingView(account, kind.value === "system", true),
    fold({ id: "account" }, "How the register's columns were read",
      accountView({ ...account, defaults: [], options_overridden: [] })),
  ];
}

/** The programme that was chosen, and the one that was last on show if it had any of these hot spots. */
function earlierProgrammes({ plans }) {
  const [last, ids] = [previous, new Set(plans.map((plan) => plan.hot_spot.id))];
  return [
    ...slots.earlier.files.map((file) => ({ id: "changes-since", title: file.name, file: () => file })),
    last?.plans.some((plan) => ids.has(plan.hot_spot.id)) &&
      { id: "changes", title: "the previous plan", file: () => asFile(last), totals: totalsOf(last) },
  ].filter(Boolean);
}

async function answer(fields, signal) {
  if (slots.file.files.length === 0) throw new ApiError("Choose a register first.");
  const sent = Object.entries(slots).filter(([part, { node }]) => part !== "earlier" && !node.closest(":disabled"));
  const route = kind.value === "system" ? "v1/system" : "v1/plans";
  const body = await multipart(Object.fromEntries(sent.map(([part, { files }]) => [part, files])));
  const planned = await getJson(address(route, fields), { method: "POST", body, signal }).catch(async (error) => {
    if (error.errors?.length > 0) error.help = await readingOf(fields, body, signal);
    throw error;
  });
  const rows = await decisionRows(planned, body);
  signal.throwIfAborted();
  const content = programmeView(planned, { route, fields, body, signal }, {
    earlier: earlierProgrammes(planned),
    decisionRows: rows,
    replaceDecisions(file) {
      byId("row-detail").close();
      slots.decisions.choose([file]);
    },
  });
  previous = planned;
  const { headline, status } = planned.programme.verdict;
  // Green must not stand above a notice that needs action.
  const isOpen = status === "met" && planned.programme.notice_groups.some((group) => group.needs_action);
  return { text: headline, tone: isOpen ? "warning" : TONES[status], content };
}

/** The fields of the other kind are disabled, so that they are kept but not sent. */
function showKind() {
  for (const part of form.querySelectorAll("[data-kind]")) part.hidden = part.disabled = part.dataset.kind !== kind.value;
}

/** Replace the whole form, with values by their controls' ids and lists of files by their parts. */
function setForm(values, files) {
  for (const part of form.querySelectorAll("details")) part.open = false;
  for (const control of controlsOf(form)) setValue(control, values[control.id] ?? "");
  for (const [part, slot] of Object.entries(slots)) slot.hold(files[part] ?? []);
  previous = null;
  fill(byId("register-memory"));
  showKind();
  clear();
  form.dispatchEvent(new Event("input"));
}

const mayBeEmptied = () =>
  (slots.decisions.files.length === 0 && slots.file.files.every(isOfExample)) || confirm(LOSS);

async function planExample() {
  if (!mayBeEmptied()) return;
  setForm(EXAMPLE_VALUES, await exampleFiles());
  submit();
}

/** The example's years, thresholds and log must not pass unseen into the plan of a real structure. */
function leaveExample() {
  for (const control of controlsOf(form)) if (control.value === EXAMPLE_VALUES[control.id]) setValue(control, "");
  slots.log.hold(slots.log.files.filter((file) => !isOfExample(file)));
  slots.decisions.hold([]);
  previous = null;
  fill(byId("register-memory"), "The example's years, thresholds, log and decisions were cleared. Give your own.");
}

/** A plain link cannot carry the key. */
async function saveTemplate(event) {
  if (!usesKey()) return;
  event.preventDefault();
  saveBlob((await getFile(address("v1/template"))).blob, "register.csv");
}

export async function startRegister() {
  for (const [place, options] of Object.entries(OPTIONS)) {
    fill(byId(`register-${place}-fields`), fieldsOf(place === "fleet" ? place : "register", options));
  }
  for (const { id, place } of FILES) byId(`register-${place}-files`).append(slots[id].node);
  const reporting = (action) => (event) => action(event).catch((error) => {
    clear();
    setStatus(byId("register-status"), `Not loaded. ${error.message}`, "bad");
  });
  byId("example").addEventListener("click", reporting(planExample));
  byId("template").addEventListener("click", reporting(saveTemplate));
  byId("clear").addEventListener("click", () => mayBeEmptied() && setForm({}, {}));
  kind.addEventListener("input", showKind);

  slots.file.node.addEventListener("change", ({ detail: [replaced] }) => isOfExample(replaced) && leaveExample());
  form.addEventListener("change", ({ target }) => target.matches(".drop-zone") && slots.file.files.length > 0 && submit());
  const restoring = remember("register", slots);
  showKind();
  await restoring;
  if (slots.file.files.length > 0 && byId("register-status").className === "status") {
    setStatus(byId("register-status"),
      "The form is as you left it. Its files are copies, so choose any that has changed since. Then plan again.");
  }
}
