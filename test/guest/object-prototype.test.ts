import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { afterHook, beforeHook, DIRECTORY, hostWith, invoice, NOW } from "../support/hosts.js";

/** Each word of the runtime's code may be a key that it reads, and the others are those that JavaScript reads. */
const runtime = readFileSync(new URL("../../dist/worker/guest-fresh.js", import.meta.url), "utf8");
const IMPLIED = "get set value writable enumerable configurable has ownKeys apply construct then toJSON done length";
/** With `return`, JavaScript's own loops change. A hook's name would define that hook. */
const NAMES = [...new Set(`${runtime} ${IMPLIED} Amount amount`.match(/\b[A-Za-z_]\w*/g))].filter(
  (name) => !(name in Object.prototype) && name !== "return" && !name.startsWith("ue_"),
);

const USES = `Object.keys(file), Object.entries(file).length, file.amount, file.Day, file.Empty, file.Days, "Amount" in file,
  file.getAutoText("%Day% %Empty% %Days% %fileOwner% %title%"), file.getTitle(), file.getAttribute("Origin"),
  file.getCurrentWorkflowStep().name, failure(() => file.getCurrentWorkflowStep().id), failure(() => file.getCreationDate()),
  user.isAbsent(), user.getAbsentUntil(), user.getAgents().size(), user.listAgentFileTypes(), user.getAttribute("Site"),
  user.getCustomProperties().first().value, user.propCache.listProperties(), Object.keys(user), failure(() => user.sync()),
  context.findSystemUser("ernst").isAbsent(), context.findAccessProfile("Audit").getCustomProperties().size(),
  context.getAllAliases().first().systemUser.login, failure(() => util.version), failure(() => context.convertDateToString(file.Day)),
  util.convertStringToDate("03.06.2030", "dd.mm.yyyy"), util.base64Decode(util.base64Encode("ä")), util.sha256("a"),
  context.convertStringToNumeric("1,5"), context.scriptName, new Date().getTime(), Date.now(), new Date(0) instanceof Date,
  (propCache.a = 1, propCache.hasProperty("a")), new Log().info("logged"), failure(() => new SqlObject()), typeof Gentable,
  parser.parse('<a xmlns="n" b="c"><!--d-->e<f/></a>', false), parser.getDocument().documentElement.namespaceURI,
  parser.getDocument().firstChild.attributes[0].value, parser.getDocument().firstChild.childNodes.map((node) => node.nodeType),
  this.table("T").get("a").Day, this.table("T").all("a").length, this.Items[0].Day, Object.keys(this.Items[0]),
  this.myList, failure(() => this.myFunction), Object.keys(this.RightsWF), this.addWorkflowEntry("ernst"), this.checkRights(user),
  this.grant("brandt", "why"), this.revoke("Audit"), new RightsGACL(file).RightsWFStr, (this.table = 1), require("lib").a`;

/** The exit writes each value with functions that it took before, so that only the API's answers can differ. */
const exitWith = (add) => `var failure = (work) => { try { return work(); } catch (error) { return error.message; } };
  var show = (value) => (Array.isArray(value) ? "[" + value.map(show) + "]" : String(value));
  if (context.file.Mode === "add") for (var name of ${JSON.stringify(NAMES)}) ${add};
  ${beforeHook('this.myList = [1, new Date(0)]; this.myFunction = () => 1; this.RightsInitial.job = "job";')}
  ${afterHook(`var file = this.DocFile, user = context.findSystemUser("keller"), parser = new DOMParser();
    this.Log += show([${USES}]); return true;`)}`;

const fields = { Amount: 5, Day: "2026-12-01", Empty: "", Days: "2026-12-01\n2026-12-02", I: [{ Day: "2026-12-03" }] };
const facts = {
  currentUser: "keller",
  title: { de: "Rechnung" },
  attributes: { Origin: "Scan" },
  workflowSteps: [{ name: "Check", executiveUser: "keller" }],
};

test.each([
  ["a function", "Object.prototype[name] = function () { return 'added'; }"],
  ["a text", "Object.prototype[name] = 'added'"],
  [
    "a hidden, fixed function",
    "Object.defineProperty(Object.prototype, name, { __proto__: null, value: () => 'added' })",
  ],
])("%s on Object.prototype changes no answer of the API, whatever its name", async (_, add) => {
  const host = await hostWith({
    directory: {
      ...DIRECTORY,
      users: [...DIRECTORY.users, { login: "ernst", agents: ["vogel"], absence: { from: "2026-01-01" } }],
    },
    rules: [{ Grant: "Audit|Approvers" }],
    fieldTypes: { Day: "date", Empty: "number", Days: "date" },
    itemsField: "I",
    tables: { T: { key: "k", rows: [{ k: "a", Day: "2026-12-04" }], types: { Day: "date" } } },
    exits: { "exit.js": exitWith(add), "lib/lib.js": "module.exports = { a: 1 };" },
  });
  const [plain, added] = await Promise.all(
    ["keep", "add"].map((Mode) => host.build(invoice({ ...fields, Mode }, facts), { now: NOW })),
  );
  expect(NAMES.length).toBeGreaterThan(1000);
  expect(plain.log).toContain("[[Amount,Day,");
  expect(added).toEqual(plain);
});
