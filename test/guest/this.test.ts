import { describe, expect, test } from "vitest";
import {
  afterHook,
  beforeHook,
  bothModes,
  expectValues,
  invoice,
  list,
  namesOf,
  run,
  throwing,
} from "../support/hosts.js";

test("a script in the vendor's manner runs as it is", async () => {
  const script = afterHook(`
    if (this.DocFile.hasField("Extra")) {
      var present = {}, lines = this.GACL.split("\\r\\n");
      for (var i = 0; i < lines.length; i++) {
        var known = context.findSystemUser(lines[i]);
        if (known instanceof SystemUser) present[known.login] = known.login;
      }
      lines = this.DocFile.Extra.split("\\r\\n");
      for (i = 0; i < lines.length; i++) {
        var user = context.findSystemUser(lines[i]);
        if (!(user instanceof SystemUser) || present[user.login]) continue;
        this.Log += "[" + this.DocFileID + "] " + user.login + this.LineBreak;
        this.GACL += user.login + "\\r\\n";
      }
    }`);
  const result = await run(script, invoice({ Extra: "VOGEL\nnobody\nbrandt", RightsWorkflow: "brandt" }));
  expect(result).toMatchObject({ fields: { Rights: list("brandt", "vogel") }, log: "[INV-1] vogel\r\n" });
});

test("this has the members of RightsGACL", async () => {
  const document = invoice({
    Principal: "1",
    Extra: "VOGEL\nghost\nvogel\n__proto__",
    Rights: "Müller",
    RightsInitial: "Audit",
    RightsWorkflow: "keller",
  });
  await expectValues(
    {
      "[this.Error, this.Result, this.LineBreak, this instanceof RightsGACL, this.DocFile === context.file]": [
        "",
        true,
        "\r\n",
        true,
        true,
      ],
      "[this.RightsInitial, this.RightsInitialStr]": [{ Approvers: "Approvers" }, list("Approvers")],
      "[this.RightsWF, this.RightsWFStr, this.RightsWF.hasOwnProperty('keller')]": [
        { keller: "keller" },
        list("keller"),
        true,
      ],
      "Object.keys(this.readRightsFromField('extra'))": ["vogel", "ghost", "__proto__"],
      "this.readRightsFromField('none')": {},
      "(delete this.RightsInitial.Approvers, this.readInitialRights())": { Approvers: "Approvers" },
      "['vogel', 'lorenz', 'Müller', 'job', 'x'].map((login) => this.checkRights(this.findSystemUser(login)))": [
        true,
        false,
        false,
        true,
        false,
      ],
      "[new RightsGACL(this.DocFile).RightsInitial, new RightsGACL(context.file).checkRights(this.findSystemUser('Müller'))]":
        [{ Audit: "Audit" }, true],
      "[this.addWorkflowEntry('ghost'), this.Result, this.Error.includes('ghost'), (this.Result = true)]": [
        false,
        false,
        true,
        true,
      ],
      "this.addWorkflowEntry('ghost')": throwing('"ghost" is neither'),
      "this.addSystemUser(null)": throwing("addSystemUser needs a SystemUser"),
      "this.addAccessProfile(this.findSystemUser('job'))": throwing("addAccessProfile needs"),
      "this.createGACLString()": throwing("cannot be called inside an exit"),
      "this.DocFile = null": throwing("this.DocFile cannot be changed"),
      "this.grant('a\\r\\nb')": throwing("one name on one line"),
      "this.revoke(undefined)": throwing("needs a name"),
    },
    document,
    { rules: [{ Grant: "Approvers" }], protected: ["job"] },
  );
});

describe("a hook fails its document", () => {
  test.each([
    [
      "by throwing an error",
      'throw new RangeError("too far");',
      { code: "exception", message: "RangeError: too far", line: 2 },
    ],
    ["by throwing a string", '\nthrow "stop";', { code: "exception", message: "stop", line: 3 }],
    ["by throwing null", "throw null;", { code: "exception", message: "null", line: 2 }],
    ["by throwing an object without a prototype", "throw Object.create(null);", { code: "exception", line: 2 }],
    [
      "by leaving Result false",
      'this.Result = false; this.Error = "no tenant";',
      { code: "exception", message: "no tenant" },
    ],
    [
      "with context.errorMessage",
      'context.errorMessage = "why"; this.Result = false;',
      { code: "exception", message: "why" },
    ],
    [
      "by endless recursion",
      "(function f() { f(); })();",
      { code: "exception", message: expect.stringContaining("call stack") },
    ],
    ["by returning a promise", "return Promise.resolve();", { code: "invalid_result" }],
    [
      "by returning a rejected promise",
      'return (async () => { throw new Error("x"); })();',
      { code: "invalid_result" },
    ],
    [
      "by revoking in a promise job",
      'this.grant("Audit"); Promise.resolve().then(() => this.revoke("Audit"));',
      { code: "invalid_result" },
    ],
    [
      "by a rejection that nothing handles",
      'Promise.reject(new Error("lost"));',
      { code: "exception", message: expect.stringContaining("lost") },
    ],
    ["by being a generator", "return (function* () {})();", { code: "invalid_result" }],
    [
      "by leaving GACL no text",
      'this.GACL = ["Audit"];',
      { code: "invalid_result", message: expect.stringContaining("an array") },
    ],
    ["by a control character in a name", 'this.GACL += "a\\0b";', { code: "invalid_result" }],
    ["by two names in one key", 'this.RightsWF["a\\r\\nb"] = "x";', { code: "invalid_result" }],
    [
      "by blanking a name it should delete",
      "this.RightsWF.vogel = null;",
      { code: "invalid_result", message: expect.stringContaining("Use delete") },
    ],
  ])("%s", async (_, body, error) => {
    expect((await run(afterHook(body))).error).toMatchObject({ file: "exit.js", ...error });
  });

  test("by revoking before the list is made", async () => {
    expect((await run(beforeHook('this.revoke("Audit");'))).error.message).toContain("ue_AfterCreateGACLString");
  });
});

test("the log takes console and util.out, survives being overwritten, and is cut at 64 kB", async () => {
  const exits = {
    "a.js": afterHook('console.warn("x", 1, { a: [1] }); util.out("y"); this.Log += "z";'),
    "b.js": afterHook('this.Log = "!";'),
  };
  expect((await run(exits)).log).toBe('x 1 {"a":[1]}\r\ny\r\nz!');
  const long = await run(
    afterHook('for (var i = 0; i < 3000; i++) console.log("x".repeat(100)); this.Log += "y".repeat(1e6);'),
  );
  expect(long.log).toHaveLength(65_536 + "\r\n[Log cut at 64 kB]".length);
  expect(long.log).toMatch(/\[Log cut at 64 kB\]$/);
});

test("Date stands at now in the workspace's zone, and Math.random follows the id", async () => {
  await expectValues({
    "[Date.now(), +new Date(), new Date().getHours(), Date().slice(0, 21)]": [
      1797845400000,
      1797845400000,
      10,
      "Mon Dec 21 2026 10:30",
    ],
    "[+new Date(0), new Date() instanceof Date, new Date().constructor === Date, +new (class extends Date {})()]": [
      0,
      true,
      true,
      1797845400000,
    ],
    "[new Intl.DateTimeFormat('de').format(), new Intl.DateTimeFormat('de').formatToParts()[0].value]": [
      "21.12.2026",
      "21",
    ],
  });
  const build = await bothModes({ exits: { "exit.js": afterHook("console.log(Math.random(), Math.random());") } });
  const [one, other] = [await build(), await build(invoice({}, { id: "INV-2" }))];
  expect(new Set(`${one.log} ${other.log}`.trim().split(/\s+/)).size).toBe(4);
});

test("nothing of the host is there", async () => {
  const absent = [
    "process",
    "Buffer",
    "fetch",
    "setTimeout",
    "queueMicrotask",
    "WebAssembly",
    "SharedArrayBuffer",
    "Atomics",
    "FinalizationRegistry",
    "module",
    "guest",
  ];
  await expectValues({
    [`[${absent.map((name) => `typeof ${name}`)}]`]: absent.map(() => "undefined"),
    "this.constructor.constructor('return typeof process')()": "undefined",
    "context.findSystemUser.constructor('return typeof process')()": "undefined",
    "process.env": throwing("Exits have no files"),
    "require('node:fs')": throwing('"node:fs" was not found'),
  });
});

test("only data on this passes to a later call, and never to the next document", async () => {
  const exits = {
    "a.js": `var seen = 0; ${beforeHook('seen++; leaked = 1; this.count = (this.count || 0) + 1; this.data = { at: new Date(5), who: context.findSystemUser("vogel"), set: new Set([1]) }; this.fn = function () {};')}
      ${afterHook("console.log(seen, typeof leaked);")}`,
    "b.js": afterHook(
      "console.log(this.count, +this.data.at, this.data.who instanceof SystemUser, this.data.set.has(1), typeof seen); if (this.DocFile.Call) this.fn();",
    ),
  };
  const build = await bothModes({ exits });
  expect((await build()).log).toBe("0 undefined\r\n1 5 true true undefined\r\n");
  expect((await build(invoice({ Call: true }))).error.message).toContain("this.fn was set by an earlier call");
});

test("a hook that the top level defines for some documents only still runs for those", async () => {
  const build = await bothModes({
    exits: { "exit.js": `if (context.fileType != "Mailroom") return;\n${afterHook('this.grant("Audit");')}` },
  });
  expect(namesOf(await build())).toEqual([]);
  expect(namesOf(await build(invoice({}, { fileType: "Mailroom" })))).toEqual(["Audit"]);
});
