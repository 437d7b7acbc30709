import { describe, expect, test } from "vitest";
import { doubtsIn, summaries } from "../../support/doubts.js";
import { afterHook, hostWith, invoice, list, loadWarnings } from "../../support/hosts.js";

const table = (cell) => [{ F: cell, Grant: "Audit" }];

async function expectCell(cell, value, expected, config = {}) {
  expect(await (await summaries({ rules: table(cell), ...config }))(invoice({ F: value }))).toBe(expected);
}

describe("a cell and a value", () => {
  test.each([
    ["!4711", "0000004711"],
    ["!815", "0815"],
    ["!0815", "815"],
    ["!0815", "00815"],
    ["!47*", "0000004711"],
    ["!470000000123", "4,7E+11"],
    ["!ja", "X"],
    ["!1", "J"],
    ["!nein", "N"],
    ["!true", -1],
    ["!X", true],
    ["!X", "ja"],
    ["0100", 100],
    ["NO", "0"],
    ["0", "NO"],
    ["!Geschäftsführung", "GeschÃ¤ftsfÃ¼hrung"],
    ["!Geschäftsführung", "GeschÃƒÂ¤ftsfÃƒÂ¼hrung"],
    ["!Geschäftsführung", "Gesch„ftsf\u0081hrung"],
    ["!Geschäftsführung", "Gesch?ftsf?hrung"],
    ["!Geschäft*", "Gesch\ufffdftsf\ufffdhrung"],
    ["!GeschÃ¤ftsfÃ¼hrung", "Geschäftsführung"],
    ["!Straße", "Straáe"],
    ["!Personal", "Personal\u200b"],
    ["!Werk Kiel", "Werk\u00a0Kiel"],
    ["!Personal, Vorstand", "Vorstand"],
    ["!Personal;Vorstand", "Personal"],
    ["!Personal oder Vorstand", "Personal"],
    ["!Personal / Vorstand|Recht", "Vorstand"],
    ["!(Personal|Vorstand)", "Vorstand"],
    ["![Personal, Vorstand]", "Personal"],
    ["!Personal und Vorstand", "Personal"],
    ["!Personal bzw. Vorstand", "Personal"],
    ["!Personal/Vorstand", "Personal"],
    ["!Personal & Vorstand", "Vorstand"],
    ["!4711+4712", "4712"],
    ["!500-1000", "750"],
    ["!500 bis 1000", 1000],
    ["!ab 5000", 5000],
    ["!5000+", 9000],
    ["!bis 500", 500],
    ["!über 500", 501],
    ["!unter 500", 499],
    ["!01.01.2026 - 31.12.2026", "2026-06-01"],
    ["!LEER", ""],
    ["!(Leere)", null],
    ["!470%", "4701"],
    ["!47xx", "4711"],
    ["!'4711'", "4711"],
    [">=1000\n<=5000", 9000],
    ["<=5000|>=1000", 10],
    ["!4711", ["4711", null]],
    ["!4711", [{ Nr: "4711" }]],
    ["!4711", { a: { b: 4711 } }],
    ["!4711", '["4711"]'],
    ["!4711", "{4711,4712}"],
    ["!4711", "4712, 4711"],
    ["!4711", "4712;4711"],
    ["!4711", "4712\\n4711"],
    ["!EMPTY", "NULL"],
    ["!EMPTY", "null"],
    ["!EMPTY", "NaN"],
    ["!EMPTY", "00000000"],
    ["!EMPTY", [null]],
  ])("%j holds for %j, which may be too wide", (cell, value) => expectCell(cell, value, "wide Audit"));

  test.each([
    ["4711", "0000004711"],
    ["0815", "815"],
    ["ja", "X"],
    ["X", true],
    ["470000000123", "4.7E+11"],
    ["Geschäftsführung", "GeschÃ¤ftsfÃ¼hrung"],
    ["*führung", "GeschÃ¤ftsfÃ¼hrung"],
    ["4711", [{ Nr: "4711" }]],
    ["Personal, Vorstand", "Personal"],
    ["500-1000", 750],
    ["LEER", ""],
    ["nicht leer", "x"],
    ["alle", "x"],
    ["außer Personal, Recht", "Einkauf"],
    ["NULL", "4711"],
    ["\\N", "4711"],
    ["!0100", 100],
    ["!NO", 0],
  ])("%j does not hold for %j, which may be too narrow", (cell, value) => expectCell(cell, value, "narrow"));

  test.each([
    ["Meier, Hans", "Meier, Hans"],
    ["!Meier, Hans", "Schulz, Eva"],
    ["!Forschung & Entwicklung", "Einkauf"],
    ["!1/2", "1"],
    ["!4711", "#4712"],
    ["!Personal", "System.Admin"],
    ["\\#NV", "#NV"],
    ["!Einkauf", "Einkauf/Logistik"],
    ["!500-1000", "1001"],
    ["500-1000", "500-1000"],
    ["0000004711", "0000004711"],
    ["!4711", "0000004712"],
    ["!47*", "0470"],
    ["100", 100],
    ["!5", "5,5"],
    ["!470000000123", "4,8E+11"],
    ["ja", "1"],
    ["nein", "0"],
    ["NO", false],
    ["NO", "nein"],
    ["!X", "Y"],
    ["!J", "Y"],
    ["!1", "-1"],
    ["!-1", "1"],
    ["!ja", "N"],
    ["!Müller", "Möller"],
    ["Málaga", "Málaga"],
    ["!Kiel", "GeschÃ¤ft"],
    ["Leer", "Leer"],
    ["!EMPTY", "Null"],
    ["!19%", "7%"],
    ["a;b", "a;b"],
    ["*4711*", [{ Nr: "4711" }]],
    ["!4711", [{ Nr: "4712" }]],
    ["<0|>100", 101],
    [">=1000\n<=5000", 2000],
    [">=1", "1.500"],
    ["NULL", ""],
    ["NULL", "NULL"],
    ["!NULL", "x"],
    ["!\\815", "0815"],
    ["!Personal\\, Vorstand", "Personal"],
    ["\\0100", 100],
    ["!\\LEER", ""],
    [">=2026-01-01", "20261221"],
  ])("%j holds for %j, and nothing is said", (cell, value) => expectCell(cell, value, "sure Audit"));

  test.each([
    ["!Meier, Hans", "Meier, Hans"],
    ["Meier, Hans", "Schulz"],
    ["Müller & Söhne", "Müller"],
    ["!Forschung und Entwicklung", "Forschung und Entwicklung"],
    ["!NULL", ""],
    ["!\\N", ""],
    ["nicht bezahlt", "offen"],
    ["<0|>100", 50],
    ["10*", "0101"],
    ["außer Personal, Recht", "Recht"],
  ])("%j does not hold for %j, and nothing is said", (cell, value) => expectCell(cell, value, "sure"));

  test.each([
    ["!815", "0815", "text", "sure Audit"],
    ["!815", "0815", "number", "sure"],
    ["0100", 100, "text", "sure"],
    ["!ja", "X", "boolean", "sure"],
    ["!X", "ja", "boolean", "sure"],
    ["NO", "0", "text", "sure"],
    ["!EMPTY", "NULL", "text", "sure Audit"],
    ["!4711", "4711;4712", "text", "sure Audit"],
    [">=5000", [10, 9000], "number", "sure Audit"],
    ["!10", [10, 9000], "number", "sure"],
  ])("%j and %j are settled by the type %s", (cell, value, F, expected) =>
    expectCell(cell, value, expected, { fieldTypes: { F } }),
  );
});

test("a doubt names the field, the value, the rule's line, what is at stake and what settles it", async () => {
  const host = await hostWith({ rules: table("!815") });
  expect((await host.build(invoice({ F: "0815" }))).warnings).toEqual([
    {
      code: "doubtful_value",
      message:
        'Field "F": "0815" is not taken for the rule\'s "815", which may be the same (rules:2 depends on it). Read that way, the list would lack "Audit". To settle it, write both alike, or give the field the type "number" in "fieldTypes". The type "text" is right only if they are different values.',
    },
  ]);
});

describe("two readings that give the same list are not mentioned:", () => {
  const wide = { F: "!815", Grant: "Audit" };
  test.each([
    ["another cell rules the row out", { rules: [{ ...wide, G: "y" }] }, {}, "sure"],
    ["another rule grants the name", { rules: [wide, { G: "x", Grant: "Audit" }] }, {}, "sure Audit"],
    ["the name has taken part", { rules: [wide] }, { RightsWorkflow: list("Audit") }, "sure Audit"],
    ["the name is protected", { rules: [wide], protected: ["Audit"] }, {}, "sure Audit"],
    ["an exit revokes it", { rules: [wide], exits: { "a.js": afterHook('this.revoke("Audit");') } }, {}, "sure"],
    ["the rule has ended", { rules: [{ ...wide, ValidUntil: "2020-01-01" }] }, {}, "sure"],
    [
      "a number is undecided, and the name granted anyway",
      {
        rules: [
          { H: ">=1000", Grant: "Audit" },
          { G: "x", Grant: "Audit" },
        ],
      },
      { H: "1.500" },
      "sure Audit",
    ],
    [
      "the table has a row for each spelling",
      {
        rules: [
          { F: "815", Grant: "Audit" },
          { F: "0815", Grant: "job" },
        ],
      },
      {},
      "sure job",
    ],
    ["but not if both rules are in doubt", { rules: [wide, { F: "!815|1", Grant: "Audit" }] }, {}, "wide Audit"],
  ])("%s", async (_, config, fields, expected) => {
    expect(await (await summaries(config))(invoice({ F: "0815", G: "x", ...fields }))).toBe(expected);
  });
});

test("the number 100 is in doubt between the tenants 0100 and 100", async () => {
  const host = await hostWith({
    rules: [
      { F: "0100", Grant: "AP_1000" },
      { F: "100", Grant: "AP_2000" },
    ],
  });
  expect(doubtsIn(await host.build(invoice({ F: 100 })))).toEqual([expect.stringMatching(/rules:2 .*lack "AP_1000"/)]);
});

test("under strict, one doubt that may widen the list counts among any number that do not", async () => {
  const rules = [
    ...Array.from({ length: 30 }, (_, index) => ({ F: "815", Grant: `n${index}` })),
    { F: "!815", Grant: "Audit" },
  ];
  expect(await (await summaries({ rules }))(invoice({ F: "0815" }))).toBe("wide Audit");
});

test.each([
  [["4711", "4800"], [10, 9000], "4711", "wide Audit"],
  [["4800", "4711"], [10, 9000], "4711", "sure Audit"],
  [["", "4711", "1"], [9000, null, 1], "4711", "wide Audit"],
  [["4711", ""], [10, 9000], "4711", "wide Audit"],
  [["", "4711"], [9000, 10], "4711", "wide Audit"],
  [["4711", "4800"], ["", 9000], "4711", "wide Audit"],
  [["4711", ""], [9000, ""], "4711", "sure Audit"],
  [["4711", "4800", "1"], [10, 9000], "4711", "sure Audit"],
  ["4711", [10, 9000], "4711", "sure Audit"],
  [["4711", "4800"], [10, 9000], "\\4711", "sure Audit"],
  [["4711", "4800"], [10, 9000], "!1", "sure Audit"],
])("cost centres %j and amounts %j against %j and >=5000 give %j", async (CostCenter, Amount, cell, expected) => {
  const summary = await summaries({
    rules: [{ CostCenter: cell, Amount: ">=5000", Grant: "Audit" }],
    fieldTypes: { Amount: "number" },
  });
  expect(await summary(invoice({ CostCenter, Amount }))).toBe(expected);
});

test.each([
  "#NV",
  "#N/A",
  "#BEZUG!",
  "#DIV/0!",
  "########",
  "System.Object[]",
  "System.Collections.Generic.List`1[System.String]",
])("%s in place of a value meets no cell, and fails the document where a deny needs it", async (F) => {
  const granting = await hostWith({ rules: [...table("!Personal"), { Grant: "Approvers" }] });
  const result = await granting.build(invoice({ F }));
  expect(result.fields.RightsInitial).toBe(list("Approvers"));
  expect(result.warnings).toEqual([
    { code: "unreadable_value", message: expect.stringContaining("has lost the value") },
  ]);
  const denying = await hostWith({ denyPrefix: "xDENYx", rules: [{ F: "Personal", Grant: "xDENYxvogel" }] });
  expect((await denying.build(invoice({ F }))).error.code).toBe("invalid_document");
  expect((await denying.build(invoice({ F: "Einkauf", Other: F }))).ok).toBe(true);
});

test("a list in brackets is reported when it loads", async () => {
  expect(await loadWarnings({ rules: table("!(Personal|Recht)") })).toEqual([
    expect.stringContaining("may mean !Personal|Recht"),
  ]);
});

describe("a deny", () => {
  const denyPrefix = "xDENYx";
  const byField = { Grant: "Approvers|xDENYx{Requester}" };
  const bySecret = { FileType: "Invoice", Secret: "ja", Grant: "xDENYxvogel" };
  test.each([
    [byField, { Requester: "keller, vogel" }, "wide Approvers"],
    [byField, { Requester: "Chefin" }, "wide Approvers"],
    [byField, { Requestor: "keller" }, "wide Approvers"],
    [byField, { Requester: "keller\nvogel" }, "sure xDENYxkeller xDENYxvogel Approvers"],
    [byField, { Requester: "" }, "sure Approvers"],
    [{ Grant: "xDENYxvogel|{Requester}" }, { Requester: "nobody" }, "sure xDENYxvogel"],
    [{ Grant: "xDENYxvogel|{Requester}" }, {}, "sure xDENYxvogel"],
    [bySecret, { Secrett: "ja" }, "wide"],
    [bySecret, { Geheim: "ja" }, "wide"],
    [bySecret, { Secret: "X" }, "wide"],
    [bySecret, { Secret: "nein" }, "sure"],
    [{ ...bySecret, FileType: "Mailroom" }, {}, "sure"],
    [{ ...bySecret, ValidUntil: "2020-01-01" }, {}, "sure"],
    [{ ...bySecret, Secret: "!ja" }, { Secret: "X" }, "narrow xDENYxvogel"],
    [{ Grant: "xDENYxvogle" }, {}, "wide xDENYxvogle"],
  ])("%j on %j gives %j", async (rule, fields, expected) => {
    expect(await (await summaries({ rules: [rule], denyPrefix }))(invoice(fields))).toBe(expected);
  });

  test("on a field with a type may find it missing, unless the document has a near miss of it", async () => {
    const summary = await summaries({ rules: [bySecret], denyPrefix, fieldTypes: { Secret: "boolean" } });
    expect([await summary(invoice({})), await summary(invoice({ Secrett: true }))]).toEqual(["sure", "wide"]);
  });
});

test.each([
  ["!Personal, Vorstand", "!Personal|Vorstand"],
  ["!500-1000", "!500..1000"],
  ["!LEER", "!EMPTY"],
  ["LEER", "EMPTY"],
  ["ab 5000", ">=5000"],
  ["NULL", "ANY"],
  ["\\N", "ANY"],
  [">=1000\n<=5000", "that both comparisons hold"],
  ["GeschÃ¤ft", "Geschäft"],
])("the cell %j is reported when it loads, as it may mean %s", async (cell, meaning) => {
  expect(await loadWarnings({ rules: table(cell) })).toEqual([
    expect.stringContaining(`rules:2: Column "F": ${JSON.stringify(cell)} may mean ${meaning}`),
  ]);
});

test("cells that only resemble those load without a word", async () => {
  const cells = [
    "Meier, Hans",
    "Leer",
    "!Málaga",
    "12-345",
    "19%",
    "Málaga",
    "<0|>100",
    "!Meier\\, Hans",
    "Forschung und Entwicklung",
    "!2026-12-21",
    "!RE-2026",
    "!1,5",
    "nicht bezahlt",
  ];
  expect(await loadWarnings({ rules: cells.flatMap(table) })).toEqual([]);
});

test.each([
  ["1.1..1.9", undefined, "wide Audit", 1],
  ["1.1..1.9", "de-DE", "sure", 0],
  ["1.1..1.9", "en-US", "sure Audit", 0],
  ["1,1..1,9", undefined, "sure", 0],
  ["1.1..1,234.5", undefined, "sure Audit", 0],
])("the rule >=5.000 beside %s, with the locale %s, gives %j for 6", async (other, locale, expected, warnings) => {
  const config = {
    rules: [
      { F: ">=5.000", Grant: "Audit" },
      { Version: other, Grant: "job" },
    ],
    locale,
  };
  const summary = await summaries(config);
  expect([await summary(invoice({ F: 6 })), await summary(invoice({ F: 6000 }))]).toEqual([expected, "sure Audit"]);
  expect(await loadWarnings(config)).toHaveLength(warnings);
});
