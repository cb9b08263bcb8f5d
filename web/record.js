// One record, and what the person looking may do with it.

import { otherView, state } from "./address.js";
import { ask, documentPath, lookUp, viewedAs } from "./api.js";
import { h, input, quiet, rows, section } from "./dom.js";
import { button, done, form } from "./forms.js";
import { badges, day, fieldLabel, titleField, titleOf, valuesOf, why } from "./words.js";

/** The badges and the access panel tell these. */
const ACCESS_FIELD = /_access_(group|user|person)|^visibility_|^(embargo|lease)_(release|expiration|history)/;
const DATE = /^\d{4}-\d\d-\d\dT00:00:00Z$/;

/** @type {(fields: Fields) => HTMLElement} */
function description(fields) {
  // A field is often indexed twice, for searching and for a facet.
  const labelled = new Map();
  for (const [name, value] of Object.entries(fields)) {
    const values = valuesOf(value).map((one) => (DATE.test(one) ? day(one.slice(0, 10)) : one));
    const isTheTitle = name === titleField(fields) && values.length === 1;
    if (!ACCESS_FIELD.test(name) && !isTheTitle)
      labelled.set(`${fieldLabel(name)}${values}`, [fieldLabel(name), values]);
  }
  /** @type {[string, string[]][]} */
  const entries = [...labelled.values()].filter(([, values]) => values.length);
  return h(
    "dl",
    {},
    entries.map(([label, values]) =>
      h(
        "div",
        {},
        h("dt", {}, label),
        values.map((one) => h("dd", { dir: "auto" }, one)),
      ),
    ),
  );
}

/** @type {(id: string) => Promise<Child>} */
async function asking(id) {
  /** @type {AccessRequest | undefined} */
  const latest = (await ask(documentPath(id, "/requests"))).requests.at(-1);
  if (latest?.state === "pending")
    return h("p", {}, `You asked for access on ${day(latest.created)}. Its managers have not answered yet.`);
  const send = form(
    async ({ reason }) =>
      done("Your request was sent.", "yours", await ask(documentPath(id, "/requests"), { body: { reason } })),
    input("Why you need it", "reason", { maxlength: "1000" }),
    button("Ask for access"),
  );
  return [
    latest?.state === "declined" && h("p", {}, `Your last request was declined. ${latest.decision?.reason ?? ""}`),
    send,
  ];
}

/** @type {(id: string, me: Identity, standing: Standing) => Promise<HTMLElement>} */
async function yourAccess(id, me, { permissions, because, withheld }) {
  const [claims, readsFiles] = [[...because, ...withheld], permissions.includes("read_files")];
  const known = await lookUp(claims.flatMap(({ ancestor, on }) => [ancestor ?? [], on ?? []].flat()));
  const reach = readsFiles
    ? "can read this record and its files"
    : permissions.includes("read_metadata")
      ? "can read this record, but not its files"
      : "can see that this record exists, but not read it";
  return section(
    "yours",
    viewedAs() ? "Their access" : "Your access",
    h("p", {}, `${viewedAs() ? "They" : "You"} ${reach}.`),
    rows(
      claims.map((claim) => h("span", { class: "quiet" }, why(claim, known))),
      "",
    ),
    !readsFiles &&
      !viewedAs() &&
      (me.user
        ? await asking(id)
        : quiet("Signing in through the library may open more, and lets you ask for access.")),
  );
}

/** @type {(me: Identity) => Promise<View>} */
export async function view(me) {
  const id = state().get("record") ?? "";
  /** @type {[Found, Standing] | undefined} */
  const answers = await Promise.all([ask(documentPath(id)), ask(documentPath(id, "/permissions"))]).catch((error) =>
    error.code === "not_found" ? undefined : Promise.reject(error),
  );
  if (!answers) {
    const title = "No such record";
    const advice = [
      `There is none with this id, or it is closed to ${viewedAs() ? "them" : "you"}. Check the address, sign in, or `,
      h("a", { href: otherView({}) }, "search the catalogue"),
      ".",
    ];
    return { title, content: [h("h1", {}, title), h("p", {}, advice)] };
  }
  const [record, standing] = answers;
  const manages = standing.permissions.includes("manage") && !viewedAs();
  const [details, title] = [section("details", "Details", description(record.fields)), titleOf(record)];
  const parts = manages
    ? await (await import("./access-panel.js")).accessPanel(record, details)
    : [h("div", {}, details), h("div", {}, await yourAccess(id, me, standing))];
  return {
    title,
    content: [
      h("h1", { dir: "auto" }, title),
      h("p", { class: "line heading" }, badges(record.fields)),
      h("div", { class: "halves" }, parts),
    ],
  };
}
