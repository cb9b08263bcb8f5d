// Forms and buttons that ask the server for something, and what to say when it refuses.

import { redraw } from "./address.js";
import { Problem } from "./api.js";
import { announce, fill, h, input } from "./dom.js";
import { capital, tomorrow } from "./words.js";

const TRY_AGAIN = "Try again in a moment. If it lasts, tell whoever runs this site.";

/** @type {Record<string, string>} */
const NEXT_STEPS = {
  bad_request: "Correct it and try again.",
  bad_query: "Correct the search, or put each word in quotation marks.",
  bad_access: "Nothing was changed. Correct it and try again.",
  bad_credential: "Sign in again, or ask for a new link.",
  too_many_failures: "Wait a minute and try again.",
  forbidden: "Ask someone who manages the record.",
  not_found: "It may have been deleted or closed. Reload the page.",
  conflict: "Reload the page to see how it stands.",
  precondition_failed: "Someone else has changed it. Reload the page and make your change again.",
  timed_out: "Try fewer or longer words.",
};

/** @type {(error: unknown, ...more: Child[]) => HTMLElement} */
export function explained(error, ...more) {
  const { code, message } = error instanceof Problem ? error : new Problem("", "this page could not be shown");
  if (!code) reportError(error);
  const cause = h("strong", {}, `${capital(message.replaceAll("`", ""))}. `);
  return h("div", { class: "problem", role: "alert" }, h("p", {}, cause, NEXT_STEPS[code] ?? TRY_AGAIN), more);
}

/** @typedef {Record<string, string | undefined>} Given */

/**
 * A blank field is given as `undefined`. A refusal is shown in the form, which keeps what was typed.
 * @type {(submit: (given: Given, form: HTMLFormElement) => unknown, ...content: Child[]) => HTMLFormElement}
 */
export function form(submit, ...content) {
  const refusal = h("div", { class: "refusal" });
  const element = h("form", { class: "fields" }, content, refusal);
  element.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (element.ariaBusy) return;
    const given = [...new FormData(element, event.submitter)].map(([name, text]) => [
      name,
      `${text}`.trim() || undefined,
    ]);
    element.ariaBusy = "true";
    try {
      fill(refusal);
      await submit(Object.fromEntries(given), element);
    } catch (error) {
      fill(refusal, explained(error));
    }
    element.ariaBusy = null;
  });
  return element;
}

/** @type {(text: string, attributes?: Record<string, string>) => HTMLElement} */
export const button = (text, attributes = {}) => h("button", { type: "submit", ...attributes }, text);

export const endDate = () => input("Until (optional)", "until", { type: "date", min: tomorrow() });

/**
 * Shows the view as it now is, and says what was done.
 * @type {(message: string, focus: string, answer?: { warnings?: string[] }) => Promise<void>}
 */
export async function done(message, focus, answer) {
  await redraw(focus);
  announce(message);
  const warnings = answer?.warnings?.map((warning) => `${capital(warning.replaceAll("`", ""))}.`).join(" ");
  if (warnings) document.getElementById(focus)?.after(h("p", { class: "warning", role: "alert" }, warnings));
}
