import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { asAdmin, guestFinds, inspect, KEY, press, region, sees, start, visit } from "./support.js";

const holds = async (url, user, id, groups = "") => {
  const headers = { authorization: `Bearer ${KEY}`, "x-stackgate-user": user, "x-stackgate-groups": groups };
  return (await fetch(`${url}/v1/authorize?id=${id}`, { headers })).ok;
};

test("outside the demo there is no switch, and only the admin key signs in", async (t) => {
  const { url } = await start(t, "serve");
  await asAdmin(url, "/v1/documents", { id: "closed", title_tesim: "A closed file" });
  const { key } = await (await asAdmin(url, "/v1/keys", { name: "catalogue", scopes: ["search"] })).json();
  const page = await visit(t, `${url}/?demo=admin`);
  await sees(page, "No record is open to you");
  assert.equal(await page.getByLabel("Try it as").count(), 0);
  await page.getByRole("link", { name: "Operator sign-in" }).click();
  for (const wrong of ["a guess", key]) {
    await page.getByLabel("Admin key").fill(wrong);
    await press(page, "Sign in");
    await sees(page, "not an admin key");
  }
  await inspect(page, "sign-in");
  await page.getByLabel("Admin key").fill(KEY);
  await press(page, "Sign in");
  await sees(page, "A closed file");
  assert.ok(!page.url().includes(KEY) && !(await page.context().cookies()).length);
  for (const [name, advice] of [
    ["Requests", "will be listed here"],
    ["Templates", "You manage none"],
    ["Calendar", "Look later"],
  ]) {
    await page.getByRole("link", { name }).click();
    await sees(page, advice);
  }
  await press(page, "Sign out");
  await sees(page, "No record is open to you");
});

test("two callers are shown side by side, and either can be followed", async (t) => {
  const page = await visit(t, `${(await start(t, "demo")).url}/?demo=admin&view=compare`);
  const second = page.getByRole("group", { name: "Second caller" });
  await second.getByLabel("User").fill("student");
  await second.getByLabel("IP address").fill("192.0.2");
  await page.getByLabel("Search for").fill("kelp");
  await press(page, "Compare");
  await sees(page, "is not an IP address");
  await second.getByLabel("IP address").fill("192.0.2.15");
  await press(page, "Compare");
  await page.locator("li", { hasText: "aerial survey" }).getByText("Only this caller").waitFor();
  await inspect(page, "compare");

  await page.getByRole("group", { name: "First caller" }).getByLabel("Date").fill("2999-01-01");
  await press(page, "Compare");
  await sees(page, "A guest on 1 January 2999");
  await page.getByRole("link", { name: "keeps barnacles off" }).first().click();
  await sees(page, "You are viewing as a guest on 1 January 2999");
  await sees(page, "They can read this record and its files");
  await inspect(page, "viewing-as");
  await page.getByRole("link", { name: "Stop" }).click();
  await sees(page, "Who holds what");
});

test("the access panel says who holds what, by which path, and since when", async (t) => {
  const { url } = await start(t, "demo");
  const page = await visit(t, `${url}/?demo=admin&record=papers-04`);
  await sees(region(page, "Who holds what"), "Granted on Special Collections");
  await sees(region(page, "Who holds what"), "Withheld by the embargo");
  await sees(region(page, "History"), "Changed by curator: “The deed of gift”");
  assert.equal(await region(page, "Inheritance").locator(".step").count(), 3);
  await inspect(page, "access");
  await page.goto(`${url}/?demo=admin&record=papers-05`);
  await sees(region(page, "Inheritance"), "Permission root");
  await inspect(page, "access-root");
});

test("grants, embargoes and links are edited, and are in force at once", async (t) => {
  const { url } = await start(t, "demo");
  const page = await visit(t, `${url}/?demo=curator&record=papers-02`);
  const [holders, visibility, links] = ["Who holds what", "Visibility and embargo", "Share links"].map((name) =>
    region(page, name),
  );
  await visibility.getByLabel("Embargo until").fill("2999-06-01");
  await press(visibility, "Save");
  await sees(page, "Embargoed until 1 June 2999");
  assert.equal(await guestFinds(url, "papers-02"), false);

  await holders.getByLabel("Name").fill("bob");
  await press(holders, "Grant");
  await sees(holders, "User bob");
  assert.equal(await holds(url, "bob", "papers-02"), true);
  await press(holders, "Remove read from User bob");
  await sees(page, "has no grant of read");
  assert.equal(await holds(url, "bob", "papers-02"), false);

  await links.getByLabel("For whom").fill("An examiner");
  await press(links, "Make a link");
  const shared = await visit(t, await links.getByLabel("Copy the link").inputValue());
  await sees(shared, "You can read this record and its files");
  assert.ok(!shared.url().includes("link"));
  await press(links, "Revoke An examiner");
  await sees(page, "no longer works");
  await shared.reload();
  await sees(shared, "ask for a new link");

  await asAdmin(url, "/v1/documents/papers-02/access", { owner: "ann" }, "PATCH");
  await visibility.getByLabel("Embargo until").fill("");
  await press(visibility, "Save");
  await sees(visibility, "Someone else has changed it");
  await page.reload();
  await visibility.getByLabel("Embargo until").fill("");
  await press(visibility, "Save");
  await sees(page, "was ended early");
  assert.equal(await guestFinds(url, "papers-02"), true);
});

test("a student asks, and a curator answers", async (t) => {
  const { url } = await start(t, "demo");
  const page = await visit(t, `${url}/?demo=student&record=oral-01`);
  await page.getByLabel("Why you need it").fill("For an essay");
  await press(page, "Ask for access");
  await sees(page, "have not answered yet");
  await page.goto(`${url}/?demo=curator&view=requests`);
  await sees(page, "For an essay");
  await inspect(page, "requests");
  await page.getByLabel("Reply").first().press("Enter");
  await press(page, "Decline journalist");
  await sees(page, "was declined");
  await press(page, "Approve student");
  await sees(page, "student now has access");
  await sees(page, "visiting_scholar");
  assert.deepEqual(
    [await holds(url, "student", "oral-01"), await holds(url, "journalist", "papers-04")],
    [true, false],
  );
});

test("a template is edited, previewed and then reindexed", async (t) => {
  const { url } = await start(t, "demo");
  const page = await visit(t, `${url}/?demo=admin&view=templates`);
  await sees(page, "7 behind the template");
  await inspect(page, "templates");
  await page.getByRole("link", { name: "Theses and dissertations" }).click();
  await press(page, "Add a participant");
  await page.keyboard.type("librarians");
  await press(page, "Save and preview");
  await sees(page, "A reindex would change 7 of 7 works");
  await sees(page.locator("li", { hasText: "Group librarians" }), "gains read");
  await sees(page.locator("li", { hasText: "Group examiners" }), "loses read");
  await inspect(page, "template");
  assert.equal(await holds(url, "bob", "thesis-03", "librarians"), false);

  await press(page, "Reindex now");
  await sees(page, "Up to date");
  assert.equal(await page.getByRole("progressbar", { name: "Reindex" }).evaluate((bar) => bar.position), 1);
  assert.deepEqual(
    [await holds(url, "bob", "thesis-03", "librarians"), await holds(url, "bob", "thesis-03", "examiners")],
    [true, false],
  );
});

test("the calendar has what opens and what closes", async (t) => {
  const page = await visit(t, `${(await start(t, "demo")).url}/?demo=admin&view=calendar`);
  await sees(page.locator("li", { hasText: "keeps barnacles off" }), "Opens");
  await sees(page.locator("li", { hasText: "Friends of the Estuary" }), "Closes");
  assert.equal(await page.locator(".month a").count(), 6);
  await inspect(page, "calendar");
  await page.locator(".month a").last().click();
  await page.locator("h3:focus").waitFor();
  await page.getByRole("link", { name: "Later" }).click();
  await sees(page, "Nothing that you manage ends");
  await page.goBack();
  await sees(page, "keeps barnacles off");
});

test("a slip in a form opens nothing, and a second grant takes the place of the first", async (t) => {
  const { url } = await start(t, "serve");
  const grants = [
    { user: "bob", role: "read", applies: "here" },
    { group: "cn=staff,ou=groups", role: "read" },
  ];
  await asAdmin(url, "/v1/documents", {
    id: "a",
    access: { visibility: "open", embargo: { until: "2999-06-01" }, grants },
  });
  const page = await visit(t, `${url}/?view=compare&user=eve&groups=cn%3Dstaff,ou%3Dgroups`);
  await page.getByLabel("Admin key").fill(KEY);
  await press(page, "Sign in");
  await sees(page, "Only this caller");
  await page.goto(`${url}/?record=a`);
  const [holders, visibility] = ["Who holds what", "Visibility and embargo"].map((name) => region(page, name));
  await press(visibility, "Save");
  await sees(visibility, "Nothing differs");
  await visibility.getByLabel("Embargo until").fill("0028-06-01");
  await press(visibility, "Save");
  await sees(visibility, "would already have ended");
  assert.equal(await guestFinds(url, "a"), false);

  await sees(holders.locator("li", { hasText: "User bob" }), "this record only");
  await holders.getByLabel("Name").fill("bob");
  await holders.getByLabel("Until").fill("2998-01-01");
  await press(holders, "Grant");
  await sees(page, "in place of the earlier one");
  assert.match(await holders.locator("li", { hasText: "User bob" }).textContent(), /until 1 January 2998/);
});

test("dates are told in the site's zone", async (t) => {
  const { url } = await start(t, "serve", "--config", fileURLToPath(new URL("pacific.toml", import.meta.url)));
  const embargoed = (id, until) => ({ id, access: { visibility: "open", embargo: { until, during: "listed" } } });
  await asAdmin(url, "/v1/documents", [embargoed("bare", "2999-06-01"), embargoed("instant", "2999-02-01T00:00:00Z")]);
  const page = await visit(t, url, { timezoneId: "Asia/Tokyo" });
  await sees(page, "Embargoed until 1 June 2999");
  await sees(page, "Embargoed until 31 January 2999");
});
