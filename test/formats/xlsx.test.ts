import { readFileSync } from "node:fs";
import { join } from "node:path";
import { strFromU8, unzipSync } from "fflate";
import { expect, test } from "vitest";
import { openContent } from "../../src/formats/content.js";
import { built, command, jsonLines, parseLines } from "../support/cli.js";
import { configOf, workspaceWith } from "../support/files.js";
import { afterHook, hostWith, invoice, list, namesOf, refusal } from "../support/hosts.js";
import { workbook } from "../support/xlsx.js";

async function rowsOf(bytes, sheet) {
  const { rows } = await openContent([bytes], { file: "a.xlsx", sheet });
  return (await Array.fromAsync(rows)).flat().map(({ cells, fault }) => fault ?? cells);
}

const withRules = (bytes, config) => configOf(workspaceWith({ "r.xlsx": bytes }, { rules: "r.xlsx", ...config }));

test.each([
  [{ v: 42, format: "00000" }, "00042"],
  [{ v: 42, format: '"K"0000' }, "K0042"],
  [{ v: 123456, format: "000\\-000" }, "123-456"],
  [{ v: 0.19, format: 9 }, "19%"],
  [4711, "4711"],
  [0.1 + 0.2, "0.3"],
  [470000000123, "470000000123"],
  [4.70000000123457e17, "4.70000000123457e+17"],
  [{ v: 6000, format: '#,##0.00\\ "€"' }, "6000"],
  [{ v: 4999.996, format: 4 }, "4999.996"],
  [{ v: 4999.6, format: "#,##0" }, "4999.6"],
  [{ v: 4999.6, format: "0" }, "4999.6"],
  [{ v: 4999.6, format: 42 }, "4999.6"],
  [{ v: 4999.6, format: '0.0,\\ "T€"' }, "4999.6"],
  [{ v: 4999.6, format: '"EUR "0' }, "4999.6"],
  [{ v: 4999.6, format: "0.0E+00" }, "4999.6"],
  [{ v: 42.5, format: "00000" }, "42.5"],
  [{ v: 0.195, format: 9 }, "19.5%"],
  [{ v: 1e6 - 995000.01 + 0.01, format: 4 }, "5000"],
  [{ t: "d", v: "2026-12-21T10:29:59.99999979045242400" }, "2026-12-21T10:30:00"],
  [{ t: "d", v: "2026-12-20T23:59:59.99999999999999999" }, "2026-12-21T00:00:00"],
  [{ v: -12.5, format: 44 }, "-12.5"],
  [{ v: 1.5, format: '0.0" kg"' }, "1.5"],
  [{ v: 6400, format: "#,##0," }, "6400"],
  [{ v: 46377, format: 14 }, "2026-12-21"],
  [{ v: 46377.4375, format: "dd\\.mm\\.yyyy\\ hh:mm" }, "2026-12-21T10:30:00"],
  [{ v: 0.4375, format: 20 }, "10:30"],
  [{ t: "d", v: "2026-12-21T00:00:00" }, "2026-12-21T00:00:00"],
  [{ t: "b", v: 1 }, "true"],
  [{ t: "b", v: 0 }, "false"],
  [{ xml: "<f>1+1</f><v>2</v>" }, "2"],
  [{ t: "str", xml: '<f>"a"&amp;"b"</f><v>ab</v>' }, "ab"],
  [{ t: "str", xml: '<f>""</f><v></v>' }, undefined],
  [{ si: '<r><rPr><b/></rPr><t>Mü</t></r><r><t xml:space="preserve">ller </t></r><rPh><t>x</t></rPh>' }, "Müller"],
  [{ t: "inlineStr", xml: "<is><t>a</t></is>" }, "a"],
  ["a_x000D_\nb _x005F_x0041_ Mu\u0308ller", "a\nb _x0041_ Müller"],
])("the cell %j is read as %j", async (cell, text) => {
  expect((await rowsOf(workbook([["x", cell]])))[0][1]).toBe(text);
});

test("dates count from 1904 where the workbook says so", async () => {
  expect(await rowsOf(workbook([[{ v: 46377 - 1462, format: 14 }]], { head: '<workbookPr date1904="1"/>' }))).toEqual([
    ["2026-12-21"],
  ]);
});

test("umlauts stay whole wherever the pieces of a long sheet end", async () => {
  const texts = Array.from({ length: 6000 }, (_, index) => `${"äö€".repeat(index % 9)}${index}`);
  expect(
    (await rowsOf(workbook(texts.map((text) => [{ t: "inlineStr", xml: `<is><t>${text}</t></is>` }, text])))).map(
      String,
    ),
  ).toEqual(texts.map((text) => `${text},${text}`));
});

test("a merged cell counts for all its rows and columns, so that none means anything", async () => {
  const rows = [
    ["Rechte"],
    ["Principal", "A", "B", "Grant"],
    [],
    ["Mandant 1000"],
    [1000, "x", "", "Audit"],
    ["", "y", "y", "job"],
    ["", "", "z", "vogel"],
  ];
  const host = await hostWith(
    withRules(
      workbook({ R: { rows, merges: ["A1:D1", "A2:A3", "B2:B3", "C2:C3", "D2:D3", "A4:D4", "A5:A7", "B5:C5"] } }),
    ),
  );
  const names = async (Principal, A, B) => namesOf(await host.build(invoice({ Principal, A, B }))).join();
  expect([
    await names("1000", "x", "x"),
    await names("1000", "x", "q"),
    await names("1000", "y", "y"),
    await names("2000", "y", "y"),
    await names("2000", "", "z"),
  ]).toEqual(["Audit", "", "job", "", ""]);
  expect(await rowsOf(workbook({ R: { rows: [["a"]], merges: ["A1:A3"] } }))).toEqual([["a"], ["a"], ["a"]]);
});

test("the first visible sheet counts, or the one behind #", async () => {
  const bytes = workbook({ Alt: { rows: [["a"]], state: "hidden" }, Regeln: [["b"]], Neu: [["c"]] });
  expect([await rowsOf(bytes), await rowsOf(bytes, "neu"), await rowsOf(bytes, "Alt")]).toEqual([
    [["b"]],
    [["c"]],
    [["a"]],
  ]);
  expect(await refusal(withRules(bytes, { rules: "r.xlsx#Regel" }))).toMatch(
    /no sheet "Regel".*"Alt", "Regeln", "Neu"/,
  );
});

test.each([
  [{ t: "e", xml: "<f>NA()</f><v>#N/A</v>" }, {}, 'shows the error "#N/A"'],
  [{ xml: "<f>A1</f>" }, {}, "has a formula with no saved value"],
  [{ xml: "<f>A1</f><v></v>" }, {}, "has a formula with no saved value"],
  [{ xml: "<f>A1</f><v>0</v>" }, { tail: '<calcPr fullCalcOnLoad="1"/>' }, "has a formula with no saved value"],
  [{ t: "s", v: 99 }, {}, "is damaged"],
])("the cell %j is refused at its place", async (cell, options, message) => {
  expect(await refusal(withRules(workbook([["Grant", "F"], [], ["Audit", cell]], options)))).toContain(
    `r.xlsx:3: The cell B3 ${message}`,
  );
});

const wide = (count) => Array.from({ length: count }, (_, index) => `F${index}`);

function claiming(bytes, part, size) {
  const header = bytes.lastIndexOf(part) - 46;
  bytes.writeUInt32LE(size, header + 24);
  return bytes;
}

test.each([
  ["a part past the limit", () => claiming(workbook([["Grant"]]), "xl/sharedStrings.xml", 300e6), "limit of 256 MB"],
  [
    "a part that is larger than it claims",
    () => claiming(workbook([["Grant"]]), "xl/worksheets/sheet0.xml", 10),
    "damaged",
  ],
  ["a cell past the limit", () => workbook([["Grant"], ["x".repeat(9e6)]]), "limit of 8 MB"],
  [
    "too many merged cells",
    () => workbook({ R: { rows: [["Grant"], ["a"]], merges: ["A2:XFD9000"] } }),
    "merged cells",
  ],
  [
    "an entity of its own",
    () =>
      workbook([["Grant"]], {
        parts: { "xl/sharedStrings.xml": '<!DOCTYPE a [<!ENTITY e "Grant">]><sst><si><t>&e;</t></si></sst>' },
      }),
    "damaged",
  ],
  ["another archive", () => workbook([["Grant"]], { parts: { "_rels/.rels": "<a/>" } }), "no Excel workbook"],
  [
    "a header of 2,001 columns",
    () => workbook([["Grant", ...wide(2000)]]),
    "r.xlsx:1: The cell BXY1 or one further right is past the limit of 2,000",
  ],
  ["a header whose Grant is past the limit", () => workbook([[...wide(2000), "Grant"]]), "limit of 2,000 columns"],
  ["an error in the header", () => workbook([["Grant", { t: "e", v: "#REF!" }]]), 'B1 shows the error "#REF!"'],
  ["an old workbook", () => Buffer.from("d0cf11e0a1b11ae1", "hex"), "Save it as .xlsx"],
  [
    "a value beside the table",
    () =>
      workbook([
        ["Grant", "F"],
        ["Audit", "", "", "note"],
      ]),
    'r.xlsx:2: "note" stands in column 4',
  ],
])("%s is refused", async (_, bytes, message) => {
  expect(await refusal(withRules(bytes()))).toContain(message);
});

test("directory, rules and documents may all be sheets, whose numbers no locale changes", async () => {
  const bytes = workbook({
    Benutzer: [
      ["Login", "Enabled", "Agents", "AbsentFrom"],
      ["keller", { t: "b", v: 1 }, "a|b", { v: 46377, format: 14 }],
      ["a", { t: "b", v: 0 }],
      ["b", { t: "b", v: 1 }],
      ["c", "ja"],
    ],
    Regeln: [
      ["Code", "Rate", "Plain", "Share", "Grant"],
      [{ v: 815, format: "0000" }, 1.125, "<2", { v: 0.19, format: 9 }, "c"],
    ],
    Belege: [
      ["ID", "FileType", "ForwardTo", "Code", "Rate", "Plain", "Share", "Day"],
      [7, "Invoice", "keller", "0815", 1.125, 1.125, 0.19, { v: 46377, format: 14 }],
      [8, "Invoice", "NULL", { t: "e", v: "#REF!" }],
    ],
  });
  const config = {
    directory: "a.xlsx",
    rules: "a.xlsx#Regeln",
    locale: "de-DE",
    fieldTypes: { Rate: "number", Share: "number", Day: "date" },
  };
  const folder = workspaceWith(
    {
      "a.xlsx": bytes,
      "userexits/a.js": afterHook("console.log(this.DocFile.Rate, this.DocFile.Plain, +this.DocFile.Day);"),
    },
    config,
  );
  expect(await built(folder, "a.xlsx#Belege")).toMatchObject([
    { id: "7", fields: { Rights: list("c", "keller", "b") }, warnings: [], log: "1.125 1.125 1797807600000\r\n" },
    { id: "8", error: { line: 3, message: expect.stringContaining("The cell D3") } },
  ]);
});

test("--out writes a workbook of text cells, which reads back whole, also from stdin", async () => {
  const fields = { Principal: "1000", Long: 'a "ü" 😀 '.repeat(9000), Odd: "_x0041_ \ufffd" };
  const documents = [invoice(fields, { id: "0815", owner: "=1+1" }), invoice({}, { id: "NULL", owner: "'a" })];
  const folder = workspaceWith({
    "in.jsonl": jsonLines(documents),
    "userexits/a.js": afterHook("console.log(String(this.DocFile.Long).length, this.DocFile.Odd);"),
  });
  expect((await command(folder, ["build", "in.jsonl", "--out", "out.xlsx"])).status).toBe(0);
  const bytes = readFileSync(join(folder, "out.xlsx"));
  const sheet = strFromU8(unzipSync(bytes)["xl/worksheets/sheet1.xml"]);
  expect(sheet.match(/<c [^>]*[^/]>/g).filter((cell) => !cell.includes('t="inlineStr"'))).toEqual([]);
  expect(Math.max(...(await rowsOf(bytes)).flat().map(({ length }) => length))).toBe(32_767);
  const essence = (results) => results.map(({ id, fields, log }) => ({ id, fields, log }));
  expect(essence(parseLines((await command(folder, ["build", "-", "--format", "json"], bytes)).stdout))).toEqual(
    essence(await built(folder, "in.jsonl")),
  );
  expect((await command(folder, ["build", "out.xlsx#Rights", "--out", "out.xlsx"])).stderr).toContain(
    "would be overwritten",
  );
});

test("a row with an error cell keeps its stored rights in the output, and is refused again from there", async () => {
  const rows = [
    ["ID", "FileType", "RightsWorkflow", "Owner"],
    ["1", "Invoice", "keller", { t: "e", xml: "<v>#N/A</v>" }],
  ];
  const folder = workspaceWith({ "in.xlsx": workbook(rows) });
  await command(folder, ["build", "in.xlsx", "--out", "out.csv"]);
  expect(readFileSync(join(folder, "out.csv"), "utf8")).toMatch(/^1;;.*;keller;false;.*#N\/A/m);
  expect((await built(folder, "out.csv"))[0].error.message).toContain("was refused when this table was written");
});
