import { expect, test } from "vitest";
import { gainsByAnotherProcess } from "../../src/sandbox/pool/growth.js";

const BEHIND = { ms: 600, hostLoad: 0.1, processes: 1, blockedProcesses: 0 };

test.each([
  ["the host waits for the exits, and leaves a core free", {}, 2],
  ["the host is busy, but there are more cores", { hostLoad: 1, processes: 2 }, 4],
  ["the configuration sets the number of processes", { hostLoad: 1, processes: 3 }, undefined],
  ["a slow job blocks the only process, even on one core", { ms: 0, blockedProcesses: 1 }, 1],
  ["there is no process", { ms: 0, hostLoad: Number.NaN, processes: 0 }, 1],
])("the pool grows if %s", (_, backlog, cores) => {
  expect(gainsByAnotherProcess({ ...BEHIND, ...backlog }, cores)).toBe(true);
});

test.each([
  ["the process may still catch up", { ms: 100 }, 8],
  ["the host and the process use both cores", { hostLoad: 0.7 }, 2],
  ["there is one core", {}, 1],
  ["another process is not blocked, and no core is free", { processes: 2, blockedProcesses: 1 }, 2],
])("the pool does not grow if %s", (_, backlog, cores) => {
  expect(gainsByAnotherProcess({ ...BEHIND, ...backlog }, cores)).toBe(false);
});
