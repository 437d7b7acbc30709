// The files of revisions, stored once for each content and found by its hash.
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { hashOf } from "../../../exits/discover/source-tree.js";
import type { Database } from "../database/database.js";
import { applyDelta, createDelta } from "./delta.js";

/** The longest chain of deltas. After that a file is stored whole again, so that reading stays fast. */
const MAX_DEPTH = 200;
/** A larger file is stored whole, because computing its delta would take too much memory. */
const MAX_COMPARED_BYTES = 128 * 1024 * 1024;

interface FileRow {
  /** The hash of the file that `data` is a delta from. Empty if `data` is the whole file. */
  base: string;
  /** The number of deltas between this file and a whole one. */
  depth: number;
  data: Uint8Array;
}

async function findFileRow(database: Database, hash: string): Promise<FileRow | undefined> {
  return (await database.all<FileRow>("select base, depth, data from gacl_files where hash = ?", hash))[0];
}

/** `known` is a file that the caller has read already. It saves work if this file is a later version of it. */
export async function readFile(
  database: Database,
  hash: string,
  known?: { hash: string; bytes: Buffer },
): Promise<Buffer> {
  const chain: Buffer[] = [];
  for (let next = hash; next !== ""; ) {
    if (next === known?.hash) {
      chain.unshift(known.bytes);
      break;
    }
    const row = await findFileRow(database, next);
    if (!row) break;
    chain.unshift(inflateRawSync(row.data));
    next = row.base;
  }
  const [whole = Buffer.alloc(0), ...deltas] = chain;
  const bytes = deltas.reduce(applyDelta, whole);
  if (hashOf(bytes) !== hash) throw new Error("A file in the history is damaged. Restore the history from a backup");
  return bytes;
}

/** Returns the row for a delta from the file `base`, or undefined if the file should be stored whole. */
async function tryDelta(database: Database, bytes: Buffer, base: string | undefined): Promise<FileRow | undefined> {
  if (!base || bytes.length >= MAX_COMPARED_BYTES) return undefined;
  const baseRow = await findFileRow(database, base);
  if (!baseRow || baseRow.depth >= MAX_DEPTH) return undefined;
  const delta = createDelta(await readFile(database, base), bytes);
  return delta.length < bytes.length / 2 ? { base, depth: baseRow.depth + 1, data: deflateRawSync(delta) } : undefined;
}

/** A file in the form in which it is stored. It has no `row` if it is stored already. */
export interface PackedFile {
  hash: string;
  row?: FileRow;
}

async function hasFile(database: Database, hash: string): Promise<boolean> {
  return (await database.all("select 1 from gacl_files where hash = ?", hash)).length > 0;
}

/** Does the slow part of storing a file, and writes nothing. `earlier` is the hash of its previous version. */
export async function packFile(database: Database, bytes: Buffer, earlier: string | undefined): Promise<PackedFile> {
  const hash = hashOf(bytes);
  if (await hasFile(database, hash)) return { hash };
  return {
    hash,
    row: (await tryDelta(database, bytes, earlier)) ?? { base: "", depth: 0, data: deflateRawSync(bytes) },
  };
}

/** Stores a file unless it is stored already. Throws if a file that it builds on was pruned since it was packed. */
export async function addFile(database: Database, { hash, row }: PackedFile): Promise<void> {
  if (await hasFile(database, hash)) return;
  if (!row || (row.base !== "" && !(await hasFile(database, row.base))))
    throw new Error("A file was pruned while a revision was being stored");
  await database.insert("gacl_files", "hash, base, depth, data", [[hash, row.base, row.depth, row.data]]);
}
