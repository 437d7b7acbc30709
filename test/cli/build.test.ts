import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { describe, expect, test, vi } from "vitest";
import { built, command, gacl, jsonLines, parseLines, startGacl } from "../support/cli.js";
import { folderWith, ROOT, windows1252, workspaceWith } from "../support/files.js";
import { afterHook, invoice, list } from "../support/hosts.js";

const EXAMPLE = join(ROOT, "examples/workspace");
const EXIT = {
  "userexits/a.ts":
    "export function ue_AfterCreateGACLString(this: any) {\n  while (this.DocFile.Loop);\n  if (this.DocFile.Bad) throw new Error(this.DocFile.Bad);\n}\n",
};
const good = invoice({ Principal: "1000" });

test("the example workspace gives each document its list", async () => {
  expect(
    (await built(EXAMPLE, "documents.json")).map(({ fields, removed, warnings }) => [fields.Rights, removed, warnings]),
  ).toEqual([
    [list("jobuser", "keller", "Accounting_1000", "Controlling", "Audit", "vogel", "import"), [], []],
    [list("jobuser", "Accounting_2000", "import"), ["Accounting_1000"], []],
    [list("jobuser", "Accounting_1000", "Einkauf", "hansen", "keller", "vogel", "schröder", "nowak", "brandt"), [], []],
    [list("jobuser", "vogel", "Management"), ["Poststelle", "nowak"], []],
    [list("jobuser", "HR"), ["Accounting_1000", "import"], []],
  ]);
});

test("the example workspace gives the same results when German Excel has saved it", async () => {
  const text = (name) => readFileSync(join(EXAMPLE, name), "utf8");
  const german = (value) =>
    typeof value === "number"
      ? value.toLocaleString("de")
      : value === true
        ? "WAHR"
        : value?.replace(/^(\d{4})-(\d\d)-(\d\d)$/, "$3.$2.$1").trim();
  const save = (rows) =>
    windows1252(stringify(rows, { delimiter: ";", record_delimiter: "windows", quoted_match: "\n" }));
  const table = (records) => {
    const columns = [...new Set(records.flatMap(Object.keys))];
    return save([
      columns,
      ...records.map((record) =>
        columns.map((column) => german(Array.isArray(record[column]) ? record[column].join("|") : record[column])),
      ),
    ]);
  };
  const folder = folderWith({
    "gacl.config.json": { ...JSON.parse(text("gacl.config.json")), exits: "userexits", directory: "directory.csv" },
    "directory.csv": table(
      JSON.parse(text("directory.json")).users.map(({ absence, attributes, ...user }) => ({
        ...user,
        AbsentFrom: absence?.from,
        AbsentUntil: absence?.until,
        ...attributes,
      })),
    ),
    "rights.csv": save(parse(text("rights.csv"), { delimiter: ";" }).map((row) => row.map(german))),
    "restrictions.csv": save(parse(text("restrictions.csv"), { delimiter: ";" })),
    "cost-centers.csv": windows1252(text("cost-centers.csv")),
    "documents.csv": table(
      JSON.parse(text("documents.json")).map(({ fields: { Gentable, ...fields }, ...head }) => ({
        ...head,
        ...fields,
        Gentable: Array.isArray(Gentable) ? JSON.stringify(Gentable) : Gentable,
      })),
    ),
  });
  cpSync(join(ROOT, "userexits"), join(folder, "userexits"), { recursive: true });
  expect(readFileSync(join(folder, "documents.csv"), "latin1")).toMatch(/Fördertechnik GmbH;28\.450,75;14\.12\.2026/);
  expect(await built(folder, "documents.csv")).toEqual(await built(EXAMPLE, "documents.json"));
});

test("text shows each name's reason, the changes, and the code around an error", async () => {
  const documents = jsonLines([
    invoice({ Principal: "1000", Rights: "vogel" }),
    invoice({ Bad: "no tenant" }, { id: "INV-2" }),
  ]);
  expect(await command(workspaceWith(EXIT), ["build", "-"], documents)).toEqual({
    status: 1,
    stderr: "",
    stdout: `INV-1 Invoice: 1 entry, 1 added, 1 removed
  + AP_1000  profile   rule rights.csv:2
  - vogel    removed   nothing grants it any more

INV-2 Invoice: FAILED, and gets no new rights
  exception in a.ts:3: no tenant
    1 | export function ue_AfterCreateGACLString(this: any) {
    2 |   while (this.DocFile.Loop);
  > 3 |   if (this.DocFile.Bad) throw new Error(this.DocFile.Bad);
    4 | }

2 documents: 1 built, 1 failed
`,
  });
});

test("json is one result a line in input order, a bad document costs only its own, and logs go to stderr", async () => {
  const folder = workspaceWith({
    ...EXIT,
    "a.jsonl": `${jsonLines([good])}{oops\n${jsonLines([{ id: "X" }, good])}`,
    "b.json": good,
  });
  const { status, stdout, stderr } = await command(folder, ["build", "a.jsonl", "b.json", "--format", "json"]);
  expect(status).toBe(1);
  expect(parseLines(stdout).map(({ error }) => error && [error.code, error.file, error.line])).toEqual([
    undefined,
    ["invalid_document", "a.jsonl", 2],
    ["invalid_document", "a.jsonl", 3],
    undefined,
    undefined,
  ]);
  expect(parseLines(stderr)).toMatchObject([
    { level: 40, line: 2 },
    { level: 40, id: "X" },
  ]);
});

test("stdin streams: a result comes before the input ends", async () => {
  const { child, output, done } = startGacl(workspaceWith(EXIT), ["build", "-", "--format", "json"]);
  child.stdin.write(jsonLines([good]));
  await vi.waitUntil(() => output.stdout.includes("AP_1000"), 30_000);
  child.stdin.end();
  expect((await done).status).toBe(0);
});

describe("csv", () => {
  const documents = [
    invoice(
      { Principal: "1000", Amount: 1.234, Text: "a\r\nb", Day: "21.12.2026" },
      { id: "=1+1", forwardTo: ["keller"] },
    ),
    invoice({ RightsWorkflow: "@x\n-y" }, { id: "'q" }),
    invoice({ Bad: "+cmd", RightsWorkflow: "vogel" }),
  ];
  const args = ["build", "in.json", "--format", "csv", "--out", "out.csv", "--now", "2026-12-21"];

  test("reads back in, to the same rights, and a failed document keeps what it had", async () => {
    const folder = workspaceWith({ ...EXIT, "in.json": documents }, { fieldTypes: { Amount: "number", Day: "date" } });
    await command(folder, args);
    const [first, second] = [await built(folder, "in.json"), await built(folder, "out.csv")];
    expect(second.map(({ id, fields, error }) => [id, fields, error])).toEqual(
      first.map(({ id, fields, error }) => [id, fields, error]),
    );
    expect(second.slice(0, 2)).toMatchObject([
      { added: [], removed: [] },
      { added: [], removed: [] },
    ]);
    const rows = parse(readFileSync(join(folder, "out.csv")), { bom: true, delimiter: ";", columns: true });
    expect(rows[2]).toMatchObject({
      Rights: "",
      RightsWorkflow: "vogel",
      "gacl:ok": "false",
      "gacl:error": "exception in a.ts:3: +cmd",
    });
    expect(rows.flatMap(Object.values).filter((cell) => /^\s*[=+\-@]/.test(cell))).toEqual([]);
  });
});

test.each(["text", "json", "csv"])("%s output holds no control sequence of a user's", async (format) => {
  const nasty = "\u001b[2J\u009b0m\u202e";
  const folder = workspaceWith({
    "userexits/a.js": afterHook(
      `console.log(this.DocFile.N); // ${nasty}\nif (this.DocFile.Bad) throw this.DocFile.N;`,
    ),
    "rights.csv": `Grant;Comment\n{N}|job;${nasty}\n`,
  });
  const documents = [
    invoice({ N: nasty, RightsWorkflow: nasty }),
    invoice({ N: nasty, Bad: true }),
    { id: nasty, fileType: nasty },
  ];
  const { stdout, stderr } = await command(folder, ["build", "-", "--format", format], jsonLines(documents));
  expect(stdout).toContain("\\u001b[2J");
  for (const character of "\u001b\u009b\u202e") expect(stdout + stderr).not.toContain(character);
});

describe("--out", () => {
  test("takes its format from the file's ending", async () => {
    const folder = workspaceWith({ "a.json": good });
    await command(folder, ["build", "a.json", "--out", "b.csv"]);
    expect(readFileSync(join(folder, "b.csv"), "utf8")).toMatch(/^\ufeffID;FileType/);
  });

  const files = (folder) => readdirSync(folder).filter((name) => name.includes("out"));

  test("leaves the old file alone when the run is interrupted", async () => {
    const folder = workspaceWith({ ...EXIT, "out.txt": "old" });
    const { child, output, done } = startGacl(folder, ["build", "-", "--out", "out.txt"]);
    // The log line of the bad document shows that the run is under way.
    child.stdin.write(jsonLines([good, { id: "bad" }]));
    await vi.waitUntil(() => output.stderr.includes('"bad"'), 30_000);
    expect(files(folder)).toHaveLength(2);
    child.kill("SIGINT");
    expect((await done).status).toBe(130);
    expect([files(folder), readFileSync(join(folder, "out.txt"), "utf8")]).toEqual([["out.txt"], "old"]);
  });

  test("is not written when the run stops after 25 limit failures", { tags: ["slow"] }, async () => {
    const folder = workspaceWith(EXIT, { limits: { timeMs: 200 } });
    const { status, stderr } = await command(
      folder,
      ["build", "-", "--out", "out.txt"],
      jsonLines(Array(2000).fill(invoice({ Loop: true }))),
    );
    expect([status, files(folder)]).toEqual([1, []]);
    expect(stderr).toContain("Stopped after 25 documents in a row broke a limit, the last in a.ts");
  });
});

function expectRefusal({ status, stdout, stderr }, message) {
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
}

test.each([
  [["build"], {}, "missing required argument"],
  [["biuld"], {}, "Did you mean build"],
  [["build", "a.json", "--format", "xml"], {}, "text, json, csv"],
  [["build", "a.json", "--now", "soon"], {}, '--now: "soon" is not a date'],
  [["build", "a.json", "none.json"], {}, "none.json: error: This does not exist"],
  [["build", "a.json", "--out", "a.json"], {}, "would be overwritten"],
  [["build", "a.json", "--out", "no/where.txt"], {}, "Create its folder first"],
  [["build", "a.json", "--config", "other.json"], {}, "other.json: error: This does not exist"],
  [["build", "a.csv"], { "a.csv": "ID;FileType;Ownr\n" }, 'Did you mean "Owner"'],
  [["build", "a.xlsx"], { "a.xlsx": "PK\x03\x04" }, '"CSV UTF-8"'],
  [["build", "a.json"], { "rights.csv": "A;Grant\n>=x;job\n" }, "rights.csv:2: error: "],
])("gacl %j exits with 2, a message and no stack trace", async (args, files, message) => {
  expectRefusal(await command(workspaceWith({ "a.json": good, ...files }), args), message);
});

test("an exit that does not compile gives status 2, and the code around its error", async () => {
  const folder = workspaceWith({ "a.json": good, "userexits/b.js": "var a;\nvar = 1;\n" });
  expectRefusal(
    await gacl(folder, ["build", "a.json"]),
    "userexits/b.js:2: error: Syntax error: Unexpected token.\n    1 | var a;\n  > 2 | var = 1;",
  );
});
