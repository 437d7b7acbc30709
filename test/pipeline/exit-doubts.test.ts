import { expect, test } from "vitest";
import { doubtsIn, summaries, summariesOfFile } from "../support/doubts.js";
import { afterHook, invoice, run } from "../support/hosts.js";

const granting = (condition) => afterHook(`var x = this.DocFile.F;\nif (${condition}) this.grant("Audit");`);
const PARSED = 'parseFloat(String(x).replace(/\\./g, "").replace(",", "."))';

test.each([
  // The exit's condition, and what it gives for each value.
  [
    "x >= 5000",
    [
      ["6.000,00", "narrow"],
      ["6.000,00 €", "narrow"],
      ["6.000", "narrow"],
      ["6,000.00", "narrow"],
      ["1.200,00", "sure"],
      ["6000", "sure Audit"],
      ["6000.50", "sure Audit"],
      ["Kiel", "sure"],
    ],
  ],
  [
    "x < 5000",
    [
      ["6.000", "wide Audit"],
      ["12,50", "narrow"],
      ["500-", "narrow"],
    ],
  ],
  ["parseFloat(x) < 5000", [["6.000,00", "wide Audit"]]],
  [
    "x",
    [
      ["0", "wide Audit"],
      ["nein", "wide Audit"],
      ["False", "wide Audit"],
      ["N", "wide Audit"],
      ["NULL", "wide Audit"],
      ["1", "sure Audit"],
      ["ja", "sure Audit"],
      ["Null", "sure Audit"],
      [0, "sure"],
    ],
  ],
  [
    "x === true",
    [
      ["ja", "narrow"],
      ["X", "narrow"],
      ["nein", "sure"],
    ],
  ],
  [
    'x !== "Geschäftsführung"',
    [
      ["GeschÃ¤ftsfÃ¼hrung", "wide Audit"],
      ["Gesch?ftsf?hrung", "wide Audit"],
      ["Málaga", "sure Audit"],
    ],
  ],
  [
    'x !== "Gro\\u00dfmann GmbH"',
    [
      ["GROSSMANN GMBH", "wide Audit"],
      ["großmann gmbh", "wide Audit"],
      ["Großmann GmbH\0", "wide Audit"],
      ["Großmann GmbH", "sure"],
      ["Großmann AG", "sure Audit"],
    ],
  ],
  [
    "![`Büro`].includes(x) && !{ Recht: 1 }[x] && !x.split(/\\r?\\n/).includes('Lohn')",
    [
      ["Buero", "wide Audit"],
      ["RECHT", "wide Audit"],
      ["Reise\r\nLOHN", "wide Audit"],
    ],
  ],
  [
    'x.toLowerCase() !== "büro" && x !== ""',
    [
      ["BÜRO", "sure"],
      ["Buero", "wide Audit"],
      ["\0", "wide Audit"],
    ],
  ],
  [
    'x === "Masse" || (x === "Maße" && false)',
    [
      ["Masse", "sure Audit"],
      ["Maße", "sure"],
      ["MASSE", "narrow"],
      ["audit", "sure"],
    ],
  ],
  [
    'x !== "4711"',
    [
      ["0000004711", "wide Audit"],
      ["0000004712", "sure Audit"],
    ],
  ],
  [
    "x < new Date()",
    [
      ["01.12.2026", "narrow"],
      ["2027-01-01", "sure"],
    ],
  ],
  [
    "new Date(x).getMonth() === 2",
    [
      ["03.04.2026", "wide Audit"],
      ["2026-03-04", "sure Audit"],
    ],
  ],
  // These parse the text, and get it wrong.
  [
    'parseFloat(x.replace(",", ".")) < 1000',
    [
      ["6.000,00", "wide Audit"],
      ["1.234.567,00 €", "wide Audit"],
      ["612,45", "sure Audit"],
    ],
  ],
  ['!(Number(x.replace(",", ".")) >= 1000)', [["6.000,00", "wide Audit"]]],
  [
    'parseFloat(x.replace(/\\./g, "").replace(",", ".")) >= 1000',
    [
      ["6.000,00-", "wide Audit"],
      ["6.000,00", "sure Audit"],
    ],
  ],
  // These know that they get text.
  ['x === "6.000,00"', [["6.000,00", "sure Audit"]]],
  [
    `${PARSED} >= 5000`,
    [
      ["6.000,00", "sure Audit"],
      ["4.999,50", "sure"],
      ["612,45", "sure"],
    ],
  ],
  ['x.replace(".", "").split(",")[0] >= 5000', [["6.000,00", "sure Audit"]]],
  [
    'x === "1.100" || x === "1" || x === "nein" || x === "NULL"',
    [
      ["1.100", "sure Audit"],
      ["1", "sure Audit"],
      ["nein", "sure Audit"],
      ["NULL", "sure Audit"],
      ["0", "sure"],
    ],
  ],
  [
    "x.length > 0",
    [
      ["0", "sure Audit"],
      ["1,5", "sure Audit"],
      ["2026-12-21", "sure Audit"],
    ],
  ],
  ['x >= "2026-01-01"', [["2026-12-21", "sure Audit"]]],
  ['util.convertStringToDate(x, "dd.mm.yyyy") > new Date(2026, 0, 1)', [["03.04.2026", "sure Audit"]]],
  [
    '{ "0": true, "1.100": true }[x]',
    [
      ["0", "sure Audit"],
      ["1.100", "sure Audit"],
    ],
  ],
  ['x.slice(6) === "4711"', [["0000004711", "sure Audit"]]],
])("an exit with the condition %s", async (condition, cases) => {
  const summary = await summaries({ exits: { "a.js": granting(condition) } });
  const seen = [];
  for (const [F] of cases) seen.push([F, await summary(invoice({ F, Unread: "6.000,00" }))]);
  expect(seen).toEqual(cases);
});

test("the doubt names the exit's line, and the exit still gets the text", async () => {
  const exits = {
    "a.js": afterHook("console.log(typeof this.DocFile.TotalAmount, this.DocFile.TotalAmount);"),
    "b.ts":
      '// Looks at TotalAmount.\nexport function ue_AfterCreateGACLString() {\n  if (this.DocFile.totalamount >= 5000) this.grant("Audit");\n}',
  };
  const result = await run(exits, invoice({ TotalAmount: "6.000,00" }));
  expect(result.log).toBe("string 6.000,00\r\n");
  expect(doubtsIn(result)).toEqual([
    'Field "TotalAmount": "6.000,00" may mean the number 6000, but the exit gets it as text (b.ts:3 depends on it). Read that way, the list would also have "Audit". To settle it, give the field the type "number" in "fieldTypes", or "text" if that is meant.',
  ]);
});

test.each([
  [{ fieldTypes: { F: "text" } }, "6.000,00", "sure"],
  [{ fieldTypes: { F: "number" } }, "6.000,00", "sure Audit"],
  [{ locale: "en-US" }, "6.000", "sure"],
  [{ locale: "de-DE" }, "6.000", "narrow"],
  [{ fieldTypes: { F: "number" } }, [10, 9000], "narrow"],
])("with %j, the value %j gives %j", async (config, F, expected) => {
  expect(await (await summaries({ exits: { "a.js": granting("x >= 5000") }, ...config }))(invoice({ F }))).toBe(
    expected,
  );
});

test("an exit that reads each of several numbers is in no doubt", async () => {
  const exits = { "a.js": granting('this.DocFile.getFieldValue("F", "Array").some((amount) => amount >= 5000)') };
  expect(await (await summaries({ exits, fieldTypes: { F: "number" } }))(invoice({ F: [10, 9000] }))).toBe(
    "sure Audit",
  );
});

test.each([
  [
    "two values that matter only together",
    'if (this.DocFile.F >= 5000 && this.DocFile["G"] >= 5000) this.grant("Audit");',
    "narrow",
  ],
  ["a revoke that does not happen", 'if (this.DocFile.F >= 5000) this.revoke("job");', "wide job"],
  ["a failure that does not happen", 'if (this.DocFile.F >= 5000) throw "too much";', "wide job"],
  ["a name that is made of the text", 'this.grant("K" + this.DocFile.F);', "sure job K6.000,00"],
])("%s", async (_, body, expected) => {
  const summary = await summaries({
    exits: { "a.js": afterHook(body) },
    rules: body.includes("&&") ? null : [{ Grant: "job" }],
  });
  expect(await summary(invoice({ F: "6.000,00", G: "7.000,00" }))).toBe(expected);
});

test.each([
  ["2.5", {}, "narrow"],
  ["2.5", { locale: "de-DE" }, "sure Audit"],
  ["2,5", {}, "sure Audit"],
  ["1,234.50", {}, "sure"],
])(
  "the amount 6.000 beside the discount %s, with %j, gives %j in a rule and in an exit",
  async (discount, config, expected) => {
    const settings = { ...config, fieldTypes: { F: "number", Discount: "number" } };
    const file = { "in.csv": `ID;FileType;F;Discount\n1;Invoice;6.000;${discount}\n` };
    expect(await summariesOfFile({ ...file, "rights.csv": "F;Grant\n>=5000;Audit\n" }, settings)).toEqual([expected]);
    expect(await summariesOfFile({ ...file, "userexits/a.js": granting("x >= 5000") }, settings)).toEqual([expected]);
  },
);

test.each([
  // The condition, and what it gives for an invoice of 2025 and of 2026. Only `Net` and `Tax` are meant as numbers.
  ['f.Net >= 5000 && f.Booked.substring(6) == "2026"', ["sure", "narrow"]],
  ['f.Booked.substring(6) == "2026" && f.Net >= 5000 && f.Tax >= 1000', ["sure", "narrow"]],
  ['f.Net >= 5000 && f.Booked.substring(6) == "2026" && f.Due.substring(3) && f.Tax >= 1000', ["sure", "narrow"]],
  ['f.Booked && f.Net >= 5000 && f.Booked.substring(6) == "2026"', ["sure", "narrow"]],
  ["f.Net >= 5000 && f.Tax >= 1000 && f.Missing.value", ["wide", "wide"]],
])("a date that the exit reads as text neither ends the build nor hides a doubt: %s", async (condition, expected) => {
  const rows = ["2025", "2026"].map((year) => `${year};Invoice;6.000,00;1.140,00;21.12.${year};31.12.${year}\n`);
  const files = {
    "userexits/a.js": afterHook(`var f = this.DocFile;\nif (${condition}) this.grant("Audit");`),
    "in.csv": `ID;FileType;Net;Tax;Booked;Due\n${rows.join("")}`,
  };
  expect(await summariesOfFile(files, { rules: null })).toEqual(expected);
});
