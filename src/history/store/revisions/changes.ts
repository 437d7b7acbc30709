import { isDeepStrictEqual } from "node:util";
import type { FileChange, Page, RevisionChange } from "../../records.js";
import type { Database } from "../database/database.js";
import { timeOfRecord } from "../time/clock.js";
import { type Save, withAuthors } from "./authors.js";
import { diffFiles } from "./file-changes.js";
import { changeAt, type FileEntry, lastChange, nextId, requireRevision } from "./revisions.js";

interface RevisionDiff {
  before: readonly FileEntry[];
  after: readonly FileEntry[];
  changes: FileChange[];
}

/** The diff that another process has worked out ahead (see record/record-ahead.ts). Hashes identify its files. */
let known: RevisionDiff | undefined;

export async function keepDiff(_: Database, diff: RevisionDiff): Promise<void> {
  known = diff;
}

function knownDiff(before: readonly FileEntry[], after: readonly FileEntry[]): FileChange[] | undefined {
  return isDeepStrictEqual([before, after], [known?.before, known?.after]) ? known?.changes : undefined;
}

/** Compares a stored revision with the one of the latest change. */
export async function diffFromLatest(database: Database, revision: string): Promise<RevisionDiff> {
  const before = (await lastChange(database))?.files ?? [];
  const { files: after } = await requireRevision(database, revision);
  return { before, after, changes: await diffFiles(database, before, after) };
}

/** Changes and erasures are numbered together, because they are listed together. */
async function nextChangeId(database: Database): Promise<number> {
  return Math.max(await nextId(database, "gacl_changes"), await nextId(database, "gacl_erasures"));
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
  const revision = (await lastChange(database))?.revision ?? "";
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
