import { describe, expect, test } from "vitest";
import { afterHook, beforeHook, hostWith, invoice, list, NOW, namesOf, run } from "../support/hosts.js";

const RULES = [{ Principal: "!EMPTY", Grant: "AP_{Principal}" }];
const build = async (document, config = {}, now = NOW) =>
  (await hostWith({ rules: RULES, ...config })).build(document, { now });

test("a result has the three fields, the changes, and each entry's source", async () => {
  const stored = { Rights: list("AP_1000", "brandt"), RightsInitial: list("AP_1000"), RightsWorkflow: list("brandt") };
  expect(await build(invoice({ Principal: "2000", ...stored }, { owner: "müller" }), { protected: ["JOB"] })).toEqual({
    id: "INV-1",
    ok: true,
    revision: expect.stringMatching(/^[0-9a-f]{16}$/),
    fields: {
      Rights: "\r\njob\r\nAP_2000\r\nbrandt\r\nMüller\r\n",
      RightsInitial: "\r\nAP_2000\r\n",
      RightsWorkflow: "\r\nbrandt\r\nMüller\r\n",
    },
    added: ["job", "AP_2000", "Müller"],
    removed: ["AP_1000"],
    entries: [
      { name: "job", kind: "user", sources: [{ type: "protected", at: "protected" }] },
      { name: "AP_2000", kind: "profile", sources: [{ type: "rule", at: "rules:2" }] },
      { name: "brandt", kind: "user", sources: [{ type: "workflow", at: "RightsWorkflow" }] },
      { name: "Müller", kind: "user", sources: [{ type: "workflow", at: "owner" }] },
    ],
    revoked: [],
    warnings: [],
    log: "",
  });
});

test("nobody is the empty text", async () => {
  expect((await build(invoice())).fields).toEqual({ Rights: "", RightsInitial: "", RightsWorkflow: "" });
});

test("stored lists are read with any line ends, case and composition", async () => {
  const result = await build(
    invoice({ rightsworkflow: " VOGEL \nMu\u0308ller\rvogel\r\ngone", RIGHTS: "Vogel\nGONE" }),
  );
  expect(namesOf(result)).toEqual(["vogel", "Müller", "gone"]);
  expect(result).toMatchObject({ added: ["Müller"], removed: [], warnings: [{ code: "unknown_name" }] });
});

test("the rights fields can have other names", async () => {
  const result = await build(invoice({ WF: "vogel" }), { rightsFields: { rights: "ACL", workflow: "WF" } });
  expect(result.fields).toEqual({ ACL: list("vogel"), RightsInitial: "", WF: list("vogel") });
});

describe("forwarding", () => {
  test("adds an absent user's unlocked agents, one level deep", async () => {
    expect(namesOf(await build(invoice({}, { forwardTo: ["keller", "audit"] })), "RightsWorkflow")).toEqual([
      "keller",
      "vogel",
      "Audit",
    ]);
  });

  test.each([
    ["2026-12-19T23:59:59+01:00", ["keller"]],
    ["2026-12-19T23:00:00Z", ["keller", "vogel"]],
    ["2027-01-04T23:59:59", ["keller", "vogel"]],
    ["2027-01-05", ["keller"]],
  ])("at %s gives %j", async (now, names) => {
    expect(namesOf(await build(invoice({}, { forwardTo: "keller" }), {}, now))).toEqual(names);
  });

  test("to an unknown name fails, and an absent owner brings no agents", async () => {
    expect((await build(invoice({}, { forwardTo: ["kellr"] }))).error).toEqual({
      code: "unknown_name",
      message: expect.stringContaining('"kellr"'),
    });
    expect(namesOf(await build(invoice({}, { owner: "keller" })))).toEqual(["keller"]);
  });
});

test("deny entries follow the protected names, and cannot deny those", async () => {
  const config = { protected: ["job"], denyPrefix: "xDENYx", rules: [{ Grant: "Approvers|xdenyxVOGEL|xDENYxjob" }] };
  const result = await build(invoice(), config);
  expect(namesOf(result)).toEqual(["job", "xDENYxvogel", "Approvers"]);
  expect(result.warnings).toEqual([{ code: "protected_name", message: expect.stringContaining('"job"') }]);
  expect((await build(invoice({}, { owner: "xDENYxvogel" }), config)).error.code).toBe("invalid_document");
});

test("a list that is too long is kept whole, and the warning names what DOCUMENTS would ignore", async () => {
  const document = invoice({ RightsWorkflow: list("brandt", "keller", "vogel") });
  expect((await build(document, { maxLength: 25 })).warnings).toEqual([]);
  const result = await build(document, { maxLength: 17 });
  expect(namesOf(result)).toHaveLength(3);
  expect(result.warnings).toEqual([{ code: "too_long", message: expect.stringMatching(/ignore: keller, vogel$/) }]);
});

describe("exits", () => {
  const document = invoice({ Principal: "1000", RightsWorkflow: list("vogel") });
  const config = { rules: RULES, protected: ["job"] };

  test("run by name, all Before hooks first, each on the cleaned list of the one before", async () => {
    const see = (label) => `console.log("${label}", JSON.stringify(this.GACL));`;
    const exits = {
      "B.js": `${beforeHook(see("B before"))}\n${afterHook(see("B after"))}`,
      "a.js": `${afterHook(`${see("a after")} this.GACL += " AUDIT \\nvogel\\n\\n";`)}\n${beforeHook(`${see("a before")} this.GACL += "KELLER";`)}`,
    };
    const result = await run(exits, document, config);
    expect(result.log.trim().split("\r\n")).toEqual([
      `a before ${JSON.stringify("\r\n")}`,
      `B before ${JSON.stringify(list("keller"))}`,
      `a after ${JSON.stringify(list("keller", "AP_1000", "vogel"))}`,
      `B after ${JSON.stringify(list("keller", "AP_1000", "vogel", "Audit"))}`,
    ]);
    expect(namesOf(result)).toEqual(["job", "keller", "AP_1000", "vogel", "Audit"]);
  });

  test("shape this list through RightsInitial and RightsWF, of which only additions to RightsWF are stored", async () => {
    const result = await run(
      beforeHook(
        'delete this.RightsInitial.AP_1000; this.RightsInitial.Audit = "Audit"; delete this.RightsWF.vogel; this.RightsWF.brandt = "brandt";',
      ),
      document,
      config,
    );
    expect(result.fields).toEqual({
      Rights: list("job", "Audit", "brandt"),
      RightsInitial: list("AP_1000"),
      RightsWorkflow: list("vogel", "brandt"),
    });
    expect(result.revoked).toEqual([
      { name: "AP_1000", at: "exit.js" },
      { name: "vogel", at: "exit.js" },
    ]);
  });

  test("grant and revoke for this list only, with reasons", async () => {
    const result = await run(
      afterHook(
        'this.GACL += "keller"; this.grant("audit", "all are audited"); this.revoke("VOGEL", "secret"); this.grant("AP_1000", "again");',
      ),
      document,
      config,
    );
    expect(result.fields).toMatchObject({
      Rights: list("job", "AP_1000", "keller", "Audit"),
      RightsWorkflow: list("vogel"),
    });
    expect(result.revoked).toEqual([{ name: "vogel", at: "exit.js", reason: "secret" }]);
    expect(result.entries[1].sources).toEqual([
      { type: "rule", at: "rules:2" },
      { type: "exit", at: "exit.js", reason: "again" },
    ]);
    expect(result.entries[3].sources).toEqual([{ type: "exit", at: "exit.js", reason: "all are audited" }]);
  });

  test("add to the workflow and, in an After hook, to the list", async () => {
    const result = await run(
      afterHook(
        'this.addWorkflowEntry("keller"); this.addAccessProfile(context.findAccessProfile("Audit")); this.RightsWF.brandt = "brandt";',
      ),
    );
    expect(result.fields).toMatchObject({
      Rights: list("keller", "vogel", "Audit", "brandt"),
      RightsWorkflow: list("keller", "vogel", "Audit", "brandt"),
    });
  });

  test("are warned when a change comes too late to matter, or hits a protected name", async () => {
    const late = await run(
      afterHook('delete this.RightsWF.vogel; this.RightsInitial.Audit = "Audit"; this.grant("job"); return false;'),
      document,
      config,
    );
    expect(namesOf(late)).toEqual(["job", "AP_1000", "vogel"]);
    expect(late.warnings.map(({ code }) => code)).toEqual(["exit_warning", "exit_warning", "no_effect"]);
    const emptied = await run(afterHook('this.GACL = "";'), invoice({}, { owner: "job" }), config);
    expect(emptied).toMatchObject({
      fields: { Rights: list("job") },
      revoked: [],
      warnings: [{ code: "protected_name" }],
    });
  });

  test("that fail leave the document without any new rights, and keep the log", async () => {
    const exits = {
      "a.js": afterHook('this.grant("Audit"); console.log("a ran");'),
      "b.js": afterHook('console.log("b ran");\nthrow "no way";'),
    };
    expect(await run(exits, document, config)).toEqual({
      id: "INV-1",
      ok: false,
      revision: expect.any(String),
      log: "a ran\r\nb ran\r\n",
      error: { code: "exception", message: "no way", file: "b.js", line: 3 },
    });
  });

  test('that fail under "skip" lose all that they did, in both hooks', async () => {
    const exits = {
      "a.js": `${beforeHook('this.addWorkflowEntry("brandt"); this.flag = 1;')}\n${afterHook("null.x;")}`,
      "b.js": afterHook('this.grant("Audit"); console.log(this.flag);'),
    };
    const result = await run(exits, document, { ...config, onExitError: "skip" });
    expect(result).toMatchObject({
      fields: { Rights: list("job", "AP_1000", "vogel", "Audit"), RightsWorkflow: list("vogel") },
      log: "undefined\r\n",
    });
    expect(result.warnings).toEqual([{ code: "exit_skipped", message: expect.stringContaining("a.js:5") }]);
  });
});
