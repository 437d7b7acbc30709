import { join } from "node:path";
import axe from "axe-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "../../scripts/chromium.js";

const browser = await launchChromium();
afterAll(() => browser.close());

export const MARKUP = "<img src=x onerror=alert(1)>";

/** A page that must ask no other origin, break no policy and throw nothing. */
export async function open(url, options) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, locale: "en-GB", ...options });
  const page = await context.newPage();
  const trouble = [];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => /Content Security|Trusted/.test(message.text()) && trouble.push(message.text()));
  page.on("request", (request) => request.url().startsWith(new URL(url).origin) || trouble.push(request.url()));
  onTestFinished(async () => {
    expect([trouble, await page.locator("main img").count()]).toEqual([[], 0]);
    await context.close();
  });
  const response = await page.goto(url);
  expect(response.headers()["content-security-policy"]).toMatch(/^default-src 'none'; script-src 'self';/);
  return page;
}

export const rowsOf = (scope) => async () =>
  (await scope.locator("tbody tr").allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim());
export const textOf = (page) => () => page.locator("main").innerText();

/** Checks the page as it is with axe-core, light and dark. With `SCREENSHOTS` set to a folder, it saves pictures there. */
export async function expectAccessible(page, state) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${state}-${colorScheme}.png`) });
    const { violations } = await page.evaluate(() => window.axe.run({ preload: false, resultTypes: ["violations"] }));
    const found = violations.flatMap(({ id, nodes }) =>
      nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
    );
    expect.soft(found, `${state}, ${colorScheme}`).toEqual([]);
  }
}
