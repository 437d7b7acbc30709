import { expect, test } from "vitest";
import { command, jsonLines, parseLines } from "../support/cli.js";
import { windows1252, workspaceWith } from "../support/files.js";
import { historyIn } from "../support/history.js";
import { afterHook, invoice } from "../support/hosts.js";

const EXPORT = windows1252(
  [
    "ID;FileType;Principal;Category;KST;Amount",
    "1;Invoice;1000;Personal;4711;6.000,00",
    "2;Invoice;1000;Büro;4712;12,50",
    "3;Invoice;2000;Reise;1200;99,00",
    "",
  ].join("\r\n"),
);

async function check(files, config, ...args) {
  const folder = workspaceWith({ "export.csv": EXPORT, ...files }, config);
  const { stdout, status } = await command(folder, [
    "check",
    "export.csv",
    "--format",
    "json",
    "--now",
    "2026-12-21",
    ...args,
  ]);
  const findings = parseLines(stdout);
  const lines = findings.map(({ severity, file, line, message }) => `${file}:${line} ${severity}: ${message}`);
  return { status, findings, lines };
}

test("a workspace that fits its documents has no findings", async () => {
  const files = {
    "rights.csv": "FileType;Principal;KST;Amount;Category;Grant\nInvoice|Mailroom;1000|2000;47*;>=5000;!Reise;Audit\n",
    "userexits/a.js": afterHook('if (this.DocFile.Category == "Büro") this.grant("vogel");'),
  };
  expect(await check(files, {}, "--strict")).toMatchObject({ status: 0, lines: [] });
});

test("a value that no document has is a note, which strict accepts, and comes with the nearest values", async () => {
  const { status, findings } = await check({ "rights.csv": "Category;Grant\nReise|Personl;Audit\n" }, {}, "--strict");
  const message =
    'Column "Category": no document has "Personl". The nearest values that documents have are "Personal", "Büro", "Reise".';
  expect(findings).toEqual([{ severity: "note", file: "rights.csv", line: 2, message }]);
  expect(status).toBe(0);
});

test.each([
  ["under !", { "rights.csv": "KST;Grant\n!1200|48*;Audit\n" }, {}, /^rights.csv:2 warning: .*no document has "48\*"/],
  [
    "in a notation that nobody knows",
    { "rights.csv": "KST;Grant\n!~47~;Audit\n" },
    {},
    /^rights.csv:2 warning: .*"~47~".* are "4711", "4712"/,
  ],
  [
    "in a deny",
    { "rights.csv": "Category;Grant\nPersonl;-vogel\n" },
    { denyPrefix: "-" },
    /^rights.csv:2 warning: .*keeps nobody out/,
  ],
  [
    "in a restriction",
    { "r.csv": "Category;Only\nPersonl;Audit\n" },
    { restrictions: "r.csv" },
    /^r.csv:2 warning: .*keeps nobody out/,
  ],
  [
    "under a look-up",
    { "r.csv": "T[KST].No;Only\nja;Audit\n", "t.csv": "No\n4711\n" },
    { restrictions: "r.csv", tables: { T: { file: "t.csv", key: "No" } } },
    /^r.csv:2 warning: .*no document has "ja".* are "4711"/,
  ],
])("such a value is a warning %s", async (_, files, config, expected) => {
  const { status, lines } = await check(files, config, "--strict");
  expect(lines.filter((line) => line.includes(" warning: "))).toEqual([expect.stringMatching(expected)]);
  expect(status).toBe(1);
});

test("rows that never applied, have expired or repeat another are notes, as is an exit that changed no list", async () => {
  const rules = [
    "FileType;Category;Amount;ValidFrom;ValidUntil;Grant",
    ";Reise|Büro;;;;Audit|vogel",
    ";büro|Reise;;;;Vogel|Audit",
    ";!Gone;;;31.12.2025;Audit",
    ";;;01.01.2027;;Audit",
    ";;>1000000;;;Audit",
    "Mailroom;!Letter;;;;Audit",
  ];
  const { lines } = await check({ "rights.csv": rules.join("\n"), "userexits/idle.js": afterHook("") });
  expect(lines).toEqual([
    "rights.csv:3 note: The row repeats line 2. Delete one of the two.",
    "rights.csv:4 note: The row has expired. Its last day was 2025-12-31.",
    "rights.csv:5 note: The row never applied, as it is valid from 2027-01-01. Try it with --now 2027-01-01.",
    "rights.csv:6 note: The row never applied, or gave no name.",
    "rights.csv:7 note: The row never applied, as no document has its file type.",
    "userexits/idle.js:null note: The exit changed no list.",
  ]);
});

test("a field, an item column or an attribute that is read and that nothing has is a warning with the nearest", async () => {
  const exit = afterHook(`if (this.DocFile.Warengruppe == "x") this.grant("Audit");
for (var item of this.Items) if (item.Konto) this.grant("Audit");
if (context.findSystemUser("keller").getAttribute("$Standort")) this.grant("Audit");
if (context.findSystemUser("vogel").getAttribute("$Site") || this.DocFile[this.DocFile.Category]) this.grant("Audit");
if (this.DocFile.Rare) this.grant("Audit");`);
  const documents = [
    invoice({ Category: "Reise", Gruppe: "", Gentable: [{ KontoNr: 1 }] }),
    { ...invoice({ Rare: 1 }), id: "2" },
  ];
  const files = {
    "userexits/a.js": exit,
    "export.csv": jsonLines(documents),
    "rights.csv": "Grant\nAP_1000\n",
    "r.csv": "Secret;Only\nja;Audit\n",
  };
  const { lines } = await check(files, {
    itemsField: "Gentable",
    restrictions: "r.csv",
    fieldTypes: { Secret: "boolean" },
  });
  expect(lines.filter((line) => line.includes(" warning: "))).toEqual([
    expect.stringMatching(/^r.csv:2 warning: No document has the field "Secret"/),
    'userexits/a.js:2 warning: No document has the field "Warengruppe". The nearest that exists is "Gruppe".',
    'userexits/a.js:3 warning: No line item has the column "Konto". The nearest that exists is "KontoNr".',
    'userexits/a.js:4 warning: No user or profile has the attribute "$Standort". The nearest that exists is "$Site". There are: $Site, $Level, $Region.',
  ]);
});

test("failures and doubts are counted by cause, at the place that can settle them", async () => {
  const documents = [
    ...["0815", "00815", "0815"].map((KST) => ({ KST })),
    ...["zwölf", "viel"].map((Amount) => ({ KST: "815", Amount })),
    { KST: "815", Amount: 13 },
  ].map((fields, id) => ({ ...invoice(fields), id }));
  const files = {
    "export.csv": jsonLines(documents),
    "rights.csv": "KST;Grant\n815;Audit\n",
    "userexits/a.js": afterHook('this.grant("vogel");\nif (this.DocFile.Amount == 13) throw new Error("unlucky");'),
  };
  const { status, lines } = await check(files, { fieldTypes: { Amount: "number" } });
  expect(lines).toEqual([
    expect.stringMatching(
      /^rights.csv:2 warning: 3 documents have a doubt, such as "0": Field "KST": "0815" is not taken/,
    ),
    expect.stringMatching(
      /^export.csv:4 warning: 2 documents fail, such as "3": invalid_document: Field "Amount": "zwölf"/,
    ),
    expect.stringMatching(/^userexits\/a.js:3 warning: 1 document fails, "5": exception in a.js:3: .*unlucky/),
  ]);
  expect(status).toBe(0);
});

test("a value counts as existing even if its document fails", async () => {
  const files = {
    "rights.csv": "Category;Grant\n!Personal;Audit\n",
    "export.csv": jsonLines([invoice({ Category: "Personal" }, { forwardTo: "ghost" })]),
  };
  expect((await check(files)).lines.join()).not.toContain("no document has");
});

test.each([
  ["without documents", "ID;FileType\n", 0, /warning: There are no documents/],
  ["that cannot be read", "nothing\nhere\n", 2, /^export.csv:1 error: /],
])("an export %s is reported as that, and blames no row", async (_, text, status, expected) => {
  expect(await check({ "export.csv": text })).toMatchObject({ status, lines: [expect.stringMatching(expected)] });
});

test("the text form ends with the counts", async () => {
  const folder = workspaceWith({ "export.csv": EXPORT, "rights.csv": "Principal;Grant\n1000|3000;AP_1000\n" });
  expect((await command(folder, ["check", "export.csv"])).stdout).toMatch(
    /3 documents checked, 0 failed\n\nrights.csv:2: note: .*\n\nNo problems, 1 note.\n$/,
  );
});

test("the history's documents can be checked, and a masked field blames no cell", async () => {
  const rules = "Category;IBAN;Grant\n!Personl;;Audit\n;!DE02120300000000202051;Audit\n";
  const { record, lines } = await historyIn("SQLite", { "rights.csv": rules }, { mask: ["IBAN"] });
  await record(invoice({ Category: "Personal", IBAN: "DE02120300000000202051" }));
  const messages = (await lines("check", "--history")).map(({ message }) => message);
  expect(messages.filter((message) => message.includes("no document has"))).toEqual([
    expect.stringContaining('"Personl"'),
  ]);
  expect(messages).toContainEqual(expect.stringContaining('It needs the masked field "IBAN"'));
});

test("stored initial rights that no rule replaces are a warning, unless they are kept", async () => {
  const files = { "export.csv": jsonLines([invoice({ RightsInitial: "Audit" })]) };
  expect((await check(files, { rules: null })).lines).toEqual([
    expect.stringMatching(/warning: .*erases.*"initialRights"/),
  ]);
  expect((await check(files, { rules: null, initialRights: "document" })).lines).toEqual([]);
});
