import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { DatabaseSync } from "node:sqlite";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { toConnectionString } from "../../src/history/postgres-url.js";
import { withAnyText } from "../../src/history/store/database/any-text.js";
import { openPostgres } from "../../src/history/store/database/postgres.js";
import { migrate } from "../../src/history/store/database/schema.js";
import { openSqlite } from "../../src/history/store/database/sqlite.js";
import { StoreProcess } from "../../src/history/store-process.js";
import { command } from "../support/cli.js";
import { folderWith, ROOT } from "../support/files.js";
import { bill, historyIn, inEachStore, KELLER, withPostgres } from "../support/history.js";
import { afterHook } from "../support/hosts.js";

const frozen = (name) => readFileSync(join(ROOT, "test/history/schema-1", name));
/** It does not compress, so that it exceeds a row of PostgreSQL's index. */
const long = (length) =>
  Array.from({ length }, (_, at) => String.fromCharCode(0x4e00 + ((at * at * 31) % 20_000))).join("");
const ODD_TEXTS = ["a\0b", "a\0c", "a\ud800b", "a\udc00b", "a\ufffdb", '\ufdd0\ufdd0"a"', long(1000)];

inEachStore((store) => {
  test("every text comes back as it was stored, and can be searched for", async () => {
    const { folder, url } = await historyIn(store);
    const database = withAnyText(
      await (url ? openPostgres(url, "record") : openSqlite(join(folder, "a.db"), "record")),
    );
    onTestFinished(() => database.close());
    await migrate(database);
    await database.insert(
      "gacl_authors",
      "hash, author, at",
      ODD_TEXTS.map((text, at) => [`${at}`, text, at]),
    );
    for (const author of ODD_TEXTS)
      expect(await database.all("select author from gacl_authors where author = ?", author)).toEqual([{ author }]);
  });

  test("odd ids, names and errors are recorded, and a decision that the database rejects fails alone", async () => {
    const users = [{ login: "u0", profiles: ["AP_1000"] }];
    const { service, sql, url } = await historyIn(store, {
      "directory.json": { users },
      "userexits/odd.js": afterHook("if (context.file.Fails) throw new Error(JSON.parse(context.file.Fails));"),
    });
    const { call } = await service();
    const ask = async (route) => (await call(`/v1/history/${route}`, undefined, KELLER)).body;
    await sql(
      url
        ? "alter table gacl_documents add check (name <> 'rejected')"
        : "create trigger reject before insert on gacl_documents when new.name = 'rejected' begin select raise(abort, 'no'); end",
    );
    const { body: results } = await call("/v1/rights", [
      ...ODD_TEXTS.map((text, at) => bill(`name${at}`, { RightsWorkflow: text })),
      bill("rejected"),
      ...ODD_TEXTS.map((text) => bill(text)),
      bill(long(3000)),
      ...ODD_TEXTS.map((text) => bill("failing", { Fails: JSON.stringify(text) })),
    ]);
    expect(results.filter(({ decision }) => !decision)).toMatchObject([
      { id: "rejected", ok: false, error: { code: "internal", message: expect.stringContaining("cannot store") } },
    ]);
    expect((await call("/v1/status")).body.history.ok).toBe(true);
    for (const { decision, revision: _, ...result } of results.filter((one) => one.decision))
      expect(result).toMatchObject((await ask(`decision?decision=${decision}`)).result);
    const codes = results.flatMap(({ error }) => error?.code ?? []);
    expect(codes).toEqual(["internal", ...Array(3).fill("invalid_document"), ...ODD_TEXTS.map(() => "exception")]);
    expect((await ask("access?login=u0")).items).toHaveLength(results.length - codes.length);
    expect((await ask("access?login=a%00b&listed=true")).items).toEqual([{ id: "name0", via: ["a\0b"] }]);
    expect((await ask("decision?decision=%00")).error.code).toBe("unknown_decision");
  });

  test.each(["none", "schema 1"])(
    "several first starts at once all work, from %s",
    { tags: ["slow"] },
    async (from) => {
      for (let round = 0; round < 4; round++) {
        const isOld = from === "schema 1";
        const { folder, url, sql } = await historyIn(store, isOld ? { "history.db": frozen("history.db") } : {});
        if (url && isOld) await sql(frozen("history.sql").toString());
        const location = { ...(url ? { url } : { path: join(folder, "history.db") }), isRecording: true };
        const stores = Array.from({ length: 4 }, () => new StoreProcess(location, "history"));
        const outcomes = await Promise.allSettled(
          stores.map((one) => one.ask("tryWriting").finally(() => one.close())),
        );
        expect(outcomes.flatMap(({ reason }) => reason ?? [])).toEqual([]);
      }
    },
  );
});

test("a first start waits for a process that has the new SQLite file locked", async () => {
  const path = join(folderWith(), "history.db");
  const other = new DatabaseSync(path);
  other.exec("begin immediate");
  const opening = openSqlite(path, "record");
  other.close();
  const database = await opening;
  expect(await database.all("pragma journal_mode").finally(database.close)).toEqual([{ journal_mode: "wal" }]);
});

test("a reader of a SQLite file at rest notices a writer, also one that has left again", async () => {
  const path = join(folderWith({ "history.db": frozen("history.db") }), "history.db");
  const reader = await openSqlite(path, "read");
  onTestFinished(reader.close);
  const states = [reader.isCurrent()];
  const writer = await openSqlite(path, "change");
  await migrate(writer);
  states.push(reader.isCurrent());
  await writer.close();
  expect([...states, reader.isCurrent()]).toEqual([true, false, false]);
});

withPostgres(() => {
  test("a start that waited for another one's migration sees its tables", async () => {
    const { url } = await historyIn("PostgreSQL");
    const [first, second] = await Promise.all([openPostgres(url, "record"), openPostgres(url, "record")]);
    onTestFinished(() => Promise.all([first.close(), second.close()]));
    expect(await second.hasTable("gacl_meta")).toBe(false);
    await Promise.all([migrate(first), migrate(second)]);
    expect([await first.hasTable("gacl_meta"), await second.hasTable("gacl_meta")]).toEqual([true, true]);
  });

  test("a reader without grants is told the grant that lets it read", async () => {
    const { folder, url, sql, record } = await historyIn("PostgreSQL");
    await record(bill("A"));
    await sql("create role auditor login");
    const who = () => command(folder, ["who", "A"], "", { GACL_HISTORY_URL: url.replace("gacl@", "auditor@") });
    await sql(/"(grant select .*)USER"/.exec((await who()).stderr)[1].concat("auditor"));
    await sql("alter default privileges for role gacl grant select on tables to auditor");
    expect(await who()).toMatchObject({ status: 0, stdout: expect.stringContaining("Read from the PostgreSQL") });
  });

  test("a database that is not UTF-8, or not the user's own, is refused with the remedy", async () => {
    const { folder, url, sql } = await historyIn("PostgreSQL", { "in.json": bill("A") });
    await sql("create database latin encoding 'LATIN1' locale 'C' template template0");
    await sql("create role guest login");
    for (const [address, remedy] of [
      [url.replace(/\w+$/, "latin"), "has the encoding LATIN1"],
      [url.replace("gacl@", "guest@"), "must own the database"],
    ])
      expect(await command(folder, ["build", "in.json", "--history"], "", { GACL_HISTORY_URL: address })).toMatchObject(
        {
          status: 2,
          stderr: expect.stringContaining(remedy),
        },
      );
  });
});

test.each([
  ["p#w", "p#w"],
  ["12#w", "12#w"],
  ["100% a@b:c", "100% a@b:c"],
  ["a%2Fb%3F #", "a/b? #"],
])("the password %s in the address is read as %s", (written, password) => {
  const client = new pg.Client(toConnectionString(`postgres://gacl:${written}@localhost/history`));
  expect(client).toMatchObject({ user: "gacl", password, host: "localhost", database: "history" });
});

test.each(["se/cret", "12/secret", "12?secret"])("the password %s is refused, and not quoted", (password) => {
  expect(() => toConnectionString(`postgres://gacl:${password}@localhost/history`)).toThrow(/^(?!.*cret).*%2F/);
});

test("certificates are found from the current folder", () => {
  const { searchParams } = new URL(toConnectionString("postgres://localhost/a?sslrootcert=my ca.crt&sslkey=b/c.key"));
  expect([...searchParams.values()]).toEqual([resolve("my ca.crt"), resolve("b/c.key")]);
});
