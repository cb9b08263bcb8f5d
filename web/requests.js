// Access requests: those to answer, and one's own.

import { ask, documentPath, lookUp } from "./api.js";
import { h, input, quiet, rows, section } from "./dom.js";
import { button, done, endDate, form } from "./forms.js";
import { badge, capital, day, spaced, titledLink } from "./words.js";

/** @type {(request: AccessRequest, record?: Child) => HTMLElement} */
export function requestRow({ id, document, user, role, reason, created }, record = "this record") {
  const answer = async (/** @type {import("./forms.js").Given} */ { verdict, until, reply }) => {
    const body = { reason: reply, until: verdict === "approve" ? until : undefined };
    const message = verdict === "approve" ? `${user} now has access.` : `The request of ${user} was declined.`;
    await done(message, "requests", await ask(documentPath(document, `/requests/${id}/${verdict}`), { body }));
  };
  const verdicts = ["decline", "approve"].map((value) =>
    button(capital(value), {
      name: "verdict",
      value,
      class: value === "decline" ? "second" : "",
      "aria-label": `${capital(value)} ${user}`,
    }),
  );
  const answering = form(answer, endDate(), input("Reply (optional)", "reply"), h("div", { class: "line" }, verdicts));
  // Enter in a field would press the first button, and neither answer should be given by accident.
  answering.prepend(h("button", { type: "submit", disabled: true, hidden: true }));
  return h(
    "div",
    {},
    h("p", {}, h("strong", {}, user), " asks for ", badge("role", spaced(role)), " on ", record),
    quiet(day(created), reason && `: “${reason}”`),
    answering,
  );
}

/** @type {(me: Identity) => Promise<View>} */
export async function view(me) {
  /** @type {AccessRequest[]} */
  const all = (await ask("v1/requests")).requests;
  const known = await lookUp(all.map((request) => request.document));
  const [own, others] = [all.filter(({ user }) => user === me.user), all.filter(({ user }) => user !== me.user)];
  const ownRow = (/** @type {AccessRequest} */ { document, state, created, decision }) =>
    h(
      "div",
      {},
      h("p", { class: "line" }, titledLink(document, known), badge(state, capital(state))),
      quiet(`Asked on ${day(created)}. ${decision?.reason ?? ""}`),
    );
  const waiting = others.map((request) => requestRow(request, titledLink(request.document, known)));
  const title = "Access requests";
  return {
    title,
    content: [
      h("h1", {}, title),
      section(
        "requests",
        "Waiting for your answer",
        rows(waiting, "None. Requests on the records that you manage will be listed here."),
      ),
      me.user &&
        section(
          "own",
          "Your own",
          rows(own.map(ownRow), "None. To ask, open a record that you can find but not read."),
        ),
    ],
  };
}
