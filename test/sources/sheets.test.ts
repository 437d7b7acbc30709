import { describe, expect, test } from "vitest";
import { readGrid } from "../../src/editing/rules/grid-files.js";
import { built, command } from "../support/cli.js";
import { summaries, summariesOfFile } from "../support/doubts.js";
import { configOf, workspaceWith } from "../support/files.js";
import { afterHook, hostWith, invoice, loadWarnings, namesOf, refusal } from "../support/hosts.js";
import { workbook } from "../support/xlsx.js";

const struck = (text) => ({ si: `<t>${text}</t>`, font: 1 });
/** Every second piece is struck through. */
const runs = (...texts) => ({
  si: texts.map((text, at) => `<r>${at % 2 ? "<rPr><strike/></rPr>" : ""}<t>${text}</t></r>`).join(""),
});
const error = (v = "#DIV/0!") => ({ t: "e", v });
const withSheet = (sheets, config = { rules: "a.xlsx" }, files = {}, options = {}) =>
  configOf(
    workspaceWith({ "a.xlsx": workbook(sheets, options), ...files }, { denyPrefix: "xDENYx", strict: true, ...config }),
  );
const TABLE = { tables: { T: { file: "a.xlsx", key: "K" } } };

describe("text that is struck through", () => {
  const LEFT_OUT = 'a.xlsx:2: The row does not grant "vogel"';
  const COUNTS = "has text that is struck through, and it still counts";

  test.each([
    ["a whole row", [{ v: 1, font: 1 }, struck("vogel")], [], [LEFT_OUT]],
    ["the name alone", [1, struck("vogel")], [], [LEFT_OUT]],
    ["one of two names", [1, runs("Audit|", "vogel")], ["Audit"], [LEFT_OUT]],
    ["a name and its separator", [1, runs("", "vogel\n", "Audit")], ["Audit"], [LEFT_OUT]],
    ["an inline string", [1, { t: "inlineStr", xml: `<is>${runs("", "vogel").si}</is>` }], [], [LEFT_OUT]],
    [
      "a style, from which one run departs",
      [1, { si: "<r><t>vogel</t></r><r><rPr><b/></rPr><t>|Audit</t></r>", font: 1 }],
      ["Audit"],
      [LEFT_OUT],
    ],
    ["part of a name", [1, runs("vo", "gel")], ["vogel"], [COUNTS]],
    ["a deny", [1, struck("xDENYxvogel")], ["xDENYxvogel"], [COUNTS]],
    ["a deny beside a grant", [1, struck("vogel|xDENYxkeller")], ["xDENYxkeller"], [LEFT_OUT, COUNTS]],
    ["only a space", [1, runs("vogel", " ")], ["vogel"], []],
    ["a comment", [1, "vogel", struck("old")], ["vogel"], []],
    ["a font that says no", [1, { si: "<t>vogel</t>", font: 2 }], ["vogel"], []],
    ["a run that says no", [1, { si: '<r><rPr><strike val="0"/></rPr><t>vogel</t></r>', font: 1 }], ["vogel"], []],
  ])("in the rules: %s", async (_, row, names, warnings) => {
    const config = withSheet([["F", "Grant", "Comment"], row]);
    expect(namesOf(await (await hostWith(config)).build(invoice({ F: "1" })))).toEqual(names);
    expect(await loadWarnings(config)).toEqual(warnings.map((text) => expect.stringContaining(text)));
  });

  test.each([
    [runs("a|", "b"), ["sure Audit", "wide Audit", "sure"]],
    [runs("!a", "|b"), ["sure", "narrow", "sure Audit"]],
    [struck("a|b"), ["wide Audit", "wide Audit", "sure"]],
    [runs("", "b", " c"), ["sure", "sure", "narrow"]],
  ])("in the condition %j is a doubt for the documents that depend on it", async (cell, expected) => {
    const files = {
      "a.xlsx": workbook([
        ["F", "Grant"],
        [cell, "Audit"],
      ]),
      "in.csv": "ID;FileType;F\n1;Invoice;a\n2;Invoice;b\n3;Invoice;c\n",
    };
    expect(await summariesOfFile(files, { rules: "a.xlsx" })).toEqual(expected);
  });

  test.each([
    [{ restrictions: "a.xlsx" }, "Never"],
    [{ directory: "a.xlsx", rules: null }, "Login"],
    [TABLE, "K"],
  ])("counts in %j, with a warning", async (config, column) => {
    expect(await loadWarnings(withSheet([[column, "F"], [struck("vogel")]], config))).toContainEqual(
      expect.stringContaining(`a.xlsx:2: The cell A2 ${COUNTS}`),
    );
  });

  test("does not come back as a grant through the editor", async () => {
    const bytes = workbook([
      ["F", "Grant"],
      ["1", struck("vogel")],
      ["2", "Audit"],
    ]);
    const { grid, warnings } = await readGrid([bytes], "a.xlsx", "rules", { denyPrefix: null });
    expect([grid.rows, warnings.map(({ line }) => line)]).toEqual([[["2", "Audit"]], [2]]);
  });
});

const FILTERED_TABLE = {
  "xl/worksheets/_rels/sheet0.xml.rels": '<R><Relationship Id="t" Type="a/table" Target="../tables/t.xml"/></R>',
  "xl/tables/t.xml": '<table><autoFilter><filterColumn colId="0"/></autoFilter></table>',
};

test.each([
  ["by hand", 'hidden="1"', "", {}, 1],
  ["by a filter", 'hidden="true"', '<sheetPr filterMode="true"/>', {}, 0],
  ["by a table's filter", 'hidden="1"', "", FILTERED_TABLE, 0],
  ["in a folded group", 'hidden="1" outlineLevel="1"', "", {}, 0],
  ["not at all", 'hidden="false"', "", {}, 0],
])("rows that are hidden %s count", async (_, hidden, head, parts, warnings) => {
  const sheet = { rows: [["Grant", "F"], ["vogel"], ["Audit"]], head, rowAttributes: { 2: hidden, 3: hidden } };
  const config = withSheet({ R: sheet }, undefined, {}, { parts });
  expect(namesOf(await (await hostWith(config)).build(invoice()))).toEqual(["vogel", "Audit"]);
  expect(await loadWarnings(config)).toEqual(Array(warnings).fill(expect.stringContaining("2: This row is hidden")));
});

describe("a further sheet with the same header", () => {
  const first = [
    ["F", "Grant"],
    ["1", "Audit"],
  ];

  test.each([
    [[["Mandant 2"], ["grant", "f"], ["vogel", "2"]], "a.xlsx", 1],
    [first, "a.xlsx#Eins", 0],
    [{ rows: first, state: "hidden" }, "a.xlsx", 0],
    [[["F", "Grant"]], "a.xlsx", 0],
    [
      [
        ["F", "Never"],
        ["1", "vogel"],
      ],
      "a.xlsx",
      0,
    ],
    [[[{ xml: "<broken>" }]], "a.xlsx", 0],
  ])("%j, under the name %s, gets %i warnings", async (Zwei, rules, count) => {
    expect(await loadWarnings(withSheet({ Eins: first, Zwei }, { rules }))).toEqual(
      Array(count).fill(
        expect.stringContaining('a.xlsx:1: Only the first sheet is read, but the same columns are in "Zwei"'),
      ),
    );
  });

  test("is reported with the first document", async () => {
    const rows = [
      ["ID", "FileType"],
      [1, "Invoice"],
      [2, "Invoice"],
    ];
    const results = await built(workspaceWith({ "in.xlsx": workbook({ Jan: rows, Feb: rows }) }), "in.xlsx");
    expect(results.map(({ warnings }) => warnings.map(({ code }) => code))).toEqual([["skipped_data"], []]);
  });
});

test("a date field gets the time that its format does not show, and a field without a type gets the day", async () => {
  const cell = { v: 46377.4375, format: 14 };
  const files = {
    "in.xlsx": workbook([
      ["ID", "FileType", "Day", "Plain"],
      [1, "Invoice", cell, cell],
    ]),
    "userexits/a.js": afterHook("console.log(this.DocFile.Day.getHours(), this.DocFile.Plain);"),
  };
  expect((await built(workspaceWith(files, { fieldTypes: { Day: "date" } }), "in.xlsx"))[0].log).toBe(
    "10 2026-12-21\r\n",
  );
});

describe("an error like #DIV/0!", () => {
  const documents = {
    "in.xlsx": workbook([
      ["ID", "FileType", "F"],
      [1, "Invoice", error()],
    ]),
    "in.csv": "ID;FileType;F\n1;Invoice;#DIV/0!\n",
  };
  const TYPED = { fieldTypes: { F: "number" } };
  const reading = (code) => ({ "userexits/a.js": afterHook(code) });

  describe.each([
    ["in.xlsx", {}],
    ["in.xlsx", TYPED],
    ["in.csv", TYPED],
  ])("in %s with %j", (file, config) => {
    test("does no harm while nothing reads it, and stays an error in the output", async () => {
      const files = { ...documents, "rights.csv": "Grant;ID\nAudit;\n", ...reading("this.DocFile.Rights;") };
      const folder = workspaceWith(files, config);
      expect((await built(folder, file)).map((result) => [namesOf(result), result.warnings])).toEqual([
        [["Audit"], []],
      ]);
      await command(folder, ["build", file, "--out", "out.csv"]);
      const [again] = await built(workspaceWith(reading("this.DocFile.F;"), config), `${folder}/out.csv`);
      expect(again.error.message).toContain('shows the error "#DIV/0!"');
    });

    test.each([
      [{ "rights.csv": "F;Grant\n!5;Audit\n" }, {}, "the rules"],
      [{ "rights.csv": "Grant;ID\nAP_{F};\n" }, {}, "the rules"],
      [reading('if (this.DocFile.F > 5) this.revoke("Audit");'), {}, "a.js"],
      [reading("JSON.stringify(this.DocFile);"), {}, "a.js"],
      [reading("this.DocFile.F.toFixed();"), { onExitError: "skip" }, "a.js"],
    ])("fails the document if %j reads it", async (files, more, reader) => {
      const [{ error }] = await built(workspaceWith({ ...documents, ...files }, { ...config, ...more }), file);
      expect(error.message).toMatch(new RegExp(`:2: The (cell C2|field "F") shows the error .* read by .*${reader}`));
    });

    test("makes a restriction that reads it apply", async () => {
      const files = { ...documents, "rights.csv": "Grant\nAudit|vogel\n", "r.csv": "F;Never\n5;vogel\n" };
      const [result] = await built(workspaceWith(files, { ...config, restrictions: "r.csv" }), file);
      expect(result).toMatchObject({ added: ["Audit"], warnings: [{ code: "doubtful_value" }] });
    });
  });

  test("as plain text is a doubt for an exit that does not expect it, and is not ANY value", async () => {
    const summaryOf = async (config) => (await summaries(config))(invoice({ F: "#NV" }));
    expect(await summaryOf({ exits: { "a.js": afterHook("this.DocFile.F;") } })).toBe("wide");
    expect(await summaryOf({ exits: { "a.js": afterHook('this.DocFile.F === "#NV";') } })).toBe("sure");
    expect(await summaryOf({ rules: [{ F: "x|ANY", Grant: "Audit" }] })).toBe("sure");
  });

  test("in a line item is a doubt only for an exit that reads its column", async () => {
    const document = invoice({
      Rows: [
        { A: "x", B: "x" },
        { A: "x", B: "#NV" },
      ],
    });
    const summaryOf = async (column) => {
      const exits = { "a.js": afterHook(`for (const item of this.Items) item.${column};`) };
      return (await summaries({ exits, itemsField: "Rows" }))(document);
    };
    expect([await summaryOf("A"), await summaryOf("B")]).toEqual(["sure", "wide"]);
  });

  test.each(["number", "date", "boolean"])(
    "in a line item's column of the type %s fails the document",
    async (type) => {
      const host = await hostWith({ itemsField: "Rows", fieldTypes: { "Items.B": type } });
      const { error } = await host.build(invoice({ Rows: [{ B: "" }, { B: "#NV" }] }));
      expect(error.message).toContain('item 2, cell "B": it shows the error "#NV". Correct its formula');
    },
  );

  test.each([
    [TABLE, "K", 'this.table("T").get("keller").Share', 'this.table("T").get("keller").K'],
    [
      { directory: "a.xlsx" },
      "Login",
      'context.findSystemUser("keller").getAttribute("Share")',
      'context.findSystemUser("keller").login',
    ],
  ])("in %j is a warning, and fails an exit that reads it", async (config, key, reads, readsOther) => {
    const rows = [
      [key, "Share"],
      ["keller", error()],
    ];
    const withExit = (code) => withSheet(rows, { ...config, rules: null }, reading(`console.log(${code});`));
    expect(await loadWarnings(withExit(readsOther))).toEqual([expect.stringContaining('2: The column "Share" shows')]);
    expect((await (await hostWith(withExit(readsOther))).build(invoice())).log).toBe("keller\r\n");
    expect((await (await hostWith(withExit(reads))).build(invoice())).error.message).toContain('"#DIV/0!"');
  });

  test.each([
    [TABLE, ["K", "Owner"], { "rights.csv": "Grant;F\n{T[F].owner};\n" }, 'a.xlsx:2: Column "Owner": "#DIV/0!"'],
    [TABLE, ["K", "Owner"], { "rights.csv": "Grant;T[F].Owner\nAudit;!x\n" }, 'a.xlsx:2: Column "Owner": "#DIV/0!"'],
    [TABLE, ["Owner", "K"], {}, "The cell B2 shows"],
    [{ directory: "a.xlsx" }, ["Login", "Gruppen"], {}, "The cell B2 shows"],
    [{ directory: "a.xlsx" }, ["Login", "Gesperrt"], {}, "The cell B2 shows"],
  ])("in %j is refused under %j, where it is needed", async (config, header, files, message) => {
    expect(await refusal(withSheet([header, ["keller", error()]], config, files))).toContain(message);
  });
});
