// Building blocks. Strings always become text nodes, so nothing that a user wrote is ever read as markup.

const STEP = 100;

export const byId = (id) => document.getElementById(id);

/** Replace a node's children. Lists are flattened, and null, undefined and false are left out. */
export function fill(node, ...children) {
  const content = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) if (child != null && child !== false) content.append(child);
  node.replaceChildren(content);
  return node;
}

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value != null && value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, children);
}

export const html = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function button(label, onClick, attributes = {}) {
  const node = html("button", { type: "button", ...attributes }, label);
  node.addEventListener("click", onClick);
  return node;
}

export const link = (label, onClick, attributes = {}) => button(label, onClick, { class: "link", ...attributes });

export const hint = (...text) => html("p", { class: "hint" }, text);

export const section = (id, title, ...content) => html("section", { id }, html("h3", {}, title), content);

export const fold = (attributes, summary, ...content) =>
  html("details", attributes, html("summary", {}, summary), content);

/** Put the `first` of many items in `holder`, and return a button that adds more until all are there. */
export function inSteps(holder, items, view, first = STEP) {
  let shown = 0;
  const more = link("", () => {
    const next = show(STEP);
    next.tabIndex = -1;
    next.focus();
  });
  function show(step) {
    const added = items.slice(shown, shown + step).map((item) => view(item));
    holder.append(...added);
    shown += added.length;
    more.textContent = `Show more (${(items.length - shown).toLocaleString("en")} left)`;
    more.hidden = shown === items.length;
    return added[0];
  }
  show(first);
  return more;
}

/** A box that scrolls by itself, from the keyboard too. */
export const scrollBox = (label, content) =>
  html("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": label }, content);

const tableRow = ([first, ...rest]) =>
  html("tr", {}, html("th", { scope: "row" }, first), rest.map((cell) => html("td", {}, cell)));

export const tableHead = (headings) =>
  html("thead", {}, html("tr", {}, headings.map((heading) => html("th", { scope: "col" }, heading))));

export const table = (label, headings, rows, className) =>
  scrollBox(label, html("table", { class: className }, tableHead(headings), html("tbody", {}, rows.map(tableRow))));

/** A table of text with a row of `cells` for each item, however many there are. */
export function listing(label, headings, items, cells) {
  const box = table(label, headings, [], "prose");
  return [box, inSteps(box.querySelector("tbody"), items, (item) => tableRow(cells(item)))];
}

/** Labelled figures, from [label, value] pairs. */
export const figures = (pairs) =>
  html("dl", { class: "figures" },
    pairs.map(([label, value]) => html("div", {}, html("dt", {}, label), html("dd", {}, value))));

export const databaseLine = (hash) => html("p", { class: "hint database" }, "Database ", html("code", {}, hash));

/** `tone` is good, warning or bad, or nothing for a plain remark. */
export function setStatus(node, text, tone) {
  node.className = tone ? `status notice ${tone}` : "status";
  node.textContent = text;
}

export function saveBlob(blob, name) {
  const url = URL.createObjectURL(blob);
  html("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
