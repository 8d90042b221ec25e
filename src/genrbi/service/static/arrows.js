// Many buttons as one stop of the Tab key, with the arrow keys to move among them.

/** The button that is nearest above (-1) or below (1), by preference in the same column. */
function nearest(buttons, from, direction) {
  const origin = from.getBoundingClientRect();
  const distance = ({ top, left }) => {
    const ahead = (top - origin.top) * direction;
    return ahead > origin.height / 2 ? 100 * ahead + Math.abs(left - origin.left) : Infinity;
  };
  const distances = buttons.map((each) => distance(each.getBoundingClientRect()));
  const least = Math.min(...distances);
  return least < Infinity ? buttons[distances.indexOf(least)] : null;
}

export function withArrowKeys(holder) {
  const buttons = [...holder.querySelectorAll("button")];
  const stopAt = (stop) => buttons.forEach((each) => each.setAttribute("tabindex", each === stop ? 0 : -1));
  stopAt(buttons[0]);
  holder.addEventListener("focusin", ({ target }) => buttons.includes(target) && stopAt(target));
  holder.addEventListener("keydown", (event) => {
    const at = buttons.indexOf(event.target);
    const move = {
      ArrowLeft: () => buttons[at - 1],
      ArrowRight: () => buttons[at + 1],
      ArrowUp: () => nearest(buttons, event.target, -1),
      ArrowDown: () => nearest(buttons, event.target, 1),
      Home: () => buttons[0],
      End: () => buttons.at(-1),
    }[event.key];
    if (!move || at < 0 || event.altKey) return;
    event.preventDefault();
    move()?.focus();
  });
  return holder;
}
