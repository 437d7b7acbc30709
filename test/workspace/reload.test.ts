import { once } from "node:events";
import { closeSync, mkdirSync, openSync, renameSync, rmSync, symlinkSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { Workspace } from "../../src/workspace/workspace.js";
import { jsonLines, parseLines, startGacl, workersOf } from "../support/cli.js";
import { ONE_PROCESS, workspaceFor } from "../support/concurrent.js";
import { configOf, workspaceWith, write } from "../support/files.js";
import { afterHook, DIRECTORY, hostWith, invoice, namesOf } from "../support/hosts.js";
import { ownSandboxProcesses } from "../support/sandbox-processes.js";

ownSandboxProcesses();

const granting = (name) => afterHook(`this.grant("${name}");`);
const DOCUMENT = invoice({ Principal: "1000" });

/** A watching host under steady calls. `seen` has each list that it gave, once, in order. */
async function watched(context, folder) {
  const host = await hostWith(configOf(folder), { watch: true }, context);
  const [seen, errors] = [[], []];
  host.on("reloadError", (error) => errors.push(error));
  void (async () => {
    for (;;) {
      const { promise: isDue, resolve } = Promise.withResolvers();
      // A reload starts the next call at once, so that a list which holds only for a moment is seen too.
      host.once("reload", resolve);
      const result = await host.build(DOCUMENT).catch(() => undefined);
      if (!result) return;
      const list = result.ok ? namesOf(result).join() : result.error.message;
      if (seen.at(-1) !== list) seen.push(list);
      await Promise.race([isDue, sleep(25)]);
      host.off("reload", resolve);
    }
  })();
  const until = (list) => vi.waitFor(() => expect(seen.at(-1)).toBe(list), 20_000);
  await vi.waitUntil(() => seen.length > 0, 20_000);
  return { host, seen, errors, until };
}

describe.concurrent("a save takes effect, with no list in between,", () => {
  test.for(
    Object.entries({
      "in place": (path, text) => writeFileSync(path, text),
      "by rename": (path, text) => {
        writeFileSync(`${path}.tmp`, text);
        renameSync(`${path}.tmp`, path);
      },
      "by moving the old file away first": async (path, text) => {
        renameSync(path, `${path}~`);
        await sleep(100);
        writeFileSync(path, text);
      },
      "in pieces, of which the first would load": async (path, text) => {
        const file = openSync(path, "w");
        await sleep(60);
        writeSync(file, "// A header.\n");
        await sleep(100);
        writeSync(file, text);
        closeSync(file);
      },
      "twice in quick succession": (path, text) => {
        writeFileSync(path, granting("job"));
        writeFileSync(path, text);
      },
      "by making the folder again": async (path, text) => {
        rmSync(join(path, ".."), { recursive: true });
        await sleep(50);
        mkdirSync(join(path, ".."));
        writeFileSync(path, text);
      },
    }),
  )("%s", async ([, save], context) => {
    const folder = workspaceFor(context, { "userexits/a.js": granting("vogel") });
    const { seen, until } = await watched(context, folder);
    for (const name of ["brandt", "keller"]) {
      await save(join(folder, "userexits/a.js"), granting(name));
      await until(`AP_1000,${name}`);
    }
    expect(seen).toEqual(["AP_1000,vogel", "AP_1000,brandt", "AP_1000,keller"]);
  });

  test("by swapping a ..data link, as Kubernetes does", async (context) => {
    const version = (name) => ({ [`..${name}/a.js`]: granting(name), [`..${name}/rights.csv`]: `Grant\n${name}2\n` });
    const folder = workspaceFor(context, {
      "gacl.config.json": { exits: "mount", rules: "mount/rights.csv", ...ONE_PROCESS },
    });
    const mount = write(join(folder, "mount"), version("vogel"));
    symlinkSync("..vogel", join(mount, "..data"));
    for (const name of ["a.js", "rights.csv"]) symlinkSync(`..data/${name}`, join(mount, name));
    const { seen, until } = await watched(context, folder);
    write(mount, version("brandt"));
    symlinkSync("..brandt", join(mount, "..data_tmp"));
    renameSync(join(mount, "..data_tmp"), join(mount, "..data"));
    rmSync(join(mount, "..vogel"), { recursive: true });
    await until("brandt2,brandt");
    expect(seen).toEqual(["vogel2,vogel", "brandt2,brandt"]);
  });
});

test("imports, rules, directory and configuration are reloaded, and exits come and go", async (context) => {
  const others = workersOf();
  const folder = workspaceWith({
    "userexits/a.ts":
      'import { name } from "./lib/name";\nexport function ue_AfterCreateGACLString(this: any) { this.grant(name); }',
    "userexits/lib/name.ts": 'export const name = "vogel";',
  });
  const { host, seen, errors, until } = await watched(context, folder);
  const steps = [
    [{ "userexits/lib/name.ts": 'export const name = "brandt";' }, "AP_1000,brandt"],
    [{ "rights.csv": "Grant\nAudit\n" }, "Audit,brandt"],
    [{ "directory.json": { users: [...DIRECTORY.users, { login: "new", profiles: ["AUDIT"] }] } }, "AUDIT,brandt"],
    [{ "gacl.config.json": { protected: ["job"], timeZone: "Asia/Tokyo" } }, "job,AUDIT,brandt"],
    [{ "userexits/b.js": afterHook('this.grant("h" + new Date(0).getHours());') }, "job,AUDIT,brandt,h9"],
  ];
  await until("AP_1000,vogel");
  const ofOldTimeZone = workersOf().filter((pid) => !others.includes(pid));
  for (const [files, list] of steps) {
    const reloaded = once(host, "reload");
    write(folder, files);
    expect(await reloaded).toMatchObject([{ revision: (await host.build(DOCUMENT)).revision }]);
    await until(list);
  }
  expect(host.context.findSystemUser("new").login).toBe("new");
  expect(ofOldTimeZone).not.toEqual([]);
  await expect.poll(() => workersOf().filter((pid) => ofOldTimeZone.includes(pid))).toEqual([]);
  for (const [name, list] of [
    ["a.ts", "job,AUDIT,h9"],
    ["b.js", "job,AUDIT"],
  ]) {
    rmSync(join(folder, "userexits", name));
    await until(list);
  }
  expect([seen.length, errors]).toEqual([8, []]);
});

describe.concurrent("the last good set stays", () => {
  // A host has no event for a change that it has read and has nothing to say about, but its workspace has.
  const workspaces = new Map();
  beforeAll(() => {
    const open = Workspace.open;
    const spy = vi.spyOn(Workspace, "open").mockImplementation(async (config, options) => {
      workspaces.set(config, await open(config, options));
      return workspaces.get(config);
    });
    return () => spy.mockRestore();
  });

  test.for([
    ["a syntax error", "userexits/a.js", "\nvar = ;", 2],
    ["a top level that throws", "userexits/a.js", "null.a;", 1],
    ["an emptied exit", "userexits/a.js", "", undefined],
    ["emptied rules", "rights.csv", "", undefined],
    ["a bad rule", "rights.csv", "A;Grant\n>=x;job\n", 2],
    ["a cut directory", "directory.json", '{ "users": [\n{ "login": "a', 2],
    ["a bad configuration", "gacl.config.json", '{\n"protcted": [] }', 2],
  ])("after %s, which is reported once and can be mended", async ([, file, text, line], context) => {
    const good = {
      "userexits/a.js": granting("vogel"),
      "rights.csv": "Grant\nAP_1000\n",
      "directory.json": DIRECTORY,
      "gacl.config.json": ONE_PROCESS,
    };
    const folder = workspaceFor(context, good);
    const { host, seen, errors, until } = await watched(context, folder);
    const reported = once(host, "reloadError");
    write(folder, { [file]: text });
    await reported;
    write(folder, { "userexits/lib/other.js": "var other;" });
    await once(workspaces.get(configOf(folder)), "settled");
    write(folder, { ...good, "userexits/a.js": granting("brandt") });
    await until("AP_1000,brandt");
    expect(errors.map((error) => [error.file.replace(`${folder}/`, ""), error.line])).toEqual([[file, line]]);
    expect(seen).toEqual(["AP_1000,vogel", "AP_1000,brandt"]);
  });

  test("after a top level that loops, which can be mended", async (context) => {
    const folder = workspaceFor(context, { "userexits/a.js": granting("vogel") });
    const { host, seen, until } = await watched(context, folder);
    const reported = once(host, "reloadError");
    write(folder, { "userexits/a.js": "for (;;);" });
    // On a busy machine the watchdog ends the loop first, and then no line is known.
    expect((await reported)[0].message).toMatch(/a\.js(:1)?: .*ran longer than/);
    write(folder, { "userexits/a.js": granting("brandt") });
    await until("AP_1000,brandt");
    expect(seen).toEqual(["AP_1000,vogel", "AP_1000,brandt"]);
  });

  test("when the folder of exits vanishes, and comes back empty", async (context) => {
    const folder = workspaceFor(context, { "userexits/a.js": granting("vogel") });
    const { host, seen, until } = await watched(context, folder);
    rmSync(join(folder, "userexits"), { recursive: true });
    expect((await once(host, "reloadError"))[0].message).toMatch(/^userexits: This does not exist/);
    mkdirSync(join(folder, "userexits"));
    expect((await once(host, "reloadError"))[0].message).toMatch(/^userexits: All exits are gone/);
    write(folder, { "userexits/a.js": granting("brandt") });
    await until("AP_1000,brandt");
    expect(seen).toHaveLength(2);
  });

  test("when the folder is cleared of several exits", async (context) => {
    const folder = workspaceFor(context, { "userexits/a.js": granting("vogel"), "userexits/b.js": granting("job") });
    const { host, seen } = await watched(context, folder);
    for (const name of ["a.js", "b.js"]) rmSync(join(folder, "userexits", name));
    expect((await once(host, "reloadError"))[0].message).toMatch(/All exits are gone/);
    expect(seen).toHaveLength(1);
  });
});

test("a new empty file holds nothing back, and an emptied exit does, which the log tells", async () => {
  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");
  const folder = workspaceWith({
    "gacl.config.json": ONE_PROCESS,
    "rights.csv": "Grant\nAP_1000\n",
    "userexits/a.mjs":
      'import { name } from "./lib/name.js"; export function ue_AfterCreateGACLString() { this.grant(name); }',
    "userexits/b.js": granting("job"),
    "userexits/lib/name.js": 'export const name = "vogel";',
    "userexits/start.js": "",
  });
  const lines = [];
  const note = (fields, message) => lines.push({ ...fields, message });
  const log = { debug() {}, info: note, warn: note, error: note };
  const workspace = await Workspace.open(configOf(folder), { watch: "developer", log });
  onTestFinished(() => workspace.close());
  const after = async (files) => {
    const settled = once(workspace, "settled");
    write(folder, files);
    await settled;
    return lines.splice(0);
  };
  const warning = (name) => ({ at: `userexits/${name}`, message: expect.stringContaining("empty, so it is no exit") });
  expect(lines.splice(0)).toEqual([warning("start.js")]);

  const empty = {
    "bom.js": "\uFEFF",
    "Neues Textdokument.js": "",
    "spaces.ts": " \r\n\t",
    "unicode.js": utf16("\r\n"),
  };
  const names = Object.keys(empty);
  expect(await after(Object.fromEntries(names.map((name) => [`userexits/${name}`, empty[name]])))).toMatchObject([
    {
      message: "Reloaded",
      files: names.toSorted().map((name) => ({ file: `userexits/${name}`, change: "added" })),
      hooks: [],
    },
    ...names.map(warning),
  ]);

  expect(await after({ "userexits/a.mjs": utf16("") })).toMatchObject([{ file: "userexits/a.mjs" }]);
  const waiting = [{ file: "rights.csv", change: "changed" }];
  expect(await after({ "rights.csv": "Grant\nAP_2000\n" })).toEqual([
    {
      file: "userexits/a.mjs",
      waiting,
      message: "Until userexits/a.mjs is fixed, these changes have no effect: rights.csv",
    },
  ]);
  expect(namesOf((await workspace.build({ value: DOCUMENT }, 0)).result)).toEqual(["AP_1000", "vogel", "job"]);

  rmSync(join(folder, "userexits/a.mjs"));
  expect(await after({ "userexits/start.js": granting("brandt") })).toMatchObject([
    {
      files: [
        ...waiting,
        { file: "userexits/a.mjs", change: "removed" },
        { file: "userexits/start.js", change: "changed" },
      ],
      hooks: [
        { exit: "a.mjs", hook: "after", change: "removed" },
        { exit: "start.js", hook: "after", change: "added" },
      ],
    },
  ]);
  expect(workspace.waitingFiles).toEqual([]);
  expect(await after({ "userexits/b.js": granting("keller") })).toMatchObject([
    { hooks: [{ exit: "b.js", hook: "after", change: "changed" }] },
  ]);
});

test("no document mixes two revisions, and one revision gives one list", { tags: ["slow"] }, async () => {
  const files = (n) => ({
    "userexits/a.js": granting(`a${n}`),
    "userexits/b.js": granting(`b${n}`),
    "rights.csv": `Grant\nr${n}\n`,
  });
  const folder = workspaceWith(files(0));
  const host = await hostWith(configOf(folder), { watch: true });
  const lists = new Map();
  let version = 0;
  const endless = (function* () {
    while (lists.size < 6) yield DOCUMENT;
  })();
  for await (const result of host.buildAll(endless)) {
    const list = namesOf(result).join();
    if (!lists.has(result.revision)) write(folder, files(++version));
    if (list !== lists.set(result.revision, lists.get(result.revision) ?? list).get(result.revision))
      expect.unreachable(list);
  }
  expect([...lists.values()].slice(0, 6)).toEqual([0, 1, 2, 3, 4, 5].map((n) => `r${n},a${n},b${n}`));
});

test("gacl build --watch reloads between documents", async () => {
  const folder = workspaceWith({ "userexits/a.js": granting("vogel") });
  const { child, output, done } = startGacl(folder, ["build", "-", "--watch", "--format", "json"]);
  child.stdin.write(jsonLines([DOCUMENT]));
  await vi.waitUntil(() => output.stdout !== "", 20_000);
  write(folder, { "userexits/a.js": granting("brandt") });
  await vi.waitUntil(() => output.stderr.includes("Reloaded"), 20_000);
  child.stdin.end(jsonLines([DOCUMENT]));
  expect(parseLines((await done).stdout).map((result) => namesOf(result)[1])).toEqual(["vogel", "brandt"]);
});
