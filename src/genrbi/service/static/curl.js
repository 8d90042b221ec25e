// The curl command that makes the same request.

import { usesKey } from "./api.js";
import { button, html } from "./dom.js";

const quoted = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function command(url, fileName) {
  const parts = ["curl"];
  if (usesKey()) parts.push('-H "Authorization: Bearer $GENRBI_API_KEY"');
  // To curl, @- is standard input.
  if (fileName) parts.push("--data-binary", quoted(`@${fileName === "-" ? "./-" : fileName}`));
  return [...parts, quoted(url)].join(" ");
}

export function curlBlock(url, fileName) {
  const code = html("code", {}, command(url, fileName));
  const outcome = html("span", { class: "hint", role: "status" });
  const copy = button("Copy", async () => {
    try {
      await navigator.clipboard.writeText(code.textContent);
      outcome.textContent = "Copied";
    } catch {
      // Over plain HTTP there is no clipboard, except on localhost.
      getSelection().selectAllChildren(code);
      outcome.textContent = document.execCommand("copy") ? "Copied" : "Selected: copy it yourself";
    }
  });
  return html("div", { class: "curl" },
    html("div", { class: "row" }, html("h3", {}, "The same request with curl"), outcome, copy),
    html("pre", {}, code));
}
