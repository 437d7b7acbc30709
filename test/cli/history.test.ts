import { expect, test } from "vitest";
import { CAVEAT } from "../../src/history/query/tables.js";
import { write } from "../support/files.js";
import { bill, historyIn, KELLER } from "../support/history.js";

test("gacl history shows a document's decisions and the workspace's changes, as text and as CSV", async () => {
  const { folder, record, gacl } = await historyIn("SQLite");
  const [a, b, c] = await record(bill("A"), bill("A"), bill("A", { RightsWorkflow: 7 }));
  write(folder, { "rights.csv": "Principal;Grant\n1000;Audit|Management\n" });
  const [d] = await record(bill("A"));
  const printed = async (...args) => {
    const { stdout } = await gacl("history", ...args);
    return stdout
      .replace(/\d{4}-\d\d-\d\d[ T][\d:.]+Z?/g, "TIME")
      .trimEnd()
      .split(/\r?\n/);
  };

  expect(await printed("A")).toEqual([
    `TIME  ${a.decision}  ${a.revision}  +AP_1000`,
    `TIME  ${b.decision}  ${a.revision}  unchanged`,
    `TIME  ${c.decision}  ${a.revision}  failed`,
    `TIME  ${d.decision}  ${d.revision}  +Audit +Management -AP_1000`,
    "",
    CAVEAT,
    "Read from the file history.db.",
  ]);
  expect(await printed("A", "--format", "csv")).toEqual([
    "\ufeffDecision;At;Revision;OK;Added;Removed",
    `${a.decision};TIME;${a.revision};true;AP_1000;`,
    `${b.decision};TIME;${a.revision};true;;`,
    `${c.decision};TIME;${a.revision};false;;`,
    `${d.decision};TIME;${d.revision};true;Audit | Management;AP_1000`,
  ]);
  expect(await printed()).toEqual([
    `TIME  ${a.revision}  from the files`,
    "  gacl.config.json added",
    "  directory.json added",
    "  rights.csv added",
    `TIME  ${d.revision}  from the files`,
    "  rights.csv changed",
    "    - Principal: 1000; Grant: AP_1000",
    "    + Principal: 1000; Grant: Audit|Management",
    "Read from the file history.db.",
  ]);
  expect(await printed("--format", "csv")).toEqual([
    "\ufeffAt;Revision;By;Files;Added;Removed;Reason",
    `TIME;${a.revision};;gacl.config.json | directory.json | rights.csv;;;`,
    `TIME;${d.revision};;rights.csv;"rights.csv: Principal: 1000; Grant: Audit|Management";"rights.csv: Principal: 1000; Grant: AP_1000";`,
  ]);
  expect(await gacl("history", "--erase")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("Name the document, as in gacl history INV-1 --erase."),
  });
});

test("a save's reason shows in the route and in each format, as text", async () => {
  const { serve, gacl, lines } = await historyIn("SQLite");
  const { call } = await serve();
  const { body: rules } = await call("/console/rules", undefined, KELLER);
  rules.rows[0][1] = "Audit";
  const save = (reason) => call("/console/rules", { ...rules, reason }, { method: "PUT", ...KELLER });
  expect((await save("x".repeat(501))).body.error.message).toContain("at most 500 characters");
  const reason = "=Ticket 7; für\n\x1b[2Jalle";
  expect((await save(` ${reason} `)).status).toBe(200);
  await expect
    .poll(async () => (await call("/v1/history/changes", undefined, KELLER)).body.items.map((item) => item.reason))
    .toEqual([undefined, reason]);
  const [json, text, csv] = await Promise.all([lines("history"), gacl("history"), gacl("history", "--format", "csv")]);
  expect(json.map((item) => item.reason)).toEqual([undefined, reason]);
  expect(text.stdout).toContain("by keller\n  Reason: =Ticket 7; für\\n\\u001b[2Jalle\n  rights.csv changed");
  expect(csv.stdout).toContain(`;"'=Ticket 7; für\\n\\u001b[2Jalle"`);
});

test("an answer notes a failed decision, a future time and another directory, and an erasure names its store", async () => {
  const { folder, record, gacl } = await historyIn("SQLite", { "directory.json": { users: [{ login: "a" }] } });
  await record(bill("A"), bill("A", { RightsWorkflow: 7 }));
  write(folder, { "directory.json": "Login\na\n" });
  expect((await gacl("who", "A", "--at", "2999-01-01")).stderr).toMatch(
    /^note: That time is in the future.*\nnote: The latest decision on A, 2-2, failed.*\n$/,
  );
  write(folder, { "directory.json": { users: [{ login: "a", status: "blocked" }] } });
  expect((await gacl("access", "a")).stderr).toMatch(
    /^note: directory.json differs from the last directory in history.db/,
  );
  expect((await gacl("history", "A", "--erase")).stdout).toContain("on A from the file history.db.");

  expect((await gacl("who", "A", "--at", "2026-03-03", "14:00")).stderr).toContain("put it in quotes");
  expect((await gacl("who", "A", "--to", "2026-03-03")).stderr).toContain("Did you mean --until?");
});
