// For a record's managers: who holds what and why, and how that came to be.

import { editVisibility, grantForm, linksSection, revokeButton } from "./access-editing.js";
import { otherView } from "./address.js";
import { ask, askVersioned, documentPath, isOperator, lookUp } from "./api.js";
import { h, quiet, rows, section } from "./dom.js";
import { ancestorsOf, inheritanceFigure } from "./inheritance.js";
import { requestRow } from "./requests.js";
import { badge, capital, day, spaced, valuesOf, who, why } from "./words.js";

const HISTORY_LENGTH = 30;

/** @type {(id: string, access: Access, holders: Holders, known: Map<string, Found>, roles: string[]) => HTMLElement} */
function holdersSection(id, access, { holders, withheld, superuser_groups }, known, roles) {
  const stopsHere = (/** @type {Claim} */ claim) =>
    !claim.ancestor &&
    access.grants.some(
      ({ user, group, role, origin, applies }) =>
        applies === "here" &&
        user === claim.user &&
        group === claim.group &&
        role === claim.role &&
        origin === claim.origin,
    );
  const row = (/** @type {Claim} */ claim) => [
    h(
      "div",
      {},
      h(
        "p",
        { class: "line" },
        h("strong", {}, who(claim)),
        badge("role", spaced(claim.role ?? "")),
        stopsHere(claim) && badge("role", "this record only"),
      ),
      quiet(why(claim, known)),
    ),
    revokeButton(id, claim),
  ];
  return section(
    "holders",
    "Who holds what",
    rows(holders.map(row), "Nobody has been given access. Add a grant below."),
    superuser_groups.length > 0 && quiet(`Users in ${superuser_groups.join(" or ")} hold everything.`),
    withheld.length > 0 && [h("h3", {}, "Not in force"), rows(withheld.map(row), "")],
    h("h3", {}, "Add a grant"),
    grantForm(id, access, roles),
  );
}

/** @type {(entries: AuditEntry[], fields: Fields) => HTMLElement} */
function historySection(entries, fields) {
  const endings = [fields.embargo_history_ssim, fields.lease_history_ssim].flatMap(valuesOf);
  const row = (/** @type {AuditEntry} */ { at, by, action, changes, reason }) =>
    h(
      "div",
      {},
      h(
        "p",
        {},
        h("strong", {}, `${capital(action)} by ${by.user ?? by.key ?? "an operator"}`),
        reason && `: “${reason}”`,
      ),
      quiet(day(at, { dateStyle: "long", timeStyle: "short" })),
      h(
        "ul",
        { class: "changes" },
        changes.map((change) => h("li", {}, change)),
      ),
    );
  return section(
    "history",
    "History",
    rows(entries.toReversed().map(row), "No change of access has been recorded."),
    entries.length === HISTORY_LENGTH && quiet("For earlier changes, run ", h("code", {}, "stackgate audit"), "."),
    endings.length > 0 && [h("h3", {}, "Embargoes and leases that have ended"), rows(endings, "")],
  );
}

/**
 * The two halves of the record's page.
 * @type {(record: Found, details: HTMLElement) => Promise<Child>}
 */
export async function accessPanel({ id, fields }, details) {
  const part = (/** @type {string} */ name) => ask(documentPath(id, name));
  const [[access, version], holders, { links }, { requests }, { entries }, { roles }] = await Promise.all([
    askVersioned(documentPath(id, "/access")),
    ...["/holders", "/links", "/requests", `/audit?limit=${HISTORY_LENGTH}`].map(part),
    ask("v1/roles"),
  ]);
  const path = await ancestorsOf(id, access);
  const known = await lookUp(path.map((step) => step.id));
  const pending = requests.filter((/** @type {AccessRequest} */ request) => request.state === "pending");
  const compare = h(
    "p",
    {},
    h("a", { href: otherView({ view: "compare", q: `id:${JSON.stringify(id)}` }) }, "View this record as someone else"),
  );
  return [
    h(
      "div",
      {},
      pending.length > 0 &&
        section(
          "requests",
          "Waiting for an answer",
          rows(
            pending.map((/** @type {AccessRequest} */ request) => requestRow(request)),
            "",
          ),
        ),
      holdersSection(id, access, holders, known, Object.keys(roles)),
      historySection(entries, fields),
    ),
    h(
      "div",
      {},
      section("inheritance", "Inheritance", inheritanceFigure(path, known), isOperator() && compare),
      details,
      editVisibility(id, access, version),
      linksSection(id, links, Object.keys(roles)),
    ),
  ];
}
