import { describe, expect, test } from "vitest";
import { KILL } from "../support/documents/server.js";
import { certificateIn, tlsBefore } from "../support/documents/tls.js";
import { folderWith, write } from "../support/files.js";
import { afterHook, list } from "../support/hosts.js";
import { connected, fileOf, installation, slowUnlessFirst, stepFor, VERSIONS } from "../support/installation.js";

const OLD = { Rights: list("AP_2000", "vogel"), RightsInitial: list("AP_2000") };
const ON_A = { file: "a", user: "keller" };

describe.each(VERSIONS)("on DOCUMENTS %s", (version) => {
  test("a save sends every field and fact, and stores the three lists", async () => {
    const exit = afterHook(`var f = this.DocFile;
      this.grant([f.Ort, f.Betrag + 1, f.Bezahlt, f.Datum.getDate(), f.Leer, f.getTitle(), f.getAttribute("Archiv"),
        f.getCreationDate().getFullYear(), f.getFirstLockingWorkflowStep().name, context.currentUser].map(String).join("/"));`);
    const fields = { Ort: "Köln €", Betrag: 1.5, Bezahlt: false, Datum: { date: "2026-03-04T00:00:00" }, Leer: null };
    const facts = { owner: "Müller", title: "RE 1", createdAt: "2025-06-01T08:00:00", steps: [stepFor("vogel")] };
    const { server } = await connected({
      version,
      workspace: { "userexits/a.js": exit },
      config: { timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone },
      settings: { fileAttributes: ["Archiv"] },
      files: [fileOf("a", fields, { ...facts, attributes: { Archiv: "A1" } })],
    });
    expect(await server.run("GaclOnSave", ON_A)).toMatchObject({ ok: true, error: "" });
    expect(server.files.get("a").fields).toMatchObject({
      Rights: list("AP_1000", "Müller", "vogel", "Köln €/2.5/false/4/null/RE 1/A1/2025/Freigabe/keller"),
      RightsInitial: list("AP_1000"),
      RightsWorkflow: list("Müller", "vogel"),
    });
    expect(server.properties).toEqual([]);
  });

  test("a forward to a new user sends the directory and tries once more", async () => {
    const { server, names } = await connected({ version, files: [fileOf("a", {}, { steps: [stepFor("neu")] })] });
    const refused = await server.run("GaclOnForward", ON_A);
    expect([refused.ok, refused.error, names("a")]).toEqual([false, expect.stringContaining('"neu"'), []]);
    server.users.push({ login: "neu", absent: true, agents: ["vogel"] });
    expect(await server.run("GaclOnForward", ON_A)).toMatchObject({ ok: true });
    expect(names("a", "RightsWorkflow")).toEqual(["neu", "vogel"]);
  });

  test("a hung service times out, and the next rebuild adds whom the forward was for", async () => {
    const files = [fileOf("a", OLD, { steps: [stepFor("", "Audit")] })];
    const { server, tls, names, set } = await connected({ version, files });
    set({ timeoutSeconds: 0.3 });
    tls.isHung = true;
    expect((await server.run("GaclOnForward", ON_A)).error).toMatch(/not up to date. No answer from .* within 0.3 s/);
    expect(names("a")).toEqual(["AP_2000", "vogel"]);
    tls.isHung = false;
    set({ timeoutSeconds: 10 });
    files[0].steps = [];
    expect(await server.run("GaclRebuildJob")).toMatchObject({ ok: true });
    expect([names("a").sort(), server.properties]).toEqual([["AP_1000", "Audit", "vogel"], []]);
  });
});

const CERTIFICATE_CASES = ["class", "instance"].flatMap((place) => VERSIONS.map((version) => [version, place]));
for (const [index, [version, certificateConstantsOn]] of CERTIFICATE_CASES.entries())
  test(
    `on ${version}, with the constants on the ${certificateConstantsOn}, no token goes to a service that is not trusted`,
    slowUnlessFirst(index),
    async () => {
      const { server, service, set } = await installation({ version, certificateConstantsOn, files: [fileOf("a")] });
      const otherName = certificateIn(folderWith(), "DNS:other.example.com");
      const tls = await tlsBefore([service.url], otherName);
      for (const settings of [{ caFile: "" }, { caFile: otherName.certificate }, { url: tls.url }]) {
        set(settings);
        expect(await server.run("GaclOnSave", ON_A)).toMatchObject({
          ok: false,
          error: expect.stringContaining('"caFile"'),
        });
      }
      tls.close();
      expect(service.logged("Decision")).toEqual([]);
    },
  );

test("a server without the certificate constants sends nothing", async () => {
  const { server, service } = await installation({ certificateConstantsOn: "neither", files: [fileOf("a")] });
  expect((await server.run("GaclOnSave", ON_A)).error).toContain("lacks VERIFYPEER");
  expect(service.logged("Decision")).toEqual([]);
});

test("wherever an update is killed or its sync fails, one rebuild gives the right lists and loses nobody", async () => {
  const { server, names } = await connected({ settings: { mostLossPercent: 100 } });
  await server.run("GaclRebuildJob");
  const faults = [
    ["send", 1, KILL],
    ["deleteProperty", 1, KILL],
    ...[1, 2, 3].flatMap((nth) => [KILL, "The database is gone"].map((fault) => ["sync", nth, fault])),
  ];
  for (const [call, nth, fault] of faults) {
    server.files.set("a", fileOf("a", OLD, { steps: [stepFor("Müller")] }));
    let seen = 0;
    server.fault = (name) => (name === call && ++seen === nth ? fault : undefined);
    expect((await server.run("GaclOnForward", ON_A)).ok).toBe(false);
    server.files.get("a").steps = [];
    expect(await server.run("GaclRebuildJob")).toMatchObject({ ok: true });
    const lists = ["Rights", "RightsInitial", "RightsWorkflow"].map((field) => names("a", field).sort());
    expect([call, nth, lists]).toEqual([call, nth, [["AP_1000", "Müller", "vogel"], ["AP_1000"], ["Müller", "vogel"]]]);
  }
});

test.each([
  ["an exit that throws", {}, { Bad: true }, {}, "Kaputt (a.js:2)"],
  [
    "a list that is too long for its field",
    {},
    {},
    { maxChars: { RightsInitial: 3 } },
    '"RightsInitial" was not stored',
  ],
  ["a rights field that is skipped", { skipFields: ["RightsWorkflow"] }, {}, {}, '"RightsWorkflow" was not sent'],
  ["a wrong token", { token: "wrong" }, {}, {}, "HTTP 401"],
  ["a misspelt setting", { timeout: 5 }, {}, {}, 'unknown key "timeout"'],
  ["a file too large for a script", {}, { Gentable: "x".repeat(400_000) }, {}, '"skipFields"'],
])("%s stores nothing, and says why", async (_, settings, fields, rest, message) => {
  const { server, set } = await connected({
    workspace: { "userexits/a.js": afterHook('if (this.DocFile.Bad) throw "Kaputt";') },
    files: [fileOf("a", { ...OLD, ...fields }, rest)],
  });
  set(settings);
  const before = structuredClone(server.files);
  expect(await server.run("GaclOnSave", ON_A)).toMatchObject({ ok: false, error: expect.stringContaining(message) });
  expect(server.files).toEqual(before);
});

test("the largest file that is sent fits into a script's memory", async () => {
  const { server } = await connected({ files: [fileOf("a", { Gentable: '<td a="ä€">'.repeat(27_000) })] });
  expect(await server.run("GaclOnSave", ON_A)).toMatchObject({ ok: true });
});

test("a save logs what it adopts and what it is warned of, and an alias stands for its user", async () => {
  const files = [fileOf("a", OLD, { steps: [stepFor("Chefin")] })];
  const aliases = [{ name: "Chefin", login: "keller" }];
  const { server, names } = await connected({ files, aliases, settings: { skipFields: ["Principal"] } });
  expect((await server.run("GaclOnForward", ON_A)).log).toMatch(/a has adopted vogel.\ngacl: a: .*"Principal"/);
  expect(names("a")).toEqual(["keller", "vogel"]);
});

test("a page from a proxy in place of an answer stores nothing", async () => {
  const { server, names } = await connected({ files: [fileOf("a", OLD)] });
  server.fault = (name) => (name === "await" ? { status: 200, response: "<html>Bitte anmelden" } : undefined);
  expect((await server.run("GaclOnSave", ON_A)).error).toContain("Check the proxy");
  expect(names("a")).toEqual(["AP_2000", "vogel"]);
});

test("a script of one's own can name the recipients before it forwards", async () => {
  const { server, names } = await connected({ files: [fileOf("a")] });
  write(server.scripts, { "Own.js": '//#import "GaclConnector"\nGacl.update(context.file, ["vogel", "Audit"]);' });
  await server.run("Own", ON_A);
  expect(names("a", "RightsWorkflow")).toEqual(["vogel", "Audit"]);
});

test("in shadow mode a save reports the difference, writes nothing, and never holds up the user", async () => {
  const files = [fileOf("a", OLD), fileOf("=1+1", OLD)];
  const { server, service, rows } = await connected({ settings: { mode: "shadow" }, files });
  const before = structuredClone(server.files);
  expect((await server.run("GaclOnSave", ON_A)).ok).toBe(true);
  expect(service.logged("Decision")).toEqual([]);
  await service.close();
  expect((await server.run("GaclOnSave", { file: "=1+1" })).ok).toBe(true);
  expect(rows(/^shadow-/)).toMatchObject([
    { ID: "a", Outcome: "would change", Added: "AP_1000", Removed: "AP_2000", Adopted: "vogel" },
    { ID: "'=1+1", Outcome: "would fail" },
  ]);
  expect([server.files, server.properties]).toEqual([before, []]);
});
