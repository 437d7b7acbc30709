import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { runExit } from "../../src/testing/index.js";
import { Loader } from "../../src/workspace/load/loader.js";
import { command, typeErrorsIn } from "../support/cli.js";
import { configOf, ROOT, workspaceWith, write } from "../support/files.js";
import { bill, historyIn } from "../support/history.js";
import { afterHook, hostWith, invoice, loadWarnings, namesOf, refusal } from "../support/hosts.js";

const granting = (imports, name) => `${imports}\nexport function ue_AfterCreateGACLString() { this.grant(${name}); }`;
const USES_P = { "userexits/a.js": granting('import p from "p";', "p") };
const exporting = (name) => `module.exports = "${name}";`;
const installed = (files) =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [`userexits/node_modules/${path}`, content]));

function link(folder, path, target) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  symlinkSync(target, join(folder, path));
}

function installReal(folder, ...names) {
  for (const name of names)
    cpSync(join(ROOT, "node_modules", name), join(folder, "userexits/node_modules", name), { recursive: true });
}

/** Installs `p`, which needs `q`, as pnpm does. */
function installLinked(folder) {
  write(
    folder,
    installed({
      ".pnpm/p@1/node_modules/p/package.json": { main: "main.js" },
      ".pnpm/p@1/node_modules/p/main.js": 'module.exports = require("@s/q");',
      ".pnpm/q@1/node_modules/@s/q/index.js": exporting("Audit"),
    }),
  );
  link(folder, "userexits/node_modules/p", ".pnpm/p@1/node_modules/p");
  link(folder, "userexits/node_modules/.pnpm/p@1/node_modules/@s/q", "../../../q@1/node_modules/@s/q");
  return folder;
}

const namesIn = async (folder) => namesOf(await (await hostWith(configOf(folder))).build(invoice()));

/** Loads a workspace once, and returns its revision and the check that a reload would depend on. */
async function load(folder) {
  const loader = new Loader(configOf(folder), () => undefined, {});
  const { revision } = await loader.loadCurrent().finally(() => loader.close());
  return { revision, changed: loader.packageCheck };
}

test("real packages work, stay on the fast path, and add nothing to the findings or the coverage", {
  tags: ["slow"],
}, async () => {
  const folder = workspaceWith({
    "userexits/classic.js": `var dayjs = require("dayjs");\n${afterHook('this.grant("y" + dayjs("2026-05-01").year());')}`,
    // The locale registers itself with dayjs, so both must get the same copy.
    "userexits/day.ts": granting(
      'import dayjs from "dayjs"; import utc from "dayjs/plugin/utc"; import "dayjs/locale/de"; dayjs.extend(utc);',
      'dayjs.utc("2026-03-01").locale("de").format("MMMM")',
    ),
    "userexits/decimal.js": granting('import Decimal from "decimal.js";', '"d" + new Decimal("0.1").plus("0.2")'),
    "userexits/lodash.js": granting('import { uniq } from "lodash-es";', '"u" + uniq([1, 1]).length'),
    "userexits/tests/a.yaml": [{ name: "a", document: invoice(), expect: { rights: ["y2026", "März", "d0.3", "u1"] } }],
  });
  installReal(folder, "dayjs", "decimal.js", "lodash-es");
  const tested = await command(folder, ["test", "--coverage"]);
  expect(tested.stdout).toContain("1 passed");
  expect(tested.stdout).toMatch(/userexits\/day\.ts +100 %/);
  const checked = await command(folder, ["check"]);
  expect(checked.stdout).toContain("4 exits");
  expect(tested.stdout + checked.stdout).not.toMatch(/node_modules|fresh context/);
});

test("a package's files are found as a bundler for browsers finds them", async () => {
  const imports = ["@acme/maps", "@acme/maps/sub/x", "nested", "shared", "browser", "json", "own", "env", "text"];
  const folder = workspaceWith({
    "userexits/a.js": `${imports.map((name, at) => `import v${at} from "${name}";`).join("")}
      import data from "json/data.json";
      export function ue_AfterCreateGACLString() {
        for (const name of [${imports.map((_, at) => `v${at}`)}, data.name, require("@acme/maps")]) this.grant(name);
      }`,
    "userexits/lib/own.js": 'export default "ownFile";',
    "userexits/lib/inner.js": exporting("wrong"),
    ...installed({
      "@acme/maps/package.json": {
        exports: { ".": { node: "./no.js", import: "./m.mjs", require: "./c.cjs" }, "./sub/*": "./dist/*.js" },
        imports: { "#name": "./name.mjs" },
      },
      "@acme/maps/m.mjs": 'export { default } from "#name";',
      "@acme/maps/name.mjs": 'export default "imported";',
      "@acme/maps/c.cjs": exporting("required"),
      "@acme/maps/dist/x.js": exporting("pattern"),
      "nested/index.js": 'module.exports = require("shared") + require("inner");',
      "nested/node_modules/shared/index.js": exporting("near"),
      "shared/index.js": exporting("far"),
      "inner/index.js": exporting("Inner"),
      "browser/package.json": { main: "node.js", browser: { "./node.js": "./web.js", fs: false } },
      "browser/web.js": 'require("./empty"); module.exports = "web" + Object.keys(require("fs")).length;',
      "browser/empty.js": "",
      "json/index.js":
        'try { require("node:os"); } catch {}\n// #import "x"\nmodule.exports = require("./data").name + 1;',
      "json/data.json": { name: "data" },
      "own/index.js": exporting("wrong"),
      "env/index.js": "module.exports = process.env.NODE_ENV;",
      "text/index.js": 'module.exports = "length" + "u\u0308\uffff".length;',
    }),
  });
  expect(await namesIn(folder)).toEqual(
    "imported pattern nearInner far web0 data1 ownFile production length3 data required".split(" "),
  );
});

describe("nothing outside the folder of exits is read", () => {
  const OUTSIDE = {
    "out/index.js": "SECRET SECRET",
    "out/package.json": "SECRET",
    "node_modules/p/index.js": "SECRET !",
  };
  const manifest = (content) => installed({ "p/package.json": content, "p/index.js": exporting("Audit") });
  const code = (text) => installed({ "p/index.js": text });
  const LEADS_OUT = "It leads out of userexits";

  test.each([
    ["a package in the folder above", {}, [], "npm install --prefix userexits p"],
    ["a linked package", {}, ["node_modules/p", "../../out"], "userexits/node_modules/p is a link that leads out"],
    ["a linked node_modules", {}, ["node_modules", "../node_modules"], "userexits/node_modules is a link that leads"],
    ["a linked file", {}, ["node_modules/p/index.js", "../../../out/index.js"], "p/index.js is a link that leads out"],
    ["a linked package.json", code("1"), ["node_modules/p/package.json", "../../../out/package.json"], "is a link"],
    ["main", manifest({ main: "../../../out/index.js" }), [], LEADS_OUT],
    ["browser", manifest({ browser: { "./index.js": "../../../out/index.js" } }), [], LEADS_OUT],
    ["exports", manifest({ exports: "./../../../out/index.js" }), [], "does not offer this file"],
    ["an import", code('export { default } from "../../../out/index.js";'), [], LEADS_OUT],
    ["a require", code('exports.later = () => require("../../../out");'), [], LEADS_OUT],
    ["a recorded link", installed({ ".gacl-links.json": { "node_modules/p": "../out" } }), [], "leads out"],
  ])("%s", async (_, files, [from, target], message) => {
    const folder = workspaceWith({ ...USES_P, ...OUTSIDE, ...files });
    if (from) link(folder, `userexits/${from}`, target);
    const { status, stdout, stderr } = await command(folder, ["check"]);
    expect([status, stdout + stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(stdout + stderr).not.toContain("SECRET");
  });
});

test.each([
  [
    "imports a module of Node",
    { "p/index.js": 'export { default } from "fs";' },
    /p\/index\.js:1: "fs" .* Node's modules/,
  ],
  [
    "requires one",
    { "p/index.js": '\nrequire("fs");' },
    /a\.js:1: .* Node's modules.*\(in node_modules\/p\/index\.js:2\)/,
  ],
  ["has a broken package.json", { "p/package.json": "{", "p/index.js": "1" }, /p\/package\.json cannot be read/],
  ["is native", { "p/package.json": { main: "p.node" }, "p/p.node": "x" }, /p\.node, and exits can import only code/],
])("a package that %s is refused", async (_, files, message) => {
  expect(await refusal(configOf(workspaceWith({ ...USES_P, ...installed(files) })))).toMatch(message);
});

test("an error in a package is shown at the line that called it", async () => {
  const folder = workspaceWith({
    "userexits/a.js": granting('import p from "p";', "p()"),
    ...installed({ "p/index.js": '\n\nexport default () => { throw new Error("no"); };' }),
  });
  expect((await (await hostWith(configOf(folder))).build(invoice())).error).toMatchObject({
    file: "a.js",
    line: 2,
    message: "no (in node_modules/p/index.js:3)",
  });
});

test("only imported files count in the revision and are watched, wherever the workspace lies", async () => {
  const files = { ...USES_P, ...installed({ "p/index.js": `\n${exporting("Audit")}`, "p/other.js": "1" }) };
  const folder = workspaceWith(files);
  const { revision, changed } = await load(folder);
  write(folder, installed({ "p/other.js": "2", "unused/index.js": "1" }));
  expect(changed()).toBeUndefined();
  const elsewhere = workspaceWith({
    ...files,
    ...installed({ "p/index.js": `\r\n${exporting("Audit")}`, "p/other.js": "2" }),
    "userexits/package.json": { dependencies: { p: "1" } },
  });
  expect((await load(elsewhere)).revision).toBe(revision);

  write(folder, installed({ "p/index.js": exporting("job") }));
  expect(changed()).toBe("userexits/node_modules/p/index.js");
  expect((await load(folder)).revision).not.toBe(revision);
});

test("a running host recovers when a missing package is installed, and takes up an upgrade", async () => {
  const folder = workspaceWith({ "userexits/a.js": afterHook('this.grant("vogel");') });
  const host = await hostWith(configOf(folder), { watch: true });
  write(folder, USES_P);
  await once(host, "reloadError");
  for (const name of ["job", "Audit"]) {
    write(folder, installed({ "p/index.js": exporting(name) }));
    await once(host, "reload");
    expect(namesOf(await host.build(invoice()))).toEqual([name]);
  }
});

test("a decision is replayed after node_modules is deleted, also with the links of pnpm", async () => {
  const { folder, record, gacl, sql } = await historyIn("SQLite", {
    ...USES_P,
    ...installed({ "unused/index.js": "1" }),
  });
  installLinked(folder);
  const [result] = await record(bill("A"));
  expect(namesOf(result)).toContain("Audit");
  rmSync(join(folder, "userexits/node_modules"), { recursive: true });
  expect(await gacl("replay", result.decision)).toMatchObject({ status: 0, stdout: expect.stringContaining("Audit") });
  const stored = JSON.stringify(await sql("select files from gacl_revisions"));
  expect([stored.includes("p/main.js"), stored.includes("unused")]).toEqual([true, false]);
  // A package's files are not listed one by one.
  expect((await gacl("history")).stdout.match(/node_modules\/p\/\S+/g)).toEqual(["node_modules/p/package.json"]);
});

test("runExit finds the packages beside the exit", async () => {
  const folder = installLinked(workspaceWith(USES_P));
  expect((await runExit(join(folder, "userexits/a.js"), invoice())).rights).toEqual(["Audit"]);
});

test("pnpm's lock file is not taken for a file of cases", async () => {
  expect(await loadWarnings(configOf(workspaceWith({ "userexits/pnpm-lock.yaml": "a: 1" })))).toEqual([]);
});

test("a result never replaces a file of a package", async () => {
  const folder = installLinked(workspaceWith({ ...USES_P, "in.json": [invoice()] }));
  const path = "userexits/node_modules/p/package.json";
  const { status, stderr } = await command(folder, ["build", "in.json", "--out", path]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("npm packages")]);
  expect(readFileSync(join(folder, path), "utf8")).toContain("main.js");
});

test("the editor's set-up knows a package's types, and does not check the package itself", async () => {
  const folder = workspaceWith({
    "userexits/a.ts": 'import { name } from "p";\nexport const n: number = name;',
    ...installed({ "p/index.d.ts": "export const name: string;\nexport const url: URL;" }),
  });
  await command(folder, ["types"]);
  expect(await typeErrorsIn(join(folder, "userexits"))).toEqual(["a.ts:2"]);
});
