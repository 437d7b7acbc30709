import { expect, test } from "vitest";
import { describeObstacle } from "../../../src/analysis/explain/wording.js";
import { nearRules } from "../../../src/rights/rules/near-rules.js";
import { tableOf } from "../../support/parts.js";

async function near(rows, fields, wanted) {
  const { rules, documentOf } = await tableOf(rows);
  return nearRules(rules, documentOf(fields), "2026-12-21", wanted, new Map()).map(({ at, name, obstacles }) => [
    at,
    name,
    ...obstacles.map(describeObstacle),
  ]);
}

test.each([
  [{ F: "1" }, { F: "2\n3" }, ['F is "2, 3", and the rule wants 1']],
  [{ F: "1", G: "1" }, { F: " ", G: "1" }, ["F is empty, and the rule wants 1"]],
  [{ F: "1" }, {}, ["the document has no field F, and the rule wants 1"]],
  [{ FileType: "Mailroom" }, {}, ["the file type is Invoice, and the rule wants Mailroom"]],
  [{ ValidFrom: "2026-12-22" }, {}, ["it is valid from 2026-12-22"]],
  [{ ValidFrom: "2026-01-01", ValidUntil: "2026-12-20" }, {}, ["it was valid until 2026-12-20"]],
  [{ Grant: "A{F}_{G}" }, { F: "Q", G: "1" }, ['F is "Q", G is "1", so A{F}_{G} does not give that name']],
])("the rule %j misses %j by %j", async (cells, fields, obstacles) => {
  expect(await near([{ Grant: "AP_1", ...cells }], fields, ["AP_1"])).toEqual([["rules:2", "AP_1", ...obstacles]]);
});

test("a rule that does grant the name, or never could, is not near", async () => {
  const rows = [{ Grant: "AP_{F}" }, { G: "x", Grant: "Audit" }, { G: "x", Grant: "{F}_2" }];
  expect(await near(rows, { F: "2\n1" }, ["AP_1"])).toEqual([]);
});

test("the five closest come first, each with the name that it comes closest to", async () => {
  const far = { F: "x", G: "x", Grant: "Audit" };
  const found = await near([...Array(5).fill(far), { G: "x", Grant: "AP_{F}|Audit" }], { F: "2" }, ["AP_1", "Audit"]);
  expect(found.map(([at, name]) => `${at} ${name}`)).toEqual([7, 2, 3, 4, 5].map((line) => `rules:${line} Audit`));
});
