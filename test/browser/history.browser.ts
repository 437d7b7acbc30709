import { readFileSync } from "node:fs";
import { join } from "node:path";
import { strFromU8, unzipSync } from "fflate";
import { expect, test } from "vitest";
import { LANGUAGES } from "../../src/console/shell/texts.js";
import { workspaceWith, write } from "../support/files.js";
import { bill, historyIn, KELLER, moment } from "../support/history.js";
import { bearer, serve } from "../support/service.js";
import { expectAccessible, MARKUP, open, rowsOf, textOf } from "./support.js";

const RULES = "Principal;Total;Grant;Comment\n!EMPTY;;AP_{Principal};tenant\n;>=5000;Management;large invoices\n";
const USERS = [
  { login: "brandt", profiles: ["Management", "AP_1000"] },
  { login: "keller", profiles: ["AP_1000"] },
  { login: "vogel", profiles: ["AP_2000"] },
  { login: "lorenz" },
  { login: "hansen", status: "blocked", profiles: ["AP_1000"] },
  // The service refuses a directory that has lost a large share of its users.
  ...Array.from({ length: 20 }, (_, index) => ({ login: `other${index}` })),
];
const PROFILES = ["Management", "AP_1000", "AP_2000"].map((name) => ({ name }));
const EXIT = `RightsGACL.prototype.ue_AfterCreateGACLString = function () {
  if (this.DocFile.hasField("Broken")) throw new Error("No cost centre");
};`;

const button = (scope, name) => scope.getByRole("button", { name, exact: true });
const link = (scope, name) => scope.getByRole("link", { name, exact: true });
const field = (page, label) => page.getByLabel(label, { exact: true });
const answerOf = (page) => page.locator(".answer");
const berlin = (iso) =>
  new Date(iso).toLocaleString("sv", { timeZone: "Europe/Berlin" }).replace(" ", "T").replace(/:00$/, "");

async function giveToken(page, token = "k-token") {
  await page.locator("main [type=password]").fill(token);
  await page.keyboard.press("Enter");
}

/** A service with a history. INV-1 has moved from tenant 1000 to 2000 since `before`, and lorenz has left. */
async function recorded(users = USERS) {
  const history = await historyIn("SQLite", {
    "rights.csv": RULES,
    "directory.json": { users, profiles: PROFILES },
    "userexits/check.js": EXIT,
  });
  const service = await history.serve();
  let stored = {};
  const decide = async (fields, rest) => {
    const { body } = await service.call("/v1/rights", bill("INV-1", { ...stored, ...fields }, rest));
    stored = body.fields ?? stored;
  };
  for (let step = 0; step < 4; step++) await decide({ Total: 6000 });
  await service.call("/v1/rights", bill(MARKUP, {}, { owner: "lorenz" }));
  const before = await moment();
  await decide({ Broken: "yes" });
  await moment();
  await decide({ Principal: "2000" });
  const directory = { users: users.filter(({ login }) => login !== "lorenz"), profiles: PROFILES };
  expect((await service.call("/v1/directory", directory, { ...bearer("s-token"), method: "PUT" })).status).toBe(200);
  const changes = async () => (await service.call("/v1/history/changes", undefined, KELLER)).body.items.length;
  await expect.poll(changes).toBe(2);
  const writeRules = async (text) => {
    const count = await changes();
    write(history.folder, { "rights.csv": text });
    await expect.poll(changes).toBe(count + 1);
  };
  const visit = async (hash, options) => {
    const page = await open(`${service.url}/#${hash}`, { timezoneId: "America/New_York", ...options });
    await giveToken(page);
    return page;
  };
  return { ...history, service, before, writeRules, visit };
}

async function search(page, subject, name) {
  await page.getByRole("radio", { name: subject }).check();
  await page.locator(".search .name input").fill(name);
  await page.keyboard.press("Enter");
}

async function downloaded(page, label) {
  const [file] = await Promise.all([page.waitForEvent("download"), button(page, label).click()]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

test("a document's readers and their reasons, its timeline, a person, a leaver, and both downloads", async () => {
  const { visit } = await recorded();
  const page = await visit("access");
  const rows = rowsOf(answerOf(page));
  await search(page, "Document", "INV-1");
  await expect.poll(rows).toEqual(["vogel AP_2000 Rule rights.csv:2 tenant"]);
  expect(await textOf(page)()).toContain("DOCUMENTS may have failed to store it.");

  const points = page.locator(".timeline > li");
  await expect
    .poll(() => points.allInnerTexts())
    .toEqual(
      [/\+ AP_1000\s\+ Management/, /^3 decisions without a change$/, /Failed/, /\+ AP_2000\s− AP_1000/].map((text) =>
        expect.stringMatching(text),
      ),
    );
  await points.nth(2).getByRole("link").press("Enter");
  await expect.poll(() => points.nth(2).innerText()).toContain("No cost centre");
  await expect
    .poll(rows)
    .toEqual([
      "brandt Management Rule rights.csv:3 large invoices",
      "AP_1000 Rule rights.csv:2 tenant",
      "keller AP_1000 Rule rights.csv:2 tenant",
    ]);
  expect(await page.locator(".timeline [aria-current]:focus").count()).toBe(1);
  const at = new URLSearchParams(page.url().split("?")[1]).get("at");
  expect(`${await field(page, "Date").inputValue()}T${await field(page, "Time").inputValue()}`).toBe(berlin(at));

  const csv = await downloaded(page, "Download CSV");
  expect(csv.name).toMatch(/^access-INV-1-[\dT-]+\.csv$/);
  expect(`${csv.bytes}`).toMatch(
    new RegExp(
      `INV-1;keller;AP_1000;AP_1000: rule rights.csv:2 .tenant.;${berlin(at).replace("T", " ")}.* GMT.0[12]:00`,
    ),
  );

  await link(page, "keller").press("Enter");
  await expect.poll(rows).toEqual(["INV-1 AP_1000", `${MARKUP} AP_1000`]);
  expect(await page.locator("h2:focus").innerText()).toBe("What keller could open");
  const workbook = Object.values(unzipSync((await downloaded(page, "Download for Excel")).bytes));
  expect(workbook.map((part) => strFromU8(part)).join("")).toContain("INV-1");
  await link(page, "INV-1").click();
  await expect.poll(rows).toContain("keller AP_1000 Rule rights.csv:2 tenant");
  await page.goBack();
  await expect.poll(rows).toContain("INV-1 AP_1000");
  await button(page, "Now").click();
  await expect.poll(rows).toEqual([`${MARKUP} AP_1000`]);

  await page.getByRole("combobox", { name: "Login" }).fill("vo");
  await page.getByRole("option", { name: "vogel" }).waitFor();
  for (const key of ["ArrowDown", "Enter", "Enter"]) await page.keyboard.press(key);
  await expect.poll(rows).toEqual(["INV-1 AP_2000"]);

  await search(page, "Person", "hansen");
  await expect.poll(textOf(page)).toContain("hansen was locked at this time");
  await search(page, "Person", "lorenz");
  await expect.poll(textOf(page)).toContain("lorenz was not in the directory at this time");
  await link(page, "Show the documents whose list still has this login").click();
  await expect.poll(rows).toEqual([`${MARKUP} lorenz`]);
  expect(`${(await downloaded(page, "Download CSV")).bytes}`).toContain(
    `Login on the list;ID;Via;As of;Note\r\nlorenz;${MARKUP}`,
  );

  await field(page, "Date").fill("2020-07-01");
  await field(page, "Time").fill("09:30");
  const [request] = await Promise.all([page.waitForRequest(/history\/who/), search(page, "Document", "INV-1")]);
  expect(new URL(request.url()).searchParams.get("at")).toBe("2020-07-01T09:30");
  await expect.poll(textOf(page)).toMatch(/As of 01 Jul 2020, 09:30:00 CEST[\s\S]*No list had been decided/);
  await search(page, "Person", "keller");
  await expect.poll(textOf(page)).toContain("The history starts after this time");
});

test("pages, late answers, new decisions and refusals", async () => {
  const many = Array.from({ length: 230 }, (_, index) => ({ login: `clerk${index}`, profiles: ["AP_2000"] }));
  const { service, sql } = await recorded([...USERS, ...many]);
  const page = await open(`${service.url}/#access?id=INV-1`);
  await giveToken(page, "wrong");
  await expect.poll(textOf(page)).toContain("That token was not accepted.");
  await giveToken(page);
  const count = () => answerOf(page).locator("tbody tr").count();
  for (const shown of [100, 200]) {
    await expect.poll(count).toBe(shown);
    await button(page, "Show more").press("Enter");
  }
  await expect.poll(count).toBe(231);
  expect([await button(page, "Show more").count(), await page.locator(".pages-end:focus").count()]).toEqual([0, 1]);

  await service.call("/v1/rights", bill("INV-1"));
  await button(page, "Search").click();
  await expect.poll(count).toBe(2);
  await expect.poll(() => page.locator(".timeline > li").count()).toBe(5);

  const held = new Promise((resolve) => page.route(/login=keller/, resolve));
  await search(page, "Person", "keller");
  const late = await held;
  await search(page, "Person", "vogel");
  await expect.poll(textOf(page)).toContain("No documents.");
  await late.continue();
  await page.waitForTimeout(300);
  expect(await textOf(page)()).toMatch(/What vogel could open[\s\S]*No documents\./);

  const { errors } = LANGUAGES.en.history;
  await sql("alter table gacl_documents rename to away");
  await search(page, "Document", "INV-1");
  await expect.poll(textOf(page)).toContain(errors.history_down);
  await sql("alter table away rename to gacl_documents");
  await button(page, LANGUAGES.en.editor.retry).click();
  await expect.poll(count).toBe(2);
  await expect.poll(() => page.locator(".timeline > li").count()).toBe(5);

  await sql(`insert or replace into gacl_meta values ('keptSince', ${Date.parse("2021-01-01")})`);
  await field(page, "Date").fill("2020-07-01");
  await field(page, "Time").fill("09:30");
  await button(page, "Search").click();
  await expect.poll(textOf(page)).toContain(errors.pruned);
});

test("changes with their authors, and rules restored through the review", async () => {
  const { visit, writeRules, folder } = await recorded();
  const page = await visit("changes");
  const cards = page.locator(".change");
  await expect.poll(() => cards.count()).toBe(2);
  await writeRules(
    `${RULES.replace("5000", "9000").replace("tenant", MARKUP)}${Array.from({ length: 205 }, (_, index) => `K${index};;vogel;\n`).join("")}`,
  );
  await expect
    .poll(() => cards.allInnerTexts())
    .toEqual(
      [
        /changed in the files.*in use[\s\S]*rights.csv/,
        /by the directory job[\s\S]*−\slorenz/,
        /The history starts with/,
      ].map((text) => expect.stringMatching(text)),
    );
  await cards.first().getByText("rights.csv").click();
  expect(await cards.first().innerText()).toMatch(
    /−\s.*>=5000[\s\S]*\+\s.*<img src[\s\S]*7 more lines are not listed\./,
  );
  await cards.last().getByText("Restore the whole revision").click();
  expect(await cards.last().locator("pre").innerText()).toMatch(/^gacl history --restore [\da-f]{9,} --out DIR$/);

  await button(cards.last(), "Restore these rules").click();
  await expect.poll(textOf(page)).toMatch(/[\da-f]{8}\/rights.csv is loaded as a draft/);
  expect(readFileSync(join(folder, "rights.csv"), "utf8")).toContain("9000");
  await button(page, "Save").click();
  await expect.poll(() => page.getByRole("dialog").innerText()).toContain("recorded history");
  await button(page, "Save now").click();
  await expect.poll(textOf(page)).toContain("Saved.");
  expect(readFileSync(join(folder, "rights.csv"), "utf8")).toBe(RULES);
  await link(page, "Changes").click();
  await expect.poll(() => cards.first().innerText()).toContain("by keller");
});

test("a new change leaves further pages of changes in place until a refresh", async () => {
  const { visit, writeRules, sql } = await recorded();
  await sql("update gacl_changes set id = id + 100");
  for (let id = 1; id <= 20; id++)
    await sql(`insert into gacl_changes (id, at, revision, author, changes) values (${id}, ${id}, 1, 'brandt', '[]')`);
  const page = await visit("changes");
  const count = () => page.locator(".change").count();
  await button(page, "Show more").click();
  await expect.poll(count).toBe(22);
  await writeRules(RULES.replace("5000", "9000"));
  await button(page, "Refresh").waitFor();
  expect(await count()).toBe(22);
  await button(page, "Refresh").click();
  await expect.poll(() => page.locator(".change").first().innerText()).toContain(">=9000");
});

test("without a history or without administrators, both views say what is needed", async () => {
  for (const [config, text] of [
    [{}, '"history": {}'],
    [{ history: {} }, "Start the service with GACL_ADMIN_TOKEN"],
  ]) {
    const { url } = await serve(workspaceWith({}, config));
    for (const view of ["access", "changes"]) await expect.poll(textOf(await open(`${url}/#${view}`))).toContain(text);
  }
});

test("an erasure is listed among the changes, and the revision before it is still the one in use", async () => {
  const { visit, gacl } = await recorded();
  await gacl("history", "INV-1", "--erase");
  const cards = (await visit("changes")).locator(".card.change");
  await expect.poll(() => cards.first().textContent()).toContain("A document was erased, with 6 decisions.");
  expect(await cards.nth(1).textContent()).toContain(LANGUAGES.en.history.active);
});

test.each([
  ["en", 1280],
  ["de", 360],
])(
  "in %s at %i px, both views fit and have no axe violations",
  async (locale, width) => {
    const t = LANGUAGES[locale];
    const { visit, writeRules, before } = await recorded();
    await writeRules(RULES.replace("5000", "9000"));
    const page = await visit(`access?id=INV-1&at=${before}`, {
      locale,
      viewport: { width, height: width < 600 ? 1300 : 700 },
    });
    const check = async (state, text) => {
      await expect.poll(textOf(page)).toContain(text);
      await expectAccessible(page, `${locale}-${width}-${state}`);
      const overflowing = () =>
        [...document.querySelectorAll("html, .card")].filter((box) => box.scrollWidth > box.clientWidth).length;
      expect(await page.evaluate(overflowing)).toBe(0);
    };
    await page.getByText(t.access.unchangedRun(3)).waitFor();
    await check("document", "large invoices");
    await search(page, t.access.subjects.login, "lorenz");
    await button(page, t.access.now).click();
    await link(page, t.access.showListed).click();
    await check("leaver", MARKUP);
    await link(page, t.views.changes).click();
    await page.getByText(t.history.wholeRevision).last().click();
    await check("changes", t.history.by("sync"));
  },
  120_000,
);
