import { expect, test } from "vitest";
import { command, parseLines } from "../support/cli.js";
import { write } from "../support/files.js";
import { afterHook, list } from "../support/hosts.js";
import { connected, fileOf, slowUnlessFirst, stepFor } from "../support/installation.js";

const JOB = "GaclRebuildJob";
const SERVERS = ["6.1.0", "5.0.9"].flatMap((version) =>
  [true, false].map((scratchCopyHasOwnId) => ({ version, scratchCopyHasOwnId })),
);

/** An installation with the scripts at the events that the manual names. */
async function attached(options) {
  const installed = await connected(options);
  installed.server.attach("onSaveScript", "GaclOnSave");
  installed.server.attach("beforeWorkAssignScript", "GaclOnForward");
  installed.server.attach("afterForwardFileScript", "GaclOnForward");
  return installed;
}

for (const [index, kind] of SERVERS.entries()) {
  const on = `on ${kind.version}, where a scratch copy has ${kind.scratchCopyHasOwnId ? "its own" : "the file's"} id,`;
  const options = slowUnlessFirst(index);

  test(`${on} the history, the marks and the reports have the id of the real file`, options, async () => {
    const { server, workspace, names, rows, set } = await attached({
      ...kind,
      workspace: { "userexits/a.js": afterHook('if (this.DocFile.Bad) throw "Kaputt";') },
      config: { history: {} },
      users: [{ login: "keller", profiles: ["AP_2000"] }],
      files: [fileOf("a")],
    });
    expect(await server.save("a", { Principal: "2000" })).toMatchObject({ ok: true });
    expect(names("a")).toEqual(["AP_2000"]);
    const { stdout } = await command(workspace, ["access", "keller", "--format", "json"]);
    expect(parseLines(stdout).map(({ id }) => id)).toEqual(["a"]);

    expect(await server.save("a", { Principal: "1000", Bad: true })).toMatchObject({ failedAt: "onSaveScript" });
    expect([names("a"), server.properties]).toMatchObject([["AP_2000"], [{ name: "a" }]]);
    set({ mode: "shadow" });
    await server.save("a", { Principal: "1000" });
    expect(rows(/^shadow/)).toMatchObject([{ ID: "a", Added: "AP_1000" }]);
  });

  test(`${on} whoever holds a step joins at a save and at a rebuild`, options, async () => {
    const steps = [stepFor("vogel"), stepFor("", "Audit"), stepFor("deleted")];
    const { server, names } = await attached({ ...kind, files: ["a", "b"].map((id) => fileOf(id, {}, { steps })) });
    expect(await server.save("a")).toMatchObject({ ok: true });
    expect(names("a", "RightsWorkflow")).toEqual(["vogel", "Audit"]);
    expect(await server.run(JOB)).toMatchObject({ ok: true });
    expect(names("b")).toEqual(["AP_1000", "vogel", "Audit"]);
  });
}

for (const [index, version] of ["6.1.0", "5.0.9"].entries()) {
  const options = slowUnlessFirst(index);

  test(`on ${version} the recipient gets in at a workflow's start and at a forward`, options, async () => {
    const { server, service, names } = await attached({ version, files: [fileOf("a")] });
    expect(await server.move("a", [stepFor("keller")])).toMatchObject({ ok: true });
    expect(names("a")).toEqual(["AP_1000", "keller"]);
    expect(await server.forward("a", [stepFor("vogel")], "keller")).toMatchObject({ ok: true });
    expect([names("a"), server.properties]).toEqual([["AP_1000", "keller", "vogel"], []]);

    await service.close();
    expect(await server.forward("a", [stepFor("Müller")], "vogel")).toMatchObject({
      failedAt: "beforeWorkAssignScript",
    });
    expect(server.properties).toMatchObject([{ name: "a", value: '["vogel"]' }]);
  });

  test(`on ${version} the next job adds the recipient whom a script before the move has missed`, options, async () => {
    const { server, names } = await connected({ version, files: [fileOf("a", {}, { steps: [stepFor("keller")] })] });
    server.attach("onForwardFileScript", "GaclOnForward");
    await server.run(JOB);
    await server.forward("a", [stepFor("vogel")], "keller");
    expect(names("a")).toEqual(["AP_1000", "keller"]);
    expect(await server.run(JOB)).toMatchObject({ ok: true });
    expect([names("a"), server.properties]).toEqual([["AP_1000", "keller", "vogel"], []]);
  });

  test(`on ${version} a forward that seals the file leaves nothing for the job to fail on`, options, async () => {
    const files = [fileOf("a", { Rights: list("AP_2000"), RightsWorkflow: list("keller") })];
    const { server, names, rows } = await attached({ version, files });
    server.afterMove = (id) => Object.assign(server.files.get(id), { isSealed: true });
    expect((await server.forward("a", [])).log).not.toContain("not up to date");
    server.properties.push({ name: "a", type: "gacl.pending", value: '["vogel"]' });
    server.files.set("large", fileOf("large", { Gentable: "x".repeat(400_000) }, { isSealed: true }));
    server.properties.push({ name: "large", type: "gacl.pending", value: "[]" });
    expect(await server.run(JOB)).toMatchObject({ ok: true });
    expect([names("a"), server.properties]).toEqual([["AP_2000"], []]);
    expect(rows(/^unfinished/)).toMatchObject([
      { Outcome: "sealed", Added: "AP_1000 | keller | vogel" },
      { Outcome: "sealed", Message: expect.stringContaining("too large") },
    ]);
  });
}

test("on version 5 the connector replaces an event's script, unless that script calls it", async () => {
  const { server, names } = await connected({ version: "5.0.9", files: [fileOf("a")] });
  write(server.scripts, {
    "Own.js": 'util.out("own");',
    "Both.js": '//#import "GaclConnector"\nutil.out("own");\nif (!Gacl.update(context.file)) context.returnValue = -1;',
  });
  server.attach("onSaveScript", "Own");
  server.attach("onSaveScript", "GaclOnSave");
  expect([(await server.save("a")).log, names("a")]).toEqual(["", ["AP_1000"]]);
  server.attach("onSaveScript", "Both");
  expect([(await server.save("a", { Principal: "2000" })).log, names("a")]).toEqual(["own", ["AP_2000"]]);
});

test("where nobody is left, the stored list is not empty, opens nothing, and is not adopted later", async () => {
  const stored = { Rights: list("AP_1000"), RightsInitial: list("AP_1000") };
  const { server, change, rows } = await attached({
    workspace: { "restrictions.csv": "Principal;Only\n1000;Audit\n" },
    config: { restrictions: "restrictions.csv" },
    settings: { mostLossPercent: 100 },
    files: [fileOf("saved", stored), fileOf("rebuilt", stored), fileOf("new")],
  });
  const lists = () => [...server.files.values()].map(({ fields }) => [fields.Rights, fields.RightsWorkflow]);
  const { log } = await server.save("saved");
  expect((await server.run(JOB)).log).toContain("2 changed");
  expect(lists()).toEqual(Array(3).fill([list("---"), ""]));
  expect(log).toMatch(/Nobody gets access.*"protected"/);
  await change({ "restrictions.csv": "Principal;Only\n2000;Audit\n" });
  await server.run(JOB);
  expect(lists()).toEqual(Array(3).fill([list("AP_1000"), ""]));
  expect(rows(/written/).filter(({ Removed }) => Removed.includes("---"))).toEqual([]);
});
