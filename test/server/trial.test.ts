import { expect, test } from "vitest";
import { workspaceWith } from "../support/files.js";
import { afterHook } from "../support/hosts.js";
import { bearer, serveInProcess } from "../support/service.js";

const CASES = `
- { name: dated, now: 2026-03-01, document: { id: A, fileType: Invoice }, expect: { rights: [] } }
- { name: refused, document: { id: B, fileType: Other, fields: { F: 1 } }, expect: { error: invalid_document } }`;

test("the cases need an admin token once there is a GACL_TOKEN, and an exit's source always does", async () => {
  const folder = workspaceWith({ "userexits/a.js": afterHook(""), "userexits/tests/a.yaml": CASES });
  const local = await serveInProcess(folder, { GACL_ADMIN_TOKEN: "admin" });
  expect((await local.call("/console/cases")).body.cases).toMatchObject([
    { name: "dated", day: "2026-03-01", expectsError: false, document: { id: "A" } },
    { name: "refused", day: "", expectsError: true, document: { fileType: "Other", fields: { F: 1 } } },
  ]);
  const source = (file, as) => local.call(`/console/exit-source?file=${file}`, undefined, as);
  expect((await source("a.js")).status).toBe(401);
  expect((await source("a.js", bearer("admin"))).body).toEqual({ text: afterHook(""), line: 1 });
  for (const file of ["../gacl.config.json", "tests/a.yaml"])
    expect((await source(file, bearer("admin"))).status).toBe(404);

  const guarded = await serveInProcess(workspaceWith({}), { GACL_TOKEN: "user", GACL_ADMIN_TOKEN: "admin" });
  const statusOf = async (token) => (await guarded.call("/console/cases", undefined, bearer(token))).status;
  expect([await statusOf("user"), await statusOf("admin")]).toEqual([403, 200]);
});
