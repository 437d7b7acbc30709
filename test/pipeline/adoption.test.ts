import { expect, test } from "vitest";
import { built, command } from "../support/cli.js";
import { workspaceWith } from "../support/files.js";
import { afterHook, invoice, list, namesOf } from "../support/hosts.js";
import { serve } from "../support/service.js";

const STORED = {
  Principal: "1000",
  Rights: list("job", "AP_1000", "AP_2000", "Audit", "KELLER", "gone", "-vogel"),
  RightsInitial: list("AP_2000"),
  RightsWorkflow: "",
};
const workspace = (fields) =>
  workspaceWith(
    { "userexits/a.js": afterHook('this.grant("Audit");'), "d.json": invoice({ ...STORED, ...fields }) },
    { protected: ["job"], denyPrefix: "-" },
  );

test("adoption keeps the stored names that nothing else explains", async () => {
  const folder = workspace();
  const [[adopted], [plain]] = [await built(folder, "d.json", "--adopt"), await built(folder, "d.json")];
  expect(namesOf(adopted, "RightsWorkflow")).toEqual(["keller", "gone"]);
  expect(adopted.removed).toEqual(["AP_2000", "-vogel"]);
  expect(namesOf(plain, "RightsWorkflow")).toEqual([]);
  expect((await command(folder, ["explain", "d.json", "--adopt"])).stdout).toContain("adopted from the stored list");
});

test("a document that has a workflow list adopts nobody", async () => {
  const [result] = await built(workspace({ RightsWorkflow: list("brandt") }), "d.json", "--adopt");
  expect(namesOf(result, "RightsWorkflow")).toEqual(["brandt"]);
});

test("the service adopts on request, in an array too, and a second build changes nothing", async () => {
  const { call } = await serve(workspace());
  const { body } = await call("/v1/rights?adopt=true", invoice(STORED));
  expect(namesOf(body, "RightsWorkflow")).toEqual(["keller", "gone"]);
  const brief = await call("/v1/rights?adopt=true&brief=true", [
    invoice(STORED),
    invoice({ ...STORED, ...body.fields }),
  ]);
  expect(brief.body.map(({ adopted, store }) => [adopted, store.map(([name]) => name)])).toEqual([
    [
      ["keller", "gone"],
      ["RightsWorkflow", "Rights", "RightsInitial"],
    ],
    [[], []],
  ]);
  expect((await call("/v1/rights?adopt=ja", invoice(STORED))).status).toBe(400);
});
