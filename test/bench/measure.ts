import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { closeSync, createReadStream, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { NOW } from "./workload.ts";

export const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
export const GACL = pathOf("../../dist/lib/main.js");

/** The system's own Node, if npm has put another before it. A command that starts with it runs on it. */
export const OTHER_NODE =
  process.env.npm_node_execpath === process.execPath ? undefined : process.env.npm_node_execpath;

const folder = mkdtempSync(join(tmpdir(), "gacl-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
export const scratch = (name) => join(folder, name);

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const figure = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 });

export const spread = (values) => `${figure(Math.min(...values))} to ${figure(Math.max(...values))}`;

export async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/**
 * Prints a figure, and whether it is within its bound. A miss fails the run. A bound guards against getting slower, so it
 * lies about half beyond the usual figure: a shared machine alone moves a ratio by a quarter. A `goal` is the highest
 * figure that we aim for. It lies within that drift, so it is only reported.
 */
export function report(what, value, unit, { max, min, goal, from } = {}) {
  const isMet = value <= (max ?? Infinity) && value >= (min ?? -Infinity);
  const bound =
    max === undefined && min === undefined
      ? ""
      : `  (${max === undefined ? `at least ${min}` : `at most ${max}`}: ${isMet ? "met" : "MISSED"})`;
  const aim = goal === undefined ? "" : `  (goal ${goal}: ${value <= goal ? "reached" : "not reached"})`;
  console.log(`${what.padEnd(76)} ${`${figure(value)}${unit}`.padStart(10)}${bound}${aim}${from ? `  [${from}]` : ""}`);
  if (!isMet) process.exitCode = 1;
}

const childrenOf = (pid) => readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);

/** The resident memory, and its peak, of a process and each one below it, in MB. Linux only. */
export function memoryOf(pid) {
  try {
    const status = readFileSync(`/proc/${pid}/status`, "utf8");
    const megabytes = (name) => Number(new RegExp(`${name}:\\s+(\\d+)`).exec(status)?.[1] ?? 0) / 1024;
    return [{ resident: megabytes("VmRSS"), peak: megabytes("VmHWM") }, ...childrenOf(pid).flatMap(memoryOf)];
  } catch {
    return [];
  }
}

/** The processor time that a process and those below it have used, in seconds. Linux only. */
export function cpuSecondsOf(pid) {
  const ticks = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 15);
  const below = childrenOf(pid).map(cpuSecondsOf);
  return [...ticks.map((count) => count / 100), ...below].reduce((sum, seconds) => sum + seconds);
}

export const totalResident = (pid) => memoryOf(pid).reduce((sum, { resident }) => sum + resident, 0);

/** Runs a Node program to its end, with its stdout in a file. */
export async function runProcess(command, out = scratch("out.jsonl")) {
  const [node, ...args] = command[0] === OTHER_NODE ? command : [process.execPath, ...command];
  const file = openSync(out, "w");
  const started = performance.now();
  const child = spawn(node, args, { stdio: ["ignore", file, "inherit"] });
  let [peakMb, largestMb] = [0, 0];
  const sampling = setInterval(() => {
    const all = memoryOf(child.pid);
    peakMb = Math.max(
      peakMb,
      all.reduce((sum, { resident }) => sum + resident, 0),
    );
    largestMb = Math.max(largestMb, ...all.map(({ peak }) => peak));
  }, 100);
  const [status] = await once(child, "exit");
  const ms = performance.now() - started;
  clearInterval(sampling);
  closeSync(file);
  if (status !== 0) throw new Error(`${args.join(" ")} ended with ${status}`);
  return { ms, peakMb, largestMb, out };
}

export const gaclBuild = (config, ...files) => [
  GACL,
  "build",
  ...files,
  "--config",
  config,
  "--format",
  "json",
  "--now",
  NOW,
  "--log-level",
  "error",
];

/** Runs the commands in turn, several times over, and gives the median run of each, with the times of all. */
export async function medianRuns(commands, rounds = 5) {
  const runs = commands.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, args] of commands.entries())
      runs[index].push(await runProcess(args, scratch(`out${index}.jsonl`)));
  }
  return runs.map((all) => ({ ...all.toSorted((a, b) => a.ms - b.ms)[rounds >> 1], times: all.map(({ ms }) => ms) }));
}

/** A hash of the ids, lists and logs of the first results in a file. */
export async function listsIn(path, count) {
  const hash = createHash("sha256");
  let seen = 0;
  for await (const line of createInterface({ input: createReadStream(path) })) {
    const { id, fields, log } = JSON.parse(line);
    hash.update(JSON.stringify([id, fields, log]));
    if (++seen === count) return hash.digest("hex");
  }
  throw new Error(`${path} has ${seen} results, not ${count}`);
}
