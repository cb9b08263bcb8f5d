// Making elements. Text only ever becomes a text node, so no record can become markup.

/**
 * An attribute whose value is a function is a listener, and one that is `false` or `undefined` is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} attributes
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false && value !== undefined) element.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(element, ...children);
}

/**
 * @template {Element} Parent
 * @param {Parent} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...flat(children));
  return parent;
}

/** @type {(child: Child) => (Node | string)[]} */
const flat = (child) => (Array.isArray(child) ? child.flatMap(flat) : child ? [child] : []);

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => document.getElementById(id) ?? document.body;

/** @type {(id: string, heading: string, ...content: Child[]) => HTMLElement} */
export const section = (id, heading, ...content) =>
  h("section", { class: "card", "aria-labelledby": id }, h("h2", { id, tabindex: -1 }, heading), content);

/** @type {(...content: Child[]) => HTMLElement} */
export const quiet = (...content) => h("p", { class: "quiet" }, content);

/** @type {(items: Child[], whenEmpty: string) => HTMLElement} */
export const rows = (items, whenEmpty) =>
  items.length
    ? h(
        "ul",
        { class: "rows" },
        items.map((item) => h("li", {}, item)),
      )
    : quiet(whenEmpty);

/** @type {(label: string, name: string, attributes?: Record<string, string | boolean | undefined>) => HTMLElement} */
export const input = (label, name, attributes = {}) =>
  h("label", {}, h("span", {}, label), h("input", { name, autocomplete: "off", ...attributes }));

/** @type {(label: string, name: string, choices: [string, string][], chosen?: string) => HTMLElement} */
export const choice = (label, name, choices, chosen) =>
  h(
    "label",
    {},
    h("span", {}, label),
    h(
      "select",
      { name },
      choices.map(([value, text]) => h("option", { value, selected: value === chosen }, text)),
    ),
  );

let statusTimer = 0;

/** @param {string} message */
export function announce(message) {
  clearTimeout(statusTimer);
  fill(byId("status"), h("p", {}, message));
  statusTimer = setTimeout(() => fill(byId("status")), 6000);
}
