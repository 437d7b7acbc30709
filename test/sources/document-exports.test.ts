import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { parseRecord, splitRegularRecord } from "../../src/formats/csv/csv-cells.js";
import { built, command, jsonLines } from "../support/cli.js";
import { summariesOfFile } from "../support/doubts.js";
import { configOf, workspaceWith } from "../support/files.js";
import { afterHook, hostWith, invoice, list, loadWarnings, namesOf, refusal } from "../support/hosts.js";

/** Each document's id with its names, or with the place and the start of its error. */
async function read(content, files = {}, config = {}) {
  const results = await built(workspaceWith({ "in.csv": content, ...files }, config), "in.csv");
  return results.map(
    (result) =>
      `${result.id}: ${result.ok ? [...namesOf(result), ...result.warnings.map(({ code }) => code)].join(" ") : result.error.message}`,
  );
}
const refused = (id, text) => expect.stringMatching(new RegExp(`^${id}: in\\.csv:\\d+: .*${text}`));

test("a database's word for no value is empty, unless its quotes say that it is text", async () => {
  const rows = ["NULL", "\\N", "(null)", "[NULL]"].map(
    (word, index) => `${index};Invoice;${word};${word};${word};${word};${word}`,
  );
  const content = [
    "ID;FileType;Owner;ForwardTo;F;Amount;RightsWorkflow",
    ...rows,
    '"q";"Invoice";"NULL";;"NULL";"NULL";"NULL"',
    't;Invoice;;;"NULL";;',
    "n;Invoice;;;Null;;",
  ].join("\n");
  expect(
    await read(
      content,
      { "rights.csv": "F;Amount;Grant\n!EMPTY;;Audit\n;!EMPTY;job\n" },
      { fieldTypes: { Amount: "number" } },
    ),
  ).toEqual(["0: ", "1: ", "2: ", "3: ", "q: ", "t: Audit doubtful_value", "n: Audit"]);
});

describe("a row that is longer than the header", () => {
  const HEAD = "ID,FileType,Creditor,Principal,Note\n";
  test.each([
    ["alone", "A,Invoice,Meier, Hans,1000,\n", [refused("A", "6 cells")]],
    ["alone, with no space", "A,Invoice,Meier,Hans,1000,\n", [refused("A", "6 cells")]],
    ["among whole rows", "A,Invoice,Meier,Hans,1000,\nB,Invoice,x,1000,\n", [refused("A", "6 cells"), "B: AP_1000"]],
    [
      "like all the others",
      "A,Invoice,Meier, Hans,1000,\nB,Invoice,12,50,1000,\n",
      [refused("A", "6 cells"), refused("B", "6 cells")],
    ],
    [
      "among rows that end in a separator",
      'A,Invoice,Meier, Hans,1000,,\nB,Invoice,"Meier, Hans",1000,,\nC,Invoice,x,1000,y,\n',
      [refused("A", "7 cells"), "B: AP_1000", "C: AP_1000"],
    ],
  ])("is refused %s", async (_, rows, expected) => {
    expect(await read(HEAD + rows)).toEqual(expected);
  });

  test.each([
    "ID;FileType;Principal;;\nA;Invoice;1000;;\n",
    "ID;FileType;Principal\nA;Invoice;1000;\n",
    "ID,FileType,Principal,\nA,Invoice,1000,\n",
  ])("is fine in %j", async (content) => {
    expect(await read(content)).toEqual(["A: AP_1000"]);
  });

  test("in the rules is refused if it shows why, and otherwise gets a warning", async () => {
    expect(await refusal({ rules: "Creditor,Grant,Comment\nMeier, Hans,Audit,\n" })).toMatch(
      /^rules:2: The row has 4 cells/,
    );
    const rules = "F;Grant\n1;Audit;\n2;Audit\n";
    expect(await loadWarnings({ rules })).toEqual([expect.stringMatching(/^rules:2: The row has 3 cells/)]);
    expect(await refusal({ rules, strict: true })).toContain("rules:2");
  });
});

describe("a stored workflow list", () => {
  const TABS = "ID\tFileType\tOwner\tRightsWorkflow\n";
  test.each([
    ["mysql -B", `${TABS}A\tInvoice\tNULL\t\r\\nkeller\r\\nvogel\r\\n\nB\tInvoice\tjob\tNULL\n`],
    ["PostgreSQL's COPY", `${TABS}A\tInvoice\t\\N\t\\r\\nkeller\\r\\nvogel\\r\\n\nB\tInvoice\tjob\t\\N\n`],
    [
      "sqlcmd",
      `Changed database context to 'dms'.\r\nID  |FileType|Owner|RightsWorkflow\r\n----|--------|-----|-\r\nA   |Invoice |NULL |"${list("keller", "vogel")}"\r\nB   |Invoice |job  |NULL\r\n\r\n(2 rows affected)\r\n`,
    ],
  ])("from %s is read whole", async (_, content) => {
    expect(await read(content)).toEqual(["A: keller vogel", "B: job"]);
  });

  test.each([
    ["runs on without quotes", list("keller", "vogel"), "goes on in line 3"],
    ["runs on without its outer line breaks", "keller\nvogel", "goes on in line 3"],
    ["runs on, as PowerShell splits mysql's output", "\r\n\\nkeller\r\n\\nvogel\r\n\\n", "goes on in line 3"],
    ["has bars for line breaks", "|keller|vogel|", "several names on one line"],
    ["has spaces for line breaks", "  keller  gone  ", "several names on one line"],
    ["has escapes for line breaks", "keller\\nvogel", "several names on one line"],
    ["is cut in a name", '"\r\nkeller\r\nvog"', 'ends in "vog"'],
    ["is cut at 256 characters", `"${list(...Array(40).fill("keller")).slice(0, 256)}"`, "after 256 characters"],
  ])("that %s fails its document, and no other", async (_, cell, message) => {
    expect(await read(`ID;FileType;Owner;RightsWorkflow\nA;Invoice;;${cell}\nB;Invoice;job;\n`)).toEqual([
      refused("A", message),
      "B: job",
    ]);
  });

  test.each([
    "CORP\\nowak",
    "Meier, Hans",
    "Audit Nord",
    "\r\nkeller\r\ngone",
    "\r\nkeller\r\nvogel",
    list("keller, vogel"),
  ])("like %j only resembles a damaged one", async (RightsWorkflow) => {
    expect((await (await hostWith()).build(invoice({ RightsWorkflow }))).error).toBeUndefined();
  });

  test("may hold a name of 1,024 characters, and none longer", async () => {
    const host = await hostWith();
    const errors = await Promise.all(
      [1024, 1025].map(
        async (length) =>
          (await host.build(invoice({ RightsWorkflow: list("job", "x".repeat(length)) }))).error?.message,
      ),
    );
    expect(errors).toEqual([undefined, expect.stringContaining("limit of 1024 characters")]);
  });
});

test("a note below the rows fails alone", async () => {
  expect(await read("ID;FileType;Principal\nA;Invoice;1000\n\nExportiert am Montag\n")).toEqual([
    "A: AP_1000",
    refused("Exportiert am Montag", "ends before"),
  ]);
});

test.each([
  ["cp850", {}, "sure"],
  ["cp850", { encoding: "cp850" }, "sure"],
  ["macintosh", {}, "sure"],
])("documents in %s with %j do not get past a cell that leaves them out", async (encoding, config, expected) => {
  const files = {
    "rights.csv": "F;Grant\n!Geschäftsführung;Audit\n",
    "in.csv": iconv.encode("ID;FileType;F\n1;Invoice;Geschäftsführung\n", encoding),
  };
  expect(await summariesOfFile(files, config)).toEqual([expected]);
});

test("an id on two rows with different lists is in doubt on both, and with the same list on neither", async () => {
  const rows = [
    "A;4712",
    "A;4711",
    "B;1",
    "B;2",
    ...Array.from({ length: 3000 }, (_, index) => `C${index};1`),
    "B;4711",
  ];
  const files = {
    "rights.csv": "F;Grant\n!4711;Audit\n",
    "in.csv": `ID;F;FileType\n${rows.map((row) => `${row};Invoice\n`).join("")}`,
  };
  const summaries = await summariesOfFile(files);
  expect([...summaries.slice(0, 4), summaries.at(-1)]).toEqual([
    "wide Audit",
    "wide",
    "sure Audit",
    "sure Audit",
    "wide",
  ]);
  expect(new Set(summaries.slice(4, -1))).toEqual(new Set(["sure Audit"]));
});

test("an id may come again in another file", async () => {
  const folder = workspaceWith({
    "a.jsonl": jsonLines([invoice({ Principal: "1000" })]),
    "b.jsonl": jsonLines([invoice({ Principal: "2000" })]),
  });
  expect((await built(folder, "a.jsonl", "b.jsonl")).flatMap(({ warnings }) => warnings)).toEqual([]);
});

test.each([
  ["its own column", "1.500;\nB;Invoice;1.234,50;", {}],
  ["a guess from another", "1.500;2.5", { fieldTypes: { F: "number", G: "number" } }],
])("a value that %s has settled reads back from CSV, xlsx and recorded cases", async (_, rows, config) => {
  const files = {
    "rights.csv": "F;Grant\n>=1400;Audit\n",
    "in.csv": `ID;FileType;F;G\nA;Invoice;${rows}\n`,
    "userexits/a.js": afterHook("console.log(this.DocFile.F);"),
  };
  const folder = workspaceWith(files, config);
  const essence = (results) => results.map(({ entries, warnings, log, error }) => ({ entries, warnings, log, error }));
  const first = essence(await built(folder, "in.csv"));
  for (const out of ["out.csv", "out.xlsx"]) {
    expect((await command(folder, ["build", "in.csv", "--out", out])).status).toBe(0);
    expect(essence(await built(folder, out))).toEqual(first);
  }
  await command(folder, ["test", "--record", "in.csv"]);
  expect(readFileSync(join(folder, "userexits/tests/recorded-in.yaml"), "utf8")).toContain("1.500");
  expect((await command(folder, ["test"])).stdout).toContain(`${first.length} passed, 0 failed`);
  expect((await (await hostWith(configOf(folder))).build(invoice({ F: "1.500" }))).error.message).toContain("two ways");
});

test("the quick way to split a record gives what csv-parse gives", () => {
  const record = fc
    .array(fc.constantFrom('"', '"', '""', ";", ";", '";"', "a", "ü", " ", "\n", "="), { maxLength: 12 })
    .map((pieces) => pieces.join(""));
  let compared = 0;
  const trimmed = (cells) => (typeof cells === "string" ? cells : cells.map((cell) => cell.trim()));
  const property = fc.property(record, (text) => {
    const quick = text.includes('"') ? splitRegularRecord(text, ";", []) : undefined;
    if (quick !== undefined && ++compared) expect(trimmed(quick)).toEqual(trimmed(parseRecord(text, ";")));
  });
  fc.assert(property, { seed: 5, numRuns: 5000 });
  expect(compared).toBeGreaterThan(500);
});

test.each([";", "\t"])("a stray quote between %j does not make one document of three", async (separator) => {
  const rows = [
    "ID;FileType;Subject;K",
    '1;Invoice;"Projekt;a',
    "2;Invoice;Toner;b",
    '3;Invoice;Monitor 24";c',
    "4;Invoice;;d",
  ];
  expect(await read(rows.join("\r\n").replaceAll(";", separator))).toEqual([
    ...[1, 2, 3].map((id) => refused(id, "lines 2 to 4, which look like whole rows")),
    expect.not.stringContaining("in.csv"),
  ]);
});

test("a text of several lines with separators in it, and SQL Server's warning below the rows, do no harm", async () => {
  const warning = "Warnung: Ein NULL-Wert wird durch einen Aggregat- oder sonstigen SET-Vorgang gelöscht.";
  const content = `ID;FileType;Subject;K\n1;Invoice;"a;b\nc;d";e\n2;Invoice;;f\n${warning}\n`;
  const results = await built(workspaceWith({ "in.csv": content }), "in.csv");
  expect(results.map(({ id, ok }) => [id, ok])).toEqual([
    ["1", true],
    ["2", true],
  ]);
});
