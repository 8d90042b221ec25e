// Fields that hold a file, chosen or dropped, and the bodies that carry such files.

import { ApiError } from "./api.js";
import { button, html } from "./dom.js";

const choosers = new WeakMap();

/**
 * `{ node, file }`, where `file` is null until there is one. Each choice or removal raises a change event at the
 * node, and counts up its data-choice, by which a panel knows that its result is out of date. A file that can be
 * removed again has `optional`, the noun for it.
 */
export function fileField({ id, label, hint, accept, optional }) {
  const described = `${id}-error ${id}-name ${id}-hint`;
  const input = html("input", { id, name: id, type: "file", accept, "aria-describedby": described });
  const fileName = html("p", { id: `${id}-name`, class: "hint file-name" });
  const remove = optional && button("Remove", () => {
    choose(null);
    input.focus();
  });
  const node = html("div", { id: `${id}-zone`, class: "drop-zone", "data-choice": 0 },
    html("label", { for: id }, label),
    html("p", { id: `${id}-hint`, class: "hint" }, hint),
    html("div", { class: "row" }, input, remove),
    fileName,
    html("p", { id: `${id}-error`, class: "error" }));
  const held = { node, file: null };

  function choose(file) {
    held.file = file;
    fileName.textContent = file?.name ?? "";
    if (remove) remove.hidden = !file;
    node.dataset.choice++;
    node.dispatchEvent(new Event("change", { bubbles: true }));
  }

  if (remove) {
    remove.hidden = true;
    remove.setAttribute("aria-label", `Remove the ${optional}`);
  }
  input.addEventListener("change", (event) => {
    event.stopPropagation();
    if (input.files[0]) choose(input.files[0]);
    input.value = ""; // So that the same file can be chosen again once it has been corrected.
  });
  choosers.set(node, choose);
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
      zone.scrollIntoView({ block: "nearest" });
      choosers.get(zone)(event.dataTransfer.files[0]);
    });
  }
}

/** A copy in memory, which can be sent again whatever becomes of the file on disk. */
export async function snapshot(file) {
  const bytes = await file.arrayBuffer().catch(() => {
    throw new ApiError(`${file.name} could not be read. If it has changed, choose it again.`);
  });
  return new File([bytes], file.name);
}

/** A multipart body from files by part name. Those that are null are left out. */
export async function multipart(files) {
  const body = new FormData();
  for (const [name, file] of Object.entries(files)) if (file) body.append(name, await snapshot(file));
  return body;
}
