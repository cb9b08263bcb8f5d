// Permission templates: editing one, previewing what its works would gain and lose, and reindexing them.

import { otherView, state } from "./address.js";
import { ask, askVersioned, documentPath, lookUp, Problem } from "./api.js";
import { byId, choice, fill, h, input, quiet, rows, section } from "./dom.js";
import { button, done, form } from "./forms.js";
import { badge, capital, counted, spaced, titledLink, titleOf, who } from "./words.js";

const POLL_MILLISECONDS = 200;

/**
 * Starts a job, and shows its progress until it ends.
 * @type {(template: string, dry_run: boolean, place: HTMLElement) => Promise<Job>}
 */
async function run(template, dry_run, place) {
  const [bar, count] = [
    h("progress", { "aria-label": dry_run ? "Preview" : "Reindex" }),
    h("span", { class: "quiet" }),
  ];
  const { job: id } = await ask("v1/reindex", { body: { template, dry_run } });
  fill(place, h("p", { class: "line" }, bar, count));
  for (;;) {
    /** @type {Job} */
    const job = await ask(`v1/jobs/${id}`);
    [bar.max, bar.value] = [job.total || 1, job.total ? job.done : 1];
    fill(count, `${job.done.toLocaleString("en")} of ${counted(job.total, "work")}`);
    if (job.state === "failed") throw new Problem("failed", `the job stopped early: ${job.error}`);
    if (job.state === "done") return job;
    await new Promise((resume) => setTimeout(resume, POLL_MILLISECONDS));
  }
}

/** @type {(id: string) => Promise<void>} */
async function preview(id) {
  const place = byId("outcome");
  const { changes, total } = await run(id, true, place);
  const known = await lookUp([...changes.gains, ...changes.losses].flatMap((holding) => holding.examples));
  const row = (/** @type {string} */ change, /** @type {ChangedHolding} */ holding) =>
    h(
      "div",
      {},
      h(
        "p",
        { class: "line" },
        h("strong", {}, who(holding)),
        badge(change, `${change} ${spaced(holding.role)}`),
        `on ${counted(holding.works, "work")}`,
      ),
      quiet(holding.examples.slice(0, 1).map((example) => ["Such as ", titledLink(example, known)])),
    );
  const progress = h("div", { class: "wide" });
  const reindex = async () => {
    const { changes: made } = await run(id, false, progress);
    await done(`Reindexed. ${counted(made.works, "work")} changed.`, "works");
    fill(byId("outcome"), progress);
  };
  fill(
    place,
    h(
      "h3",
      { id: "preview", tabindex: -1 },
      `A reindex would change ${changes.works.toLocaleString("en")} of ${counted(total, "work")}`,
    ),
    changes.warnings.map((warning) => h("p", { class: "warning" }, `${capital(warning.replaceAll("`", ""))}.`)),
    rows(
      [...changes.gains.map((gain) => row("gains", gain)), ...changes.losses.map((loss) => row("loses", loss))],
      "Nobody would gain or lose anything.",
    ),
    total > 0 && form(reindex, button("Reindex now"), progress),
  );
  byId("preview").focus();
}

/** @type {(participant: Participant) => HTMLElement} */
function participantFields({ user, group, access }) {
  const remove = () => {
    fields.remove();
    byId("participants").focus();
  };
  const fields = h(
    "div",
    { class: "fields wide participant", role: "group", "aria-label": user ?? group ?? "New participant" },
    choice(
      "Kind",
      "kind",
      [
        ["group", "Group"],
        ["user", "User"],
      ],
      user ? "user" : "group",
    ),
    input("Name", "name", { value: user ?? group, required: true }),
    choice(
      "May",
      "access",
      [
        ["view", "View works"],
        ["deposit", "Deposit"],
        ["manage", "Manage"],
      ],
      access,
    ),
    h("button", { type: "button", class: "second", click: remove }, "Remove"),
  );
  return fields;
}

/** @type {(id: string, counts: TemplateCount | undefined, known: Map<string, Found>) => Promise<View>} */
async function editor(id, counts, known) {
  /** @type {[Template, Record<string, string>]} */
  const [template, headers] = await askVersioned(documentPath(id, "/template"));
  const list = h("div", { class: "wide" }, template.participants.map(participantFields));
  const add = () =>
    list
      .appendChild(participantFields({ access: "view" }))
      .querySelector("input")
      ?.focus();
  const save = async (/** @type {unknown} */ _, /** @type {HTMLFormElement} */ element) => {
    const [kinds = [], names = [], levels = []] = ["kind", "name", "access"].map((name) =>
      new FormData(element).getAll(name),
    );
    const participants = kinds.map((kind, at) => ({ [`${kind}`]: `${names[at]}`.trim(), access: levels[at] }));
    const saved = await ask(documentPath(id, "/template"), {
      method: "PUT",
      body: { ...template, participants },
      headers,
    });
    await done("The template is saved. No existing work has changed.", "works", saved);
    byId("outcome").querySelector("form")?.requestSubmit();
  };
  const title = `Template: ${titleOf(known.get(id) ?? { id, fields: {} })}`;
  const participants = section(
    "participants",
    "Participants",
    form(
      save,
      list,
      h("button", { type: "button", class: "second", click: add }, "Add a participant"),
      button("Save and preview"),
    ),
    quiet("Saving changes access to the container itself, and to new works. Existing works change only in a reindex."),
  );
  const outcome = h(
    "div",
    { id: "outcome" },
    form(() => preview(id), button("Preview a reindex", { class: "second" })),
  );
  const works = section("works", "Its works", h("p", { class: "line" }, counts && standing(counts)), outcome);
  return {
    title,
    content: [h("h1", {}, title), h("div", { class: "halves" }, h("div", {}, participants), h("div", {}, works))],
  };
}

/** @type {(counts: TemplateCount) => Child} */
const standing = ({ behind, total }) => [
  h("span", { class: "quiet" }, counted(total, "work")),
  behind ? badge("pending", `${behind.toLocaleString("en")} behind the template`) : badge("approved", "Up to date"),
];

/** @returns {Promise<View>} */
export async function view() {
  /** @type {TemplateCount[]} */
  const all = (await ask("v1/templates")).templates;
  const chosen = state().get("template");
  const known = await lookUp(chosen ? [chosen] : all.map(({ template }) => template));
  if (chosen)
    return editor(
      chosen,
      all.find(({ template }) => template === chosen),
      known,
    );
  const row = (/** @type {TemplateCount} */ counts) => {
    const id = counts.template;
    const link = h(
      "a",
      { href: otherView({ view: "templates", template: id }) },
      titleOf(known.get(id) ?? { id, fields: {} }),
    );
    return h("p", { class: "line" }, link, standing(counts));
  };
  const title = "Permission templates";
  const none = "You manage none. An admin set or a collection gets one through PUT /v1/documents/{id}/template.";
  return {
    title,
    content: [
      h("h1", {}, title),
      quiet("A template's grants are copied to each work that is deposited under it."),
      h("div", { class: "card" }, rows(all.map(row), none)),
    ],
  };
}
