import { once } from "node:events";
import { expect, test } from "vitest";
import { built, command, parseLines } from "../support/cli.js";
import { configOf, workspaceWith, write } from "../support/files.js";
import { historyIn } from "../support/history.js";
import { afterHook, hostWith, invoice, list, namesOf } from "../support/hosts.js";
import { serveInProcess } from "../support/service.js";

const ROWS = "Category;Only;Never;Comment\r\nPersonal;Invoice|Management;;staff invoices\r\nTravel;;vogel;\r\n";
const STAFF = invoice({ Category: "Personal" });
const FILES = { "rights.csv": "Grant\nApprovers|AP_1000\n", "restrictions.csv": ROWS, "d.json": STAFF };
const CONFIG = { restrictions: "restrictions.csv", protected: ["job"] };
const workspace = (files, config) => workspaceWith({ ...FILES, ...files }, { ...CONFIG, ...config });

test("explain shows what each restriction did, and which one keeps a user out", async () => {
  const { stdout } = await command(workspace(), ["explain", "d.json", "--user", "vogel"]);
  expect(stdout).toContain(`5. Restrictions
  restrictions.csv:2 (staff invoices): only Invoice, Management
    - Approvers
    - AP_1000
    + keller  staff invoices: in place of Approvers

6. The list`);
  expect(stdout).toContain("The restriction restrictions.csv:2 (staff invoices) allows only Invoice, Management.");
  const travel = workspace({ "d.json": invoice({ Category: "Travel" }) }, { denyPrefix: "-" });
  expect((await command(travel, ["explain", "d.json", "--user", "vogel"])).stdout).toContain(
    "Denied by -vogel: restriction restrictions.csv:3.\n  The restriction restrictions.csv:3 never allows vogel.",
  );
});

test("diff shows who a new restriction keeps out", async () => {
  const [before, after] = [workspace({}, { restrictions: null }), workspace()];
  const { status, stdout } = await command(after, [
    "diff",
    "d.json",
    "--against",
    configOf(before),
    "--fail-on",
    "loss",
  ]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/vogel/);
  expect(stdout).not.toMatch(/brandt/);
});

test("check counts the restrictions, and warns of a file that the configuration does not name", async () => {
  expect((await command(workspace(), ["check", "--strict"])).stdout).toMatch(/1 rule, 2 restrictions, .*No problems/s);
  expect(await command(workspace({}, { restrictions: undefined }), ["check", "--strict"])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('restrictions.csv is not applied. Add "restrictions": "restrictions.csv"'),
  });
  expect((await command(workspace({}, { restrictions: null }), ["check", "--strict"])).status).toBe(0);
});

test("coverage names the restrictions that no case hits", async () => {
  const cases = [{ name: "staff", document: STAFF, expect: { can: ["keller"], cannot: ["vogel"] } }];
  const { status, stdout } = await command(workspace({ "userexits/tests/a.yaml": cases }), ["test", "--coverage"]);
  expect(stdout).toContain("No case hits 1 of 2 restrictions:\n  restrictions.csv:3\n");
  expect(status).toBe(0);
});

test("no command writes over the restrictions", async () => {
  expect(await command(workspace(), ["build", "d.json", "--out", "restrictions.csv"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("would be overwritten"),
  });
});

test("a change reloads and gives a new revision, and a broken file leaves the last good rows in force", async () => {
  const folder = workspace();
  const host = await hostWith(configOf(folder), { watch: true });
  const first = await host.build(STAFF);
  write(folder, { "restrictions.csv": `${ROWS}Personal;;;\r\n` });
  await once(host, "reloadError");
  expect(await host.build(STAFF)).toEqual(first);
  write(folder, { "restrictions.csv": `${ROWS}Personal;;keller;\r\n` });
  await once(host, "reload");
  const second = await host.build(STAFF);
  expect([namesOf(first), namesOf(second)]).toEqual([["job", "keller"], ["job"]]);
  expect(second.revision).not.toBe(first.revision);
});

test("the status gives the day on which a restriction began, so that the connector rebuilds", async () => {
  const service = await serveInProcess(workspace({ "restrictions.csv": "ValidFrom;Never\n2026-03-01;vogel\n" }));
  expect((await service.call("/v1/status")).body.rulesSince).toBe("2026-03-01");
});

test("the history keeps the restrictions of each revision, lists their changes, and replays with them", async () => {
  const { folder, record, gacl, lines } = await historyIn("SQLite", FILES, {}, CONFIG);
  const [{ decision }] = await record(STAFF);
  expect((await lines("who", "INV-1")).map(({ login }) => login)).toEqual(["job", "keller"]);
  write(folder, { "restrictions.csv": "Category;Never\nPersonal;keller\n" });
  await record(STAFF);
  const changes = parseLines((await gacl("history", "--format", "json")).stdout).flatMap((one) => one.changes);
  expect(changes).toContainEqual(
    expect.objectContaining({ file: "restrictions.csv", added: ["Category: Personal; Never: keller"] }),
  );
  expect((await gacl("replay", decision)).stdout).toMatch(
    /restrictions\.csv:2 \(staff invoices\).*The result is the same/s,
  );
});

test("adoption takes neither a name that a restriction takes off, nor a member that it has stored", async () => {
  const stored = (fields) => invoice({ Category: "Personal", ...fields });
  const folder = workspace({
    "rights.csv": "Grant\nAP_1000\n",
    "userexits/a.js": afterHook('this.grant("Approvers");'),
    "d.json": [stored({ Rights: list("Approvers", "keller", "Müller") }), stored({ Rights: list("job", "keller") })],
  });
  const results = await built(folder, "d.json", "--adopt");
  expect(results.map((result) => namesOf(result, "RightsWorkflow"))).toEqual([["keller", "Müller"], []]);
  expect(results.map((result) => namesOf(result))).toEqual([
    ["job", "keller"],
    ["job", "keller"],
  ]);
});
