import { chmodSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openPostgres } from "../../src/history/store/database/postgres.js";
import { migrate } from "../../src/history/store/database/schema.js";
import { viewOfSchema1 } from "../../src/history/store/database/schema-1-view.js";
import { openSqlite } from "../../src/history/store/database/sqlite.js";
import { folderWith, ROOT } from "../support/files.js";
import { bill, historyIn, inEachStore } from "../support/history.js";

const frozen = (name) => readFileSync(join(ROOT, "test/history/schema-1", name));

const TABLES = ["authors", "changes", "decisions", "documents", "files", "grants", "lists", "revisions", "states"];

/** The tables of a new store. `gacl_meta` is left out, because it has the schema's version. */
async function currentTables() {
  const database = await openSqlite(join(folderWith(), "new.db"), "record");
  await migrate(database);
  const tables = await database.all("select name from sqlite_schema where type = 'table' and name <> 'gacl_meta'");
  await database.close();
  return tables.map(({ name }) => name);
}

inEachStore((store) => {
  test("a history of schema 1 is migrated with every row and value", async () => {
    const { folder, url, sql } = await historyIn(store, { "history.db": frozen("history.db") });
    if (url) await sql(frozen("history.sql").toString());
    const rows = () => Promise.all(TABLES.map((name) => sql(`select * from gacl_${name} order by 1, 2, 3`)));
    const before = await rows();
    expect(before.flat().length).toBeGreaterThan(20);
    const database = await (url ? openPostgres(url, "record") : openSqlite(join(folder, "history.db"), "record"));
    onTestFinished(() => database.close());
    const tables = await currentTables();
    const read = (from) => Array.fromAsync(tables, (name) => from.all(`select * from ${name} order by 1, 2`));
    const viewed = await read(viewOfSchema1(database));
    await migrate(database);
    expect(await read(database), "A reader of schema 1 must see what the migration makes").toEqual(viewed);
    expect(await rows()).toMatchObject(before);
    expect(Number((await sql("select value from gacl_meta where name = 'schema'"))[0].value)).toBe(2);
    expect(await sql("select reason from gacl_changes")).toEqual([{ reason: null }, { reason: null }]);
    expect(await sql("select * from gacl_erasures")).toEqual([]);
  });

  test("a history of schema 1 answers, replays with its bundle, and takes more", async () => {
    const { folder, url, sql, lines, gacl, record } = await historyIn(store, { "history.db": frozen("history.db") });
    if (url) await sql(frozen("history.sql").toString());
    const file = join(folder, "history.db");
    const readOnly = (setting) =>
      url
        ? sql(
            `begin read write; alter database ${url.split("/").at(-1)} set default_transaction_read_only = ${setting}; commit`,
          )
        : chmodSync(file, setting === "on" ? 0o400 : 0o600);
    await readOnly("on");
    const decisions = await lines("history", "INV-1");
    expect(decisions.map(({ ok, added, removed }) => [ok, added, removed])).toEqual([
      [true, ["AP_1000"], []],
      [true, ["Management"], ["AP_1000"]],
    ]);
    expect(await lines("who", "INV-1", "--at", decisions[0].at)).toEqual([{ login: "Müller", via: ["AP_1000"] }]);
    expect(await lines("access", "brandt", "--at", decisions[1].at)).toEqual([{ id: "INV-1", via: ["Management"] }]);
    expect(await lines("history", "INV-2")).toMatchObject([{ ok: false }]);
    expect(await lines("history", "--failing")).toMatchObject([{ id: "INV-2" }]);
    for (const { decision } of decisions) expect((await gacl("replay", decision)).status).toBe(0);
    expect(await lines("history")).toHaveLength(2);
    expect(await lines("history", "--failing")).toMatchObject([{ id: "INV-2" }]);
    expect(await lines("access", "--everyone")).toContainEqual({ login: "brandt", via: "Management", documents: 1 });
    expect(await lines("who", "INV-1", "--from", decisions[0].at, "--until", decisions[1].at)).not.toEqual([]);
    expect((await gacl("diff", "--history")).stdout).toContain("2 documents");
    // All of that only reads, so it has neither migrated nor left a file behind.
    if (url) expect(await sql("select value from gacl_meta where name = 'schema'")).toEqual([{ value: "1" }]);
    expect(readFileSync(file).equals(frozen("history.db"))).toBe(true);
    expect(readdirSync(folder).filter((name) => name.startsWith("history.db-"))).toEqual([]);
    await readOnly("off");
    await record(bill("INV-1"));
    expect([(await lines("history", "INV-1")).length, (await lines("history")).length]).toEqual([3, 3]);
  });
});
