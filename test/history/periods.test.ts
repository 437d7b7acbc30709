// Holds the history's answers equal to a model that keeps the whole world for each millisecond, and looks at each.
import { join } from "node:path";
import * as fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { allPages } from "../../src/history/query/pages.js";
import { parseWhen } from "../../src/history/query/when.js";
import { openPostgres } from "../../src/history/store/database/postgres.js";
import { migrate, setMeta } from "../../src/history/store/database/schema.js";
import { openSqlite } from "../../src/history/store/database/sqlite.js";
import { OPERATIONS } from "../../src/history/store/operations.js";
import { Calendar } from "../../src/rights/values/calendar.js";
import { historyIn, inEachStore } from "../support/history.js";

const LOGINS = ["keller", "Müller", "vogel", "job"];
const PROFILES = ["AP", "Audit", "HR"];
const NAMES = [...LOGINS, ...PROFILES];
const IDS = ["A", "B", "C"];
const START = Date.parse("2026-03-01T00:00:00Z");
const iso = (ms) => new Date(ms).toISOString();

const shuffled = (items) => fc.shuffledSubarray(items);
const user = fc.record({ isLocked: fc.nat(4).map((n) => n === 0), profiles: shuffled(PROFILES) });
const entries = fc
  .tuple(shuffled(["keller", "MÜLLER", "vogel", "job", ...PROFILES]), fc.subarray(["-keller", "-job", "-hr"]))
  .map(([names, denied]) => [...denied, ...names]);
const settings = fc.record({
  denyPrefix: fc.constantFrom("-", "-", null),
  maxLength: fc.constantFrom(4000, 4000, 30),
  protected: fc.subarray(["job", "Audit"]),
});
const step = fc.oneof(
  { weight: 6, arbitrary: fc.record({ id: fc.constantFrom(...IDS), list: fc.option(entries, { freq: 4 }) }) },
  { weight: 5, arbitrary: fc.record({ login: fc.constantFrom(...LOGINS), user: fc.option(user, { freq: 5 }) }) },
  { weight: 1, arbitrary: fc.record({ settings }) },
  { weight: 2, arbitrary: fc.constant({ index: true }) },
);

/** The entries that let a name with these profiles in, by the manual's rules. */
function modelVia(list, name, profiles, { denyPrefix, maxLength, protected: safe }) {
  const read = list.filter((_, at) => `\r\n${list.slice(0, at + 1).join("\r\n")}\r\n`.length <= maxLength);
  const has = (names, entry) => names.some((one) => one.toLowerCase() === entry.toLowerCase());
  const own = [name, ...profiles];
  const isDenied = denyPrefix !== null && own.some((one) => has(read, `-${one}`));
  return read.filter((entry) => has(own, entry) && (!isDenied || has(safe, entry)));
}

function viaAt({ users, lists, settings }, id, name, isListed) {
  const list = lists[id] ?? [];
  if (isListed) return list.filter((entry) => entry.toLowerCase() === name.toLowerCase());
  if (PROFILES.includes(name)) return modelVia(list, name, [], settings);
  return users[name] && !users[name].isLocked ? modelVia(list, name, users[name].profiles, settings) : [];
}

function modelLine(worlds, when, id, name, isListed = false) {
  const { from, until } = typeof when === "number" ? { from: when, until: when } : when;
  const [via, periods] = [new Set(), []];
  for (let at = Math.max(from, START); at <= until; at++) {
    const now = viaAt(worlds[Math.min(at - START, worlds.length - 1)], id, name, isListed);
    for (const entry of now) via.add(entry);
    if (now.length === 0) continue;
    if (periods.at(-1)?.until !== iso(at)) periods.push({ from: iso(at) });
    periods.at(-1).until = iso(Math.min(at + 1, until));
  }
  return via.size === 0 ? [] : [{ via: [...via].sort(), ...(typeof when !== "number" && { periods }) }];
}

function peopleFile({ users, settings }) {
  const used = Object.values(users).flatMap((one) => one?.profiles ?? []);
  const emptyProfiles = PROFILES.filter((name) => !used.includes(name));
  const lines = Object.entries(users).flatMap(([login, one]) =>
    one ? [login, one.isLocked ? "(locked)" : "", ...one.profiles].join("\t") : [],
  );
  return [JSON.stringify({ ...settings, emptyProfiles }), ...lines, ""].join("\n");
}

async function emptyStore(store) {
  const { folder, url } = await historyIn(store);
  const database = url ? await openPostgres(url, "record") : await openSqlite(join(folder, "history.db"), "record");
  onTestFinished(() => database.close());
  await migrate(database);
  await database.begin("write", 60_000);
  const run = (name, ...values) => ({ ...OPERATIONS.read, ...OPERATIONS.write })[name](database, ...values);
  const whole = async (...question) =>
    (await Array.fromAsync(allPages((after) => run(...question, after, 2)))).flatMap(({ items }) => items);
  return { database, run, whole };
}

/** Records the steps. Returns the world at the end of each millisecond. Several steps can share one. */
async function play({ database, run }, ticks) {
  const clock = vi.spyOn(Date, "now");
  onTestFinished(() => clock.mockRestore());
  const world = {
    users: Object.fromEntries(LOGINS.map((login) => [login, { isLocked: false, profiles: [] }])),
    settings: { denyPrefix: "-", maxLength: 4000, protected: [] },
    lists: {},
    failed: {},
  };
  const worlds = [];
  let [revision, count] = ["", 0];
  for (const steps of [[{ settings: world.settings }, ...IDS.map((id) => ({ id, list: null }))], ...ticks]) {
    const now = START + worlds.length;
    clock.mockReturnValue(now);
    for (const { id, list, login, user, settings, index } of steps) {
      // Only schema 1 gave several records the same millisecond, so the store is made to forget the times that it used.
      await setMeta(database, ["latestTime", now - 1]);
      await database.all("update gacl_documents set at = 0");
      if (index) await run("indexLists");
      else if (id) {
        const result = list ? { id, ok: true, list } : { id, ok: false, error: { code: "exit_error", message: "no" } };
        const decided = { id, revision, now, state: JSON.stringify({ result }), list: list?.join("\n") ?? null };
        const [decision] = await run("addDecisions", [decided]);
        world.lists[id] = list ?? world.lists[id];
        world.failed[id] = list ? [] : [{ id, decision, at: iso(now), error: result.error }];
      } else {
        Object.assign(world, settings ? { settings } : { users: { ...world.users, [login]: user } });
        revision = `r${count++}`;
        await run("addRevision", revision, [{ name: "d", role: "people", bytes: Buffer.from(peopleFile(world)) }]);
        await run("addChange", revision, now, {});
      }
    }
    worlds.push(structuredClone(world));
  }
  return worlds;
}

const inOrder = (items) => items.map((item) => JSON.stringify(item)).sort();
const sorted = (items) => inOrder(items.map((item) => ({ ...item, via: item.via.toSorted() })));

async function expectAnswers({ whole }, worlds, when) {
  for (const id of IDS)
    expect(sorted(await whole("who", id, when)), `who ${id} ${JSON.stringify(when)}`).toEqual(
      inOrder(LOGINS.flatMap((login) => modelLine(worlds, when, id, login).map((line) => ({ login, ...line })))),
    );
  for (const name of NAMES)
    for (const isListed of [false, true])
      expect(sorted(await whole("access", name, isListed, when)), `${name} ${JSON.stringify(when)}`).toEqual(
        inOrder(IDS.flatMap((id) => modelLine(worlds, when, id, name, isListed).map((line) => ({ id, ...line })))),
      );
  if (typeof when !== "number") return;
  const counts = LOGINS.flatMap((login) =>
    NAMES.flatMap((via) => {
      const opens = (id) =>
        modelLine(worlds, when, id, login)[0]?.via.some((e) => e.toLowerCase() === via.toLowerCase());
      const documents = IDS.filter(opens).length;
      return documents > 0 ? { login, via, documents } : [];
    }),
  );
  expect(inOrder(await whole("everyone", when))).toEqual(inOrder(counts));
}

/** Who gains and loses a document from one millisecond to the next, if its list is held as it was. */
function modelChanges(worlds, id, earliest) {
  return worlds.flatMap((after, index) => {
    const before = worlds[index - 1];
    if (!before || START + index <= earliest) return [];
    const opens = (world, login) => viaAt({ ...world, lists: before.lists }, id, login, false).length > 0;
    const gained = LOGINS.filter((login) => opens(after, login) && !opens(before, login)).sort();
    const lost = LOGINS.filter((login) => opens(before, login) && !opens(after, login)).sort();
    return gained.length + lost.length > 0 ? { at: iso(START + index), gained, lost } : [];
  });
}

async function compareWithModel(store, seed, length, questions) {
  const opened = await emptyStore(store);
  const worlds = await play(opened, await fc.sample(fc.array(step, { maxLength: 3 }), { seed, numRuns: length }));
  const ask = async (earliest) => {
    const moments = await fc.sample(fc.nat(START + length + 2 - earliest), {
      seed,
      numRuns: 2 * questions,
      unbiased: true,
    });
    for (let at = 0; at < moments.length; at += 2) {
      const [from, until] = [moments[at], moments[at + 1]].sort((a, b) => a - b).map((ms) => earliest + ms);
      for (const when of [until, { from, until }, { from, until: Math.min(from + 4, until) }])
        await expectAnswers(opened, worlds, when);
    }
    await expectAnswers(opened, worlds, { from: earliest, until: START + length });
    const logins = (people) => people.map(({ login }) => login).sort();
    for (const id of IDS) {
      const changes = await opened.run("readersChanges", id);
      expect(changes.map(({ at, gained, lost }) => ({ at, gained: logins(gained), lost: logins(lost) }))).toEqual(
        modelChanges(worlds, id, earliest),
      );
    }
    expect(await opened.whole("failing")).toEqual(IDS.flatMap((id) => worlds.at(-1).failed[id]));
  };
  await ask(START - 2);

  const cutoff = START + length / 2;
  for (let after = 0; after !== null; ) after = await opened.run("pruneDocuments", cutoff, after);
  await opened.run("pruneRevisions", cutoff);
  await ask(cutoff);
  const until = START + length;
  await expect(opened.whole("who", "A", { from: cutoff - 1, until })).rejects.toMatchObject({ code: "pruned" });
  expect((await opened.run("who", "A", { from: null, until }, 0, 1)).period.from).toBe(iso(cutoff));
}

inEachStore((store) => {
  test("moments and periods agree with the model, also after pruning", () => compareWithModel(store, 1, 60, 4));
  test.for([2, 3, 4])("so they do in the longer history %i", { tags: ["slow"] }, (seed) =>
    compareWithModel(store, seed, 160, 10),
  );
});

const BERLIN = new Calendar("Europe/Berlin");

test.each([
  ["2025-03-29", "2025-03-29T22:59:59.999Z"],
  ["2025-03-30", "2025-03-30T21:59:59.999Z"],
  ["26.10.2025", "2025-10-26T22:59:59.999Z"],
  ["2025-03-30T00:00", "2025-03-29T23:00:00.000Z"],
])("a period until %s ends at %s", (until, end) => {
  expect(parseWhen({ from: "2025-01-01", until }, BERLIN)).toEqual({
    from: Date.parse("2024-12-31T23:00:00Z"),
    until: Date.parse(end),
  });
});

test("a period ends at the present, and one that cannot be meant is refused", () => {
  expect(parseWhen({ until: "2999-01-01" }, BERLIN).until).toBeLessThanOrEqual(Date.now());
  expect(() => parseWhen({ from: "2025-02-01", until: "2025-01-01" }, BERLIN, "--")).toThrow("later than --until");
  expect(() => parseWhen({ from: "2025-02-01", at: "2025-01-01" }, BERLIN)).toThrow("Give either");
  expect(() => parseWhen({ until: "Q1" }, BERLIN, "--")).toThrow(/^--until: .* is not a date/);
});
