// Sending a strain record with the hot spot that is in the form.

import { ApiError, address, getJson } from "./api.js";
import { curlBlock } from "./curl.js";
import { byId, databaseLine, fill } from "./dom.js";
import { field } from "./fields.js";
import { fileField, multipart } from "./files.js";
import { remember } from "./memory.js";
import { monitorView, verdict } from "./monitor-view.js";
import { panel } from "./panel.js";
import { ALIASES } from "./plan-form.js";

const UNITS = [
  ["", "Detect"], ["mpa", "MPa"], ["pa", "Pa"], ["kpa", "kPa"], ["gpa", "GPa"], ["ksi", "ksi"], ["psi", "psi"],
  ["microstrain", "Microstrain"], ["mm/m", "mm/m"], ["m/m", "m/m"], ["%", "% strain"],
];

const OPTIONS = [
  { name: "channel", label: "Channel", hint: "A column, or a row of the mode shapes", inputmode: "text" },
  { name: "sampling_rate_hz", label: "Sampling rate (Hz)", hint: "If there are no times" },
  { name: "unit", label: "Unit", choices: UNITS },
  { name: "skip_gaps", label: "Gaps", choices: [["", "Refuse"], ["true", "Skip"]] },
  { name: "keep_flat", label: "Flat stretches", choices: [["", "A frozen gauge"], ["true", "Real"]] },
  { name: "missing_value", label: "Code for no reading", hint: "If it is unusual", inputmode: "text" },
  { name: "duration_s", label: "Duration (s)", hint: "Of a table of counted ranges" },
  { name: "exclude", label: "Gauges to leave out", hint: "Such as G2,G5", inputmode: "text" },
  { name: "sn_class", label: "S-N class", hint: "Of the calculation", inputmode: "text" },
];

async function answer(files, fields, signal) {
  if (files.record.length === 0) throw new ApiError("Choose a record first.");
  const [url, body] = [address("v1/monitor", fields), await multipart(files)];
  const monitoring = await getJson(url, { method: "POST", body, signal });
  return {
    ...verdict(monitoring),
    content: [monitorView(monitoring), curlBlock(url, body), databaseLine(monitoring.after.database)],
  };
}

export function startMonitor() {
  const record = fileField({ id: "record", label: "Drop a stress or strain record here, or choose one" });
  const modes = fileField({
    id: "modes",
    label: "Mode shapes (optional)",
    hint: "For a hot spot that has no gauge of its own",
  });
  fill(byId("monitor-files"), record.node, modes.node);
  fill(byId("monitor-fields"), OPTIONS.map((option) => field("monitor", option)));
  remember("monitor", { record, modes });
  panel("monitor", (fields, signal) => answer({ record: record.files, modes: modes.files }, fields, signal), {
    aliases: ALIASES,
    borrowed: [byId("plan-form")],
  });
}
