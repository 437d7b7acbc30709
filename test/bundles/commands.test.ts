import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { bundleOf, installed, KEY_FILES, MANIFEST, OTHER_KEYS } from "../support/bundles.js";
import { built, command, GACL, gacl, startGacl, startNode } from "../support/cli.js";
import { configOf, folderWith, ROOT, workspaceWith, write } from "../support/files.js";
import { afterHook, hostWith, invoice, namesOf } from "../support/hosts.js";

const bundle = (folder, line, input) => command(folder, ["bundle", ...line.split(" ")], input);
const bundleProcess = (folder, line, input) => gacl(folder, ["bundle", ...line.split(" ")], input);
const stateOf = (folder) => JSON.parse(readFileSync(join(folder, "userexits/bundles.json"), "utf8")).bundles;
const SOURCES = { "a.js": afterHook('this.grant("Audit");') };
const DIRECTORY = { users: [{ login: "vogel", profiles: ["Approver_1000"] }] };
const large = invoice({ Principal: "1000", TotalAmount: 6000 });

async function succeeds(running) {
  const { status, stdout, stderr } = await running;
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

test("the sample bundle goes through keygen, pack, install into a running host, upgrade, rollback and remove", {
  tags: ["slow"],
}, async () => {
  const own = afterHook('this.grant("own");');
  const folder = workspaceWith(
    { "directory.json": DIRECTORY, "userexits/own.js": own, "documents.json": large },
    { rules: null },
  );
  cpSync(join(ROOT, "examples/four-eyes"), join(folder, "source"), { recursive: true });
  const host = await hostWith(configOf(folder), { watch: true });
  const sourceAfter = async (run, line, input) => {
    const reloaded = once(host, "reload");
    const stdout = await succeeds(run(folder, line, input));
    await reloaded;
    return {
      stdout,
      source: (await host.build(large)).entries.find(({ name }) => name === "Approver_1000")?.sources[0],
    };
  };

  const [fingerprint] = /SHA256:\S+/.exec(await succeeds(bundleProcess(folder, "keygen --out p")));
  expect(statSync(join(folder, "p.key")).mode & 0o777).toBe(0o600);
  expect(await succeeds(bundle(folder, "pack source --key p.key --out one.gaclbundle"))).toContain("3 passed");
  const shown = await succeeds(bundleProcess(folder, "inspect one.gaclbundle"));
  for (const text of [fingerprint, "second-approver.ts", "Approver_*", "threshold = 5000"])
    expect(shown).toContain(text);

  const first = await sourceAfter(
    bundleProcess,
    "install one.gaclbundle --trust p.pub --documents documents.json --set threshold=5500",
    "y\n",
  );
  expect(first.stdout).toMatch(/1 person gains access\n {2}vogel[\s\S]*Install four-eyes 1\.0\.0\?/);
  expect(first.source).toEqual({
    type: "exit",
    at: "four-eyes@1.0.0/second-approver.ts",
    reason: "a second pair of eyes from 5500 up",
  });

  const manifest = JSON.parse(readFileSync(join(folder, "source/gacl-bundle.json"), "utf8"));
  write(folder, { "source/gacl-bundle.json": { ...manifest, version: "1.1.0", grant: ["Approver_1*", "Audit"] } });
  await succeeds(bundle(folder, "pack source --key p.key --out two.gaclbundle"));
  const second = await sourceAfter(bundle, "install two.gaclbundle --yes");
  expect(second.stdout).toMatch(/wider permissions.*\n +May grant +Audit\n/);
  expect(second.source).toMatchObject({
    at: "four-eyes@1.1.0/second-approver.ts",
    reason: expect.stringContaining("5500"),
  });
  expect(await succeeds(bundleProcess(folder, "list"))).toMatch(
    /four-eyes 1\.1\.0[\s\S]*threshold = 5500[\s\S]*Rollback to 1\.0\.0/,
  );

  expect((await sourceAfter(bundleProcess, "rollback four-eyes")).source).toEqual(first.source);
  expect(stateOf(folder)["four-eyes"].permissions.grant).toEqual(["Approver_*"]);
  expect((await sourceAfter(bundleProcess, "remove four-eyes")).source).toBeUndefined();
  expect([
    readdirSync(join(folder, "userexits/bundles")),
    readFileSync(join(folder, "userexits/own.js"), "utf8"),
  ]).toEqual([[], own]);
});

test("a workspace with a bundle of format 1 keeps loading", async () => {
  const [result] = await built(join(ROOT, "test/bundles/format-1"), "document.json");
  expect(result).toMatchObject({
    warnings: [],
    entries: [
      {
        name: "Approver_1000",
        sources: [{ at: "four-eyes@1.0.0/second-approver.ts", reason: expect.stringContaining("5500") }],
      },
    ],
  });
});

describe("pack", () => {
  const source = (more) => ({
    ...KEY_FILES,
    "s/gacl-bundle.json": { ...MANIFEST, grant: ["Audit"] },
    "s/a.js": SOURCES["a.js"],
    ...more,
  });
  const PACK = "pack s --key p.key --out b.gaclbundle";

  test("works from inside the bundle's folder", async () => {
    const folder = folderWith({
      ...KEY_FILES,
      "gacl-bundle.json": MANIFEST,
      "a.ts": "export function ue_AfterCreateGACLString() {}",
    });
    expect(await succeeds(bundle(folder, "pack . --key p.key --out b.gaclbundle"))).toMatch(/Exits +a\.ts/);
  });

  test("inlines npm imports, takes only what is used, and gives the same bytes anywhere", async () => {
    const files = (modules) =>
      source({
        "s/a.js": undefined,
        "s/a.ts":
          'import { name } from "@acme/names"; import old from "old";\nexport function ue_AfterCreateGACLString(this: any) { this.grant(name + old()); }',
        "s/secret.key": "x",
        "s/lib/unused.js": "1",
        [`${modules}/@acme/names/package.json`]: { type: "module", exports: "./main.js" },
        [`${modules}/@acme/names/main.js`]: 'export { name } from "inner";',
        [`${modules}/inner/index.js`]: 'exports.name = "Aud";',
        [`${modules}/old/index.js`]: 'module.exports = () => "it";',
      });
    const [one, other] = [folderWith(files("s/node_modules")), folderWith(files("node_modules"))];
    await succeeds(bundle(one, PACK));
    await succeeds(startGacl(other, ["bundle", ...PACK.split(" ")], { TZ: "Asia/Tokyo" }).done);
    const bytes = readFileSync(join(one, "b.gaclbundle"));
    expect(readFileSync(join(other, "b.gaclbundle")).equals(bytes)).toBe(true);
    expect(Object.keys(unzipSync(bytes))).toEqual([
      "a.ts",
      "lib/npm/@acme/names.js",
      "lib/npm/old.js",
      "manifest.json",
      "manifest.sig",
      "publisher.pub",
    ]);
    expect(namesOf(await (await hostWith(configOf(workspaceWith(await installed(bytes))))).build(invoice()))).toEqual([
      "Audit",
    ]);
  });

  const oneCase = "- { name: a, document: { id: 1, fileType: Invoice }, expect: { rights: [Audit] } }";
  test.each([
    ["a case that fails", { "s/tests/a.yaml": oneCase.replace("[Audit]", "[]") }, 1, "unexpected Audit"],
    [
      "a case that needs more than the permissions",
      { "s/tests/a.yaml": oneCase, "s/gacl-bundle.json": MANIFEST },
      1,
      "forbidden",
    ],
    ["an exit that does not compile", { "s/a.js": "var = 1;" }, 2, "s/a.js:1: error"],
    ["a top level that throws", { "s/a.js": "throw 1;" }, 2, "s/a.js:1: error"],
    ["no exit", { "s/a.js": undefined }, 2, "no exit to pack"],
    ["a bad manifest", { "s/gacl-bundle.json": { ...MANIFEST, version: "1.0" } }, 2, "s/gacl-bundle.json:3: error"],
    [
      "a package that needs Node",
      { "s/a.js": `require("x");${SOURCES["a.js"]}`, "node_modules/x/index.js": 'require("fs");' },
      2,
      "cannot go into a bundle",
    ],
    ["the wrong key", { "p.key": KEY_FILES["p.pub"] }, 2, "no Ed25519 private key"],
  ])("writes nothing for %s", async (_, more, expected, message) => {
    const folder = folderWith(source(more));
    const { status, stdout, stderr } = await bundle(folder, PACK);
    expect([status, existsSync(join(folder, "b.gaclbundle"))]).toEqual([expected, false]);
    expect(stdout + stderr).toContain(message);
  });
});

test("keygen overwrites neither half of a key", async () => {
  const folder = folderWith({ "p.pub": "old" });
  expect([(await bundle(folder, "keygen --out p")).status, readdirSync(folder)]).toEqual([2, ["p.pub"]]);
});

describe("install", () => {
  const version = (number, manifest, keys) =>
    bundleOf(SOURCES, { version: number, grant: ["Audit"], settings: { n: 1 }, ...manifest }, keys);
  const withVersion2 = async (file) => {
    const files = await installed(await version("2.0.0"));
    files["userexits/bundles.json"].bundles.b.settings = { n: 7 };
    return workspaceWith({ ...KEY_FILES, ...files, "new.gaclbundle": await file });
  };

  test.each([
    ["without an answer", () => version("2.1.0"), "", 1, "add --yes"],
    ["a first bundle without a key", () => version("1.0.0", { name: "c" }), "--yes", 2, "--trust"],
    ["under a key that did not sign it", () => version("2.1.0"), "--yes --trust other.pub", 2, "another publisher"],
    ["under a private key", () => version("2.1.0"), "--yes --trust p.key", 2, "private key"],
    [
      "an upgrade from another publisher",
      () => version("2.1.0", {}, OTHER_KEYS),
      "--yes --trust other.pub",
      2,
      "an upgrade needs the same",
    ],
    ["a lower version", () => version("2.0.0-rc.1"), "--yes", 2, "--allow-downgrade"],
    [
      "other content under the same version",
      () => version("2.0.0", { revoke: ["*"] }),
      "--yes",
      2,
      "needs a new version",
    ],
    ["a version that a setting does not fit", () => version("2.1.0", { settings: { n: "x" } }), "--yes", 2, "--set"],
    [
      "a bundle that does not load",
      () => bundleOf({ "a.js": "throw 1;" }, { version: "3.0.0" }),
      "--yes",
      2,
      "b@3.0.0/a.js:1",
    ],
  ])("changes nothing when asked to install %s", async (_, make, flags, expected, message) => {
    const folder = await withVersion2(make());
    const before = stateOf(folder);
    const { status, stdout, stderr } = await bundle(folder, `install new.gaclbundle ${flags}`.trim());
    expect([status, stateOf(folder), readdirSync(join(folder, "userexits/bundles"))]).toEqual([
      expected,
      before,
      ["b-2.0.0.gaclbundle"],
    ]);
    expect(stdout + stderr).toContain(message);
  });

  test("goes down with --allow-downgrade, and a rollback brings back a setting that was dropped", async () => {
    const folder = await withVersion2(version("1.0.0", { settings: {} }));
    expect(await succeeds(bundle(folder, "install new.gaclbundle --yes --allow-downgrade"))).toContain(
      'no longer has your setting "n"',
    );
    await succeeds(bundle(folder, "rollback b"));
    expect(stateOf(folder).b).toMatchObject({ version: "2.0.0", settings: { n: 7 } });
  });

  test("warns of a file type that the workspace lacks, and list of a setting that does not fit", async () => {
    const folder = await withVersion2(version("2.1.0", { fileTypes: ["Invoice", "Mailrom"] }));
    expect(await succeeds(bundle(folder, "install new.gaclbundle --yes"))).toContain('Did you mean "Mailroom"');
    write(folder, {
      "userexits/bundles.json": { format: 1, bundles: { b: { ...stateOf(folder).b, settings: { n: "x" } } } },
    });
    expect(await bundle(folder, "list")).toMatchObject({
      status: 2,
      stdout: expect.stringContaining("must be a number"),
    });
  });

  test.each([
    [3, "is from a later release"],
    ["1", "must be 1"],
  ])("says what is wrong with a bundles.json of format %j", async (format, message) => {
    const folder = workspaceWith({ "userexits/bundles.json": { format, bundles: {} } });
    expect((await command(folder, ["check"])).stdout).toContain(`"format" ${message}`);
  });

  test("mends a damaged file of the installed version", async () => {
    const folder = write(await withVersion2(version("2.0.0")), { "userexits/bundles/b-2.0.0.gaclbundle": "damaged" });
    expect((await bundle(folder, "list")).status).toBe(2);
    await succeeds(bundle(folder, "install new.gaclbundle --yes"));
    await succeeds(command(folder, ["check", "--strict"]));
  });

  test("several at once all arrive, past the lock of a process that died", async () => {
    const names = ["a", "b", "c", "d"];
    const files = Object.fromEntries(
      await Promise.all(names.map(async (name) => [`${name}.gaclbundle`, await version("1.0.0", { name })])),
    );
    const dead = spawnSync(process.execPath, ["-e", "0"]).pid;
    const folder = workspaceWith({
      ...KEY_FILES,
      ...files,
      [`userexits/.bundles.lock/${dead}@${encodeURIComponent(hostname())}`]: "",
    });
    await Promise.all(
      names.map((name) => succeeds(bundleProcess(folder, `install ${name}.gaclbundle --trust p.pub --yes`))),
    );
    expect(Object.keys(stateOf(folder)).sort()).toEqual(names);
    await succeeds(command(folder, ["check", "--strict"]));
  });

  // Its renames take the lock, and put the bundle and then the state in place.
  test.each([1, 2, 3])(
    "killed before its rename number %i, it leaves a workspace that loads, and can be run again",
    async (number) => {
      const killer = `const fs = require("fs"), rename = fs.renameSync; let n = 0;
      fs.renameSync = (...paths) => (++n === ${number} ? process.kill(process.pid, "SIGKILL") : rename(...paths)); require("module").syncBuiltinESMExports();`;
      const folder = write(await withVersion2(version("2.1.0")), { "killer.cjs": killer });
      expect(
        (await startNode(folder, ["-r", "./killer.cjs", GACL, "bundle", "install", "new.gaclbundle", "--yes"]).done)
          .status,
      ).toBe(null);
      const active = async () => (await (await hostWith(configOf(folder))).build(invoice())).entries[0].sources[0].at;
      expect(await active()).toBe("b@2.0.0/a.js");
      await succeeds(bundle(folder, "install new.gaclbundle --yes"));
      expect(await active()).toBe("b@2.1.0/a.js");
    },
  );
});
