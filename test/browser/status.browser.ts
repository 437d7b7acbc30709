import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { expect, test } from "vitest";
import { write } from "../support/files.js";
import { bill, historyIn } from "../support/history.js";
import { afterHook } from "../support/hosts.js";
import { expectAccessible, MARKUP, open, rowsOf, textOf } from "./support.js";

const EXIT = afterHook('if (this.DocFile.Bad) throw new Error(this.DocFile.Bad); this.grant("Audit", "always");');
const PHONE = { width: 390, height: 844 };
const LONG = { timeout: 20_000 };

async function enterToken(page) {
  await page.getByRole("button", { name: "Enter a token" }).press("Enter");
  await page.getByLabel("Admin token").fill("k-token");
  await page.keyboard.press("Enter");
}

test("the status goes from all clear to failing documents, findings, a broken file and an outage", async () => {
  const { folder, service } = await historyIn("SQLite", { "userexits/a.js": EXIT }, {}, { timeZone: "Asia/Dubai" });
  const { url, call } = await service();
  const page = await open(`${url}/#exits`, { timezoneId: "UTC" });
  const sign = page.getByRole("navigation").getByRole("img", { name: "Something needs attention" });
  await expect.poll(textOf(page), LONG).toMatch(/not everything is checked[\s\S]*needs the token/);
  expect(await textOf(page)()).toMatch(/Loaded at .* (GST|GMT\+4)[\s\S]*has called no exit/);
  expect(await page.getByRole("columnheader").allInnerTexts()).toEqual(["Exit", "Hooks"]);
  await enterToken(page);
  await expect.poll(() => page.locator(":focus").innerText(), LONG).toBe("Nothing needs attention");
  expect(await sign.count()).toBe(0);
  await expectAccessible(page, "status-clear");

  const bad = Array.from({ length: 13 }, (_, index) => bill(`B&${index}`, { Bad: MARKUP }));
  await call("/v1/rights", [bill("A"), ...bad]);
  write(folder, { "userexits/b.js": "\n\nvar = 1;", "rights.csv": "Grant\nAudit\n" });
  const failing = page.getByRole("region", { name: "Documents whose latest decision failed" });
  await expect.poll(() => failing.innerText(), LONG).toContain("10 of 13 shown");
  await failing.getByRole("button", { name: "Show more" }).press("Enter");
  await expect.poll(rowsOf(failing)).toHaveLength(13);
  await expect
    .poll(textOf(page), LONG)
    .toMatch(/userexits\/b\.js:3 Syntax error[\s\S]*is fixed:\s+rights\.csv changed/);
  await expect.poll(textOf(page), LONG).toMatch(/14 documents, checked on/);
  expect(await textOf(page)()).not.toContain("documents fail, such as");
  await expectAccessible(page, "status-problems");
  await page.setViewportSize(PHONE);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.width);
  await expectAccessible(page, "status-phone");

  await failing.getByRole("link", { name: "B&12" }).press("Enter");
  await expect.poll(textOf(page)).toContain("Who could open B&12");
  expect(await sign.count()).toBe(1);

  const store = new DatabaseSync(join(folder, "history.db"), { timeout: 10_000 });
  store.exec("alter table gacl_lists rename to away");
  store.close();
  expect((await call("/v1/rights", bill("C"))).status).toBe(503);
  await expect.poll(textOf(page), LONG).toContain("The history is down");
  await page.getByRole("navigation").getByRole("link", { name: "Status" }).press("Enter");
  await expect.poll(textOf(page)).toMatch(/The history is down.*\s+.*gacl_lists[\s\S]*Documents\s+Not checked/);
});
