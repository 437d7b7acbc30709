import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { bundleOf, installed } from "../support/bundles.js";
import { windows1252, workspaceWith, write } from "../support/files.js";
import { afterHook, beforeHook, invoice } from "../support/hosts.js";
import { bearer, serve } from "../support/service.js";

const onPath = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
  process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
);
const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
if (!executablePath) throw new Error("Install Chromium, or name its program in the variable CHROMIUM.");
const browser = await chromium.launch({ executablePath });
afterAll(() => browser.close());

const MARKUP = "<img src=x onerror=alert(1)>";
const RULES = "Principal;Total;Grant;Comment\n!EMPTY;;AP_{Principal};tenant\n;>=5000;Management;\n";
const EXIT = afterHook('console.log("note: " + this.DocFile.Note);\nif (this.DocFile.Bad) throw this.DocFile.Bad;');

/** A page that must ask no other origin, break no policy and throw nothing. */
async function open(url, options) {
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

const rowsOf = (scope) => async () =>
  (await scope.locator("tbody tr").allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim());
const textOf = (page) => () => page.locator("main").innerText();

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

test("initial rights: errors at the cell, completion, who gains and loses, saving, and a conflict", async () => {
  const folder = workspaceWith({ "rights.csv": RULES });
  const page = await open(`${(await serve(folder, { GACL_ADMIN_TOKEN: "admin" })).url}/#rules`);
  const save = page.getByRole("button", { name: "Save" });
  const total = page.getByLabel("Total, Line 3");
  await total.fill(">=1.500");
  await expect.poll(() => total.getAttribute("aria-invalid")).toBe("true");
  expect([await total.getAttribute("title"), await save.isDisabled()]).toEqual([
    expect.stringContaining("Write 1500 or 1.5"),
    true,
  ]);
  await total.fill(">=9000");

  await page.getByRole("button", { name: "Add a rule" }).press("Enter");
  await expect.poll(() => page.evaluate(() => document.activeElement.ariaLabel)).toBe("Principal, Line 4");
  await page.keyboard.type("1000");
  for (const key of ["Tab", "Tab"]) await page.keyboard.press(key);
  await page.keyboard.type("job|appr");
  await page.getByRole("option", { name: "Approvers" }).waitFor();
  for (const key of ["ArrowDown", "Enter", "ArrowUp"]) await page.keyboard.press(key);
  await expect.poll(() => page.evaluate(() => document.activeElement.ariaLabel)).toBe("Grant, Line 3");

  const documents = [invoice({ Principal: "1000", Total: 6000 }, { id: MARKUP })];
  await page
    .getByLabel("Upload documents")
    .setInputFiles({ name: "d.json", mimeType: "application/json", buffer: Buffer.from(JSON.stringify(documents)) });
  await expect
    .poll(rowsOf(page.getByRole("region", { name: "Gain access" })))
    .toEqual(["job", "keller", "vogel"].map((login) => expect.stringMatching(`^${login} 1 document`)));
  expect(await rowsOf(page.getByRole("region", { name: "Lose access" }))()).toEqual([
    `brandt 1 document Management ${MARKUP}`,
  ]);

  const saveWith = async (token, text) => {
    await page.getByLabel("Admin token").fill(token);
    await save.click();
    await expect.poll(textOf(page)).toContain(text);
  };
  await saveWith("wrong", "not accepted");
  await saveWith("admin", "Saved. The previous version is kept as rights.csv.");
  expect(readFileSync(join(folder, "rights.csv"), "utf8")).toBe(
    `${RULES.replace("5000", "9000")}1000;;job|Approvers;\n`,
  );

  await total.fill(">=1");
  write(folder, { "rights.csv": RULES });
  await saveWith("admin", "Someone else has changed the rules");
  expect([await total.inputValue(), readFileSync(join(folder, "rights.csv"), "utf8")]).toEqual([">=1", RULES]);
  page.once("dialog", (dialog) => dialog.accept());
  await page.getByRole("button", { name: "Load the current rules" }).click();
  await expect.poll(() => total.inputValue()).toBe(">=5000");

  const paste = (cell, text) =>
    page.getByLabel(cell).evaluate((input, copied) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", copied);
      input.select();
      input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    }, text);
  await paste("Principal, Line 2", "1000\r\n2000\r\n");
  await paste("Total, Line 3", ">1\tjob\r\n>2\tAudit\r\n");
  await expect
    .poll(() => page.locator(".grid input").evaluateAll((inputs) => inputs.map(({ value }) => value).join(";")))
    .toBe("1000|2000;;AP_{Principal};tenant;;>1;job;;;>2;Audit;");

  const focused = () => page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
  await page.getByRole("button", { name: "Remove Line 4" }).press("Enter");
  await expect.poll(focused).toBe("Remove Line 3");
  page.once("dialog", (dialog) => dialog.accept());
  await page.getByRole("button", { name: "Discard changes" }).press("Enter");
  await expect.poll(focused).toBe("Add a rule");
});

test("initial rights: of 10,000 rows few are in the page, and each can be reached", async () => {
  const rows = Array.from({ length: 10_000 }, (_, index) => `K${index + 1};${index === 8999 ? "ghost" : "job"}\n`);
  const page = await open(
    `${(await serve(workspaceWith({ "rights.csv": `Key;Grant\n${rows.join("")}` }))).url}/#rules`,
  );
  await expect.poll(textOf(page)).toMatch(/Read-only: .*GACL_ADMIN_TOKEN[\s\S]*10,000 rules/);
  expect([
    await page.getByLabel("Key, Line 2", { exact: true }).isEditable(),
    await page.locator(".grid input").count(),
  ]).toEqual([false, 96]);
  await page.getByRole("button", { name: "Line 9001" }).click();
  await expect.poll(() => page.evaluate(() => document.activeElement.value)).toBe("ghost");
  await page.locator(".grid").evaluate((grid) => grid.scrollTo(0, grid.scrollHeight));
  expect(await page.getByLabel("Key, Line 10001").inputValue()).toBe("K10000");
  await page.getByLabel("Filter").fill("k4711");
  await expect
    .poll(() => page.locator(".grid input").evaluateAll((inputs) => inputs.map(({ value }) => value)))
    .toEqual(["K4711", "job"]);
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
  await page.getByRole("link", { name: "Exits" }).press("Enter");
  await expect
    .poll(rowsOf(page.locator("table:visible")))
    .toEqual([
      expect.stringMatching(/^1, 4 z\.js Before, After 3 /),
      expect.stringMatching(
        /^2 b@1\.0\.0\/x\.js Bundle Invoice · darf vergeben: AP_\* · darf entziehen: nichts After 2 \d+,\d\d ms \d+,\d\d ms$/,
      ),
      expect.stringMatching(/^3 a\.js After 2 .* 1 × exception$/),
      expect.stringContaining(`INV-1 exception a.js:3 ${MARKUP}`),
    ]);
  write(folder, { "userexits/a.js": "\n\nvar = 1;" });
  await expect.poll(textOf(page)).toMatch(/Neuladen ist fehlgeschlagen[\s\S]*userexits\/a\.js:3 Syntax error/);
  await page.getByLabel("Sprache").selectOption("en");
  await expect.poll(textOf(page)).toContain("The last reload failed");
  await expect.poll(() => page.locator("html").getAttribute("lang")).toBe("en");
});
