// Keeping a form in the browser: its text in localStorage, and copies of its files in IndexedDB.
// Both carry one stamp, so that the text of one tab is never restored with the files of another.

import { byId } from "./dom.js";
import { controlsOf, setValue } from "./fields.js";
import { remarks } from "./files.js";

const LARGEST_KEPT_BYTES = 2 ** 26;
const copies = new WeakMap();
let opening;

/** Resolves to the result of one request to the store of files, once that is written. */
async function inStore(ask) {
  opening ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("genrbi");
    request.onupgradeneeded = () => request.result.createObjectStore("files");
    request.onsuccess = () => resolve(request.result);
    request.onerror = reject;
  });
  const transaction = (await opening).transaction("files", "readwrite");
  const request = ask(transaction.objectStore("files"));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = reject;
  });
}

async function copyOf(file) {
  if (file.size > LARGEST_KEPT_BYTES) throw new RangeError(file.name);
  if (!copies.has(file)) copies.set(file, { name: file.name, bytes: await file.arrayBuffer(), time: Date.now() });
  return copies.get(file);
}

/** The original may have changed since, so the copy shows its age. */
function fileOf(copy) {
  const file = new File([copy.bytes], copy.name);
  copies.set(file, copy);
  const time = new Date(copy.time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  remarks.set(file, `(copy of ${time})`);
  return file;
}

function stored(key) {
  try {
    return JSON.parse(localStorage.getItem(key)) ?? {};
  } catch {
    return {};
  }
}

/** Restore #NAME-form and its `fileFields`, and keep them from then on. #NAME-memory says what could not be kept. */
export function remember(name, fileFields = {}) {
  const [form, note] = [byId(`${name}-form`), byId(`${name}-memory`)];
  const key = `genrbi ${location.pathname} ${name}`;
  const held = () => Object.entries(fileFields).flatMap(([part, { files }]) => files.map((file) => [part, file]));
  let { values = {}, names = [], stamp } = stored(key);
  let kept = [];

  async function restoreFiles() {
    if (names.length === 0) return;
    const record = await inStore((store) => store.get(key)).catch(() => null);
    if (record?.stamp !== stamp) {
      note.textContent = `These files could not be kept. Choose them again: ${names.join(", ")}.`;
      return;
    }
    for (const [part, each] of Object.entries(fileFields)) {
      if (each.files.length === 0) each.hold(record.copies.filter((copy) => copy.part === part).map(fileOf));
    }
    kept = held();
  }

  async function save() {
    const files = held();
    const isKept = files.length === kept.length && files.every(([, file], i) => file === kept[i][1]);
    const isWritten = isKept && stamp != null && stored(key).stamp === stamp;
    if (!isWritten) [stamp, kept] = [Math.random(), files];
    const mine = stamp;
    const filled = controlsOf(form).filter(({ value }) => value !== "").map(({ id, value }) => [id, value]);
    const record = { values: Object.fromEntries(filled), names: files.map(([, file]) => file.name), stamp };
    localStorage.setItem(key, JSON.stringify(record));
    if (isWritten) return;
    const made = await Promise.all(files.map(async ([part, file]) => ({ ...(await copyOf(file)), part })));
    if (mine === stamp) await inStore((store) => store.put({ stamp, copies: made }, key));
  }

  for (const control of controlsOf(form)) if (control.id in values) setValue(control, values[control.id]);
  const restoring = restoreFiles();
  const keep = () => restoring.then(save).catch(() => {
    note.textContent = "This browser could not keep all of the form. After a reload, check it and choose its files again.";
  });
  for (const type of ["input", "change"]) form.addEventListener(type, keep);
  return restoring;
}
