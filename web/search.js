// Searching: results, facets and pages.

import { go, otherView, recordLink, state, thisView } from "./address.js";
import { ask, BRIEF, filterOn, Problem, settings } from "./api.js";
import { h, quiet } from "./dom.js";
import { explained } from "./forms.js";
import { searchBox } from "./search-box.js";
import { badges, counted, fieldLabel, fieldLike, titleField, titleOf, valuesOf, visibilityLabel } from "./words.js";

const PAGE_SIZE = 10;
const [FEW_VALUES, MANY_VALUES] = [8, 100];
const MOST_CREATORS = 5;
const LONGEST_SUMMARY = 240;
/** @type {Record<string, string>} */
const ENTITIES = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&quot;": '"', "&#39;": "'", "&#x27;": "'" };

/**
 * A snippet is escaped text with `<em>` round each match. It is taken apart here, and never parsed as HTML.
 * @type {(snippet: string) => string[]}
 */
const partsOf = (snippet) =>
  snippet.split(/<\/?em>/).map((part) => part.replace(/&[#\w]+;/g, (entity) => ENTITIES[entity] ?? entity));

/** @type {(snippet: string) => Child} */
const marked = (snippet) => partsOf(snippet).map((part, at) => (at % 2 ? h("mark", {}, part) : part));

/** @type {(hit: Hit) => HTMLElement} */
function result(hit) {
  const { fields, highlights } = hit;
  const [title, creator = "", about = ""] = [
    titleField(fields),
    ...[/creator|author/i, /description|abstract/i].map((pattern) => fieldLike(fields, pattern)),
  ];
  /** @type {(field: string, text: string) => Child} */
  const withMarks = (field, text) => {
    const whole = highlights[field]?.find((snippet) => partsOf(snippet).join("") === text);
    return whole ? marked(whole) : text;
  };
  const creators = valuesOf(fields[creator])
    .slice(0, MOST_CREATORS)
    .map((name, at) => [at > 0 && "; ", withMarks(creator, name)]);
  const summary = valuesOf(fields[about]).join(" ");
  const snippets = Object.entries(highlights)
    .filter(([name]) => !name.includes("title") && name !== creator)
    .slice(0, 2);
  return h(
    "li",
    {},
    h("h2", { dir: "auto" }, recordLink(hit.id, withMarks(title, titleOf(hit)))),
    h("p", { class: "line" }, badges(fields), creators.length > 0 && h("span", { class: "quiet" }, creators)),
    snippets.map(([name, [first = ""]]) =>
      h("p", {}, h("span", { class: "quiet" }, `${fieldLabel(name)}: `), marked(first)),
    ),
    !snippets.length &&
      summary &&
      h("p", { dir: "auto" }, summary.length > LONGEST_SUMMARY ? `${summary.slice(0, LONGEST_SUMMARY)}…` : summary),
  );
}

/**
 * In the address a chosen value is `f=FIELD=VALUE`.
 * @type {(chosen: string) => [string, string]}
 */
const parted = (chosen) => [chosen.slice(0, chosen.indexOf("=")), chosen.slice(chosen.indexOf("=") + 1)];

/** @type {(field: string, value: string) => string} */
const valueLabel = (field, value) => (field === "visibility_ssi" ? visibilityLabel(value) : value);

/** @type {(one: string) => string} */
function toggled(one) {
  const all = state().getAll("f");
  return thisView({ f: all.includes(one) ? all.filter((each) => each !== one) : [...all, one], page: undefined });
}

/** @type {(answer: SearchAnswer) => Child} */
function facets(answer) {
  // Of fields that would have the same heading, the fullest is shown.
  const size = (/** @type {string} */ field) => (answer.facets[field] ?? []).reduce((sum, { count }) => sum + count, 0);
  const fullest = [...Map.groupBy(settings.facets, fieldLabel).values()].flatMap((alike) =>
    alike.sort((one, other) => size(other) - size(one)).slice(0, 1),
  );
  const lists = fullest.map((field) => {
    const [values, isLong] = [answer.facets[field] ?? [], state().get("more") === field];
    const item = (/** @type {FacetValue} */ { value, count }) => {
      const one = `${field}=${value}`;
      const link = { href: toggled(one), "aria-current": state().getAll("f").includes(one) && "true" };
      return h(
        "li",
        {},
        h(
          "a",
          link,
          h("span", {}, valueLabel(field, `${value}`)),
          " ",
          h("span", { class: "quiet" }, count.toLocaleString("en")),
        ),
      );
    };
    const more = h(
      "a",
      {
        href: thisView({ more: isLong ? undefined : field }),
        "aria-label": `${isLong ? "Fewer" : "More"}: ${fieldLabel(field)}`,
      },
      isLong ? "Fewer" : "More",
    );
    const shown = h("ul", {}, values.slice(0, isLong ? MANY_VALUES : FEW_VALUES).map(item));
    return values.length > 0 && [h("h2", {}, fieldLabel(field)), shown, values.length > FEW_VALUES && more];
  });
  const open = matchMedia("(min-width: 48rem)").matches || state().has("more");
  return lists.some(Boolean) && h("details", { class: "facets", open }, h("summary", {}, "Narrow the results"), lists);
}

/** @type {(page: number, total: number) => Child} */
function pages(page, total) {
  const last = Math.ceil(total / PAGE_SIZE);
  const link = (/** @type {number} */ to, /** @type {string} */ text) =>
    to >= 1 && to <= last ? h("a", { href: thisView({ page: to > 1 ? `${to}` : undefined }) }, text) : h("span");
  const place = h("span", { class: "quiet" }, `Page ${page.toLocaleString("en")} of ${last.toLocaleString("en")}`);
  return (
    last > 1 &&
    h("nav", { class: "pages", "aria-label": "Pages" }, link(page - 1, "← Previous"), place, link(page + 1, "Next →"))
  );
}

/** @type {(text: string, total: number) => HTMLElement} */
function nothingFound(text, total) {
  const offer = (/** @type {string} */ href, /** @type {string} */ words) => h("a", { href }, words);
  if (total) return h("p", {}, "There is no such page. ", offer(thisView({ page: undefined }), "Go to the first"));
  if (state().has("f"))
    return h("p", {}, "Nothing fits all of that. ", offer(otherView({ q: text }), "Take the filters off"));
  if (text)
    return h(
      "p",
      {},
      "Check the spelling, use fewer words, or end a word with * to find its longer forms. ",
      offer(otherView({}), "Browse everything"),
    );
  return h(
    "p",
    {},
    "No record is open to you. If you run this site, sign in, or load records with ",
    h("code", {}, "stackgate index"),
    ".",
  );
}

/** @returns {Promise<View>} */
export async function view() {
  const [text, chosen] = [
    state().get("q") ?? "",
    state()
      .getAll("f")
      .filter((one) => one.indexOf("=") > 0),
  ];
  const page = Math.max(1, Number.parseInt(state().get("page") ?? "", 10) || 1);
  const box = searchBox(text, (q) => go(thisView({ q, page: undefined, more: undefined })));
  const body = {
    q: text,
    filter: chosen.map(parted).map(([field, value]) => filterOn(field, [value])),
    facet: settings.facets,
    facet_limit: state().has("more") ? MANY_VALUES : FEW_VALUES + 1,
    fields: [...BRIEF, "*creator*", "*author*", "*description*", "*abstract*"],
    highlight: true,
    offset: (page - 1) * PAGE_SIZE,
    limit: PAGE_SIZE,
  };
  /** @type {SearchAnswer | Problem} */
  const answer = await ask("v1/search", { body }).catch((error) =>
    error.code === "bad_query" ? error : Promise.reject(error),
  );
  if (answer instanceof Problem) {
    const plain = text
      .match(/[\p{L}\p{M}\p{N}]+/gu)
      ?.join(" ")
      .toLowerCase();
    const offer = h(
      "p",
      {},
      h("a", { href: otherView({ q: plain }) }, plain ? `Search for “${plain}”` : "Browse everything"),
    );
    return { title: "Search", content: [box, h("h1", {}, "The search was not understood"), explained(answer, offer)] };
  }
  const title = `${answer.total ? counted(answer.total, text ? "result" : "record") : "No results"}${text && ` for “${text}”`}`;
  const chips = chosen.map((one) => {
    const words = `${fieldLabel(parted(one)[0])}: ${valueLabel(...parted(one))}`;
    return h("a", { class: "chip", href: toggled(one), "aria-label": `Remove ${words}` }, `${words} ✕`);
  });
  const results = answer.hits.length
    ? [h("ol", { class: "results" }, answer.hits.map(result)), pages(page, answer.total)]
    : [
        nothingFound(text, answer.total),
        text && !answer.total && quiet("Records that are closed to you are not searched."),
      ];
  return {
    title,
    content: [
      box,
      h("div", { class: "line heading" }, h("h1", {}, title), chips),
      h("div", { class: "columns" }, h("div", {}, results), facets(answer)),
    ],
  };
}
