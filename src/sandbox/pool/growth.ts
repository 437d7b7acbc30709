// Decides whether the pool gains by another process while jobs find no room. A new process is not free: it needs about
// a second of a core until V8 has optimised its code, and it shares the cores with the host.

/** The running processes get this long to catch up with the queue. A new one is slow at first, and may not be needed. */
const CATCH_UP_MS = 500;
/** With less than this to spare, another process would only take time from the host and from the other processes. */
const MIN_FREE_CORES = 0.5;

/** The state of a pool whose jobs are waiting. */
export interface Backlog {
  /** How long the jobs have been finding no room. */
  ms: number;
  /** The share of that time in which the host's own thread was busy, from 0 to 1. */
  hostLoad: number;
  processes: number;
  /** How many of the processes are busy with a slow job. */
  blockedProcesses: number;
}

/** `cores` is undefined if the configuration sets the number of processes, which then counts whatever the machine has. */
export function gainsByAnotherProcess(backlog: Backlog, cores: number | undefined): boolean {
  const { ms, hostLoad, processes, blockedProcesses } = backlog;
  if (blockedProcesses === processes) return true;
  return ms >= CATCH_UP_MS && (cores === undefined || cores - processes - hostLoad >= MIN_FREE_CORES);
}
