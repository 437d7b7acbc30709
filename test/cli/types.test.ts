import { cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { command, gacl, startGacl, typeErrorsIn } from "../support/cli.js";
import { folderWith, ROOT, workspaceWith, write } from "../support/files.js";

const hook = (lines) =>
  `import type { RightsExit } from "gacl-host/exit"; export function ue_AfterCreateGACLString(this: RightsExit) {\n${lines.join("\n")}\n}`;
const RIGHT = [
  "const total: number = this.DocFile.TotalAmount + this.DocFile.Seen;",
  "const day: number | undefined = context.file.Due?.getDate();",
  'let text = this.DocFile.Principal; text = text.trim(); new Set([text]).has("a"); this.grant(text);',
  'for (const login of this.DocFile.Anything.split("\\r\\n")) this.grant(login);',
  'if (this.DocFile.hasField("Paid") && this.DocFile.Paid === true) this.DocFile.getid().trim();',
  "for (const item of this.Items) item.Amount.toFixed(item.Pos) + item.CostCenter.trim();",
  'this.table("CostCenters").get(1)?.Limit.toFixed(); this.table("CostCenters").all("a")[0]?.["Inhaber/in"].trim();',
];
const WRONG = [
  "this.DocFile.TotalAmount.trim();",
  "this.DocFile.Due.getDate();",
  "for (const login of this.DocFile.Principal) this.grant(login);",
  "for (const item of this.DocFile.Gentable) this.grant(item);",
  "if (this.DocFile.Untyped >= 5000) return;",
  "for (const item of this.Items) item.Amount.trim();",
  'if (this.DocFile.Prinzipal == "1") return;',
  "for (const { Amuont } of this.Items) this.grant(Amuont);",
  'this.table("CostCentres");',
  'this.table("CostCenters").get(1)?.Limt;',
];
const CONFIG = {
  fieldTypes: { Principal: "text", TotalAmount: "number", Due: "date", Paid: "boolean", "Items.Amount": "number" },
  itemsField: "Gentable",
  tables: { CostCenters: { file: "kst.csv", key: "KST", types: { limit: "number" } } },
};
const FILES = {
  "kst.csv": "KST;Inhaber/in;Limit\n4711;keller;5\n",
  "userexits/right.ts": hook(RIGHT),
  "userexits/wrong.ts": hook(WRONG),
  "userexits/tests/a.yaml": [
    {
      name: "a",
      document: { id: 1, fileType: "Invoice", fields: { Seen: 1, Gentable: [{ Pos: 1 }] } },
      expect: { rights: [] },
    },
  ],
};

test("gacl types gives fields, items and tables their types, though an exit does not load", async () => {
  const folder = workspaceWith({ ...FILES, "userexits/broken.mjs": "ue_AfterCreateGACLString = ;" }, CONFIG);
  expect((await gacl(folder, ["types"])).status).toBe(0);
  write(folder, { "userexits/broken.mjs": "export {};" });
  expect(await typeErrorsIn(join(folder, "userexits"))).toEqual(WRONG.map((_, index) => `wrong.ts:${index + 2}`));
});

test("a field that is added to an exit later is an error, unless an exit computes the names of fields", async () => {
  const folder = workspaceWith(
    { "kst.csv": FILES["kst.csv"], "userexits/a.ts": hook(["this.DocFile.Project.trim();"]) },
    CONFIG,
  );
  const lines = ["this.DocFile.Project.trim();", "if (this.DocFile.Prinzipal) return;", "this.DocFile.Order.trim();"];
  await command(folder, ["types"]);
  write(folder, { "userexits/a.ts": hook(lines) });
  expect(await typeErrorsIn(join(folder, "userexits"))).toEqual(["a.ts:3", "a.ts:4"]);
  write(folder, { "userexits/a.ts": hook([...lines, "this.DocFile[this.DocFileID].trim();"]) });
  await command(folder, ["types"]);
  expect(await typeErrorsIn(join(folder, "userexits"))).toEqual(["a.ts:3"]);
});

test("until it is run, the package's own types take all of that", async () => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    types: [],
    lib: ["esnext"],
    paths: { "gacl-host/exit": [join(ROOT, "types/exit.d.ts")] },
  };
  expect(
    await typeErrorsIn(folderWith({ "a.ts": hook([...RIGHT, ...WRONG]), "tsconfig.json": { compilerOptions } })),
  ).toEqual([]);
});

test("the sample exits fit the types of the example workspace", async () => {
  const folder = folderWith();
  for (const name of ["userexits", "examples/workspace"])
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  rmSync(join(folder, "userexits/tsconfig.json"));
  await command(join(folder, "examples/workspace"), ["types"]);
  expect(await typeErrorsIn(join(folder, "userexits"))).toEqual([]);
});

test("init writes them and a launch configuration, and watch mode renews them", async () => {
  const folder = folderWith();
  await command(folder, ["init"]);
  const types = () => readFileSync(join(folder, ".gacl/workspace.d.ts"), "utf8");
  expect([types().includes('"TotalAmount": number'), existsSync(join(folder, ".vscode/launch.json"))]).toEqual([
    true,
    true,
  ]);
  startGacl(folder, ["test", "--watch"]);
  write(folder, { "gacl.config.json": { fieldTypes: { Due: "date" } } });
  await vi.waitFor(() => expect(types()).toContain('"Due": Date | null'), 20_000);
});
