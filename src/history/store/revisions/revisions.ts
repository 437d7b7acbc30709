import type { RevisionFile } from "../../records.js";
import { type Database, StoreRefusal } from "../database/database.js";
import { addFile, type PackedFile, packFile, readFile } from "./files.js";

/** One item of the JSON in `gacl_revisions.files`. */
export type FileEntry = Omit<RevisionFile, "bytes"> & { hash: string };

export async function nextId(database: Database, table: string): Promise<number> {
  return ((await database.all<{ id: number | null }>(`select max(id) as id from ${table}`))[0]?.id ?? 0) + 1;
}

/** Returns the latest change up to the time `at`, with the files of its revision. */
export async function changeAt(database: Database, at: number) {
  const [row] = await database.all<{ at: number; revision: string; files: string }>(
    `select c.at, r.revision, r.files from gacl_changes c join gacl_revisions r on r.id = c.revision
      where c.at <= ? order by c.at desc, c.id desc limit 1`,
    at,
  );
  return row && { ...row, files: JSON.parse(row.files) as FileEntry[] };
}

export const lastChange = (database: Database) => changeAt(database, Number.MAX_SAFE_INTEGER);

/** A directory that was in force from the time `from` until just before `until`. */
export interface DirectoryInForce {
  from: number;
  until: number;
  /** The hash of its `people` file, for `readFile`. */
  hash: string;
}

/**
 * Returns the directories that were in force at any time from `from` until just before `until`, oldest first, cut to
 * that span. Neighbours differ, and there are no gaps, except that none was in force before the history starts.
 * For one moment, ask for `at` and `at + 1`.
 */
export async function directoriesInForce(database: Database, from: number, until: number): Promise<DirectoryInForce[]> {
  const changes = await database.all<{ at: number; files: string }>(
    `select c.at, r.files from gacl_changes c join gacl_revisions r on r.id = c.revision
      where c.at >= coalesce((select max(at) from gacl_changes where at <= ?), 0) and c.at < ? order by c.at, c.id`,
    from,
    until,
  );
  const directories: DirectoryInForce[] = [];
  for (const [index, { at, files }] of changes.entries()) {
    const span = { from: Math.max(at, from), until: changes[index + 1]?.at ?? until };
    const hash = peopleHashOf(JSON.parse(files));
    if (span.from >= span.until) continue;
    const previous = directories.at(-1);
    if (previous?.hash === hash) previous.until = span.until;
    else directories.push({ ...span, hash });
  }
  return directories;
}

export function peopleHashOf(files: readonly FileEntry[]): string {
  return files.find(({ role }) => role === "people")?.hash ?? "";
}

interface StoredRevision {
  id: number;
  files: FileEntry[];
}

async function findRevision(database: Database, revision: string): Promise<StoredRevision | undefined> {
  const [row] = await database.all<{ id: number; files: string }>(
    "select id, files from gacl_revisions where revision = ?",
    revision,
  );
  return row && { id: row.id, files: JSON.parse(row.files) };
}

export async function requireRevision(database: Database, revision: string): Promise<StoredRevision> {
  const known = await findRevision(database, revision);
  if (known) return known;
  throw new StoreRefusal(
    "unknown_revision",
    `The history has no revision ${JSON.stringify(revision)}. "gacl history" lists them.`,
  );
}

type PackedRevision = (FileEntry & PackedFile)[];

/** Does the slow part of `addRevision`, and writes nothing. */
export async function packRevision(database: Database, files: readonly RevisionFile[]): Promise<PackedRevision> {
  const before = (await lastChange(database))?.files ?? [];
  const packed: PackedRevision = [];
  for (const { name, role, bytes } of files) {
    const earlier = before.find((other) => other.name === name && other.role === role)?.hash;
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    packed.push({ name, role, ...(await packFile(database, buffer, earlier)) });
  }
  return packed;
}

export async function addRevision(database: Database, revision: string, files: readonly RevisionFile[]): Promise<void> {
  await addPackedRevision(database, revision, await packRevision(database, files));
}

export async function addPackedRevision(database: Database, revision: string, packed: PackedRevision): Promise<void> {
  if (await findRevision(database, revision)) return;
  for (const file of packed) await addFile(database, file);
  const entries = packed.map(({ name, role, hash }): FileEntry => ({ name, role, hash }));
  await database.insert("gacl_revisions", "id, revision, files", [
    [await nextId(database, "gacl_revisions"), revision, JSON.stringify(entries)],
  ]);
}

/** The console shows only the first 8 characters of a revision. This expands such a prefix, unless it is ambiguous. */
async function expandRevision(database: Database, revision: string): Promise<string> {
  if (!/^[\da-f]{8,}$/.test(revision)) return revision;
  const [only, second] = await database.all<{ revision: string }>(
    "select revision from gacl_revisions where revision like ? limit 2",
    `${revision}%`,
  );
  return only && !second ? only.revision : revision;
}

export async function filesOf(
  database: Database,
  revision: string,
  roles: readonly RevisionFile["role"][],
): Promise<RevisionFile[]> {
  const all: RevisionFile[] = [];
  for (const { name, role, hash } of (await requireRevision(database, await expandRevision(database, revision))).files)
    if (roles.includes(role)) all.push({ name, role, bytes: await readFile(database, hash) });
  return all;
}
