import { linkSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bundleOf, installed, KEY_FILES, MANIFEST } from "../support/bundles.js";
import { command } from "../support/cli.js";
import { folderWith, workspaceWith, write } from "../support/files.js";
import { afterHook, DIRECTORY, invoice } from "../support/hosts.js";

const CASE = { name: "a", document: invoice(), expect: { rights: [] } };
const BUNDLE = "userexits/bundles/b-1.0.0.gaclbundle";

async function fullWorkspace() {
  const files = {
    "d.json": invoice(),
    "cc.csv": "KST;Owner\n4711;vogel\n",
    "elsewhere/users.json": DIRECTORY,
    "userexits/a.js": afterHook(""),
    "userexits/lib/unused.ts": "export {};",
    "userexits/lib/sites.json": [],
    "userexits/tests/a.yaml": JSON.stringify([{ ...CASE, directory: "../../elsewhere/users.json" }]),
    ...(await installed(await bundleOf({ "b.js": afterHook("") }))),
  };
  return workspaceWith(files, { tables: { CC: { file: "cc.csv", key: "KST" } }, history: {} });
}

async function expectKept(folder, file, args, cwd = folder) {
  const before = readFileSync(join(folder, file));
  const { status, stderr } = await command(cwd, args);
  expect({ file, status, stderr }).toEqual({
    file,
    status: 2,
    stderr: expect.stringContaining("would be overwritten"),
  });
  expect(readFileSync(join(folder, file))).toEqual(before);
}

test("build writes over no file of the workspace", async () => {
  const folder = await fullWorkspace();
  for (const file of [
    "gacl.config.json",
    "directory.json",
    "rights.csv",
    "cc.csv",
    "userexits/a.js",
    "userexits/lib/unused.ts",
    "userexits/lib/sites.json",
    "userexits/bundles.json",
    BUNDLE,
    "userexits/tests/a.yaml",
    "elsewhere/users.json",
  ])
    await expectKept(folder, file, ["build", "d.json", "--out", file]);
});

test("a link to a file of the workspace is that file", async () => {
  const folder = await fullWorkspace();
  symlinkSync(join(folder, "cc.csv"), join(folder, "soft.csv"));
  linkSync(join(folder, "cc.csv"), join(folder, "hard.csv"));
  for (const link of ["soft.csv", "hard.csv"]) await expectKept(folder, "cc.csv", ["build", "d.json", "--out", link]);
});

test("the history's files are kept free before they exist", async () => {
  const folder = await fullWorkspace();
  for (const out of ["history.db", "history.db-wal"])
    expect((await command(folder, ["build", "d.json", "--out", out])).stderr).toContain("is a file of the workspace");
});

test("bundle pack and history --backup write over no file of the workspace", async () => {
  const folder = await fullWorkspace();
  await expectKept(folder, BUNDLE, ["bundle", "pack", "src", "--key", "a.key", "--out", BUNDLE]);
  await expectKept(folder, "rights.csv", ["history", "--backup", "rights.csv"]);
});

test("a command that runs in one workspace does not write over the files of another", async () => {
  const [own, other] = [workspaceWith({ "d.json": invoice() }), await fullWorkspace()];
  await expectKept(other, "rights.csv", ["build", "d.json", "--out", join(other, "rights.csv")], own);
  await expectKept(
    other,
    BUNDLE,
    ["bundle", "pack", ".", "--key", "a.key", "--out", join(other, BUNDLE)],
    folderWith(),
  );
});

test("a workspace whose configuration cannot be read keeps all its files, and gets no new exit", async () => {
  const own = workspaceWith({ "d.json": invoice() });
  const broken = write(await fullWorkspace(), { "gacl.config.json": '{ "strict": true "protected": [] }' });
  const build = (file) => ["build", "d.json", "--out", join(broken, file)];
  for (const file of ["rights.csv", "cc.csv", "userexits/a.js", "elsewhere/users.json"])
    await expectKept(broken, file, build(file), own);
  expect((await command(own, build("cc.csv"))).stderr).toContain("a comma is missing");
  expect((await command(own, build("history.db"))).stderr).toContain("is a file of the workspace");
  const connect = ["connect", "--url", "https://a.example", "--out", "userexits"];
  expect((await command(broken, connect)).stderr).toContain("folder of exits");
  expect((await command(own, build("new.csv"))).status).toBe(0);
});

test.each([
  ["connect", "--url", "https://a.example", "--out", "userexits"],
  ["build", "d.json", "--out", "userexits/new.js"],
  ["build", "d.json", "--out", "userexits/bundles.json"],
  ["build", "d.json", "--out", "userexits/tests/new.yaml"],
])("%s %s %s %s puts nothing into the folder of exits that would be loaded", async (...args) => {
  const folder = workspaceWith({ "d.json": invoice() });
  expect(await command(folder, args)).toMatchObject({ status: 2, stderr: expect.stringContaining("folder of exits") });
  expect(readdirSync(join(folder, "userexits"))).toEqual([".keep"]);
});

test("in a bundle's folder, results and packed bundles are written again, and its own files are kept", async () => {
  const folder = folderWith({
    ...KEY_FILES,
    "gacl-bundle.json": MANIFEST,
    "a.js": `var sites = require("./sites.json");\n${afterHook("")}`,
    "sites.json": [],
    "in.jsonl": JSON.stringify(invoice()),
    "result.json": "old",
    "b.gaclbundle": "old",
  });
  expect((await command(folder, ["build", "in.jsonl", "--out", "result.json"])).status).toBe(0);
  expect((await command(folder, ["bundle", "pack", ".", "--key", "p.key", "--out", "b.gaclbundle"])).status).toBe(0);
  for (const file of ["gacl-bundle.json", "a.js", "sites.json"])
    await expectKept(folder, file, ["build", "in.jsonl", "--out", file]);
});
