import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { collectSources } from "../../src/bundles/format/sources.js";
import { MANIFEST } from "../support/bundles.js";
import { command } from "../support/cli.js";
import { folderWith, ROOT } from "../support/files.js";
import { afterHook, bothModes, hostWith, invoice, memoryLog, namesOf } from "../support/hosts.js";
import { IDIOMS, LIBRARY_IDIOMS } from "../support/idioms.js";

/** Each exit's reason for a fresh context, in the second of two builds. */
async function reasonsOf(exits, document = invoice()) {
  const logger = memoryLog();
  const host = await hostWith({ exits }, { logger });
  await host.build(document);
  expect((await host.build(document)).error).toBeUndefined();
  return Object.fromEntries(logger.lines.at(-1).exits.map(({ exit, slow }) => [exit, slow]));
}

test("the idioms of consultants stay on the fast path, side by side, and give what a fresh context gives", async () => {
  const exits = Object.fromEntries(Object.values(IDIOMS).map(([, source], index) => [`e${index}.js`, source]));
  const reasons = await reasonsOf(exits);
  expect([Object.keys(reasons).length, Object.values(reasons).filter(Boolean)]).toEqual([
    Object.keys(IDIOMS).length,
    [],
  ]);
  expect(namesOf(await (await bothModes({ exits }))())).toEqual(["Audit"]);
});

test("so do common npm packages, of which a bundle keeps only what it imports", { tags: ["slow"] }, async () => {
  const exits = Object.values(LIBRARY_IDIOMS).map(([, source], index) => [`e${index}.js`, source]);
  const folder = folderWith({
    ...Object.fromEntries(exits),
    "gacl-bundle.json": { ...MANIFEST, grant: ["Audit"] },
    "tests/a.yaml": [{ name: "a", document: invoice(), expect: { rights: ["Audit"] } }],
  });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  const { stdout } = await command(folder, ["check"]);
  expect([stdout.match(/^ {2}e\d\.js {2}after {2}[\d.]+ ms/gm).length, stdout.includes("fresh context")]).toEqual([
    Object.keys(LIBRARY_IDIOMS).length,
    false,
  ]);
  const { files } = await collectSources(folder);
  expect(files.get("lib/npm/lodash-es.js").length).toBeLessThan(10_000);
});

test("a helper is gone for the next document, and other exits never see it", async () => {
  const looks = 'this.Log += [typeof "".own, "own" in String.prototype, " a".trim(), typeof util.own].join() + ";";';
  const adding =
    'if (this.DocFile.Adds) { String.prototype.own = util.own = 1; String.prototype.trim = function () { return "x"; }; }';
  const build = await bothModes({ exits: { "a.js": afterHook(adding + looks), "b.js": afterHook(looks) } });
  const bare = "undefined,false,a,undefined;";
  for (const Adds of [true, false, true, false])
    expect((await build(invoice({ Adds }))).log).toBe((Adds ? "number,true,x,number;" : bare) + bare);
});

test("a script stays on the fast path if a module uses its top-level names", async () => {
  const exits = {
    "a.js": `var count = 1;\n${afterHook('require("counter").add(); this.Log = "" + count;')}`,
    "lib/counter.js": "exports.add = function () { count++; };",
  };
  expect(await reasonsOf(exits)).toEqual({ "a.js": undefined });
  const build = await bothModes({ exits });
  expect([(await build()).log, (await build()).log]).toEqual(["2", "2"]);
});

test("every fallback names its reason, its file and its line, in imported files too", async () => {
  const lines = {
    "eval('1');": "it uses eval",
    "new Function('a', '');": "it makes a function from text",
    "Object.prototype.mark = 1;": "it changes Object.prototype.mark",
    "delete Math.PI;": "it changes Math",
    "escape = 1;": "it replaces the global escape",
    "Map = 1;": "it replaces the global Map",
    "Promise.resolve().then(String);": "it uses a promise",
    "(async () => {})();": "it calls an async function",
    "new Error().stack;": "it reads a stack trace",
    "String(run);": "it reads a function's source",
    "[].push.call(Math, 1);": "a built-in changes another for it",
    "try { missing(); } catch (e) {}": "it goes on without a name that is missing",
    "try { util.sleep(1); } catch (e) {}": "it catches an exception that frozen built-ins may have caused",
    "try { (function deep() { deep(); })(); } catch (e) {}": "it recurses until the stack is full",
    "Object.keys(globalThis);": "it lists or redefines the members of the global object",
  };
  const exits = Object.keys(lines).flatMap((line, index) => [
    [`e${index}.js`, `#import "l${index}"\n${afterHook("run();")}`],
    [`lib/l${index}.js`, `function run() {\n\n${line}\n}`],
  ]);
  const typed = [
    ["z.ts", 'import { run } from "./lib/typed.js";\nexport function ue_AfterCreateGACLString() { run(); }'],
    ["lib/typed.ts", "type A = 1;\nexport function run(): void {\n  Math.max;\n  (JSON as any).parse = 1;\n}"],
  ];
  expect(await reasonsOf(Object.fromEntries([...exits, ...typed]))).toEqual({
    ...Object.fromEntries(
      Object.values(lines).map((reason, index) => [
        `e${index}.js`,
        expect.stringMatching(`^${reason}.* \\(lib/l${index}.js:3\\)$`),
      ]),
    ),
    "z.ts": "it changes JSON.parse (lib/typed.ts:4)",
  });
});
