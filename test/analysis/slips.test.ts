import { expect, test } from "vitest";
import { command, parseLines } from "../support/cli.js";
import { workspaceWith } from "../support/files.js";
import { afterHook, beforeHook, invoice } from "../support/hosts.js";

const CONFIG = {
  itemsField: "Gentable",
  fieldTypes: { Net: "number", Booked: "date", Secret: "boolean", "Items.Amount": "number" },
};
const CASES = [{ name: "a", document: invoice({ Principal: "1000", Category: "Personal" }), expect: { rights: [] } }];

/** Checks an exit with one of these lines on each line, which no case reaches. Returns the warnings by line. */
async function warningsFor(lines, ...args) {
  const body = lines.map((line) => `if (this.DocFileID == "other") { ${line} }`).join("\n");
  const files = { "userexits/a.js": afterHook(body), "userexits/tests/a.yaml": CASES, "d.json": CASES[0].document };
  const found = parseLines(
    (await command(workspaceWith(files, CONFIG), ["check", "--format", "json", ...args])).stdout,
  );
  const own = found.filter(({ severity, file }) => severity !== "note" && file === "userexits/a.js");
  return Object.fromEntries(own.map(({ line, message }) => [lines[line - 2], message]));
}

const when = (condition) => `if (${condition}) this.revoke("Audit");`;

test("a value that is used as another type, and an edit that cannot work, get a warning at their line", async () => {
  const slips = {
    [when('this.DocFile.Booked > "01.01.2026"')]: "Booked is a date",
    [when("this.DocFile.Booked > 20260101")]: "Booked is a date",
    [when("this.DocFile.Booked == new Date(2026, 0, 1)")]: "never equal",
    [when('"5.000,00" < this.DocFile.Net')]: "Net is a number",
    [when("this.DocFile.Net > 5.000")]: "Net is a number",
    [`var net = context.file.getFieldValue("Net"); ${when('net === "100"')}`]: "Net is a number",
    [`for (var item of this.Items) ${when('item.Amount > "1,5"')}`]: "Items.Amount is a number",
    [when('this.DocFile.Secret == "ja"')]: "Secret is true or false",
    [when("this.DocFile.Principal === 1000")]: "Principal is text",
    'switch (this.DocFile.Principal) { case 1000: this.revoke("Audit"); }': "Principal is text",
    [when('this.DocFile.getFileOwner() == "keller"')]: "is an object",
    [when('this.DocFile.getid == "INV-1"')]: "not called",
    [when("context.getSystemUser().isAbsent")]: "always true",
    [when('context.fileType == "invoice"')]: 'Did you mean "Invoice"',
    [when("this.DocFile.Category.lenght > 0")]: 'Did you mean "length"',
    [when('context.findAccessProfile("Audit").getSystemUsers().length > 0')]: "An iterator has no length",
    [when('this.DocFile.Category.indexOf("Personal")')]: "Add >= 0",
    'this.revoke("Audit", "Approvers");': "takes one name",
    'this.GACL = this.GACL.replace("\\nAudit\\n", "\\n");': "does not find a whole name",
    'this.GACL = this.GACL.split("\\n").filter((name) => name != "Audit").join("\\n");': "does not find a whole name",
    "function lock() {} lock;": "lock is not called",
  };
  expect(await warningsFor(Object.keys(slips))).toEqual(
    Object.fromEntries(Object.entries(slips).map(([line, text]) => [line, expect.stringContaining(text)])),
  );
});

test("the right forms stay silent", async () => {
  const lines = [
    when("this.DocFile.Booked > new Date(2026, 0, 1) || this.DocFile.Booked == null"),
    when(
      'this.DocFile.Net >= 5000.5 || this.DocFile.Net == "100" || this.DocFile.Net != "" || this.DocFile.Net > 1.125',
    ),
    when("this.DocFile.Secret === true || this.DocFile.Secret == 1 || this.DocFile.Principal == 1000"),
    when('this.DocFile.getCreator() == "Jonas Keller" || this.DocFile.getFileOwner() !== null'),
    when('context.fileType == "Contract" || this.DocFile.Unknown === 1 || !this.DocFile.Category.indexOf("P")'),
    when("context.getSystemUser().isAbsent && context.getSystemUser().isAbsent()"),
    when("Array.from(context.getSystemUsers()).length > context.getSystemUsers().size()"),
    'var limit = this.DocFile.Net; limit = "none"; if (limit == "none") this.revoke("Audit", "it is confidential");',
    'this.GACL = this.GACL.split("\\n").map((name) => name.trim()).join("\\r\\n").replace("\\nAudit\\r\\n", "\\n");',
  ];
  expect(await warningsFor(lines)).toEqual({});
});

test("removing a name from this.GACL before the list is made gets a warning", async () => {
  const folder = workspaceWith({ "userexits/a.js": beforeHook('this.GACL = this.GACL.replace("Audit\\r\\n", "");') });
  expect((await command(folder, ["check"])).stdout).toMatch(/a.js:2: warning: Before the list is made/);
});

test("with documents, a misspelt text that an exit compares with a field is a warning, and a rare one is not", async () => {
  const lines = ["Personl", "Reise"].map((text) => when(`this.DocFile.Category == "${text}"`));
  const bothSpellings = when('this.DocFile.Category == "personal" || this.DocFile.Category == "Personal"');
  expect(await warningsFor([bothSpellings], "d.json")).toEqual({});
  expect(await warningsFor(lines, "d.json")).toEqual({ [lines[0]]: expect.stringContaining('have are "Personal"') });
});
