import { expect, test } from "vitest";
import { write } from "../support/files.js";
import { bill, historyIn, inEachStore, KELLER, moment } from "../support/history.js";
import { afterHook, DIRECTORY, list } from "../support/hosts.js";
import { bearer } from "../support/service.js";

const FAILING = { "userexits/a.js": afterHook('if (this.DocFile.Bad) throw new Error("bad");') };
const withUser = (login, change) => ({
  ...DIRECTORY,
  users: DIRECTORY.users.map((user) => (user.login === login ? { ...user, ...change } : user)),
});

inEachStore((store) => {
  test("who and access go by the last good list and the directory of that moment", async () => {
    const { folder, record, lines, gacl } = await historyIn(store, FAILING);
    const before = await moment();
    const [first] = await record(bill("A"), bill("B", { Principal: "2000", RightsWorkflow: list("Müller") }));
    const early = await moment();
    write(folder, { "directory.json": withUser("job", { profiles: ["AP_1000"] }) });
    const [failed] = await record(bill("A", { Bad: true }));
    const middle = await moment();
    write(folder, {
      "rights.csv": "Principal;Grant\n1000;Management\n",
      "directory.json": withUser("Müller", { status: "blocked" }),
    });
    const [last] = await record(bill("A"));

    const müller = { login: "Müller", via: ["AP_1000"] };
    expect(await Promise.all([before, early, middle].map((at) => lines("who", "A", "--at", at)))).toEqual([
      [],
      [müller],
      [{ login: "job", via: ["AP_1000"] }, müller],
    ]);
    expect(await lines("who", "A")).toEqual([{ login: "brandt", via: ["Management"] }]);
    expect(await lines("access", "MÜLLER", "--at", middle)).toEqual([
      { id: "A", via: ["AP_1000"] },
      { id: "B", via: ["Müller"] },
    ]);
    expect(await gacl("access", "Müller", "--format", "json")).toMatchObject({
      stdout: "",
      stderr: expect.stringContaining("was locked"),
    });
    for (const flags of [[], ["--listed"]])
      expect((await gacl("access", "Müller", "--at", before, ...flags)).stdout).toMatch(/^The history starts after/);
    expect(await lines("access", "Müller", "--listed")).toEqual([{ id: "B", via: ["Müller"] }]);
    expect((await gacl("who", "A", "--at", early)).stdout).toMatch(
      /Müller +AP_1000: .*rights\.csv.*DOCUMENTS may have failed/s,
    );

    expect((await gacl("who", "A", "--format", "csv")).stdout).toContain(
      "Login;Via;Why\r\nbrandt;Management;Management: rule rights.csv:2",
    );

    const line = ({ decision, revision, ok }, added, removed) => ({
      decision,
      at: expect.any(String),
      revision,
      ok,
      added,
      removed,
    });
    expect(await lines("history", "A")).toEqual([
      line(first, ["AP_1000"], []),
      line(failed, [], []),
      line(last, ["Management"], ["AP_1000"]),
    ]);
    const changes = await lines("history");
    expect(changes.map(({ revision, by }) => [revision, by])).toEqual(
      [first, failed, last].map(({ revision }) => [revision, null]),
    );
    expect(changes[2].changes.find(({ file }) => file === "rights.csv")).toMatchObject({
      added: ["Principal: 1000; Grant: Management"],
      removed: ["Principal: 1000; Grant: AP_1000"],
    });
    expect(await gacl("who", "a")).toMatchObject({ status: 2, stderr: expect.stringContaining('No decision on "a"') });
  });

  test("odd ids stay text, and each finds its own document", async () => {
    const { record, lines, gacl } = await historyIn(store);
    const ids = ["=1+1", "a'b\"?; drop table gacl_states", "ü".repeat(200), "x%_"];
    await record(...ids.map((id) => bill(id)));
    expect((await lines("access", "Müller")).map(({ id }) => id)).toEqual(ids);
    expect(await lines("history", ids[1])).toHaveLength(1);
    expect((await gacl("access", "Müller", "--format", "csv")).stdout).toContain("\n'=1+1;AP_1000");
  });

  test("the service records what it answers, at the clock's time, and pages its answers for administrators", async () => {
    const { call } = await (await historyIn(store, FAILING)).service();
    const started = await moment();
    const bills = Array.from({ length: 25 }, (_, at) => bill(`A${at}`));
    const { body: results } = await call("/v1/rights?now=2020-01-01", bills);
    expect(new Set(results.map(({ decision }) => decision)).size).toBe(25);
    expect((await call("/v1/rights?dryRun=true", bill("dry"))).body).not.toHaveProperty("decision");
    expect(await call("/v1/rights", bill("bad", { Bad: true }))).toMatchObject({
      status: 422,
      body: { decision: expect.any(String) },
    });

    const ask = (path) => call(`/v1/history/${path}`, undefined, KELLER);
    const ids = [];
    for (let after = "", pages = 0; after !== undefined && pages < 10; pages++) {
      const { items, next } = (await ask(`access?login=M%C3%BCller&limit=10${after}`)).body;
      ids.push(...items.map(({ id }) => id));
      after = next === null ? undefined : `&after=${next}`;
      await call("/v1/rights", bill(`late${pages}`));
    }
    expect(ids).toEqual(bills.map(({ id }) => id));
    const { body: decision } = await ask(`decision?decision=${results[3].decision}`);
    expect(decision).toMatchObject({
      now: "2019-12-31T23:00:00.000Z",
      document: bills[3],
      result: { fields: results[3].fields },
    });
    expect(decision.at > started).toBe(true);
    expect((await ask("who?id=A3")).body.items).toEqual([{ login: "Müller", via: ["AP_1000"] }]);
    expect((await ask("decisions?id=dry")).status).toBe(404);
    expect((await ask("who?id=A3&at=soon")).status).toBe(400);
    for (const path of ["who?id=A3", "access?login=job", "decisions?id=A3", "changes", "decision?decision=1-1"])
      for (const as of [{}, bearer("s-token")])
        expect([401, 403]).toContain((await call(`/v1/history/${path}`, undefined, as)).status);
  });
});

test("of two steps of a document in one array, the last is its latest state, whichever is built first", async () => {
  const slow = afterHook("if (this.DocFile.Slow) for (var i = 0; i < 3e7; i++);");
  const { call } = await (await historyIn("SQLite", { "userexits/a.js": slow })).service();
  const steps = [bill("A", { Slow: true }), bill("A", {}, { fileType: 1 }), bill("A")];
  const { body: results } = await call("/v1/rights", steps);
  const { body } = await call("/v1/history/decisions?id=A", undefined, KELLER);
  expect(body.items.map(({ ok }) => ok)).toEqual([true, false, true]);
  expect(body.items.map(({ decision }) => decision)).toEqual(results.map(({ decision }) => decision));
});

test("a brief request that fails for a missing rights field is recorded as failed, and the list before it holds", async () => {
  const { service, lines, gacl } = await historyIn("SQLite");
  const { call } = await service();
  await call("/v1/rights", bill("A"));
  const lacking = bill("A", { Principal: "2000" });
  const alone = await call("/v1/rights?brief=true", lacking);
  const [inArray] = (await call("/v1/rights?brief=true", [lacking])).body;
  expect([alone.status, alone.body.error.code]).toEqual([422, "invalid_document"]);
  expect(await lines("history", "A")).toMatchObject([
    { ok: true },
    { ok: false, decision: alone.body.decision },
    { ok: false, decision: inArray.decision },
  ]);
  expect(await lines("who", "A")).toEqual([{ login: "Müller", via: ["AP_1000"] }]);
  expect((await gacl("replay", inArray.decision)).status).toBe(0);
});

test("without a history, each way to it says how to turn it on", async () => {
  const { folder, gacl, service } = await historyIn("SQLite", { "in.json": bill("A") });
  expect((await gacl("who", "A")).stderr).toContain("Nothing has been recorded yet");
  write(folder, { "gacl.config.json": {} });
  for (const args of [
    ["who", "A"],
    ["build", "in.json", "--history"],
    ["diff", "--history", "--against", "."],
  ])
    expect(await gacl(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining("keeps no history") });
  const { call } = await service();
  expect((await call("/v1/rights", bill("A"))).body).not.toHaveProperty("decision");
  expect((await call("/v1/history/changes", undefined, KELLER)).body.error.code).toBe("no_history");
});

test("--failing is refused beside --repair, which would pass over it", async () => {
  const { gacl } = await historyIn("SQLite");
  expect(await gacl("history", "--failing", "--repair", "--yes")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("'--failing' cannot be used with option '--repair'"),
  });
});
