// A form with its status line and its result, which is never left looking current when it is not.

import { ApiError, newestOnly } from "./api.js";
import { byId, fill, setStatus } from "./dom.js";
import { clearErrors, filledFields, onSubmit, showErrors } from "./fields.js";

/**
 * Tie together #NAME-form, #NAME-status and #NAME-result, and return the function that submits.
 * `answer(fields, signal, showFirst)` resolves to `{ text, tone, content }`, or throws an ApiError. What it hands
 * to `showFirst` stands while it works, and stays if it fails. The fields of `borrowed` forms count as the
 * panel's own.
 */
export function panel(name, answer, { aliases, borrowed = [] } = {}) {
  const [form, status, result] = ["form", "status", "result"].map((part) => byId(`${name}-${part}`));
  const nextSignal = newestOnly();
  const forms = [...borrowed, form];
  const fields = () => Object.assign({}, ...forms.map(filledFields));
  const fileChoices = () => [...form.querySelectorAll("[data-choice]")].map((zone) => zone.dataset.choice);
  const inputs = () => JSON.stringify([fields(), fileChoices()]);
  let shown = null;

  function showStatus() {
    if (!shown) return;
    const stale = shown.inputs !== inputs();
    const text = stale ? "The inputs have changed, so this is out of date. Plan again to update it." : shown.text;
    result.classList.toggle("stale", stale);
    if (status.textContent !== text) setStatus(status, text, stale ? "warning" : shown.tone);
  }

  async function submit() {
    const [signal, asked] = [nextSignal(), inputs()];
    shown = null;
    forms.forEach(clearErrors);
    setStatus(status, "Planning…", "busy");
    result.classList.add("stale");
    let first = null;
    const showFirst = (content) => {
      if (signal.aborted) return;
      first = content;
      fill(result, content).classList.toggle("stale", asked !== inputs());
    };
    try {
      const { text, tone, content } = await answer(fields(), signal, showFirst);
      if (signal.aborted) return;
      shown = { text, tone, inputs: asked };
      fill(result, content);
      showStatus();
    } catch (error) {
      if (signal.aborted) return;
      const text = `Not planned. ${error.message}`;
      if (first) shown = { text, tone: "bad", inputs: asked };
      fill(result, first);
      setStatus(status, text, "bad");
      showStatus();
      if (!(error instanceof ApiError)) throw error;
      showErrors(forms, error.errors, aliases);
    }
  }

  onSubmit(form, submit);
  for (const each of forms) for (const type of ["input", "change"]) each.addEventListener(type, showStatus);
  return submit;
}
