// The search box, and its suggestions.

import { ask } from "./api.js";
import { fill, h } from "./dom.js";

const PAUSE_MILLISECONDS = 120;

/** @type {(text: string, search: (text: string) => unknown) => HTMLElement} */
export function searchBox(text, search) {
  const list = h("ul", { id: "suggestions", role: "listbox", "aria-label": "Suggestions", hidden: true });
  const box = h("input", {
    id: "q",
    type: "text",
    value: text,
    role: "combobox",
    "aria-label": "Search the catalogue",
    "aria-autocomplete": "list",
    "aria-controls": list.id,
    "aria-expanded": "false",
    autocomplete: "off",
    enterkeyhint: "search",
    placeholder: 'Words, or a "phrase"',
  });
  /** @type {string[]} */
  let offered = [];
  let [chosen, timer] = [-1, 0];

  /** @type {(suggestions: string[], position?: number) => void} */
  function show(suggestions, position = -1) {
    [offered, chosen] = [suggestions, position];
    // A click would come after the box has lost the focus, and the list with it.
    const option = (/** @type {string} */ words, /** @type {number} */ at) =>
      h(
        "li",
        { id: `suggestion-${at}`, role: "option", "aria-selected": `${at === chosen}`, mousedown: () => search(words) },
        words,
      );
    fill(list, offered.map(option)).hidden = !offered.length;
    box.ariaExpanded = `${!list.hidden}`;
    if (chosen < 0) box.removeAttribute("aria-activedescendant");
    else box.setAttribute("aria-activedescendant", `suggestion-${chosen}`);
  }

  async function suggest() {
    const typed = box.value;
    // Suggestions are a convenience: the search itself says what is wrong.
    const answer = typed.trim() && (await ask(`v1/suggest?q=${encodeURIComponent(typed)}`).catch(() => undefined));
    if (typed === box.value && document.activeElement === box) show(answer?.suggestions ?? []);
  }

  box.addEventListener("input", () => {
    show(offered);
    clearTimeout(timer);
    timer = setTimeout(suggest, PAUSE_MILLISECONDS);
  });
  box.addEventListener("blur", () => show([]));
  box.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") show([]);
    if (step && offered.length) {
      event.preventDefault();
      // The text as it was typed has a place in the round, at -1.
      show(offered, ((chosen + 2 + step + offered.length) % (offered.length + 1)) - 1);
    }
  });
  const submit = (/** @type {Event} */ event) => {
    event.preventDefault();
    search(offered[chosen] ?? box.value);
  };
  return h(
    "form",
    { class: "search", role: "search", submit },
    h("div", {}, box, list),
    h("button", { type: "submit" }, "Search"),
  );
}
