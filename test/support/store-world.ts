// Processes that share one history, each with a clock of its own. They call the store's operations directly, and time
// passes only when the test says so.
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { openPostgres } from "../../src/history/store/database/postgres.js";
import { migrate } from "../../src/history/store/database/schema.js";
import { openSqlite } from "../../src/history/store/database/sqlite.js";
import { OPERATIONS } from "../../src/history/store/operations.js";
import { readFile } from "../../src/history/store/revisions/files.js";
import { directoriesInForce } from "../../src/history/store/revisions/revisions.js";
import { historyIn } from "./history.js";

export const [SECOND, MINUTE, HOUR, DAY, YEAR] = [1000, 60_000, 3_600_000, 86_400_000, 365 * 86_400_000];

export async function storeWorld(store) {
  const { folder, url } = await historyIn(store);
  let now = Date.parse("2026-03-02T08:00:00Z");
  const warnings = [];
  const open = async () => {
    const database = await (url ? openPostgres(url, "record") : openSqlite(join(folder, "history.db"), "record"));
    onTestFinished(() => database.close());
    if (!url) await database.all("pragma synchronous = off");
    return database;
  };
  const reader = await open();
  await migrate(reader);

  /** Connects a process whose clock is wrong by `skew`. */
  async function connect(skew = 0) {
    const database = await open();
    const self = {
      skew,
      async ask(name, ...values) {
        const spies = [
          vi.spyOn(Date, "now").mockImplementation(() => now + self.skew),
          vi.spyOn(performance, "now").mockImplementation(() => now),
        ];
        try {
          await database.begin("write", 10_000);
          const answer = await (OPERATIONS.write[name] ?? OPERATIONS.read[name])(database, ...values);
          await database.all("commit");
          return answer;
        } finally {
          for (const spy of spies) spy.mockRestore();
        }
      },
    };
    return self;
  }

  /** Starts a recording process. The name of a revision is also the content of its directory. */
  async function start(firstRevision, skew = 0) {
    const self = await connect(skew);
    let revision = firstRevision;
    const checkIn = async () => warnings.push(...(await self.ask("checkIn", revision, [])));
    const load = async (next, cause = "loaded") => {
      revision = next;
      now += SECOND;
      await self.ask("addRevision", revision, [{ name: "d", role: "people", bytes: Buffer.from(revision) }]);
      await self.ask("addChange", revision, now + self.skew, {}, cause);
      await checkIn();
      return now;
    };
    await load(firstRevision, "started");
    return Object.assign(self, {
      load,
      checkIn,
      /** Gives a document these lists, in one batch. Returns the true time. */
      async decide(id, ...lists) {
        now += SECOND;
        const decisions = lists.map((list) => ({ id, revision, now: now + self.skew, state: list, list }));
        await self.ask("addDecisions", decisions, revision);
        await self.ask("indexLists");
        return now;
      },
      stop: async () => warnings.push(...(await self.ask("checkOut", revision))),
    });
  }

  return {
    connect,
    start,
    warnings,
    sql: (text, ...values) => reader.all(text, ...values),
    now: () => now,
    wait(ms) {
      now += ms;
    },
    /** Runs a process that decides once and ends, as `gacl build --history` does. Returns the decision's true time. */
    async run(revision, id, list, skew = 0) {
      const one = await start(revision, skew);
      const at = await one.decide(id, list);
      await one.stop();
      return at;
    },
    /** The time of each list, by its content. */
    listTimes: async () =>
      Object.fromEntries(
        (await reader.all("select list, since from gacl_lists")).map(({ list, since }) => [list, since]),
      ),
    async directoryAt(at) {
      const [found] = await directoriesInForce(reader, at, at + 1);
      return found && `${await readFile(reader, found.hash)}`;
    },
  };
}
