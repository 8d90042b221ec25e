// The form that asks for an API key.

import { byId } from "./dom.js";

let asking = null;

/** Resolves to the key that is entered. Calls that wait at the same time share one question. */
export function askForKey(lastWasRefused) {
  asking ??= new Promise((resolve) => {
    const [form, input, message] = ["key-form", "key", "key-message"].map(byId);
    form.hidden = false;
    message.className = lastWasRefused ? "error" : "hint";
    message.textContent = lastWasRefused
      ? "That key was not accepted."
      : "This service needs a key. It is forgotten when you leave the page.";
    input.focus();
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      resolve(input.value.trim());
      form.reset();
      form.hidden = true;
      asking = null;
    }, { once: true });
  });
  return asking;
}
