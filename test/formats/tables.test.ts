import { beforeAll, describe, expect, test } from "vitest";
import { TextReader } from "../../src/formats/text/text.js";
import { built } from "../support/cli.js";
import {
  configOf,
  removeFolder,
  SAVED_AS,
  temporaryFolder,
  windows1252,
  workspaceFiles,
  workspaceWith,
  write,
} from "../support/files.js";
import { afterHook, hostWith, invoice, list, loadWarnings, refusal } from "../support/hosts.js";

const TABLES = {
  "directory.csv": [
    ["Login", "FirstName", "Status", "Profiles", "Agents", "AbsentFrom", "AbsentUntil", "$Site"],
    ["Müller", "Jörg", "", "Büro|Einkauf", "vogel\nlorenz", "2026-12-20", "2027-01-04", "Lübeck"],
    ["vogel", "", "released", "Prüfung", "", "", "", ""],
    ["lorenz", "", "blocked", "", "", "", "", ""],
  ],
  "rights.csv": [
    ["FileType", "Ort", "Amount", "Paid", "ValidFrom", "Grant"],
    ["Invoice", "Köln|Münster", "", "", "2026-12-21", "Büro"],
    ["", "", ">=1234.50", "true", "", "Prüfung\nEinkauf"],
  ],
  "documents.csv": [
    ["ID", "FileType", "ForwardTo", "Ort", "Amount", "Paid", "Day", "RightsWorkflow"],
    ["Ä-1", "Invoice", "müller", "Köln", "1234.50", "true", "2026-12-21", "lorenz\nvogel"],
    ["Ä-2", "Mailroom", "", 'a, "b"; c', "1234.49", "true", "", ""],
  ],
};
const EXIT = afterHook(
  'console.log(this.DocFile.Ort, this.DocFile.Amount, +this.DocFile.Day, context.findSystemUser("Müller").getAttribute("$Site"));',
);
const CONFIG = { directory: "directory.csv", fieldTypes: { Amount: "number", Paid: "boolean", Day: "date" } };

const csv = (rows, separator = ";") =>
  rows
    .map(
      (row) =>
        `${row.map((cell) => (/["\n]/.test(cell) || cell.includes(separator) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(separator)}\n`,
    )
    .join("");
const cells = (change) => (rows) => csv(rows.map((row, index) => (index === 0 ? row : row.map(change))));
const headers = (change) => (rows) => csv([rows[0].map(change), ...rows.slice(1)]);

const WAYS = {
  "as they are": csv,
  ...Object.fromEntries(Object.entries(SAVED_AS).map(([way, save]) => [way, (rows) => save(csv(rows))])),
  commas: (rows) => csv(rows, ","),
  tabs: (rows) => csv(rows, "\t"),
  "a sep= line": (rows) => `sep=,\n${csv(rows, ",")}`,
  "a title": (rows) => `Export, Stand: Dezember;;\n"Grant"\n\n${csv(rows)}`,
  "empty rows and columns": (rows) => csv(rows.flatMap((row) => [["", ...row, ""], [], row.map(() => "")])),
  "every cell in quotes": (rows) =>
    rows.map((row) => row.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(" ; ")).join("\n"),
  "headers in capitals": headers((name) => name.toUpperCase()),
  "headers with spaces": headers((name) => ` ${name.replace(/([a-z])([A-Z])/g, "$1 $2")} `),
  "German numbers": cells((cell) => cell.replace(/1234\.(\d\d)/, "1.234,$1")),
  "English thousands": cells((cell) => cell.replace("1234.", "1,234.")),
  "German dates": cells((cell) => cell.replace(/(\d{4})-(\d\d)-(\d\d)/, "$3.$2.$1")),
  "US dates": cells((cell) => cell.replace(/(\d{4})-(\d\d)-(\d\d)/, "$2/$3/$1")),
  ...Object.fromEntries(["ja", "WAHR", "1"].map((word) => [word, cells((cell) => (cell === "true" ? word : cell))])),
};

test.each(Object.keys(SAVED_AS))("text saved with %s is the same wherever its chunks end", (way) => {
  const text = "id;Müller;€\nzwei\n\nÄ";
  const bytes = Buffer.from(SAVED_AS[way](text));
  for (let size = 1; size < 9; size++) {
    const reader = new TextReader("file");
    let read = "";
    for (let at = 0; at < bytes.length; at += size) read += reader.read(bytes.subarray(at, at + size));
    expect(read + reader.read()).toBe(text);
  }
});

describe("is refused with its place and the way out:", () => {
  const directory = (text) => [{ "directory.json": text }];
  test.each([
    ["a damaged workbook", { "rights.csv": Buffer.from("PK\x03\x04rest\n") }, /^rights\.csv: .*Excel workbook.*CSV/],
    ["an empty table", { "rights.csv": "\n" }, /^rights\.csv: The file is empty/],
    ["a table without its header", { "rights.csv": "1000;AP_1000\n" }, /^rights\.csv:1: No header row with "Grant"/],
    [
      "a column that appears twice",
      { "rights.csv": "Title\nCost Center;Grant;costcenter\n" },
      /^rights\.csv:2: .*appears twice, as columns 1 and 3/,
    ],
    ["a value under no header", { "rights.csv": "A;;Grant\n1;2;job\n" }, /^rights\.csv:2: "2" stands in column 2/],
    [
      "a quote that is not closed",
      { "rights.csv": 'A;Grant\n"x\ny";job\n"1;job\n2;job\n' },
      /^rights\.csv:4: A quotation mark[^\n]*$/,
    ],
    [
      "two encodings in one file",
      { "rights.csv": Buffer.concat([Buffer.from("A;Grant\nKöln;Müller\n"), windows1252("x;Müller\n")]) },
      /^rights\.csv:3: .*another encoding/,
    ],
    ["a missing table", { "rights.csv": undefined }, /^rights\.csv: This does not exist.*null/],
    ["a missing folder of exits", { "userexits/.keep": undefined }, /^userexits: This does not exist.*null/],
    ["logins that differ in case", ...directory("Login\nkeller\nKeller\n"), /^directory\.json:3: .*"keller" in line 2/],
    [
      "a misnamed end of absence",
      ...directory("Login;AbsentFrom;AbsentTo\na;;\n"),
      /^directory\.json:1: .*"AbsentUntil"/,
    ],
    [
      "a negated list with commas",
      { "rights.csv": "A;Grant\n!1000, 2000;job\n" },
      /^rights\.csv:2: .*write 1000\|2000/,
    ],
    ["an unknown status", ...directory("Login;Status\na;Urlaub\n"), /^directory\.json:2: .*blocked/],
    [
      "an absence that could be two days",
      ...directory("Login;AbsentFrom\na;03/04/2026\n"),
      /^directory\.json:2: .*2026-04-03 or 2026-03-04/,
    ],
    [
      "an absence that ends first",
      ...directory({ users: [{ login: "a", absence: { from: "2026-02-01", until: "2026-01-01" } }] }),
      /^directory\.json:3: .*Swap/,
    ],
    [
      "a misspelt key of a user",
      ...directory('{ "users": [\n{ "login": "a" },\n{ "login": "b", "profile": [] }\n] }'),
      /^directory\.json:3: .*Did you mean "profiles"/,
    ],
    [
      "a misspelt list",
      ...directory('{\n"users": [\n{ "login": "a" }\n],\n"profile": [] }'),
      /^directory\.json:5: .*Did you mean "profiles"/,
    ],
    ["a user without a login", ...directory({ users: [{}] }), /^directory\.json:3: User 1: "login" is missing/],
    ["a login of two lines", ...directory({ users: [{ login: "a\nb" }] }), /on one line/],
    ["broken JSON", ...directory('{ "users": [\n{ "login": "a"\n "email": "" }] }'), /^directory\.json:3: .*comma/],
    ["a directory that is cut off", ...directory('{ "users": [\n{ "login": "a" },\n'), /^directory\.json:\d: /],
    [
      "parents in a circle",
      ...directory({
        profiles: [
          { name: "A", parent: "B" },
          { name: "B", parent: "A" },
        ],
      }),
      /circle/,
    ],
    ["one alias for two", ...directory("Login;Aliases\na;x\nb;X\n"), /^directory\.json:3: The alias/],
    [
      "an unknown setting",
      { "gacl.config.json": '{\n"limits": {\n"timeMS": 1 } }' },
      /gacl\.config\.json:3: .*Did you mean "timeMs"/,
    ],
    [
      "a setting twice",
      { "gacl.config.json": '{ "protected": ["a"],\n"protected": [] }' },
      /gacl\.config\.json:2: .*twice/,
    ],
    [
      "a setting of the wrong type",
      { "gacl.config.json": { protected: "job" } },
      /gacl\.config\.json:2: "protected" must be a list/,
    ],
    ["an unknown time zone", { "gacl.config.json": { timeZone: "Berlin" } }, /gacl\.config\.json:2: .*Europe\/Berlin/],
    ["too many rules", { "rights.csv": `Grant;A\n${"job;1\n".repeat(100_001)}` }, /^rights\.csv:100002: .*100,000/],
    ["too many users", ...directory(`Login;A\n${"a;\n".repeat(200_001)}`), /^directory\.json:200002: .*200,000/],
  ])("%s", async (_, files, message) => {
    expect(await refusal(configOf(workspaceWith(files)))).toMatch(message);
  });
});

test("what is odd but readable gets a warning", async () => {
  const files = {
    "directory.json": "Login;Profiles;Agents;Staus\naudit;Audit;gone;\n",
    "rights.csv": "1;audit\nValidUntill;Grant\n",
  };
  expect(await loadWarnings(configOf(workspaceWith(files, { protected: ["audid"] })))).toEqual([
    expect.stringMatching(/^directory\.json:1: .*Did you mean "Status"/),
    expect.stringMatching(/^directory\.json:2: The agent "gone"/),
    expect.stringMatching(/^directory\.json:2: .*both a login and a profile/),
    expect.stringMatching(/^rights\.csv:1: .*above the header/),
    expect.stringMatching(/^rights\.csv:2: .*name the column "ValidUntil"/),
    expect.stringMatching(/gacl\.config\.json:5: "audid"/),
  ]);
});

test.each(Object.keys(SAVED_AS))(
  "a configuration with comments and trailing commas, and a JSON directory, are read from %s",
  async (way) => {
    const config = '// für alle\n{\n  "protected": ["Müller",], /* x */\n  "rules": null,\n}\n';
    const folder = workspaceWith({
      "gacl.config.json": SAVED_AS[way](config),
      "directory.json": SAVED_AS[way]('{ "users": [\n{ "login": "MÜLLER" }] }\n'),
    });
    expect((await (await hostWith(configOf(folder))).build(invoice())).entries).toMatchObject([
      { name: "MÜLLER", kind: "user" },
    ]);
  },
);

// A table without a last line end is loaded only when it is two seconds old. So these are saved first, and read last.
const folders = {};
beforeAll(() => {
  for (const [way, save] of Object.entries(WAYS)) {
    const files = Object.fromEntries(Object.entries(TABLES).map(([name, rows]) => [name, save(rows)]));
    folders[way] = write(temporaryFolder(), workspaceFiles({ ...files, "userexits/exit.js": EXIT }, CONFIG));
  }
  return () => Object.values(folders).forEach(removeFolder);
});

test.each(Object.keys(WAYS))("directory, rules and documents saved with %s give the right lists", async (way) => {
  const results = await built(folders[way], "documents.csv");
  expect(results.map(({ id, fields, log, warnings, error }) => [id, fields?.Rights ?? error, log, warnings])).toEqual([
    [
      "Ä-1",
      list("Büro", "Prüfung", "Einkauf", "lorenz", "vogel", "Müller"),
      "Köln 1234.5 1797807600000 Lübeck\r\n",
      [],
    ],
    ["Ä-2", "", 'a, "b"; c 1234.49 0 Lübeck\r\n', []],
  ]);
});
