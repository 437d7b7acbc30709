import { expect, test } from "vitest";
import { doubtsIn, summaries } from "../../support/doubts.js";
import { afterHook, hostWith, invoice, loadWarnings, namesOf } from "../../support/hosts.js";

const rows = [
  { Name: "Großmann GmbH", Secret: "ja", Owner: "vogel" },
  { Name: "Buero-Nord", Secret: "ja", Owner: "vogel" },
];
const tables = { Suppliers: { rows, key: "Name", types: { Name: "text" } } };
const SIMILAR = ["GROSSMANN GMBH", "Großmann  GmbH", "Büro–Nord"];

test.each([
  ["a column", { rules: [{ "Suppliers[F].Secret": "!ja", Grant: "Audit" }] }],
  [
    "an exit",
    {
      rules: [],
      exits: { "a.js": afterHook('if (!this.table("Suppliers").get(this.DocFile.F)) this.grant("Audit");') },
    },
  ],
])("a key that looks like one of the table's is a doubt in %s", async (_, config) => {
  const summary = await summaries({ tables, ...config });
  for (const F of SIMILAR) expect(await summary(invoice({ F }))).toBe("wide Audit");
  expect(await summary(invoice({ F: "großmann gmbh" }))).toBe("sure");
  expect(await summary(invoice({ F: "Grohmann GmbH" }))).toBe("sure Audit");
});

test("the warning about a placeholder names the similar key", async () => {
  const host = await hostWith({ tables, rules: [{ Grant: "{Suppliers[F].Owner}" }] });
  expect((await host.build(invoice({ F: SIMILAR[0] }))).warnings).toEqual([
    { code: "not_in_table", message: expect.stringContaining('only the similar key "großmann gmbh"') },
  ]);
});

test.each([...SIMILAR, "Meier KG, Großmann GmbH"])("the key %j does not escape a restriction", async (F) => {
  const restrictions = [{ "Suppliers[F].Secret": "ja", Only: "job" }];
  const host = await hostWith({ tables, restrictions, rules: [{ Grant: "vogel" }] });
  const result = await host.build(invoice({ F }));
  expect([namesOf(result), doubtsIn(result).length]).toEqual([[], 1]);
});

test.each([
  ["FIRMA\\keller", "For FIRMA\\keller, write FIRMA\\\\keller."],
  ["GROSSMANN", 'Did you mean "Großmann"?'],
  ["Groß\u200bmann", '"Groß\\u200bmann" is neither'],
])("the name %j in a rule is reported with what it looks like", async (Grant, hint) => {
  const directory = { users: [{ login: "FIRMA\\keller" }, { login: "Großmann" }, { login: "job" }] };
  expect(await loadWarnings({ directory, rules: [{ Grant }] })).toEqual([expect.stringContaining(hint)]);
});
