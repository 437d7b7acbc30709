import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { makeProgram } from "../../src/cli/program.js";
import { MANIFEST } from "../support/bundles.js";
import { command, parseLines } from "../support/cli.js";
import { folderWith, workspaceWith } from "../support/files.js";
import { afterHook, invoice, namesOf } from "../support/hosts.js";

const DOCUMENT = invoice({ Principal: "1000" });

test("a command finds the workspace in a parent folder, says so, and reads its arguments from where it runs", async () => {
  const folder = workspaceWith({ "exports/2026/d.json": DOCUMENT });
  const { stdout, stderr } = await command(join(folder, "exports/2026"), ["build", "d.json", "--format", "json"]);
  expect(namesOf(parseLines(stdout)[0])).toEqual(["AP_1000"]);
  expect(parseLines(stderr)).toMatchObject([{ config: join("../../gacl.config.json") }]);
});

test("--config is taken as it is given", async () => {
  const folder = workspaceWith({ "sub/.keep": "" });
  const { status, stdout } = await command(join(folder, "sub"), ["check", "--config", "gacl.config.json"]);
  expect([status, stdout]).toEqual([2, expect.stringContaining("does not exist")]);
});

test("a bundle's folder inside a workspace is a workspace of its own", async () => {
  const folder = workspaceWith({ "b/gacl-bundle.json": MANIFEST, "b/own.js": afterHook(""), "b/tests/.keep": "" });
  expect((await command(join(folder, "b/tests"), ["check"])).stdout).toContain("own.js");
});

test("init makes a workspace where it runs, also inside another", async () => {
  const folder = workspaceWith({ "sub/.keep": "" });
  expect(await command(join(folder, "sub"), ["init"])).toMatchObject({ status: 0, stderr: "" });
  expect(existsSync(join(folder, "sub/gacl.config.json"))).toBe(true);
});

test("the help groups every command by task", async () => {
  const { stdout } = await command(folderWith(), ["--help"]);
  expect(stdout).toMatch(/^See who may open documents:\n {2}build .*\n {2}explain /m);
  expect(stdout).not.toContain("Commands:");
});

test("each example in the help is a command line that the program accepts", async () => {
  const withSubcommands = (one) => [one, ...one.commands.flatMap(withSubcommands)];
  const helpOf = (one) => {
    let text = "";
    one.configureOutput({ writeOut: (part) => (text += part) }).outputHelp();
    return text;
  };
  const help = withSubcommands(makeProgram(() => undefined)).map(helpOf);
  const examples = help.join("\n").match(/(?<=^ {2}gacl )(?!help)[^#\n]+/gm);
  expect(examples.length).toBeGreaterThan(20);
  for (const example of examples) {
    const program = makeProgram(() => undefined);
    const ran = [];
    for (const one of withSubcommands(program).filter(({ commands }) => commands.length === 0))
      one.action(() => void ran.push(one.name()));
    await program.parseAsync([...example.trim().split(" "), "--config", "x"], { from: "user" });
    expect(ran, example).toHaveLength(1);
  }
});
