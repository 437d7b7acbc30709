// Adds up the outcome of a change over any number of documents: the failures, the warnings, and the changed lists.
//
// Many documents have the same old and new list, so they are collected in groups, and each group is read once.
// list-changes.ts then works out who gains and who loses.

import type { BuildTrace } from "../../pipeline/build-trace.js";
import type { BuildError } from "../../rights/list/result.js";
import type { Steps } from "../../support/steps.js";
import { storedList } from "../explain/verdict.js";
import type { Side } from "./entry-index.js";
import { failsAlready } from "./fails-already.js";
import { type Group, ListChanges, type NameTally, type PersonTally } from "./list-changes.js";
import { addTo, ranked, type Tally } from "./tally.js";

export interface FailureTally extends Tally {
  error: string;
  failsAlready?: true;
}

export interface ImpactReport {
  documents: number;
  /** The number of documents whose list or whose readers change. */
  changed: number;
  /** Like the other tallies, these are sorted by their number of documents, highest first. */
  gains: PersonTally[];
  losses: PersonTally[];
  /** The changes by entry. Unlike `gains` and `losses`, they also show unknown names and profiles without members. */
  added: NameTally[];
  removed: NameTally[];
  /**
   * The documents that fail with the change. They keep their list, so only the directory can change their readers.
   * `failsAlready` marks those that fail without the change too.
   */
  failed: FailureTally[];
  /** The documents that fail in the old workspace. Their stored rights are compared in place of its lists. */
  failedBefore?: FailureTally[];
  warnings: (Tally & { warning: string })[];
}

/** What is known about a document apart from its builds. */
export interface Recorded {
  /** Whether its last decision in the history produced a list. */
  isOk: boolean | undefined;
  /** Its last good list, if it has had one. */
  list: string[] | undefined;
}

const MAX_GROUPS = 2000;
/** Further distinct errors or warnings are counted together. */
const MAX_MESSAGES = 20;

function addFailure(
  tallies: Map<string, FailureTally>,
  { code, file, message }: BuildError,
  { input }: BuildTrace,
  thisDocument: Tally,
): void {
  const key = tallies.size < MAX_MESSAGES || tallies.has(message) ? message : "other errors";
  const place = input && file ? ` in ${file}` : "";
  addTo(tallies, key, thisDocument, { error: key === message ? `${code}${place}: ${message}` : key });
}

function builtList(trace: BuildTrace | undefined): string[] | undefined {
  return trace?.result.ok ? trace.result.entries.map(({ name }) => name) : undefined;
}

export class ImpactCounter {
  #documents = 0;
  readonly #groups = new Map<string, Group>();
  readonly #changes: ListChanges;
  readonly #failed = new Map<string, FailureTally>();
  readonly #failsAlready = new Map<string, FailureTally>();
  readonly #failedBefore = new Map<string, FailureTally>();
  readonly #warnings = new Map<string, Tally & { warning: string }>();

  constructor(old: Side, next: Side) {
    this.#changes = new ListChanges(old, next);
  }

  /**
   * `baseline` is the same document as the old workspace built it. If there is none, or it failed, the recorded list
   * is compared, or else the stored rights.
   */
  *add(trace: BuildTrace, baseline?: BuildTrace, recorded?: Recorded): Steps {
    const { result } = trace;
    this.#documents++;
    const thisDocument = { documents: 1, sample: [result.id] };
    if (result.ok) {
      if (baseline?.result.ok === false) addFailure(this.#failedBefore, baseline.result.error, baseline, thisDocument);
      for (const { message } of result.warnings) {
        const warning = this.#warnings.size < MAX_MESSAGES || this.#warnings.has(message) ? message : "other warnings";
        addTo(this.#warnings, warning, thisDocument, { warning });
      }
    } else {
      const tallies = failsAlready(baseline?.result.ok, recorded?.isOk) ? this.#failsAlready : this.#failed;
      addFailure(tallies, result.error, trace, thisDocument);
    }
    const before = builtList(baseline) ?? recorded?.list ?? storedList(trace);
    const after = builtList(trace) ?? before;
    addTo(this.#groups, `${before.join("\n")}\r${after.join("\n")}`, thisDocument, { before, after });
    if (this.#groups.size >= MAX_GROUPS) yield* this.#flushGroups();
  }

  *report(): Steps<ImpactReport> {
    const changes = this.#changes;
    yield* this.#flushGroups();
    yield* changes.countPeople();
    return {
      documents: this.#documents,
      changed: changes.changed,
      gains: yield* ranked(changes.gains),
      losses: yield* ranked(changes.losses),
      added: yield* ranked(changes.added),
      removed: yield* ranked(changes.removed),
      failed: [
        ...(yield* ranked(this.#failed)),
        ...(yield* ranked(this.#failsAlready)).map((tally) => ({ ...tally, failsAlready: true as const })),
      ],
      ...(this.#failedBefore.size > 0 && { failedBefore: yield* ranked(this.#failedBefore) }),
      warnings: yield* ranked(this.#warnings),
    };
  }

  *#flushGroups(): Steps {
    yield* this.#changes.add(this.#groups.values());
    this.#groups.clear();
  }
}
