import * as fc from "fast-check";
import { expect, test } from "vitest";
import { OPEN_END } from "../../src/history/store/database/schema.js";
import { inEachStore } from "../support/history.js";
import { DAY, HOUR, MINUTE, SECOND, storeWorld, YEAR } from "../support/store-world.js";

/** Each list here has one name, so the index must be a copy of the lists, and their times must rise. */
async function expectConsistent({ sql }) {
  const lists = await sql("select * from gacl_lists order by document, number");
  const expected = lists.map(({ document, list, since }, index) => {
    const next = lists[index + 1];
    return { name: list, since, until: next?.document === document ? next.since : OPEN_END };
  });
  expect(await sql("select name, since, until from gacl_grants order by document, number")).toEqual(expected);
  for (const { since, until } of expected) expect(since).toBeLessThan(until);
  const changes = (await sql("select at from gacl_changes order by id")).map(({ at }) => at);
  expect(changes).toEqual(changes.toSorted((a, b) => a - b));
}

inEachStore((store) => {
  test.for([HOUR, YEAR])("a run that is %i ms ahead prunes nothing, and the next run dates it again", async (skew) => {
    const world = await storeWorld(store);
    const a = await world.run("R1", "A", "a");
    world.wait(DAY);
    const wrong = await world.start("R2", skew);
    await wrong.decide("A", "b");
    expect(await wrong.ask("trustedTime")).toBe(a);
    expect(world.warnings).toHaveLength(skew === YEAR ? 1 : 0);
    world.wait(MINUTE);
    const c = await world.run("R3", "A", "c");

    expect(world.warnings.at(-1)).toContain("A clock was ahead");
    const times = await world.listTimes();
    expect(times).toMatchObject({ a, c });
    expect(await Array.fromAsync([a, times.b, c], world.directoryAt)).toEqual(["R1", "R2", "R3"]);
    await expectConsistent(world);
  });

  test("a clock that is behind moves nothing, prunes nothing, and its records come last", async () => {
    const world = await storeWorld(store);
    const a = await world.run("R1", "A", "a");
    const wrong = await world.start("R2", -YEAR);
    await wrong.decide("A", "b");
    expect(world.warnings).toEqual([expect.stringContaining("the history goes up to")]);
    expect(await wrong.ask("trustedTime")).toBe(null);
    expect(await world.directoryAt(await wrong.ask("present"))).toBe("R2");
    world.wait(HOUR);
    const c = await world.run("R2", "A", "c");
    expect(await world.listTimes()).toEqual({ a, b: a + 2, c });
  });

  test("a clock that is behind, and falls into a real pause, is believed only until the right one returns", async () => {
    const world = await storeWorld(store);
    const a = await world.run("R1", "A", "a");
    world.wait(400 * DAY);
    const b = await world.run("R2", "A", "b");
    await world.run("R2", "A", "c", -YEAR);
    world.wait(HOUR);
    const d = await world.run("R2", "A", "d");
    expect(await world.listTimes()).toEqual({ a, b, c: b + 1, d });
    await expectConsistent(world);
  });

  test("a clock that jumps in a running service is noticed, and the records get their true times back", async () => {
    const world = await storeWorld(store);
    const service = await world.start("R1");
    const a = await service.decide("A", "a");
    service.skew = 2 * HOUR;
    const b = await service.decide("A", "b");
    await service.checkIn();
    expect(world.warnings).toEqual([expect.stringContaining("If the clock is wrong")]);
    expect(await service.ask("trustedTime")).toBe(a);
    await service.load("R2");
    service.skew = 0;
    const c = await service.decide("A", "c");
    const times = await world.listTimes();
    expect(times).toMatchObject({ a });
    expect(Math.abs(times.b - b) + Math.abs(times.c - c)).toBeLessThan(2 * SECOND);
  });

  test.for([YEAR, -YEAR])("a replica that is wrong by %i ms follows the others", async (skew) => {
    const world = await storeWorld(store);
    const [right, wrong] = [await world.start("R1"), await world.start("R1", skew)];
    const truth = {};
    for (const [index, replica] of [wrong, right, wrong, right, wrong].entries())
      truth[`n${index}`] = await replica.decide("A", `n${index}`);
    for (const [list, at] of Object.entries(await world.listTimes()))
      expect(Math.abs(at - truth[list]), list).toBeLessThan(5 * SECOND);
    expect([await wrong.ask("trustedTime"), await right.ask("trustedTime")]).toEqual([null, expect.any(Number)]);
    await expectConsistent(world);
  });

  test("a wrong clock that comes back after weeks still prunes nothing", async () => {
    const world = await storeWorld(store);
    await world.run("R1", "A", "a");
    await world.run("R1", "A", "b", YEAR);
    const c = await world.run("R1", "A", "c");
    world.wait(20 * DAY);
    expect(await (await world.start("R1", YEAR)).ask("trustedTime")).toBe(c);
  });

  test("a service that was off for weeks decides at its clock's time, and prunes two weeks later", async () => {
    const world = await storeWorld(store);
    const a = await world.run("R1", "A", "a");
    world.wait(42 * DAY);
    const b = await world.run("R1", "A", "b");
    expect(await world.listTimes()).toEqual({ a, b });
    const trusted = [];
    for (let day = 0; day < 15; day++) {
      world.wait(DAY);
      trusted.push(await (await world.connect()).ask("trustedTime"));
    }
    expect(trusted[12]).toBe(a);
    expect(trusted[14]).toBe(world.now() - DAY);
  });

  test("decisions on one document in one batch get a time each", async () => {
    const world = await storeWorld(store);
    const service = await world.start("R1");
    const at = await service.decide("A", "a", "b", "c");
    expect([await world.listTimes(), await service.ask("present")]).toEqual([{ a: at, b: at + 1, c: at + 2 }, at + 2]);
  });

  test("a history that began with a wrong clock is repaired on request", async () => {
    const world = await storeWorld(store);
    await world.run("R1", "A", "a", YEAR);
    world.wait(HOUR);
    const b = await world.run("R2", "A", "b");
    expect(world.warnings).toEqual([expect.stringContaining("--repair")]);
    const admin = await world.connect();
    const before = await world.listTimes();
    world.wait(HOUR);
    expect(await admin.ask("repair", false)).toMatchObject({ decisions: 2, changes: 2 });
    expect(await world.listTimes()).toEqual(before);
    await admin.ask("repair", true);
    const times = await world.listTimes();
    expect([times.b, await world.directoryAt(b), await admin.ask("present")]).toEqual([b, "R2", world.now()]);
    await expectConsistent(world);
  });

  test("what the first release made of a wrong clock is repaired on request", async () => {
    const world = await storeWorld(store);
    const a = await world.run("R1", "A", "a");
    const wrong = await world.run("R2", "A", "b");
    const other = await world.run("R2", "B", "other");
    const c = await world.run("R3", "A", "c");
    const d = await world.run("R4", "A", "d");
    // That release gave the wrong time to every later change, and to every later decision on the same document.
    const future = wrong + YEAR;
    for (const statement of [
      `update gacl_decisions set ahead = case at when ${wrong} then 0 else at - ${future} end, at = ${future} where at in (${[wrong, c, d]})`,
      `update gacl_changes set at = ${future} where at > ${a}`,
      `update gacl_documents set at = ${future} where at = ${d}`,
      ...[
        ["lists", "since"],
        ["grants", "since"],
        ["grants", "until"],
      ].map(([table, time]) => `update gacl_${table} set ${time} = ${future} where ${time} in (${[wrong, c, d]})`),
      "delete from gacl_meta where name = 'latestTime'",
      `insert into gacl_meta values ('keptSince', ${future - 30 * DAY})`,
    ])
      await world.sql(statement);
    const e = await world.run("R5", "A", "e");
    world.wait(DAY);

    const { keptSince } = await (await world.connect()).ask("repair", true);
    const times = await world.listTimes();
    expect(times).toEqual({ a, b: keptSince, other, c, d, e });
    expect(await Array.fromAsync([a, times.b, other, c, d, e], world.directoryAt)).toEqual(
      [1, 2, 2, 3, 4, 5].map((number) => `R${number}`),
    );
    await expectConsistent(world);
  });
});

test("whatever runs come between, those with a right clock keep their times", { tags: ["slow"] }, async () => {
  const run = fc.record({
    pause: fc.constantFrom(SECOND, 10 * MINUTE, 3 * DAY),
    isWrong: fc.boolean(),
    id: fc.constantFrom("A", "B"),
  });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(YEAR, -YEAR, 40 * DAY), fc.array(run, { maxLength: 8 }), async (skew, runs) => {
      const world = await storeWorld("SQLite");
      const right = { pause: SECOND, isWrong: false, id: "A" };
      const truth = {};
      for (const [index, { pause, isWrong, id }] of [right, ...runs, right].entries()) {
        world.wait(pause);
        const at = await world.run(`R${index}`, id, `n${index}`, isWrong ? skew : 0);
        if (!isWrong) truth[`n${index}`] = at;
      }
      const times = await world.listTimes();
      expect(times).toMatchObject(truth);
      for (const [list, at] of Object.entries(times)) expect(await world.directoryAt(at)).toBe(`R${list.slice(1)}`);
      await expectConsistent(world);
    }),
    { seed: 1, numRuns: 150 },
  );
});
