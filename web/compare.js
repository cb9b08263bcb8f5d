// One search as two callers, side by side.

import { go, otherView, state, thisView, viewerInAddress } from "./address.js";
import { ask, BRIEF, lookUp } from "./api.js";
import { h, input, quiet, rows } from "./dom.js";
import { button, explained, form } from "./forms.js";
import { badge, badges, capital, counted, describe, titleOf } from "./words.js";

const SHOWN = 25;
const SIDES = [
  { suffix: "", legend: "First caller" },
  { suffix: "2", legend: "Second caller" },
];

/** @type {(side: { suffix: string, legend: string }) => HTMLElement} */
function callerFields({ suffix, legend }) {
  const { user, groups, ip, at } = viewerInAddress(suffix);
  return h(
    "fieldset",
    { class: "card fields" },
    h("legend", {}, legend),
    input("User", `user${suffix}`, { value: user, placeholder: "Blank for a guest" }),
    input("Groups", `groups${suffix}`, { value: groups, placeholder: "staff, faculty" }),
    input("IP address", `ip${suffix}`, { value: ip }),
    input("Date", `at${suffix}`, { value: at, type: "date" }),
  );
}

/** @type {(viewer: Viewer, other: Viewer) => Promise<Child>} */
async function results(viewer, other) {
  const q = state().get("q") ?? "";
  /** @type {[SearchAnswer, Identity]} */
  const [{ total, hits }, { groups }] = await Promise.all([
    ask("v1/search", { body: { q, fields: BRIEF, limit: SHOWN }, viewer }),
    ask("v1/whoami", { viewer }),
  ]);
  // If the other caller is refused, their own column says why.
  const shared = await lookUp(
    hits.map((hit) => hit.id),
    other,
  ).catch(() => undefined);
  const as = (/** @type {Record<string, string>} */ place) =>
    otherView({ ...viewer, user: viewer.user ?? "", ...place });
  const row = (/** @type {Hit} */ hit) =>
    h(
      "p",
      { class: "line" },
      h("a", { href: as({ record: hit.id }) }, titleOf(hit)),
      badges(hit.fields),
      shared?.has(hit.id) === false && badge("only", "Only this caller"),
    );
  return [
    h(
      "p",
      {},
      h("strong", {}, counted(total, "result")),
      total > SHOWN && `, of which the first ${SHOWN}`,
      ". ",
      h("a", { href: as({ q }) }, "Browse as this caller"),
    ),
    quiet(`Groups: ${groups.join(", ")}`),
    rows(hits.map(row), "They find nothing. Try other words, or give them a user or a group."),
  ];
}

/** @returns {Promise<View>} */
export async function view() {
  const [first, second] = [viewerInAddress(), viewerInAddress("2")];
  const column = async (/** @type {Viewer} */ viewer, /** @type {Viewer} */ other) =>
    h(
      "section",
      { class: "card" },
      h("h2", {}, capital(describe(viewer))),
      await results(viewer, other).catch(explained),
    );
  const title = "View as";
  return {
    title,
    content: [
      h("h1", {}, title),
      quiet(
        "What any two callers find, today or on another date. A user's own groups are added to those that you give.",
      ),
      form(
        (given) => go(thisView(given), "compare"),
        h("div", { class: "halves even wide" }, SIDES.map(callerFields)),
        input("Search for (optional)", "q", { value: state().get("q") ?? "" }),
        button("Compare", { id: "compare" }),
      ),
      h("div", { class: "halves even" }, await Promise.all([column(first, second), column(second, first)])),
    ],
  };
}
