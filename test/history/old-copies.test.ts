import { expect, test } from "vitest";
import { write } from "../support/files.js";
import { bill, historyIn, inEachStore, KELLER } from "../support/history.js";
import { DIRECTORY } from "../support/hosts.js";
import { bearer } from "../support/service.js";
import { HOUR, SECOND, storeWorld } from "../support/store-world.js";

const countChanges = async ({ sql }) => (await sql("select id from gacl_changes")).length;

inEachStore((store) => {
  test("after a run from an old copy, the service's directory counts again at its next check or decision", async () => {
    const world = await storeWorld(store);
    const service = await world.start("new");
    await world.run("old", "A", "a");
    world.wait(SECOND);
    await service.checkIn();
    expect(await world.directoryAt(await service.ask("present"))).toBe("new");
    expect(world.warnings).toEqual([expect.stringContaining("old copy")]);
    // This one never says that it has ended.
    await world.start("older");
    const at = await service.decide("A", "b");
    expect(await world.directoryAt(at + 1)).toBe("new");
  });

  test("a run with an older directory is warned, and counts only if no service has a newer one", async () => {
    const world = await storeWorld(store);
    await world.run("old", "A", "a");
    const service = await world.start("new");
    const at = await world.run("old", "A", "b");
    expect([await world.directoryAt(at), await countChanges(world)]).toEqual(["new", 2]);
    const used = await world.sql("select r.revision from gacl_decisions d join gacl_revisions r on r.id = d.revision");
    expect(used.map(({ revision }) => revision)).toEqual(["old", "old"]);
    await service.stop();
    expect(await world.directoryAt(await world.run("old", "A", "c"))).toBe("old");
    expect(world.warnings).toEqual([
      expect.stringMatching(/older directory.*the newer directory counts/),
      expect.stringMatching(/older directory.*the older one counts/),
    ]);
  });

  test("a replica that masks less than another one is warned once", async () => {
    const world = await storeWorld(store);
    const [careful, careless] = [await world.start("R1"), await world.start("R1")];
    const warnings = [];
    for (let round = 0; round < 3; round++) {
      expect(await careful.ask("checkIn", "R1", ["IBAN", "Text"])).toEqual([]);
      warnings.push(...(await careless.ask("checkIn", "R1", ["text"])));
    }
    expect(warnings).toEqual([expect.stringContaining('with "IBAN" in "mask"')]);
  });

  test("changes that waited for the store keep their own times, but stay after earlier records", async () => {
    const world = await storeWorld(store);
    const service = await world.start("R1");
    const decided = await service.decide("A", "a");
    world.wait(HOUR);
    const times = { R2: decided - SECOND, R3: decided + 10 * SECOND, R4: decided + 20 * SECOND };
    for (const [revision, at] of Object.entries(times)) {
      await service.ask("addRevision", revision, [{ name: "d", role: "people", bytes: Buffer.from(revision) }]);
      await service.ask("addChange", revision, at, {});
    }
    const changes = await world.sql("select at from gacl_changes where id > 1 order by id");
    expect(changes.map(({ at }) => at)).toEqual([decided + 1, times.R3, times.R4]);
  });

  test("replicas that differ do not take turns, and the one that is left counts in the end", async () => {
    const world = await storeWorld(store);
    const first = await world.start("old");
    await first.load("new");
    const second = await world.start("old");
    for (let round = 0; round < 20; round++)
      for (const replica of [first, second]) {
        await replica.decide("A", `n${round}`);
        await replica.checkIn();
      }
    expect([await world.directoryAt(world.now()), await countChanges(world)]).toEqual(["new", 2]);
    expect(world.warnings.filter((text) => text.includes("the same files"))).toHaveLength(1);
    world.wait(40 * SECOND);
    await second.checkIn();
    expect(await world.directoryAt(world.now() + 1)).toBe("old");
  });

  test("a replica that is late to reload does not displace the other one, even if that goes back", async () => {
    const world = await storeWorld(store);
    const [early, late] = [await world.start("R1"), await world.start("R1")];
    for (const revision of ["R2", "R1"]) {
      await early.load(revision);
      expect(await world.directoryAt(await late.decide("A", revision))).toBe(revision);
      await late.load(revision);
    }
    expect([await countChanges(world), world.warnings]).toEqual([3, []]);
  });

  test("the changes that the first release missed are found from the decisions", async () => {
    const world = await storeWorld(store);
    const service = await world.start("new");
    const old = await world.run("old", "A", "a");
    world.wait(HOUR);
    const resumed = await service.decide("A", "b");
    const reloaded = await service.load("newest");
    // This decision began before the reload.
    await service.ask("addDecisions", [{ id: "A", revision: "new", now: 0, state: "c", list: "c" }]);
    await world.sql("delete from gacl_changes where resumed = 1");
    await world.sql("update gacl_changes set id = id - 1 where at >= ?", reloaded);
    world.wait(HOUR);
    expect(await world.directoryAt(resumed + 10)).toBe("old");

    await service.ask("restoreMissingChanges");
    expect(await Array.fromAsync([old, resumed + 10, world.now()], world.directoryAt)).toEqual([
      "old",
      "new",
      "newest",
    ]);
    expect(
      (await service.ask("changes", 0, 10, false)).items.map(({ revision, resumed }) => [revision, resumed]),
    ).toEqual([
      ["new", undefined],
      ["old", undefined],
      ["new", true],
      ["newest", undefined],
    ]);
  });
});

test("sending the same directory again makes it count", async () => {
  const { folder, service } = await historyIn("SQLite");
  const { call } = await service();
  const users = DIRECTORY.users.filter(({ login }) => login !== "job");
  const send = () => call("/v1/directory?force=true", { ...DIRECTORY, users }, { ...bearer("s-token"), method: "PUT" });
  expect((await send()).status).toBe(200);
  await (await historyIn("SQLite", {}, { store: `${folder}/history.db` })).record(bill("A"));
  await send();
  const { body } = await call("/v1/history/changes?newestFirst=true", undefined, KELLER);
  expect(body.items[0]).toMatchObject({ changes: [{ added: [] }] });
  expect((await call("/v1/history/access?login=job", undefined, KELLER)).body.standing).toBe("unknown");
});

test("a change of anything about a person or a profile is listed", async () => {
  const directory = (keller, profile) => ({
    users: [{ login: "keller", ...keller }, { login: "brandt" }, { login: "roth", agents: ["brandt"] }],
    profiles: [{ name: "AP_1000", ...profile }, { name: "Management" }],
  });
  const { folder, record, lines } = await historyIn("SQLite", { "directory.json": directory({ superior: "roth" }) });
  await record(bill("A"));
  const keller = {
    superior: "brandt",
    agents: ["roth", "brandt"],
    absence: { from: "2026-03-02" },
    email: "k@example.com",
    attributes: { Limit: "5000" },
    profiles: ["AP_1000"],
  };
  write(folder, { "directory.json": directory(keller, { parent: "Management" }) });
  await record(bill("A"));
  expect((await lines("history"))[1].changes).toMatchObject([
    {
      removed: ["keller\t", "keller: superior roth", "Profile AP_1000"],
      added: [
        "keller\t\tAP_1000",
        'keller: superior brandt; agents roth, brandt; absent from 2026-03-02 until further notice; email k@example.com; Limit "5000"',
        "Profile AP_1000: parent Management",
      ],
    },
  ]);
});
