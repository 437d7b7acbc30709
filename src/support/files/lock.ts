// A lock between processes, which may run on different machines that share a folder.
//
// The lock is a folder with one file in it, which is named after the holder. A process takes the lock by renaming a
// folder of its own to the lock's name. The rename fails as long as the lock contains a file. A stale lock is broken by
// removing only the dead holder's file. So if two processes find the same stale lock, neither can remove the lock that
// the other has just taken.
//
// A holder renews its file's time of change. A waiting process only watches whether that time changes, and never
// compares it with its own clock, because the clocks of two machines can be far apart.

import { randomBytes } from "node:crypto";
import {
  closeSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  utimes,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { refuse } from "../problems.js";
import { codeOf, type FileRef, refuseFile } from "./files.js";
import { mayBeLocked, removeIfPossible } from "./locked-file.js";

/** How often a holder renews its lock. */
const RENEW_MS = 1000;
/** A lock that was not renewed for this long has a dead holder. For another machine, there is no other way to tell. */
const STALE_MS = 20_000;
const WAIT_MS = 30_000;

const HOST = encodeURIComponent(hostname());

/** For each holder, the last time of change that a waiting process saw, and when it first saw that on its own clock. */
type Sightings = Map<string, { mtimeMs: number; since: number }>;

/** The file is opened, because a network share may otherwise answer from its cache. */
function timeOfChange(path: string): number {
  const descriptor = openSync(path, "r");
  try {
    return fstatSync(descriptor).mtimeMs;
  } finally {
    closeSync(descriptor);
  }
}

function isStale(path: string, holder: string, sightings: Sightings): boolean {
  const [pid, host] = holder.split("@");
  try {
    // Signal 0 only checks whether the process exists.
    if (host === HOST) process.kill(Number(pid), 0);
  } catch (error) {
    // Any other error means that the process belongs to another user.
    if (codeOf(error) === "ESRCH") return true;
  }
  const mtimeMs = timeOfChange(path);
  const last = sightings.get(holder);
  if (last?.mtimeMs === mtimeMs) return performance.now() - last.since > STALE_MS;
  sightings.set(holder, { mtimeMs, since: performance.now() });
  return false;
}

/** Removes the files of dead holders. Then removes the folder if it is empty, because Windows cannot rename over it. */
function clearIfStale(lock: string, sightings: Sightings): void {
  try {
    for (const other of readdirSync(lock)) if (isStale(join(lock, other), other, sightings)) rmSync(join(lock, other));
    rmdirSync(lock);
  } catch {
    // Another process has the lock, or is clearing it too.
  }
}

function tryLock(lock: string, holder: string, sightings: Sightings): boolean {
  const ownFolder = `${lock}.${holder}`;
  mkdirSync(ownFolder, { recursive: true });
  writeFileSync(join(ownFolder, holder), `${Date.now()}`);
  try {
    renameSync(ownFolder, lock);
    return true;
  } catch (error) {
    if (!["ENOTEMPTY", "EEXIST"].includes(codeOf(error) ?? "") && !mayBeLocked(error)) throw error;
  } finally {
    try {
      rmSync(ownFolder, { recursive: true, force: true });
    } catch {
      // A virus scanner has it open. The next try uses it again.
    }
  }
  clearIfStale(lock, sightings);
  return false;
}

/**
 * Runs `work` while holding the lock at `path`, against both this process and others. `file` is the name that messages
 * use, and is in the same folder as the lock.
 */
export async function withLock<T>({ path, file }: FileRef, work: () => T | Promise<T>): Promise<T> {
  const holder = `${process.pid}@${HOST}@${randomBytes(4).toString("hex")}`;
  const lockName = join(dirname(file), basename(path));
  const deadline = performance.now() + WAIT_MS;
  const sightings: Sightings = new Map();
  try {
    while (!tryLock(path, holder, sightings)) {
      if (performance.now() > deadline)
        refuse(
          file,
          undefined,
          `Another process is changing the files here. Try again. If none is, delete the lock, which is the folder ${lockName}.`,
        );
      await sleep(25);
    }
  } catch (error) {
    if (codeOf(error) === "EROFS" || mayBeLocked(error))
      refuse(
        file,
        undefined,
        "The folder that holds this is read-only for this user. Saving needs to write there too.",
      );
    refuseFile(file, error);
  }
  const renewal = setInterval(() => utimes(join(path, holder), new Date(), new Date(), () => undefined), RENEW_MS);
  try {
    return await work();
  } finally {
    clearInterval(renewal);
    await removeIfPossible(join(path, holder));
    clearIfStale(path, sightings);
  }
}
