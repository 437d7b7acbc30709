import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { SAVED_AS, windows1252, workspaceWith, write } from "../support/files.js";
import { invoice } from "../support/hosts.js";
import { bearer, serveInProcess } from "../support/service.js";
import { workbook } from "../support/xlsx.js";

const TOKENS = { GACL_TOKEN: "user", GACL_ADMIN_TOKEN: "admin" };
const TEXT = 'Rechte für alle\nOrt, grant ,Comment\nKöln,Müller,"5 €, mehr"\n';

async function editor(rules, env = TOKENS) {
  const folder = workspaceWith({ "rights.csv": rules });
  const service = await serveInProcess(folder, env);
  const { body: page } = await service.call("/console/rules", undefined, bearer("user"));
  const save = (rows, token = "admin") =>
    service.call(
      "/console/rules",
      { columns: page.columns, rows, version: page.version },
      { ...bearer(token), method: "PUT" },
    );
  return { ...service, folder, page, save, file: (name = "rights.csv") => readFileSync(join(folder, name)) };
}

test.each(["UTF-8 with a BOM", "UTF-16 BE", "Windows-1252", "CRLF"])(
  "saving keeps a file's %s, separator and title, and a copy; it is logged and takes effect",
  async (way) => {
    const { page, save, file, call, logged } = await editor(SAVED_AS[way](TEXT));
    expect(page).toMatchObject({
      columns: ["Ort", "Grant", "Comment"],
      rows: [["Köln", "Müller", "5 €, mehr"]],
      canSave: true,
    });
    const { body } = await save([...page.rows, ["Lübeck", "Audit", ""]]);
    expect(file()).toEqual(Buffer.from(SAVED_AS[way](`${TEXT.replace(" grant ", "grant")}Lübeck,Audit,\n`)));
    expect(file(body.backup)).toEqual(Buffer.from(SAVED_AS[way](TEXT)));
    await expect
      .poll(async () => (await call("/v1/rights", invoice({ Ort: "Lübeck" }), bearer("user"))).body.added, {
        timeout: 20_000,
      })
      .toEqual(["Audit"]);
    expect(logged("Rules saved")).toMatchObject([
      { from: page.version, to: body.version, rules: 2, backup: body.backup },
    ]);
  },
);

test("a save is refused without the admin token, with errors, or over a change made meanwhile", async () => {
  const { page, save, file, folder, call } = await editor(windows1252(TEXT));
  const rows = [["Łódź", "Audit", "two\nlines"], [], [">=x", "ghost", ""]];
  expect((await call("/console/rules/check", { columns: page.columns, rows }, bearer("user"))).body).toMatchObject([
    { severity: "error", row: 2, column: "Ort" },
    { severity: "warning", row: 2, column: "Grant" },
    { severity: "error", row: 0, column: "Ort", message: expect.stringContaining("Windows-1252") },
  ]);
  expect([(await save([], "user")).status, (await save([], "wrong")).status, (await save(rows)).status]).toEqual([
    403, 401, 422,
  ]);
  write(folder, { "rights.csv": "Grant;A\njob;\n" });
  expect((await save([])).status).toBe(409);
  expect([`${file()}`, readdirSync(folder).filter((name) => name.includes("rights"))]).toEqual([
    "Grant;A\njob;\n",
    ["rights.csv"],
  ]);
});

test("an edit cannot change what another cell's number means", async () => {
  const { save } = await editor("N;Grant\n>=1.234,50;job\n>=1.500;Audit\n");
  expect(
    (
      await save([
        [">=1,234.50", "job"],
        [">=1.500", "Audit"],
      ])
    ).body.error.message,
  ).toContain("Write 1500 or 1.5");
  expect(
    (
      await save([
        [">=1,234.50", "job"],
        [">=1500", "Audit"],
      ])
    ).status,
  ).toBe(200);
});

test("of two saves at once, one is refused", async () => {
  const { save } = await editor(TEXT);
  expect(
    (await Promise.all(["job", "Audit"].map((name) => save([["", name, ""]])))).map(({ status }) => status).sort(),
  ).toEqual([200, 409]);
});

test("without GACL_ADMIN_TOKEN nobody can save", async () => {
  const { page, save } = await editor(TEXT, {});
  expect([page.canSave, (await save([], "")).body.error.message]).toEqual([
    false,
    expect.stringContaining("GACL_ADMIN_TOKEN"),
  ]);
});

test("no formula is written, and the rules mean the same", async () => {
  const { save, file, call } = await editor("N;Grant;Comment\n");
  await save([
    ["-5..5", "job", "=1+1"],
    ["+49*", "Audit", ""],
    ["-7", "vogel", ""],
    ["-", "vogel", ""],
  ]);
  expect(`${file()}`).toBe("N;Grant;Comment\n\\-5..5;job;'=1+1\n\\+49*;Audit;\n-7;vogel;\n-;vogel;\n");
  const added = async () =>
    (
      await call(
        "/v1/rights",
        [-5, "+4930", -7].map((N) => invoice({ N })),
        bearer("user"),
      )
    ).body.map((result) => result.added);
  await expect.poll(added).toEqual([["job"], ["Audit"], ["vogel"]]);
});

test("the editor shows a formula's escape only where it means more, and a save writes the same file", async () => {
  const cells = [
    ["\\-5..5;job;'=1+1", ["-5..5", "job", "=1+1"]],
    ["\\+49*;job;'- a dash", ["+49*", "job", "- a dash"]],
    ["\\=A;job;'quoted'", ["\\=A", "job", "'quoted'"]],
    ["\\+49, +43;job;\\-x", ["\\+49, +43", "job", "\\-x"]],
    ["\\-7;job;'-7", ["\\-7", "job", "'-7"]],
    ["\\@a\u00a0b;job;", ["@a\u00a0b", "job", ""]],
  ];
  const text = `N;Grant;Comment\n${cells.map(([line]) => `${line}\n`).join("")}`;
  const { page, save, file, call } = await editor(text);
  expect(page.rows).toEqual(cells.map(([, shown]) => shown));
  const post = async (route, body) => (await call(`/console/rules/${route}`, body, bearer("user"))).body;
  expect((await post("read", { name: "a.csv", base64: file().toString("base64") })).grid.rows).toEqual(page.rows);
  expect(await post("check", page)).toEqual([]);
  expect((await save(page.rows)).status).toBe(200);
  expect(`${file()}`).toBe(text);
});

test("saving keeps the cells that are written so that Excel keeps their zeros", async () => {
  const text = 'Code;Grant\n="0815";Audit\n"=""0042""";Audit\n';
  const { page, save, file } = await editor(text);
  await save([...page.rows, ["007", "job"], ["700", "job"]]);
  expect(file().toString()).toBe(`${text}="007";job\n700;job\n`);
});

test("saving keeps a DOS code page", async () => {
  const { page, save, file } = await editor(iconv.encode("Ort;Grant\nKöln;Müller\n", "cp850"));
  await save([...page.rows, ["Gießen", "job"]]);
  expect(iconv.decode(file(), "cp850")).toBe("Ort;Grant\nKöln;Müller\nGießen;job\n");
});

test("rules in a workbook are shown with their problems and cannot be saved, and an upload may be one", async () => {
  const bytes = workbook([
    ["Ort", "Grant"],
    ["Köln", "ghost"],
  ]);
  const { page, save, file, call } = await editor(bytes);
  expect(page).toMatchObject({ rows: [["Köln", "ghost"]], canSave: false, isWorkbook: true });
  expect((await call("/console/rules/check", page, bearer("user"))).body).toMatchObject([{ row: 0, column: "Grant" }]);
  expect(await save([["Kiel", "job"]])).toMatchObject({ status: 403, body: { error: { code: "read_only" } } });
  expect(file()).toEqual(bytes);
  const upload = {
    name: "a.xlsx",
    base64: workbook([
      ["ID", "FileType", "Ort"],
      [1, "Invoice", "Köln"],
    ]).toString("base64"),
  };
  expect((await call("/console/documents", upload, bearer("user"))).body.documents).toMatchObject([
    { id: "1", fields: { Ort: "Köln" } },
  ]);
});

test("a save is refused for a column that its table lacks", async () => {
  const files = { "rights.csv": "F;Grant\n;{T[F].Owner}\n", "t.csv": "K;Owner\n1;keller\n" };
  const { call } = await serveInProcess(workspaceWith(files, { tables: { T: { file: "t.csv", key: "K" } } }), TOKENS);
  const { columns, version } = (await call("/console/rules", undefined, bearer("user"))).body;
  const { body } = await call(
    "/console/rules",
    { columns, version, rows: [["", "{T[F].Ownr}"]] },
    { ...bearer("admin"), method: "PUT" },
  );
  expect(JSON.stringify(body)).toContain("The table T has no column");
});
