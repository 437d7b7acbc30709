import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { afterHook, beforeHook, bothModes, hostWith, invoice, NOW, namesOf } from "../../support/hosts.js";

const NAMES = [
  "job",
  "brandt",
  "KELLER",
  "vogel",
  "Müller",
  "Audit",
  "Approvers",
  "ghost",
  "__proto__",
  "constructor",
  "xDENYxjob",
  "xDENYxvogel",
];
const name = fc.constantFrom(...NAMES);
const names = fc.array(name, { maxLength: 5 });

/** Each document says in a field what its exit is to do, so one loaded exit plays any number of them. */
const ACTIONS = {
  append: 'this.GACL += name + "\\r\\n"',
  grant: "this.grant(name)",
  revoke: "if (isAfter) this.revoke(name)",
  clear: 'this.GACL = ""',
  replace: "this.GACL = name",
  dropParticipant: "delete this.RightsWF[name]",
  dropAllParticipants: "this.RightsWF = {}",
  setParticipants: "this.RightsWFStr = name",
  dropInitial: "this.RightsInitial = {}",
  addUser: "var user = context.findSystemUser(name); if (user) this.addSystemUser(user, true)",
};
const play = (field) =>
  `var isAfter = "${field}" == "After"; for (const [action, name] of JSON.parse(this.DocFile.${field})) switch (action) { ${Object.entries(
    ACTIONS,
  )
    .map(([action, code]) => `case "${action}": ${code}; break;`)
    .join("\n")} }`;
const CONFIG = {
  exits: { "play.js": `${beforeHook(play("Before"))}\n${afterHook(play("After"))}` },
  rules: [{ Grant: "AP_{Principal}" }],
  protected: ["job", "Management"],
  denyPrefix: "xDENYx",
};

const documents = (actions) => {
  const script = fc.array(fc.tuple(fc.constantFrom(...actions), name), { maxLength: 4 }).map(JSON.stringify);
  const fields = fc.record({
    Before: script,
    After: script,
    Principal: fc.constantFrom("1000", "2000", ""),
    RightsWorkflow: names.map((all) => all.join("\n")),
  });
  return fc.record({
    id: fc.constant("X"),
    fileType: fc.constant("Invoice"),
    fields,
    owner: fc.constantFrom("", "brandt"),
    forwardTo: fc.subarray(["keller", "Audit"]),
  });
};
const lower = (all) => all.map((text) => text.toLowerCase());

describe.each([
  ["a short run", 0.2, []],
  ["a long run", 1, ["slow"]],
])("in %s,", (_, share, tags) => {
  test("RightsWorkflow never shrinks, and protected names come first, whatever an exit does", { tags }, async () => {
    const build = await bothModes(CONFIG);
    const property = fc.asyncProperty(documents(Object.keys(ACTIONS)), async (document) => {
      const result = await build(document);
      const expected = [...document.fields.RightsWorkflow.split("\n"), document.owner, ...document.forwardTo].filter(
        Boolean,
      );
      expect(lower(namesOf(result, "RightsWorkflow"))).toEqual(expect.arrayContaining(lower(expected)));
      expect(namesOf(result).slice(0, 2)).toEqual(["job", "Management"]);
      expect(namesOf(result)).not.toContain("xDENYxjob");
    });
    await fc.assert(property, { seed: 2, numRuns: 150 * share });
  });

  test("building twice changes nothing", { tags }, async () => {
    const build = await bothModes(CONFIG);
    const property = fc.asyncProperty(
      documents(["append", "grant", "revoke", "clear", "replace", "dropInitial", "addUser"]),
      async (document) => {
        const first = await build(document);
        const second = await build({ ...document, fields: { ...document.fields, ...first.fields } });
        expect(second).toMatchObject({
          added: [],
          removed: [],
          fields: { RightsInitial: first.fields.RightsInitial, RightsWorkflow: first.fields.RightsWorkflow },
        });
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 100 * share });
  });
});

test("no field value becomes rule syntax or a second name", async () => {
  const host = await hostWith({
    rules: [{ F: "1000", Grant: "brandt" }, { Grant: "AP_{F}|{F}" }],
    denyPrefix: "xDENYx",
  });
  const piece = fc.constantFrom(
    "1000",
    "Audit",
    "|",
    "*",
    "!",
    "ANY",
    "EMPTY",
    "{F}",
    "{G}",
    "\\",
    ";",
    ",",
    "..",
    ">=",
    "\u2028",
    "\v",
    "\0",
    "\u0085",
    "\t",
    "xDENYx",
    "\\r\\n",
  );
  const property = fc.asyncProperty(fc.array(piece, { minLength: 1, maxLength: 4 }), async (pieces) => {
    const F = pieces.join("");
    const expected = { 1000: ["brandt", "AP_1000"], Audit: ["Audit"] }[F.trim()] ?? [];
    expect(namesOf(await host.build(invoice({ F, G: "Audit" }), { now: NOW }))).toEqual(expected);
  });
  await fc.assert(property, { seed: 4, numRuns: 1000 });
});
