import * as fc from "fast-check";
import { expect, test } from "vitest";
import { gacl } from "../support/cli.js";
import { workspaceWith } from "../support/files.js";
import { afterHook, bothModes, hostWith, invoice, memoryLog, run } from "../support/hosts.js";

/** Objects that outlive a call in a warm context, by name or by a detour, and some that do not. */
const TARGETS = [
  ...[
    "Object.prototype",
    "Array.prototype",
    "String.prototype",
    "Function.prototype",
    "Math",
    "JSON",
    "Date",
    "Error",
    "RegExp",
    "Symbol",
    "Object.keys",
    "[].map",
    "''.__proto__",
    "Object.defineProperty",
  ],
  ...[
    "Object.getPrototypeOf([].values())",
    "Object.getPrototypeOf(Object.getPrototypeOf([].values()))",
    "Object.getPrototypeOf(new Map().keys())",
    "Object.getPrototypeOf(new Set().keys())",
  ],
  ...[
    "Object.getPrototypeOf(''.matchAll(/x/g))",
    "Object.getPrototypeOf(''[Symbol.iterator]())",
    "Object.getPrototypeOf([].values().drop(0))",
    "Object.getPrototypeOf(function* () {})",
    "Object.getPrototypeOf(Int8Array)",
  ],
  ...[
    "Object.getOwnPropertyDescriptor(new Error(), 'stack').get",
    "Object.getOwnPropertyDescriptor((function () { 'use strict'; return arguments; })(), 'callee').get",
  ],
  ...[
    "globalThis",
    "(function () { return this; })()",
    "__proto__",
    "constructor",
    "Function('return this')()",
    "(0, eval)('this')",

    "Promise",
    "Intl",
  ],
  ...[
    "context",
    "context.findSystemUser",
    "Object.getPrototypeOf(context)",
    "util",
    "console",
    "SystemUser",
    "DocFile.prototype",
    "context.findSystemUser('job')",
    "context.getSystemUsers()",
  ],
  ...[
    "Object.getPrototypeOf(context.getSystemUsers())",
    "context.getSystemUsers()[Symbol.iterator]().__proto__",
    "context.findSystemUser('keller').getCustomProperties().first().constructor",
    "context.findSystemUser('keller').getAbsentFrom()",
  ],
  ...[
    "RightsGACL",
    "RightsGACL.prototype",
    "Object.getPrototypeOf(RightsGACL)",
    "this",
    "this.grant",
    "this.RightsWF",
    "this.DocFile",
    "Gentable.prototype",
    "require",
    "arguments.callee",
    "((s) => s)`x`",
  ],
  ...[
    "{}",
    "[]",
    "function () {}",
    "new Error('x')",
    "/x/",
    "new Map()",
    "Object.create(Math)",
    "Object.create(context)",
    "top",
  ],
];
const KEYS = [
  "mark",
  "toString",
  "constructor",
  "length",
  "name",
  "push",
  "0",
  "__proto__",
  "errorMessage",
  "input",
  "stack",
];

/** Ways to write `v` to `t[k]`, or otherwise to change `t`. */
const WRITES = [
  ...[
    "t.KEY = v",
    "t[k] = v",
    "t /* . */ [k] = v",
    "(t)[(0, k)] = v",
    "t[{ toString: () => k }] = v",
    "t[k]++",
    "t[k] ||= v",
    "t[k] &&= v",
    "delete t[k]",
    "delete t?.[k]",
    "[t[k]] = [v]",
    "({ a: t[k] = v } = {})",
    "[...t[k]] = [v]",
  ],
  ...[
    "for (t[k] in { a: 1 });",
    "for (t[k] of [v]);",
    "with (t) mark = v",
    "({ m() { return super.valueOf(); } }).m.call()[k] = v",
    "({ __proto__: t, m() { super[k] = v; } }).m.call(t)",
    "eval('t[k] = v')",
    "(function () { 'use strict'; t[k] = v; })()",
  ],
  ...[
    "try { (function () { 'use strict'; t[k] = v; })(); } catch (e) {}",
    "(function () { try { Object.assign(t, { [k]: v }); } finally { return; } })()",
    "new Promise(() => Object.assign(t, { [k]: v })).catch(() => {})",
  ],
  ...[
    "Object.assign(t, { [k]: v })",
    "Object.defineProperty(t, k, { value: v })",
    "Object.defineProperty(t, k, { writable: false })",
    "t.__defineGetter__(k, () => v)",
    "Reflect.set(t, k, v)",
    "Reflect.deleteProperty(t, k)",
  ],
  ...[
    "console.log({ toJSON: () => (Object.assign(t, { [k]: v }), 1) })",
    "Object.freeze(t)",
    "Object.preventExtensions(t)",
    "Object.setPrototypeOf(t, null)",
    "[].push.call(t, v)",
    "Error.captureStackTrace(t)",
    "JSON.parse('[0,0]', function (i, x) { if (i === '0') this[1] = t; })",
  ],
  ...[
    "new (class extends (function () { return t; }) { mark = v; })()",
    "t[k] = (delete t[k], v)",
    "leak = t",
    "escape = v",
    "toString = v",
    "/(.+)/.test(v)",
    "top.mark = v",
    "Math.random()",
    "context.errorMessage = v",
    "Symbol.for(v)",
    "v",
  ],
];

/** Ways to look for what an earlier call left, or for a sign that the context is not new. */
const READS = [
  ...[
    "typeof t[k] + (t[k] === v)",
    "typeof t.mark + t.length",
    "Object.keys(t).length",
    "Object.getOwnPropertyNames(t).length",
    "k in t",
    "Object.isFrozen(t)",
    "Object.isExtensible(t)",
    "Object.keys(Object.getOwnPropertyDescriptor(t, k) || {}).join()",
  ],
  ...[
    "(Object.getOwnPropertyDescriptor(t, k) || {}).writable",
    "typeof t.__lookupGetter__(k)",
    "typeof t == 'function' && Function.prototype.toString.call(t).length",
    "typeof leak + typeof escape + typeof toString + typeof mark",
  ],
  ...[
    "RegExp.$1 + RegExp.input + RegExp.lastMatch",
    "top.mark",
    "Math.random()",
    "context.errorMessage",
    "new Error().stack.split('\\n')[1]",
    "typeof ({}).mark + typeof [].mark + [][0]",
  ],
];

/** One exit for one way to write. The document's id picks what it is tried on. */
function exitOf(write, trials) {
  const cases = trials.map(([target, key, read], index) => {
    const look = `console.log((function () { return ${read}; })());`;
    const code = write.replace(".KEY", /^\d/.test(key) ? `[${key}]` : `.${key}`);
    // It looks before the write, for an earlier call's, and after it, to see that its own has worked.
    return `case "${index}": var t = ${target}, k = "${key}", v = "v";\n${look}\n${code};\n${look}\nbreak;`;
  });
  return `var top = {};\n${afterHook(`switch (this.DocFileID) {\n${cases.join("\n")}\n}`)}`;
}

const TRIALS = Number(process.env.ISOLATION_TRIALS ?? 30);

test("an exit that fails is not reported as one that needs a fresh context", async () => {
  const { stdout } = await gacl(workspaceWith({ "userexits/a.js": afterHook('throw new Error("no");') }), ["check"]);
  expect(stdout).toMatch(/a\.js +after\n/);
});

test.each(WRITES.map((write, seed) => [write, seed]))(
  "generated exits that do %s leave and find no state, and act alike in both modes",
  async (write, seed) => {
    const trial = fc.tuple(...[TARGETS, KEYS, READS].map((choices) => fc.constantFrom(...choices)));
    const trials = await fc.sample(trial, { seed, numRuns: TRIALS, unbiased: true });
    const build = await bothModes({ exits: { "exit.js": exitOf(write, trials) } });
    let succeeded = 0;
    for (const [id, [target, key, read]] of trials.entries()) {
      const result = await build(invoice({}, { id })).catch((error) => {
        throw Object.assign(error, { message: `t = ${target}, k = ${key}, looking at ${read}: ${error.message}` });
      });
      succeeded += Number(result.ok);
    }
    expect(succeeded).toBeGreaterThan(0);
  },
);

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
])("an exit with %s stays in the warm context", async (_, body, top = "") => {
  const logger = memoryLog();
  const host = await hostWith({ exits: { "a.js": top + afterHook(body) } }, { logger });
  expect((await host.build(invoice())).ok).toBe(true);
  expect(logger.lines.at(-1).exits).toMatchObject([{ exit: "a.js", slow: undefined }]);
});
