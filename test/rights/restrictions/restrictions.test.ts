import { describe, expect, test } from "vitest";
import { afterHook, hostWith, invoice, list, loadWarnings, NOW, namesOf, refusal, run } from "../../support/hosts.js";

const directory = {
  users: [
    { login: "job" },
    { login: "brandt", profiles: ["Management"] },
    { login: "hartmann", profiles: ["HR", "Accounting"] },
    { login: "keller", profiles: ["Accounting"], agents: ["vogel"], absent: true },
    { login: "vogel", profiles: ["Accounting", "Audit"] },
    { login: "lorenz", profiles: ["Audit"], status: "blocked" },
  ],
};
const CONFIG = { directory, rules: "Grant\nAccounting|Audit\n", protected: ["job"], strict: true };
const ALL = ["job", "Accounting", "Audit"];
const HR_ONLY = "Category;Only;Comment\nPersonal;HR|Management;staff invoices\n";

async function restricted(restrictions, fields = {}, config = {}, rest = {}) {
  const host = await hostWith({ ...CONFIG, restrictions, ...config });
  return host.build(invoice(fields, rest), { now: NOW });
}
const warningsOf = (result, code) =>
  result.warnings.flatMap((warning) => (warning.code === code ? warning.message : []));

describe("the list", () => {
  test("has the allowed members in place of a profile, at its end, and keeps the other two fields", async () => {
    const fields = { Category: "Personal", RightsWorkflow: list("keller", "brandt"), Rights: list("job", "Audit") };
    const result = await restricted(HR_ONLY, fields);
    expect(result.fields).toEqual({
      Rights: list("job", "brandt", "hartmann"),
      RightsInitial: list("Accounting", "Audit"),
      RightsWorkflow: list("keller", "brandt"),
    });
    expect(result.entries.at(-1).sources).toEqual([
      { type: "restriction", at: "restrictions:2", reason: "staff invoices: in place of Accounting" },
    ]);
    expect(result.revoked).toEqual(
      ["Accounting", "Audit", "keller"].map((name) => ({ name, at: "restrictions:2", reason: "staff invoices" })),
    );
    expect(result).toMatchObject({ added: ["brandt", "hartmann"], removed: ["Audit"], warnings: [] });
  });

  test.each([
    ["a row that does not apply", "Category;Only\nTravel;HR\n", {}, ALL],
    ["a row that has expired", "ValidUntil;Only\n20.12.2026;HR\n", {}, ALL],
    ["a profile that Only names", "Only\naccounting\n", {}, ["job", "Accounting"]],
    ["members who get in anyway", "Only\nAudit|HR\n", {}, ["job", "Audit", "hartmann"]],
    ["two rows, which must both allow", "Only\nAccounting\nAudit\n", {}, ["job", "vogel"]],
    ["Never for a member", "Never\nkeller\n", {}, ["job", "Audit", "hartmann"]],
    [
      "Never for a member, with a prefix",
      "Never\nkeller\n",
      { denyPrefix: "-" },
      ["job", "-keller", "Accounting", "Audit"],
    ],
    ["Never for a profile", "Never\nAudit\n", {}, ["job", "hartmann", "keller"]],
    ["Never for a profile, with a prefix", "Never\nAudit\n", { denyPrefix: "-" }, ["job", "-Audit", "Accounting"]],
    ["Never for someone who is not listed", "Never\nbrandt\n", { denyPrefix: "-" }, ALL],
    ["an Only that gives no name", "Only\n{Approver}\n", {}, ["job"]],
    ["a Never that gives no name", "Never\n{Approver}\n", {}, ALL],
    ["NULL from a database", "Only;Never\nNULL;keller\n", {}, ["job", "Audit", "hartmann"]],
  ])("with %s", async (_, restrictions, config, expected) => {
    const result = await restricted(restrictions, { Category: "Personal", Approver: "" }, config);
    expect(namesOf(result)).toEqual(expected);
    expect(result.warnings).toEqual([]);
  });

  test("cannot be widened by any exit, whatever their order", async () => {
    const exits = {
      "abteilung-hr.js": afterHook('this.revoke("Audit"); this.revoke("hartmann");'),
      "audit.ts": afterHook('this.grant("Audit"); this.GACL += "vogel\\r\\n";'),
    };
    const document = invoice({ Category: "Personal", RightsWorkflow: list("hartmann") });
    const result = await run(exits, document, { ...CONFIG, restrictions: HR_ONLY });
    expect(namesOf(result)).toEqual(["job", "hartmann"]);
    expect(result.revoked.map(({ name, at }) => `${name} ${at}`)).toEqual(
      ["Accounting", "Audit", "vogel"].map((name) => `${name} restrictions:2`),
    );
  });

  test("is restricted for a program's RightsGACL object too", async () => {
    const host = await hostWith({ ...CONFIG, restrictions: [{ Category: "Personal", Only: "HR" }] });
    const rights = new host.RightsGACL(invoice({ Category: "Personal" }));
    rights.readInitialRights();
    rights.addWorkflowEntry("keller");
    expect(await rights.createGACLString()).toBe(list("job", "hartmann"));
    expect(rights.checkRights({ login: "keller" })).toBe(false);
  });

  test("keeps a protected name, and says so", async () => {
    const result = await restricted("Never\njob\n", {}, { denyPrefix: "-" });
    expect(namesOf(result)).toEqual(ALL);
    expect(warningsOf(result, "protected_name")).toEqual([
      'restrictions:2 keeps out "job", who still gets in through a protected name.',
    ]);
  });

  test("that members push past maxLength gets a warning with the row and denyPrefix", async () => {
    const result = await restricted("Never\nhartmann\n", {}, { rules: "Grant\nAccounting\n", maxLength: 20 });
    expect(warningsOf(result, "too_long")).toEqual([
      expect.stringMatching(
        /restrictions:2 lists members in place of "Accounting".*set "denyPrefix"\. It would ignore: vogel$/,
      ),
    ]);
  });

  test("that a restriction has shortened enough gets no warning", async () => {
    expect((await restricted("Only\nAudit\n", {}, { maxLength: 20 })).warnings).toEqual([]);
  });

  test.each([
    [["hartmann"], []],
    [["Management"], []],
    [["vogel"], ['"vogel", but restrictions:2 keeps that user out']],
    [["keller"], ['"keller", but', '"vogel", but']],
    [["Accounting"], ['"Accounting", but restrictions:2 keeps members such as "keller" out']],
  ])("warns if a recipient among %s, or an agent, is kept out", async (forwardTo, expected) => {
    const result = await restricted(HR_ONLY, { Category: "Personal" }, {}, { forwardTo });
    expect(warningsOf(result, "restricted_recipient")).toEqual(expected.map((text) => expect.stringContaining(text)));
  });
});

describe("a row that is in doubt applies with a warning, also under strict:", () => {
  test.each([
    ["leading zeros", "KST;Only\n815;HR\n", { KST: "0815" }, "may be the same"],
    ["a checkbox", "Secret;Only\nja;HR\n", { Secret: "X" }, "may be the same"],
    ["a number with two readings", "Amount;Only\n>=1000;HR\n", { Amount: "1.500" }, "1.500"],
    ["a text that is no number", "Amount;Only\n>=1000;HR\n", { Amount: "viel" }, "is not a number"],
    ["a lost value", "Category;Only\nPersonal;HR\n", { Category: "#NV" }, "lost the value"],
    ["a lost value in a field with a type", "Confidential;Only\nja;HR\n", { Confidential: "#NV" }, "lost the value"],
    ["a wrong encoding", "Category;Only\nGeschäft;HR\n", { Category: "GeschÃ¤ft" }, "may mean"],
    ["a missing field", "Category;Only\nPersonal;HR\n", {}, 'has no field "Category"'],
    ["a missing field under a range", "Amount;Only\n>=1000;HR\n", {}, 'has no field "Amount"'],
    ["a missing field under a pattern", "KST;Only\n47*;HR\n", {}, 'has no field "KST"'],
    ["a misspelt field that has a type", "Confidential;Only\nja;HR\n", { Confidental: true }, "has no field"],
    ["an optional field that may be empty", "Confidential;Only\n!nein;HR\n", {}, "send the field"],
    ["a misnamed column", "Mappentyp;Only\nMailroom;HR\n", {}, 'name the column "FileType"'],
    ["missing line items", "Items.Amount;Only\n>=1000;HR\n", {}, 'has no field "Gentable"'],
    ["a missing item column", "Items.KST;Only\n4711;HR\n", { Gentable: [{ Amount: 1 }] }, 'has no field "Items.KST"'],
  ])("%s", async (_, restrictions, fields, message) => {
    const config = { itemsField: "Gentable", fieldTypes: { Confidential: "boolean", "Items.Amount": "number" } };
    const result = await restricted(restrictions, fields, config);
    expect(namesOf(result)).toEqual(["job", "hartmann"]);
    expect(warningsOf(result, "doubtful_value")).toEqual([expect.stringContaining(message)]);
  });
});

test.each([
  ["another cell clearly fails", "FileType;Category;Only\nMailroom;Personal;HR\n", {}],
  ["a later cell clearly fails", "Category;FileType;Only\nPersonal;Mailroom;HR\n", {}],
  ["the missing field is optional", "Confidential;Only\nja;HR\n", {}],
  ["the document has no line items", "Items.KST;Only\n!4711;HR\n", { Gentable: "" }],
])("a row is not in doubt if %s", async (_, restrictions, fields) => {
  const result = await restricted(restrictions, fields, {
    itemsField: "Gentable",
    fieldTypes: { Confidential: "boolean" },
  });
  expect(namesOf(result)).toEqual(ALL);
  expect(result.warnings).toEqual([]);
});

test("a rule's doubt about a name that is taken off anyway does not fail the document", async () => {
  const config = { rules: "KST;Grant\n!815;Audit\n" };
  expect((await restricted(HR_ONLY, { KST: "0815", Category: "Travel" }, config)).ok).toBe(false);
  expect(namesOf(await restricted(HR_ONLY, { KST: "0815", Category: "Personal" }, config))).toEqual(["job"]);
});

test.each([
  ["Never\nkelller\n", {}],
  ["Never\n{Subject}\n", { Subject: "keller, vogel" }],
  ["Never\n{Subject}\n", {}],
  ["Never\n{Items.Subject}\n", {}],
])("%j with %j is a deny that could not be applied", async (restrictions, fields) => {
  const config = { itemsField: "Gentable" };
  expect((await restricted(restrictions, fields, config)).error.message).toMatch(
    /could not be applied.*"strict" is set/,
  );
  const lenient = await restricted(restrictions, fields, { ...config, strict: false });
  expect(warningsOf(lenient, "doubtful_value")).toEqual([expect.stringContaining("could not be applied")]);
});

test("a field without its braces under Never gets that advice", async () => {
  expect((await restricted("Never\nSubject\n", { Subject: "keller" })).error.message).toContain("write {Subject}");
});

describe("with line items,", () => {
  const Gentable = [
    { KST: "4711", Owner: "keller" },
    { KST: "1000", Owner: "hartmann" },
    { KST: "4712", Owner: "vogel" },
  ];
  test.each([
    [
      "Only has the names of all items that match",
      "Items.KST;Only\n47*;{Items.Owner}\n",
      Gentable,
      ["keller", "vogel"],
    ],
    [
      "a row about the document takes names from every item",
      "Only\n{Items.Owner}\n",
      Gentable,
      ["hartmann", "keller", "vogel"],
    ],
    ["a document without items does not escape such a row", "Only\nHR|{Items.Owner}\n", [], ["hartmann"]],
    ["an item in doubt allows nobody further", "Items.KST;Only\n4711|01000;{Items.Owner}\n", Gentable, ["keller"]],
  ])("%s", async (_, restrictions, items, expected) => {
    const result = await restricted(restrictions, { Gentable: items }, { itemsField: "Gentable" });
    expect(namesOf(result)).toEqual(["job", ...expected]);
  });
});

describe("at load,", () => {
  test.each([
    ["Category;Only;Never\nPersonal;;\n", /^restrictions:2: The row restricts nothing/],
    ["Category;Grant\nPersonal;HR\n", /^restrictions:1: No header row with "Only" or "Never"/],
    ["Grant;Only\nHR;HR\n", /^restrictions:1: The column "Grant".*a restriction grants nothing/],
    ["Only;Nevr\nHR;keller\n", /^restrictions:1: The column "Nevr".*name the column "Never"/],
    ["Nur;Never\nHR;keller\n", /^restrictions:1: The column "Nur".*name the column "Only"/],
    ["Amount;Only\n=>5;HR\n", /^restrictions:2: Column "Amount", cell "=>5": the operators are/],
    ["Only\n{Owner\n", /^restrictions:2: Column "Only", cell "{Owner": a field goes in braces/],
    ["Only\n!Audit\n", /^restrictions:2: Column "Only", cell "!Audit": it takes plain names/],
    ["Never\nxDENYxkeller\n", /^restrictions:2: Column "Never", .*it takes plain names/],
    ["Only;Never\n|;keller\n", /^restrictions:2: Column "Only", .*it names nobody/],
    ["Never\n#NV\n", /^restrictions:2: Column "Never", .*has lost the value/],
    [
      "FileType;Only\nInvoise;HR\n",
      /^restrictions:2: "Invoise" is not one of the fileTypes. Did you mean "Invoice"\? .* add it to "fileTypes"/,
    ],
    ["Suppliers[Creditor].Secret;Only\nja;HR\n", /^restrictions:1: .*There is no table "Suppliers"/],
  ])("%j is refused", async (restrictions, message) => {
    expect(await refusal({ ...CONFIG, denyPrefix: "xDENYx", restrictions })).toMatch(message);
  });

  test("a name that the directory lacks is a warning", async () => {
    expect(await loadWarnings({ ...CONFIG, restrictions: "Only;Never\nManagment;Team_{Site}\n" })).toEqual([
      'restrictions:2: "Managment" is neither a login nor a profile in the directory. Did you mean "Management"?',
      'restrictions:2: No login or profile in the directory starts with "Team_", so this names nobody.',
    ]);
  });
});
