// Builds the latest state of every recorded document with the active revision, and draws three results from that one
// pass: the findings of `gacl check --history`, the number of documents to which each row applies, and the number of
// documents whose list would differ if they were rebuilt now.
//
// Over 100,000 documents that takes many seconds. So nobody waits for it: `GET /console/history/check` starts a pass if
// one is due, and answers at once with a `HistoryCheckState`. A caller asks again each second while it has `progress`.
// All callers share one pass. It runs in slices with few documents at once, and its builds are not decisions: they are
// not logged, recorded or counted.
//
// A reload ends the pass and drops the result, so a result is always about the active revision. New decisions only make
// it stale, because in a busy service they never stop. A stale result is kept, and the next pass is due after a rest of
// twenty times the last one's duration. `?again=true` skips that rest.

import { checkDocuments } from "../../analysis/check/documents/check-documents.js";
import { capped, type Finding } from "../../analysis/check/finding.js";
import { lintExits } from "../../analysis/check/lint-exits.js";
import { RebuildCounts } from "../../analysis/check/rebuild-counts.js";
import { versionOf } from "../../editing/rules/rule-file.js";
import { LatestStates } from "../../history/query/latest-states.js";
import type { StoreProcess } from "../../history/store-process.js";
import type { Builder } from "../../pipeline/build-trace.js";
import type { Snapshot } from "../../pipeline/snapshot.js";
import type { DecisionTableKind } from "../../rights/rules/decision-table.js";
import { casesFolder } from "../../sources/cases/case-files.js";
import { readCases } from "../../sources/cases/cases.js";
import { messageOf } from "../../support/problems.js";
import type { Workspace } from "../../workspace/workspace.js";
import { MAX_BACKGROUND_BUILDS } from "../http/queue.js";

/** What a pass over all recorded documents has found. */
export interface CheckedHistory {
  revision: string;
  /** When the pass began, and how long it took. */
  at: string;
  ms: number;
  documents: number;
  /** The documents that would get other names if they were rebuilt now. */
  outdated: number;
  /** The documents that would fail, and so keep their lists. They include `masked`. */
  failed: number;
  /** The documents that cannot be checked, because they need a masked field. They count for no row. */
  masked: number;
  /** For each row, by its line in the file, the number of documents to which it applies. A rule must give a name. */
  rows: Record<DecisionTableKind, Record<number, number>>;
  /** The version of each table's file, to which those lines belong. The file on the disk may be a newer one. */
  versions: Record<DecisionTableKind, string | undefined>;
  findings: Finding[];
}

export interface HistoryCheckState {
  /** Set while a pass is running. */
  progress?: { documents: number; total: number } | undefined;
  /** The result of the last pass, if that reached the last document. */
  result?: CheckedHistory | undefined;
  /** Why the last pass did not reach the last document. */
  error?: string | undefined;
  /** The recorded documents or the date have changed since the last pass began. */
  isStale: boolean;
}

interface RunningPass {
  progress: { documents: number; total: number };
  controller: AbortController;
}

interface EndedPass extends Pick<HistoryCheckState, "result" | "error"> {
  /** The state of the history and the date, when the pass began. */
  basis: string;
  restsUntil: number;
}

const REST_FACTOR = 20;

function versionIn(snapshot: Snapshot, kind: DecisionTableKind): string | undefined {
  const origin = snapshot.settings[kind];
  return origin ? versionOf(snapshot.bytesOf(origin)) : undefined;
}

export class HistoryCheck {
  #running: RunningPass | undefined;
  #last: EndedPass | undefined;
  /** Resolves when all passes have ended. A pass waits for the one that a reload has cancelled. */
  #passes = Promise.resolve();
  #isClosed = false;

  constructor(
    private readonly workspace: Workspace,
    private readonly store: StoreProcess,
  ) {
    workspace.on("reload", () => this.#forget());
  }

  /** The latest result for the active revision. Reading it starts no pass. */
  get result(): CheckedHistory | undefined {
    return this.#last?.result;
  }

  /** Starts a pass if one is due, and does not wait for it. Throws a `HistoryError`. */
  async ask(skipsRest: boolean): Promise<HistoryCheckState> {
    const { documents, lastState } = await this.store.ask("countDocuments");
    const basis = `${documents} ${lastState} ${this.workspace.snapshot.settings.calendar.dayOf(Date.now())}`;
    const last = this.#last;
    const isStale = last !== undefined && last.basis !== basis;
    const isDue = !last || ((isStale || !last.result) && (skipsRest || performance.now() >= last.restsUntil));
    if (isDue && !this.#running && !this.#isClosed) this.#start(basis, documents);
    return { progress: this.#running?.progress, result: last?.result, error: last?.error, isStale };
  }

  /** Cancels the pass, and waits until it no longer uses the store and the sandbox. */
  close(): Promise<void> {
    this.#isClosed = true;
    this.#forget();
    return this.#passes;
  }

  #forget(): void {
    this.#running?.controller.abort();
    this.#running = undefined;
    this.#last = undefined;
  }

  #start(basis: string, total: number): void {
    const pass = { progress: { documents: 0, total }, controller: new AbortController() };
    this.#running = pass;
    this.#passes = this.#passes.then(async () => {
      const start = performance.now();
      const outcome = await this.#check(pass).catch((error: unknown) => ({ error: messageOf(error) }));
      if (this.#running !== pass) return;
      const end = performance.now();
      this.#last = { ...outcome, basis, restsUntil: end + (end - start) * REST_FACTOR };
      this.#running = undefined;
    });
  }

  async #check({ progress, controller }: RunningPass): Promise<Pick<EndedPass, "result" | "error">> {
    controller.signal.throwIfAborted();
    const [now, start] = [Date.now(), performance.now()];
    const { snapshot } = this.workspace;
    // The workspace's own `build` would show these documents, which are masked, to its check of the mask's names.
    const unwatched = this.workspace.withRules(snapshot.rules);
    const builder: Builder = {
      snapshot,
      async build(...values) {
        controller.signal.throwIfAborted();
        return unwatched.build(...values);
      },
    };
    const states = new LatestStates(this.store);
    const counts = new RebuildCounts();
    let masked = 0;
    const { documents, failed, findings, fields, stopped } = await checkDocuments({
      ...states.asSource(builder),
      now,
      maxAhead: MAX_BACKGROUND_BUILDS,
      // The console lists these among the failing documents.
      isKnownFailure: (outcome) => states.failsAsRecorded(outcome),
      onOutcome(outcome) {
        progress.total = Math.max(progress.total, ++progress.documents);
        if (states.maskedFieldsIn(outcome).length > 0) masked++;
        else counts.add(outcome.trace);
      },
    });
    if (stopped !== undefined) return { error: stopped };
    const { cases } = readCases(casesFolder(snapshot.settings), snapshot.settings);
    const inCode = capped(lintExits(snapshot, cases, fields).warnings);
    return {
      result: {
        revision: snapshot.revision,
        at: new Date(now).toISOString(),
        ms: Math.round(performance.now() - start),
        documents,
        outdated: counts.outdated,
        failed,
        masked,
        rows: { rules: counts.byLine(snapshot.rules), restrictions: counts.byLine(snapshot.restrictions) },
        versions: { rules: versionIn(snapshot, "rules"), restrictions: versionIn(snapshot, "restrictions") },
        // An empty history is no fault of the workspace.
        findings: documents > 0 ? [...inCode, ...findings] : inCode,
      },
    };
  }
}
