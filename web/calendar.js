// What opens and closes next.

import { state, thisView } from "./address.js";
import { ask, lookUp } from "./api.js";
import { h, quiet, rows, section } from "./dom.js";
import { badge, capital, counted, day, dayOf, titledLink } from "./words.js";

const MONTHS = 3;
const MOST_LISTED = 500;
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/** @type {(first: Date, byDay: Map<string, Upcoming[]>) => HTMLElement} */
function month(first, byDay) {
  const [prefix, blanks] = [first.toISOString().slice(0, 8), (first.getUTCDay() + 6) % 7];
  const length = new Date(Date.UTC(first.getUTCFullYear(), first.getUTCMonth() + 1, 0)).getUTCDate();
  const cell = (/** @type {number} */ number) => {
    if (number < 1 || number > length) return h("td");
    const date = prefix + `${number}`.padStart(2, "0");
    const endings = byDay.get(date) ?? [];
    const effects = new Set(endings.map(({ effect }) => effect));
    const link = {
      href: `#on-${date}`,
      "data-kind": effects.size > 1 ? "changes" : [...effects][0],
      "aria-label": `${day(date)}: ${counted(endings.length, "change")}`,
    };
    return h(
      "td",
      { "aria-current": date === dayOf(new Date()) && "date" },
      endings.length ? h("a", link, `${number}`) : `${number}`,
    );
  };
  const weeks = Array.from({ length: Math.ceil((blanks + length) / 7) }, (_, week) =>
    h(
      "tr",
      {},
      WEEKDAYS.map((_, at) => cell(week * 7 + at - blanks + 1)),
    ),
  );
  return h(
    "table",
    { class: "month card" },
    h("caption", {}, day(`${prefix}01`, { month: "long", year: "numeric" })),
    h(
      "thead",
      {},
      h(
        "tr",
        {},
        WEEKDAYS.map((name) => h("th", { scope: "col" }, name)),
      ),
    ),
    h("tbody", {}, weeks),
  );
}

/** @returns {Promise<View>} */
export async function view() {
  const ahead = Math.min(1200, Math.max(0, Number.parseInt(state().get("ahead") ?? "", 10) || 0));
  const today = new Date(dayOf(new Date()));
  const start = (/** @type {number} */ later) =>
    new Date(Date.UTC(today.getUTCFullYear(), today.getUTCMonth() + ahead + later, 1));
  const [from = "", to = ""] = [0, MONTHS].map((later) => start(later).toISOString().slice(0, 10));
  /** @type {Upcoming[]} */
  const all = (await ask(`v1/upcoming?days=${(ahead + MONTHS) * 31}`)).upcoming;
  const endings = all.filter(({ at }) => from <= dayOf(new Date(at)) && dayOf(new Date(at)) < to);
  const byDay = Map.groupBy(endings, ({ at }) => dayOf(new Date(at)));
  const listed = new Set(endings.slice(0, MOST_LISTED));
  const known = await lookUp([...listed].map(({ id }) => id));

  const row = (/** @type {Upcoming} */ { id, what, effect, detail }) =>
    h(
      "div",
      {},
      h(
        "p",
        { class: "line" },
        badge(effect, effect === "none" ? "No effect" : capital(effect)),
        titledLink(id, known),
      ),
      quiet(what === "link" ? "A share link ends" : `The ${what} ends: ${detail}`),
    );
  const agenda = [...byDay].map(([date, each]) => {
    const shown = each.filter((ending) => listed.has(ending));
    const others = each.length - shown.length;
    return [
      h("h3", { id: `on-${date}`, tabindex: -1 }, day(date, { dateStyle: "full" })),
      rows(shown.map(row), ""),
      others > 0 && quiet(`And ${others} more, which `, h("code", {}, "stackgate upcoming"), " lists."),
    ];
  });
  const move = (/** @type {number} */ months, /** @type {string} */ text) =>
    months < 0 ? h("span") : h("a", { href: thisView({ ahead: months ? `${months}` : undefined }) }, text);
  const title = "What opens and closes";
  return {
    title,
    content: [
      h(
        "div",
        { class: "line heading" },
        h("h1", {}, title),
        badge("opens", "Opens"),
        badge("closes", "Closes"),
        badge("changes", "Both"),
      ),
      h(
        "div",
        { class: "months" },
        Array.from({ length: MONTHS }, (_, later) => month(start(later), byDay)),
      ),
      h(
        "nav",
        { class: "pages", "aria-label": "Months" },
        move(ahead - MONTHS, "← Earlier"),
        move(ahead + MONTHS, "Later →"),
      ),
      section(
        "agenda",
        "Day by day",
        agenda.length
          ? agenda
          : quiet("Nothing that you manage ends in these months. Look later, or set an embargo on a record's page."),
      ),
    ],
  };
}
