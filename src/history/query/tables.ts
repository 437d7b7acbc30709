// The history's answers as tables, for CSV and for workbooks.
import type {
  AccessCount,
  AccessTimes,
  DecisionSummary,
  FailingDocument,
  FileChange,
  Period,
  ReadableDocument,
  RevisionChange,
  When,
} from "../records.js";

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
export const COUNT_COLUMNS: Columns<AccessCount> = {
  header: ["Login", "Via", "Documents"],
  cells: ({ login, via, documents }) => [login, via, `${documents}`],
};
export const FAILING_COLUMNS: Columns<FailingDocument> = {
  header: ["ID", "Decision", "At", "Code", "Error"],
  cells: ({ id, decision, at, error }) => [id, decision, at, error.code, describeError(error)],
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

export function describeError({ file, line, message }: FailingDocument["error"]): string {
  // The message about a document that could not be read from a file has its place already.
  if (file === undefined || message.startsWith(`${file}:`)) return message;
  return `${file}${line === undefined ? "" : `:${line}`}: ${message}`;
}

type FormatTime = (iso: string) => string;

export function describePeriod({ from, until }: Period, formatTime: FormatTime): string {
  return `${formatTime(from)} until ${formatTime(until)}`;
}

/** Adds the column "Periods", if the question is about a period. */
export function withPeriods<Item extends AccessTimes>(
  { header, cells }: Columns<Item>,
  when: When,
  formatTime: FormatTime = (iso) => iso,
): Columns<Item> {
  if (typeof when === "number") return { header, cells };
  return {
    header: [...header, "Periods"],
    cells: (item) => [
      ...cells(item),
      joinCell(item.periods?.map((period) => describePeriod(period, formatTime)) ?? []),
    ],
  };
}

function formatChangedLines(changes: readonly FileChange[], kind: "added" | "removed"): string {
  return joinCell(
    changes.flatMap((change) => [
      ...change[kind].map((line) => `${change.file}: ${line}`),
      ...(change.more > 0 ? [`${change.file}: ${change.more} more lines are not listed`] : []),
    ]),
  );
}

export function describeAuthor(by: string | null): string {
  return by === null ? "from the files" : `by ${by}`;
}

export const CHANGE_COLUMNS: Columns<RevisionChange> = {
  header: ["At", "Revision", "By", "Files", "Added", "Removed", "Reason"],
  cells: ({ at, revision, by, reason, changes, erased }) => [
    at,
    revision,
    by ?? "",
    joinCell(
      changes.map((change) =>
        change.by === undefined ? change.file : `${change.file} (${describeAuthor(change.by)})`,
      ),
    ),
    formatChangedLines(changes, "added"),
    erased ? `Erased decisions: ${erased.decisions}` : formatChangedLines(changes, "removed"),
    reason ?? "",
  ],
};
