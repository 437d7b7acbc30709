import { expect, test } from "vitest";
import { bundleOf, installed } from "../support/bundles.js";
import { windows1252, workspaceWith, write } from "../support/files.js";
import { afterHook, beforeHook, invoice } from "../support/hosts.js";
import { bearer, serve } from "../support/service.js";
import { MARKUP, open, rowsOf, textOf } from "./support.js";

const RULES = "Principal;Total;Grant;Comment\n!EMPTY;;AP_{Principal};tenant\n;>=5000;Management;\n";
const EXIT = afterHook('console.log("note: " + this.DocFile.Note);\nif (this.DocFile.Bad) throw this.DocFile.Bad;');

test("try a document: paste it, change a field, forward it, ask about a user, and save an exit", async () => {
  const folder = workspaceWith({ "rights.csv": RULES, "userexits/a.js": EXIT });
  const page = await open((await serve(folder)).url);
  const rows = rowsOf(page.locator("table.entries"));
  await page.getByLabel("As of").fill("2026-12-21");
  await page
    .getByLabel("Paste JSON or CSV")
    .fill(JSON.stringify(invoice({ Principal: "1000", Total: 10, Note: MARKUP, Rights: "AP_1000" })));
  await expect.poll(rows).toEqual(["AP_1000 profile Rule rights.csv:2 tenant"]);
  expect(await page.locator("pre").innerText()).toContain(`note: ${MARKUP}`);

  await page.getByLabel("Principal", { exact: true }).fill("2000");
  await page.getByLabel("Forward to").pressSequentially("kel");
  await page.getByRole("option", { name: "keller" }).waitFor();
  for (const key of ["ArrowDown", "Enter"]) await page.keyboard.press(key);
  await expect
    .poll(rows)
    .toEqual([
      "AP_2000 profile + gained Rule rights.csv:2 tenant",
      "keller user + gained Forwarded to",
      "vogel user + gained Agent of keller, who is absent",
      "AP_1000 − lost Nothing grants it any more",
    ]);

  await page.getByLabel("Login").fill("brandt");
  await expect
    .poll(textOf(page))
    .toMatch(/brandt cannot open it[\s\S]*Nearly: Management, rights\.csv:3 Total is "10"/);
  write(folder, { "userexits/b.js": afterHook(`this.grant("brandt", "${MARKUP}");`) });
  await expect.poll(textOf(page)).toContain("brandt can open it");
  expect(await rows()).toContain(`brandt user + gained Exit b.js ${MARKUP}`);

  await page.getByRole("button", { name: "Next step" }).click();
  await expect.poll(rows).toContain("keller user Took part in the workflow");

  await page.getByLabel("Upload a file").setInputFiles({
    name: "d.csv",
    mimeType: "text/csv",
    buffer: windows1252("ID;FileType;Owner;Bad\n1;Invoice;müller;\n2;Invoice;;kaputt\n"),
  });
  await expect.poll(rows).toContain("Müller user + gained Owner");
  await page.getByLabel("Which document").selectOption("2");
  await expect.poll(textOf(page)).toMatch(/gets no new rights\s+exception a\.js:3 kaputt/);
});

test("exits: their order, timings, failures and the last reload error, behind a token and in German", async () => {
  const folder = workspaceWith({
    "userexits/a.js": EXIT,
    "userexits/z.js": beforeHook("") + afterHook(""),
    ...(await installed(await bundleOf({ "x.js": afterHook("") }, { grant: ["AP_*"] }))),
  });
  const { url, call } = await serve(folder, { GACL_TOKEN: "user" });
  await call("/v1/rights", [invoice(), invoice({ Bad: MARKUP })], bearer("user"));
  const page = await open(url, { locale: "de-DE" });
  await expect.poll(() => page.evaluate(() => document.activeElement.name)).toBe("token");
  await page.keyboard.type("user");
  await page.keyboard.press("Enter");
  await page.getByRole("link", { name: "Status" }).press("Enter");
  await expect
    .poll(rowsOf(page.locator("table:visible")))
    .toEqual([
      expect.stringMatching(/^1, 4 z\.js Before, After 3 /),
      expect.stringMatching(
        /^2 b@1\.0\.0\/x\.js Bundle Invoice · darf vergeben: AP_\* · darf entziehen: nichts After 2 \d+,\d\d ms \d+,\d\d ms$/,
      ),
      expect.stringMatching(/^3 a\.js After 2 .* 1 × Fehler im Exit$/),
      expect.stringContaining(`Fehler im Exit a.js:3 ${MARKUP}`),
    ]);
  write(folder, { "userexits/a.js": "\n\nvar = 1;" });
  await expect.poll(textOf(page)).toMatch(/Neuladen ist fehlgeschlagen[\s\S]*userexits\/a\.js:3 Syntax error/);
  await page.getByLabel("Sprache").selectOption("en");
  await expect.poll(textOf(page)).toContain("The last reload failed");
  await expect.poll(() => page.locator("html").getAttribute("lang")).toBe("en");
});
