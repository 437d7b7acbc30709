import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bundleOf, installed } from "../../support/bundles.js";
import { command } from "../../support/cli.js";
import { summaries } from "../../support/doubts.js";
import { configOf, workspaceWith } from "../../support/files.js";
import {
  afterHook,
  expectValues,
  hostWith,
  invoice,
  loadWarnings,
  namesOf,
  refusal,
  run,
  throwing,
} from "../../support/hosts.js";
import { workbook } from "../../support/xlsx.js";

const ROWS = [
  { KST: "4711", Owner: "keller", Limit: "5.000,00", A: "AP", B: "1000" },
  { KST: "4711", Owner: "vogel\nbrandt", Limit: 10, A: "X", B: "2000" },
  { KST: "0815", Owner: "Müller", Limit: null },
  { KST: "Ä1", Owner: "gone" },
];
const tables = { CC: { rows: ROWS, key: "kst", types: { Limit: "number" } } };
const withFile = (file, content, table = {}, files = {}) =>
  configOf(
    workspaceWith(
      { [file]: content, "rights.csv": "F;Grant\n;{CC[F].Owner}\n", ...files },
      { tables: { CC: { file, key: "KST", ...table } } },
    ),
  );

test.each([
  ["{CC[F].Owner}", "4711", ["keller", "vogel", "brandt"], []],
  ["{ cc [ f ] . owner }", "0815\n4711", ["Müller", "keller", "vogel", "brandt"], []],
  ["{CC[F].Owner}", "", [], []],
  ["{CC[F].Owner}", "815", [], ["not_in_table"]],
  ["{CC[F].Owner}", " ä1 ", [], ["unknown_name"]],
  ["{CC[F].A}_{CC[F].B}", 4711, ["AP_1000"], ["unknown_name"]],
])("the grant %s gives for %j the names %j", async (Grant, F, names, codes) => {
  const result = await (await hostWith({ tables, rules: [{ Grant }] })).build(invoice({ F }));
  expect([namesOf(result), result.warnings.map(({ code }) => code)]).toEqual([names, codes]);
});

test("a deny whose key the table lacks is in doubt", async () => {
  const summary = await summaries({ tables, denyPrefix: "xDENYx", rules: [{ Grant: "Audit|xDENYx{CC[F].Owner}" }] });
  expect([await summary(invoice({ F: "0815" })), await summary(invoice({ F: "1" }))]).toEqual([
    "sure xDENYxMüller Audit",
    "wide Audit",
  ]);
});

test("an exit gets typed rows, and can change none", () =>
  expectValues(
    {
      'this.table("cc").get(4711)': { KST: "4711", Owner: "keller", Limit: 5000, A: "AP", B: "1000" },
      'this.table("CC").all(" 4711").map((row) => row.owner)': ["keller", "vogel\r\nbrandt"],
      'this.table("CC").get("0815").Limit': 0,
      '[this.table("CC").get("815"), this.table("CC").get(undefined), this.table("CC").all("")]': [null, null, []],
      'this.table("CC").get("4711").Owner = "x"': throwing("CC.Owner cannot be changed"),
      'this.table("CC").get({})': throwing("must be text or a number"),
      'this.table("Other")': throwing('There is no table "Other"'),
      "(this.table = 5, this.Items = this.Items || [1], [this.table, this.Items])": [5, [1]],
    },
    invoice(),
    { tables },
  ));

test("a misspelt column gets a warning, and a row passes from one exit to the next", async () => {
  const exits = {
    "a.js": afterHook('this.row = this.table("CC").get("0815"); this.row.Ownr;'),
    "b.js": afterHook("this.grant(this.row.Owner);"),
  };
  const result = await run(exits, invoice(), { tables });
  expect([namesOf(result), result.warnings[0].message]).toEqual([
    ["Müller"],
    'a.js: The table CC has no column "Ownr".',
  ]);
});

test.each([
  ["t.csv", "Kostenstellen 2026\r\nKST;Owner;\r\n0815;keller;\r\n4711;NULL;\r\n", 3],
  [
    "t.xlsx",
    workbook([
      ["KST", "Owner"],
      [{ v: 815, format: "0000" }, "keller"],
    ]),
    2,
  ],
  ["t.json", '[\n{ "KST": 1 },\n\n{ "KST": "0815", "Owner": "keller" }]', 4],
])("the reason names the row of %s", async (file, content, line) => {
  const { entries } = await (await hostWith(withFile(file, content))).build(invoice({ F: "0815" }));
  expect(entries).toEqual([
    { name: "keller", kind: "user", sources: [{ type: "rule", at: "rights.csv:2", reason: `${file}:${line}` }] },
  ]);
});

test.each([
  ["KST;Owner;owner\n", {}, /t.csv:1: The column "owner" appears twice/],
  ["Nr;Owner\n1;a\n", {}, /t.csv:1: No header row with "KST"/],
  ["KST;Owner;Limit\n1;a;viel\n", { types: { Limit: "number" } }, /t.csv:2: Column "Limit": "viel" is not a number/],
  ["KST;Owner\n1;a\n", { types: { Limit: "number" } }, /t.csv:1: The table CC has no column "Limit"/],
  ["KST;Owner\n1;#NV\n", {}, /t.csv:2: Column "Owner": "#NV"/],
  ["KST;Owner\n1;a;b\n", {}, /t.csv:2: "b" stands in column 3/],
  ["KST;Ownr\n1;a\n", {}, /rights.csv:2: The table CC has no column "Owner".*"Ownr"/],
  ['[{ "Nr": 1 }]\n', {}, /no column "KST"/],
  ['[{ "KST": 1 },\n 2]\n', {}, /t.csv:2: A table must be a list of objects/],
])("the table %j is refused at its place", async (content, table, message) => {
  expect(await refusal(withFile("t.csv", content, table))).toMatch(message);
});

test("a rule for a table that is not there is refused, and an untyped amount is pointed out", async () => {
  expect(await refusal({ tables, rules: [{ Grant: "{KC[F].Owner}" }] })).toContain('there is no table "KC"');
  expect(await loadWarnings({ tables })).toEqual([]);
  expect(await loadWarnings({ tables: { CC: { rows: ROWS, key: "KST" } } })).toEqual([
    expect.stringContaining('exits get "5.000,00" as text'),
  ]);
});

test("a table reloads, counts in the revision, and keeps its last good state", async () => {
  const config = withFile(
    "t.csv",
    "KST;Owner\n1;keller\n",
    {},
    { "userexits/a.js": afterHook('console.log(this.table("CC").get(1).Owner);') },
  );
  const host = await hostWith(config, { watch: true });
  const state = () => host.build(invoice({ F: "1" }));
  const first = await state();
  writeFileSync(join(config, "../t.csv"), "KST;Owner\n1;vogel\n");
  await expect.poll(async () => (await state()).log, { timeout: 15_000 }).toBe("vogel\r\n");
  const second = await state();
  expect([namesOf(second), second.revision === first.revision]).toEqual([["vogel"], false]);
  const refused = new Promise((resolve) => host.on("reloadError", resolve));
  writeFileSync(join(config, "../t.csv"), "Nr;Owner\n1;brandt\n");
  expect((await refused).message).toContain("t.csv:1");
  expect(await state()).toEqual(second);
});

test("a bundle reads only the tables that it lists, and an upgrade that wants more says so", async () => {
  const exit = { "a.js": afterHook("console.log(this.table(this.DocFile.T).get(1).Owner);") };
  const files = {
    "a.csv": "KST;Owner\n1;first\n",
    "b.csv": "KST;Owner\n1;second\n",
    ...(await installed(await bundleOf(exit, { tables: ["b"] }))),
  };
  const upgrade = await bundleOf(exit, { version: "1.1.0", tables: ["A", "B"] });
  const folder = workspaceWith(
    { ...files, "up.gaclbundle": upgrade },
    { tables: { A: { file: "a.csv", key: "KST" }, B: { file: "b.csv", key: "KST" } } },
  );
  const read = async (T) => {
    const { log, error } = await (await hostWith(configOf(folder))).build(invoice({ T }));
    return error?.message ?? log;
  };
  expect([await read("B"), await read("A")]).toEqual(["second\r\n", expect.stringContaining("the bundle's manifest")]);
  expect((await command(folder, ["bundle", "install", "up.gaclbundle", "--yes"])).stdout).toMatch(/May read +A\n/);
  expect(await read("A")).toBe("first\r\n");
});

test.each([
  ["815", {}, "wide"],
  ["004711", {}, "wide"],
  ["816", {}, "sure"],
  ["815", { KST: "text" }, "sure"],
])("an exit that does not find %j in a table with the types %j is %s", async (F, types, expected) => {
  const exits = { "a.js": afterHook('if (this.table("CC").get(this.DocFile.F)) this.grant("Audit");') };
  expect(await (await summaries({ exits, tables: { CC: { ...tables.CC, types } } }))(invoice({ F }))).toBe(expected);
});
