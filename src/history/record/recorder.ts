import { hashOf } from "../../exits/discover/source-tree.js";
import type { Outcome } from "../../pipeline/build-stream.js";
import { type BuildTrace, failed } from "../../pipeline/build-trace.js";
import { withoutItemPrefix } from "../../pipeline/names/mask-names.js";
import type { Snapshot } from "../../pipeline/snapshot.js";
import { filesAmong } from "../../sources/config/config.js";
import type { ChangeCause, NewDecision, RecordingOptions } from "../records.js";
import { HistoryError, type StoreProcess } from "../store-process.js";
import { toNewDecision } from "./new-decision.js";
import { collectRevisionFiles } from "./revision-files.js";

interface PendingDecision {
  decision: NewDecision;
  snapshot: Snapshot;
  /** Takes the id of the decision, or the reason why the store has rejected it. */
  resolve(answer: string | HistoryError): void;
  reject(error: Error): void;
}

interface PendingChange {
  snapshot: Snapshot;
  at: number;
  cause: ChangeCause;
}

const MAX_BATCH_SIZE = 1000;
const MAX_BATCH_CHARS = 16 * 1024 * 1024;
/** While the store is down, each pending change keeps its whole snapshot in memory. The oldest ones are dropped. */
const MAX_PENDING_CHANGES = 5;
/** The index of names (store/grants.ts) is updated this long after a write, so that it covers many lists at once. */
const INDEX_AFTER_MS = 1000;
/**
 * The store is told this often that the process still uses its revision, and what its clock says. So an idle service
 * also notices an outage before a caller runs into it.
 */
const CHECK_IN_MS = 5000;
const DAY_MS = 24 * 3_600_000;

/**
 * Writes decisions and changes to the store. Each commit has to wait for the disk, so decisions that arrive in the
 * meantime are collected and written together in the next transaction.
 */
export class Recorder {
  /** Why the last write failed. Undefined if it succeeded. */
  lastError: Error | undefined;
  /** Called when writes start to fail, fail for another reason, or work again. */
  onErrorChange: (error: Error | undefined) => void = () => undefined;
  /** Called for what the store has noticed, such as a wrong clock. */
  onWarning: (message: string) => void = () => undefined;
  #pendingDecisions: PendingDecision[] = [];
  #pendingChanges: PendingChange[] = [];
  #isCheckInDue = false;
  #activeSnapshot: Snapshot | undefined;
  #writing: Promise<void> | undefined;
  #indexTimer: NodeJS.Timeout | undefined;
  #indexing = Promise.resolve();
  #isClosed = false;
  readonly #timers: NodeJS.Timeout[] = [];

  constructor(readonly store: StoreProcess) {
    this.repeatUntilClosed(CHECK_IN_MS, () => {
      this.#isCheckInDue = true;
      this.#startWriting();
    });
  }

  /** Records that this snapshot is active from now on. */
  noteChange(snapshot: Snapshot, cause: ChangeCause = "loaded"): void {
    this.#isCheckInDue = true;
    this.#activeSnapshot = snapshot;
    this.#pendingChanges = [...this.#pendingChanges, { snapshot, at: Date.now(), cause }].slice(-MAX_PENDING_CHANGES);
    this.#startWriting();
  }

  /**
   * Records who is about to save a file with these bytes, and why, so that the resulting change shows both. Await it
   * before the file is saved. Throws a `HistoryError`.
   */
  noteAuthor(author: string, bytes: Uint8Array | string, reason?: string): Promise<void> {
    return this.store.ask("noteAuthor", hashOf(bytes), author, reason ?? "");
  }

  /**
   * Records a build. Once it is on the disk, returns the trace with the decision's id. If the store rejects only this
   * decision, the document fails. Throws a `HistoryError` if the store is down.
   */
  async record(outcome: Outcome, options: RecordingOptions): Promise<BuildTrace> {
    const { trace } = outcome;
    const decision = await new Promise<string | HistoryError>((resolve, reject) => {
      this.#pendingDecisions.push({
        decision: toNewDecision(outcome, options),
        snapshot: trace.snapshot,
        resolve,
        reject,
      });
      this.#startWriting();
    });
    if (typeof decision === "string") return { ...trace, result: { ...trace.result, decision } };
    return {
      ...trace,
      result: failed(trace.snapshot, trace.result.id, { code: "internal", message: decision.reason }),
    };
  }

  /**
   * Waits for all pending writes, and throws if they failed. If nothing is pending, it makes a trial write, to find out
   * whether the store works.
   */
  async flush(): Promise<void> {
    this.#startWriting();
    await this.#writing;
    if (this.lastError) throw this.lastError;
  }

  /**
   * Deletes records older than `keepDays`, counted from the latest time that is not in doubt. It uses many short
   * transactions, so that decisions can be written in between. Throws a `HistoryError`.
   */
  async prune(keepDays: number | undefined): Promise<void> {
    if (keepDays === undefined) return;
    const now = await this.store.ask("trustedTime");
    if (now === null) return;
    const cutoff = now - keepDays * DAY_MS;
    for (let after: number | null = 0; after !== null && !this.#isClosed; )
      after = await this.store.ask("pruneDocuments", cutoff, after);
    if (!this.#isClosed) await this.store.ask("pruneRevisions", cutoff);
  }

  repeatUntilClosed(ms: number, work: () => unknown): void {
    this.#timers.push(setInterval(work, ms).unref());
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const timer of this.#timers) clearInterval(timer);
    await this.#writing;
    if (this.#indexTimer && !this.lastError) this.#updateIndex();
    clearTimeout(this.#indexTimer);
    await this.#indexing;
    if (this.#activeSnapshot && !this.lastError) {
      // If this fails, other processes only wait a little longer before they resume.
      const warnings = await this.store.ask("checkOut", this.#activeSnapshot.revision).catch(() => []);
      for (const warning of warnings) this.onWarning(warning);
    }
    await this.store.close();
  }

  /** Answers are correct without the index, so a failure is ignored. The next write tries again. */
  #updateIndex(): void {
    clearTimeout(this.#indexTimer);
    this.#indexTimer = undefined;
    this.#indexing = this.#indexing.then(async () => {
      while (await this.store.ask("indexLists").catch(() => false));
    });
  }

  #startWriting(): void {
    this.#writing ??= this.#writeAll();
  }

  async #writeAll(): Promise<void> {
    // Decisions that arrive in this turn of the event loop join the first batch.
    await new Promise(setImmediate);
    do {
      const batch = this.#takeBatch();
      try {
        await this.#writeOrSplit(batch);
        this.#setError(undefined);
        if (batch.length > 0) this.#indexTimer ??= setTimeout(() => this.#updateIndex(), INDEX_AFTER_MS).unref();
      } catch (error) {
        this.#setError(error as Error);
        // The decisions behind a failed batch are rejected too. Otherwise each batch would wait for the same failure.
        for (const { reject } of [...batch, ...this.#pendingDecisions.splice(0)]) reject(error as Error);
      }
    } while (!this.lastError && this.#pendingDecisions.length + this.#pendingChanges.length > 0);
    this.#writing = undefined;
    if (this.#pendingDecisions.length > 0) this.#startWriting();
  }

  /** Removes the next batch from the queue. A single decision is taken even if it exceeds `MAX_BATCH_CHARS`. */
  #takeBatch(): PendingDecision[] {
    let chars = 0;
    const end = this.#pendingDecisions.findIndex(({ decision }, index) => {
      chars += decision.state.length;
      return index === MAX_BATCH_SIZE || (index > 0 && chars > MAX_BATCH_CHARS);
    });
    return this.#pendingDecisions.splice(0, end < 0 ? this.#pendingDecisions.length : end);
  }

  #setError(error: Error | undefined): void {
    if (error?.message !== this.lastError?.message) this.onErrorChange(error);
    this.lastError = error;
  }

  /** Writes a batch and answers its callers. A batch that the store rejects is halved, until the culprit is alone. */
  async #writeOrSplit(batch: readonly PendingDecision[]): Promise<void> {
    try {
      const ids = await this.#write(batch);
      for (const [index, { resolve }] of batch.entries()) resolve(ids[index] as string);
    } catch (error) {
      if (!(error instanceof HistoryError && error.code === "unstorable")) throw error;
      if (batch.length === 1) return batch[0]?.resolve(error);
      await this.#writeOrSplit(batch.slice(0, batch.length >> 1));
      await this.#writeOrSplit(batch.slice(batch.length >> 1));
    }
  }

  /** Writes the pending changes and then the batch. Returns the ids of the decisions. */
  async #write(batch: readonly PendingDecision[]): Promise<string[]> {
    for (let change = this.#pendingChanges[0]; change; change = this.#pendingChanges[0]) {
      if (change.cause === "started") await this.store.ask("restoreMissingChanges");
      await this.#addChange(change);
      this.#pendingChanges = this.#pendingChanges.filter((other) => other !== change);
    }
    const active = this.#activeSnapshot;
    // The trial write comes first, because it gives up soonest if the store hangs.
    if (batch.length === 0) await this.store.ask("tryWriting");
    if (active && this.#isCheckInDue) await this.#checkIn(active);
    if (batch.length === 0) return [];
    const decisions = batch.map(({ decision }) => decision);
    const snapshots = batch.map(({ snapshot }) => snapshot);
    return this.#withRevisions(active ? [...snapshots, active] : snapshots, () =>
      this.store.ask("addDecisions", decisions, active?.revision),
    );
  }

  async #checkIn(active: Snapshot): Promise<void> {
    this.#isCheckInDue = false;
    const { history, itemsField } = active.settings;
    const mask = history?.mask.map((name) => withoutItemPrefix(name, itemsField)) ?? [];
    const warnings = await this.#withRevisions([active], () => this.store.ask("checkIn", active.revision, mask));
    for (const warning of warnings) this.onWarning(warning);
  }

  #addChange({ snapshot, at, cause }: PendingChange): Promise<void> {
    const hashes = Object.fromEntries(
      (["directory", "rules", "restrictions"] as const).flatMap((role) =>
        filesAmong(snapshot.settings[role]).map((ref) => [role, hashOf(snapshot.bytesOf(ref))]),
      ),
    );
    return this.#withRevisions([snapshot], () => this.store.ask("addChange", snapshot.revision, at, hashes, cause));
  }

  /**
   * Runs `write`. If the store does not know a revision, this sends the snapshots' files and runs `write` again.
   * So the files, which can be large, are sent only when they are needed.
   */
  async #withRevisions<T>(snapshots: readonly Snapshot[], write: () => Promise<T>): Promise<T> {
    try {
      return await write();
    } catch (error) {
      if (!(error instanceof HistoryError && error.code === "unknown_revision")) throw error;
      for (const snapshot of new Set(snapshots))
        await this.store.ask("addRevision", snapshot.revision, await collectRevisionFiles(snapshot));
      return write();
    }
  }
}
