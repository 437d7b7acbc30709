import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test, vi } from "vitest";
import { runExit } from "../../src/testing/index.js";
import { startNode } from "../support/cli.js";
import { folderWith, ROOT, write } from "../support/files.js";
import { afterHook, invoice } from "../support/hosts.js";

const FILES = {
  "userexits/a.js": `#import "name"\n${afterHook("this.grant(name + new Date().getFullYear());")}`,
  "userexits/lib/name.js": 'var name = "a";',
  "userexits/b.js": "not { code",
};

test("runExit runs that one exit, with its imports", async () => {
  const exits = join(folderWith({ ...FILES, "userexits/c.js": "var c;" }), "userexits");
  expect(
    (await runExit(join(exits, "a.js"), invoice(), { now: "2030-06-01", rules: [{ Grant: "r" }] })).rights,
  ).toEqual(["r", "a2030"]);
  await expect(runExit(join(exits, "b.js"), invoice())).rejects.toThrow("b.js:1: Syntax error");
  await expect(runExit(join(exits, "c.js"), invoice())).rejects.toThrow("defines a hook");
  await expect(runExit(join(exits, "d.js"), invoice())).rejects.toThrow("does not exist");
});

test("vitest --watch runs again when an exit's import changes", { tags: ["slow"] }, async () => {
  const testing = JSON.stringify(pathToFileURL(join(ROOT, "dist/lib/testing.js")));
  const folder = folderWith({
    ...FILES,
    "vitest.config.mjs": `import { watchExits } from ${testing}; export default { plugins: [watchExits()] };`,
    "a.test.mjs": `import { expect, test } from "vitest"; import { runExit } from ${testing};
      test("a", async () => expect((await runExit("userexits/a.js", { id: 1, fileType: "Invoice" }, { now: "2030-06-01" })).rights).toEqual(["b2030"]));`,
  });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  const { child, output, done } = startNode(folder, [join(ROOT, "node_modules/vitest/vitest.mjs"), "--watch"], {
    NO_COLOR: "1",
  });
  await vi.waitFor(() => expect(output.stdout).toMatch(/1 failed[\s\S]*Watching for file changes/), 40_000);
  write(folder, { "userexits/lib/name.js": 'var name = "b";' });
  await vi.waitFor(() => expect(output.stdout).toMatch(/RERUN[\s\S]*1 passed/), 40_000);
  rmSync(join(folder, "userexits/lib/name.js"));
  await vi.waitFor(() => expect(output.stdout).toMatch(/1 passed[\s\S]*RERUN[\s\S]*1 failed/), 40_000);
  child.kill("SIGTERM");
  await done;
});
