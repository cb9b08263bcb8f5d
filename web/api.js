// Asking the server, as whoever is looking. A key goes in a header and never in a cookie, so no other site can use it.

import { state, viewerInAddress } from "./address.js";

export class Problem extends Error {
  /**
   * @param {string} code
   * @param {string} detail
   */
  constructor(code, detail) {
    super(detail);
    this.code = code;
  }
}

/** @type {Settings} */
export const settings = { name: "Stackgate", facets: [], visibilities: [], timezone: "UTC" };

/** The key and the share link last only as long as the tab. */
export const kept = {
  /** @type {(name: "key" | "link") => string | null} */
  get: (name) => sessionStorage.getItem(`stackgate-${name}`),
  /** @type {(name: "key" | "link", value: string | null) => void} */
  set: (name, value) =>
    value ? sessionStorage.setItem(`stackgate-${name}`, value) : sessionStorage.removeItem(`stackgate-${name}`),
};

export const persona = () => {
  const people = settings.demo?.people ?? [];
  return people.find(({ id }) => id === state().get("demo")) ?? people[0];
};

export const isOperator = () => Boolean(persona() ? persona()?.is_admin : kept.get("key"));

/** Whom an operator is viewing as. The comparison has two, and asks for each itself. */
export function viewedAs() {
  const viewer = viewerInAddress();
  const isSet = Object.values(viewer).some((value) => value !== undefined);
  return isOperator() && isSet && state().get("view") !== "compare" ? viewer : undefined;
}

/** @type {(viewer?: Viewer) => Record<string, string>} */
function credentials(viewer = viewedAs() ?? persona()?.viewer) {
  const [key, link] = [
    settings.demo ? (viewer || isOperator()) && settings.demo.key : kept.get("key"),
    kept.get("link"),
  ];
  // A directory's names, such as `cn=staff,ou=groups`, have commas of their own.
  const groups = viewer?.groups
    ?.split(/[;=]/.test(viewer.groups) ? ";" : ",")
    .map((group) => encodeURIComponent(group.trim()));
  return {
    ...(key && { authorization: `Bearer ${key}` }),
    ...(link && !viewer?.at && !isOperator() && { "x-stackgate-link": link }),
    ...(viewer && { "x-stackgate-user": encodeURIComponent(viewer.user ?? "") }),
    ...(groups && { "x-stackgate-groups": groups.join(",") }),
    ...(viewer?.ip && { "x-stackgate-client-ip": encodeURIComponent(viewer.ip) }),
    ...(viewer?.at && { "x-stackgate-at": encodeURIComponent(viewer.at) }),
  };
}

/** @typedef {{ method?: string, body?: unknown, viewer?: Viewer, headers?: Record<string, string> }} Options */

/** @type {(path: string, options?: Options) => Promise<Response>} */
async function send(path, { method, body, viewer, headers } = {}) {
  const request = {
    method: method ?? (body === undefined ? "GET" : "POST"),
    headers: { ...credentials(viewer), ...headers },
    body: body === undefined ? undefined : JSON.stringify(body),
  };
  const answer = await fetch(path, request).catch(() => {
    throw new Problem("unreachable", "the server did not answer");
  });
  if (answer.ok) return answer;
  const problem = await answer.json().catch(() => ({ detail: `the server answered ${answer.status}` }));
  throw new Problem(problem.code ?? "unreachable", problem.detail);
}

/** @type {(path: string, options?: Options) => Promise<any>} */
export async function ask(path, options) {
  const answer = await send(path, options);
  return answer.status === 204 ? undefined : answer.json();
}

/**
 * With the header that keeps a later write from undoing someone else's.
 * @type {(path: string) => Promise<[any, Record<string, string>]>}
 */
export async function askVersioned(path) {
  const answer = await send(path);
  // A proxy that compresses marks the tag as weak.
  return [await answer.json(), { "if-match": answer.headers.get("etag")?.replace("W/", "") ?? "*" }];
}

/** @type {(id: string, part?: string) => string} */
export const documentPath = (id, part = "") => `v1/documents/${encodeURIComponent(id)}${part}`;

/** @type {(field: string, values: string[]) => string} */
export const filterOn = (field, values) =>
  `${field.replace(/[^\w.]/g, "\\$&")}:(${values.map((value) => `"${value.replace(/["\\]/g, "\\$&")}"`).join(" OR ")})`;

/** Enough of a record to list it. */
export const BRIEF = ["*title*", "name", "visibility_ssi", "embargo_release_date_dtsi", "lease_expiration_date_dtsi"];

/**
 * Those of the records that can be seen.
 * @type {(ids: string[], viewer?: Viewer) => Promise<Map<string, Found>>}
 */
export async function lookUp(ids, viewer) {
  const some = [...new Set(ids)].slice(0, 500);
  const body = { filter: filterOn("id", some), fields: BRIEF, limit: some.length };
  /** @type {Hit[]} */
  const hits = some.length ? (await ask("v1/search", { body, viewer })).hits : [];
  return new Map(hits.map((hit) => [hit.id, hit]));
}
