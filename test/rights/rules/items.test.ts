import { expect, test } from "vitest";
import { jobOf } from "../../../src/pipeline/exits/job.js";
import { Workspace } from "../../../src/workspace/workspace.js";
import { command } from "../../support/cli.js";
import { doubtsIn, summaries } from "../../support/doubts.js";
import { workspaceWith } from "../../support/files.js";
import {
  afterHook,
  BASE,
  evaluate,
  expectValues,
  hostWith,
  invoice,
  namesOf,
  run,
  throwing,
} from "../../support/hosts.js";

const CONFIG = { itemsField: "Gentable", fieldTypes: { "Items.Amount": "number" } };
const rules = [{ "Items.CC": "47*", "Items.Amount": ">=5000", Grant: "AP_{Items.Unit}" }];
const withItems = (Gentable, more) => invoice({ Gentable, ...more });
const ITEMS = [
  { CC: "4711", Amount: "10,00", Unit: 1000 },
  { cc: "4712", Amount: "6.000,00", Unit: "2000" },
  { CC: "4800", Amount: 9000, Unit: "1000" },
];
const xml = (row, cell) =>
  ITEMS.map(
    (item) =>
      `<${row}>${Object.entries(item)
        .map(([name, value]) => cell(name, value))
        .join("\n")}</${row}>`,
  ).join("\n");
const asCells = xml("tr", (name, value) => `<td title="${name}">${value}</td>`);
const asElements = xml("row", (name, value) => `<${name}><![CDATA[${value}]]></${name}>`);

test("an item that lacks most of the columns looks like one that has them empty", async () => {
  const names = [...Array.from({ length: 30 }, (_, at) => `C${at}`), "7", "toString", "Amount", "Due"];
  const sparse = [
    Object.fromEntries(names.map((name) => [name, null])),
    { Due: "2026-03-01", C3: "a\nb" },
    { Amount: 5 },
  ];
  const expressions = [
    "JSON.stringify(this.Items)",
    "this.Items.map((item) => [item.c3, item.C4, item.Amount, item.Due, item.Due === item.Due, item.toString, item.Nope])",
    'this.Items.map((item) => [item["rows.Count"], "C4" in item, "c4" in item, Object.hasOwn(item, "C5"), Object.hasOwn(item, "c5")])',
    "this.Items.map((item) => [item.C9, Object.keys(item), { ...item }, Object.getOwnPropertyDescriptor(item, 7)])",
    "(() => { var keys = []; for (var key in this.Items[2]) keys.push(key); return keys; })()",
    "(this.Items[1].C4 = 1)",
  ];
  const config = { ...CONFIG, fieldTypes: { ...CONFIG.fieldTypes, "Items.Due": "date" } };
  const full = await evaluate(
    expressions,
    withItems({ Count: 3, rows: sparse.map((item) => ({ ...sparse[0], ...item })) }),
    config,
  );
  expect(full[1][2]).toEqual(["", "", 5, null, true, "", null]);
  expect(full[2][1]).toEqual([3, true, false, true, false]);
  expect(await evaluate(expressions, withItems({ Count: 3, rows: sparse }), config)).toEqual(full);
});

test("items take space for their cells only, in the host and on the way to the sandbox", async () => {
  const items = Array.from({ length: 2000 }, (_, at) => ({ [`C${at % 400}`]: "x" }));
  const around = Object.fromEntries(Array.from({ length: 100 }, (_, at) => [`A${at}`, at]));
  const workspace = await Workspace.open({ ...BASE, ...CONFIG });
  const { input } = await workspace
    .build({ value: withItems({ ...around, items }) }, 0)
    .finally(() => workspace.close());
  expect(
    input.document.items.every(({ cells, values }) => cells.own.size === 1 && values === input.document.values),
  ).toBe(true);
  expect(jobOf(input, []).items.length).toBeLessThan(2 * JSON.stringify(items).length);
});

test.each([
  [ITEMS],
  [JSON.stringify(ITEMS)],
  [{ Count: 3, Rows: ITEMS }],
  [JSON.stringify({ rows: ITEMS })],
  [`<?xml version="1.0" encoding="UTF-16"?>\n<table>${asCells}</table>`],
  [`<table><thead><tr><th>a</th></tr></thead><tbody>${asCells}</tbody></table>`],
  [`<rows><!-- a -->${asElements}</rows>`],
  [`<r>${xml("i", (name, value) => `<field name="${name}" value="${value}"/>`)}</r>`],
  [`<doc><rows>${asElements}</rows></doc>`],
  ['<r><row CC="1"/><row CC="4712" Amount="6000.0000" Unit="2000"/></r>'],
])("all cells of a rule hold for the same item, and its grant sees only that one: %j", async (Gentable) => {
  const { entries, warnings } = await (await hostWith({ ...CONFIG, rules })).build(withItems(Gentable));
  expect([entries, warnings]).toEqual([
    [{ name: "AP_2000", kind: "profile", sources: [{ type: "rule", at: "rules:2", reason: "item 2" }] }],
    [],
  ]);
});

test.each([[undefined], [null], [""], ["NULL"], [[]], ["{}"], ["<table/>"]])(
  "%j has no items, so not even a ! cell holds",
  async (Gentable) => {
    const result = await run(afterHook("console.log(this.Items.length);"), withItems(Gentable), {
      ...CONFIG,
      rules: [{ "Items.CC": "!1", Grant: "Audit" }],
    });
    expect([namesOf(result), result.log]).toEqual([[], "0\r\n"]);
  },
);

test.each([
  ['[{"CC":"47', "neither XML nor whole JSON"],
  ["<table><tr><td>", "the XML is broken at 1:"],
  ['<!DOCTYPE a [<!ENTITY x "y">]><a/>', "DOCTYPE"],
  [`${"<a>".repeat(40)}${"</a>".repeat(40)}`, "deeper than the limit of 32"],
  ["<t><tr><td>1</td><td>2</td></tr></t>", 'item 1 has the cell "td" twice'],
  ["<t><a><x>1</x></a><b><x>1</x></b></t>", "both <a> and <b>"],
  ["<t><row>4711</row></t>", "holds text"],
  ["<t><row>4711<Amount>1</Amount></row></t>", '<row> holds text, "4711"'],
  ['<t><row CC="1"/>4711</t>', '<t> holds text, "4711"'],
  ['<row CC="1"/>4711', 'the XML holds text, "4711"'],
  ['<row CC="1"/><row CC="47', "the XML is broken"],
  ['<r><row><td title="CC"><p><b>1</b><b>2</b></p></td></row></r>', "the cell <td> holds elements"],
  ["<r><i><CC>1</CC><Split><CC>2</CC></Split></i></r>", "the cell <Split> holds elements"],
  ["<r><i><CC><Nr>1</Nr><Text>a</Text></CC><Amount>1</Amount></i></r>", "the cell <CC> holds elements"],
  [{ a: [], b: [] }, "not one list of items"],
  [["4711"], "not one list of items"],
  [[{}, { Amount: "viel" }], 'item 2, cell "Amount": "viel" is not a number'],
])("items like %j fail the document", async (Gentable, message) => {
  const { error } = await (await hostWith(CONFIG)).build(withItems(Gentable));
  expect(error).toEqual({ code: "invalid_document", message: expect.stringContaining(message) });
});

test("rules for items and for the document keep the table's order, and a reason names the item and the row", async () => {
  const tables = {
    T: {
      key: "CC",
      rows: [
        { CC: "4712", Owner: "keller" },
        { CC: "4800", Owner: "keller" },
      ],
    },
  };
  const all = [
    { F: "x", Grant: "{T[Items.CC].Owner}", Comment: "owner" },
    { Grant: "Audit" },
    { "Items.CC": "4711", F: "y", Grant: "vogel" },
  ];
  const result = await (await hostWith({ ...CONFIG, tables, rules: all })).build(
    withItems([...ITEMS, ...ITEMS], { F: "x" }),
  );
  expect(result.entries.map(({ name, sources }) => [name, ...sources.map(({ reason }) => reason)])).toEqual([
    ["keller", "owner: item 2, T:1"],
    ["Audit", undefined],
  ]);
  expect(result.warnings).toEqual([
    { code: "not_in_table", message: expect.stringMatching(/"Items.CC": "4711" is not in the table T/) },
  ]);
});

test("an item in doubt matters only if no other item settles the name", async () => {
  const summary = await summaries({ ...CONFIG, rules: [{ "Items.CC": "!815", Grant: "Audit" }] });
  expect(await summary(withItems([{ CC: "0815" }, { CC: "815" }]))).toBe("wide Audit");
  expect(await summary(withItems([{ CC: "0815" }, { CC: "1" }]))).toBe("sure Audit");
});

test("without an itemsField, Items.CC is a field like any other", async () => {
  expect(
    namesOf(
      await (await hostWith({ rules: [{ "Items.CC": "1", Grant: "Audit" }] })).build(invoice({ "Items.CC": "1" })),
    ),
  ).toEqual(["Audit"]);
});

test("an exit gets typed items, and can change none", () =>
  expectValues(
    {
      "this.Items.map((item) => item.amount)": [10, 6000, 9000],
      "this.Items[1]": { CC: "4712", Amount: 6000, Unit: "2000" },
      "[Array.isArray(this.Items), this.Items === this.Items, this.Items[0].Other === undefined]": [true, true, true],
      "this.Items[0].CC = 1": throwing("Items.CC cannot be changed"),
      "this.Items.pop()": throwing("cannot be changed"),
    },
    withItems(ITEMS),
    CONFIG,
  ));

test("an exit that computes with an untyped column is in doubt", async () => {
  const exit = afterHook(
    'for (const item of this.Items)\nif (item.Amount >= 5000 && item.CC === "4712") this.grant("Audit");',
  );
  expect(doubtsIn(await run(exit, withItems(ITEMS), { itemsField: "Gentable" }))).toEqual([
    expect.stringMatching(/^Field "Items.Amount": .*exit.js:3 depends.*also have "Audit"/),
  ]);
  expect(doubtsIn(await run(exit, withItems(ITEMS), CONFIG))).toEqual([]);
});

test("explain tells which item came closest", async () => {
  const folder = workspaceWith(
    { "rights.csv": "Items.CC;Items.Amount;Grant\n4800;<10;vogel\n", "in.json": withItems(ITEMS) },
    CONFIG,
  );
  expect((await command(folder, ["explain", "in.json", "--user", "vogel"])).stdout).toContain(
    'in item 3, Items.Amount is "9000", and the rule wants <10',
  );
});

test("a deny for items is in doubt where their field is missing, and not where it is empty", async () => {
  const summary = await summaries({
    ...CONFIG,
    denyPrefix: "xDENYx",
    rules: [{ FileType: "Invoice", "Items.CC": "1", Grant: "xDENYxvogel" }],
  });
  const documents = [
    invoice({ Positions: "[]" }),
    withItems(""),
    invoice({}, { fileType: "Mailroom" }),
    withItems([{ CC: 1 }]),
  ];
  expect(await Promise.all(documents.map(summary))).toEqual(["wide", "sure", "sure", "sure xDENYxvogel"]);
});

test("an exit that loops over the items of a workspace that has none is told the setting", async () => {
  const { error } = await run(afterHook("for (var item of this.Items) this.grant(item.Owner);"));
  expect(error.message).toContain('"itemsField"');
});

const denying = (cell, more) => ({
  ...CONFIG,
  denyPrefix: "xDENYx",
  rules: [{ "Items.CC": cell, Grant: "xDENYxvogel" }],
  ...more,
});

test.each([
  ['<rows><row CC="4711"><Amount>1</Amount></row></rows>', "sure xDENYxvogel"],
  ['<row CC="4711"><Amount>1</Amount></row>', "sure xDENYxvogel"],
  ['<row CC="4711"/>', "sure xDENYxvogel"],
  ['<dbo.Positions CC="4711"/>', "sure xDENYxvogel"],
  ['<Items CC="4711"/>', "sure xDENYxvogel"],
  ['<row CC="1"/>\n<row CC="4711"/>', "sure xDENYxvogel"],
  ["<p><Position>10</Position><CC>4711</CC></p>", "sure xDENYxvogel"],
  ["<row><CC>4711</CC></row>", "sure xDENYxvogel"],
  ["<p><CC>1</CC></p><p><CC>4711</CC></p>", "sure xDENYxvogel"],
  ['<p xmlns:xsi="x" CC="4711"><Amount xsi:nil="true"/></p>', "sure xDENYxvogel"],
  ['<tr><td title="CC" value="4711"/></tr>', "sure xDENYxvogel"],
  ['<doc><rows><row CC="4711"/></rows></doc>', "sure xDENYxvogel"],
  ['<table><tr><th>1</th><td title="CC">4711</td></tr></table>', "sure xDENYxvogel"],
  ['{"CC":"4711"}', "sure xDENYxvogel"],
  ['{"CC":"4711","Tags":[]}', "sure xDENYxvogel"],
  ['[{"CC":"1","Split":[{"CC":"2"},{"CC":"4711"}]}]', "wide"],
  ['[{"Split":{"CC":"4711"}}]', "wide"],
  ['{"CC":"4711","Split":[{"CC":"1"}]}', "wide"],
  ['<r><p CC="1"><k CC="4711"/></p></r>', "wide"],
  ['<p No="1"><k CC="4711"/></p><p No="2"/>', "wide"],
  ['<r><row><CC no="4711"/></row></r>', "wide"],
  ['<r><row><td title="CC"><input value="4711"/></td></row></r>', "wide"],
  ['[{"CC":"1","Split":[{"CC":"2"}]}]', "sure"],
  ['<r><row><CC kind="4711">1</CC></row></r>', "sure"],
  ['<rows count="0" xmlns="x"/>', "sure"],
  ["<doc><rows/></doc>", "sure"],
])("a deny for 4711 in %s is %j, with a type and without", async (Gentable, expected) => {
  for (const fieldTypes of [{}, { "Items.CC": "text" }, { "Items.CC": "number" }])
    expect(await (await summaries(denying("4711", { fieldTypes })))(withItems(Gentable))).toBe(expected);
});

test.each([
  ["!47*", "xDENYxvogel", "text", "narrow xDENYxvogel"],
  ["EMPTY", "xDENYxvogel", "number", "narrow xDENYxvogel"],
  ["EMPTY", "xDENYxvogel", undefined, "wide"],
  ["EMPTY", "xDENYxvogel|Audit", "text", "wide"],
  ["47*", "xDENYxvogel", "text", "sure"],
  ["!47*", "Audit", undefined, "narrow"],
  ["47*", "Audit", undefined, "sure"],
])("where FOR JSON has left out a column, %s for %s with the type %s is %j", async (cell, Grant, type, expected) => {
  const config = denying(cell, { rules: [{ "Items.CC": cell, Grant }], fieldTypes: type ? { "Items.CC": type } : {} });
  for (const items of ['[{"Amount":1}]', "[{}]"])
    expect(await (await summaries(config))(withItems(items))).toBe(expected);
});

test("values around no items get a warning", async () => {
  const { warnings } = await (await hostWith(CONFIG)).build(withItems({ Owner: "keller", Count: 0, Rows: [] }));
  expect(warnings).toEqual([{ code: "skipped_data", message: expect.stringContaining('"Rows.Owner" is not read') }]);
});
