import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { command, parseLines } from "../support/cli.js";
import { KILL } from "../support/documents/server.js";
import { afterHook, list } from "../support/hosts.js";
import { connected, fileOf, filesOf, RULES, VERSIONS } from "../support/installation.js";
import { bearer } from "../support/service.js";

const JOB = "GaclRebuildJob";
const STORED = { Rights: list("AP_1000", "vogel"), RightsInitial: list("AP_1000") };
const WITH_AUDIT = { "rights.csv": `${RULES}1000;Audit\n` };
const listsOf = (server) => new Set([...server.files.values()].map(({ fields }) => fields.Rights));

function counting(server, call) {
  const seen = [];
  server.fault = (name, first) => void (name === call && seen.push(first));
  return seen;
}

test.each(VERSIONS)(
  "on %s it adopts, then rests, and after a change writes only the lists that differ",
  async (version) => {
    const files = [...filesOf(230, STORED), fileOf("other", { Principal: "2000" }, { fileType: "Mailroom" })];
    const { server, change, rows, names } = await connected({ version, files });
    expect((await server.run(JOB)).log).toContain("231 files compared, 231 changed, 0 skipped, 0 failed.");
    expect([names("f229"), names("f229", "RightsWorkflow")]).toEqual([["AP_1000", "vogel"], ["vogel"]]);
    const reads = counting(server, "file");
    expect([(await server.run(JOB)).log, reads]).toEqual([expect.stringContaining("Nothing has changed"), []]);
    await change({ "rights.csv": `${RULES}2000;Audit\n` });
    const written = counting(server, "sync");
    expect((await server.run(JOB)).ok).toBe(true);
    expect([new Set(written), names("other")]).toEqual([new Set(["other"]), ["AP_2000", "Audit"]]);
    expect(rows(/written/).filter(({ Added }) => Added === "Audit")).toMatchObject([
      { ID: "other", Outcome: "changed" },
    ]);
  },
);

test("it is due when a rule's day has come, though the revision is the same", async () => {
  const { server, service, names } = await connected({
    workspace: {
      "rights.csv": "Grant;ValidFrom;ValidUntil\nAP_1000;;2020-05-31\nAudit;2020-03-01;\nAP_2000;2099-01-01;\n",
    },
    files: filesOf(1),
  });
  const { body } = await service.call("/v1/status", undefined, bearer("caller"));
  expect(body.rulesSince).toBe("2020-06-01");
  await server.run(JOB);
  server.files.get("f0").fields.Rights = "";
  await server.run(JOB);
  expect(names("f0")).toEqual([]);
  let answers = 0;
  const later = { status: 200, response: JSON.stringify({ ...body, rulesSince: "2099-01-01" }) };
  server.fault = (name) => (name === "await" && answers++ === 0 ? later : undefined);
  await server.run(JOB);
  expect(names("f0")).toEqual(["Audit"]);
});

test("it passes over open edits, failures and files that change meanwhile, and the next run takes only those", async () => {
  const { server, rows } = await connected({
    workspace: { ...WITH_AUDIT, "userexits/a.js": afterHook('if (this.DocFile.Bad) throw "Kaputt";') },
    files: filesOf(6, { ...STORED, Bad: false }),
  });
  const save = server.edit("f1");
  server.files.get("f2").fields.Bad = true;
  server.fault = (name, id, changed) => {
    if (name === "edited") server.files.get("f4").fields.Note = "new";
    if (name !== "sync" || id !== "f3" || changed[0][0] !== "Rights") return undefined;
    return "The database is gone";
  };
  expect(await server.run(JOB)).toMatchObject({
    ok: false,
    error: expect.stringContaining("2 changed, 2 skipped, 2 failed"),
  });
  expect(rows(/^rebuild/).flatMap(({ ID, Message }) => (Message ? `${ID} ${Message}` : []))).toEqual([
    expect.stringMatching(/^f2 .*Kaputt/),
    "f1 It is being edited.",
    'f3 The field "Rights" was not stored: The database is gone',
    "f4 It was changed meanwhile.",
  ]);
  save({ Note: "edited" });
  server.files.get("f2").fields.Bad = false;
  server.fault = () => undefined;
  expect((await server.run(JOB)).log).toContain("Tried again: 4 files compared, 4 changed");
  expect(listsOf(server)).toEqual(new Set([list("AP_1000", "Audit", "vogel")]));
});

/** Kills the job at each `stride`th of its calls that change something, and gives the number of kills. */
async function killAndMend(count, stride) {
  const { server, service, folder, set } = await connected({ workspace: WITH_AUDIT });
  // TLS handshakes would take a third of the time.
  set({ url: service.url, caFile: "" });
  let kills = 0;
  for (let point = 1, isKilled = true; isKilled && point < 2000; point += stride) {
    rmSync(folder, { recursive: true, force: true });
    server.files = new Map(filesOf(count, STORED).map((file) => [file.id, file]));
    let seen = 0;
    server.fault = (name) => (/^(write|close|sync|send|deleteFile)$/.test(name) && ++seen === point ? KILL : undefined);
    ({ isKilled } = await server.run(JOB));
    kills += isKilled;
    server.fault = () => undefined;
    expect([point, (await server.run(JOB)).ok, listsOf(server)]).toEqual([
      point,
      true,
      new Set([list("AP_1000", "Audit", "vogel")]),
    ]);
  }
  return kills;
}

describe("one more run mends a job that was killed", () => {
  test("at any point, with 3 files", { tags: ["slow"] }, async () => {
    expect(await killAndMend(3, 1)).toBeGreaterThan(15);
  });

  test("at many points, with 230 files", { tags: ["slow"] }, async () => {
    expect(await killAndMend(230, 37)).toBeGreaterThan(15);
  });
});

test("a job that meets a hung service stops, and the next goes on where it was", async () => {
  const { server, tls } = await connected({ workspace: WITH_AUDIT, files: filesOf(350, STORED) });
  server.fault = (name, first) => {
    if (name === "sync" && first === "f199") tls.isHung = true;
    // Only a request that gets no answer has a short timeout, so that a slow answer is not taken for none.
    if (name === "send" && tls.isHung) first.timeout = 100;
  };
  expect((await server.run(JOB)).error).toContain("No answer");
  tls.isHung = false;
  const reads = counting(server, "file");
  expect((await server.run(JOB)).log).toContain("350 changed");
  expect([new Set(reads).size, listsOf(server).size]).toEqual([150, 1]);
});

test("filesPerRun spreads a rebuild over runs, also while files are deleted", async () => {
  const { server } = await connected({
    workspace: WITH_AUDIT,
    settings: { filesPerRun: 4 },
    files: filesOf(7, STORED),
  });
  expect((await server.run(JOB)).log).toContain("Paused after 4 files");
  server.files.delete("f0");
  server.files.delete("f5");
  await server.run(JOB);
  await server.run(JOB);
  expect((await server.run(JOB)).log).toContain("5 changed");
  expect(listsOf(server)).toEqual(new Set([list("AP_1000", "Audit", "vogel")]));
});

test("it asks before many lists lose entries, and the answer holds for those losses alone", async () => {
  const { server, change, set } = await connected({ workspace: WITH_AUDIT, files: filesOf(20, STORED) });
  await server.run(JOB);
  const before = structuredClone(server.files);
  await change({ "rights.csv": RULES });
  const { error } = await server.run(JOB);
  expect(error).toContain("Nothing was written. 20 of 20 lists would lose entries");
  set({ approve: /approve: "(.+?)"/.exec(error)[1] });
  await change({ "rights.csv": "Principal;Grant\n1000;Audit\n" });
  await server.run(JOB);
  expect((await server.run(JOB)).error).toContain("Nothing was written");
  expect(server.files).toEqual(before);
  await change({ "rights.csv": RULES });
  expect((await server.run(JOB)).ok).toBe(true);
  expect(listsOf(server)).toEqual(new Set([list("AP_1000", "vogel")]));
});

test("corrected rules end the question", async () => {
  const { server, change } = await connected({
    workspace: { "rights.csv": "Grant\nAudit\n" },
    files: filesOf(20, STORED),
  });
  expect((await server.run(JOB)).error).toContain("Nothing was written");
  await change(WITH_AUDIT);
  expect((await server.run(JOB)).ok).toBe(true);
  expect(listsOf(server)).toEqual(new Set([list("AP_1000", "Audit", "vogel")]));
});

test("a shadow run shows what would go wrong for good: adopted profiles, a missing field, an unknown file type", async () => {
  const files = [...filesOf(3, { Rights: list("AP_1000", "vogel") }), fileOf("bare", { RightsWorkflow: undefined })];
  const { server, rows } = await connected({
    workspace: { "rights.csv": "Grant\nPA_{Principal}\n" },
    config: { fileTypes: ["Invoice", "Orders"] },
    settings: { mode: "Shadow" },
    files,
  });
  expect((await server.run(JOB)).error).toContain(
    "1 failed. Of the lists, 0 lose entries, 3 have warnings, and 3 adopt names, among them the profiles AP_1000 (3). There are no files of Orders",
  );
  expect(rows(/compared/).at(-1).Message).toContain('"RightsWorkflow" was not sent');
});

test("shadow mode reports and writes nothing, and its export shows the same in gacl diff", async () => {
  const files = [
    fileOf("a", { ...STORED, Principal: "2000", Datum: { date: "2026-03-04T00:00:00" } }),
    fileOf("b", STORED),
  ];
  const { server, rows, folder, workspace } = await connected({ settings: { mode: "shadow" }, files });
  const before = structuredClone(server.files);
  expect((await server.run(JOB)).log).toMatch(/In live mode the job would ask: 1 of 2 lists.* 2 would change/);
  expect(rows(/compared/)).toMatchObject([
    { ID: "a", Added: "AP_2000", Removed: "AP_1000", Adopted: "vogel" },
    { ID: "b", Added: "", Removed: "", Adopted: "vogel" },
  ]);
  expect((await server.run("GaclExportJob")).log).toContain("2 files exported");
  expect(server.files).toEqual(before);
  const exported = join(
    folder,
    readdirSync(folder).find((name) => name.endsWith(".jsonl")),
  );
  const diff = JSON.parse((await command(workspace, ["diff", exported, "--adopt", "--format", "json"])).stdout);
  expect(diff).toMatchObject({
    documents: 2,
    changed: 1,
    added: [{ name: "AP_2000" }],
    removed: [{ name: "AP_1000" }],
  });
});

test("a live rebuild gives the history every file, and nothing more while they stay as they are", async () => {
  const right = { Rights: list("AP_1000", "vogel"), RightsInitial: list("AP_1000"), RightsWorkflow: list("vogel") };
  const files = [fileOf("right", right), fileOf("wrong", { ...right, Rights: list("vogel") })];
  const { server, workspace, set, change } = await connected({
    files,
    config: { history: {} },
    settings: { mode: "shadow" },
  });
  const ask = async (...args) => parseLines((await command(workspace, [...args, "--format", "json"])).stdout);
  await server.run(JOB);
  expect(await ask("access", "vogel")).toEqual([]);
  set({ mode: "live" });
  await server.run(JOB);
  await change({ "rights.csv": `${RULES}3000;Audit\n` });
  expect((await server.run(JOB)).log).toContain("2 files compared, 0 changed");
  expect((await ask("access", "vogel")).map(({ id }) => id)).toEqual(["right", "wrong"]);
  expect(await ask("history", "right")).toHaveLength(1);
});
