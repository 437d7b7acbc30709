import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { built, command, startNode } from "../support/cli.js";
import { folderWith, ROOT } from "../support/files.js";
import { list } from "../support/hosts.js";

test("with the README's exit, npm start prints what the README shows", async () => {
  const read = (file) => readFileSync(join(ROOT, file), "utf8");
  const readme = read("README.md");
  const [, file, exit] = /`(userexits\/\S+)`:\s+```js\n([^`]+)/.exec(readme);
  const clone = folderWith({ [file]: exit });
  for (const folder of ["examples/workspace", "userexits"])
    cpSync(join(ROOT, folder), join(clone, folder), { recursive: true });
  const args = JSON.parse(read("package.json")).scripts.start.split(" ").slice(2);
  const { stdout } = await command(clone, args);
  const quoted = readme.match(/^INV-\d+ [^`]+/gm);
  expect(quoted).toHaveLength(2);
  for (const result of quoted) expect(stdout).toContain(`${result}\n`);
  expect(readme).toContain(read("examples/workspace/restrictions.csv"));
});

test("the shared library runs its RightsGACL exit, and leaves the others alone", async () => {
  const results = await built(join(ROOT, "examples/shared-library"), "../workspace/documents.json");
  expect(results.slice(0, 2)).toMatchObject([
    { fields: { Rights: list("import", "yilmaz") }, log: "1 more from Lübeck\r\n", warnings: [] },
    { fields: { Rights: list("import") }, log: "" },
  ]);
});

test("the embedding program prints its list", async () => {
  const { done } = startNode(ROOT, ["examples/embed.js"]);
  expect(await done).toEqual({
    status: 0,
    stderr: "",
    stdout: "INV-1 opens for: jobuser, Accounting_1000, keller, vogel\n",
  });
});

test("the workspace of exports gives the right lists, with no warning", async () => {
  const results = await built(join(ROOT, "examples/exports"), "documents.csv");
  expect(results.map(({ fields, warnings }) => [fields.Rights, warnings])).toEqual([
    [list("jobuser", "Buchhaltung_1000", "Controlling", "Revision", "mueller", "keller", "vogel"), []],
    [list("jobuser", "Buchhaltung_2000", "Geschäftsführung", "yilmaz"), []],
    [list("jobuser", "xDENYxvogel", "mueller", "brandt"), []],
    [list("jobuser", "Buchhaltung_2000", "Controlling", "yilmaz"), []],
  ]);
});
