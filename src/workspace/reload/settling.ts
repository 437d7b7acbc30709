// A file that is still being written often loads without an error, and simply has fewer rules or users in it. No file
// system says when a writer is done. So a load counts only if the files have settled: none changed while it ran, nor
// for a while after. The more a result looks half written, the longer that while is. The price is that delay.
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type { Snapshot } from "../../pipeline/snapshot.js";
import { LoadError, refuse } from "../../support/problems.js";
import type { Loader } from "../load/loader.js";
import type { Fingerprints } from "./fingerprints.js";
import { changedFile, FileFingerprinter } from "./fingerprints.js";

/** How long the files must stay unchanged before a snapshot that may be half written is used. */
export const MAY_BE_PARTIAL_MS = 750;
/** The same for a table that ends in the middle of a line. It may hold half a name, which is another name. */
const CUT_LINE_MS = 2000;
/** The same for an empty file among the exits, at the first load. */
const EMPTY_EXIT_MS = 2000;
const LOOK_EVERY_MS = 60;
const MAX_FIRST_LOAD_MS = 30_000;

/** JSON and workbooks show by themselves whether they are whole. */
function endsInsideLine(path: string): boolean {
  if (/\.(json|xls[xm])$/i.test(path)) return false;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const end = Buffer.alloc(2);
    const from = Math.max(fstatSync(descriptor).size - 2, 0);
    return !/[\r\n]\0?$/.test(end.toString("latin1", 0, readSync(descriptor, end, 0, 2, from)));
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** How long it takes until a change is `ms` old. The file system's clock may be ahead of ours. */
function untilAged(changedAt: number, ms: number): number {
  return Math.max(0, Math.min(changedAt + ms - Date.now(), ms));
}

/** How much longer the tables that look cut off must stay unchanged. */
export function cutLineWaitMs({ dataFiles, files }: Fingerprints): number {
  const waits = dataFiles.map(({ path, file }) => {
    const ms = untilAged(files.get(file)?.changedAt ?? 0, CUT_LINE_MS);
    return ms > 0 && endsInsideLine(path) ? ms : 0;
  });
  return Math.max(0, ...waits);
}

export interface SettlingLoad {
  loader: Loader;
  fingerprinter: FileFingerprinter;
  /** The files just before the load. */
  before: Fingerprints;
  /** How long after the start of the load the files must still be unchanged, for it to count. */
  waitMs(loaded: Snapshot | LoadError): number;
  signal?: AbortSignal;
}

/** Loads the workspace. If a file changes meanwhile, the result is dropped, and that file's name is given instead. */
export async function loadIfSettled({
  loader,
  fingerprinter,
  before,
  waitMs,
  signal,
}: SettlingLoad): Promise<{ loaded: Snapshot | LoadError } | { changed: string }> {
  const started = performance.now();
  const loaded = await loader
    .loadCurrent()
    .catch((error) => (error instanceof LoadError ? error : Promise.reject(error)));
  let isKept = false;
  try {
    const until = started + waitMs(loaded);
    do {
      const restMs = until - performance.now();
      if (restMs > 0) await sleep(Math.min(restMs, LOOK_EVERY_MS), undefined, { signal });
      const changed = changedFile(before, await fingerprinter.take(), "content", "stamp") ?? loader.packageCheck?.();
      if (changed !== undefined) return { changed };
    } while (performance.now() < until);
    signal?.throwIfAborted();
    isKept = true;
    return { loaded };
  } finally {
    if (!isKept && !(loaded instanceof LoadError)) loader.release(loaded);
  }
}

/**
 * The first load has no earlier snapshot to compare with, nor one to fall back on. It is repeated until no file has changed
 * during it or in the last `quietMs`. Throws a `LoadError`.
 */
export async function firstLoad(loader: Loader, quietMs: number): Promise<Snapshot> {
  const fingerprinter = new FileFingerprinter(loader, false);
  const deadline = performance.now() + MAX_FIRST_LOAD_MS;
  while (true) {
    const before = await fingerprinter.take();
    const lastChange = [...before.files.values()].reduce((last, { changedAt }) => Math.max(last, changedAt), 0);
    const waitMs = Math.max(untilAged(lastChange, quietMs), cutLineWaitMs(before));
    // Nothing tells a new empty file from an exit that is being saved, except that the save goes on.
    const emptyFileMs = Math.max(waitMs, untilAged(lastChange, EMPTY_EXIT_MS));
    const outcome = await loadIfSettled({
      loader,
      fingerprinter,
      before,
      waitMs: (loaded) => (!(loaded instanceof LoadError) && loaded.hasEmptyExitFile ? emptyFileMs : waitMs),
    });
    if ("loaded" in outcome) {
      if (outcome.loaded instanceof LoadError) throw outcome.loaded;
      return outcome.loaded;
    }
    if (performance.now() > deadline)
      refuse(
        outcome.changed,
        undefined,
        "This file keeps changing. Have it written under another name, and then renamed.",
      );
  }
}
