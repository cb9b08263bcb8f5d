// How records, dates and access are put into words.

import { recordLink } from "./address.js";
import { settings } from "./api.js";
import { h } from "./dom.js";

/** @type {Record<string, string>} */
const VISIBILITIES = { authenticated: "Sign-in" };
const SUFFIX = /_(te?|s|dt|i|l|f|db|b)(si?|i|m)m?v?$|_s?sort$|_s$/;

/** @type {(value: unknown) => string[]} */
export const valuesOf = (value) => [value ?? []].flat(8).map(String);

/** @type {(name: string) => string} */
export const spaced = (name) =>
  name
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .replace(/[_.]+/g, " ")
    .trim()
    .toLowerCase();

/** @type {(text: string) => string} */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @type {(field: string) => string} */
export const fieldLabel = (field) =>
  capital(
    spaced(
      field
        .replace(SUFFIX, "")
        .replace(/^(human_readable_|combined_|member_of_|metadata\.|dct_|dcat_|gbl_|schema_)/, ""),
    ),
  );

/** @type {(count: number, thing: string) => string} */
export const counted = (count, thing) => `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;

/**
 * Sites name a field in many ways, and the shortest name is the likeliest to be the main one.
 * @type {(fields: Fields, pattern: RegExp) => string | undefined}
 */
export const fieldLike = (fields, pattern) =>
  Object.keys(fields)
    .filter((name) => pattern.test(name))
    .sort((one, other) => one.length - other.length)[0];

/** @type {(fields: Fields) => string} */
export const titleField = (fields) => fieldLike(fields, /^title/) ?? fieldLike(fields, /title|^name$/) ?? "";

/** @type {(record: Found) => string} */
export const titleOf = ({ id, fields }) => valuesOf(fields[titleField(fields)])[0]?.trim() || id;

/** @type {(id: string, known: Map<string, Found>) => HTMLElement} */
export const titledLink = (id, known) => recordLink(id, titleOf(known.get(id) ?? { id, fields: {} }));

/**
 * A bare date is that day everywhere. Any other time is told in the site's zone.
 * @param {string} time
 * @param {Intl.DateTimeFormatOptions} style
 */
export function day(time, style = { dateStyle: "long" }) {
  const [date, timeZone] = [new Date(time), /^[\d-]+$/.test(time) ? "UTC" : settings.timezone];
  return Number.isNaN(date.getTime()) ? time : date.toLocaleString("en-GB", { ...style, timeZone });
}

/**
 * The site's day of an instant, as in `2027-06-01`.
 * @type {(time: Date) => string}
 */
export const dayOf = (time) => time.toLocaleDateString("sv", { timeZone: settings.timezone });

/** The first day on which anything can end and still be in force now. */
export const tomorrow = () => new Date(Date.parse(dayOf(new Date())) + 86_400_000).toISOString().slice(0, 10);

/** @type {(visibility: string) => string} */
export const visibilityLabel = (visibility) =>
  Object.hasOwn(VISIBILITIES, visibility) ? String(VISIBILITIES[visibility]) : capital(spaced(visibility));

/** @type {(kind: string, text: string) => HTMLElement} */
export const badge = (kind, text) => h("span", { class: "badge", "data-kind": kind }, text);

/** @type {(fields: Fields) => Child} */
export function badges(fields) {
  const [visibility, embargo, lease] = [
    "visibility_ssi",
    "embargo_release_date_dtsi",
    "lease_expiration_date_dtsi",
  ].map((name) => valuesOf(fields[name])[0]);
  const label = visibility && visibilityLabel(visibility);
  return [
    label && badge(visibility, lease && !embargo ? `${label} until ${day(lease)}` : label),
    embargo &&
      badge(
        "embargo",
        `Embargoed until ${day(settings.embargo_includes_last_day ? embargo.replace("T00:00:00Z", "") : embargo)}`,
      ),
  ];
}

/** @type {(holder: Holder) => string} */
export function who({ user, group }) {
  if (group === "public") return "Everyone";
  if (group === "registered") return "Anyone signed in";
  return user ? `User ${user}` : group ? `Group ${group}` : "Whoever has a share link";
}

/** @type {(viewer: Viewer) => string} */
export const describe = ({ user, groups, ip, at }) =>
  [user ? `user ${user}` : "a guest", groups && `in ${groups}`, ip && `at ${ip}`, at && `on ${day(at)}`]
    .filter(Boolean)
    .join(" ");

/** @type {(claim: Claim) => string} */
function origin({ origin, visibility, template, standing_grant }) {
  /** @type {Record<string, string>} */
  const origins = {
    visibility: `The visibility is ${visibilityLabel(visibility ?? "")}`,
    owner: "Owner",
    direct: "Granted",
    template: `Copied from the template ${template ?? "of its set"}`,
    request: "An approved request",
    standing: `The site's rule ${standing_grant}`,
    participant: "Named in its template",
    link: "Shared",
    superuser: "Administrator",
  };
  return origins[origin] ?? capital(origin);
}

/**
 * Where a grant comes from, and what ends or withholds it.
 * @type {(claim: Claim, known: Map<string, Found>) => Child}
 */
export function why(claim, known) {
  const { ancestor, reason, by, on, until, since } = claim;
  /** @type {Record<string, string>} */
  const obstacles = { root: "Stopped by a permission root", expiry: `Expired on ${day(since ?? "")}` };
  return [
    claim.origin === "visibility" && by ? `The visibility ${visibilityLabel(claim.visibility ?? "")}` : origin(claim),
    ancestor && [" on ", titledLink(ancestor, known)],
    reason && `: “${reason}”`,
    by && [". ", obstacles[by] ?? `Withheld by the ${by}`, on && [" on ", titledLink(on, known)]],
    until && `, until ${day(until)}`,
  ];
}
