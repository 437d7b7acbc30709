// Compiling a module or a TypeScript file must not change what it does.

import { execFileSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { collectSources } from "../../src/bundles/format/sources.js";
import { discoverExits } from "../../src/exits/discover/discover.js";
import { memoryTree } from "../../src/exits/discover/source-tree.js";
import { folderWith, ROOT } from "../support/files.js";
import { hostWith, invoice, loadWarnings, memoryLog, run } from "../support/hosts.js";

const logging = (code, value) => `${code}\nexport function ue_AfterCreateGACLString() { this.Log = String(${value}); }`;
const tsconfig = (compilerOptions, rest = {}) => JSON.stringify({ compilerOptions, ...rest });
const treeOf = (files) => memoryTree(new Map(Object.entries(files).map(([path, text]) => [path, Buffer.from(text)])));

const NAMED = {
  "lib/other.mjs": `export class Box {} export function check() {} export const arrow = () => 1; export default function () {}
    export class Failure extends Error { static of() { return new Failure(); } name = this.constructor.name; }`,
  "a.mjs": logging(
    `import unnamed, * as other from "./lib/other.mjs";
    class Secret { static make() { return new Secret(); } constructor() { this.kind = new.target.name; } }
    class Box { static label = this.name; field = () => 1; #hidden = () => 1; hidden() { return this.#hidden.name; } }
    class Own { static name = "chosen"; static make = () => new Own(); }
    function check() { function Box() {} const arrow = function () {}; { function inner() {} return [Box, arrow, inner]; } }
    const arrow = async () => 1, Late = class {}, __name = { "a b": () => 1, [1 + 1]: class {} };
    export const names = [Secret.make().kind, Box.label, new Box().hidden(), other.Failure.of().name].concat(
      [Box, new Box().field, Own, check, ...check(), arrow, Late, ...Object.values(__name), unnamed, other.Box, other.check, other.arrow].map(({ name }) => name));`,
    "names",
  ),
};

test("functions and classes have the names that Node gives them, and the exit keeps the fast path", async () => {
  const script = 'import { names } from "./a.mjs"; process.stdout.write(String(names));';
  const inNode = execFileSync(process.execPath, ["--input-type=module", "-e", script], { cwd: folderWith(NAMED) });
  expect(`${inNode}`).toContain("Secret,Box,#hidden,Failure");
  expect((await run(NAMED)).log).toBe(`${inNode}`);
  const logger = memoryLog();
  const host = await hostWith(
    { exits: { "a.ts": NAMED["a.mjs"], "lib/other.mjs": NAMED["lib/other.mjs"] } },
    { logger },
  );
  expect((await host.build(invoice())).log).toBe(`${inNode}`);
  expect(logger.lines.at(-1).exits.map(({ exit, slow }) => [exit, slow])).toEqual([["a.ts", undefined]]);
});

test("only what was renamed is named again at run time", async () => {
  const source = logging("class A { static a = () => new A(); } class B {} function c() {} const d = () => 1;", "1");
  const { exits } = await discoverExits(treeOf({ "a.ts": source }));
  expect(exits[0].code.fresh.match(/__name\(.*/g)).toEqual(['__name(this, "A");']);
});

test("modules load after a script has added to Object.prototype", async () => {
  const exits = {
    "lib/adds.js": 'Object.prototype.get = function () {}; Object.prototype.value = "added";',
    "lib/old.js": 'module.exports = "old";',
    "lib/new.ts": "export class A { static make = () => new A(); }",
    "a.ts": logging(
      'import "./lib/adds.js"; import old from "./lib/old.js"; import * as all from "./lib/new.ts";',
      "[old, Object.keys(all), all.A.name]",
    ),
  };
  expect(await run(exits)).toMatchObject({ ok: true, log: "old,A,A" });
});

const DECORATED = logging(
  "const seen = []; function note(...given: any[]) { seen.push(given[1].name ?? 'legacy ' + given[1]); } class A { @note check() {} }",
  "seen",
);
const FIELDS = logging(
  "class A { constructor() { this.limit = 5; } } class B extends A { limit: number; }",
  "new B().limit",
);
const LEGACY = { experimentalDecorators: true };

test.each([
  [DECORATED, {}, "check"],
  [DECORATED, { "tsconfig.json": `// a comment\n${tsconfig(LEGACY)}` }, "legacy check"],
  [
    DECORATED,
    { "tsconfig.json": tsconfig({}, { extends: "./lib/base" }), "lib/base.json": tsconfig(LEGACY) },
    "legacy check",
  ],
  [
    logging("let at; class A { m(a, @((...given) => { at = given[2]; }) b) {} }", "at"),
    { "tsconfig.json": tsconfig(LEGACY) },
    "1",
  ],
  [FIELDS, { "tsconfig.json": "{ broken" }, "undefined"],
  [FIELDS, { "tsconfig.json": tsconfig({ useDefineForClassFields: false }) }, "5"],
])("tsconfig.json decides what decorators and class fields mean (%#)", async (source, files, log) => {
  expect(await run({ "a.ts": source, ...files })).toMatchObject({ ok: true, log });
});

const UNUSED = logging('import { a } from "./lib/a.ts";', "1");

test.each([
  [FIELDS, tsconfig({ target: "ES2020" }), ['"target" would change a.ts']],
  [FIELDS, tsconfig({ target: "ES2020", useDefineForClassFields: true }), []],
  [UNUSED, tsconfig({ verbatimModuleSyntax: true }), ['"verbatimModuleSyntax" would change a.ts']],
  [DECORATED, tsconfig({ ...LEGACY, emitDecoratorMetadata: true }), ['"emitDecoratorMetadata" is not followed']],
  [DECORATED, tsconfig({}, { extends: "../tsconfig.json" }), ['Set "experimentalDecorators" here']],
  [
    logging('import { type Row } from "gacl-host/exit";', "1"),
    tsconfig({ target: "es5", verbatimModuleSyntax: true, ...LEGACY, emitDecoratorMetadata: true }, { extends: "x" }),
    [],
  ],
  [logging("", "import.meta.url"), "{}", ["a.ts:2: import.meta is empty"]],
])("an option that is not followed is named if it would change the code (%#)", async (source, config, expected) => {
  const exits = { "a.ts": source, "lib/a.ts": "export const a = console.log();", "tsconfig.json": config };
  expect(await loadWarnings({ exits })).toEqual(expected.map((text) => expect.stringContaining(text)));
});

test("tsconfig.json is a source of an exit only if it changes the code, and a change of it is noticed", async () => {
  const files = (options) => treeOf({ "a.ts": DECORATED, "b.ts": FIELDS, "tsconfig.json": tsconfig(options) });
  const sourcesOf = ({ exits }) => exits.map(({ texts }) => [...texts.keys()].sort());
  const first = await discoverExits(files({ strict: true }));
  expect(sourcesOf(first)).toEqual([["a.ts"], ["b.ts"]]);
  expect(sourcesOf(await discoverExits(files(LEGACY), first.memo))).toEqual([["a.ts", "tsconfig.json"], ["b.ts"]]);
});

test("in a bundle, the imports of one package share one copy of it", async () => {
  const folder = folderWith({
    "a.ts": logging(
      'import dayjs from "dayjs"; import "dayjs/locale/de"; import { add } from "count/add"; import { total } from "count"; import one from "one"; add();',
      '[dayjs("2030-03-01").locale("de").format("MMMM"), total(), one]',
    ),
    "node_modules/count/index.js":
      'import { state } from "./add.js"; export const total = () => state.count; export const other = () => "left out";',
    "node_modules/count/add.js": "export const state = { count: 0 }; export const add = () => state.count++;",
    "node_modules/one/index.js": "module.exports = 1;",
  });
  cpSync(join(ROOT, "node_modules/dayjs"), join(folder, "node_modules/dayjs"), { recursive: true });
  const { files } = await collectSources(folder);
  const exits = Object.fromEntries([...files].map(([path, bytes]) => [path, `${Buffer.from(bytes)}`]));
  expect(await run(exits)).toMatchObject({ ok: true, log: "März,1,1" });
  expect(exits["lib/npm/_shared.js"]).not.toMatch(/left out|node_modules/);
  expect(exits["lib/npm/one.js"]).not.toContain("_shared");
});
