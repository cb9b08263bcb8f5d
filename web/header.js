// The top of the page: where one can go, and who one is.

import { go, otherView, thisView, VIEWER_KEYS } from "./address.js";
import { isOperator, kept, persona, settings, viewedAs } from "./api.js";
import { h } from "./dom.js";
import { describe } from "./words.js";

const AS_ONESELF = Object.fromEntries(VIEWER_KEYS.map((name) => [name, undefined]));

/** @type {(me: Identity, current: string) => Child} */
export function header(me, current) {
  const viewer = viewedAs();
  const places = [
    ["search", "Search", isOperator() || me.user],
    ["compare", "View as", isOperator()],
    ...["Requests", "Templates", "Calendar"].map((text) => [text.toLowerCase(), text, isOperator() || me.user]),
  ].filter(([, , isShown]) => isShown);
  const links = places.map(([view, text]) => {
    // Only a search and a record are seen as someone else, and the comparison keeps them as its first caller.
    const as = view === "compare" || (view === "search" && viewer) ? {} : AS_ONESELF;
    const href = otherView({ ...as, view: view === "search" ? undefined : `${view}` });
    return h("a", { href, "aria-current": view === current && "page" }, `${text}`);
  });
  return [
    h(
      "div",
      { class: "bar" },
      h(
        "a",
        { class: "brand", href: otherView(AS_ONESELF) },
        h("img", { src: "page/icon.svg", alt: "" }),
        settings.name,
      ),
      links.length > 0 && h("nav", { "aria-label": "Main" }, links),
      h("div", { class: "identity" }, settings.demo ? demoSwitch(settings.demo.people) : signing(me)),
    ),
    viewer && notice(`You are viewing as ${describe(viewer)}. `, h("a", { href: thisView(AS_ONESELF) }, "Stop")),
    !isOperator() &&
      kept.get("link") &&
      notice("A share link adds to what you can see. ", forget("link", "Stop using it")),
  ];
}

/** @type {(...content: Child[]) => HTMLElement} */
const notice = (...content) => h("p", { class: "notice" }, content);

/** @type {(what: "key" | "link", text: string) => HTMLElement} */
function forget(what, text) {
  const click = () => {
    kept.set(what, null);
    go("./");
  };
  return h("button", { type: "button", class: "plain", click }, text);
}

/** @type {(me: Identity) => Child} */
function signing(me) {
  if (isOperator()) return forget("key", "Sign out");
  return me.user ? `Signed in as ${me.user}` : h("a", { href: otherView({ view: "sign-in" }) }, "Operator sign-in");
}

/** @type {(people: Persona[]) => HTMLElement} */
function demoSwitch(people) {
  const options = people.map(({ id, label }) => h("option", { value: id, selected: id === persona()?.id }, label));
  const select = h("select", { id: "persona" }, options);
  select.addEventListener("change", () =>
    go(thisView({ ...AS_ONESELF, demo: select.value, page: undefined }), "persona"),
  );
  return h("label", { class: "line" }, "Try it as", select);
}
