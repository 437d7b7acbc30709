import type { FileChange } from "../../records.js";
import type { Database } from "../database/database.js";
import { readFile } from "./files.js";
import type { FileEntry } from "./revisions.js";

const MAX_LINES = 200;
const MAX_LINE_CHARS = 2000;

/**
 * Returns the lines that are not in `others`. A line that appears more often than in `others` is returned that many
 * more times.
 */
function linesNotIn(lines: readonly string[], others: readonly string[]): string[] {
  const unmatched = new Map<string, number>();
  for (const line of others) unmatched.set(line, (unmatched.get(line) ?? 0) + 1);
  return lines.filter((line) => {
    const count = unmatched.get(line) ?? 0;
    unmatched.set(line, count - 1);
    return count <= 0;
  });
}

/** Returns the lines of a file. A binary file has none. */
async function readLines(database: Database, file: FileEntry | undefined): Promise<string[]> {
  const text = file ? (await readFile(database, file.hash)).toString() : "";
  if (text.includes("\0")) return [];
  const settingsLines = file?.role === "people" ? 1 : 0;
  return text
    .split(/\r?\n/)
    .slice(settingsLines)
    .filter((line) => line.trim() !== "");
}

async function diffLines(database: Database, before: FileEntry | undefined, after: FileEntry | undefined) {
  if (before?.hash === after?.hash) return { added: [], removed: [] };
  const [oldLines, newLines] = [await readLines(database, before), await readLines(database, after)];
  return { added: linesNotIn(newLines, oldLines), removed: linesNotIn(oldLines, newLines) };
}

/**
 * Compares two versions of one file. Each is given as the source, followed by the files that are derived from it. The
 * derived files are the better ones to compare, since they do not depend on the source's format.
 */
async function diffVersions(database: Database, before: readonly FileEntry[], after: readonly FileEntry[]) {
  let added: string[] = [];
  let removed: string[] = [];
  let isComparedInFull = before.length > 1 || after.length > 1;
  const hasBothVersions = before.length > 0 && after.length > 0;
  for (const role of ["people", "rows"]) {
    const [old, next] = [before, after].map((files) => files.find((file) => file.role === role));
    // In schema 1, a directory has no `rows`, so only one version may have them.
    if (hasBothVersions && Boolean(old) !== Boolean(next)) isComparedInFull = false;
    else {
      const lines = await diffLines(database, old, next);
      added = added.concat(lines.added);
      removed = removed.concat(lines.removed);
    }
  }
  if (isComparedInFull || added.length + removed.length > 0) return { added, removed };
  return diffLines(database, before[0], after[0]);
}

function truncateLines(lines: readonly string[]): string[] {
  return lines
    .slice(0, MAX_LINES)
    .map((line) => (line.length > MAX_LINE_CHARS ? `${line.slice(0, MAX_LINE_CHARS)}…` : line));
}

/** Matches the folder of the npm package that a file belongs to. */
const PACKAGE_FOLDER = /^userexits\/(.*\/)?node_modules\/(@[^/]+\/)?[^/]+\//;

/**
 * Returns the names of the files that differ. An npm package can have hundreds of files, so if it was installed, upgraded
 * or removed, its `package.json` stands for all of them.
 */
function changedNames(before: ReadonlyMap<string, string>, after: ReadonlyMap<string, string>): string[] {
  const differs = (name: string) => before.get(name) !== after.get(name);
  return [...new Set([...after.keys(), ...before.keys()])].filter((name) => {
    const folder = PACKAGE_FOLDER.exec(name)?.[0];
    const manifest = folder && `${folder}package.json`;
    return differs(name) && (!manifest || name === manifest || !differs(manifest));
  });
}

/** Compares the files of two revisions. For the very first revision, it lists the files without their lines. */
export async function diffFiles(
  database: Database,
  before: readonly FileEntry[],
  after: readonly FileEntry[],
): Promise<FileChange[]> {
  const isSource = ({ role }: FileEntry) => role !== "people" && role !== "rows";
  const hashesOf = (files: readonly FileEntry[]) =>
    new Map(files.filter(isSource).map(({ name, hash }) => [name, hash]));
  const [old, next] = [hashesOf(before), hashesOf(after)];
  const changes: FileChange[] = [];
  for (const file of changedNames(old, next)) {
    const named = (files: readonly FileEntry[]) =>
      before.length === 0 ? [] : files.filter(({ name }) => name === file);
    const { added, removed } = await diffVersions(database, named(before), named(after));
    const more = Math.max(added.length - MAX_LINES, 0) + Math.max(removed.length - MAX_LINES, 0);
    changes.push({
      file,
      change: !old.has(file) ? "added" : !next.has(file) ? "removed" : "changed",
      added: truncateLines(added),
      removed: truncateLines(removed),
      more,
    });
  }
  return changes;
}
