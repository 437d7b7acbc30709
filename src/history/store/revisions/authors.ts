// Finds out who has made a change. The service notes the author with the hash of a file before it saves that file.
// Whichever process then loads a file with that hash takes the note.
import type { FileChange, RevisionFile } from "../../records.js";
import type { Database } from "../database/database.js";
import type { FileEntry } from "./revisions.js";

/** The hashes of the files that can be saved through the service, by their role. */
export type SavableHashes = Partial<Record<RevisionFile["role"], string>>;

export interface Save {
  hash: string;
  author: string;
  reason: string | null;
  role: string;
}

/** Someone who saves a file counts as the author of a change only if the file is loaded within this time. */
const AUTHOR_EXPIRY_MS = 60 * 60_000;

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
export function withAuthors(changes: FileChange[], files: readonly FileEntry[], saves: readonly Save[]): FileChange[] {
  const authorOf = (file: string) =>
    saves.find((save) => files.some(({ name, role }) => name === file && role === save.role))?.author ?? null;
  const hasSeveralAuthors = changes.some(({ file }) => saves.some(({ author }) => author !== authorOf(file)));
  return hasSeveralAuthors ? changes.map((change) => ({ ...change, by: authorOf(change.file) })) : changes;
}
