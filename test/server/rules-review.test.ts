import { strFromU8, unzipSync } from "fflate";
import { expect, test } from "vitest";
import { windows1252, workspaceWith } from "../support/files.js";
import { invoice } from "../support/hosts.js";
import { bearer, serveInProcess } from "../support/service.js";
import { workbook } from "../support/xlsx.js";

const uploadOf = (name, content) => ({ name, base64: Buffer.from(content).toString("base64") });
const caseOf = (name, N, rights, standIns = {}) => ({
  name,
  document: invoice({ N }),
  expect: { rights },
  ...standIns,
});

async function service(files, config) {
  const { call } = await serveInProcess(workspaceWith(files, config), {
    GACL_TOKEN: "user",
    GACL_ADMIN_TOKEN: "admin",
  });
  const { columns, version } = (await call("/console/rules", undefined, bearer("user"))).body;
  return (route, body, token = "admin") =>
    call(`/console/rules/${route}`, { columns, version, ...body }, bearer(token));
}

test("a review names the cases that the new rules break, also those with stand-ins", async () => {
  const post = await service(
    {
      "rights.csv": "N;Grant\n1;job\n",
      "t.csv": "K;Owner\n1;keller\n",
      "userexits/tests/a.yaml": [
        caseOf("broken before", 2, ["Audit"]),
        caseOf("plain", 1, ["job"]),
        caseOf("own users", 1, ["job"], { directory: { users: [{ login: "job" }, { login: "keller" }] } }),
        caseOf("own table", 3, [], { tables: { T: [{ K: 1 }] } }),
        caseOf("mended", 1, ["keller"]),
        { name: "people", document: invoice({ N: 1 }), expect: { can: ["job"], cannot: ["keller"] } },
        { name: "typo", document: invoice({ N: 1 }), expect: { cannot: ["keler"] } },
      ],
      "userexits/tests/b.yaml": "no list",
    },
    { tables: { T: { file: "t.csv", key: "K" } } },
  );
  const { body } = await post("review", { rows: [["1", "{T[N].Owner}"]] });
  expect(body).toEqual({
    cases: {
      total: 7,
      mended: 1,
      skipped: 0,
      problems: [expect.objectContaining({ file: "userexits/tests/b.yaml" })],
      failing: [
        { name: "plain", failsAlready: false, missing: ["job"], unexpected: ["keller"] },
        { name: "own users", failsAlready: false, missing: ["job"], unexpected: ["keller"] },
        {
          name: "people",
          failsAlready: false,
          people: [
            { login: "job", allowed: false, why: "unlisted", via: [] },
            { login: "keller", allowed: true, why: "listed", via: ["keller"] },
          ],
        },
        { name: "own table", failsAlready: false, error: expect.stringContaining("has no column") },
        { name: "broken before", failsAlready: true },
        { name: "typo", failsAlready: true, error: expect.stringContaining('Did you mean "keller"') },
      ].map((part) => expect.objectContaining(part)),
    },
  });
});

test("a review is for admins, of the current version, and over all uploads", async () => {
  const post = await service({ "rights.csv": "N;Grant\n1;job\n" });
  const rows = [["2", "vogel"]];
  const documents = [1, 2].map((N) => uploadOf(`${N}.csv`, `ID;FileType;N\nD${N};Invoice;${N}\n`));
  expect((await post("review", { rows, documents })).body).toMatchObject({
    source: "upload",
    impact: { documents: 2, gains: [{ login: "vogel" }], losses: [{ login: "job" }] },
  });
  expect((await post("review", { rows, documents: [uploadOf("bad.csv", "A;B\n1;2\n")] })).body).toMatchObject({
    cases: { total: 0 },
    impactError: expect.stringContaining("bad.csv"),
  });
  const refused = [
    post("review", { rows }, "user"),
    post("review", { rows, version: "old" }),
    post("review", { rows: [[">=x", "job"]] }),
  ];
  expect((await Promise.all(refused)).map(({ status }) => status)).toEqual([403, 409, 422]);
});

test("a download holds no formula, and a workbook comes back as it went", async () => {
  const post = await service({ "rights.csv": windows1252("Für alle\nN,Grant,Comment\n1,job,\n") });
  const rows = [
    ["0815", "job", "=1+1"],
    ["-5..5", "Müller", ""],
  ];
  const [csv, xlsx] = await Promise.all(
    ["csv", "xlsx"].map(async (format) => (await post("download", { rows, format })).body),
  );
  expect(csv).toEqual(
    uploadOf("rights.csv", windows1252("Für alle\nN,Grant,Comment\n0815,job,'=1+1\n\\-5..5,Müller,\n")),
  );
  expect(strFromU8(unzipSync(Buffer.from(xlsx.base64, "base64"))["xl/worksheets/sheet1.xml"])).not.toMatch(/<f[ >]/);
  expect((await post("read", xlsx)).body).toEqual({ grid: { columns: ["N", "Grant", "Comment"], rows }, warnings: [] });
  expect((await post("download", { rows: [["Łódź", "job", ""]], format: "csv" })).status).toBe(422);
});

test("an uploaded sheet keeps the meaning of its numbers and headings", async () => {
  const post = await service({});
  const rows = [["N", "M", "Grant"], ["North"], [1.234, "1.234", "job"]];
  const { body } = await post("read", uploadOf("a.xlsx", workbook({ Rules: { rows, merges: ["A2:C2"] } })));
  expect(body.grid).toEqual({
    columns: ["N", "M", "Grant", "Comment"],
    rows: [
      ["", "", "", "North"],
      ["1.2340", "1.234", "job", ""],
    ],
  });
});
