// Starting a sandbox process costs several times as much as loading exits into one that runs. So the hosts and commands
// inside a test process share their sandbox processes, from one test file to the next. That is how a reload uses them
// too: each load gets isolates and a fast-path profile of its own, so no test's exit can affect another's.
//
// A service keeps its own processes, and so does a test file that calls `ownSandboxProcesses`.
import { afterAll, beforeAll } from "vitest";
import { Pool } from "../../src/sandbox/pool/pool.js";

const { start, run, unload, close } = Pool.prototype;
/** By time zone and number of workers. They are never closed: an idle process ends with its host. */
const sharedPools = new Map();
/** By the pool that a workspace made: the shared pool that works in its place, and the snapshots that it was given. */
const loans = new WeakMap();
let isSharing = true;

function sharedPoolFor({ timeZone, workers = 1 }) {
  const key = `${timeZone} ${workers}`;
  if (!sharedPools.has(key)) sharedPools.set(key, new Pool({ timeZone, workers, onProcessExit: () => undefined }));
  return sharedPools.get(key);
}

const working = (pool) => loans.get(pool)?.pool ?? pool;

Object.assign(Pool.prototype, {
  start() {
    if (isSharing && !this.options.reservesProcesses && !loans.has(this))
      loans.set(this, { pool: sharedPoolFor(this.options), snapshots: new Set() });
    return start.call(working(this));
  },
  run(snapshot, ...rest) {
    loans.get(this)?.snapshots.add(snapshot);
    return run.call(working(this), snapshot, ...rest);
  },
  unload(snapshot) {
    loans.get(this)?.snapshots.delete(snapshot);
    return unload.call(working(this), snapshot);
  },
  close() {
    for (const snapshot of loans.get(this)?.snapshots ?? []) this.unload(snapshot);
    loans.delete(this);
    return close.call(this);
  },
});

/** For a test file that counts, kills or blocks sandbox processes. It starts with none, and each host starts its own. */
export function ownSandboxProcesses() {
  beforeAll(async () => {
    isSharing = false;
    await Promise.all([...sharedPools.values()].map((pool) => pool.close()));
    sharedPools.clear();
  });
  afterAll(() => {
    isSharing = true;
  });
}
