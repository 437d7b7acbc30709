import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LANGUAGES } from "../../src/console/shell/texts.js";
import { workspaceWith, write } from "../support/files.js";
import { bill, historyIn } from "../support/history.js";
import { serve } from "../support/service.js";
import { workbook } from "../support/xlsx.js";
import { expectAccessible, MARKUP, open, rowsOf, textOf } from "./support.js";

const RULES = "Principal;Grant\n1000;Approvers|Management\n";
const RESTRICTIONS = "Category;Only;Comment\nStaff;Management|vogel;staff invoices\n";
const FILES = { "rights.csv": RULES, "restrictions.csv": RESTRICTIONS, "suppliers.csv": "No;Confidential\n70001;ja\n" };
const CONFIG = { restrictions: "restrictions.csv", tables: { Suppliers: { file: "suppliers.csv", key: "No" } } };
const CASES = `- name: keller sees no staff invoice
  document: { id: A, fileType: Invoice, fields: { Principal: "1000", Category: Staff } }
  expect: { cannot: [keller] }
`;
const STAFF = bill("INV-1", { Category: "Staff" });

const button = (scope, name) => scope.getByRole("button", { name, exact: true });
const visible = (page, label) => page.getByLabel(label, { exact: true }).filter({ visible: true });
const goTo = (page, view) => page.locator(`nav [href="#${view}"]`).press("Enter");
const flatText = (scope) => async () => (await scope.innerText()).replace(/\s+/g, " ");
const fileOf = (name, content) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });

async function giveToken(page, token) {
  await page.locator("main [type=password]").fill(token);
  await page.keyboard.press("Enter");
}

async function editor(files, config, options) {
  const folder = workspaceWith({ ...FILES, ...files }, config);
  const { url } = await serve(folder, { GACL_ADMIN_TOKEN: "admin" });
  const file = (name) => readFileSync(join(folder, name), "utf8");
  return { folder, file, page: await open(`${url}/#restrictions`, options) };
}

test("each table keeps its own draft; columns, completion, problems and uploads", async () => {
  const { page, file } = await editor({}, CONFIG);
  await button(page, "Add the column Never").press("Enter");
  await visible(page, "Never, Line 2").pressSequentially("kel");
  await page.getByRole("option", { name: "keller" }).waitFor();
  for (const key of ["ArrowDown", "Enter"]) await page.keyboard.press(key);

  await goTo(page, "rules");
  await visible(page, "Principal, Line 2").fill("2000");
  await expect.poll(() => page.locator("nav").getByRole("img", { name: "Unsaved changes" }).count()).toBe(2);
  await goTo(page, "restrictions");
  expect(await visible(page, "Never, Line 2").inputValue()).toBe("keller");

  const addColumn = async (name) => {
    await visible(page, "New field column").fill(name);
    await page.keyboard.press("Enter");
  };
  await addColumn("Supliers[Creditor].Confidential");
  await expect
    .poll(() => page.locator("th.error .sort").getAttribute("title"))
    .toContain('There is no table "Supliers"');
  await expectAccessible(page, "restrictions-header-error");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Control+z");
  await addColumn("Suppliers[Creditor].Confidential");
  await addColumn("valid until");
  await button(page, "Add a restriction").click();
  await visible(page, "Suppliers[Creditor].Confidential, Line 3").fill("ja");
  const only = visible(page, "Only, Line 3");
  await expect.poll(() => only.getAttribute("title")).toContain("The row restricts nothing");
  expect(await button(page, "Save").isDisabled()).toBe(true);
  await only.pressSequentially("Man");
  await page.getByRole("option", { name: "Management" }).click();

  await visible(page, "Upload a table").setInputFiles(fileOf("rights.csv", RULES));
  await expect.poll(textOf(page)).toContain("rights.csv:1: This table holds rules, not restrictions.");
  await page.keyboard.press("Control+s");
  await giveToken(page, "admin");
  await expect.poll(flatText(page.getByRole("dialog"))).toContain("Your unsaved changes to the rules are not part");
  await button(page, "Save now").click();
  await expect.poll(textOf(page)).toContain("The previous version is kept as restrictions.csv.");
  expect([file("restrictions.csv"), file("rights.csv")]).toEqual([
    "Category;Suppliers[Creditor].Confidential;ValidUntil;Only;Never;Comment\nStaff;;;Management|vogel;keller;staff invoices\n;ja;;Management;;\n",
    RULES,
  ]);
  await goTo(page, "rules");
  expect(await visible(page, "Principal, Line 2").inputValue()).toBe("2000");
});

test.each([
  ["en", 1280, 900],
  ["de", 375, 740],
])(
  "a trial explains a restriction, and loosening it is merged and reviewed, in %s at %i px",
  async (locale, width, height) => {
    const t = LANGUAGES[locale];
    const restrictions = (only) => `Category;Only;Never;Comment\nStaff;${only};;${MARKUP}\n`;
    const { page, folder, file } = await editor(
      { "restrictions.csv": restrictions("Management|vogel"), "userexits/tests/a.yaml": CASES },
      CONFIG,
      { locale, viewport: { width, height } },
    );
    const check = async (state) => {
      await expectAccessible(page, `restrictions-${locale}-${state}`);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
    };
    await goTo(page, "try");
    await visible(page, t.upload).setInputFiles(fileOf("d.json", JSON.stringify({ ...STAFF, forwardTo: ["job"] })));
    // The view opens on a case with the same answer. Only the uploaded document has this warning.
    await expect
      .poll(textOf(page))
      .toContain('The document goes to "job", but restrictions.csv:2 keeps that user out.');
    await visible(page, t.login).fill("keller");
    const row = `restrictions.csv:2 ${MARKUP}`;
    await expect
      .poll(flatText(page.locator("main")))
      .toContain(`${t.restrictedBy} ${row} ${t.exclusions.only("Management, vogel")}`);
    expect(await rowsOf(page.locator(".entries"))()).toEqual(
      expect.arrayContaining([
        expect.stringContaining(`${t.gained} ${t.inPlaceOf("Approvers")} ${row}`),
        `Approvers − ${t.keptOff} ${t.restrictedBy} ${row}`,
      ]),
    );
    await page.locator(".entries").evaluate((table) => table.scrollIntoView());
    const { x, width: tableWidth } = await page.locator(".entries").boundingBox();
    expect(x + tableWidth).toBeLessThan(width - 10);
    await check("try");

    await goTo(page, "restrictions");
    await visible(page, `Only, ${t.row} 2`).fill("Management|Approvers");
    await expect
      .poll(rowsOf(page.getByRole("region", { name: t.gains })))
      .toEqual([expect.stringMatching(/^keller 1/)]);
    write(folder, { "restrictions.csv": restrictions("Management") });
    await expect.poll(textOf(page)).toContain(t.tables.restrictions.changedByOthers);
    await check("edited");
    await button(page, t.save).click();
    await page.getByLabel(t.editor.choose.mine).check();
    await button(page, t.editor.merge).click();
    await giveToken(page, "admin");
    const dialog = flatText(page.getByRole("dialog"));
    await expect.poll(dialog).toContain(`${t.gains} 2 keller`);
    for (const part of [
      t.editor.mayWiden(1),
      "Only Management → Management|Approvers",
      t.tables.restrictions.wouldBreak(1, 1),
      t.editor.wrongAccess.listed("keller", "Approvers"),
    ])
      expect(await dialog()).toContain(part);
    await check("review");
    await button(page, t.editor.saveAnyway).click();
    await expect.poll(() => file("restrictions.csv")).toBe(restrictions("Management|Approvers"));
  },
);

test("a workspace without restrictions says how to start; a workbook is read-only; the rules may be null", async () => {
  const { page, folder } = await editor({ "restrictions.csv": undefined }, {});
  await expect
    .poll(textOf(page))
    .toContain("To start, create restrictions.csv with the line FileType;Only;Never;Comment");
  await expectAccessible(page, "restrictions-none");
  write(folder, {
    "restrictions.csv": "FileType;Only;Never;Comment\n",
    "gacl.config.json": { rules: null, restrictions: "restrictions.csv" },
  });
  await button(page, "Add a restriction").waitFor();
  await goTo(page, "rules");
  await expect.poll(textOf(page)).toContain("This workspace has no rules");

  write(folder, {
    "rechte.xlsx": workbook({ Regeln: [["Grant"], ["job"]], Sperren: [["Never"], ["keller"]] }),
    "gacl.config.json": { rules: "rechte.xlsx#Regeln", restrictions: "rechte.xlsx#Sperren" },
  });
  expect(await visible(page, "Grant, Line 2").inputValue()).toBe("job");
  await goTo(page, "restrictions");
  const never = visible(page, "Never, Line 2");
  expect([await never.inputValue(), await never.isEditable()]).toEqual(["keller", false]);
  expect(await textOf(page)()).toContain("Read-only: these restrictions are in a workbook.");
});

test("the history names a restriction as a source, and restores restrictions, or their absence", async () => {
  const history = await historyIn("SQLite", FILES, {}, { restrictions: null });
  await history.record(STAFF);
  write(history.folder, { "gacl.config.json": { restrictions: "restrictions.csv", history: {} } });
  const { url, call } = await history.serve();
  await call("/v1/rights", STAFF);
  const page = await open(`${url}/#access?id=INV-1`);
  await giveToken(page, "k-token");
  await expect
    .poll(rowsOf(page.locator(".readers")))
    .toContain("vogel vogel In place of Approvers, by restriction restrictions.csv:2 staff invoices");
  await expectAccessible(page, "restrictions-access");

  const cards = page.locator(".change");
  const restore = async (index, notice, inReview) => {
    await goTo(page, "changes");
    await button(cards.nth(index), "Restore these restrictions").click();
    await expect.poll(textOf(page)).toMatch(notice);
    await button(page, "Save").click();
    await expect.poll(flatText(page.getByRole("dialog"))).toMatch(inReview);
    await button(page, "Save now").click();
    await expect.poll(textOf(page)).toContain("Saved.");
    return ["restrictions.csv", "rights.csv"].map((name) => readFileSync(join(history.folder, name), "utf8"));
  };
  expect(
    await restore(1, /Revision [\da-f]{8} had no restrictions/, /1 restriction is removed.*Gain access 1 keller/),
  ).toEqual(["Category;Only;Comment\n", RULES]);
  await goTo(page, "changes");
  await expect.poll(flatText(cards.first())).toMatch(/by keller.*in use.*restrictions.csv.*− Category: Staff/);
  await expectAccessible(page, "restrictions-changes");
  expect(await restore(1, /restrictions.csv is loaded as a draft/, /Lose access 1 keller/)).toEqual([
    RESTRICTIONS,
    RULES,
  ]);
});
