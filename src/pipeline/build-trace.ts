import type { RuleDoubt } from "../rights/list/doubt.js";
import type { HookReport, ListChange } from "../rights/list/exits/draft.js";
import type { Hook } from "../rights/list/exits/hooks.js";
import type { Miss, Respelling } from "../rights/list/exits/misses.js";
import type { Listing } from "../rights/list/listing.js";
import type { BuildError, BuildResult, Warning } from "../rights/list/result.js";
import type { AppliedRestriction } from "../rights/restrictions/restrictions.js";
import type { Document } from "../rights/values/document.js";
import type { DocumentRecord } from "../sources/documents/document-record.js";
import type { LoadedExit, Snapshot } from "./snapshot.js";

/** A checked document, and the two lists that its exits start from. */
export interface BuildInput {
  document: Document;
  now: number;
  today: string;
  /** What the rules grant. With `"initialRights": "document"`, the document's own initial rights come first. */
  granted: Listing;
  workflow: Listing;
  /** The restrictions that apply to the document. */
  restrictions: readonly AppliedRestriction[];
  /** Whether one of the document's own fields has a value like `#DIV/0!`. */
  hasLostValue: boolean;
  warnings: Warning[];
  /** The doubts of the rules and restrictions. Whether they matter is checked when the list is finished. */
  doubts: RuleDoubt[];
  /** Set only while a likely typo in an exit is checked. */
  respellings?: readonly Respelling[];
}

/** One call of one exit, for those who explain, test or measure a build. */
export interface CallTrace {
  exit: LoadedExit;
  hook: Hook;
  ms: number;
  /** Why the call fell back to a fresh context after the fast path was tried. */
  fallbackReason: string | undefined;
  change: ListChange | undefined;
  log: string | undefined;
  /** The fields that the exit read. */
  read: readonly string[] | undefined;
  /** The names that the exit asked for, and that were not there. They may come from its code or from data. */
  missed: readonly Miss[] | undefined;
  missingApiCalls: HookReport["missingApiCalls"];
  error: BuildError | undefined;
}

/** A result, and how it came about. Only `result` is public. */
export interface BuildTrace {
  result: BuildResult;
  snapshot: Snapshot;
  /** Undefined if the document was refused before its exits. */
  input: BuildInput | undefined;
  calls: CallTrace[];
  /** The finished list. */
  list?: Listing;
  /** What was thrown, if the document failed with the code `internal`. */
  internalError?: unknown;
}

export function failed(snapshot: Snapshot, id: string, error: BuildError, log = ""): BuildResult {
  return { id, ok: false, revision: snapshot.revision, log, error };
}

/** Builds documents: the workspace itself, or a variant of it such as one with other rules. */
export interface Builder {
  snapshot: Snapshot;
  build(record: DocumentRecord, now: number, signal?: AbortSignal): Promise<BuildTrace>;
}
