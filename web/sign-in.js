// Signing in with the admin key.

import { go, otherView, state, thisView } from "./address.js";
import { ask, kept, Problem, settings } from "./api.js";
import { h, input, quiet } from "./dom.js";
import { button, form } from "./forms.js";

/** @param {import("./forms.js").Given} given */
async function signIn({ key = "" }) {
  const refusal = new Problem("bad_request", "that is not an admin key of this server");
  if (!/^[ -~]+$/.test(key)) throw refusal;
  /** @type {Identity} */
  const me = await ask("v1/whoami", { headers: { authorization: `Bearer ${key}` } }).catch((error) => {
    throw error.code === "bad_credential" ? refusal : error;
  });
  if (me.user || !me.abilities.includes("superuser")) throw refusal;
  kept.set("key", key);
  await go(state().get("view") === "sign-in" ? otherView({}) : thisView({}));
}

/** @returns {Promise<View>} */
export async function view() {
  const title = "Operator sign-in";
  const content = settings.demo
    ? h("p", {}, "This part is for staff. Choose “An admin” at the top of the page to see it.")
    : [
        h("p", {}, "Operators can view the catalogue as anyone, and inspect and change access."),
        form(signIn, input("Admin key", "key", { type: "password", required: true }), button("Sign in")),
        quiet(
          "It is in ",
          h("code", {}, "admin.key"),
          " in the data directory, or in ",
          h("code", {}, "STACKGATE_ADMIN_KEY"),
          ". It is kept only until this tab closes.",
        ),
      ];
  return { title, content: h("div", { class: "card narrow" }, h("h1", {}, title), content) };
}
