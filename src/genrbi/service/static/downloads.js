// Downloading a programme, and the work pack of one of its campaigns.

import { address, getFile, getJson } from "./api.js";
import { button, fill, html, saveBlob, setStatus } from "./dom.js";
import { count } from "./format.js";
import { noticeList } from "./notices.js";

const PROGRAMME_FORMATS = { html: "Report", xlsx: "Excel", csv: "CSV", json: "JSON" };
const PACK_FORMATS = { xlsx: "Excel", csv: "CSV", html: "To print" };

const posting = (answer) => ({ method: "POST", body: JSON.stringify(answer) });

/** Without a year, that of the next campaign. */
export const packOf = (answer, fields = {}) => getJson(address("v1/pack", fields), posting(answer));

/** `request` gave the `answer` on show, and is sent again for each format. `mapTitles()` are the map's columns. */
export function downloadsView(answer, request, mapTitles) {
  const stem = request.body.get("file").name.replace(/\.[^.]*$/, "");
  const [outcome, packNotices] = [html("p", { role: "status" }), html("div", { id: "pack-notices" })];
  const campaigns = answer.programme.by_year.filter(({ inspections }) => inspections > 0);
  const prefix = answer.programme.calendar ? "" : "Year ";
  const year = html("select", { id: "pack-year" }, campaigns.map((each) =>
    html("option", { value: each.year }, `${prefix}${each.year} (${count(each.inspections, "inspection")})`)));

  async function saveProgramme(format) {
    const map = format === "html" && mapTitles() && { map_columns: mapTitles().join(";") };
    const url = address(request.route, { ...request.fields, ...map, format });
    const { blob } = await getFile(url, { method: "POST", body: request.body });
    saveBlob(blob, `${stem}-programme.${format}`);
  }

  /** A CSV has no place for the pack's notices, so they are shown here. */
  async function savePack(format) {
    const fields = { year: year.value };
    const { blob, headers } = await getFile(address("v1/pack", { ...fields, format }), posting(answer));
    saveBlob(blob, `${stem}-pack-${fields.year}.${format}`);
    if (headers.get("X-Genrbi-Notices")) fill(packNotices, noticeList((await packOf(answer, fields)).notices));
  }

  const buttons = (formats, save) => Object.entries(formats).map(([format, label]) => button(label, async () => {
    setStatus(outcome, "Preparing…");
    fill(packNotices);
    try {
      await save(format);
      setStatus(outcome, "");
    } catch (error) {
      setStatus(outcome, `Not downloaded. ${error.message}`, "bad");
    }
  }));
  const group = (label, ...content) => html("div", { class: "row", role: "group", "aria-label": label }, content);
  return html("div", { id: "downloads", class: "stack acts" },
    html("div", { class: "row spread" },
      campaigns.length > 0 &&
        group("Work pack", html("label", { for: year.id }, "Work pack for"), year, buttons(PACK_FORMATS, savePack)),
      group("Download", html("strong", {}, "Programme"), buttons(PROGRAMME_FORMATS, saveProgramme))),
    outcome,
    packNotices);
}
