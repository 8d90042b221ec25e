// Showing the one part of the page that the address names.

export function startViews() {
  const sections = [...document.querySelectorAll("[data-view]")];
  function show() {
    const named = sections.find(({ id }) => `#${id}` === location.hash);
    const view = named?.dataset.view ?? (location.search ? "hot-spot" : "register");
    for (const each of sections) each.hidden = each.dataset.view !== view;
    for (const link of document.querySelectorAll("nav a")) {
      link.ariaCurrent = link.hash === `#${named?.id ?? view}` ? "page" : null;
    }
    if (named && named.id !== view) named.scrollIntoView();
    else scrollTo(0, 0);
  }
  addEventListener("hashchange", show);
  show();
}
