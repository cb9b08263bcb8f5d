// Changing a record's grants, visibility, embargo and share links.

import { ask, documentPath, Problem, settings } from "./api.js";
import { byId, choice, h, input, quiet, rows, section } from "./dom.js";
import { button, done, endDate, form } from "./forms.js";
import { badge, day, spaced, tomorrow, visibilityLabel, who } from "./words.js";

/** The others go with the visibility, the owner, the template or a link. */
const REVOCABLE = ["direct", "request", "template", "import"];

/** @type {(id: string, body: object, reason?: string, headers?: Record<string, string>) => Promise<any>} */
const patch = (id, body, reason, headers) =>
  ask(documentPath(id, `/access${reason ? `?reason=${encodeURIComponent(reason)}` : ""}`), {
    method: "PATCH",
    body,
    headers,
  });

/** @type {(roles: string[]) => HTMLElement} */
const roleChoice = (roles) =>
  choice(
    "Role",
    "role",
    roles.map((role) => [role, spaced(role)]),
    "read",
  );

/**
 * A removal takes all of a holder's grants of a role, so one that has expired offers none.
 * @type {(id: string, claim: Claim) => Child}
 */
export function revokeButton(id, claim) {
  const { user, group, role = "", origin, ancestor, by } = claim;
  const message = `${who(claim)} has no grant of ${spaced(role)} here any more.`;
  const revoke = async () => done(message, "holders", await patch(id, { remove: [{ user, group, role }] }));
  const label = `Remove ${spaced(role)} from ${who(claim)}`;
  const isOffered = REVOCABLE.includes(origin) && !ancestor && by !== "expiry";
  return isOffered && form(revoke, button("Remove", { class: "second", "aria-label": label }));
}

/**
 * Grants only add up, so a new end would change nothing while an earlier grant stayed.
 * @type {(id: string, access: Access, given: import("./forms.js").Given) => Promise<void>}
 */
async function grant(id, { grants }, { kind, name, role, ...terms }) {
  const holder = kind === "user" ? { user: name } : { group: name };
  const isEarlier = (/** @type {Grant} */ each) =>
    each.user === holder.user && each.group === holder.group && each.role === role;
  const remove = grants.some(isEarlier) ? [{ ...holder, role }] : [];
  const answer = await patch(id, { remove, add: [{ ...holder, role, ...terms }] });
  await done(`The grant is in force${remove.length ? ", in place of the earlier one" : ""}.`, "holders", answer);
}

/** @type {(id: string, access: Access, roles: string[]) => HTMLElement} */
export const grantForm = (id, access, roles) =>
  form(
    (given) => grant(id, access, given),
    choice("To", "kind", [
      ["user", "A user"],
      ["group", "A group"],
    ]),
    input("Name", "name", { required: true }),
    roleChoice(roles),
    choice("On", "applies", [
      ["both", "Here and below"],
      ["here", "Here only"],
    ]),
    endDate(),
    input("Reason (optional)", "reason"),
    button("Grant"),
  );

/** @type {(id: string, access: Access, version: Record<string, string>) => HTMLElement} */
export function editVisibility(id, { visibility, embargo, lease, parent }, version) {
  const names = [
    ...new Set([...settings.visibilities, visibility, embargo?.during ?? [], parent ? "parent" : []].flat()),
  ];
  /** @type {[string, string][]} */
  const choices = names.map((name) => [name, name === "parent" ? "As its parent" : visibilityLabel(name)]);
  const endsOn = embargo && day(embargo.until, { dateStyle: "short" }).split("/").reverse().join("-");
  const save = async (/** @type {import("./forms.js").Given} */ given) => {
    // Only what was changed is sent: a date field would cut a time from an embargo that has one.
    const until = given.until === endsOn ? embargo?.until : given.until;
    const body = {
      ...(given.visibility !== visibility && { visibility: given.visibility }),
      ...((until !== embargo?.until || (until && given.during !== embargo?.during)) && {
        embargo: until ? { until, during: given.during } : null,
      }),
      ...(given.end_lease && { lease: null }),
    };
    if (body.embargo && until !== embargo?.until && `${until}` < tomorrow()) {
      throw new Problem("bad_access", `an embargo until ${day(`${until}`)} would already have ended`);
    }
    if (!Object.keys(body).length)
      throw new Problem("bad_request", "nothing differs from what is stored; an embargo needs a date");
    await done("The change is in force.", "visibility", await patch(id, body, given.reason, version));
  };
  const leased = lease && `End the lease, which makes it ${visibilityLabel(lease.during)} until ${day(lease.until)}`;
  return section(
    "visibility",
    "Visibility and embargo",
    form(
      save,
      choice("Visibility", "visibility", choices, visibility),
      input("Embargo until", "until", { type: "date", value: endsOn }),
      choice("During the embargo", "during", choices, embargo?.during ?? "restricted"),
      input("Reason (optional)", "reason"),
      leased && h("label", { class: "line wide" }, h("input", { type: "checkbox", name: "end_lease" }), leased),
      button("Save"),
    ),
    quiet("The visibility holds once any embargo has ended. Clear the date to lift an embargo now."),
  );
}

/** @type {(id: string, links: ShareLink[], roles: string[]) => HTMLElement} */
export function linksSection(id, links, roles) {
  const row = (/** @type {ShareLink} */ link) => {
    const name = link.reason ?? `Link ${link.id.slice(0, 6)}`;
    const end = link.until ? `${link.expired ? "Expired on" : "Until"} ${day(link.until)}` : "With no end";
    const revoke = async () =>
      done(
        "The link no longer works.",
        "links",
        await ask(documentPath(id, `/links/${link.id}`), { method: "DELETE" }),
      );
    return [
      h("div", {}, h("p", { class: "line" }, h("strong", {}, name), badge("role", spaced(link.role))), quiet(end)),
      form(revoke, button("Revoke", { class: "second", "aria-label": `Revoke ${name}` })),
    ];
  };
  const make = async (/** @type {import("./forms.js").Given} */ body) => {
    const made = await ask(documentPath(id, "/links"), { body });
    await done("The link was made.", "links", made);
    const value = new URL(`?${new URLSearchParams({ record: id })}#link=${made.token}`, location.href).href;
    const shown = input("Copy the link now. It will not be shown again.", "made", { value, readonly: true });
    byId("links").after(h("div", { class: "warning" }, shown));
    shown.querySelector("input")?.select();
  };
  return section(
    "links",
    "Share links",
    rows(links.map(row), "There are none. A link gives a role to whoever has it, with no account."),
    form(make, input("For whom (optional)", "reason"), roleChoice(roles), endDate(), button("Make a link")),
  );
}
