import { expect, test, vi } from "vitest";
import { write } from "../support/files.js";
import { bill, historyIn, inEachStore, KELLER } from "../support/history.js";

const RULES = "Principal;Grant\n1000;AP_1000|Audit\n2000;AP_1000\n";

/** Asks until no pass is running, as the console does. */
function checked(call, query = "") {
  return vi.waitFor(
    async () => {
      const { body } = await call(`/console/history/check${query}`, undefined, KELLER);
      expect(body.progress).toBeUndefined();
      return body;
    },
    { timeout: 20_000, interval: 10 },
  );
}

inEachStore((store) => {
  test("one pass gives the command's findings, each row's documents, and the lists that would change", async () => {
    const { folder, record, service, lines } = await historyIn(
      store,
      { "restrictions.csv": "Principal;Never\n3000;vogel\n" },
      {},
      { restrictions: "restrictions.csv" },
    );
    await record(bill("A"), bill("B"), bill("C", { Principal: "3000" }), { id: "D" });
    write(folder, { "rights.csv": RULES });
    const { call, logged } = await service();

    const asked = await Promise.all([1, 2].map(() => call("/console/history/check", undefined, KELLER)));
    expect(asked[0].body).toEqual({ progress: { documents: 0, total: 4 }, isStale: false });
    const { result } = await checked(call);
    expect(result).toMatchObject({ documents: 4, outdated: 2, failed: 1, masked: 0 });
    expect(result.rows).toEqual({ rules: { 2: 2, 3: 0 }, restrictions: { 2: 1 } });
    const ofCommand = await lines("check", "--history");
    expect(ofCommand.length).toBeGreaterThan(1);
    expect(result.findings.map(({ message }) => message)).toEqual(ofCommand.map(({ message }) => message));
    expect(logged("Decision")).toEqual([]);
    await vi.waitFor(async () => {
      const { body } = await call("/console/overview");
      expect(body).toMatchObject({ historyHealth: { failing: 1, unknown: 0 }, recentFailures: [] });
      expect(body.findingCount).toBe(ofCommand.filter(({ severity }) => severity !== "note").length);
    }, 10_000);
    expect(await checked(call, "?again=true")).toEqual({ result, isStale: false });

    await call("/v1/rights", bill("A"));
    expect(await checked(call, "?again=true")).toMatchObject({ result: { outdated: 1 }, isStale: false });

    write(folder, { "rights.csv": "Principal;Grant\n3000;Audit\n" });
    await vi.waitFor(async () => expect((await call("/v1/status")).body.revision).not.toBe(result.revision), 10_000);
    const reloaded = (await checked(call)).result;
    expect([reloaded.outdated, reloaded.rows.rules]).toEqual([3, { 2: 1 }]);
  });
});

test("a document that needs a masked field counts for no row, and is not called outdated", async () => {
  const { record, service } = await historyIn("SQLite", { "rights.csv": RULES }, { mask: ["Principal"] });
  await record(bill("A"));
  const { result } = await checked((await service()).call);
  expect(result).toMatchObject({ documents: 1, outdated: 0, failed: 1, masked: 1, rows: { rules: { 2: 0, 3: 0 } } });
});

test("the overview says when the history is later than the clock", async () => {
  const { record, service, sql } = await historyIn("SQLite");
  await record(bill("A"));
  await sql(`update gacl_meta set value = ${Date.parse("2099-01-01")} where name = 'latestTime'`);
  const { call } = await service();
  const laterTime = async () => (await call("/console/overview")).body.historyHealth?.laterTime;
  await expect.poll(laterTime, { timeout: 10_000 }).toMatch(/^2099-01-01/);
});
