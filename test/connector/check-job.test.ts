import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { connected, fileOf, stepFor } from "../support/installation.js";

const template = (path) => readFileSync(new URL(`../../templates/connector/${path}`, import.meta.url), "utf8");
const MEMBERS = Object.entries(runInNewContext(`${template("check/3-members.js")}; MEMBERS`)).map(([owner, names]) => [
  owner,
  names.split(" "),
]);
const ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;
/** Everything that the stand-in knows about files and people has this word in it. */
const PRIVATE = "geheim";

/** A server on which all is well. `check` runs the job with a fault, and then takes the fault away again. */
async function healthy({ config, ...options } = {}) {
  const installed = await connected({
    config: { fileTypes: ["Invoice"], protected: ["Job.Geheim"], timeZone: ZONE, ...config },
    users: [{ login: "job.geheim" }, { login: "frau.geheim", profiles: ["AP_geheim"] }],
    profiles: ["AP_1000", "AP_2000", "AP_geheim"].map((name) => ({ name })),
    aliases: [{ name: "alias.geheim", login: "frau.geheim" }],
    properties: [{ name: "geheim", type: "geheim", value: "geheim" }],
    files: [
      fileOf("geheim-1", { Rights: "geheim", Text: "geheim" }, { title: "geheim", steps: [stepFor("frau.geheim")] }),
    ],
    archives: { "geheim@eas": [fileOf("geheim-3")] },
    settings: { archives: ["geheim@eas"] },
    ...options,
  });
  const { server, set } = installed;
  const settingsFile = join(server.scripts, "GaclSettings.js");
  /** `code` runs before the job, and can change the script API. */
  async function check({ code = "", settings = {}, user = "job.geheim", file, ...changes } = {}) {
    const [text, before] = [readFileSync(settingsFile), { ...server }];
    set(settings);
    appendFileSync(settingsFile, code);
    Object.assign(server, changes, file && { files: new Map([["geheim-2", { ...fileOf("geheim-2"), ...file }]]) });
    const outcome = await server.run("GaclCheckJob", { user });
    writeFileSync(settingsFile, text);
    Object.assign(server, before);
    const lines = outcome.log.split("\n").map((line) => line.replace("gacl: ", ""));
    const having = (verdict) => lines.filter((line) => line.startsWith(verdict)).map((line) => line.slice(12));
    return { ...outcome, passed: having("ok  "), failed: having("FAILED"), untested: having("not tested") };
  }
  return { ...installed, check, report: () => readFileSync(join(installed.folder, "check-report.txt"), "utf8") };
}

test.each([
  { version: "5.0.9", certificateConstantsOn: "instance" },
  { version: "6.1.0", certificateConstantsOn: "class" },
])("on DOCUMENTS $version all tests pass, and nothing changes", async (options) => {
  const { server, check, report, folder, workspace } = await healthy(options);
  const state = () =>
    JSON.stringify([
      [...server.files.values()],
      server.properties,
      readdirSync(workspace, { recursive: true }),
      readFileSync(join(workspace, "directory.json"), "utf8"),
    ]);
  const before = state();
  const calls = new Set();
  const outcome = await check({ fault: (name) => void calls.add(name) });
  expect(outcome).toMatchObject({ ok: true, error: "", failed: [], untested: [] });
  expect(report()).toMatch(
    /^\ufeffGaclCheckJob of gacl-host .*\r\n(ok .*\r\n){15}15 ok, 0 failed, 0 not tested\.\r\n$/,
  );
  expect(report()).not.toMatch(new RegExp(PRIVATE, "i"));
  expect(state()).toBe(before);
  expect([...calls].filter((name) => /^(sync|setProperty|deleteProperty)$/.test(name))).toEqual([]);
  expect(readdirSync(folder, { recursive: true }).sort()).toEqual(["check-report.txt", "principal.json", "work"]);
});

const refusing = (call, answer) => (name) => (name === call ? answer : undefined);
const FAULTS = [
  [{ code: "GaclSettings.mdoe = 1;" }, /^Settings: .*"mdoe"/],
  [{ settings: { archives: null } }, /^Settings: .*must be a list/],
  [{ settings: { timeoutSeconds: "10" } }, /^Settings: .*must be a number/],
  [{ fault: refusing("fileMove", "Access denied") }, /^Folder: .*Access denied/],
  [
    { fault: (name, _, text) => (name === "write" && text.includes("€") ? true : undefined) },
    /^Folder: .*does not read back/,
  ],
  [{ settings: { useProxy: true } }, /^Service: No answer from <url>/],
  [{ fault: refusing("await", { status: 502, response: "<html>" }) }, /^Service: .*HTTP 502/],
  [{ settings: { token: "geheim-token" } }, /^Token: HTTP 401/],
  [{ settings: { syncToken: "geheim-token" } }, /^Sync token: HTTP 401/],
  [{ settings: { syncToken: "caller" } }, /^Sync token: HTTP 403/],
  [{ version: "5.0.9", code: "XMLHTTPRequest.prototype.setCAInfo = function () {};" }, /^Certificate: .*is accepted/],
  [{ code: "var now = Date.now; Date.now = function () { return now() + 600000; };" }, /^Clock: .* by (59\d|60\d) s/],
  [{ code: "var now = Date.now; Date.now = function () { return now() - 600000; };" }, /^Clock: .* by (59\d|60\d) s/],
  [
    {
      code: `var offset = Date.prototype.getTimezoneOffset, soon = Date.now() + 1e10;
        Date.prototype.getTimezoneOffset = function () { return offset.call(this) - (this > soon ? 60 : 0); };`,
    },
    /^Time zone: On .*"timeZone"/,
  ],
  [{ user: "" }, /^Job user: .*without a user/],
  [{ user: "frau.geheim" }, /^Job user: .*not on every list/],
  [{ users: [{ login: "job.geheim", status: "blocked" }] }, /^Job user: .*locked/],
  [{ code: "context.setSuperMode = function () {};", settings: { archives: [] } }, /^Job user: Super mode/],
  [{ code: 'util.DB = "oracle";' }, /^List length: .*"maxLength" .* to 255/],
  [{ archives: {} }, /^Archive 1: It cannot be searched/],
  [{ code: "context.getArchiveFile = function () { return null; };" }, /^Archive 1: .*cannot be loaded/],
  [{ fileTypes: [] }, /^File type Invoice: It does not exist/],
  [
    { file: { fields: { Rights: "", RightsInitial: "" } } },
    /^File type Invoice: Files lack the field "RightsWorkflow"/,
  ],
  [
    { file: fileOf("geheim-2", { RightsInitial: 0 }) },
    /^File type Invoice: The field "RightsInitial" does not hold text/,
  ],
  [{ file: { maxChars: { Rights: 255 } } }, /^File type Invoice: The field "Rights" takes only 255/],
  [{ code: "delete util.sleep;" }, /^API, util: It lacks sleep\./],
  [{ code: 'context.getAllAliases = function () { throw "geheim"; };' }, /^API, Alias: The test stopped/],
];

test("each fault fails its own test, with a fix, and the report names no file, user, token or address", {
  tags: ["slow"],
}, async () => {
  const { check, report, server } = await healthy();
  for (const [fault, failure] of FAULTS) {
    const outcome = await check(fault);
    expect.soft(outcome.failed).toEqual([expect.stringMatching(failure)]);
    expect(outcome).toMatchObject({ ok: false, error: expect.stringContaining(" 1 failed") });
    expect(outcome.failed[0]).toMatch(/ Fix: \w/);
    // The tests after it have run.
    expect(report()).toMatch(/ {2}API[:,]/);
    expect(report()).toContain(outcome.failed[0]);
    expect(report()).not.toMatch(new RegExp(`${PRIVATE}|caller|127\\.0\\.0\\.1|${server.tmp}`, "i"));
  }
});

test("a token that an answer repeats stays out of the report and the log", async () => {
  const { check, report } = await healthy();
  const response = JSON.stringify({ error: { message: "Bearer geheim-1 and caller are refused at 127.0.0.1." } });
  const { log } = await check({
    settings: { syncToken: "geheim-1" },
    fault: refusing("await", { status: 403, response }),
  });
  expect(report()).toContain("Bearer <token> and <token> are refused at <host>.");
  expect(log).not.toMatch(/geheim|caller/);
});

test("the certificate is tried on the service alone, without a real token, and never passes untried", async () => {
  const { check, tls } = await healthy();
  const requests = [];
  await check({ fault: (name, request) => void (name === "send" && requests.push(request)) });
  expect(requests.filter(({ url }) => !url.startsWith(`${tls.url}/`))).toEqual([]);
  expect(requests.filter(({ caFile }) => caFile.includes("check-")).map(({ headers }) => headers)).toEqual([
    { Authorization: "Bearer none" },
  ]);
  const code = "XMLHTTPRequest.prototype.setCAInfo = (function (set) { return function (file, checks) {";
  const refused = await check({
    code: `${code} return !/check-/.test(file) && set.call(this, file, checks); }; })(XMLHTTPRequest.prototype.setCAInfo);`,
  });
  expect(refused.untested).toEqual([expect.stringMatching(/^Certificate: .*another reason/)]);
});

test("plain http, and a service that takes any token, fail unless the service is on this machine", async () => {
  const { check, service } = await healthy();
  expect(await check({ settings: { url: service.url } })).toMatchObject({ failed: [], untested: [] });
  // The stand-in answers by itself, so no request goes out.
  const { body } = await service.call("/v1/status", undefined, { headers: { authorization: "Bearer caller" } });
  const answers = { send: 1, await: { status: 200, response: JSON.stringify(body) } };
  const { failed } = await check({ settings: { url: "http://gacl.invalid" }, fault: (name) => answers[name] });
  expect(failed.slice(0, 2)).toEqual([
    expect.stringMatching(/^Certificate: .*unencrypted/),
    expect.stringMatching(/^Token: The service accepts any token/),
  ]);
  answers.await.response = JSON.stringify({ ...body, clock: undefined });
  expect((await check({ fault: (name) => answers[name] })).failed).toContainEqual(expect.stringMatching(/is older/));
});

test("without the imports, the folder or a principal's name, the report still reaches the operator", async () => {
  const { check, server } = await healthy();
  const noFolder = await check({ settings: { folder: join(server.scripts, "GaclSettings.js") } });
  expect(noFolder.error).toMatch(/could not be saved.*FAILED +Folder: Cannot write <folder>.*ok +Token/s);
  expect((await check({ principal: "" })).failed).toEqual([expect.stringMatching(/^Principal: .*Set "principal"/)]);
  const script = join(server.scripts, "GaclCheckJob.js");
  writeFileSync(script, readFileSync(script, "utf8").replace("//#import", "//"));
  expect((await check()).failed[0]).toMatch(/^Scripts: .*Classic/);
});

test("the service's own field names, protected profiles and time zone count, and what is absent is not tested", async () => {
  const { check } = await healthy({
    config: {
      fileTypes: ["Invoice", "Order"],
      rightsFields: { rights: "Text" },
      protected: ["AP_geheim"],
      timeZone: "Pacific/Chatham",
    },
    fileTypes: ["Invoice", "Order"],
    aliases: [],
  });
  const file = { fields: { Text: "", RightsInitial: "", RightsWorkflow: "" } };
  expect(await check({ user: "frau.geheim", file })).toMatchObject({
    failed: [expect.stringMatching(/^Time zone: .* Pacific\/Chatham is (765|825)\./)],
    untested: [
      expect.stringMatching(/^File type Order: It has no files/),
      expect.stringMatching(/WorkflowStep, Alias\.$/),
    ],
  });
});

describe("the list of API members", () => {
  /** What a job cannot look for: members that scripts only set, that exist only in an event, or that are optional. */
  const NOT_VISIBLE = ["event", "workflowStep", "errorMessage", "returnValue", "file", "timeout", "constructor"];
  const OWNERS = {
    ServerList: ["FileResultset", "ArchiveFileResultset"],
    PropertyHolder: ["SystemUser", "AccessProfile"],
  };

  test("has all that server.d.ts declares, against which the connector is type-checked", () => {
    const api = template("server.d.ts")
      .split("/** A result of")[0]
      .replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, "")
      .replace(/\([^()]*\)/g, "()");
    const listed = Object.fromEntries(MEMBERS);
    const everywhere = Object.values(listed).flat();
    const declarations = [...api.matchAll(/^(?:interface|type|declare \w+) (\w+)(.*(?:\n[ }].*)*)/gm)];
    expect(declarations.length).toBeGreaterThan(10);
    const missing = declarations.flatMap(([, owner, body]) => {
      const names = (pattern) => [...body.matchAll(pattern)].map((match) => match[1]);
      const own = [...names(/^ {2}(?:static |readonly )*(\w+)\??[(:]/gm), ...names(/"(\w+)"/g)];
      const nested = names(/[{;] (\w+)\??[(:]/g).filter((name) => !everywhere.includes(name));
      return (OWNERS[owner] ?? [owner]).flatMap((name) =>
        listed[name]
          ? [...own.filter((member) => !listed[name].includes(member)), ...nested]
              .filter((member) => !NOT_VISIBLE.includes(member))
              .map((member) => `${name}.${member}`)
          : [name],
      );
    });
    expect(missing).toEqual([]);
  });

  test("finds a member that is missing on each kind of object", async () => {
    const { check } = await healthy();
    const code = `
      function without(name, object) { if (object) delete object[name]; return object; }
      function listWithout(name, list) { var first = list.first; list.first = function () { return without(name, first()); }; return list; }
      function change(owner, key, how) { var old = owner[key]; owner[key] = function (a, b) { return how(old(a, b)); }; }
      delete context.findSystemUserByAlias;
      delete XMLHTTPRequest.prototype.abort;
      change(context, "getFilesWithScratchCopy", without.bind(null, "getIds"));
      change(context, "getSystemUsers", listWithout.bind(null, "listAgentFileTypes"));
      change(context, "getAccessProfiles", listWithout.bind(null, "getParentProfile"));
      change(context, "getAllAliases", listWithout.bind(null, "systemUser"));
      change(context, "getCustomProperties", listWithout.bind(null, "deleteCustomProperty"));
      change(this, "ArchiveFileResultset", without.bind(null, "size"));
      change(this, "FileResultset", listWithout.bind(null, "sync"));`;
    const { failed } = await check({ code, file: { steps: [{ ...stepFor("a"), executiveType: undefined }] } });
    expect(failed.map((line) => line.replace(/^API, (\w+): It lacks (\w+)\..*/, "$1.$2"))).toEqual([
      "context.findSystemUserByAlias",
      "FileResultset.getIds",
      "ArchiveFileResultset.size",
      "XMLHTTPRequest.abort",
      "DocFile.sync",
      "WorkflowStep.executiveType",
      "SystemUser.listAgentFileTypes",
      "AccessProfile.getParentProfile",
      "Alias.systemUser",
      "CustomProperty.deleteCustomProperty",
    ]);
  });
});

test("both jobs name a forgotten initialRights, also before DEXPRO has called the hook", async () => {
  const files = [fileOf("f1", { Rights: "\r\nAP_1000\r\n", RightsInitial: "\r\nAP_1000\r\n" })];
  const { server, check } = await healthy({ config: { rules: null }, files });
  expect((await check()).failed).toEqual([expect.stringMatching(/"RightsInitial" would be lost.*"initialRights"/)]);
  expect((await server.run("GaclRebuildJob")).log).toMatch(/Nothing was written.*erased for good.*"initialRights"/);
  const kept = await healthy({ config: { rules: null, initialRights: "document" }, files });
  expect((await kept.check()).failed).toEqual([]);
});
