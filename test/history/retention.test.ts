import { copyFileSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { applyDelta, createDelta } from "../../src/history/store/revisions/delta.js";
import { startGacl } from "../support/cli.js";
import { write } from "../support/files.js";
import { bill, historyIn, inEachStore, KELLER } from "../support/history.js";

const DAY_MS = 24 * 3_600_000;
const daysAgo = (days) => new Date(Date.now() - days * DAY_MS).toISOString();

/** Moves all that is recorded so many days back. */
async function age(sql, days) {
  for (const [table, column] of [
    ["changes", "at"],
    ["documents", "at"],
    ["decisions", "at"],
    ["lists", "since"],
    ["grants", "since"],
    ["grants", "until"],
  ])
    await sql(
      `update gacl_${table} set ${column} = ${column} - ${days * DAY_MS} where ${column} < ${Number.MAX_SAFE_INTEGER}`,
    );
}

inEachStore((store) => {
  test("keepDays prunes, but keeps each document's latest state and the list that held at the limit", async () => {
    const { folder, record, lines, gacl, sql, contents } = await historyIn(store, {}, { keepDays: 30 });
    const [oldest] = await record(bill("A", { Note: "oldest" }));
    await age(sql, 10);
    write(folder, { "rights.csv": "Principal;Grant\n1000;Management\n" });
    const [held, resting] = await record(bill("A"), bill("resting"));
    await age(sql, 40);
    write(folder, { "rights.csv": "Principal;Grant\n1000;job\n" });
    const [latest] = await record(bill("A"));

    expect((await lines("history", "A")).map(({ decision }) => decision)).toEqual([held.decision, latest.decision]);
    expect((await lines("history")).map(({ revision }) => revision)).toEqual([held.revision, latest.revision]);
    expect(await contents()).not.toMatch(/oldest|AP_1000/i);
    expect(await lines("who", "A", "--at", daysAgo(29))).toEqual([{ login: "brandt", via: ["Management"] }]);
    expect(await lines("access", "brandt")).toEqual([{ id: "resting", via: ["Management"] }]);
    expect((await gacl("who", "A", "--at", daysAgo(45))).stderr).toContain("is kept only from");
    expect([(await gacl("replay", resting.decision)).status, (await gacl("replay", oldest.decision)).status]).toEqual([
      0, 2,
    ]);
  });

  test("one document can be erased", async () => {
    const { folder, record, lines, gacl, contents } = await historyIn(store);
    await record(bill("secret-7", { Note: "private" }), bill("B"));
    await record(bill("secret-7", { Principal: "2000" }));
    expect(
      (await gacl("history", "secret-7", "--erase")).stderr + (await gacl("history", "secret-7")).stderr,
    ).toContain("No decision on");
    expect(await contents()).not.toMatch(/secret|private/);
    const [{ revision }, erasure] = await lines("history");
    expect(erasure).toEqual({ at: expect.any(String), revision, by: null, changes: [], erased: { decisions: 2 } });
    expect(Date.now() - Date.parse(erasure.at)).toBeLessThan(DAY_MS);
    expect(await lines("access", "Müller")).toEqual([{ id: "B", via: ["AP_1000"] }]);
    for (const name of readdirSync(folder).filter((one) => one.startsWith("history.db")))
      expect(readFileSync(join(folder, name)).includes("secret-7")).toBe(false);
  });

  test("a directory sync costs what changed, and a rebuild that changes nothing adds no state", async () => {
    const users = Array.from({ length: 5000 }, (_, at) => ({
      login: `u${(at * 7919) % 10007}`,
      profiles: ["AP_1000", `P${at % 97}`],
    }));
    const { folder, record, sql, gacl } = await historyIn(store, { "directory.json": { users } });
    const sizeOf = async (table, column) =>
      Number((await sql(`select sum(length(${column})) as size from gacl_${table}`))[0].size);
    const bills = Array.from({ length: 20 }, (_, at) => bill(`A${at}`));
    await record(...bills);
    const [files, states] = [await sizeOf("files", "data"), await sizeOf("states", "body")];
    users.splice(2500, 1, { login: "new", profiles: ["AP_1000"] });
    write(folder, { "directory.json": { users } });
    const [again] = await record(...bills);
    expect((await sizeOf("files", "data")) - files).toBeLessThan(files / 50);
    expect(await sizeOf("states", "body")).toBe(states);
    await gacl("history", "--restore", again.revision, "--out", "then");
    expect(JSON.parse(readFileSync(join(folder, "then/directory.json")))).toEqual({ users });
  });

  test("a newer schema is refused, and left as it is", async () => {
    const { folder, url, record, gacl, sql } = await historyIn(store);
    await record(bill("A"));
    await sql("update gacl_meta set value = 99 where name = 'schema'");
    const refused = { status: 2, stderr: expect.stringContaining("from a later release") };
    expect(await gacl("who", "A")).toMatchObject(refused);
    expect(await gacl("build", "in.jsonl", "--history")).toMatchObject(refused);
    expect(await startGacl(folder, ["serve", "--port", "0"], { GACL_HISTORY_URL: url }).done).toMatchObject(refused);
    expect(await sql("select 1 from gacl_decisions")).toHaveLength(1);
  });
});

test("an erasure is no success while a reader keeps the data, and the same command finishes it", {
  tags: ["slow"],
}, async () => {
  const { folder, service, gacl } = await historyIn("SQLite");
  const { call } = await service();
  await call("/v1/rights", bill("secret-7"));
  const reader = new DatabaseSync(join(folder, "history.db"));
  reader.exec("begin; select * from gacl_documents");
  const blocked = await gacl("history", "secret-7", "--erase").finally(() => reader.close());
  expect(blocked).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining("not finished") });
  expect(await gacl("history", "secret-7", "--erase")).toMatchObject({ status: 0 });
  expect((await gacl("history", "secret-7", "--erase")).stderr).toContain("No decision on");
  for (const name of ["history.db", "history.db-wal"])
    expect(readFileSync(join(folder, name)).includes("secret-7")).toBe(false);

  write(folder, { "rights.csv": "Principal;Grant\n1000;Management\n" });
  const page = async (query) => (await call(`/v1/history/changes?${query}`, undefined, KELLER)).body;
  await expect.poll(async () => (await page("")).items.length, { timeout: 20_000 }).toBe(3);
  const newest = await page("newestFirst=true&limit=1");
  const older = await page(`newestFirst=true&after=${newest.next}`);
  expect([...newest.items, ...older.items].map(({ erased }) => erased)).toEqual([
    undefined,
    { decisions: 1 },
    undefined,
  ]);
  expect((await gacl("history")).stdout).toContain("A document was erased, with 1 decision.");
});

test("a backup of a running service is a whole history, for its owner alone", async () => {
  const { folder, service, gacl } = await historyIn("SQLite");
  await (await service()).call("/v1/rights", bill("A"));
  await gacl("history", "--backup", "copy.db");
  expect(statSync(join(folder, "copy.db")).mode & 0o777).toBe(0o600);
  const other = await historyIn("SQLite");
  copyFileSync(join(folder, "copy.db"), join(other.folder, "history.db"));
  expect(await other.lines("who", "A")).toEqual([{ login: "Müller", via: ["AP_1000"] }]);
  expect((await gacl("history", "--backup", "history.db")).status).toBe(2);
});

test("a file that is no history is refused, and kept", async () => {
  const { folder, gacl } = await historyIn("SQLite", {
    "history.db": "my notes, which are not a database",
    "in.json": bill("A"),
  });
  expect(await gacl("build", "in.json", "--history")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("history.db"),
  });
  expect(readFileSync(join(folder, "history.db"), "utf8")).toBe("my notes, which are not a database");
});

test("any file comes back from its difference to any other", async () => {
  const file = fc
    .array(fc.oneof(fc.constantFrom("a\n", "b\r\n", "{},", "{", "\n", "ü"), fc.uint8Array({ maxLength: 4 })))
    .map((pieces) => Buffer.concat(pieces.map((piece) => Buffer.from(piece))));
  await fc.assert(
    fc.asyncProperty(file, file, async (base, next) => applyDelta(base, createDelta(base, next)).equals(next)),
    { seed: 1, numRuns: 2000 },
  );
});
