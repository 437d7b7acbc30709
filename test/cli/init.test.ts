import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { command, gacl, startNode } from "../support/cli.js";
import { folderWith, ROOT, workspaceWith, write } from "../support/files.js";

test("in a new workspace, build, check and test pass", async () => {
  const parent = folderWith();
  expect((await gacl(parent, ["init", "new/one"])).status).toBe(0);
  for (const args of [["build", "documents.json"], ["check", "--strict"], ["test"]]) {
    expect(await command(join(parent, "new/one"), args)).toMatchObject({ status: 0, stderr: "" });
  }
});

test("an editor knows this in .ts and .js exits, and the configuration's keys, with nothing installed", async () => {
  const folder = folderWith();
  await command(folder, ["init"]);
  write(folder, {
    "userexits/classic.js":
      "RightsGACL.prototype.ue_AfterCreateGACLString = function () {\n  this.grant(context.currentUser);\n  this.grant(1);\n};",
    "userexits/typed.ts":
      'import type { RightsExit } from "gacl-host/exit";\nexport function f(this: RightsExit) {\n  this.grnt("a");\n}',
  });
  const { stdout } = await startNode(folder, [
    join(ROOT, "node_modules/typescript/bin/tsc"),
    "-p",
    "userexits",
    "--checkJs",
  ]).done;
  expect(stdout.trim().split("\n")).toEqual([
    expect.stringMatching(/classic\.js\(3,.*'number' is not assignable/),
    expect.stringMatching(/typed\.ts\(3,.*Did you mean 'grant'/),
  ]);
  const json = (name) => JSON.parse(readFileSync(join(folder, name), "utf8"));
  expect(json(json("gacl.config.json").$schema).properties).toMatchObject({
    onExitError: { enum: ["fail", "skip"], description: expect.any(String) },
    limits: { properties: { timeMs: {} } },
  });
});

test("it overwrites nothing, and puts no sample exit into a workspace that is in use", async () => {
  const used = workspaceWith({ "userexits/tsconfig.json": "mine" });
  const partial = folderWith({ "rights.csv": "mine" });
  for (const folder of [used, partial]) expect((await command(folder, ["init"])).stdout).toContain("kept");
  expect(
    [join(used, "userexits/tsconfig.json"), join(partial, "rights.csv")].map((path) => readFileSync(path, "utf8")),
  ).toEqual(["mine", "mine"]);
  expect(["userexits/audit.ts", ".gacl/exit.d.ts"].map((name) => existsSync(join(used, name)))).toEqual([false, true]);
});
