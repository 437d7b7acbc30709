import { expect, test } from "vitest";
import { command } from "../support/cli.js";
import { workspaceWith } from "../support/files.js";
import { documentsFor, exitsOf, WRITES } from "../support/generated-exits.js";
import { afterHook, buildEach, hostWith, invoice, MODES, memoryLog, NOW, run } from "../support/hosts.js";

test("an exit that fails is not reported as one that needs a fresh context", async () => {
  const { stdout } = await command(workspaceWith({ "userexits/a.js": afterHook('throw new Error("no");') }), ["check"]);
  expect(stdout).toMatch(/a\.js +after\n/);
});

const SEEDED_WRITES = WRITES.map((write, seed) => [write, seed]);
const isSample = ([, seed]) => seed % 15 === 1;

for (const [writes, tags] of [
  [SEEDED_WRITES.filter(isSample), []],
  [SEEDED_WRITES.filter((write) => !isSample(write)), ["slow"]],
]) {
  test.each(writes)(
    "generated exits that do %s leave and find no state, and act alike in both modes",
    { tags },
    async (write, seed) => {
      const documents = await documentsFor(seed, 20);
      const [auto, fresh] = await Promise.all(
        MODES.map(async (isolation) =>
          buildEach(await hostWith({ exits: exitsOf(write), isolation }), documents, { now: NOW }),
        ),
      );
      expect(auto).toEqual(fresh);
      expect(auto.filter(({ ok }) => ok).length).toBeGreaterThan(10);
    },
  );
}

test("generated exits reach the fast path, so the fallback is not just compared with itself", async () => {
  const logger = memoryLog();
  const host = await hostWith({ exits: exitsOf("t[k] = v") }, { logger });
  const documents = await documentsFor(1, 50);
  await buildEach(host, documents, { now: NOW });
  const fast = logger.lines.filter(({ exits }) => exits?.[0] && !exits[0].slow);
  expect(fast.length).toBeGreaterThan(documents.length / 4);
});

test.each([
  "Object.getPrototypeOf((function* () {}).constructor)('leak = 1')()",
  "(function () { return (() => { 'use strict'; return this; })(); })().leak = 1",
  "(function () { class A { [(this.leak = 1)]() {} } })()",
])("%s leaves no global behind", async (write) => {
  expect((await run(afterHook(`this.Log = typeof leak; ${write};`))).log).toBe("undefined");
});

test("an object that a script fills with names is a plain, new object", async () => {
  const body = `var seen = {}, other, name = "z", keys = [];
    for (var key of ["b", "2", "a", "first", "1"]) seen[key] = (other = {})[name] = key;
    delete seen.a;
    for (key in seen) keys.push(key);
    console.log(keys, seen, other, Object.getPrototypeOf(seen) === Object.prototype, "last" in seen, seen !== other);`;
  expect((await run(afterHook(body))).log).toBe(
    '["1","2","b","first"] {"1":"1","2":"2","b":"b","first":"first"} {"z":"1"} true false true\r\n',
  );
});

test.each([
  [
    "the sample in the vendor's manner",
    "var seen = {}; for (var name of this.GACL.split('\\r\\n')) seen[name] = context.findSystemUser(name) instanceof SystemUser; this.GACL += 'job';",
  ],
  ["implicit globals", "for (i = 0; i < 3; i++) total = i; this.Log += total;"],
  [
    "its own classes and prototypes",
    "function A() { this.name = 'a'; } A.prototype.go = function () {}; class B extends A { constructor() { super(); this.x = 1; } } new B().go();",
  ],
  [
    "regular expressions, dates and collections",
    "/(a)/.test('a'); var list = [RegExp.$1, new Date(), new Set([1])]; list.length = 0; try { list[0] = Math.random(); } finally {}",
  ],
  [
    "helpers on RightsGACL and other classes' exits",
    "",
    "RightsGACL.prototype.help = function () {}; Gentable.prototype.ue_X = function () {};",
  ],
])("an exit with %s stays on the fast path", async (_, body, top = "") => {
  const logger = memoryLog();
  const host = await hostWith({ exits: { "a.js": top + afterHook(body) } }, { logger });
  expect((await host.build(invoice())).ok).toBe(true);
  expect(logger.lines.at(-1).exits).toMatchObject([{ exit: "a.js", slow: undefined }]);
});

test.each([
  "fail();",
  "(function () { var unused = fail(); })();",
  "[1].forEach(async () => { throw new Error('lost'); });",
  'Promise.reject(new Error("lost")).then(() => 1);',
])("an error in the dropped promise of %s fails the document, even if garbage is collected meanwhile", async (drop) => {
  const body = `async function fail() { throw new Error("lost"); }
    ${drop}
    for (var i = 0; i < 400; i++) this.junk = new Array(50000).fill(i);`;
  expect((await run(afterHook(body), undefined, { limits: { timeMs: 30_000 } })).error.message).toContain("lost");
});
