import { expect, test } from "vitest";
import { built, command, jsonLines } from "../support/cli.js";
import { workspaceWith } from "../support/files.js";
import { afterHook, beforeHook, hostWith, invoice, list, namesOf, run } from "../support/hosts.js";
import { serveInProcess } from "../support/service.js";

const OWN = { initialRights: "document" };
const RULES = "Principal;Grant\n1000;AP_1000|Audit\n";
const stored = (fields, rest) =>
  invoice({ Principal: "1000", Rights: "", RightsInitial: list("AP_2000"), RightsWorkflow: "", ...fields }, rest);

test("the document's initial rights are granted and returned as they came, and the rules add to Rights only", async () => {
  const host = await hostWith({ ...OWN, rules: RULES });
  const RightsInitial = "ap_2000\r\nAUDIT \r\n";
  const result = await host.build(stored({ RightsInitial }));
  expect(result.fields).toEqual({ Rights: list("AP_2000", "Audit", "AP_1000"), RightsInitial, RightsWorkflow: "" });
  expect(result.entries[1].sources).toMatchObject([{ type: "document", at: "RightsInitial" }, { type: "rule" }]);
  expect(namesOf(await host.build(stored({ ...result.fields, Principal: "2000" })))).toEqual(["AP_2000", "Audit"]);
});

test("without rules, the list has the initial rights and the workflow, and an empty field is fine", async () => {
  const host = await hostWith({ ...OWN, rightsFields: { initial: "Start" } });
  expect(namesOf(await host.build(invoice({ Start: ["Audit"] }, { owner: "job" })))).toEqual(["Audit", "job"]);
  for (const Start of ["", null]) expect((await host.build(invoice({ Start }))).fields.Start).toBe("");
});

test.each([
  ["missing", {}, 'lacks the field "RightsInitial"'],
  ["cut short", { RightsInitial: "\r\nAudit\r\nAP_1" }, "cut it short"],
  ["on one line", { RightsInitial: "Audit|AP_2000" }, "several names on one line"],
  ["lost", { RightsInitial: "System.String[]" }, "has lost the list"],
])("a field that is %s fails the document, also in the library's object", async (_, fields, message) => {
  const host = await hostWith(OWN);
  expect((await host.build(invoice(fields))).error).toEqual({
    code: "invalid_document",
    message: expect.stringContaining(message),
  });
  expect(() => new host.RightsGACL(invoice(fields))).toThrow(message);
});

test("a list that a CSV export has cut short fails the document", async () => {
  const files = { "d.csv": 'ID,FileType,RightsInitial\r\nA,Invoice,"\r\nAudit\r\nAP_1"\r\n' };
  expect((await built(workspaceWith(files, OWN), "d.csv"))[0].error.message).toContain("cut it short");
});

test("exits see the document's names and the rules', and shape only the list", async () => {
  const exit = beforeHook(`delete this.RightsInitial.AP_2000;
    this.Log += Object.keys(this.RightsInitial) + " " + Object.keys(this.readInitialRights());
    delete this.RightsInitial.AP_2000;`);
  const result = await run(exit, stored(), { ...OWN, rules: RULES });
  expect(result.log).toBe("AP_1000,Audit AP_2000,AP_1000,Audit");
  expect([namesOf(result), namesOf(result, "RightsInitial")]).toEqual([["AP_1000", "Audit"], ["AP_2000"]]);
});

test.each([
  ["a doubt", "CostCenter;Grant\n!815;Audit\n", { CostCenter: "0815" }],
  ["a value that cannot be decided", "Amount;Grant\n>=100;Audit\n", { Amount: "1.500" }],
])("%s counts only if the document does not have the name anyway", async (_, rules, fields) => {
  const host = await hostWith({ ...OWN, rules, strict: true });
  expect((await host.build(stored(fields))).error.code).toBe("invalid_document");
  expect(await host.build(stored({ ...fields, RightsInitial: list("Audit") }))).toMatchObject({ warnings: [] });
});

test("a restriction takes an initial right off the list, and leaves the field", async () => {
  const host = await hostWith({ ...OWN, restrictions: "Principal;Only\n1000;Audit\n" });
  const result = await host.build(stored({ RightsInitial: list("AP_2000", "Audit") }));
  expect([namesOf(result), namesOf(result, "RightsInitial")]).toEqual([["Audit"], ["AP_2000", "Audit"]]);
});

test("neither initial rights nor members in place of a rule's profile are adopted", async () => {
  const files = {
    "rights.csv": "Grant\nApprovers\n",
    "restrictions.csv": "Category;Never\nStaff;keller\n",
    "d.json": stored({ Category: "Travel", Rights: list("AP_2000", "vogel", "job") }),
  };
  const [result] = await built(workspaceWith(files, { ...OWN, restrictions: "restrictions.csv" }), "d.json", "--adopt");
  expect(namesOf(result, "RightsWorkflow")).toEqual(["job"]);
});

test("the library's object keeps the rules' names out of the text that a program stores", async () => {
  const host = await hostWith({ ...OWN, rules: `${RULES}1.000;job\n` });
  const rights = new host.RightsGACL(stored({ Principal: "2000" }));
  expect(await rights.createGACLString()).toBe(list("AP_2000"));
  await expect(new host.RightsGACL(stored()).createGACLString()).rejects.toMatchObject({ name: "GaclError" });

  const withRules = new (await hostWith({ ...OWN, rules: RULES })).RightsGACL(stored());
  expect(withRules.readInitialRights()).toEqual({ AP_2000: "AP_2000" });
  expect(await withRules.createGACLString()).toBe(list("AP_2000", "AP_1000", "Audit"));
  expect(withRules.RightsInitialStr).toBe(list("AP_2000"));
});

test("explain, diff, check and cases take the initial rights as granted", async () => {
  const document = stored({ Rights: list("AP_1000"), RightsInitial: list("AP_1000") });
  const folder = workspaceWith(
    {
      "userexits/a.js": afterHook('this.grant("Audit");'),
      "userexits/tests/a.yaml": [{ name: "kept", document, expect: { rights: ["AP_1000", "Audit"], can: ["Müller"] } }],
      "d.jsonl": jsonLines([document, { ...invoice(), id: "INV-2" }]),
    },
    { ...OWN, rules: null },
  );
  const printed = async (...args) => (await command(folder, args)).stdout;
  expect(await printed("explain", "d.jsonl", "--id", "INV-1")).toMatch(
    /2. Initial rights and rules\n +\+ AP_1000 {2}the document's RightsInitial/,
  );
  expect(JSON.parse(await printed("diff", "d.jsonl", "--format", "json"))).toMatchObject({
    added: [{ name: "Audit" }],
    removed: [],
    failed: [{ sample: ["INV-2"] }],
  });
  expect(await printed("check", "d.jsonl")).toContain('lacks the field "RightsInitial"');
  expect(await printed("test")).toContain("1 passed");
});

test("the service asks to store no list that differs only in form, and a decision can be replayed", async () => {
  const folder = workspaceWith({}, { ...OWN, history: {} });
  const { call } = await serveInProcess(folder);
  const document = stored({ RightsInitial: "AP_2000\r\n", RightsWorkflow: "VOGEL\r\nkeller\r\n" });
  const { body } = await call("/v1/rights?brief=true&initialRights=document", document);
  expect(body.store).toEqual([["Rights", list("AP_2000", "AP_1000", "vogel", "keller")]]);
  expect((await call("/v1/status")).body.initialRights).toBe("document");
  expect((await command(folder, ["replay", body.decision])).stdout).toContain("The result is the same.");
});

test("a caller can insist on the document's initial rights", async () => {
  const { call, logged } = await serveInProcess(workspaceWith());
  expect(await call("/v1/rights?initialRights=document", stored())).toMatchObject({
    status: 409,
    body: { error: { code: "wrong_configuration" } },
  });
  expect(logged("Decision")).toEqual([]);
});
