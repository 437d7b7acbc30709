import { expect, test } from "vitest";
import { findUnsupportedMember, unsupportedNames } from "../../src/guest/platform/unsupported-members.js";
import { built, command } from "../support/cli.js";
import { doubtsIn, summaries } from "../support/doubts.js";
import { workspaceWith } from "../support/files.js";
import {
  afterHook,
  DIRECTORY,
  expectValues,
  hostWith,
  invoice,
  NOW,
  namesOf,
  run,
  throwing,
} from "../support/hosts.js";
import { logFaultyMembers } from "../support/members.js";

const FACTS = {
  currentUser: "keller",
  owner: "brandt",
  title: { de: "Rechnung", en: "Invoice" },
  createdAt: "01.12.2026",
  modifiedAt: "2026-12-02T10:00:00Z",
  attributes: { Origin: "Scan" },
  workflowSteps: [
    { name: "Check", executiveUser: "vogel" },
    { id: 7, name: "Approve", executiveGroup: "Approvers" },
  ],
};
const directory = {
  ...DIRECTORY,
  users: [
    ...DIRECTORY.users,
    {
      login: "ernst",
      agents: ["vogel"],
      fileTypeAgents: { invoice: ["KELLER"], Mailroom: ["brandt"] },
      absence: { from: "2026-01-01" },
      attributes: { $Site: "Kiel" },
      properties: [
        { name: "CC", type: "owner", value: 1 },
        { name: "CC", type: "deputy", value: 2 },
      ],
    },
  ],
  properties: [{ name: "Limit", type: "amount", value: "5000" }],
};
const CONFIG = { directory, server: { version: 6, buildNo: 2500, db: "mssql" } };
const ERNST = 'context.findSystemUser("ernst")';
const XML = `(function () { var p = new DOMParser(); return [p.parse('<t><tr n="1"><td>a &amp; b</td><td/></tr><tr/></t>', false), p.getDocument()]; })()`;

const ANSWERS = {
  "[util.version, util.buildNo, util.DB, context.scriptName, (context.returnValue = 1, context.returnValue)]": [
    6,
    2500,
    "mssql",
    "exit",
    1,
  ],
  '[util.base64Encode("Müller?>"), util.base64Encode("Müller?>", true), util.base64Encode([255]), util.base64Decode("TcO8bGxlcj8-")]':
    [btoa("M\xc3\xbcller?>"), "TcO8bGxlcj8-", "/w==", "Müller?>"],
  '[1, 2, 3].map(function (n) { return util.searchInArray(["a", "b", "a"], "a", n); })': [0, 2, -1],
  '[util.convertDateToString(new Date(2026, 0, 2, 3, 4, 5), "@timestamp"), util.convertStringToDate("@20260102", "@date").getDate()]':
    ["@20260102030405", 2],
  '[context.convertStringToNumeric("1.234,5", ",", "."), context.convertStringToNumeric("-1,234.5", "en"), context.convertStringToNumeric("12.50", "de"), context.convertStringToNumeric("", "de")]':
    [1234.5, -1234.5, null, null],
  '[context.convertNumericToString(-1234.5, ",", "."), context.convertNumericToString(1234567.891, "en", 1)]': [
    "-1.234,50",
    "1,234,567.9",
  ],
  '[context.convertDateToString(new Date(2026, 2, 4), "en"), context.convertStringToDate("04.03.2026", "de").getMonth()]':
    ["03/04/2026", 2],
  '[this.DocFile.getTitle("en"), this.DocFile.getCreationDate(), this.DocFile.getLastModificationDate(), this.DocFile.getAttribute("origin")]':
    ["Invoice", "2026-11-30T23:00:00.000Z", "2026-12-02T10:00:00.000Z", "Scan"],
  "[this.DocFile.getCurrentWorkflowStep().id, this.DocFile.getFirstLockingWorkflowStep().executiveGroup, this.DocFile.getAllLockingWorkflowSteps().size()]":
    ["7", "", 2],
  '[this.DocFile.getAutoText("{{fileOwner}} 5% {{fileType}}", "{{", "}}"), context.getAutoText("%accessProfilesGACLList%")]':
    ["Sabine Brandt 5% Invoice", "\r\nInvoice\r\nApprovers\r\n"],
  [`[${ERNST}.listAgentFileTypes(), ${ERNST}.listFileTypeAgents("Invoice"), ${ERNST}.getAgents().size(), context.findSystemUser("Müller").getAgents().size()]`]:
    [["*", "invoice", "Mailroom"], ["keller"], 2, 0],
  [`[${ERNST}.getCustomProperties("", "deputy").first().value, ${ERNST}.getCustomProperties("cc").size(), ${ERNST}.propCache.CC, ${ERNST}.getAttribute("site")]`]:
    ["2", 2, "1", "Kiel"],
  '[context.getCustomProperties("Limit").first().type, SystemUser.READ !== SystemUser.WRITE, context.findAccessProfile("Audit").propCache.Region]':
    ["amount", true, "Nord"],
  [`[${XML}[0], ${XML}[1].documentElement.firstChild.getAttribute("n"), ${XML}[1].getElementsByTagName("td").item(0).firstChild.nodeValue, ${XML}[1].documentElement.firstChild.nextSibling.nextSibling]`]:
    [0, "1", "a & b", null],
  '(function () { var p = new DOMParser(); return [p.parse("<a>", false) !== DOMParser.ErrCatNone, p.getDocument(), /unclosed/.test(p.getLastError())]; })()':
    [true, null, true],
  '[util.sha256("a").length, util.makeHTML("<"), util.encodeUrlCompatible("a/ä"), context.getAllAliases().first().name, context.getLocaleValue("de:a;en:b", "en")]':
    [64, "&lt;", "a$CP$MD$KE", "Chefin", "b"],
  "[typeof context.helper, typeof util.helper, (context.helper = { a: 1 }, context.helper.a)]": [
    "undefined",
    "undefined",
    1,
  ],
};

test("the read-only API answers from what was sent", () => expectValues(ANSWERS, invoice({}, FACTS), CONFIG));

test("what was not sent is a named error", () =>
  expectValues({
    "util.buildNo": throwing('needs "server.buildNo" in the configuration'),
    "this.DocFile.getTitle()": throwing('needs "title" in the document'),
    "this.DocFile.getCreationDate()": throwing('"createdAt"'),
    "this.DocFile.getCurrentWorkflowStep()": throwing('"workflowSteps"'),
    'context.getCustomProperties("a")': throwing('"properties" in the directory'),
    'context.findSystemUser("keller").getCustomProperties("", "a")': throwing('"properties" in the directory'),
    'context.convertStringToNumeric("1.500")': throwing('"locale"'),
    'context.getAutoText("accessProfilesGACLFilter")': throwing('"currentUser"'),
  }));

test("each member that we lack is an error that names it", async () => {
  const holders = {
    context: "context",
    util: "util",
    DocFile: "this.DocFile",
    SystemUser: ERNST,
    AccessProfile: 'context.findAccessProfile("Audit")',
    CustomProperty: `${ERNST}.getCustomProperties().first()`,
    Alias: "context.getAllAliases().first()",
    WorkflowStep: "this.DocFile.getCurrentWorkflowStep()",
  };
  const uses = Object.entries(holders).flatMap(([owner, holder]) =>
    unsupportedNames(owner).map((name) => [
      `${owner}.${name}`,
      `${holder}.${name}${findUnsupportedMember(owner, name).isMethod ? "()" : ""}`,
    ]),
  );
  const body = uses
    .map(
      ([name, use]) =>
        `try { ${use}; console.log("${name}"); } catch (e) { if (!e.message.includes("${name}")) console.log("${name}"); }`,
    )
    .join("\n");
  expect(uses.length).toBeGreaterThan(350);
  expect(await run(afterHook(body), invoice({}, FACTS), CONFIG)).toMatchObject({ ok: true, log: "" });
});

test("each member of the smaller objects has a value, or is an error that names it", async () => {
  const iterator = "first() next() size() getLastError()";
  const cache = "hasProperty() listProperties() removeProperty()";
  const logger = `log() info() warn() error() debug() trace() dir() table() assert() group() groupEnd() time() timeEnd() count()`;
  const members = {
    "context.getSystemUsers()": iterator,
    "context.getAccessProfiles()": iterator,
    "context.getAllAliases()": iterator,
    "context.getCustomProperties()": iterator,
    "this.DocFile.getAllLockingWorkflowSteps()": iterator,
    "context.getAllAliases().first()": "label name systemUser getLastError() setLabel() setName() setSystemUser()",
    "context.getCustomProperties().first()": "name type value getLastError() getAttribute() getSubProperties()",
    "this.DocFile.getCurrentWorkflowStep()":
      "id name status executiveGroup executiveType executiveUser templateId getLastError()",
    propCache: cache,
    [`${ERNST}.propCache`]: cache,
    'context.findAccessProfile("Audit").propCache': cache,
    console: logger,
    Log: `${logger} err() warning() fatal()`,
    "new Log()": `${logger} err() warning() fatal()`,
  };
  const result = await run(afterHook(logFaultyMembers(members)), invoice({}, FACTS), CONFIG);
  expect(result.log.replaceAll("Assertion failed", "").trim()).toBe("");
});

test("a field comes before a member that we lack", () =>
  expectValues({ "this.DocFile.seal": "x" }, invoice({ seal: "x" })));

test.each([
  ['new SqlObject("t", "c")', "wide Audit"],
  ["this.DocFile.sync()", "wide Audit"],
  ["if (util.buildNo > 1) {}", "wide Audit"],
  ['this.table("T")', "wide Audit"],
  ['require("fs")', "wide Audit"],
  ["new DBResultSet()", "wide Audit"],
  ['if (context.getAutoText("%clientIP%") === "") return', "wide Audit"],
  ['this.removeRight("a")', "wide Audit"],
  ['if (new DOMParser().parse("<!DOCTYPE a><a/>", false) !== 0) return', "wide Audit"],
  ['if (new DOMParser().parse("<a>", false) !== 0) return', "sure Audit"],
  ['if (!propCache.hasProperty("Blocked")) return', "wide Audit"],
  ["if (!propCache.Blocked) return", "wide Audit"],
  ['if (!propCache.hasProperty("Blocked")) propCache.Blocked = []', "sure"],
  ['this.DocFile.getDoubleSelectListValues("a", true); return', "wide Audit"],
  ['JSON.parse("{")', "sure Audit"],
  ["context.helper", "sure"],
])("an exit that goes on after %s is %j", async (statement, expected) => {
  const exits = { "a.js": afterHook(`try {\n${statement};\nthis.revoke("Audit"); } catch (e) {}`) };
  const config = { exits, rules: [{ Grant: "Audit" }] };
  expect(await (await summaries(config))(invoice())).toBe(expected);
  const doubts = doubtsIn(await (await hostWith(config)).build(invoice()));
  expect(doubts).toEqual(expected.startsWith("wide") ? [expect.stringContaining("(a.js:3 depends on it)")] : []);
});

test("Log objects write to the log", async () => {
  expect((await run(`var log = new Log("a");\n${afterHook('log.info("x"); Log.error("y");')}`)).log).toBe("x\r\ny\r\n");
});

test("agents for a file type join only for that one", async () => {
  const host = await hostWith(CONFIG);
  const joined = async (fileType) =>
    namesOf(await host.build(invoice({}, { fileType, forwardTo: ["ernst"] }), { now: NOW }));
  expect([await joined("Invoice"), await joined("Procurement")]).toEqual([
    ["ernst", "vogel", "keller"],
    ["ernst", "vogel"],
  ]);
});

test("a title survives the CSV output, and one in another form is passed over", async () => {
  const folder = workspaceWith({
    "in.json": invoice({}, { ...FACTS, createdAt: "soon" }),
    "userexits/a.js": afterHook("console.log(this.DocFile.getTitle());"),
  });
  expect((await built(folder, "in.json"))[0].warnings).toEqual([
    { code: "unknown_key", message: expect.stringContaining('"createdAt" is skipped') },
  ]);
  await command(folder, ["build", "in.json", "--out", "out.csv"]);
  expect((await built(folder, "out.csv"))[0].log).toBe("Rechnung\r\n");
});

test("replacing every built-in method changes no answer of the API", async () => {
  const answers = Object.keys(ANSWERS).filter((text) => !/\.map\(|\.test\(|new Date|\)\.get(Date|Month)\(/.test(text));
  const more = [
    'util.makeGACLValue(["a", "b"], "a")',
    'util.convertDateToString(this.DocFile.getCreationDate(), "dd.mm.yy")',
    'this.DocFile.getFieldValue("g", "Array")',
    'context.findAccessProfile("management").getSystemUsers(true, true, true).size()',
    'this.checkRights(context.findSystemUser("keller"))',
    'this.table("t").get("A").v',
    "this.Items[0].x",
    'this.addWorkflowEntry("keller")',
    'this.grant("Müller", "why")',
    'this.revoke("Audit")',
    'console.log({ a: [1] }, "b")',
  ];
  const replace = `var holders = [Object, Array, String, Number, Date, Map, Set, WeakMap, RegExp, Symbol, Function, Boolean, Error], all = [Math, JSON, Reflect, Object.getPrototypeOf([].values()), Object.getPrototypeOf(new Map().values()), Object.getPrototypeOf(new Set().values())], todo = [];
    holders.forEach(function (one) { all.push(one, one.prototype); });
    all.forEach(function (holder) { Reflect.ownKeys(holder).forEach(function (key) {
      var property = Object.getOwnPropertyDescriptor(holder, key);
      if (property.writable && typeof property.value === "function" && key !== "prepareStackTrace") todo.push([holder, key]);
    }); });
    if (this.DocFile.F === "replace") for (var i = 0; i < todo.length; i++) todo[i][0][todo[i][1]] = function () {};`;
  const host = await hostWith({
    ...CONFIG,
    itemsField: "I",
    tables: { T: { key: "k", rows: [{ k: "a", V: 1 }] } },
    rules: [{ Grant: "Audit|Approvers" }],
    exits: {
      "exit.js": afterHook(
        `${replace}\nvar seen = [${[...answers, ...more].join(",\n")}]; console.log(todo.length > 300, seen);`,
      ),
    },
  });
  const [plain, replaced] = await Promise.all(
    ["keep", "replace"].map((F) => host.build(invoice({ F, G: "a\nb", I: [{ X: 1 }] }, FACTS), { now: NOW })),
  );
  expect(plain.log).toContain("true [[6,2500");
  expect(replaced).toEqual(plain);
});

test("a script that takes this.Log for a Log object is told what it is", async () => {
  const { error } = await run(afterHook('this.Log.info("a");'));
  expect(error.message).toContain("this.Log is a text");
});
