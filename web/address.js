// The address holds the state, so any view can be kept, sent or gone back to.

import { h } from "./dom.js";

export const VIEWER_KEYS = /** @type {const} */ (["user", "groups", "ip", "at"]);
/** Who is looking goes along from view to view. */
const KEPT = ["demo", ...VIEWER_KEYS];

/** @typedef {Record<string, string | string[] | undefined>} Changes */

export const state = () => new URLSearchParams(location.search);

/** @type {(base: URLSearchParams, changes: Changes) => string} */
function changed(base, changes) {
  for (const [name, values] of Object.entries(changes)) {
    base.delete(name);
    // An empty `user` says that the viewer is a guest, and not the operator.
    for (const value of [values ?? []].flat()) if (value || name === "user") base.append(name, value);
  }
  return base.size ? `?${base}` : "./";
}

/** @type {(changes: Changes) => string} */
export const thisView = (changes) => changed(state(), changes);

/** @type {(changes: Changes) => string} */
export const otherView = (changes) =>
  changed(new URLSearchParams([...state()].filter(([name]) => KEPT.includes(name))), changes);

/** @type {(id: string, ...text: Child[]) => HTMLElement} */
export const recordLink = (id, ...text) => h("a", { href: otherView({ record: id }) }, text.length ? text : id);

/** @type {(suffix?: string) => Viewer} */
export const viewerInAddress = (suffix = "") =>
  Object.fromEntries(VIEWER_KEYS.map((name) => [name, state().get(name + suffix) ?? undefined]));

/** @type {(focus?: string) => Promise<void>} */
let draw = async () => {};

/** @param {typeof draw} drawView */
export function onEveryMove(drawView) {
  // A link to a place on the page moves through the history too, and needs no drawing.
  let drawn = location.search;
  draw = (focus) => {
    drawn = location.search;
    return drawView(focus);
  };
  addEventListener("popstate", () => location.search === drawn || draw());
  addEventListener("click", (event) => {
    const href = event.target instanceof Element && event.target.closest("a")?.getAttribute("href");
    if (href && /^[?.]/.test(href) && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      go(href);
    }
  });
}

/** @type {(href: string, focus?: string) => Promise<void>} */
export function go(href, focus) {
  history.pushState(null, "", href);
  return draw(focus);
}

/**
 * Draws the view again, and puts the focus on the element with this id.
 * @param {string} focus
 */
export const redraw = (focus) => draw(focus);
