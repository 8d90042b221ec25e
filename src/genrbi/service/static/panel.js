// A form with its status line and its result, which is never left looking current when it is not.

import { ApiError, newestOnly } from "./api.js";
import { byId, fill, setStatus } from "./dom.js";
import { clearErrors, filledFields, onSubmit, showErrors } from "./fields.js";

const OUT_OF_DATE = "The inputs have changed, so this is out of date. Plan again to update it.";

function refuseHalfRows(forms) {
  const blanks = forms.flatMap((form) => [...form.querySelectorAll(".entry :is(input, select):invalid")]);
  const errors = blanks.map(({ name, validationMessage: message }) => ({ field: name, message }));
  if (errors.length > 0) throw new ApiError("A row of the form is only half filled in.", errors);
}

/**
 * Tie together #NAME-form, #NAME-status and #NAME-result. `answer(fields, signal)` resolves to
 * `{ text, tone, content }`, or throws an ApiError. The fields of `borrowed` forms count as the panel's own.
 */
export function panel(name, answer, { aliases, borrowed = [] } = {}) {
  const [form, status, result] = ["form", "status", "result"].map((part) => byId(`${name}-${part}`));
  const opening = status.textContent;
  const nextSignal = newestOnly();
  const forms = [...borrowed, form];
  const fields = () => Object.assign({}, ...forms.map(filledFields));
  const choices = () => [...form.querySelectorAll("[data-choice]")].map((each) => each.value ?? each.dataset.choice);
  const inputs = () => JSON.stringify([fields(), choices()]);
  let shown = null;

  function showStatus() {
    if (!shown) return;
    const stale = shown.inputs !== inputs();
    const text = stale ? OUT_OF_DATE : shown.text;
    result.classList.toggle("stale", stale);
    if (status.textContent !== text) setStatus(status, text, stale ? "warning" : shown.tone);
  }

  /** Drop the result, and any request for one. */
  function clear() {
    nextSignal();
    shown = null;
    forms.forEach(clearErrors);
    fill(result).classList.remove("stale");
    setStatus(status, opening);
  }

  async function plan() {
    const [signal, asked] = [nextSignal(), inputs()];
    shown = null;
    forms.forEach(clearErrors);
    setStatus(status, "Planning…", "busy");
    result.classList.add("stale");
    try {
      refuseHalfRows(forms);
      const { text, tone, content } = await answer(fields(), signal);
      if (signal.aborted) return;
      shown = { text, tone, inputs: asked };
      fill(result, content);
      showStatus();
    } catch (error) {
      if (signal.aborted) return;
      fill(result, error.help).classList.remove("stale");
      setStatus(status, `Not planned. ${error.message}`, "bad");
      if (!(error instanceof ApiError)) throw error;
      const first = showErrors(forms, error.errors, aliases);
      if (asked === inputs()) first?.focus();
    }
  }

  /** Bring the verdict into view. The focus stays in a form that stands beside it. */
  function submit() {
    const card = status.parentNode;
    const isBeside = card.offsetLeft > form.offsetLeft;
    const done = plan();
    if (form.querySelector("[aria-invalid]")) return done;
    if (!isBeside || !form.contains(document.activeElement)) status.focus({ preventScroll: true });
    const { top } = card.getBoundingClientRect();
    if (!isBeside || top < 0) card.scrollIntoView();
    return done;
  }

  onSubmit(form, submit);
  for (const each of forms) for (const type of ["input", "change"]) each.addEventListener(type, showStatus);
  return { plan, submit, clear };
}
