import type { FileChange, Page, RevisionChange, RevisionFile } from "../../records.js";
import { type Database, StoreRefusal } from "../database/database.js";
import { timeOfRecord } from "../time/clock.js";
import { diffFiles } from "./file-changes.js";
import { addFile, type PackedFile, packFile, readFile } from "./files.js";
import { knownDiff, type RevisionDiff } from "./known-diff.js";

/** One item of the JSON in `gacl_revisions.files`. */
export type FileEntry = Omit<RevisionFile, "bytes"> & { hash: string };

/** The hashes of the files that can be saved through the service, by their role. */
export type SavableHashes = Partial<Record<RevisionFile["role"], string>>;

interface Save {
  hash: string;
  author: string;
  reason: string | null;
  role: string;
}

/** Someone who saves a file counts as the author of a change only if the file is loaded within this time. */
const AUTHOR_EXPIRY_MS = 60 * 60_000;

async function nextId(database: Database, table: string): Promise<number> {
  return ((await database.all<{ id: number | null }>(`select max(id) as id from ${table}`))[0]?.id ?? 0) + 1;
}

/** Changes and erasures are numbered together, because they are listed together. */
async function nextChangeId(database: Database): Promise<number> {
  return Math.max(await nextId(database, "gacl_changes"), await nextId(database, "gacl_erasures"));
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

export async function findRevision(
  database: Database,
  revision: string,
): Promise<{ id: number; files: FileEntry[] } | undefined> {
  const [row] = await database.all<{ id: number; files: string }>(
    "select id, files from gacl_revisions where revision = ?",
    revision,
  );
  return row && { id: row.id, files: JSON.parse(row.files) };
}

export async function requireRevision(
  database: Database,
  revision: string,
): Promise<{ id: number; files: FileEntry[] }> {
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
  const before = (await changeAt(database, Number.MAX_SAFE_INTEGER))?.files ?? [];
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

/** Compares a stored revision with the one of the latest change. */
export async function diffFromLatest(database: Database, revision: string): Promise<RevisionDiff> {
  const before = (await changeAt(database, Number.MAX_SAFE_INTEGER))?.files ?? [];
  const { files: after } = await requireRevision(database, revision);
  return { before, after, changes: await diffFiles(database, before, after) };
}

export async function addPackedRevision(database: Database, revision: string, packed: PackedRevision): Promise<void> {
  if (await findRevision(database, revision)) return;
  for (const file of packed) await addFile(database, file);
  const entries = packed.map(({ name, role, hash }): FileEntry => ({ name, role, hash }));
  await database.insert("gacl_revisions", "id, revision, files", [
    [await nextId(database, "gacl_revisions"), revision, JSON.stringify(entries)],
  ]);
}

export async function noteAuthor(database: Database, hash: string, author: string, reason = ""): Promise<void> {
  const now = Date.now();
  await database.all("delete from gacl_authors where at < ? or hash = ?", now - AUTHOR_EXPIRY_MS, hash);
  await database.insert("gacl_authors", "hash, author, reason, at", [[hash, author, reason || null, now]]);
}

/** Returns who has saved a file with one of these hashes shortly before the time `at`, and why. Forgets those saves. */
export async function takeSaves(database: Database, hashes: SavableHashes, at: number): Promise<Save[]> {
  const recentSaves = await database.all<Omit<Save, "role">>(
    "select hash, author, reason from gacl_authors where at > ? order by at",
    at - AUTHOR_EXPIRY_MS,
  );
  const matchingSaves = recentSaves.flatMap((save) =>
    Object.entries(hashes).flatMap(([role, hash]) => (hash === save.hash ? { ...save, role } : [])),
  );
  for (const { hash } of matchingSaves) await database.all("delete from gacl_authors where hash = ?", hash);
  return matchingSaves;
}

/**
 * Changes that have waited behind a broken file are loaded together, though several people may have made them. Then
 * each file gets its own author.
 */
function withAuthors(changes: FileChange[], files: readonly FileEntry[], saves: readonly Save[]): FileChange[] {
  const authorOf = (file: string) =>
    saves.find((save) => files.some(({ name, role }) => name === file && role === save.role))?.author ?? null;
  const isShared = changes.some(({ file }) => saves.some(({ author }) => author !== authorOf(file)));
  return isShared ? changes.map((change) => ({ ...change, by: authorOf(change.file) })) : changes;
}

/** Returns the id for a change at the time `at`. If later ones exist, they are renumbered to make room. */
async function makeRoomAt(database: Database, at: number): Promise<number> {
  const [later] = await database.all<{ id: number }>(
    "select id from gacl_changes where at > ? union all select id from gacl_erasures where at > ? order by id limit 1",
    at,
    at,
  );
  if (!later) return nextChangeId(database);
  for (const table of ["gacl_changes", "gacl_erasures"]) {
    // The detour through negative numbers keeps the ids unique at every moment.
    await database.all(`update ${table} set id = -id - 1 where id >= ?`, later.id);
    await database.all(`update ${table} set id = -id where id < 0`);
  }
  return later.id;
}

/** Records that a revision is in force from the time `at` on. in-force.ts decides when that is so. */
export async function insertChange(
  database: Database,
  revision: string,
  at: number,
  { saves = [], isResumed = false }: { saves?: readonly Save[]; isResumed?: boolean },
): Promise<void> {
  const { id, files } = await requireRevision(database, revision);
  const before = (await changeAt(database, at))?.files ?? [];
  const diff = knownDiff(before, files) ?? (await diffFiles(database, before, files));
  const changes = JSON.stringify(withAuthors(diff, files, saves));
  const author = [...new Set(saves.map((save) => save.author))].join(", ");
  const reason = [...new Set(saves.flatMap((save) => save.reason ?? []))].join("; ");
  const row = [await makeRoomAt(database, at), at, id, author, reason || null, changes, isResumed ? 1 : 0];
  await database.insert("gacl_changes", "id, at, revision, author, reason, changes, resumed", [row]);
}

/** Records that a document with so many decisions was erased just now. Returns the id of that record. */
export async function addErasure(database: Database, decisions: number): Promise<number> {
  const id = await nextChangeId(database);
  const revision = (await changeAt(database, Number.MAX_SAFE_INTEGER))?.revision ?? "";
  await database.insert("gacl_erasures", "id, at, revision, decisions", [
    [id, await timeOfRecord(database), revision, decisions],
  ]);
  return id;
}

/** Returns the changes and the erasures. */
export async function changes(
  database: Database,
  after: number,
  limit: number,
  isNewestFirst: boolean,
): Promise<Page<RevisionChange>> {
  const rows = await database.all<{
    id: number;
    at: number;
    revision: string;
    author: string;
    reason: string | null;
    changes: string;
    erased: number;
    resumed: number | null;
  }>(
    `select * from (
        select c.id, c.at, r.revision, c.author, c.reason, c.changes, 0 as erased, c.resumed from gacl_changes c join gacl_revisions r on r.id = c.revision
        union all select id, at, revision, '', null, '[]', decisions, 0 from gacl_erasures) c
      where ${isNewestFirst ? "c.id < ? order by c.id desc" : "c.id > ? order by c.id"} limit ?`,
    isNewestFirst && after === 0 ? 2 ** 31 - 1 : after,
    limit + 1,
  );
  return {
    items: rows.slice(0, limit).map(({ at, revision, author, reason, changes, erased, resumed }) => ({
      at: new Date(at).toISOString(),
      revision,
      by: author || null,
      ...(reason && { reason }),
      changes: JSON.parse(changes),
      ...(resumed === 1 && { resumed: true as const }),
      ...(erased > 0 && { erased: { decisions: erased } }),
    })),
    next: rows.length > limit ? (rows[limit - 1]?.id ?? null) : null,
  };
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
