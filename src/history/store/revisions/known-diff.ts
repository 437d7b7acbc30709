// The difference between two revisions, if another process has worked it out ahead (see ../record/record-ahead.ts). It
// depends only on the files, which their hashes identify, so it cannot become stale.
import { isDeepStrictEqual } from "node:util";
import type { FileChange } from "../../records.js";
import type { Database } from "../database/database.js";
import type { FileEntry } from "./revisions.js";

export interface RevisionDiff {
  before: readonly FileEntry[];
  after: readonly FileEntry[];
  changes: FileChange[];
}

let known: RevisionDiff | undefined;

export async function keepDiff(_: Database, diff: RevisionDiff): Promise<void> {
  known = diff;
}

export function knownDiff(before: readonly FileEntry[], after: readonly FileEntry[]): FileChange[] | undefined {
  return isDeepStrictEqual([before, after], [known?.before, known?.after]) ? known?.changes : undefined;
}
