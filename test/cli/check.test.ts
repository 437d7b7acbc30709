import { expect, test } from "vitest";
import { command, gacl } from "../support/cli.js";
import { workspaceWith } from "../support/files.js";
import { afterHook } from "../support/hosts.js";

test("every problem comes in one run, with its file and line", async () => {
  const folder = workspaceWith({
    "gacl.config.json": '{\n"maxLenght": 1 }',
    "directory.json": "Login;Profiles;Status\naudit;Audit;\nx;;gone\n",
    "rights.csv": "A;Grant\n>=x;audit\n1;ghost\n",
    "userexits/a.js": "\nvar = 1;",
    "userexits/b.js": "var b;",
    "userexits/c.ts": "\n\nexport function ue_afterCreateGACLString() {}",
    "userexits/tests/a.yaml": "- name: x\n  document: {}\n  expect: { right: [] }\n",
  });
  const { status, stdout } = await command(folder, ["check"]);
  expect(status).toBe(2);
  expect(stdout.match(/^\S+: (error|warning)/gm)).toEqual([
    "gacl.config.json:2: error",
    "directory.json:2: warning",
    "directory.json:3: error",
    "rights.csv:2: error",
    "rights.csv:3: warning",
    "userexits/a.js:2: error",
    "userexits/b.js: warning",
    "userexits/c.ts:3: error",
    "userexits/tests/a.yaml:3: error",
  ]);
  expect(stdout).toContain("6 errors, 3 warnings.");
});

test("a case that cannot run, or that lies in the wrong folder, is reported", async () => {
  const cases =
    "- { name: a, document: { id: 1, fileType: Invoce }, expect: { rights: [] } }\n- { name: b, document: { id: 1, fileType: Invoice, Total: 1 }, expect: { rights: [] } }";
  const { stdout } = await command(workspaceWith({ "userexits/tests/a.yaml": cases, "userexits/b.yaml": cases }), [
    "check",
  ]);
  expect(stdout.match(/^\S+: (error|warning)/gm)).toEqual([
    "userexits/b.yaml: warning",
    "userexits/tests/a.yaml:1: error",
    "userexits/tests/a.yaml:2: error",
  ]);
});

test("warnings fail it only with --strict", async () => {
  const folder = workspaceWith({ "rights.csv": "Grant\nghost\n" });
  expect([(await command(folder, ["check"])).status, (await gacl(folder, ["check", "--strict"])).status]).toEqual([
    0, 1,
  ]);
});

test("it says which exits need a fresh context, and why", async () => {
  const folder = workspaceWith({
    "userexits/alias.js": afterHook("if (this.DocFile.Odd) { var p = Object.prototype; p.x = 1; }"),
    "userexits/fast.js": afterHook("for (i = 0; i < 2; i++) this.Log += i;"),
    "userexits/method.js": afterHook("this.grant.count = 1;"),
    "userexits/top.js": `String.prototype.x = 1;\n${afterHook("")}`,
    "userexits/via.js": `Object.assign(Object.prototype, { x: 1 });\n${afterHook("")}`,
    "userexits/with.js": afterHook("with (this) GACL += '';"),
    "userexits/tests/a.yaml":
      "- { name: odd, document: { id: 1, fileType: Invoice, fields: { Odd: true } }, expect: { rights: [] } }",
  });
  const { status, stdout } = await command(folder, ["check"]);
  expect([status, ...stdout.split("\n").slice(1, 7)]).toEqual([
    0,
    expect.stringMatching(
      /alias\.js .*in 1 of 4 trial calls it gets a fresh context.*it changes Object\.prototype.* \(alias\.js:2\)$/,
    ),
    expect.stringMatching(/fast\.js +after +[\d.]+ ms(?!.*fresh)/),
    expect.stringMatching(
      /method\.js +after +[\d.]+ ms +gets .*it changes RightsGACL\.prototype\.grant\.count \(method\.js:2\)$/,
    ),
    expect.stringMatching(/top\.js +after +[\d.]+ ms(?!.*fresh)/),
    expect.stringMatching(/via\.js .*it changes Object\.prototype.* \(via\.js:1\)$/),
    expect.stringMatching(/with\.js .*with statement \(with\.js:2\)$/),
  ]);
});

test("a grant whose start fits no name is reported, as it can never grant", async () => {
  const rules = "Grant\nAP_{Principal}\nPA_{Principal}\n{Owner}\n-ap_{Principal}\n-{Owner}\n";
  const { stdout } = await command(workspaceWith({ "rights.csv": rules }, { denyPrefix: "-" }), ["check"]);
  expect(stdout.match(/^.*: warning: .*/gm)).toEqual([expect.stringMatching(/^rights.csv:3: .* starts with "PA_"/)]);
});
