import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { LANGUAGES } from "../../src/console/shell/texts.js";
import { ROOT, windows1252, workspaceWith, write } from "../support/files.js";
import { invoice } from "../support/hosts.js";
import { serve } from "../support/service.js";
import { expectAccessible, MARKUP, open, rowsOf, textOf } from "./support.js";

const RULES = "Principal;Total;Grant;Comment\n!EMPTY;;AP_{Principal};tenant\n;>=5000;Management;\n";
const CASES = `- name: large invoices go to management
  document: { id: A, fileType: Invoice, fields: { Total: 6000 } }
  expect: { rights: [Management] }
- name: small invoices go to audit
  document: { id: B, fileType: Invoice, fields: { Total: 10 } }
  expect: { rights: [Audit] }
`;

async function editor(files = {}, options = {}) {
  const folder = workspaceWith({ "rights.csv": RULES, ...files });
  const { url } = await serve(folder, { GACL_ADMIN_TOKEN: "admin" });
  return {
    folder,
    url,
    page: await open(`${url}/#rules`, options),
    file: () => readFileSync(join(folder, "rights.csv"), "utf8"),
  };
}

const button = (page, name) => page.getByRole("button", { name, exact: true });
const cellsOf = (page) => () =>
  page.locator(".grid input").evaluateAll((inputs) => inputs.map(({ value }) => value).join(";"));
const dialogOf = (page) => async () => (await page.getByRole("dialog").innerText()).replace(/\s+/g, " ");
const fileOf = (name, content) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });

async function giveToken(page, token = "admin") {
  await page.locator("dialog [type=password]").fill(token);
  await page.keyboard.press("Enter");
}

test("errors at the cell, completion, who gains and loses, saving, and pasting", async () => {
  const { page, folder, file } = await editor();
  const save = button(page, "Save");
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

  await save.click();
  await giveToken(page);
  await button(page, "Save now").click();
  await expect.poll(textOf(page)).toContain("Saved. The previous version is kept as rights.csv.");
  expect(file()).toBe(`${RULES.replace("5000", "9000")}1000;;job|Approvers;\n`);

  write(folder, { "rights.csv": RULES.replace("5000", "7000") });
  await expect.poll(() => total.inputValue()).toBe(">=7000");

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
  await expect.poll(() => page.getByLabel("Upload a table").evaluate((input) => input.matches(":focus"))).toBe(true);
});

test("of 10,000 rows few are in the page, and each can be reached", async () => {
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
  await expect
    .poll(() => page.getByRole("region", { name: "The whole cell" }).innerText())
    .toBe("Grant, Line 9001: ghost");
  await page.locator(".grid").evaluate((grid) => grid.scrollTo(0, grid.scrollHeight));
  expect(await page.getByLabel("Key, Line 10001").inputValue()).toBe("K10000");
  await page.getByLabel("Filter").fill("k4711");
  await expect
    .poll(() => page.locator(".grid input").evaluateAll((inputs) => inputs.map(({ value }) => value)))
    .toEqual(["K4711", "job"]);
});

test.each([
  ["en", 1280, 900],
  ["de", 1280, 900],
  ["en", 375, 740],
  ["de", 375, 740],
])("an edit goes through merge and review, accessibly, in %s at %i px", async (locale, width, height) => {
  const t = LANGUAGES[locale];
  const { page, folder, file } = await editor(
    { "userexits/tests/a.yaml": CASES },
    { locale, viewport: { width, height } },
  );
  const check = (state) => expectAccessible(page, `${locale}-${width}-${state}`);
  await page.getByLabel(`Total, ${t.row} 3`).fill(">=9000");
  await button(page, t.tables.rules.addRow).click();
  await page.keyboard.type("2000");
  await page.getByLabel(`Grant, ${t.row} 4`).fill("Audit");
  await button(page, "Principal").click();
  for (const left of [1000, 0]) {
    await page.locator(".grid").evaluate((grid, x) => grid.scrollTo(x, 0), left);
    const [frame, grant] = [
      await page.locator(".grid").boundingBox(),
      await page.getByLabel(`Grant, ${t.row} 2`).boundingBox(),
    ];
    expect([grant.x >= frame.x, grant.x + grant.width <= Math.min(width, frame.x + frame.width)]).toEqual([true, true]);
  }
  await check("edited");

  await page.keyboard.press("Control+s");
  await giveToken(page, "wrong");
  await expect.poll(dialogOf(page)).toContain(t.tokenWrong);
  await check("token");
  await giveToken(page);
  await expect.poll(dialogOf(page)).toContain(t.editor.noDocuments);
  await check("no-documents");
  await button(page, t.editor.back).click();
  expect(file()).toBe(RULES);

  await page.getByRole("link", { name: t.views.try }).click();
  await page
    .getByLabel(t.upload)
    .setInputFiles(fileOf("invoices.csv", "ID;FileType;Principal;Total\nINV-1;Invoice;1000;6000\n"));
  await page.getByRole("link", { name: t.views.rules }).click();
  await button(page, t.remove("invoices.csv")).waitFor();
  write(folder, { "rights.csv": RULES.replace("5000", "4000").replace("tenant", "theirs") });
  await expect.poll(textOf(page)).toContain(t.tables.rules.changedByOthers);
  await button(page, t.save).click();
  await expect.poll(dialogOf(page)).toMatch(/>=5000 → >=9000.*>=5000 → >=4000/);
  expect(await button(page, t.editor.merge).isDisabled()).toBe(true);
  await check("merge");
  await page.getByLabel(t.editor.choose.mine).check();
  await button(page, t.editor.merge).click();

  await expect
    .poll(dialogOf(page))
    .toContain(`${t.editor.sources.upload} ${t.tables.rules.compared} ${t.changed(1, 1)}`);
  for (const part of [
    `${t.row} 3 ${t.editor.kinds.changed} Total >=4000 → >=9000`,
    `${t.row} 4 ${t.editor.kinds.added} Principal 2000 Grant Audit`,
    `${t.editor.wouldFail} large invoices go to management userexits/tests/a.yaml:1 ${t.editor.missing("Management")}`,
    `${t.editor.failsAlready} small invoices`,
    `${t.losses} 1 brandt`,
  ])
    expect(await dialogOf(page)()).toContain(part);
  await check("review");
  await button(page, t.editor.saveAnyway).click();
  await expect.poll(file).toBe(`${RULES.replace("5000", "9000").replace("tenant", "theirs")}2000;;Audit;\n`);
  expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage, document.cookie]))).not.toContain(
    "admin",
  );
});

test("edits are marked, undone and redone, and sorting changes only the view", async () => {
  const { page, file } = await editor({ "rights.csv": "N;Grant\n>=10;job\n;vogel\n>9;Audit\n" });
  await button(page, "N").click();
  await expect.poll(cellsOf(page)).toBe(">9;Audit;>=10;job;;vogel");
  expect([await page.locator(".rule .number").allInnerTexts(), await button(page, "Save").isDisabled()]).toEqual([
    ["4", "2", "3"],
    true,
  ]);
  const cell = page.getByLabel("N, Line 4");
  await cell.press("End");
  await page.keyboard.type("00");
  await expect.poll(cellsOf(page)).toBe(">900;Audit;>=10;job;;vogel");
  expect([
    await cell.getAttribute("title"),
    await cell.evaluate((input) => getComputedStyle(input).fontWeight),
  ]).toEqual(["Edited. It was: >9", "700"]);
  await button(page, "Remove Line 2").click();
  await expect.poll(cellsOf(page)).toBe(">900;Audit;;vogel");
  expect(await page.locator(".edited").count()).toBe(1);
  for (const key of ["Control+z", "Control+z"]) await page.keyboard.press(key);
  await expect.poll(cellsOf(page)).toBe(">=10;job;>9;Audit;;vogel");
  expect(await page.locator(".edited").count()).toBe(0);
  await page.keyboard.press("Control+y");
  for (const name of ["Redo", "Undo", "N"]) await button(page, name).click();
  await expect.poll(cellsOf(page)).toBe(">900;Audit;>=10;job;;vogel");

  await cell.press("Control+s");
  await giveToken(page);
  await page.keyboard.press("Escape");
  await expect.poll(() => page.evaluate(() => document.activeElement.ariaLabel)).toBe("N, Line 4");
  await page.keyboard.press("Control+s");
  await button(page, "Save now").click();
  await expect.poll(file).toBe("N;Grant\n>=10;job\n;vogel\n>900;Audit\n");
});

test("two admins keep each other's edits, also if one saves while the other reviews", async () => {
  const { page, url, file } = await editor();
  const other = await open(`${url}/#rules`);
  await page.getByLabel("Total, Line 3").fill(">=1");
  await other.getByLabel("New field column").fill("Site");
  await other.keyboard.press("Enter");
  await other.getByLabel("Site, Line 2").fill("Kiel");
  for (const one of [page, other]) {
    await button(one, "Save").click();
    await giveToken(one);
    await expect.poll(dialogOf(one)).toContain("no test cases");
  }
  await button(other, "Save now").click();
  await expect.poll(dialogOf(page)).toContain("Their changes are merged in");
  await button(page, "Back to editing").click();
  await button(page, "Undo").click();
  await button(page, "Save").click();
  await button(page, "Save now").click();
  await expect
    .poll(file)
    .toBe("Principal;Total;Site;Grant;Comment\n!EMPTY;;Kiel;AP_{Principal};tenant\n;>=1;;Management;\n");
});

test("a save that is refused as stale leads to the merge, where a removed row can be taken back", async () => {
  const { page, folder, file } = await editor();
  await page.getByLabel("Comment, Line 2").fill("mine");
  await button(page, "Remove Line 3").click();
  await button(page, "Save").click();
  await giveToken(page);
  await expect.poll(dialogOf(page)).toContain("Line 3 removed Total >=5000 Grant Management Test cases");
  // The page must not learn of the change in any other way.
  await page.route("**/console/overview", (route) => route.abort());
  await page.getByText("The service does not answer").waitFor();
  write(folder, { "rights.csv": RULES.replace("5000", "7000") });
  await button(page, "Save now").click();
  await expect.poll(dialogOf(page)).toContain("Keep mine The row is removed.");
  await page.getByLabel("Take theirs").check();
  for (const name of ["Merge and review", "Save now"]) await button(page, name).click();
  await expect.poll(file).toBe(RULES.replace("5000", "7000").replace("tenant", "mine"));
});

test("a table is downloaded, and an uploaded one is a draft that can be undone", async () => {
  const { page } = await editor({ "rights.csv": windows1252("Ort,Grant\r\nKöln,job\r\n") });
  const downloaded = async (name) => {
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
    return fileOf(download.suggestedFilename(), readFileSync(await download.path()));
  };
  await page.getByLabel("Grant, Line 2").fill("Müller");
  expect(await downloaded("Download CSV")).toEqual(fileOf("rights.csv", windows1252("Ort,Grant\r\nKöln,Müller\r\n")));
  const book = await downloaded("Download for Excel");
  await page.getByLabel("Ort, Line 2").fill("Kiel");
  await page.getByLabel("Upload a table").setInputFiles(book);
  await expect.poll(textOf(page)).toContain("rights.xlsx is loaded as a draft");
  expect([await cellsOf(page)(), await page.locator(".edited").count()]).toEqual(["Köln;Müller", 1]);
  await expectAccessible(page, "uploaded");
  await button(page, "Undo").click();
  await page.getByLabel("Upload a table").setInputFiles(fileOf("other.csv", "A;B\n1;2\n"));
  await expect.poll(textOf(page)).toMatch(/The table was not loaded\. other\.csv/);
  expect(await cellsOf(page)()).toBe("Kiel;Müller");
  await expectAccessible(page, "not-uploaded");
});

test("an offered table is loaded as a draft, at the start and whenever it changes", async () => {
  const { page } = await editor();
  const contents = `import { h, render } from "preact";
    import { RulesView } from "./src/console/rules/rules-view.tsx";
    const root = document.body.appendChild(document.createElement("div"));
    document.getElementById("console").remove();
    window.offer = (text) => render(h(RulesView, { kind: "rules", revision: "1", brokenFiles: [], offered: { name: "old.csv", base64: btoa(text) } }), root);`;
  const { outputFiles } = await build({ stdin: { contents, resolveDir: ROOT }, bundle: true, write: false });
  await page.evaluate(outputFiles[0].text);
  for (const name of ["job", "Audit"]) {
    await page.evaluate((text) => window.offer(text), `N;Grant\n1;${name}\n`);
    await expect.poll(cellsOf(page)).toBe(`1;${name}`);
  }
  await button(page, "Undo").click();
  await expect.poll(cellsOf(page)).toBe("1;job");
});

test("a review of 10,000 rules that were sorted in Excel shows the edited row first", async () => {
  const rows = Array.from({ length: 10_000 }, (_, index) => `K${index + 1};job\n`);
  const { page } = await editor({ "rights.csv": `Key;Grant\n${rows.join("")}` });
  const sorted = `Key;Grant\n${rows.with(4710, "K4711;Audit\n").toReversed().join("")}`;
  await page.getByLabel("Upload a table").setInputFiles(fileOf("sorted.csv", sorted));
  await button(page, "Save").click();
  await giveToken(page);
  await expect
    .poll(dialogOf(page))
    .toMatch(/1 changed ?9,999 moved Line 5291 changed Key K4711 Grant job → Audit .*no test cases/);
  await button(page, "Show more").click();
  await expect.poll(() => page.locator(".paged-list > li").count()).toBe(200);
});
