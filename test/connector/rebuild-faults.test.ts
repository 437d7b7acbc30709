import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { KILL } from "../support/documents/server.js";
import { write } from "../support/files.js";
import { list } from "../support/hosts.js";
import { connected, fileOf, filesOf, RULES, slowUnlessFirst, stepFor } from "../support/installation.js";
import { bearer } from "../support/service.js";

const JOB = "GaclRebuildJob";
const RIGHT = { Rights: list("AP_1000", "vogel"), RightsInitial: list("AP_1000"), RightsWorkflow: list("vogel") };
const REVOKED = { ...RIGHT, Rights: list("AP_1000", "Audit", "vogel") };
const WITH_AUDIT = { "rights.csv": `${RULES}1000;Audit\n` };
const isWriting = (name, request) => name === "send" && request.url.includes("dryRun=false");

/** Does `work` once, when the job has read the files that it will write, and before it stores them. */
function beforeWriting(server, work) {
  server.fault = async (name, request) => {
    if (!isWriting(name, request)) return;
    server.fault = () => undefined;
    await work();
  };
}

for (const [index, version] of ["6.2.0", "6.1.0", "5.0.9"].entries()) {
  const options = slowUnlessFirst(index);

  test(`on ${version} a user's change of tenant and forward during a rebuild stand`, options, async () => {
    const { server, names } = await connected({ version, workspace: WITH_AUDIT, files: filesOf(2, RIGHT) });
    server.attach("onSaveScript", "GaclOnSave");
    server.attach("afterForwardFileScript", "GaclOnForward");
    beforeWriting(server, async () => {
      await server.save("f1", { Principal: "2000" });
      await server.forward("f1", [stepFor("Müller")]);
    });
    const { log } = await server.run(JOB);
    expect(names("f1")).toEqual(["AP_2000", "vogel", "Müller"]);
    expect(log).toContain("1 changed, 1 skipped");
  });

  test(`on ${version} files that are deleted or sealed during a rebuild are not left over`, options, async () => {
    const { server, names } = await connected({ version, workspace: WITH_AUDIT, files: filesOf(4, RIGHT) });
    beforeWriting(server, () => {
      server.files.delete("f0");
      server.files.get("f1").inTrash = true;
      server.files.get("f2").isSealed = true;
    });
    // Version 6 before 6.2.0 shows only by a failed sync() that a cached file is deleted.
    expect(await server.run(JOB)).toMatchObject({ ok: version !== "6.1.0" });
    expect(["f1", "f2", "f3"].map((id) => names(id).includes("Audit"))).toEqual([false, false, true]);
    expect(await server.run(JOB)).toMatchObject({ ok: true, log: expect.stringContaining("1 sealed file, 1 differ") });
  });

  test(`on ${version} sealed files are counted apart, with their differences`, options, async () => {
    const sealed = (id, fields) => fileOf(id, fields, { isSealed: true });
    const files = [
      fileOf("open"),
      sealed("revoked", REVOKED),
      sealed("right", { ...RIGHT, RightsInitial: "" }),
      sealed("bare", { RightsWorkflow: undefined }),
    ];
    const { server, rows } = await connected({ version, files });
    const apart = "Of 3 sealed files, 1 differ, and 1 could not be compared.";
    const { ok, log } = await server.run(JOB);
    expect([ok, log]).toEqual([true, expect.stringContaining("1 file compared, 1 changed, 0 skipped, 0 failed.")]);
    expect(log).toContain(apart);
    expect(rows(/read-only/)).toMatchObject([
      { ID: "revoked", Outcome: "sealed", Removed: "Audit" },
      { ID: "bare", Outcome: "sealed, not compared", Message: expect.stringContaining("RightsWorkflow") },
    ]);
    expect(await server.run(JOB)).toMatchObject({ ok: true, log: expect.stringContaining(apart) });
  });

  test(`on ${version} named archives are compared and reported, and never written`, options, async () => {
    const archived = [fileOf("first", RIGHT, { isUnreadable: true }), ...filesOf(200, REVOKED), fileOf("right", RIGHT)];
    const { server, set, rows } = await connected({
      version,
      files: filesOf(1),
      archives: { "Invoice@eas": archived },
    });
    for (const _run of ["rebuilds", "rests"])
      expect((await server.run(JOB)).log).toContain("Archived files are out of reach");

    set({ archives: ["Invoice@eas"] });
    const sent = [];
    server.fault = (name, request) => void (/^(send|sync)$/.test(name) && sent.push(request));
    const apart = "Of 202 archived files, 200 differ, and 1 could not be compared.";
    for (const _run of ["rebuilds", "rests"])
      expect(await server.run(JOB)).toMatchObject({ ok: true, log: expect.stringContaining(apart) });
    const differing = rows(/read-only/).filter(({ Outcome }) => Outcome === "archived");
    expect([differing.length, differing[199]]).toMatchObject([200, { ID: "f199@Invoice@eas", Removed: "Audit" }]);
    // Nothing is stored, and the history does not get an archived file as a second document.
    expect(
      sent.filter((one) => !one.url || (one.body?.includes("@eas") && /confirm|dryRun=false/.test(one.url))),
    ).toEqual([]);

    set({ archives: ["Invoices@eas"] });
    for (const _run of ["rebuilds", "rests"])
      expect((await server.run(JOB)).error).toContain('The archive "Invoices@eas" cannot be read (Unknown archive)');
  });

  test(`on ${version} a weekly comparison repairs what another script has overwritten`, options, async () => {
    const { server, names, set } = await connected({ version, files: filesOf(2, RIGHT) });
    const rightsAfter = async (daysAhead) => {
      server.files.get("f0").fields.Rights = list("vogel");
      await Object.assign(server, { daysAhead }).run(JOB);
      return names("f0").length;
    };
    // A file that is tried again on each run does not put the comparison off.
    server.files.get("f1").fields.RightsWorkflow = undefined;
    const lengths = [await rightsAfter(0), await rightsAfter(6), await rightsAfter(6.99), await rightsAfter(8)];
    expect(lengths).toEqual([2, 1, 2, 1]);
    set({ compareEveryDays: 0 });
    expect(await rightsAfter(100)).toBe(1);
    set({ compareEveryDays: 30 });
    expect(await rightsAfter(100)).toBe(2);
  });

  test(`on ${version} a second principal has its own progress and reports`, options, async () => {
    const { server, rows } = await connected({ version, files: filesOf(2) });
    const { users, profiles } = server;
    const other = server.otherPrincipal("Süd/../AG", { users, profiles, files: [fileOf("theirs")] });
    await server.run(JOB);
    expect((await other.run(JOB)).log).toContain("1 file compared, 1 changed");
    for (const principal of [server, other]) expect((await principal.run(JOB)).log).toContain("Nothing has changed");
    expect(rows(/written/).map(({ ID }) => ID)).toEqual(["f0", "f1"]);
  });
}

test("a second principal replaces the directory only with approval, and a caller without a name still can", async () => {
  const { server, service, workspace, set } = await connected();
  const logins = () => JSON.parse(readFileSync(join(workspace, "directory.json"), "utf8")).users.length;
  // A test copy has nearly the same users, so that none would vanish.
  const other = server.otherPrincipal("Süd & Co", { users: [...server.users, { login: "tester" }] });
  expect([(await other.run("GaclDirectoryJob")).error, logins()]).toEqual([
    expect.stringContaining('belongs to the principal "main"'),
    4,
  ]);
  const put = (query, users) => service.call(`/v1/directory${query}`, { users }, { ...bearer("sync"), method: "PUT" });
  expect((await put("?principal=third&force=true", [])).body.error.code).toBe("other_principal");
  expect([(await put("", [...server.users, { login: "a" }, { login: "b" }])).status, logins()]).toEqual([200, 6]);

  const { error } = await other.run("GaclDirectoryJob");
  expect(error).toContain("2 users would vanish");
  set({ approve: /approve: "(.+?)"/.exec(error)[1] });
  expect([(await other.run("GaclDirectoryJob")).ok, logins()]).toEqual([true, 5]);
  expect((await server.run("GaclDirectoryJob")).error).toContain('belongs to the principal "Süd & Co"');
  set({ principal: "Süd & Co" });
  server.users = other.users;
  expect((await server.run("GaclDirectoryJob")).ok).toBe(true);
});

test.each([
  ["a proxy refuses", { status: 413, response: "<html>Too large" }, "HTTP 413"],
  ["gets no answer", { status: 0, statusText: "Timeout", response: null }, "No answer"],
])("a file whose request %s fails alone", async (_, answer, message) => {
  const { server, rows, names } = await connected({ files: filesOf(5) });
  let isRefused = false;
  server.fault = (name, request) => {
    if (name === "send") isRefused = request.body?.includes('"f2"');
    return name === "await" && isRefused ? answer : undefined;
  };
  expect((await server.run(JOB)).error).toContain("4 changed, 0 skipped, 1 failed");
  expect(rows(/compared/).filter(({ Outcome }) => Outcome === "failed")).toMatchObject([
    { ID: "f2", Message: expect.stringContaining(message) },
  ]);
  server.fault = () => undefined;
  expect([(await server.run(JOB)).ok, names("f2")]).toEqual([true, ["AP_1000"]]);
});

test("a service that can build no file stops the job, and no file is blamed", async () => {
  const { server, rows } = await connected({ files: filesOf(5) });
  const down = { status: 503, response: '{"error":{"code":"history_down","message":"The history is down."}}' };
  let hasFiles = false;
  server.fault = (name, request) => {
    if (name === "send") hasFiles = request.body?.includes('"fields"');
    return name === "await" && hasFiles ? down : undefined;
  };
  expect([(await server.run(JOB)).error, rows(/csv/)]).toEqual([expect.stringContaining("history is down"), []]);
});

test("a file that gets the job killed whenever it is read does not keep the others waiting", async () => {
  const { server, names, rows } = await connected({ files: filesOf(5) });
  server.fault = (name, id) => (name === "file" && id === "f2" ? KILL : undefined);
  const outcomes = [];
  for (let run = 0; run < 4; run++) outcomes.push((await server.run(JOB)).isKilled);
  expect([outcomes.slice(0, 3), names("f0"), names("f4")]).toEqual([[true, true, true], ["AP_1000"], ["AP_1000"]]);
  expect(rows(/^rebuild.*compared/).filter(({ Outcome }) => Outcome === "failed")).toMatchObject([
    { ID: "f2", Message: expect.stringContaining("was killed") },
  ]);
});

test("the progress of an earlier connector is continued", async () => {
  const { server, folder, names } = await connected({ files: filesOf(3) });
  const counts = { compared: 3, different: 3, losing: 0, adopting: 0, warned: 0, changed: 1, skipped: 0, failed: 0 };
  const pass = { id: "p", run: "p", key: "[]", mode: "live", step: "write", ids: "work/p.ids", report: "rebuild-p" };
  const state = `${JSON.stringify({ ...pass, position: 2, total: 3, lossHash: 0, counts, profiles: [], emptyTypes: [] })}\n`;
  const ids = '\n["f0"]\n["f1"]\n["f2"]\n';
  write(folder, { "work/state-1.json": state, "work/state-2.json": state, "work/p.ids": ids, "work/p.plan": ids });
  expect((await server.run(JOB)).log).toMatch(/3 files compared, 3 changed.*\n.*3 files compared, 1 changed/s);
  expect(names("f0")).toEqual(["AP_1000"]);
});
