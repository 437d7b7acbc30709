import { expect, test } from "vitest";
import { command, gacl, jsonLines } from "../support/cli.js";
import { configOf, workspaceWith, write } from "../support/files.js";
import { bill, historyIn } from "../support/history.js";
import { DIRECTORY, invoice } from "../support/hosts.js";

const people = (tallies) => tallies.map(({ login, documents }) => [login, documents]);

async function diff(folder, documents, ...args) {
  const { status, stdout } = await command(folder, ["diff", "-", "--format", "json", ...args], jsonLines(documents));
  return { status, ...JSON.parse(stdout) };
}

test("against the stored rights, profiles are resolved to the people whose access really changes", async () => {
  const folder = workspaceWith({ "rights.csv": "Grant\nApprovers\n" });
  const stored = (id, Rights) => invoice({ Rights }, { id });
  const documents = [stored("a", "Invoice\nMüller"), stored("b", ""), stored("c", "approvers"), { id: "bad" }];
  expect(await diff(folder, documents)).toEqual({
    status: 1,
    documents: 4,
    changed: 2,
    gains: [
      { login: "vogel", via: ["Approvers"], documents: 2, sample: ["a", "b"] },
      { login: "keller", via: ["Approvers"], documents: 1, sample: ["b"] },
    ],
    losses: [{ login: "Müller", via: ["Müller"], documents: 1, sample: ["a"] }],
    added: [{ name: "Approvers", documents: 2, sample: ["a", "b"] }],
    removed: [
      { name: "Invoice", documents: 1, sample: ["a"] },
      { name: "Müller", documents: 1, sample: ["a"] },
    ],
    failed: [{ error: expect.stringContaining('no "fileType"'), documents: 1, sample: ["bad"] }],
    warnings: [],
  });
  const { stdout } = await gacl(folder, ["diff", "-"], jsonLines(documents));
  expect(stdout).toMatch(
    /^2 people gain access\n {2}vogel +2 documents +through Approvers +a, b\n.*\n\n1 person loses access/,
  );
});

test("the connector's list for nobody has no entry that could be removed", async () => {
  const folder = workspaceWith({ "rights.csv": "Grant\nApprovers\n" });
  expect(await diff(folder, [invoice({ Rights: "\r\n---\r\n" })])).toMatchObject({ changed: 1, removed: [] });
});

test("against another workspace, a deny entry and a change of membership count too", async () => {
  const live = workspaceWith({ "rights.csv": "Grant\nApprovers\n" }, { denyPrefix: "xDENYx" });
  const users = DIRECTORY.users.map((user) =>
    user.login === "brandt"
      ? { ...user, profiles: ["Approvers"] }
      : user.login === "lorenz"
        ? { ...user, status: "released" }
        : user,
  );
  const next = workspaceWith(
    { "rights.csv": "Odd;Grant\n;Approvers\nja;xDENYxInvoice\n", "directory.json": { ...DIRECTORY, users } },
    { denyPrefix: "xDENYx" },
  );
  // More distinct lists than are held at once.
  const documents = Array.from({ length: 5000 }, (_, index) =>
    invoice({ Odd: index % 2 === 1, RightsWorkflow: `gone${index}` }, { id: index }),
  );
  const report = await diff(next, documents, "--against", configOf(live));
  expect([report.status, people(report.gains), people(report.losses)]).toEqual([
    0,
    [
      ["brandt", 5000],
      ["lorenz", 5000],
    ],
    [["keller", 2500]],
  ]);
  expect(report.warnings[0]).toMatchObject({ warning: "other warnings", documents: 4980 });
  expect(report.losses[0].sample).toEqual(["1", "3", "5", "7", "9"]);
});

test("whoever joins a profile gains a failing document whose list has that profile", async () => {
  const directory = (...logins) => ({ users: logins.map((login) => ({ login, profiles: ["AP_1000"] })) });
  const { folder, record, lines } = await historyIn("SQLite", { "directory.json": directory("a") });
  await record(bill("again"), bill("again", {}, { forwardTo: ["nobody"] }), bill("newly", {}, { forwardTo: ["a"] }));
  write(folder, { "directory.json": directory("b") });
  const gains = [{ login: "b", via: ["AP_1000"], documents: 2, sample: ["again", "newly"] }];
  expect(await lines("diff", "--history")).toMatchObject([{ gains, losses: [{ login: "a" }], added: [], removed: [] }]);

  const live = workspaceWith({ "directory.json": directory("a") });
  const documents = [
    bill("again", { Rights: "AP_1000" }, { forwardTo: ["nobody"] }),
    bill("newly", {}, { forwardTo: ["a"] }),
  ];
  const report = await diff(folder, documents, "--against", configOf(live));
  expect([report.gains, report.failed.length]).toEqual([gains, 2]);
});
