import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import * as fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { access } from "../../src/history/store/access.js";
import { addDecisions } from "../../src/history/store/add-decisions.js";
import { openPostgres } from "../../src/history/store/database/postgres.js";
import { openSqlite } from "../../src/history/store/database/sqlite.js";
import { indexLists } from "../../src/history/store/grants.js";
import { erase } from "../../src/history/store/removal.js";
import { present } from "../../src/history/store/time/clock.js";
import { bill, historyIn, inEachStore, moment } from "../support/history.js";

const NAMES = ["keller", "vogel", "brandt"];
const IDS = ["A", "B", "C", "D"];

async function opened(store) {
  const { folder, url, record, sql } = await historyIn(store);
  const [{ revision }] = await record(bill("first"));
  const database = await (url ? openPostgres(url, "record") : openSqlite(join(folder, "history.db"), "record"));
  onTestFinished(() => database.close());
  const add = async (steps) => {
    const decisionOf = ([id, names]) => ({ id, revision, now: 0, state: `${names}`, list: names?.join("\n") ?? null });
    await database.begin("write", 10_000);
    await addDecisions(database, steps.map(decisionOf));
    await database.all("commit");
  };
  const listing = async (login, at, limit) => {
    const ids = [];
    for (let after = 0; after !== null; ) {
      const { items, next } = await access(database, login, true, Date.parse(at), after, limit);
      ids.push(...items.map(({ id }) => id));
      after = next;
    }
    return ids.sort();
  };
  return { database, sql, add, listing };
}

inEachStore((store) => {
  test("access is the same before and after the lists are indexed", async () => {
    const { database, sql, add, listing } = await opened(store);
    const step = fc.tuple(fc.constantFrom(...IDS), fc.option(fc.subarray(NAMES)));
    const rounds = await fc.sample(fc.tuple(fc.array(step, { maxLength: 6 }), fc.nat(2)), { seed: 16, numRuns: 30 });
    const lists = new Map();
    const past = [];
    const expectRight = async (moments) => {
      for (const [at, held] of moments)
        for (const name of NAMES)
          expect(await listing(name, at, 2)).toEqual(IDS.filter((id) => held.get(id)?.includes(name)));
    };
    for (const [steps, luck] of rounds) {
      await add(steps);
      for (const [id, names] of steps) if (names) lists.set(id, names);
      // Each decision on a document gets a millisecond of its own, so the last one may be dated just ahead.
      await setTimeout(Math.max(0, (await present(database)) - Date.now()));
      past.push([await moment(), new Map(lists)]);
      await expectRight(past.slice(-3));
      if (luck === 0) await indexLists(database);
    }
    await indexLists(database);
    await expectRight(past);
    const open = await sql(`select 1 from gacl_grants where document > 1 and until > ${Date.now()}`);
    expect(open).toHaveLength([...lists.values()].flat().length);

    await add(IDS.map((id) => [id, ["lorenz"]]));
    for (const id of IDS) await erase(database, id);
    expect(await sql("select 1 from gacl_grants where document > 1")).toEqual([]);
  });

  test("a long backlog is indexed in parts, and a command leaves none", async () => {
    const { database, sql, add, listing } = await opened(store);
    expect(await sql("select name from gacl_grants")).toContainEqual({ name: "ap_1000" });
    const ids = Array.from({ length: 3000 }, (_, index) => `n${index}`).sort();
    for (const name of ["keller", "vogel"]) await add(ids.map((id) => [id, [name]]));
    const at = await moment();
    for (const isMore of [true, false]) {
      expect(await indexLists(database)).toBe(isMore);
      expect([await listing("keller", at, 2000), await listing("vogel", at, 2000)]).toEqual([[], ids]);
    }
  });
});
