import { expect, test } from "vitest";
import { workspaceWith, write } from "../support/files.js";
import { bill, historyIn } from "../support/history.js";
import { afterHook } from "../support/hosts.js";
import { serve } from "../support/service.js";
import { expectAccessible, MARKUP, open, rowsOf, textOf } from "./support.js";

const button = (page, name) => page.getByRole("button", { name, exact: true });

test("it opens on a case, offers the others, and edits line items as a table", async () => {
  const cases = `
- name: a small item
  document: { id: A, fileType: Invoice, fields: { Lines: '<rows><row Key="keller" Amount="10,50"/></rows>' } }
  expect: { rights: [] }
- name: "${MARKUP}"
  now: 2026-03-01
  document: { id: B, fileType: Invoice, owner: brandt }
  expect: { rights: [brandt] }`;
  const folder = workspaceWith(
    { "rights.csv": "Items.Amount;Grant\n>=5000;Management\n;{Items.Key}\n", "userexits/tests/a.yaml": cases },
    { itemsField: "Lines", fieldTypes: { "Items.Amount": "number" } },
  );
  const page = await open((await serve(folder)).url);
  const names = async () => (await rowsOf(page.locator("table.entries"))()).map((row) => row.split(" ")[0]);
  await expect.poll(names).toEqual(["keller"]);
  await button(page, "Add an item").click();
  await page.getByLabel("Amount, item 2").fill("6.000,00");
  await page.getByLabel("Key, item 2").fill("vogel");
  await expect.poll(names).toEqual(["Management", "keller", "vogel"]);
  await page.getByLabel("New item column").fill("Items.Note");
  await page.keyboard.press("Enter");
  await page.getByLabel("Note, item 1").waitFor();
  await expectAccessible(page, "try-items");
  await button(page, "Remove item 1").click();
  await button(page, "Remove column Amount").click();
  await expect.poll(names).toEqual(["vogel"]);

  await page.getByLabel("From the test cases").selectOption({ label: MARKUP });
  await expect.poll(names).toEqual(["brandt"]);
  expect(await page.getByLabel("As of").inputValue()).toBe("2026-03-01");
  await button(page, "Add an item").click();
  await page.getByLabel("Amount, item 1").fill("5000");
  await expect.poll(names).toEqual(["Management", "brandt"]);
});

test("why can this person not open a recorded document?", async () => {
  const rules = "Principal;Total;Grant\n!EMPTY;;AP_{Principal}\n;>=5000;Management\n";
  const exit = afterHook(`// ${MARKUP}\n${"\n".repeat(40)}if (this.DocFile.Secret) this.revoke("AP_1000", "secret");`);
  const users = [
    { login: "brandt", profiles: ["Management"] },
    { login: "keller", profiles: ["AP_1000"] },
    { login: "vogel" },
  ];
  const history = await historyIn(
    "SQLite",
    { "rights.csv": rules, "userexits/a.js": exit, "directory.json": { users } },
    { mask: ["Iban"] },
  );
  const { url, call } = await history.serve();
  await call("/v1/rights", bill("INV-1", { Total: 900, Secret: "yes", Iban: "DE0212030000" }, { owner: "vogel" }));
  const page = await open(`${url}/#access?id=INV-1`);
  await page.locator("main [type=password]").fill("k-token");
  await page.keyboard.press("Enter");
  await page.getByRole("link", { name: "Open in “Try a document”" }).first().click();
  await expect.poll(textOf(page)).toMatch(/new build of INV-1.* It gives the same list as was recorded/);
  await page.keyboard.type("brandt");
  await page.keyboard.press("Tab");
  await expect
    .poll(textOf(page))
    .toMatch(
      /By the recorded list: brandt cannot[\s\S]*Nearly: Management, rights\.csv:3 Total is "900", and the rule/,
    );
  await page.getByLabel("Login").fill("keller");
  await page.keyboard.press("Tab");
  await expect.poll(textOf(page)).toMatch(/AP_1000: Revoked by a\.js secret[\s\S]*a\.js\s+− AP_1000\s+secret/);
  await button(page, "Source of a.js").first().click();
  await expect.poll(() => page.locator("mark").innerText()).toMatch(/^43 {2}if \(this\.DocFile\.Secret\)/);
  await expectAccessible(page, "try-why");

  write(history.folder, { "rights.csv": rules.replace("5000", "500") });
  await expect.poll(textOf(page)).toMatch(/It differs from the list[\s\S]*Only in the new build: Management/);
  write(history.folder, { "rights.csv": "Iban;Grant\nDE*;AP_1000\n" });
  await expect.poll(textOf(page)).toContain("This build needs Iban, which the history has masked.");
  await page.getByLabel("Iban", { exact: true }).fill("AT1");
  await page.getByLabel("Language").selectOption("de");
  await expect.poll(textOf(page)).toMatch(/entfällt der Vergleich[\s\S]*Iban ist "AT1", die Regel verlangt DE\*/);
  await page.setViewportSize({ width: 390, height: 2200 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  await expectAccessible(page, "try-why-narrow");
});
