// Runs docs/recipes.md as it is written. A code block or a table is a file if the text before it ends with the file's
// name and a colon. It replaces the file of the first section, unless the text says "Add to" or "this row in".
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { built, command } from "../support/cli.js";
import { folderWith, ROOT } from "../support/files.js";
import { invoice, list, namesOf } from "../support/hosts.js";
import { workbook } from "../support/xlsx.js";

const PAGE = readFileSync(join(ROOT, "docs/recipes.md"), "utf8");
const FILE = /(Add to |this row in )?`([\w./-]+)`:\n\n(?:```\w+\n(.*?)```|((?:\|[^\n]*\n)+))/gs;

/** Excel stores whatever looks like a number as one. */
function asWorkbook(table) {
  const [header, , ...rows] = table.match(/.+/g).map((line) => line.split(/ *\| */).slice(1, -1));
  return workbook([header, ...rows.map((row) => row.map((cell) => (/^\d+$/.test(cell) ? Number(cell) : cell)))]);
}

function filesIn(section, base = {}) {
  const files = {};
  for (const [, change, name, code, table] of section.matchAll(FILE)) {
    if (table) files[name] = asWorkbook(table);
    else if (change === "Add to ") files[name] = JSON.stringify({ ...JSON.parse(base[name]), ...JSON.parse(code) });
    else if (change) files[name] = base[name].replace(new RegExp(`^${code.split(";")[0]};.*\n`, "m"), code);
    else files[name] = code;
  }
  return files;
}

const [, start, ...sections] = PAGE.split(/^## /m);
const BASE = { "userexits/.keep": "", ...filesIn(start) };
const RECIPES = Object.fromEntries(sections.map((section) => [section.split("\n")[0], filesIn(section, BASE)]));

const workspaceOf = (files) => folderWith({ ...BASE, ...files });

test("the page has eight recipes, and each code block is a file of one", () => {
  expect(Object.keys(RECIPES)).toHaveLength(8);
  expect([...PAGE.matchAll(FILE)].filter(([, , , code]) => code)).toHaveLength(PAGE.match(/^```/gm).length / 2);
  expect(JSON.parse(BASE["gacl.config.json"]).strict).toBe(true);
});

describe.each(Object.entries(RECIPES))("%s", (_, files) => {
  const cases = Object.fromEntries(Object.entries(files).filter(([name]) => name.endsWith(".yaml")));

  test("passes its cases and the strict check", async () => {
    const folder = workspaceOf(files);
    const { status, stdout, stderr } = await command(folder, ["test"]);
    expect([status, stdout + stderr]).toEqual([0, expect.not.stringContaining("warning")]);
    expect(await command(folder, ["check", "--strict"])).toMatchObject({ status: 0, stderr: "" });
  });

  test("fails a case about a person if the recipe is left out", async () => {
    const { status, stdout } = await command(workspaceOf(cases), ["test"]);
    expect([status, stdout]).toEqual([1, expect.stringMatching(/open it, but (must not|should):/)]);
  });
});

describe("what the page says beside its cases:", () => {
  async function resultOf(files, fields, rest) {
    const [result] = await built(workspaceOf({ ...files, "invoice.json": invoice(fields, rest) }), "invoice.json");
    return result;
  }

  test("a staff invoice that goes to accounting gets a warning, until Only names the recipient", async () => {
    const recipe = RECIPES["Staff invoices for HR only"];
    const forwarded = (files) => resultOf(files, { Category: "Personal" }, { forwardTo: ["yilmaz"] });
    expect((await forwarded(recipe)).warnings).toMatchObject([{ code: "restricted_recipient" }]);
    const widened = { ...recipe, "restrictions.csv": recipe["restrictions.csv"].replace(";HR;", ";HR|yilmaz;") };
    expect(await forwarded(widened)).toMatchObject({ added: ["jobuser", "HR", "yilmaz"], warnings: [] });
  });

  test("a padded supplier number is restricted, with a warning until the column has a format", async () => {
    const recipe = RECIPES["Confidential suppliers in Excel"];
    const padded = (files) => resultOf(files, { Creditor: "0000070001" });
    const added = ["jobuser", "Management"];
    expect(await padded(recipe)).toMatchObject({ added, warnings: [{ code: "doubtful_value" }] });
    const formatted = workbook([["No"], [{ v: 70001, format: "0000000000" }]]);
    expect(await padded({ ...recipe, "suppliers.xlsx": formatted })).toMatchObject({ added, warnings: [] });
  });

  test("without its test for an empty site, the exit lets in the manager who has none", async () => {
    const exit = RECIPES["Site managers"]["userexits/site-managers.js"].replace("if (!site) return;", "");
    expect(namesOf(await resultOf({ "userexits/site-managers.js": exit }, { Site: "" }))).toContain("weber");
  });

  test("Never for a deleted leaver fails even an invoice that does not list the login", async () => {
    const files = {
      "gacl.config.json": { ...JSON.parse(BASE["gacl.config.json"]), restrictions: "restrictions.csv" },
      "restrictions.csv": "Never\nlorenz\n",
      "users.csv": BASE["users.csv"].replace(/^lorenz;.*\n/m, ""),
    };
    expect((await resultOf(files, {})).error.message).toMatch(/"Never" could not be applied.*"strict" is set/);
  });

  test("an auditor to whom an invoice was forwarded stays on its list outside the three months", async () => {
    const fields = { DocumentDate: "2026-12-14", RightsWorkflow: list("sommer") };
    const result = await resultOf(RECIPES["An auditor for three months"], fields);
    expect(namesOf(result)).toEqual(["jobuser", "Accounting", "Management", "sommer"]);
  });

  test("a rule takes profiles from AdditionalRights too", async () => {
    const files = { "rights.csv": "Grant\n{AdditionalRights}\n" };
    expect(namesOf(await resultOf(files, { AdditionalRights: "keller\r\nHR" }))).toEqual(["jobuser", "keller", "HR"]);
  });
});
