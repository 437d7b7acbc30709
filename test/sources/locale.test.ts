import { expect, test } from "vitest";
import { built, command } from "../support/cli.js";
import { doubtsIn, summaries, summariesOfFile } from "../support/doubts.js";
import { configOf, workspaceWith } from "../support/files.js";
import { afterHook, invoice, loadWarnings } from "../support/hosts.js";

const GERMAN = { locale: "de-DE", fieldTypes: { F: "number", G: "number" } };
const RULES = { "rights.csv": "F;Grant\n>=5000;Audit\n" };
const csv = (rows) =>
  `ID;FileType;F;G\n${rows.map((row, at) => `${at};Invoice;${row}${row.includes(";") ? "" : ";"}\n`).join("")}`;

test.each([
  [["312.400", "1312.400"], "wide Audit"],
  [["312.400", "12.50"], "wide Audit"],
  [["312.400", "0.125"], "wide Audit"],
  [["312.400", "1.234,50", "1,312.40"], "wide Audit"],
  [["312.400;1312.400"], "wide Audit"],
  [['"312.400\n1312.400"'], "wide Audit"],
  [["6,000", "1,312.40"], "narrow"],
  [["312.400"], "sure Audit"],
  [["312.400", "1.234,50"], "sure Audit"],
  [["312.400", "1.234,50", "2.5"], "sure Audit"],
  [["312.400", "1.234,50;1312.40"], "sure Audit"],
  [["1.400", "1312.400"], "sure"],
])("under de-DE, the first of %j is %j", async (rows, expected) => {
  expect((await summariesOfFile({ ...RULES, "in.csv": csv(rows) }, GERMAN))[0]).toBe(expected);
});

test.each([
  [RULES, { locale: "de-DE" }, ["312.400", "1312.400"]],
  [RULES, { ...GERMAN, locale: "en-US" }, ["312,400", "1312,400"]],
  [
    { "userexits/a.js": afterHook('if (this.DocFile.F >= 5000) this.grant("Audit");') },
    GERMAN,
    ["312.400", "1312.400"],
  ],
  [{ "rights.csv": "F;Grant\n>=2026-04-01;Audit\n" }, { locale: "de-DE" }, ["03/04/2026", "12/21/2026"]],
  [
    { "rights.csv": "F;Grant\n2026-04-03;Audit\n" },
    { locale: "de-DE", fieldTypes: { F: "date" } },
    ["03/04/2026", "12/21/2026"],
  ],
])("the doubt is raised for %j with %j, also from the table that a build writes", async (files, config, rows) => {
  const folder = workspaceWith({ ...files, "in.csv": csv(rows) }, config);
  await command(folder, ["build", "in.csv", "--out", "out.csv"]);
  for (const file of ["in.csv", "out.csv"])
    expect(doubtsIn((await built(folder, file))[0])).toEqual([expect.stringMatching(/"locale" says.*lack "Audit"/)]);
});

test("the other items of a document may contradict the locale too", async () => {
  const summary = await summaries({
    locale: "de-DE",
    itemsField: "P",
    rules: [{ "Items.F": ">=5000", Grant: "Audit" }],
  });
  expect(await summary(invoice({ P: [{ F: "312.400" }, { F: "1312.400" }] }))).toBe("wide Audit");
});

test.each([
  [5000, 0, /may mean 312.4,/],
  [30_000, undefined, /The lists before line \d+ may be wrong. Column "F": "312.400" in line 2 /],
])("evidence that comes %i rows later is not missed", async (gap, index, message) => {
  const files = { ...RULES, "in.csv": csv(["312.400", ...Array(gap).fill("7"), "1312.400"]) };
  const doubts = (await built(workspaceWith(files, GERMAN), "in.csv")).map(doubtsIn);
  expect(index === undefined ? doubts.flat() : doubts[index]).toEqual([expect.stringMatching(message)]);
});

test.each([
  [{ "rights.csv": "F;Grant\n>=312.400;Audit\n>=1312.400;vogel\n" }, {}],
  [{ "t.csv": "K;F\na;312.400\nb;1312.400\n" }, { tables: { T: { file: "t.csv", key: "K", types: { F: "number" } } } }],
  [{ "d.csv": "Login;AbsentFrom\na;03/04/2026\nb;12/21/2026\n" }, { directory: "d.csv", rules: null }],
])("%j gets a warning, also under strict", async (files, config) => {
  expect(await loadWarnings(configOf(workspaceWith(files, { ...GERMAN, strict: true, ...config })))).toEqual([
    expect.stringMatching(/csv:2: .* is read as "locale" says, but/),
  ]);
});
