import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openPostgres } from "../../src/history/store/database/postgres.js";
import { migrate } from "../../src/history/store/database/schema.js";
import { openSqlite } from "../../src/history/store/database/sqlite.js";
import { ROOT } from "../support/files.js";
import { bill, historyIn, inEachStore } from "../support/history.js";

const frozen = (name) => readFileSync(join(ROOT, "test/history/schema-1", name));

const TABLES = ["authors", "changes", "decisions", "documents", "files", "grants", "lists", "revisions", "states"];

inEachStore((store) => {
  test("a history of schema 1 is migrated with every row and value", async () => {
    const { folder, url, sql } = await historyIn(store, { "history.db": frozen("history.db") });
    if (url) await sql(frozen("history.sql").toString());
    const rows = () => Promise.all(TABLES.map((name) => sql(`select * from gacl_${name} order by 1, 2, 3`)));
    const before = await rows();
    expect(before.flat().length).toBeGreaterThan(20);
    const database = url ? await openPostgres(url) : openSqlite(join(folder, "history.db"), true);
    await migrate(database).finally(() => database.close());
    expect(await rows()).toMatchObject(before);
    expect(Number((await sql("select value from gacl_meta where name = 'schema'"))[0].value)).toBe(2);
    expect(await sql("select reason from gacl_changes")).toEqual([{ reason: null }, { reason: null }]);
    expect(await sql("select * from gacl_erasures")).toEqual([]);
  });

  test("a history of schema 1 answers, replays with its bundle, and takes more", async () => {
    const { url, sql, lines, gacl, record } = await historyIn(store, { "history.db": frozen("history.db") });
    if (url) await sql(frozen("history.sql").toString());
    const decisions = await lines("history", "INV-1");
    expect(decisions.map(({ ok, added, removed }) => [ok, added, removed])).toEqual([
      [true, ["AP_1000"], []],
      [true, ["Management"], ["AP_1000"]],
    ]);
    expect(await lines("who", "INV-1", "--at", decisions[0].at)).toEqual([{ login: "Müller", via: ["AP_1000"] }]);
    expect(await lines("access", "brandt", "--at", decisions[1].at)).toEqual([{ id: "INV-1", via: ["Management"] }]);
    expect(await lines("history", "INV-2")).toMatchObject([{ ok: false }]);
    for (const { decision } of decisions) expect((await gacl("replay", decision)).status).toBe(0);
    await record(bill("INV-1"));
    expect([(await lines("history", "INV-1")).length, (await lines("history")).length]).toEqual([3, 3]);
  });
});
