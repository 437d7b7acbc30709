import { execFileSync, spawnSync } from "node:child_process";
import fs, {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  utimesSync,
} from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { saveGrid } from "../../src/editing/rules/edit-rules.js";
import { readRuleFile } from "../../src/editing/rules/rule-file.js";
import { writeAtomically } from "../../src/support/files/atomic-file.js";
import { withLock } from "../../src/support/files/lock.js";
import { Workspace } from "../../src/workspace/workspace.js";
import { GACL } from "../support/cli.js";
import { configOf, folderWith, workspaceWith, write } from "../support/files.js";
import { refusal } from "../support/hosts.js";

const OLD = "Principal;Grant\n1000;AP_1000\n";
const isRoot = process.getuid?.() === 0;
const mayMount = isRoot && spawnSync("unshare", ["--mount", "true"]).status === 0;

/** Puts `standIn` in the place of a function of `node:fs`. It is given the real one, and the arguments. */
function intercept(name, standIn) {
  const real = fs[name];
  const undo = () => {
    fs[name] = real;
    syncBuiltinESMExports();
  };
  fs[name] = (...values) => standIn(real, ...values);
  syncBuiltinESMExports();
  onTestFinished(undo);
  return undo;
}

function fail(code) {
  throw Object.assign(new Error(`${code}: raw`), { code });
}

/** Loads a workspace, and gives a function that saves one rule in it as the console does. */
async function saver(folder) {
  const workspace = await Workspace.open(configOf(folder));
  onTestFinished(() => workspace.close());
  const ref = workspace.snapshot.settings.rules;
  return async (grant) => {
    const opened = await readRuleFile(ref, "rules", { denyPrefix: null });
    return saveGrid({ columns: opened.columns, rows: [["1", grant]] }, opened, ref, workspace.snapshot);
  };
}

const rulesIn = (folder) => readFileSync(join(folder, "rights.csv"), "utf8");
const hiddenIn = (folder) => readdirSync(folder).filter((name) => name.startsWith("."));
function accessOf(...path) {
  const { uid, gid, mode } = statSync(join(...path));
  return [uid, gid, (mode & 0o777).toString(8)];
}

test("saved rules and their backup have the owner and the mode that the file had", async () => {
  const folder = workspaceWith();
  if (isRoot) chownSync(join(folder, "rights.csv"), 1234, 2345);
  chmodSync(join(folder, "rights.csv"), 0o640);
  const before = accessOf(folder, "rights.csv");
  const { backup } = await (await saver(folder))("job");
  expect([accessOf(folder, "rights.csv"), accessOf(folder, backup)]).toEqual([before, before]);
  expect([rulesIn(folder), hiddenIn(folder)]).toEqual(["Principal;Grant\n1;job\n", []]);
});

describe.runIf(isRoot)("a user who is not the file's owner", () => {
  async function asOtherUser(mode, work) {
    const folder = workspaceWith();
    chmodSync(folder, 0o777);
    chownSync(join(folder, "rights.csv"), 1234, 2345);
    chmodSync(join(folder, "rights.csv"), mode);
    const save = await saver(folder);
    process.setegid(2345);
    process.seteuid(3456);
    // The check for access goes by the real user, who is still root.
    intercept("accessSync", (_, path) => fs.closeSync(fs.openSync(path, "r+")));
    try {
      await work(save);
    } finally {
      process.seteuid(0);
      process.setegid(0);
    }
    return folder;
  }

  test.each(["job", "Approvers|Management|Audit"])("saves %s into it, so that the owner stays", async (grant) => {
    const folder = await asOtherUser(0o660, (save) => save(grant));
    expect([rulesIn(folder), accessOf(folder, "rights.csv"), hiddenIn(folder)]).toEqual([
      `Principal;Grant\n1;${grant}\n`,
      [1234, 2345, "660"],
      [],
    ]);
  });

  test("replaces one that it may only read, with the same group and mode", async () => {
    const folder = await asOtherUser(0o640, (save) => save("job"));
    expect([rulesIn(folder), accessOf(folder, "rights.csv")]).toEqual([
      "Principal;Grant\n1;job\n",
      [3456, 2345, "640"],
    ]);
  });

  test("leaves it as it was if the disk is full", async () => {
    const folder = await asOtherUser(0o660, async (save) => {
      intercept("writeSync", (real, ...values) => (values[4] >= OLD.length ? fail("ENOSPC") : real(...values)));
      await expect(save("Approvers|Management|Audit")).rejects.toThrow("rights.csv: The disk is full.");
    });
    expect([rulesIn(folder), hiddenIn(folder)]).toEqual([OLD, []]);
  });

  test("leaves a file that is refused, and the new content beside it, if the save is cut short", async () => {
    const folder = await asOtherUser(0o660, async (save) => {
      intercept("ftruncateSync", () => fail("EIO"));
      await expect(save("job")).rejects.toThrow("EIO");
    });
    expect(await refusal(configOf(folder))).toMatch(/^rights.csv: Saving this file was cut short/);
    expect(hiddenIn(folder).map((name) => readFileSync(join(folder, name), "utf8"))).toEqual([
      "Principal;Grant\n1;job\n",
    ]);
  });
});

test.runIf(mayMount)("a file that is mounted by itself is saved, and the change shows outside", () => {
  const folder = workspaceWith({
    "outside.csv": OLD,
    "my results.json": "",
    "documents.json": [{ id: "1", fileType: "Invoice" }],
  });
  const script = 'mount --bind outside.csv "my results.json" && "$0" "$1" build documents.json --out "my results.json"';
  execFileSync("unshare", ["--mount", "sh", "-c", script, process.execPath, GACL], { cwd: folder, stdio: "pipe" });
  expect(JSON.parse(readFileSync(join(folder, "outside.csv"), "utf8"))).toMatchObject({ id: "1", ok: true });
  expect(hiddenIn(folder)).toEqual([]);
});

describe("while another program holds a file, as on Windows,", () => {
  test.each(["EPERM", "EBUSY", "EACCES"])("a save waits out %s, in the lock, the backup and the file", async (code) => {
    const folder = workspaceWith();
    const save = await saver(folder);
    let calls = 0;
    intercept("renameSync", (real, ...paths) => (++calls % 3 === 0 ? real(...paths) : fail(code)));
    await save("job");
    expect([calls, rulesIn(folder), hiddenIn(folder)]).toEqual([9, "Principal;Grant\n1;job\n", []]);
  });

  test("a save gives up in the end, says why, and loses nothing", async () => {
    const folder = workspaceWith();
    intercept("renameSync", () => fail("EPERM"));
    await expect(writeAtomically(join(folder, "rights.csv"), "rights.csv", "new")).rejects.toThrow(
      /^rights.csv: The file cannot be replaced, and is unchanged. Another program, such as Excel/,
    );
    expect([rulesIn(folder), hiddenIn(folder)]).toEqual([OLD, []]);
  });
});

describe("the lock", () => {
  const lockIn = (folder) => ({ path: join(folder, ".rights.csv.lock"), file: "rules/rights.csv" });

  test("is held until asynchronous work ends, also against the same process", async () => {
    const lock = lockIn(folderWith());
    const steps = [];
    const work = async () => {
      steps.push("in");
      await sleep(100);
      steps.push("out");
    };
    await Promise.all([withLock(lock, work), withLock(lock, work), withLock(lock, work)]);
    expect([steps.join(), existsSync(lock.path)]).toEqual(["in,out,in,out,in,out", false]);
  });

  test("is renewed while the work lasts, and freed if that fails", async () => {
    const lock = lockIn(folderWith());
    const working = withLock(lock, async () => {
      const holder = join(lock.path, readdirSync(lock.path)[0]);
      utimesSync(holder, 1, 1);
      await vi.waitUntil(() => statSync(holder).mtimeMs > 1000, 10_000);
      throw new Error("The work failed.");
    });
    await expect(working).rejects.toThrow("The work failed.");
    expect(existsSync(lock.path)).toBe(false);
  });

  /** Each look at the waiting process's own clock finds it a second later. Returns the seconds that have passed. */
  function hurry(onTick = () => undefined) {
    let seconds = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => {
      onTick(seconds);
      return 1000 * seconds++;
    });
    onTestFinished(() => clock.mockRestore());
    return () => seconds;
  }

  test("is cleared when left over empty, where no rename replaces a folder", async () => {
    const lock = lockIn(folderWith());
    mkdirSync(lock.path);
    intercept("renameSync", (real, from, to) => (existsSync(to) ? fail("EPERM") : real(from, to)));
    expect(await withLock(lock, () => "done")).toBe("done");
  });

  test("of a dead holder on a machine whose clock is ahead is cleared after 20 seconds", async () => {
    const lock = lockIn(folderWith());
    utimesSync(join(write(lock.path, { "1@elsewhere": "" }), "1@elsewhere"), 2 ** 32, 2 ** 32);
    expect(await withLock(lock, hurry())).toBeGreaterThan(20);
  });

  test("of a living holder on a machine whose clock is behind is kept, and the message names it", async () => {
    const lock = lockIn(folderWith());
    const holder = join(write(lock.path, { "1@elsewhere": "" }), "1@elsewhere");
    hurry((seconds) => utimesSync(holder, seconds, seconds));
    await expect(withLock(lock, () => "done")).rejects.toThrow(
      "delete the lock, which is the folder rules/.rights.csv.lock.",
    );
  });
});
