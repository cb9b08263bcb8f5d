// Draws whichever view the address names.

import { onEveryMove, otherView, state, thisView } from "./address.js";
import { ask, isOperator, kept, Problem, settings } from "./api.js";
import { byId, fill, h } from "./dom.js";
import { explained } from "./forms.js";
import { header } from "./header.js";

/**
 * Each is fetched when it is first shown, so a visitor never loads an operator's.
 * @type {Record<string, () => Promise<{ view: (me: Identity) => Promise<View> }>>}
 */
const VIEWS = {
  search: () => import("./search.js"),
  record: () => import("./record.js"),
  compare: () => import("./compare.js"),
  requests: () => import("./requests.js"),
  templates: () => import("./templates.js"),
  calendar: () => import("./calendar.js"),
  "sign-in": () => import("./sign-in.js"),
};

/** @type {(me: Identity) => string} */
function viewName(me) {
  const named = state().has("record") ? "record" : (state().get("view") ?? "");
  const isAllowed = named === "record" || isOperator() || (me.user && named !== "compare");
  return Object.hasOwn(VIEWS, named) ? (isAllowed ? named : "sign-in") : "search";
}

/** @type {(error: unknown) => View} */
function failed(error) {
  const title = "That did not work";
  if (error instanceof Problem && error.code === "bad_credential") {
    kept.set("key", null);
    kept.set("link", null);
  }
  const ways = h(
    "p",
    { class: "line" },
    h("a", { href: thisView({}) }, "Try again"),
    h("a", { href: startAgain() }, "Start a new search"),
  );
  return { title, content: [h("h1", {}, title), explained(error, ways)] };
}

const startAgain = () => otherView({ user: undefined, groups: undefined, ip: undefined, at: undefined });

let latest = 0;
let isFirst = true;

/** @param {string} [focus] */
async function draw(focus) {
  const turn = ++latest;
  /** @type {Identity} */
  let me = { user: null, groups: [], abilities: [] };
  byId("main").ariaBusy = "true";
  const { title, content } = await (async () => {
    if (!settings.visibilities.length) Object.assign(settings, await ask("v1/page"));
    me = await ask("v1/whoami");
    return (await VIEWS[viewName(me)]?.())?.view(me) ?? failed(undefined);
  })().catch(failed);
  if (turn !== latest) return;

  document.title = `${title} – ${settings.name}`;
  fill(byId("top"), header(me, viewName(me)));
  fill(byId("main"), content).ariaBusy = null;
  const target = (focus && document.getElementById(focus)) || (!isFirst && document.querySelector("h1"));
  if (target) {
    if (!focus) scrollTo(0, 0);
    if (target.tabIndex < 0) target.tabIndex = -1;
    target.focus({ preventScroll: !focus });
  }
  isFirst = false;
}

/** A share link comes after `#`, which a browser sends to no server, and leaves the address at once. */
function takeLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("link");
  if (!token) return false;
  kept.set("link", token);
  history.replaceState(null, "", thisView({}));
  return true;
}

takeLink();
addEventListener("hashchange", () => takeLink() && draw());
onEveryMove(draw);
draw();
