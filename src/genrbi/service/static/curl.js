// The curl command that makes the same request.

import { usesKey } from "./api.js";
import { button, html } from "./dom.js";

const quoted = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

// To curl, @- is standard input.
const path = ({ name }) => (name === "-" ? "./-" : name);

/** In a form part, curl gives a meaning to commas, semicolons and outer spaces unless the name is in double quotes. */
const partPath = (file) =>
  (/[,;"\\]|^\s|\s$/.test(file.name) ? `"${file.name.replace(/["\\]/g, "\\$&")}"` : path(file));

function command(url, body) {
  const parts = ["curl"];
  if (usesKey()) parts.push('-H "Authorization: Bearer $GENRBI_API_KEY"');
  if (body instanceof FormData) for (const [name, file] of body) parts.push("-F", quoted(`${name}=@${partPath(file)}`));
  else if (body) parts.push("--data-binary", quoted(`@${path(body)}`));
  return [...parts, quoted(url)].join(" ");
}

/** `body` is the request's: nothing, a File, or a FormData of files. */
export function curlBlock(url, body) {
  const code = html("code", {}, command(url, body));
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
