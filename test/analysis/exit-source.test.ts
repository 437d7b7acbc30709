import { expect, test } from "vitest";
import { lineOfStep } from "../../src/analysis/explain/exit-source.js";

const EXIT = `// ue_AfterCreateGACLString calls this.revoke("Audit")
RightsGACL.prototype.ue_BeforeCreateGACLString = function () {
  this.grant("Audit");
};
RightsGACL.prototype.ue_AfterCreateGACLString = function () {
  this.grant("Audit");
  this.grant(boss, 'the superior');
  this.GACL += "Sales";
  this.revoke(name);
  this.grant(owner, \`owner of item \${index}\`);
  this.grant(approver, "item " + index + " is above the limit");
};`.replaceAll("\n", "\r\n");

test.each([
  [{ hook: "after" }, 5],
  [{ hook: "before", verb: "grant", name: "Audit" }, 3],
  [{ hook: "after", verb: "grant", name: "Audit" }, 6],
  [{ hook: "after", verb: "grant", name: "brandt", reason: "the superior" }, 7],
  [{ hook: "after", verb: "grant", name: "Sales" }, 8],
  [{ hook: "after", verb: "grant", name: "nowak", reason: "owner of item 2" }, 10],
  [{ hook: "after", verb: "grant", name: "nowak", reason: "item 2 is above the limit" }, 11],
  [{ verb: "revoke", name: "Audit" }, 9],
  [{ hook: "after", verb: "grant", name: "keller" }, 5],
])("the step %j is at line %i", (clues, line) => {
  expect(lineOfStep(EXIT, clues)).toBe(line);
});
