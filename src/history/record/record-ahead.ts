// A decision cannot be written before its revision is. Packing a large directory and comparing it with the previous one
// takes the store a second or more, and all decisions would wait for that. So a service does it before the revision
// becomes active, in the reading process. The writing process then only inserts the results.
//
// This only saves time. If it fails or is late, the recorder stores the revision in the usual way.

import { setTimeout as sleep } from "node:timers/promises";
import type { Snapshot } from "../../pipeline/snapshot.js";
import { filesAmong } from "../../sources/config/config.js";
import type { StoreProcess } from "../store-process.js";
import { collectRevisionFiles } from "./revision-files.js";

/** Smaller files are stored sooner than the reading process starts. */
const MIN_BYTES = 256 * 1024;
/** A slow store must not keep a change, such as the lock of a user, from taking effect. */
const MAX_WAIT_MS = 10_000;

function isLarge({ settings, bytesOf }: Snapshot): boolean {
  const { directory, rules, restrictions, tables } = settings;
  const files = filesAmong(directory, rules, restrictions, ...tables.map(({ origin }) => origin));
  return files.reduce((sum, file) => sum + bytesOf(file).length, 0) >= MIN_BYTES;
}

async function storeRevision(store: StoreProcess, snapshot: Snapshot): Promise<void> {
  const packed = await store.reader.ask("packRevision", await collectRevisionFiles(snapshot));
  await store.ask("addPackedRevision", snapshot.revision, packed);
  await store.ask("keepDiff", await store.reader.ask("diffFromLatest", snapshot.revision));
}

/** Stores the revision of a snapshot that is about to become active. It never rejects. */
export async function recordAhead(store: StoreProcess, snapshot: Snapshot): Promise<void> {
  if (!isLarge(snapshot)) return;
  const storing = storeRevision(store, snapshot).catch(() => undefined);
  await Promise.race([storing, sleep(MAX_WAIT_MS, undefined, { ref: false })]);
}
