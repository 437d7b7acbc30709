import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { isRunning, startNode, workersOf } from "../support/cli.js";
import { ROOT } from "../support/files.js";
import { afterHook, BASE, hostWith, invoice, memoryLog, namesOf } from "../support/hosts.js";
import { RUNAWAYS } from "../support/runaways.js";
import { ownSandboxProcesses } from "../support/sandbox-processes.js";

ownSandboxProcesses();

const ECHO = { "exit.js": afterHook("this.grant(this.DocFileID);") };

const isComputing = (pid) => execFileSync("ps", ["-o", "stat=", "-p", `${pid}`], { encoding: "utf8" }).includes("R");

function program(body, config) {
  const library = JSON.stringify(pathToFileURL(join(ROOT, "dist/lib/index.js")));
  const source = `const host = await (await import(${library})).createHost({ config: ${JSON.stringify({ ...BASE, ...config })} }); ${body}`;
  return startNode(ROOT, ["--input-type=module", "-e", source]);
}

test.each(["SIGKILL", "SIGSEGV", "SIGABRT"])(
  "workers ended by %s in the middle of a run lose nothing",
  { tags: ["slow"] },
  async (signal) => {
    const host = await hostWith({ exits: ECHO });
    const ids = Array.from({ length: 4000 }, (_, index) => `n${index}`);
    const granted = [];
    let killed = 0;
    for await (const result of host.buildAll(ids.map((id) => invoice({}, { id })))) {
      if (granted.push(...namesOf(result)) % 1000 !== 1) continue;
      for (const pid of workersOf()) killed += Number(process.kill(pid, signal));
    }
    expect(killed).toBeGreaterThan(1);
    expect(granted).toEqual(ids);
  },
);

test("answers that fill the pipe while the host is busy wait there, and no worker dies of it", async () => {
  const logger = memoryLog();
  const host = await hostWith({ exits: { "exit.js": afterHook('this.Log = "x".repeat(60000);') } }, { logger });
  const results = Array.from({ length: 40 }, () => host.build(invoice()));
  await new Promise(setImmediate);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
  expect((await Promise.all(results)).map(({ log }) => log.length)).toEqual(Array(40).fill(60_000));
  expect(logger.lines.filter(({ level }) => level === "warn")).toEqual([]);
});

test("a worker that is stopped is replaced", async () => {
  // The pool counts the seconds of silence with an interval, which this test advances.
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => vi.useRealTimers());
  const host = await hostWith({ exits: ECHO, limits: { timeMs: 500 } });
  const [pid] = workersOf();
  process.kill(pid, "SIGSTOP");
  const pending = host.build(invoice());
  for (let seconds = 0; seconds < 10 && isRunning(pid); seconds++) await vi.advanceTimersByTimeAsync(1000);
  expect(namesOf(await pending)).toEqual(["INV-1"]);
  expect(isRunning(pid)).toBe(false);
});

test("close lets builds finish and ends the workers", async () => {
  const host = await hostWith({ exits: ECHO });
  const pids = workersOf();
  const pending = host.build(invoice());
  await host.close();
  expect(namesOf(await pending)).toEqual(["INV-1"]);
  expect(pids.map(isRunning)).toEqual([false]);
  await expect(host.build(invoice())).rejects.toThrow("The host is closed.");
});

test.each(["await host.close();", ""])(
  "a program ends by itself after %j, and the library prints nothing",
  async (ending) => {
    const { done } = program(`console.log((await host.build(${JSON.stringify(invoice())})).ok); ${ending}`, {
      exits: ECHO,
    });
    expect(await done).toEqual({ status: 0, stdout: "true\n", stderr: "" });
  },
);

test.each([
  ["idle", ""],
  ["in a loop", "while (true);"],
  ["inside a built-in", RUNAWAYS["a search in a sparse array"][0]],
])("a worker that is %s does not outlive a host ended by SIGKILL", async (_, body) => {
  const config = { exits: { "exit.js": afterHook(body) }, limits: { timeMs: 600_000 } };
  const { child, output } = program(
    `${body ? "" : "await "}host.build(${JSON.stringify(invoice())}); setInterval(() => console.log("sent"), 50);`,
    config,
  );
  await vi.waitUntil(() => output.stdout !== "", 30_000);
  const pids = workersOf(child.pid);
  expect(pids).toHaveLength(1);
  if (body) await vi.waitUntil(() => isComputing(pids[0]), 30_000);
  child.kill("SIGKILL");
  await vi.waitUntil(() => !isRunning(pids[0]), 10_000);
});

test.runIf(process.platform === "linux")("a worker has no environment, and may read only its own code", async () => {
  await hostWith({ exits: ECHO });
  const [pid] = workersOf();
  expect(readFileSync(`/proc/${pid}/environ`, "utf8")).toBe("");
  const flags = readFileSync(`/proc/${pid}/cmdline`, "utf8").split("\0");
  expect(flags).toContain("--permission");
  expect(flags.filter((flag) => flag.startsWith("--allow-fs"))).toEqual([
    expect.stringMatching(/read=.*dist\/worker$/),
    expect.stringMatching(/read=.*\.node$/),
  ]);
});
