import { AsyncLocalStorage } from "node:async_hooks";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { availableParallelism, getPriority } from "node:os";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { afterHook, BASE, buildEach, hostWith, invoice, MODES, namesOf } from "../support/hosts.js";
import { PrivateSandbox } from "../support/private-sandbox.js";
import { RUNAWAYS } from "../support/runaways.js";
import { ownSandboxProcesses } from "../support/sandbox-processes.js";

ownSandboxProcesses();

// These tests mostly wait for time limits, so they run side by side. Each must then tell its processes from the others'.
const ownChildren = new AsyncLocalStorage();
const noteChild = ({ process: child }) => ownChildren.getStore()?.push(child);
beforeAll(() => subscribe("child_process", noteChild));
afterAll(() => unsubscribe("child_process", noteChild));

const exitsWith = (body) => ({ "a.js": afterHook(`${body}\nthis.grant("job");`) });

/** Opens a host and notes the processes that it starts. `workers` gives the ids of those that still run. */
async function tracked(open) {
  const children = [];
  const host = await ownChildren.run(children, open);
  return {
    build: (document) => ownChildren.run(children, () => host.build(document)),
    close: () => ownChildren.run(children, () => host.close()),
    workers: () =>
      children.filter((child) => child.exitCode === null && child.signalCode === null).map(({ pid }) => pid),
  };
}

const serviceWith = (body, config, context) =>
  tracked(() => hostWith({ exits: exitsWith(body), ...config }, { watch: true }, context));

describe.each([
  ...MODES.map((isolation) => ["while (true);", { isolation, workers: 2 }, 2, []]),
  ["while (true);", {}, 6, ["slow"]],
  [RUNAWAYS["a search in a sparse array"][0], { workers: 2 }, 2, []],
])("exits that run %s with %j", { concurrent: true }, (runaway, config, loops, tags) => {
  const body = `if (this.DocFile.Bad) { ${runaway} }`;
  const outcomeOf = ({ error }) => error?.code ?? "ok";

  test("never hold all processes", { tags }, async ({ expect, onTestFinished }) => {
    // The loops outlast the test, so it does not race their time limit.
    const sandbox = new PrivateSandbox({ isService: true });
    onTestFinished(() => sandbox.close());
    const host = await tracked(() =>
      sandbox.createHost({ config: { ...BASE, exits: exitsWith(body), ...config, limits: { timeMs: 600_000 } } }),
    );
    const send = (Bad, outcomes) =>
      void host.build(invoice({ Bad })).then((result) => outcomes.push(outcomeOf(result)));
    async function expectQuickAnswer() {
      const outcomes = [];
      // On a busy machine a quick document can overrun its short first try, and then waits like a loop. So more follow.
      await expect.poll(() => outcomes[0] ?? send(false, outcomes), { interval: 200, timeout: 40_000 }).toBe("ok");
    }
    const endedLoops = [];
    for (let loop = 0; loop < loops; loop++) {
      send(true, endedLoops);
      await expectQuickAnswer();
    }
    await expectQuickAnswer();
    expect(endedLoops).toEqual([]);
    expect(host.workers()).not.toEqual([]);
    expect(host.workers().length).toBeLessThanOrEqual(config.workers ?? 8);
  });

  test("all end at the time limit", { tags }, async (context) => {
    const host = await serviceWith(body, { ...config, limits: { timeMs: 500 } }, context);
    const results = await buildEach(host, [...Array(loops).fill(invoice({ Bad: true })), invoice({ Bad: false })]);
    expect(results.map(outcomeOf)).toEqual([...Array(loops).fill("timeout"), "ok"]);
    expect(host.workers().length).toBeLessThanOrEqual(config.workers ?? 8);
  });
});

describe("while jobs are deferred,", { concurrent: true }, () => {
  test.for([{ workers: 1 }, { workers: 2 }, {}])(
    "with %j, a slow exit that does not loop gets its full time",
    async (config, context) => {
      const body = "for (var i = 0, x = 0, n = this.DocFile.Rounds; i < n; i++) x += Math.sqrt(i);";
      const host = await serviceWith(body, { ...config, limits: { timeMs: 30_000 } }, context);
      const results = await Promise.all([1, 5e7, 1, 5e7, 5e7, 1].map((Rounds) => host.build(invoice({ Rounds }))));
      expect(results.flatMap((result) => namesOf(result))).toEqual(Array(6).fill("job"));
    },
  );

  test("they outlive the death of every process, and close waits for them", async (context) => {
    const host = await serviceWith("while (this.DocFile.Bad);", { workers: 2, limits: { timeMs: 500 } }, context);
    const builds = Array.from({ length: 4 }, () => host.build(invoice({ Bad: true })));
    await builds[0];
    const killed = host.workers();
    for (const pid of killed) process.kill(pid, "SIGKILL");
    await host.close();
    expect((await Promise.all(builds)).map(({ error }) => error.code)).toEqual(Array(4).fill("timeout"));
    expect(killed).not.toEqual([]);
    expect(host.workers()).toEqual([]);
  });
});

test("the processes that were started for loops have a low priority, and end once the loops have stopped", {
  tags: ["slow"],
}, async (context) => {
  // The pool ends one spare process each second, on an interval that this test advances.
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  context.onTestFinished(() => vi.useRealTimers());
  const host = await serviceWith("while (this.DocFile.Bad);", { limits: { timeMs: 500 } }, context);
  const usual = Math.min(Math.max(availableParallelism(), 2), 4) + 2;
  await Promise.all(Array.from({ length: 5 * usual }, () => host.build(invoice({ Bad: true }))));
  expect(host.workers().length).toBeGreaterThan(usual);
  const lowered = () => host.workers().filter((pid) => getPriority(pid) > getPriority());
  expect(host.workers().length - lowered().length).toBeGreaterThanOrEqual(2);
  expect(lowered()).not.toEqual([]);
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + 120_000);
  context.onTestFinished(() => clock.mockRestore());
  const loweredAfterSecond = () => {
    vi.advanceTimersByTime(1000);
    return lowered().length;
  };
  await expect.poll(loweredAfterSecond, { interval: 200, timeout: 20_000 }).toBe(0);
  expect(host.workers().length).toBeLessThanOrEqual(usual);
  expect(namesOf(await host.build(invoice()))).toEqual(["job"]);
});
