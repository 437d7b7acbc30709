import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { childrenOf } from "../support/cli.js";
import { configOf, folderWith, SAVED_AS, workspaceWith } from "../support/files.js";
import { afterHook, hostWith, invoice, loadWarnings, namesOf, refusal } from "../support/hosts.js";

const HOOK = afterHook('this.grant("Audit");');

test.each([
  ["an empty file", { "a.js": " \n" }, /^a\.js: The file is empty/],
  ["a syntax error", { "a.js": "var a;\nvar = 1;" }, /^a\.js:2: Syntax error/],
  ["a syntax error in TypeScript", { "a.ts": "let a: number;\n\nlet = = 1;" }, /^a\.ts:3: /],
  ["a syntax error in an import", { "a.js": `#import "L"\n${HOOK}`, "lib/L.js": "\n}" }, /^lib\/L\.js:2: /],
  [
    "a name declared in two imports",
    { "a.js": `let x;\n#import "L"\n${HOOK}`, "lib/L.js": "\nlet x;" },
    /^lib\/L\.js:2: .*already been declared/,
  ],
  ["for each", { "a.js": "\nfor each (var x in [1]) {}" }, /^a\.js:2: .*for \(var item of list\)/],
  ["a missing #import", { "a.js": '\n#import "Libb"', "lib/Lib.js": "1" }, /^a\.js:2: .*Did you mean "Lib"/],
  [
    "an #import that could be two files",
    { "a.js": '#import "L"', "lib/L.js": "1", "lib/old/L.js": "2" },
    /^a\.js:1: .*lib\/L\.js or lib\/old\/L\.js/,
  ],
  [
    "an #import in TypeScript",
    { "a.ts": `//#import "L"\n${HOOK}`, "lib/L.js": "1" },
    /^a\.ts:1: #import works in classic/,
  ],
  ["an import of Node", { "a.ts": 'import fs from "node:fs";\nfs.x();' }, /^a\.ts:1: "node:fs" was not found/],
  ["an import from outside", { "a.ts": 'import x from "../../package.json";\nx.y();' }, /^a\.ts:1: .*only from inside/],
  [
    "a missing export",
    { "a.ts": 'import { b } from "./lib/l";\nb();', "lib/l.ts": "export const a = 1;" },
    /^a\.ts:1: No matching export in "lib\/l\.ts"/,
  ],
  ["import()", { "a.js": '\nimport("x");' }, /^a\.js:2: import\(\)/],
  [
    "files that import each other",
    { "a.js": `#import "b"\n${HOOK}`, "b.js": '#import "a"' },
    /^a\.js: .*import each other/,
  ],
  ["a top level that throws", { "a.js": `${HOOK}\nthrow "not today";` }, /^a\.js:4: The top level fails: not today/],
  ["a top level that loops", { "a.js": "while (true);" }, /^a\.js:1: The top level fails: .*longer than 300 ms/],
  [
    "a near miss",
    { "a.js": "\nRightsGACL.prototype.ue_afterCreateGaclString = function () {};" },
    /^a\.js:2: .*Did you mean ue_AfterCreateGACLString/,
  ],
  [
    "an exported near miss",
    { "a.ts": "export function beforeCreateGACL() {}" },
    /^a\.ts:1: .*Did you mean ue_BeforeCreateGACLString/,
  ],
  [
    "a near miss beside a hook",
    { "a.js": `${HOOK}\nRightsGACL.prototype.ue_BeforCreateGACLString = function () {};` },
    /^a\.js:4: /,
  ],
  ["a hook that is not exported", { "a.ts": "function ue_AfterCreateGACLString() {}" }, /^a\.ts:1: .*would never run/],
  [
    "a hook on the class",
    { "a.js": "RightsGACL.ue_AfterCreateGACLString = function () {};" },
    /^a\.js:1: .*would never run/,
  ],
  [
    "a hook in the default export",
    { "a.ts": "export default { ue_AfterCreateGACLString() {} };" },
    /^a\.ts:1: .*would never run/,
  ],
  [
    "a hook that is no function",
    { "a.js": "RightsGACL.prototype.ue_AfterCreateGACLString = 1;" },
    /must be a function/,
  ],
  ["a class of its own", { "a.js": `function RightsGACL() {}\n${HOOK}` }, /^a\.js:1: .*cannot be replaced/],
  [
    "an arrow function that needs this",
    { "a.js": "\nRightsGACL.prototype.ue_AfterCreateGACLString = () => { this.GACL += 1; };" },
    /^a\.js:2: An arrow/,
  ],
  ["a misspelt class", { "a.js": HOOK.replace("RightsGACL", "RightsGacl") }, /Did you mean "RightsGACL"/],
  ["a name that the host keeps for itself", { "a.js": "\n\\u005f_gacl.caught = false;" }, /^a\.js:2: .*reserved/],
  ["a source past 2 MB", { "a.js": `${HOOK}//${"x".repeat(2 ** 21)}` }, /^a\.js: .*limit of 2 MB/],
  ["nesting past all reason", { "a.js": "[".repeat(100_000) }, /^a\.js/],
])("%s is a load error", async (_, exits, message) => {
  expect(await refusal({ exits, limits: { timeMs: 300 } })).toMatch(message);
});

test.each([
  ["a hook that is assigned twice", { "a.js": `${HOOK}\n${HOOK}` }, /^a\.js:4: This replaces .* a\.js:1/],
  ["a hook in a subfolder", { "invoice/a.js": HOOK }, /^invoice\/a\.js:1: This hook never runs/],
  [
    "a hook in a file that is imported for something else",
    {
      "a.ts": "export const N = 1;\nexport function ue_AfterCreateGACLString() {}",
      "b.ts": 'import { N } from "./a";\nexport function ue_AfterCreateGACLString() { N; }',
    },
    /^a\.ts:2: .*never runs: b\.ts imports/,
  ],
  ["a file with no hook", { "a.js": "var a;" }, /^a\.js: The file defines no hook/],
  [
    "a require that cannot succeed",
    { "a.js": `function f() {\nrequire("fs"); }\n${HOOK}` },
    /^a\.js:2: require\(\) will fail/,
  ],
  [
    "a hook that replaces an imported one",
    { "a.js": `#import "L"\n${HOOK}`, "lib/L.js": HOOK },
    /^a\.js:2: This replaces .* lib\/L\.js:1/,
  ],
])("%s is a warning", async (_, exits, message) => {
  expect(await loadWarnings({ exits })).toEqual([expect.stringMatching(message)]);
});

test("litter in the folder is passed over", async () => {
  const litter = [
    "a.js~",
    ".a.js.swp",
    ".#a.js",
    "#a.js#",
    "._a.js",
    "~$a.js",
    "Thumbs.db",
    "types.d.ts",
    "README.md",
    "tests/x.js",
    "lib/unused.js",
  ];
  const folder = workspaceWith({
    "userexits/a.js": HOOK,
    ...Object.fromEntries(litter.map((name) => [`userexits/${name}`, "not { code"])),
  });
  symlinkSync("nobody@nowhere.1234", join(folder, "userexits/.#b.js"));
  expect(await loadWarnings(configOf(folder))).toEqual([]);
  expect(namesOf(await (await hostWith(configOf(folder))).build(invoice()))).toEqual(["Audit"]);
});

test("a link that leads out of the folder is refused", async () => {
  const folder = workspaceWith({ "userexits/a.js": `#import "L"\n${HOOK}` });
  symlinkSync(join(folderWith({ "secret.js": "1" }), "secret.js"), join(folder, "userexits/L.js"));
  expect(await refusal(configOf(folder))).toMatch(/^userexits\/L\.js: This is a link that leads out/);
});

test.each(Object.keys(SAVED_AS))("an exit saved with %s grants the same login", async (way) => {
  const body = (type) =>
    `// Grüße, 5 €\nconst name${type} = "Müller";\n${afterHook('if (context.findSystemUser(name).login === name) this.grant(name); console.log("€");')}\n`;
  const folder = workspaceWith({
    "userexits/a.js": SAVED_AS[way](body("")),
    "userexits/b.ts": SAVED_AS[way](body(": string")),
  });
  const result = await (await hostWith(configOf(folder))).build(invoice());
  expect(result).toMatchObject({
    log: "€\r\n€\r\n",
    entries: [{ name: "Müller", sources: [{ at: "a.js" }, { at: "b.ts" }] }],
  });
});

test("TypeScript still compiles after esbuild's service has died", async () => {
  const exits = { "a.ts": HOOK };
  await hostWith({ exits });
  const services = childrenOf(process.pid, (args) => args.some((arg) => arg.startsWith("--service=")));
  expect(services).toHaveLength(1);
  process.kill(services[0], "SIGKILL");
  expect(namesOf(await (await hostWith({ exits })).build(invoice()))).toEqual(["Audit"]);
});
