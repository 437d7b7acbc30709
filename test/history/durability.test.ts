import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import * as fc from "fast-check";
import pg from "pg";
import { expect, test, vi } from "vitest";
import { childrenOf } from "../support/cli.js";
import { BRANDT, bill, historyIn, inEachStore, KELLER, postgres, withPostgres } from "../support/history.js";
import { DIRECTORY } from "../support/hosts.js";
import { bearer } from "../support/service.js";

const storesOf = ({ child }) => childrenOf(child.pid, (args) => args.some((arg) => arg.endsWith("history-store.cjs")));
const works = (service) =>
  vi.waitFor(async () => expect((await service.call("/readyz")).status).toBe(200), { timeout: 30_000, interval: 100 });

/** In even rounds the store's process is killed with the service, and in odd ones it outlives it. */
async function expectNoLossWhenKilled(store, rounds) {
  const { serve, sql } = await historyIn(store);
  const answered = [];
  let sent = 0;
  const waits = await fc.sample(fc.integer({ min: 0, max: 300 }), { seed: 5, numRuns: rounds });
  for (const [round, wait] of waits.entries()) {
    const service = await serve();
    await works(service);
    let isOver = false;
    const caller = async () => {
      while (!isOver && sent < 200_000) {
        const id = `A${sent++ % 500}`;
        const { status, body } = await service.call("/v1/rights", bill(id, { Sent: sent })).catch(() => ({}));
        if (status === 200) answered.push(`${id} ${body.decision}`);
        else expect([503, undefined]).toContain(status);
      }
    };
    const load = Promise.all(Array.from({ length: 16 }, caller));
    const someMore = (least = answered.length + 30) =>
      vi.waitUntil(() => answered.length > least, { timeout: 30_000 }).then(() => setTimeout(wait));
    await someMore();
    if (store === "PostgreSQL") await (await postgres()).kill().then(async () => (await postgres()).start());
    else for (const pid of storesOf(service)) process.kill(pid, "SIGKILL");
    await someMore();
    const others = round % 2 === 0 ? storesOf(service) : [];
    for (const pid of [...others, service.child.pid]) process.kill(pid, "SIGKILL");
    isOver = true;
    await load;
  }
  const rows = await sql(
    "select o.name, d.state, d.number from gacl_decisions d join gacl_states s on s.id = d.state join gacl_documents o on o.id = s.document",
  );
  const stored = new Set(rows.map(({ name, state, number }) => `${name} ${state}-${number}`));
  expect(answered.filter((one) => !stored.has(one))).toEqual([]);
  expect(new Set(answered).size).toBe(answered.length);
}

inEachStore((store) => {
  const title = "no answered decision is missing after the service and the database were killed under load";
  test(`${title}, four times`, { tags: ["slow"], timeout: 180_000 }, () => expectNoLossWhenKilled(store, 4));

  test("replicas share it: a change stands once, with its author", { tags: ["slow"] }, async () => {
    const { serve, lines } = await historyIn(store);
    const replicas = await Promise.all([serve(), serve()]);
    const users = DIRECTORY.users.map((user) => ({ ...user, profiles: ["AP_1000"] }));
    const put = await replicas[0].call(
      "/v1/directory",
      { ...DIRECTORY, users },
      { method: "PUT", ...bearer("s-token") },
    );
    const reached = (revision) =>
      vi.waitFor(async () => {
        for (const { call } of replicas) expect((await call("/v1/rights", bill("probe"))).body.revision).toBe(revision);
      }, 20_000);
    await reached(put.body.revision);
    const { body: rules } = await replicas[1].call("/console/rules", undefined, KELLER);
    rules.rows[0][1] = "keller";
    const { body: review } = await replicas[1].call("/console/rules/review", rules, BRANDT);
    expect(review).toMatchObject({
      source: "history",
      impact: { gains: [], losses: expect.arrayContaining([expect.objectContaining({ login: "job", documents: 1 })]) },
    });
    await replicas[1].call("/console/rules", { ...rules, reason: "Ticket 7" }, { method: "PUT", ...BRANDT });
    await vi.waitFor(async () => {
      for (const { call } of replicas) expect((await call("/v1/rights", bill("probe"))).body.added).toEqual(["keller"]);
    }, 20_000);
    expect((await lines("history")).map(({ by, reason }) => [by, reason])).toEqual([
      [null, undefined],
      ["sync", undefined],
      ["brandt", "Ticket 7"],
    ]);

    const answers = await Promise.all(
      Array.from({ length: 40 }, (_, at) => replicas[at % 2].call("/v1/rights", bill("A", { At: at }))),
    );
    const ids = (await lines("history", "A")).map(({ decision }) => decision);
    expect(ids.toSorted()).toEqual(answers.map(({ body }) => body.decision).toSorted());
  });
});

async function expectDown({ call }) {
  for (const body of [bill("lost"), [bill("lost")]])
    expect(await call("/v1/rights", body)).toMatchObject({ status: 503, body: { error: { code: "history_down" } } });
  expect((await call("/v1/rights?dryRun=true", bill("dry"))).status).toBe(200);
  const error = expect.stringContaining("The history does not work");
  expect((await call("/v1/status")).body.history).toEqual({ ok: false, error });
  expect((await call("/metrics")).body.split("\n")).toEqual(
    expect.arrayContaining(["gacl_history_up 0", "gacl_overloaded_total 0"]),
  );
}

withPostgres(() => {
  test("while PostgreSQL is down the answer is 503, also from the start, and it recovers by itself", async () => {
    const { serve, gacl } = await historyIn("PostgreSQL", { "in.json": bill("A") });
    await (await postgres()).kill();
    const service = await serve();
    await expectDown(service);
    expect((await service.call("/readyz")).status).toBe(503);
    expect(await gacl("build", "in.json", "--history")).toMatchObject({ status: 2, stdout: "" });
    await (await postgres()).start();
    await works(service);
    await service.call("/v1/rights", bill("A"));
    expect((await service.call("/v1/history/who?id=A", undefined, KELLER)).body.items).toHaveLength(1);
  });

  test("an idle service notices a locked table, and leaves no connection behind", { timeout: 120_000 }, async () => {
    const { serve, url, sql } = await historyIn("PostgreSQL");
    const service = await serve();
    const other = new pg.Client({ connectionString: url });
    await other.connect();
    try {
      await other.query("begin; lock table gacl_decisions");
      const error = async () => (await service.call("/v1/status")).body.history.error;
      await vi.waitFor(async () => expect(await error()).toContain("lock timeout"), { timeout: 30_000, interval: 200 });
      expect(service.output.stderr).toContain("lock timeout");
      expect((await service.call("/v1/rights", bill("A"))).body.error.code).toBe("history_down");
      const ours = () =>
        sql("select 1 from pg_stat_activity where application_name = 'gacl-host' and datname = current_database()");
      await expect.poll(async () => (await ours()).length).toBeLessThan(2);
    } finally {
      await other.end();
    }
    await works(service);
  });
});

test.runIf(process.platform === "linux")(
  "while SQLite's file cannot grow the answer is 503, and it recovers by itself",
  async () => {
    const { serve, folder, lines } = await historyIn("SQLite");
    const service = await serve();
    await service.call("/v1/rights", bill("A"));
    for (const name of ["history.db", "history.db-wal"]) expect(statSync(join(folder, name)).mode & 0o777).toBe(0o600);
    const limit = (bytes) => {
      for (const pid of [service.child.pid, ...storesOf(service)])
        execFileSync("prlimit", ["--pid", `${pid}`, `--fsize=${bytes}:`]);
    };
    limit(1000);
    await expectDown(service);
    limit("unlimited");
    await works(service);
    expect((await service.call("/v1/rights", bill("B"))).status).toBe(200);
    expect((await service.call("/v1/status")).body.history).toEqual({ ok: true, error: null });
    expect((await service.call("/metrics")).body).toContain("gacl_history_up 1");
    expect((await lines("access", "Müller")).map(({ id }) => id)).toEqual(["A", "B"]);
  },
);
