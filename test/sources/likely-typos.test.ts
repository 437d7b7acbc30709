import { expect, test } from "vitest";
import { command, parseLines } from "../support/cli.js";
import { workspaceWith } from "../support/files.js";
import { afterHook, hostWith, invoice, loadWarnings, run } from "../support/hosts.js";

const messages = ({ warnings }) => warnings.map(({ message }) => message);

test("a field name that misses a document's by a typo gets a warning", async () => {
  const host = await hostWith({
    rules: [{ Prinzipal: "1", Approver1: "x", Grant: "{CostCentre}" }],
    fieldTypes: { TotalAmout: "number" },
  });
  expect(
    messages(await host.build(invoice({ Principal: "1", Approver2: "", CostCenter: "", TotalAmount: 1 }))),
  ).toEqual([
    expect.stringMatching(/^"fieldTypes" names the field "TotalAmout".*"TotalAmount"/),
    expect.stringMatching(/^rules names the field "Prinzipal".*"Principal"/),
    expect.stringMatching(/^rules names the field "CostCentre".*"CostCenter"/),
  ]);
  expect(messages(await host.build(invoice({ Other: "" })))).toEqual([]);
});

test("a rule's column that no document of a run has gets a warning", async () => {
  const { stderr } = await command(
    workspaceWith({ "rights.csv": "Principal;Project;Grant\n1;checked;job\n" }),
    ["build", "-"],
    JSON.stringify(invoice({ Principal: "1" })),
  );
  expect(parseLines(stderr)).toMatchObject([{ level: 40, at: "rights.csv", field: "Project" }]);
});

test.each([
  ["1000, 2000", "1000|2000"],
  ["4000-4999", "4000..4999"],
  ["47??", "47*"],
])("the cell %s gets the advice to write %s, unless it has a backslash", async (cell, advice) => {
  expect(
    await loadWarnings({
      rules: [
        { F: cell, Grant: "job" },
        { F: `\\${cell}`, Grant: "job" },
      ],
    }),
  ).toEqual([expect.stringContaining(`write ${advice}.`)]);
});

test("an exit's typos get a warning", async () => {
  expect(messages(await run(afterHook('this.revoke("Audti"); this.revoke("Audit"); this.gacl = "";')))).toEqual([
    expect.stringContaining('"Audti"'),
    expect.stringContaining("this.GACL"),
  ]);
});
