import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { bundleOf, KEY_FILES, MANIFEST } from "../support/bundles.js";
import { command, gacl, startGacl, typeErrorsIn } from "../support/cli.js";
import { attach, inspecting } from "../support/debugger.js";
import { folderWith, workspaceWith, write } from "../support/files.js";
import { afterHook, invoice } from "../support/hosts.js";

async function initialised(run = command) {
  const parent = folderWith(KEY_FILES);
  expect((await run(parent, ["bundle", "init", "Prüfer Regeln"])).status).toBe(0);
  return join(parent, "Prüfer Regeln");
}
const caseOf = (name, rights, rest) => ({ name, document: invoice({ Key: "a" }), expect: { rights }, ...rest });

test("a new bundle's folder passes test, check and tsc with no key, has coverage, and packs", async () => {
  const folder = await initialised(gacl);
  expect((await command(folder, ["test", "--min-coverage", "100"])).stdout).toMatch(
    /approvers\.ts +100 % +100 %[\s\S]*PASS 2 passed/,
  );
  expect(await command(folder, ["check", "--strict"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("approvers.ts"),
  });
  write(folder, {
    "lib/typo.ts":
      'import type { RightsExit } from "gacl-host/exit";\nexport const f = (r: RightsExit) => r.Settings.treshold;',
  });
  expect(await typeErrorsIn(folder)).toEqual(["lib/typo.ts:2"]);
  // On a busy machine even this top level may take long enough to be noted.
  expect((await command(folder, ["bundle", "pack", ".", "--key", "../p.key", "--out", "a.gaclbundle"])).stdout).toMatch(
    /^pruefer-regeln 1\.0\.0$[\s\S]*costs about [\d.]+ ms for a document:\n {2}\S+approvers\.ts {2}after {2}[\d.]+ ms( {2}its top level .*)?\n/m,
  );
  expect((await command(folder, ["init"])).stdout).toContain("a bundle here already");
  expect(["gacl.config.json", "userexits"].filter((name) => existsSync(join(folder, name)))).toEqual([]);
});

test("its cases run under its permissions, on each save of the manifest too", async () => {
  const folder = await initialised();
  const { output } = startGacl(folder, ["test", "--watch"]);
  await vi.waitFor(() => expect(output.stdout).toContain("PASS 2 passed"), 20_000);
  const manifest = JSON.parse(readFileSync(join(folder, "gacl-bundle.json"), "utf8"));
  write(folder, { "gacl-bundle.json": { ...manifest, grant: [] } });
  await vi.waitFor(() => expect(output.stdout).toMatch(/forbidden in approvers\.ts[\s\S]*FAIL 1 passed/), 20_000);
  write(folder, { "gacl-bundle.json": "{" });
  await vi.waitFor(() => expect(output.stdout).toContain("gacl-bundle.json:1: error"), 20_000);
});

test("the debugger works there", async () => {
  const { port } = await inspecting(await initialised(), "--inspect-brk=0", "-t", "raise");
  const { client, paused } = await attach(port, ["approvers.ts:5"]);
  await paused();
  await client.Debugger.resume();
  expect(await (await paused()).value("[TotalAmount, this.Settings.threshold]")).toEqual([9000, 10000]);
});

test("a workspace that gacl init once made in the folder does not hide the bundle", async () => {
  const folder = folderWith();
  await command(folder, ["init"]);
  write(folder, { "gacl-bundle.json": MANIFEST, "a.js": afterHook(""), "tests/a.yaml": [caseOf("mine", ["Audit"])] });
  expect((await command(folder, ["test"])).stdout).toMatch(/✗ mine[\s\S]*FAIL 0 passed, 1 failed/);
});

test("cases vary settings, the directory and tables, each for itself alone, and npm packages are found", async () => {
  const exit = `import pad from "pad";
    export function ue_AfterCreateGACLString() {
      this.grant(pad([this.Settings.word, context.getSystemUsers().size(), this.Settings.reads && this.table("T").get("a").V].join("_")));
    }`;
  const reads = { reads: true };
  const folder = folderWith({
    "gacl-bundle.json": { ...MANIFEST, grant: ["*"], tables: ["T"], settings: { word: "w", reads: false } },
    "a.js": exit,
    "node_modules/pad/index.js": 'module.exports = (text) => "x" + text;',
    "tests/t.csv": "V;K\n1,5;a\n",
    "tests/users.csv": "Login\na\nb\n",
    "tests/a.yaml": [
      caseOf("settings", ["xv_0_false"], { settings: { word: "v" } }),
      caseOf("directory", ["xw_1_false"], { directory: { users: [{ login: "a" }] } }),
      caseOf("rows", ["xw_0_7"], { settings: reads, tables: { T: [{ K: "a", V: 7 }] } }),
      caseOf("files", ["xw_2_1.5"], {
        settings: reads,
        directory: "users.csv",
        tables: { T: { rows: "t.csv", key: "K", types: { V: "number" } } },
      }),
      caseOf("plain", ["xw_0_false"]),
    ],
    "tests/b.yaml": [
      caseOf("typo", [], { settings: { wort: "v" } }),
      caseOf("type", [], { settings: { word: 1 } }),
      caseOf("twice", [], { directory: { users: [{ login: "a" }, { login: "A" }] } }),
      caseOf("keyless", [], { tables: { T: "t.csv" } }),
    ],
  });
  const { status, stdout } = await command(folder, ["test"]);
  expect([status, stdout]).toEqual([2, expect.stringContaining("FAIL 5 passed, 0 failed, 4 errors in case files")]);
  expect(stdout.match(/^tests\/b.yaml:\d+: error: .*/gm)).toEqual(
    ['Did you mean "word"', "must be text", '"A"', "Name its key column"].map((text) => expect.stringContaining(text)),
  );
  expect((await command(folder, ["check"])).stdout).toContain("4 errors");
});

test("in a workspace, a case's rows keep the key and the types of the configured table", async () => {
  const folder = workspaceWith(
    {
      "t.csv": "K;V;W\na;1;1\n",
      "userexits/a.js": afterHook('this.grant("n" + (this.table("T").get("a").V + 1));'),
      "userexits/tests/a.yaml": [
        caseOf("own", ["n3.5"], { tables: { t: [{ V: "2,5", K: "a" }] } }),
        caseOf("file", ["n2"]),
      ],
    },
    { tables: { T: { file: "t.csv", key: "K", types: { V: "number", W: "number" } } } },
  );
  expect((await command(folder, ["test"])).stdout).toContain("PASS 2 passed");
  write(folder, {
    "userexits/tests/a.yaml": [caseOf("typo", [], { tables: { TT: [] } }), caseOf("gone", [], { directory: "x.json" })],
  });
  expect((await command(folder, ["test"])).stdout).toMatch(
    /Did you mean "T"[\s\S]*tests\/x.json: .* folder of the case's file/,
  );
});

test("pack says what slows a bundle", async () => {
  const folder = folderWith({
    ...KEY_FILES,
    "gacl-bundle.json": MANIFEST,
    "a.js": afterHook('eval("1");'),
    "b.js": `for (var all = {}, i = 0; i < 4000; i++) all["k" + i] = i;\n${afterHook("")}`,
  });
  expect((await command(folder, ["bundle", "pack", ".", "--key", "p.key", "--out", "a.gaclbundle"])).stdout).toMatch(
    /packed untested[\s\S]*a\.js .* ms .*fresh context.*eval.*\n.*b\.js .*builds a large table .*\(b\.js:1\).*"tables"/,
  );
});

test("install shows the customer's cases that would fail before it asks, and --require-tests refuses", async () => {
  const folder = workspaceWith({
    ...KEY_FILES,
    "b.gaclbundle": await bundleOf({ "a.js": afterHook('this.grant("Audit");') }, { grant: ["Audit"] }),
  });
  const install = (...more) =>
    command(folder, ["bundle", "install", "b.gaclbundle", "--trust", "p.pub", ...more], "n\n");
  const isInstalled = () => existsSync(join(folder, "userexits/bundles.json"));
  expect(await install("--yes", "--require-tests")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("You have no cases"),
  });
  write(folder, { "userexits/tests/a.yaml": [caseOf("nobody", []), caseOf("wrong", ["vogel"])] });
  expect((await install()).stdout).toMatch(
    /2 of your 2 cases would fail:\n✗ nobody.*\n {2}unexpected Audit: exit b@1.0.0\/a.js\n✗ wrong[\s\S]*It fails now too.\nA case with "rights" .*\n\nInstall b 1.0.0\?/,
  );
  expect([(await install("--yes", "--require-tests")).status, isInstalled()]).toEqual([1, false]);
  write(folder, { "userexits/tests/a.yaml": [caseOf("audit", ["Audit"])] });
  expect([(await install("--yes", "--require-tests")).status, isInstalled()]).toEqual([0, true]);
});
