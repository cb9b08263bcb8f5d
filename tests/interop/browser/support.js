// A real server and a real browser, and what every view must satisfy.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";

export const KEY = "an-admin-key-for-the-page";
const SCREENSHOTS = fileURLToPath(new URL("../../../target/screenshots/", import.meta.url));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
after(() => browser.close());

/** Runs `stackgate demo` or `serve` until the test ends, and gives its address. */
export async function start(test, ...command) {
  const cwd = mkdtempSync(join(tmpdir(), "stackgate-page-"));
  const env = { ...process.env, STACKGATE_ADMIN_KEY: KEY, TMPDIR: cwd };
  const server = spawn(process.env.STACKGATE, [...command, "--listen", "127.0.0.1:0"], {
    cwd,
    env,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const ended = new Promise((resume) => server.on("exit", resume));
  const stop = () => server.kill("SIGKILL") && ended;
  test.after(async () => {
    await stop();
    rmSync(cwd, { recursive: true });
  });
  for await (const line of createInterface({ input: server.stdout })) {
    if (line.startsWith("Listening on ")) return { url: line.slice("Listening on ".length), stop };
  }
  throw new Error("the server did not start");
}

/** A tab that fails its test on a script's error, a breach of the content policy or a request to anywhere else. */
export async function visit(test, url, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
  context.setDefaultTimeout(20_000);
  const [page, faults] = [await context.newPage(), []];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (line) => /Content Security|Trusted/i.test(line.text()) && faults.push(line.text()));
  page.on("request", (request) => request.url().startsWith("http://127.0.0.1:") || faults.push(request.url()));
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  await page.locator("h1").waitFor();
  return page;
}

export const sees = (page, text) => page.getByText(text).first().waitFor();
export const region = (page, name) => page.getByRole("region", { name });
export const press = (place, name) => place.getByRole("button", { name, exact: true }).click();
export const asAdmin = (url, path, body, method = "POST") =>
  fetch(url + path, { method, body: JSON.stringify(body), headers: { authorization: `Bearer ${KEY}` } });
export const guestFinds = async (url, id) => (await fetch(`${url}/v1/documents/${id}`)).ok;

/** In light and dark, and at a desk's width and a phone's: axe finds nothing, and nothing runs off the side. */
export async function inspect(page, name) {
  await page.evaluate(axe.source);
  for (const [colorScheme, width] of [
    ["dark", 360],
    ["light", 1280],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    await page.screenshot({ path: `${SCREENSHOTS}${name}-${colorScheme}.png`, fullPage: true });
    const { violations } = await page.evaluate(() => window.axe.run());
    const found = violations.map(
      ({ id, impact, nodes }) => `${name}, ${colorScheme}: ${id} (${impact}) at ${nodes[0].html}`,
    );
    assert.deepEqual(found, []);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${name} is too wide`);
  }
}
