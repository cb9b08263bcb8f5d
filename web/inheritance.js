// The path from a record's furthest ancestor down to it, as a picture.

import { ask, documentPath } from "./api.js";
import { h, quiet } from "./dom.js";
import { badges, spaced, titledLink, titleOf, valuesOf, who } from "./words.js";

const MOST_STEPS = 12;
const MOST_NAMES = 4;

/**
 * A step has no access if the viewer does not manage it.
 * @typedef {{ id: string, access?: Access }} Step
 */

/**
 * The furthest comes first, and the record itself last.
 * @type {(id: string, access: Access) => Promise<Step[]>}
 */
export async function ancestorsOf(id, access) {
  /** @type {Step[]} */
  const path = [{ id, access }];
  for (let parent = access.parent; parent && path.length < MOST_STEPS; parent = path[0]?.access?.parent) {
    const found = await ask(documentPath(parent, "/access")).catch((error) =>
      ["forbidden", "not_found"].includes(error.code) ? undefined : Promise.reject(error),
    );
    path.unshift({ id: parent, access: found });
  }
  return path;
}

/** @type {(access: Access) => string} */
function passedDown({ owner, grants }) {
  const inForce = grants.filter(({ applies, until }) => applies !== "here" && !(until && new Date(until) < new Date()));
  const names = [...valuesOf(owner).map((user) => ({ user, role: "edit" })), ...inForce].map(
    (grant) => `${who(grant)} (${spaced(grant.role)})`,
  );
  const others = names.length > MOST_NAMES ? `, and ${names.length - MOST_NAMES} more` : "";
  return names.length
    ? `Passes down: ${names.slice(0, MOST_NAMES).join(", ")}${others}`
    : "Adds nothing for what is below it";
}

/** @type {(path: Step[], known: Map<string, Found>) => Child} */
export function inheritanceFigure(path, known) {
  const steps = path.map(({ id, access }, at) => {
    const [record, isLast] = [known.get(id), at === path.length - 1];
    const gate = access?.root ? "root" : record?.fields.embargo_release_date_dtsi ? "embargo" : "open";
    const told = {
      root: "Permission root: nothing passes",
      embargo: "The embargo stops all but roles such as edit",
      open: "",
    };
    const name = isLast
      ? h("strong", {}, titleOf(record ?? { id, fields: {} }))
      : record
        ? titledLink(id, known)
        : "A parent that is missing, or closed to you";
    return h(
      "li",
      { "aria-current": isLast && "true" },
      at > 0 && h("p", { class: "arrow", "data-gate": gate }, told[gate]),
      h(
        "div",
        { class: "step" },
        h("p", { class: "line" }, name, record && badges(record.fields)),
        !isLast && access && quiet(passedDown(access)),
      ),
    );
  });
  return [
    path[0]?.access?.parent && quiet("It has more ancestors than are shown."),
    h("ol", { class: "path", "aria-label": "From the furthest ancestor down to this record" }, steps),
    path.length === 1 && quiet("It has no parent, so it inherits nothing."),
  ];
}
