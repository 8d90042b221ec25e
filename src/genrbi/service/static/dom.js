// Building blocks. Strings always become text nodes, so nothing that a user wrote is ever read as markup.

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

export function button(label, onClick) {
  const node = html("button", { type: "button" }, label);
  node.addEventListener("click", onClick);
  return node;
}

/** A box that scrolls by itself, from the keyboard too. */
export const scrollBox = (label, content) =>
  html("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": label }, content);

export function table(label, headings, rows, className) {
  const head = html("tr", {}, headings.map((heading) => html("th", { scope: "col" }, heading)));
  const body = rows.map(([first, ...rest]) =>
    html("tr", {}, html("th", { scope: "row" }, first), rest.map((cell) => html("td", {}, cell))));
  return scrollBox(label, html("table", { class: className }, html("thead", {}, head), html("tbody", {}, body)));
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
