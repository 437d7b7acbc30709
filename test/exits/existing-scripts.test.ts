import { describe, expect, test } from "vitest";
import { collectSources } from "../../src/bundles/format/sources.js";
import { configOf, folderWith, workspaceWith, write } from "../support/files.js";
import { afterHook, hostWith, invoice, loadWarnings, namesOf, refusal, run } from "../support/hosts.js";

const MODULE = 'export function ue_AfterCreateGACLString() { this.grant("Audit"); }';

async function logOf(exits) {
  const result = await run(exits);
  expect(result.error).toBeUndefined();
  return result.log.trim().split("\r\n");
}

describe("a .mjs file", () => {
  test("runs if it names a hook", async () => {
    expect(namesOf(await run({ "a.mjs": MODULE }))).toEqual(["Audit"]);
  });

  test("is passed over until a reload finds a hook in it", async () => {
    const folder = workspaceWith({
      "userexits/a.mjs": 'import fs from "node:fs"; // Lints ue_AfterCreateGACLString.',
      "userexits/a.test.mjs": 'import { test } from "vitest"; import { ue_AfterCreateGACLString } from "./a.mjs";',
    });
    const host = await hostWith(configOf(folder), { watch: true });
    expect(namesOf(await host.build(invoice()))).toEqual([]);
    write(folder, { "userexits/a.mjs": MODULE });
    await expect.poll(async () => namesOf(await host.build(invoice())), { timeout: 10_000 }).toEqual(["Audit"]);
  });

  test("goes into a bundle, which the built-in logger does not", async () => {
    const folder = folderWith({ "a.mjs": `import log from "otrLogger"; log.logInfo(1);\n${MODULE}`, "tool.mjs": "1" });
    expect([...(await collectSources(folder)).files.keys()]).toEqual(["a.mjs"]);
  });
});

describe("require.main === module", () => {
  test.each([
    "require.main === module",
    'typeof require === "function" && typeof module !== "undefined" && module == require.main',
    "require.main && { module }.module.exports",
  ])("holds in the main script: %s", async (condition) => {
    expect(await logOf(`if (${condition}) { ${afterHook('console.log("main");')} }`)).toEqual(["main"]);
  });

  test("fails in a required script, and leaves an #imported library without a module", async () => {
    const exits = {
      "a.js": `#import "umd"\n#import "header"\nvar own = require.main === module;\n${afterHook('console.log(own, header, Lib, require("other").isMain);')}`,
      "lib/umd.js": 'if (typeof module == "object") module.exports = require.main === module; else Lib = "global";',
      "lib/header.js": "var header = require.main === module;",
      "lib/other.js": "exports.isMain = require.main === module;",
    };
    expect(await logOf(exits)).toEqual(["true true global false"]);
  });
});

describe("otrLogger", () => {
  const hook = afterHook(`otrLogger.logDebug("hidden"); otrLogger.logInfo("a", 1);
    otrLogger.setLogLevel("error"); otrLogger.logWarn("hidden"); otrLogger.logError(() => "b"); otrLogger.logFatal("c");
    console.log(otrLogger.isActive(), otrLogger.isLevelActive("WARN"));
    var own = new otrLogger.Constructor(); own.time("t"); own.timeEnd("t"); console.log(own.timeEnd("t"));`);

  test.each([
    ["a.js", '#import "otrLogger"'],
    ["a.js", 'const otrLogger = require("otrLogger");'],
    ["a.ts", 'import otrLogger from "otrLogger";'],
  ])("writes to the log from %s with %s", async (file, header) => {
    const lines = ["[INFO] a 1", "[ERROR] b", "[FATAL] c", "true false", "[INFO] t: 0 ms", "-1"];
    expect(await logOf({ [file]: `${header}\n${hook}` })).toEqual(lines);
  });

  test("gives way to a file of that name", async () => {
    const exits = { "a.js": afterHook('console.log(require("otrLogger"));'), "lib/otrLogger.js": "module.exports = 7" };
    expect(await logOf(exits)).toEqual(["7"]);
  });
});

test.each([
  ["a.js", '#import "DEXPRO__Lib"', /encrypted.*"lib\/DEXPRO__Lib\.js" that defines just what the exit needs/],
  ["a.js", "var x = <rows><row/></rows>;", /DOMParser/],
  ["a.js", "var x = rows..cell;", /DOMParser/],
  ["a.js", "var x = row.@id;", /DOMParser/],
  ["a.js", "var x = rows.(@id == 1);", /DOMParser/],
  ["a.js", 'export const x = "ä" + row.@id;', /DOMParser/],
  ["a.js", 'var = "<a>..b.@c";', /Unexpected token/],
  ["a.ts", 'import t from "./lib/x.csv"; t.x();', /is a table.*"tables".*this\.table\(name\)/],
])("the error for %s with %s names the way out", async (file, source, message) => {
  expect(await refusal({ exits: { [file]: `\n${source}` } })).toMatch(new RegExp(`^${file}:2: .*${message.source}`));
});

test("requiring a workbook points to tables", async () => {
  expect(await loadWarnings({ exits: { "a.js": afterHook('require("./x.xlsx");') } })).toEqual([
    expect.stringMatching(/^a\.js:2: .*is a table.*this\.table/),
  ]);
});
