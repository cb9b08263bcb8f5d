import assert from "node:assert/strict";
import { createServer } from "node:http";
import { test } from "node:test";
import { asAdmin, guestFinds, inspect, KEY, press, sees, start, visit } from "./support.js";

test("a search, its facets and its pages are in the address", async (t) => {
  const { url } = await start(t, "demo");
  const page = await visit(t, url);
  const bytes = await page.evaluate(() =>
    performance.getEntries().reduce((sum, { transferSize = 0 }) => sum + transferSize, 0),
  );
  t.diagnostic(`the first load is ${bytes} bytes`);
  assert.ok(bytes > 10_000 && bytes < 150_000);

  await page.getByRole("link", { name: "Next" }).click();
  await sees(page, "Page 2 of");
  await page.getByRole("combobox", { name: "Search the catalogue" }).fill("kelp");
  await press(page, "Search");
  await sees(page, "results for “kelp”");
  assert.equal((await page.locator("h2 mark").first().textContent()).toLowerCase(), "kelp");
  await sees(page, /^Embargoed until \d+ \w+ \d{4}$/);
  await inspect(page, "search");

  await page.getByRole("link", { name: /^Photograph/ }).click();
  await sees(page, "1 result for “kelp”");
  await page.reload();
  await page.getByRole("link", { name: "Kelp harvesting barge" }).click();
  await sees(page, "You can read this record and its files");
  assert.ok(!(await page.content()).includes("recall it"), "a donor's note is for managers");
  await inspect(page, "record");
  await page.goBack();
  await page.getByRole("link", { name: "Remove Resource type: Photograph" }).click();
  await sees(page, "results for “kelp”");
});

test("it can be used by keyboard alone", async (t) => {
  const page = await visit(t, (await start(t, "demo")).url);
  const tabTo = async (selector) => {
    for (let presses = 0; !(await page.locator(`${selector}:focus`).count()); presses++) {
      assert.ok(presses < 20, `Tab never reached ${selector}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo("#q");
  await page.keyboard.type("lighth");
  await page.getByRole("option", { name: "lighthouse", exact: true }).waitFor();
  await page.keyboard.press("ArrowDown");
  const chosen = await page.locator("[role=option][aria-selected=true]").textContent();
  await page.screenshot({ path: "target/screenshots/suggestions.png" });
  await page.keyboard.press("Enter");
  await page.locator("h1:focus", { hasText: `for “${chosen}”` }).waitFor();
  await tabTo(".results a");
  await page.keyboard.press("Enter");
  await page.locator("h1:focus", { hasNotText: "result" }).waitFor();
  await sees(page, "Details");
});

test("each of the demo's five sees more or other than a guest, with a badge that says why", async (t) => {
  const page = await visit(t, `${(await start(t, "demo")).url}/?q=kelp`);
  for (const [label, title, badge] of [
    ["A guest on campus", "aerial survey sheets", "Campus"],
    ["A student", "Kelp canopy cover", "Sign-in"],
    ["A curator", "Company records", "Restricted"],
    ["An admin", "white abalone", "Restricted"],
  ]) {
    await page.getByRole("combobox", { name: "Search the catalogue" }).fill(`"${title}"`);
    await press(page, "Search");
    await sees(page, `No results for “"${title}"”`);
    await page.getByLabel("Try it as").selectOption({ label });
    await page.locator(".results .badge", { hasText: badge }).waitFor();
    await page.getByLabel("Try it as").selectOption({ label: "A guest" });
    await sees(page, "No results");
  }
});

test("errors and empty results say what to do next", async (t) => {
  const { url, stop } = await start(t, "demo");
  const page = await visit(t, `${url}/?q=zebra`);
  await sees(page, "Check the spelling");
  await inspect(page, "empty");
  for (const [query, advice] of [
    ["q=kelp&f=subject_sim=None", "Take the filters off"],
    ["page=99", "Go to the first"],
    ["record=data-02", "search the catalogue"],
    ["view=compare", "Choose “An admin”"],
    ["q=(kelp", "Search for “kelp”"],
  ]) {
    await page.goto(`${url}/?${query}`);
    await sees(page, advice);
  }
  await inspect(page, "bad-query");
  await stop();
  await page.getByRole("link", { name: "Search for “kelp”" }).click();
  await sees(page, "Try again in a moment");
});

test("no text in a record becomes markup, for a visitor or an operator", async (t) => {
  const { url } = await start(t, "serve");
  const text = `<img src=x onerror="window.ran=1"> kelp </em><b>&amp; 'a'\\`;
  const access = { visibility: "open", owner: text, grants: [{ group: text, role: "read", reason: text }] };
  const record = {
    id: `${text}/?#`,
    title_tesim: text,
    description_tesim: text,
    subject_sim: text,
    [`${text}_ssi`]: text,
    access,
  };
  assert.ok((await asAdmin(url, `/v1/documents?reason=${encodeURIComponent(text)}`, record)).ok);
  const page = await visit(t, `${url}/?view=sign-in`);
  await page.getByLabel("Admin key").fill(KEY);
  await press(page, "Sign in");
  await sees(page, "1 record");
  await page.goto(`${url}/?q=kelp`);
  await page.locator(".facets li a", { hasText: "onerror" }).click();
  await page.locator(".chip").waitFor();
  const isOnlyText = async () => assert.equal(await page.locator("main :is(img, b, em)").count(), 0);
  assert.equal(await page.locator(".results h2").textContent(), text);
  await isOnlyText();
  await page.locator(".results a").click();
  await sees(page, "Who holds what");
  assert.equal(await page.locator("h1").textContent(), text);
  await isOnlyText();
  assert.equal(await page.evaluate(() => window.ran), undefined);
});

test("another site's page can neither write, nor read the demo's key, nor frame this one", async (t) => {
  const { url } = await start(t, "demo");
  const other = createServer((_, answer) =>
    answer.setHeader("content-type", "text/html").end(`<h1>Elsewhere</h1><iframe src="${url}/"></iframe>`),
  );
  await new Promise((resume) => other.listen(0, "127.0.0.1", resume));
  t.after(() => other.close());
  const page = await visit(t, `${url}/?demo=admin`);
  page.removeAllListeners("console");
  await page.goto(`http://127.0.0.1:${other.address().port}/`);
  const read = await page.evaluate(async (url) => {
    const body = JSON.stringify({ id: "data-02", access: { visibility: "open" } });
    await fetch(`${url}/v1/access`, { method: "POST", mode: "no-cors", credentials: "include", body }).catch(() => {});
    return fetch(`${url}/v1/page`).then(
      (answer) => answer.text(),
      () => "refused",
    );
  }, url);
  assert.equal(read, "refused");
  assert.equal(await guestFinds(url, "data-02"), false);
  assert.equal(await page.frameLocator("iframe").locator("#top").count(), 0);
});
