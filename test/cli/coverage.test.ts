import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { bundleOf, installed } from "../support/bundles.js";
import { command, startGacl } from "../support/cli.js";
import { SAVED_AS, workspaceWith, write } from "../support/files.js";
import { afterHook } from "../support/hosts.js";

const caseOf = (name, fields, expected = { rights: ["AP_1000"] }, fileType = "Invoice") => ({
  name,
  document: { id: name, fileType, fields: { Principal: "1000", ...fields } },
  expect: expected,
});
const FILES = {
  "rights.csv": "Principal;Grant;Comment\n1000;AP_1000;\n2000;AP_2000;the <b>other</b>\n",
  "userexits/a.ts": `import { isLarge } from "./lib/amounts.js";
type Unused = { a: 1 };
export function ue_AfterCreateGACLString(this: any): void {
  if (isLarge(this.DocFile.Total)) {
    this.revoke("vogel", "<script>");
  }
  this.Log += this.DocFile.Note ? "a" : "b";
}`,
  "userexits/lib/amounts.ts":
    "export const isLarge = (total: number) => total > 100;\nexport function unused() {\n  return 1;\n}",
  "userexits/b.js": SAVED_AS["Windows-1252"](
    SAVED_AS.CRLF(
      `// Größe\n#import "Helper"\n${afterHook('while (this.DocFile.Loop);\ntry {\n  helper(this);\n} catch (e) {\n  throw "x";\n}')}`,
    ),
  ),
  "userexits/lib/Helper.js":
    'function helper(rights) {\n  if (rights.DocFile.Total > 100)\n    return "ä";\n  return "";\n}',
  "userexits/tests/a.yaml": [caseOf("small", { Total: 1 })],
};

/** Each file's lines, with how often each ran. */
function lcovIn(folder) {
  const records = readFileSync(join(folder, "coverage/lcov.info"), "utf8").split("end_of_record").slice(0, -1);
  return Object.fromEntries(
    records.map((record) => [
      /SF:(.*)/.exec(record)[1],
      [...record.matchAll(/^DA:(\d+),(\d+)/gm)].map(([, line, runs]) => `${line}:${runs}`).join(" "),
    ]),
  );
}

test("coverage follows imports and #import into the sources, and lists the rules that no case hit", async () => {
  const folder = workspaceWith({ ...FILES, ...(await installed(await bundleOf({ "theirs.js": afterHook("") }))) });
  const { status, stdout } = await command(folder, ["test", "--coverage"]);
  expect(status).toBe(0);
  expect(lcovIn(folder)).toEqual({
    "userexits/a.ts": "4:1 5:0 7:1",
    "userexits/b.js": "3:1 4:1 5:1 6:1 8:0",
    "userexits/lib/Helper.js": "2:1 3:0 4:1",
    "userexits/lib/amounts.ts": "1:1 3:0",
  });
  expect(stdout).toMatch(/userexits\/a\.ts +66 % +50 % {2}not run: 5; partly: 4, 7\n/);
  expect(stdout).toContain("No case hits 1 of 2 rules:\n  rights.csv:3 the <b>other</b>\n");
  const page = readFileSync(join(folder, "coverage/userexits/a.ts.html"), "utf8");
  expect([page.includes("&lt;script&gt;"), page.includes("cstat-no")]).toEqual([true, true]);
});

test("--min-coverage fails under its share of the lines, in junit too", async () => {
  const folder = workspaceWith(FILES);
  expect((await command(folder, ["test", "--min-coverage", "69"])).status).toBe(0);
  expect(await command(folder, ["test", "--coverage", "--min-coverage", "70", "--reporter", "junit"])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^<\?xml[\s\S]*<failure [\s\S]*<\/testsuites>\n$/),
    stderr: expect.stringContaining("69.2 % of the lines are covered, and 70 % must be"),
  });
  for (const odd of ["101", "0.9"]) expect((await command(folder, ["test", "--min-coverage", odd])).status).toBe(2);
});

describe("each case counts once, also past a process's share of 500, and one that breaks a limit changes no verdict,", () => {
  /** Of 520 cases, those that `callsExits` picks reach the exits. Two more follow, of which one loops. */
  async function lineCounts(callsExits) {
    const many = Array.from({ length: 520 }, (_, index) =>
      callsExits(index)
        ? caseOf(`n${index}`, { Total: "6.000" })
        : caseOf(`n${index}`, {}, { error: "invalid_document" }, "Other"),
    );
    const cases = [
      ...many,
      caseOf("loop", { Loop: true }, { error: "timeout" }),
      { ...caseOf("own", { Total: 1 }), directory: { users: [] } },
    ];
    const folder = workspaceWith({ ...FILES, "userexits/tests/a.yaml": cases }, { limits: { timeMs: 300 } });
    expect((await command(folder, ["test", "--coverage"])).stdout).toContain("PASS 522 passed");
    return lcovIn(folder)["userexits/a.ts"];
  }

  test("when the ten around the end of the share call exits", async () => {
    expect(await lineCounts((index) => index >= 495 && index < 505)).toBe("4:11 5:0 7:11");
  });

  test("when all call exits", { tags: ["slow"] }, async () => {
    expect(await lineCounts(() => true)).toBe("4:521 5:0 7:521");
  });
});

test("an exit that no case reaches has no coverage", async () => {
  const folder = workspaceWith({
    ...FILES,
    "userexits/tests/a.yaml": [caseOf("bad", {}, { error: "invalid_document" }, "Other")],
  });
  expect((await command(folder, ["test", "--coverage"])).stdout).toMatch(/All files +0 % +0 %/);
});

test("watch mode measures again on each save", async () => {
  const folder = workspaceWith(FILES);
  const { output } = startGacl(folder, ["test", "--watch", "--coverage"]);
  await vi.waitFor(() => expect(output.stdout).toMatch(/Helper\.js +66 %/), 20_000);
  write(folder, { "userexits/tests/b.yaml": [caseOf("large", { Total: 500 })] });
  await vi.waitFor(() => expect(output.stdout).toMatch(/Helper\.js +100 %/), 20_000);
});
