import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { command, GACL, startGacl } from "../support/cli.js";
import { ROOT, SAVED_AS, workspaceWith, write } from "../support/files.js";
import { afterHook, invoice } from "../support/hosts.js";

const EXIT = afterHook(
  'while (this.DocFile.Loop);\nconsole.log("seen");\nthis.grant("Müller", "always");\nthis.revoke("vogel", "never");\nif (this.DocFile.Big) this.grant("Audit");',
);
const one = (name, fields, expected) =>
  `- name: ${name}\n  document: { id: 1, fileType: Invoice, owner: vogel, fields: { ${fields} } }\n  expect: { ${expected} }\n`;
const workspace = (cases, config) =>
  workspaceWith(
    { "userexits/a.js": EXIT, "userexits/tests/a.yaml": cases, "rights.csv": "Principal;Grant\n0815;AP_1000\n" },
    config,
  );

test("the sample exits pass their cases", async () => {
  const { status, stdout } = await command(join(ROOT, "examples/workspace"), ["test"]);
  expect([status, stdout.match(/PASS.*failed/)?.[0]]).toEqual([0, "PASS 12 passed, 0 failed"]);
});

test("cases pass in any order and spelling, keep leading zeros, and may expect an error", async () => {
  const cases =
    one("rights", "Principal: 0815", "rights: [MÜLLER, ap_1000]") + one("loop", "Loop: true", "error: timeout");
  const { status, stdout } = await command(workspace(SAVED_AS["Windows-1252"](cases), { limits: { timeMs: 200 } }), [
    "test",
  ]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/a\.js {2}at most \d+\.\d ms of 200 ms/);
});

test("a failure shows the missing and unexpected names, what is behind each, and the log", async () => {
  const { status, stdout } = await command(
    workspace(
      one("wrong", "Principal: 1", "rights: [vogel, AP_1000, Audit, ghost]") + one("no error", "", "error: timeout"),
    ),
    ["test"],
  );
  expect(status).toBe(1);
  expect(stdout).toContain(`✗ wrong userexits/tests/a.yaml:1
  unexpected Müller: exit a.js (always)
  missing vogel:
    vogel was revoked by a.js (never).
  missing AP_1000:
    rights.csv:2 could grant AP_1000, but Principal is "1", and the rule wants 0815.
  missing Audit:
    a.js:6 names Audit, but did not grant it for this document.
  missing ghost: no rule or exit granted it, and it is not in the directory
  log: seen

✗ no error userexits/tests/a.yaml:4
  expected the error timeout, but the document got: Müller
`);
});

test.each([
  ["no cases", undefined, 1, "There are no cases in userexits/tests"],
  ["an empty list", "[]", 1, "There are no cases"],
  ["broken YAML", "- name: a\n  document: {\n", 2, "userexits/tests/a.yaml:3: error: Not valid YAML"],
  ["a case that expects nothing", one("a", "", ""), 2, 'a.yaml:3: error: "expect" needs'],
  ["an empty can", one("a", "", "can: [], cannot: [job]"), 2, 'a.yaml:3: error: An empty "can" checks nothing'],
  ["an empty cannot", one("a", "", "rights: [], cannot: []"), 2, 'An empty "cannot" checks nothing'],
  ["a can without a value", one("a", "", "can: , cannot: job"), 2, '"expect.can" must be a list of logins'],
  ["a login in both lists", one("a", "", "can: [job], cannot: [JOB]"), 2, '"JOB" is in both'],
  ["people beside an error", one("a", "", "cannot: [job], error: timeout"), 2, "fails gets no list"],
  ["an unknown error code", one("a", "", "error: timeuot"), 2, "a.yaml:3: error"],
  ["a bad date", `${one("a", "", "rights: []")}  now: soon`, 2, 'a.yaml:4: error: "now"'],
])("%s is a failure, also in junit", async (_, cases, status, message) => {
  const folder = workspace(cases);
  expect(await command(folder, ["test"])).toMatchObject({ status, stdout: expect.stringContaining(message) });
  expect(await command(folder, ["test", "--reporter", "junit"])).toMatchObject({
    status,
    stdout: expect.stringMatching(/<(failure|error) /),
  });
});

const PEOPLE = {
  users: [
    { login: "Müller", aliases: ["chef"] },
    { login: "0815", profiles: ["AP_1000"] },
    { login: "denied", profiles: ["AP_1000"] },
    { login: "left", profiles: ["AP_1000"], status: "blocked" },
    { login: "late" },
    { login: "vogel" },
  ],
};
const peopleWorkspace = (cases) =>
  write(workspace(cases, { denyPrefix: "-", maxLength: 100 }), {
    "directory.json": PEOPLE,
    "rights.csv": `Principal;Grant\n0815;AP_1000|-denied\nlong;${"x".repeat(100)}|late\n`,
  });

test("can and cannot check only the people that they name, among the case's own users if it has any", async () => {
  const cases = [
    one("people", "Principal: 0815, Big: true", "can: [MÜLLER, 0815], cannot: [denied, left, vogel]"),
    one("single logins", "", "can: müller, cannot: 0815, rights: [Müller]"),
    `${one("own users", "Big: true", "can: [new]")}  directory: { users: [{ login: new, profiles: [Audit] }] }\n`,
  ];
  expect(await command(peopleWorkspace(cases.join("")), ["test"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("PASS 3 passed"),
  });
});

test("a failure says through which entry a person gets in, or why not", async () => {
  const folder = peopleWorkspace(
    one("wrong", "Principal: 0815", "can: [denied, left, vogel], cannot: [0815, müller]") +
      one("cut off", "Principal: long", "can: late") +
      one("right people, wrong list", "", "can: Müller, rights: []") +
      one("no list", "Rights: [[]]", "cannot: vogel"),
  );
  const { status, stdout } = await command(folder, ["test"]);
  expect([status, stdout.match(/FAIL.*failed/)?.[0]]).toEqual([1, "FAIL 0 passed, 4 failed"]);
  expect(stdout).toContain(`✗ wrong userexits/tests/a.yaml:1
  denied cannot open it, but should:
    Denied by -denied: rule rights.csv:2.
  left cannot open it, but should:
    The user is blocked, and no list lets a locked user in.
  vogel cannot open it, but should:
    The login is not on the list, and the user has no profile.
    vogel was revoked by a.js (never).
  0815 can open it, but must not:
    As a member of AP_1000: rule rights.csv:2.
  Müller can open it, but must not:
    By name: exit a.js (always).
`);
  expect(stdout).toMatch(/late cannot open it.*\n.*\n +But that lies past the first 100 characters/);
  expect(stdout).toMatch(/no list.*\n +expected a list, but the document failed/);
  expect((await command(folder, ["test", "--reporter", "junit"])).stdout).toContain(
    '<failure message="denied cannot open it, but should: Denied by -denied: rule rights.csv:2.">',
  );
});

test("each unknown login is an error at its line, also for check, and the other cases still run", async () => {
  const folder = peopleWorkspace(`- name: a
  document: { id: 1, fileType: Invoice }
  expect:
    can: vogel, late
    cannot:
      - vogle
      - ap_1000
      - chef
${one("own users", "", "cannot: vogel")}  directory: { users: [] }
${one("fine", "", "can: Müller")}`);
  const [tested, checked] = [await command(folder, ["test"]), await command(folder, ["check"])];
  expect([tested.status, checked.status]).toEqual([2, 2]);
  expect(tested.stdout).toContain("FAIL 1 passed, 0 failed, 5 errors in case files");
  for (const { stdout } of [tested, checked])
    for (const message of [
      'a.yaml:4: error: "vogel, late" is no login in the directory. Write several logins as a list',
      'a.yaml:6: error: "vogle" is no login in the directory. Did you mean "vogel"?',
      'a.yaml:7: error: "ap_1000" is no login in the directory. It is a profile. Name one of its members, like "0815".',
      'a.yaml:8: error: "chef" is no login in the directory. It is an alias. Write the login, "Müller".',
      `a.yaml:11: error: "vogel" is no login in the case's own directory. It has no users.`,
    ])
      expect(stdout).toContain(message);
});

test("junit counts the cases, and keeps users' text as text", async () => {
  const { stdout } = await command(
    workspace(one("ok", "", "rights: [Müller]") + one('"<b> & \\e"', "", "rights: []")),
    ["test", "--reporter", "junit"],
  );
  expect(stdout).toContain('<testsuites name="gacl test" tests="2" failures="1" errors="0"');
  expect(stdout).toContain('name="&#60;b&#62; &#38; \\u001b"');
});

test("--record makes cases that pass, overwrites none, and leaves out documents that fail", async () => {
  const folder = write(workspace(undefined, { fieldTypes: { Day: "date", Amount: "number" } }), {
    "in.json": [
      invoice(
        { Principal: "0815", Day: "21.12.2026", Amount: 1.234, Text: " a\r\n#b: ", Big: true },
        { forwardTo: ["keller"] },
      ),
      { id: "bad" },
    ],
  });
  for (const _ of [1, 2])
    expect(await command(folder, ["test", "--record", "in.json"])).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/Left out bad.*\nRecorded 1 case/),
    });
  expect(readdirSync(join(folder, "userexits/tests"))).toEqual(["recorded-in-2.yaml", "recorded-in.yaml"]);
  expect(await command(folder, ["test"])).toMatchObject({ status: 0, stdout: expect.stringContaining("2 passed") });
});

test("--watch gives a verdict after each save, and survives any broken file, also at its start", async () => {
  const cases = one("a", "", "rights: [Müller]");
  const folder = write(workspace(cases), { "gacl.config.json": "{" });
  const { child, output, done } = startGacl(folder, ["test", "--watch"]);
  const expectScreen = async (change, text) => {
    output.stdout = "";
    change();
    await vi.waitFor(() => expect(output.stdout).toMatch(text), 20_000);
  };
  const saving = (files) => () => write(folder, files);
  await expectScreen(() => undefined, /gacl\.config\.json:1: error[\s\S]*FAIL/);
  await expectScreen(saving({ "gacl.config.json": {} }), /PASS 1 passed/);
  await expectScreen(saving({ "userexits/a.js": "var = ;" }), /a\.js:1: error[\s\S]*FAIL/);
  await expectScreen(saving({ "userexits/a.js": afterHook("") }), /missing Müller[\s\S]*FAIL 0 passed/);
  await expectScreen(
    saving({ "userexits/a.js": EXIT, "userexits/tests/b.yaml": "- {" }),
    /b\.yaml:1: error[\s\S]*FAIL 1 passed/,
  );
  await expectScreen(saving({ "userexits/tests/b.yaml": cases }), /PASS 2 passed/);
  await expectScreen(() => rmSync(join(folder, "userexits"), { recursive: true }), /does not exist[\s\S]*FAIL/);
  await expectScreen(saving({ "userexits/a.js": EXIT, "userexits/tests/a.yaml": cases }), /PASS 1 passed/);
  child.kill("SIGINT");
  expect(await done).toMatchObject({ status: 0, stderr: "" });
});

const TWO = one("Große Rechnung", "", "rights: [Müller]") + one("second", "", "rights: []");

test("-t picks cases by name, and --verbose shows the log of those that pass", async () => {
  const folder = workspace(TWO);
  const quiet = await command(folder, ["test", "-t", "große"]);
  expect([quiet.status, quiet.stdout.includes("seen")]).toEqual([0, false]);
  expect(quiet.stdout).toContain("PASS 1 passed, 0 failed, 1 left out");
  expect((await command(folder, ["test", "-t", "rech", "--verbose"])).stdout).toContain(
    "✓ Große Rechnung userexits/tests/a.yaml:1\n  log: seen\n",
  );
  expect((await command(folder, ["test", "--verbose", "--reporter", "junit"])).stdout).toContain(
    "<system-out>seen</system-out>",
  );
  expect(await command(folder, ["test", "-t", "third"])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('has "third" in its name'),
  });
});

// `script` gives the command a terminal.
test.runIf(process.platform === "linux")(
  "in a terminal, keys filter the cases, rerun the failed ones and show logs",
  async () => {
    const folder = workspace(TWO);
    const terminal = spawn("script", ["-qec", `"${process.execPath}" "${GACL}" test --watch`, "/dev/null"], {
      cwd: folder,
      env: { ...process.env, NO_COLOR: "1" },
    });
    onTestFinished(() => void terminal.kill("SIGKILL"));
    let screen = "";
    terminal.stdout.setEncoding("utf8").on("data", (text) => {
      screen += text;
    });
    const press = (keys, expected) => {
      screen = "";
      terminal.stdin.write(keys);
      return vi.waitFor(() => expect(screen).toMatch(expected), 20_000);
    };
    await press("", /FAIL 1 passed, 1 failed \(/);
    await press("tqgroßx\x7f", /Name: qgroß\r\n$/);
    await press("\x7f".repeat(5).concat("groß\r"), /PASS 1 passed, 0 failed, 1 left out.*\r\nOnly names with "groß"/);
    await press("v", /log: seen/);
    await press("t\r", /FAIL 1 passed, 1 failed \(/);
    await press("f", /FAIL 0 passed, 1 failed, 1 left out.*\r\nOnly the cases that failed/);
    write(folder, { "userexits/tests/a.yaml": TWO.replace("rights: []", "rights: [Müller]") });
    await press("", /PASS 2 passed, 0 failed \(/);
    await press("c", /All files/);
    terminal.stdin.write("q");
    expect(await once(terminal, "exit")).toEqual([0, null]);
  },
);

test("the report shows the warnings on exits, also for code that no case reaches", async () => {
  const folder = workspaceWith({
    "userexits/a.js": afterHook('if (this.DocFileID == "other") this.grant("Audti");\nthis.Rights = "";'),
    "userexits/tests/a.yaml": [{ name: "a", document: invoice(), expect: { rights: [] } }],
  });
  const { status, stdout, stderr } = await command(folder, ["test"]);
  expect(stdout).toMatch(/^userexits\/a.js:2: warning: .*"Audti".*"Audit"/m);
  expect(stdout).toMatch(/^userexits\/a.js:3: warning: .*this.Rights/m);
  expect([status, stderr]).toEqual([0, ""]);
});
