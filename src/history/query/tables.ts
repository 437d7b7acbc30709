// The history's answers as tables, for CSV and for workbooks.
import type { DecisionSummary, FileChange, ReadableDocument, RevisionChange } from "../records.js";

export interface Columns<Item> {
  header: string[];
  cells(item: Item): string[];
}

export const CAVEAT = "This is what gacl-host decided. DOCUMENTS may have failed to store it.";

export const joinCell = (names: readonly string[]) => names.join(" | ");

export const DOCUMENT_COLUMNS: Columns<ReadableDocument> = {
  header: ["ID", "Via"],
  cells: ({ id, via }) => [id, joinCell(via)],
};
export const DECISION_COLUMNS: Columns<DecisionSummary> = {
  header: ["Decision", "At", "Revision", "OK", "Added", "Removed"],
  cells: ({ decision, at, revision, ok, added, removed }) => [
    decision,
    at,
    revision,
    `${ok}`,
    joinCell(added),
    joinCell(removed),
  ],
};

function formatChangedLines(changes: readonly FileChange[], kind: "added" | "removed"): string {
  return joinCell(
    changes.flatMap((change) => [
      ...change[kind].map((line) => `${change.file}: ${line}`),
      ...(change.more > 0 ? [`${change.file}: ${change.more} more lines are not listed`] : []),
    ]),
  );
}

export const CHANGE_COLUMNS: Columns<RevisionChange> = {
  header: ["At", "Revision", "By", "Files", "Added", "Removed"],
  cells: ({ at, revision, by, changes, erased }) => [
    at,
    revision,
    by ?? "",
    joinCell(changes.map(({ file }) => file)),
    formatChangedLines(changes, "added"),
    erased ? `Erased decisions: ${erased.decisions}` : formatChangedLines(changes, "removed"),
  ],
};
