// Fields that hold files, chosen or dropped, and the bodies that carry such files.

import { ApiError } from "./api.js";
import { button, fill, html } from "./dom.js";

const choosers = new WeakMap();

/** What is to be said beside a file's name. */
export const remarks = new WeakMap();

/**
 * `{ node, files, hold, choose }`. `hold` sets the files. `choose` does so as the user would, with a change event at
 * the node whose `detail` is the files before. Both count up its data-choice, by which a panel knows that its result
 * is out of date.
 */
export function fileField({ id, label, hint, accept, multiple }) {
  const described = `${id}-error ${id}-names ${id}-hint`;
  const input = html("input", { id, name: id, type: "file", accept, multiple, "aria-describedby": described });
  const names = html("ul", { id: `${id}-names`, class: "file-names" });
  const error = html("p", { id: `${id}-error`, class: "error" });
  const node = html("div", { id: `${id}-zone`, class: "drop-zone", "data-choice": 0 },
    html("div", {}, html("label", { for: id }, label), html("p", { id: `${id}-hint`, class: "hint" }, hint)),
    input, names, error);
  const held = { node, files: [], hold, choose };

  function item(file) {
    const remove = () => {
      input.focus();
      choose(held.files.filter((each) => each !== file));
    };
    return html("li", {},
      html("span", {}, file.name, remarks.has(file) && html("span", { class: "hint" }, ` ${remarks.get(file)}`)),
      button("×", remove, { "aria-label": `Remove ${file.name}` }));
  }

  function hold(files) {
    held.files = files;
    fill(names, files.map(item));
    if (files.length > 0) node.closest("details")?.setAttribute("open", "");
    node.dataset.choice++;
  }

  function choose(files) {
    const before = held.files;
    hold(files);
    node.dispatchEvent(new CustomEvent("change", { bubbles: true, detail: before }));
  }

  function take(files) {
    error.textContent = files.length > 1 && !multiple ? "None was taken. Give one file here." : "";
    if (files.length === 0 || error.textContent) return;
    const isAgain = (file, others) => others.some(({ name }) => name === file.name);
    for (const file of files) {
      if (multiple && isAgain(file, held.files)) remarks.set(file, "(replaces the file of that name)");
    }
    choose([...held.files.filter((file) => multiple && !isAgain(file, files)), ...files]);
  }

  input.addEventListener("change", (event) => {
    event.stopPropagation();
    take([...input.files]);
    input.value = ""; // So that the same file can be chosen again once it has been corrected.
  });
  choosers.set(node, take);
  return held;
}

/** A file that misses every zone would replace the page, so it goes to the first in its section or on the page. */
export function acceptDrops() {
  const zoneAt = (target) =>
    target.closest?.(".drop-zone") ??
    target.closest?.(".split")?.querySelector(".drop-zone") ??
    document.querySelector(".drop-zone");
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      const zone = zoneAt(event.target);
      for (const each of document.querySelectorAll(".drop-zone")) {
        each.classList.toggle("over", type === "dragover" && each === zone);
      }
      if (type !== "drop" || !event.dataTransfer.files[0]) return;
      if (zone.closest(".split").hidden) location.hash = zone.closest(".split").id;
      zone.scrollIntoView({ block: "nearest" });
      choosers.get(zone)([...event.dataTransfer.files]);
    });
  }
}

/** A copy in memory, which can be sent again whatever becomes of the file on disk. */
async function snapshot(file) {
  const bytes = await file.arrayBuffer().catch(() => {
    throw new ApiError(`${file.name} could not be read. If it has changed, choose it again.`);
  });
  return new File([bytes], file.name);
}

/** A multipart body from lists of files, by part name. */
export async function multipart(parts) {
  const body = new FormData();
  for (const [name, files] of Object.entries(parts)) for (const file of files) body.append(name, await snapshot(file));
  return body;
}
