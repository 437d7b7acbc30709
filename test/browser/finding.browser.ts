import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { LANGUAGES } from "../../src/console/shell/texts.js";
import { write } from "../support/files.js";
import { bill, historyIn } from "../support/history.js";
import { serve } from "../support/service.js";
import { expectAccessible, MARKUP, open, rowsOf, textOf } from "./support.js";

const HANS = {
  login: "hmueller",
  firstName: "Hans",
  lastName: "Müller",
  email: "hans.mueller@example.com",
  profiles: ["AP_1000"],
  superior: "roth",
  agents: ["roth"],
  absence: { from: "2026-03-02", until: "2026-03-13" },
};
const ROTH = { login: "roth", firstName: MARKUP, lastName: "Rothmüller", profiles: ["AP_1000"] };
const directory = (...users) => ({ "directory.json": { users, profiles: [{ name: "AP_1000" }] } });

const button = (page, name) => page.getByRole("button", { name, exact: true });
const link = (page, name) => page.getByRole("link", { name, exact: true });

/** Opens the console as an auditor. Hans Müller has left since the documents were recorded, and vogel has come. */
async function visitAsAuditor(env, options) {
  const { folder, record } = await historyIn("SQLite", {
    "rights.csv": "Principal;Grant\n!EMPTY;AP_{Principal}\n",
    ...directory(HANS, ROTH),
  });
  await record(...Array.from({ length: 120 }, (_, index) => bill(`INV-${index}`)));
  write(folder, directory(ROTH, { login: "vogel", profiles: ["AP_1000"] }));
  const { url } = await serve(folder, { GACL_ADMIN_TOKEN: "a-token", GACL_AUDIT_TOKENS: "lang:l-token", ...env });
  const page = await open(`${url}/#access`, options);
  await page.locator("main [type=password]").fill("l-token");
  await page.keyboard.press("Enter");
  return page;
}

async function search(page, subject, name) {
  await page.getByRole("radio", { name: subject }).check();
  await page.locator(".search .name input").fill(name);
  await page.keyboard.press("Enter");
}

test.each([
  ["en", 1280, { GACL_TOKEN: "u-token" }],
  ["de", 390, {}],
])(
  "in %s at %i px, an auditor finds a leaver, asks about a day, and downloads the review",
  async (locale, width, env) => {
    const { access: t, views, editor, tables, trial } = LANGUAGES[locale];
    const page = await visitAsAuditor(env, { locale, viewport: { width, height: width < 600 ? 1500 : 800 } });
    const shows = (text) => expect.poll(textOf(page)).toContain(text);
    const check = async (state) => {
      await expectAccessible(page, `finding-${locale}-${state}`);
      const overflowing = () =>
        [...document.querySelectorAll("html, .card")].filter((box) => box.scrollWidth > box.clientWidth).length;
      expect(await page.evaluate(overflowing)).toBe(0);
    };

    await search(page, t.subjects.login, "fogel");
    await shows(t.didYouMean);
    await search(page, t.subjects.login, "MÜLLER");
    await shows(t.matches(2, "MÜLLER"));
    await link(page, "hmueller").press("Enter");
    await expect.poll(textOf(page)).toMatch(/Hans Müller[\s\S]*AP_1000[\s\S]*roth[\s\S]*2\D.*2026.*13\D.*2026/);
    expect(await page.locator("h2:focus").innerText()).toBe(t.readableDocuments("hmueller"));
    await check("leaver");
    await link(page, "AP_1000").click();
    await shows(t.members(2));
    await shows(t.totals.login(120));
    expect(await page.locator(".answer tbody tr").count()).toBe(100);

    const today = new Date().toLocaleDateString("sv", { timeZone: "Europe/Berlin" });
    await page.getByLabel(t.date, { exact: true }).fill(today);
    await page.getByLabel(t.time, { exact: true }).fill("");
    await search(page, t.subjects.id, "nv-11");
    await shows(t.matches(11, "nv-11"));
    await link(page, "INV-11").click();
    await shows(t.totals.id(3));
    expect(page.url()).toContain(`from=${today}&until=${today}`);
    await expect
      .poll(rowsOf(page.locator(".answer")))
      .toContainEqual(expect.stringMatching(/^hmueller Hans Müller.*:.* – .*:.* AP_1000 .*rights.csv:2/));
    await shows(`${t.gained} vogel (${t.causes.added})`);
    await shows(`${t.lost} hmueller (${t.causes.removed})`);
    await check("day");
    // With GACL_TOKEN, the service would refuse this auditor a trial and the rules.
    const offered = [link(page, trial.open), link(page, views.rules)];
    expect(await Promise.all(offered.map((one) => one.count()))).toEqual(env.GACL_TOKEN ? [0, 0] : [1, 1]);

    await page.getByRole("radio", { name: t.subjects.everyone }).check();
    await button(page, t.search).click();
    await expect
      .poll(rowsOf(page.locator(".answer")))
      .toEqual([`roth ${MARKUP} Rothmüller AP_1000 120`, "vogel AP_1000 120"]);
    const [file] = await Promise.all([page.waitForEvent("download"), button(page, editor.download.csv).click()]);
    expect(readFileSync(await file.path(), "utf8")).toContain("vogel;AP_1000;120;");
    await check("review");

    await link(page, views.changes).click();
    await expect.poll(() => page.locator(".change").count()).toBe(2);
    expect(await button(page, tables.rules.restore).count()).toBe(0);
  },
  60_000,
);
