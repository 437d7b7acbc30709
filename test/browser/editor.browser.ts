import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LANGUAGES } from "../../src/console/shell/texts.js";
import { write } from "../support/files.js";
import { bill, historyIn, KELLER } from "../support/history.js";
import { afterHook } from "../support/hosts.js";
import { serve } from "../support/service.js";
import { expectAccessible, MARKUP, open, textOf } from "./support.js";

const SUPPLIERS = Array.from({ length: 40 }, (_, index) => 70_000 + index).join("|");
const LONG_LOGIN = `${"maximiliane.von.hohenzollern-".repeat(3)}sigmaringen@example.com`;
const RULES = `Principal;Total;Grant;Comment
1000;;AP_1000;'- the main tenant
;;;large invoices
;>=5000;Management;
${SUPPLIERS};\\-5..5;Management;
`;
const DIRECTORY = {
  users: [
    { login: "keller", profiles: ["AP_1000"] },
    { login: LONG_LOGIN, profiles: ["Management"] },
  ],
  profiles: [{ name: "AP_1000" }, { name: "Management" }],
};

const button = (page, name) => page.getByRole("button", { name, exact: true });
const countsOf = (page) => () => page.locator("td.count:visible").allInnerTexts();

async function editorOf(view, options) {
  const files = {
    "rights.csv": RULES,
    "restrictions.csv": "Total;Never\n>=9000;keller\n<0;keller\n",
    "directory.json": DIRECTORY,
  };
  const { folder, serve } = await historyIn("SQLite", files, {}, { restrictions: "restrictions.csv" });
  const { url, call } = await serve();
  // The documents have stored no list, as on their first save.
  await call(
    "/v1/rights",
    [100, 6000, 9500].map((Total) => bill(`INV-${Total}`, { Total })),
  );
  const page = await open(`${url}/#${view}`, options);
  await button(page, LANGUAGES[options.locale].counts.show).press("Enter");
  await page.locator("main [type=password]").fill("k-token");
  await page.keyboard.press("Enter");
  return { folder, page };
}

test("rows show their counts, and a save has a reason and says what is left to rebuild", async () => {
  const { folder, page } = await editorOf("rules", { locale: "en" });
  const counts = countsOf(page);
  await expect.poll(counts).toEqual(["3", "", "2", "none"]);
  for (const order of [
    ["none", "2", "3", ""],
    ["3", "2", "none", ""],
    ["3", "", "2", "none"],
  ]) {
    await button(page, "Applies to").click();
    await expect.poll(counts).toEqual(order);
  }
  expect(await page.getByLabel("Total, Line 5").inputValue()).toBe("-5..5");

  await button(page, "Remove Line 3").click();
  await page.getByLabel("Total, Line 3").fill(">=9000");
  await button(page, "Add a rule").click();
  await expect.poll(counts).toEqual(["3", "", "none", ""]);
  await button(page, "Undo").click();
  await page.keyboard.press("Control+s");
  await page.getByLabel("Reason").fill(`Ticket 7 ${MARKUP}`);
  await button(page, "Back to editing").click();
  await page.keyboard.press("Control+s");
  const losses = page.getByRole("region", { name: "Lose access" });
  await losses.getByText(LONG_LOGIN).waitFor();
  const widthOf = async (locator) => (await locator.boundingBox()).width;
  expect(await widthOf(losses)).toBeGreaterThan(0.9 * (await widthOf(page.getByRole("dialog"))));
  expect(await widthOf(losses.locator("th"))).toBeLessThan(0.4 * (await widthOf(losses)));
  await expectAccessible(page, "editor-review");
  await button(page, "Save now").click();
  await expect.poll(textOf(page)).toContain("1 recorded document keeps its old list until it is rebuilt.");
  expect(await counts()).toEqual(["3", "1", "none"]);
  expect(readFileSync(join(folder, "rights.csv"), "utf8")).toBe(RULES.replace(";;;large invoices\n;>=5", ";>=9"));
  await expectAccessible(page, "editor-saved");

  await page.getByRole("link", { name: "Changes" }).click();
  await expect.poll(textOf(page)).toContain(`Reason: Ticket 7 ${MARKUP}`);
  await expectAccessible(page, "editor-changes");

  // The service keeps the last good file, whose lines are other rows.
  write(folder, { "rights.csv": RULES.replace(">=5000", ">=x") });
  await page.goto(page.url().replace("#changes", "#rules"));
  await page.reload();
  await button(page, LANGUAGES.en.counts.show).click();
  await page.locator("main [type=password]").fill("k-token");
  await page.keyboard.press("Enter");
  await expect.poll(textOf(page)).toContain(LANGUAGES.en.counts.otherVersion);
  expect(await counts()).toEqual(["", "", "", ""]);
});

test("on a phone, restrictions have counts, and a cell that is cut off can be read", async () => {
  const t = LANGUAGES.de;
  const { page } = await editorOf("restrictions", { locale: "de", viewport: { width: 390, height: 740 } });
  await expect.poll(countsOf(page)).toEqual(["1", "keines"]);

  await page.getByRole("link", { name: t.views.rules }).click();
  await expect.poll(countsOf(page)).toEqual(["3", "", "2", "keines"]);
  await page.getByLabel("Principal, Zeile 5").focus();
  const wholeCell = page.getByRole("region", { name: t.editor.wholeCell });
  await expect.poll(() => wholeCell.innerText()).toBe(`Principal, Zeile 5: ${SUPPLIERS}`);
  const { x, y, width, height } = await wholeCell.boundingBox();
  expect([x + width <= 390, Math.floor(y + height) <= 740]).toEqual([true, true]);
  await expectAccessible(page, "editor-phone");
  await page.keyboard.press("Escape");
  expect(await wholeCell.evaluate((box) => box.matches(":focus"))).toBe(true);

  await page.getByLabel("Principal, Zeile 5").fill(`${SUPPLIERS}|1`);
  await page.getByLabel("Total, Zeile 4").fill(">=9000");
  await page.keyboard.press("Control+s");
  await page.getByRole("dialog").getByText(LONG_LOGIN).scrollIntoViewIfNeeded();
  expect(await page.locator("dialog .body").evaluate((body) => body.scrollWidth - body.clientWidth)).toBe(0);
  await expectAccessible(page, "editor-phone-review");
});

test("an administrator signs in once, and saves while an exit is broken and another file waits", async () => {
  const exit = afterHook('throw new Error("no");');
  const files = {
    "rights.csv": RULES,
    "restrictions.csv": "Total;Never\n",
    "directory.json": DIRECTORY,
    "userexits/a.js": exit,
  };
  const { folder, gacl } = await historyIn("SQLite", files, {}, { restrictions: "restrictions.csv" });
  const { url, call } = await serve(folder, { GACL_TOKEN: "u-token", GACL_ADMIN_TOKENS: "keller:k-token" });
  await call("/v1/rights", bill("INV-1", { Total: 1 }), KELLER);
  const page = await open(`${url}/#rules`);
  await page.getByLabel("Token").fill("k-token");
  await page.keyboard.press("Enter");
  await page.getByLabel("Total, Line 4").fill(">=9000");
  expect(await page.evaluate(() => JSON.stringify(sessionStorage))).not.toContain("k-token");

  write(folder, { "userexits/a.js": "var = 1;", "restrictions.csv": "Total;Never\n<0;keller\n" });
  await page.keyboard.press("Control+s");
  await expect.poll(textOf(page)).toContain("will not be in force until userexits/a.js is mended");
  await button(page, "Save now").click();
  await expect.poll(textOf(page)).toContain("saved, but not in force until userexits/a.js is mended");
  expect(await textOf(page)()).not.toContain("GaclRebuildJob");

  write(folder, { "userexits/a.js": `${exit}\n// mended` });
  await expect.poll(textOf(page)).toContain("1 document failed before this save, and still does.");
  expect(await textOf(page)()).not.toContain("would fail");
  await page.getByRole("link", { name: "Changes" }).click();
  await expect.poll(textOf(page)).toContain("by keller, and partly in the files");
  await expectAccessible(page, "editor-authors");
  const { changes } = (await call("/v1/history/changes", undefined, KELLER)).body.items.at(-1);
  expect(Object.fromEntries(changes.map(({ file, by }) => [file, by]))).toEqual({
    "rights.csv": "keller",
    "restrictions.csv": null,
    "userexits/a.js": null,
  });
  const { stdout } = await gacl("history");
  expect(stdout).toMatch(/by keller, and from the files$/m);
  expect(stdout).toContain("rights.csv changed (by keller)");
  expect(stdout).toContain("restrictions.csv changed (from the files)");
});
