// Keeps a running workspace in step with its files.
//
// File events cannot be trusted: they come while a file is half written, get lost on network shares, and stop when a
// folder is replaced. So an event, like the timer, is only a hint to compare the files' fingerprints. If they differ, a
// whole new snapshot is loaded beside the active one, and is handed over once the files have settled. Until then, and
// if the new files have an error, the last good snapshot stays active.
//
// The trade-off: a change takes effect a little later, and one broken file holds back all other changes. So the
// owner is told which those are.
import { setTimeout as sleep } from "node:timers/promises";
import type { Snapshot } from "../../pipeline/snapshot.js";
import type { DecisionTableKind } from "../../rights/rules/decision-table.js";
import { filesAmong } from "../../sources/config/config.js";
import { LoadError, messageOf, problemAt } from "../../support/problems.js";
import type { PackageCheck } from "../load/exit-groups.js";
import type { Loader } from "../load/loader.js";
import { type FileChange, fileChanges } from "./changes.js";
import type { Fingerprints } from "./fingerprints.js";
import { changedFile, FileFingerprinter } from "./fingerprints.js";
import { cutLineWaitMs, loadIfSettled, MAY_BE_PARTIAL_MS } from "./settling.js";
import type { Watcher } from "./watcher.js";
import { watchPaths } from "./watcher.js";

/** Files must stay unchanged for this long before they count as saved. */
const SETTLE_MS = 30;
/** What looks like a save under way must last longer: an error before it is reported, a smaller snapshot before it is used. */
const LONGER_WAIT_MS = {
  production: { error: 250, smaller: MAY_BE_PARTIAL_MS },
  developer: { error: 60, smaller: 60 },
};
/** For changes that no event announces, as on a network share. */
const POLL_MS = 1000;
/** A load can fail for a cause outside the files, so it is tried again: soon at first, and then this often. */
const MAX_RETRY_MS = 60_000;

type Mode = keyof typeof LONGER_WAIT_MS;

interface Owner {
  current(): Snapshot | undefined;
  /** Gets each new snapshot first, while the old one is still active. */
  prepare(loaded: Snapshot): Promise<void> | undefined;
  /** Gets each new snapshot, or the reason why the files do not load, with the files that differ from the active ones. */
  activate(loaded: Snapshot | LoadError, changes: FileChange[]): void;
}

/** Whether a hook, a rule, a restriction or a user has gone. That is how a file looks that is half written, or moved away for a moment. */
function isSmaller(next: Snapshot, old: Snapshot): boolean {
  const lostHook = old.exits.some(({ name, hooks, group }) => {
    // A bundle is verified, and so is never half written.
    if (group.bundle && next.exits.some((exit) => exit.group.bundle?.manifest.name === group.bundle?.manifest.name))
      return false;
    const successor = next.exits.find((exit) => exit.name === name);
    return hooks.some((hook) => !successor?.hooks.includes(hook));
  });
  const sizeOf = ({ names }: Snapshot) => names.directory.packed.users.lines.length;
  const lostRow = (kind: DecisionTableKind) => next[kind].all.length < old[kind].all.length;
  return lostHook || lostRow("rules") || lostRow("restrictions") || sizeOf(next) < sizeOf(old);
}

export class Reloader {
  readonly #stopped = new AbortController();
  /** The files as they were at the last load, whether it worked or not. */
  #lastLoaded: Fingerprints;
  /** The same for npm packages. No events come from `node_modules`, so it is the timer that notices their changes. */
  #packageCheck: PackageCheck | undefined;
  /** The files that the active snapshot came from. */
  #active: Fingerprints;
  /** A file in `node_modules` that has changed since then. It stands for all that have. */
  #changedPackage: string | undefined;
  #watching: { key: string; watcher: Watcher } | undefined;
  #poll: NodeJS.Timeout | undefined;
  #running: Promise<void> | undefined;
  #isCheckDue = false;
  #failure: { message: string; pauseMs: number; retryAt: number } | undefined;

  private constructor(
    private readonly loader: Loader,
    private readonly fingerprinter: FileFingerprinter,
    private readonly mode: Mode,
    private readonly owner: Owner,
    first: Fingerprints,
  ) {
    this.#lastLoaded = first;
    this.#active = first;
  }

  /** Call it before the first load, so that a change during that load is not missed. */
  static async open(loader: Loader, mode: Mode, owner: Owner): Promise<Reloader> {
    const fingerprinter = new FileFingerprinter(loader, mode === "developer");
    return new Reloader(loader, fingerprinter, mode, owner, await fingerprinter.take());
  }

  /** `error` is why the first load failed, if it did. */
  async start(error?: LoadError): Promise<void> {
    this.#packageCheck = this.loader.packageCheck;
    this.#planRetry(error, false);
    await this.#watch(this.#lastLoaded);
    this.#poll = setInterval(() => this.#requestCheck(), POLL_MS);
    this.#requestCheck();
  }

  async close(): Promise<void> {
    this.#stopped.abort();
    clearInterval(this.#poll);
    await this.#running;
    await this.#watching?.watcher.close();
  }

  #requestCheck(): void {
    this.#isCheckDue = true;
    this.#running ??= this.#checkWhileDue().finally(() => {
      this.#running = undefined;
    });
  }

  async #checkWhileDue(): Promise<void> {
    const { signal } = this.#stopped;
    while (this.#isCheckDue && !signal.aborted) {
      try {
        // One save raises several events.
        await sleep(SETTLE_MS / 3, undefined, { signal });
        this.#isCheckDue = false;
        const files = await this.fingerprinter.take();
        const changedPackage = this.#packageCheck?.();
        this.#changedPackage ??= changedPackage;
        const isNewPackage = changedPackage !== undefined;
        const hasChanged = isNewPackage || changedFile(this.#lastLoaded, files, "content") !== undefined;
        const isRetryDue = this.#failure !== undefined && performance.now() > this.#failure.retryAt;
        if (hasChanged || isRetryDue) await this.#reload(files, !hasChanged, isNewPackage);
        await this.#watch(files);
      } catch (error) {
        if (!signal.aborted)
          this.owner.activate(loadError("gacl-host", `The reload failed: ${messageOf(error)}`), this.#changes());
      }
    }
  }

  async #reload(files: Fingerprints, isRetry: boolean, isNewPackage: boolean): Promise<void> {
    // While npm is at work, some packages may already be new and others still old.
    const installMs = isNewPackage ? LONGER_WAIT_MS[this.mode].smaller : 0;
    const cutLineMs = this.mode === "production" ? cutLineWaitMs(files) : 0;
    const outcome = await loadIfSettled({
      loader: this.loader,
      fingerprinter: this.fingerprinter,
      before: files,
      waitMs: (loaded) => Math.max(this.#waitMsFor(loaded), cutLineMs, installMs),
      signal: this.#stopped.signal,
    });
    if ("changed" in outcome) {
      this.#isCheckDue = true;
      return;
    }

    const loaded = this.#refuseIfCleared(outcome.loaded, files);
    if (!(loaded instanceof LoadError)) await this.owner.prepare(loaded);
    this.#lastLoaded = files;
    this.#packageCheck = this.loader.packageCheck;
    const error = loaded instanceof LoadError ? loaded : undefined;
    const changes = this.#changes();
    if (!error) {
      this.#active = files;
      this.#changedPackage = undefined;
    }
    const isReported = isRetry && error !== undefined && error.message === this.#failure?.message;
    this.#planRetry(error, isRetry);
    if (!isReported) this.owner.activate(loaded, changes);
  }

  #changes(): FileChange[] {
    const changes = fileChanges(this.#active, this.#lastLoaded);
    return this.#changedPackage ? [...changes, { file: this.#changedPackage, change: "changed" }] : changes;
  }

  #waitMsFor(loaded: Snapshot | LoadError): number {
    if (loaded instanceof LoadError) return LONGER_WAIT_MS[this.mode].error;
    const old = this.owner.current();
    return old && isSmaller(loaded, old) ? LONGER_WAIT_MS[this.mode].smaller : SETTLE_MS;
  }

  /** A deployment that clears the folder before it copies is more likely than a wish to run without exits. */
  #refuseIfCleared(loaded: Snapshot | LoadError, { exitsFolderId }: Fingerprints): Snapshot | LoadError {
    const old = this.owner.current();
    if (loaded instanceof LoadError || !old) return loaded;
    const [folder] = filesAmong(loaded.settings.exits);
    const ownExits = ({ exits }: Snapshot) => exits.filter(({ group }) => !group.bundle).length;
    const isCleared =
      exitsFolderId === this.#active.exitsFolderId
        ? ownExits(loaded) === 0 && ownExits(old) > 1
        : loaded.exits.length === 0 && old.exits.length > 0;
    if (!folder || !isCleared) return loaded;
    this.loader.release(loaded);
    return loadError(folder.file, 'All exits are gone at once. Put them back, or set "exits" to null to run without.');
  }

  #planRetry(error: LoadError | undefined, isRetry: boolean): void {
    const pauseMs = isRetry ? Math.min(2 * (this.#failure?.pauseMs ?? POLL_MS), MAX_RETRY_MS) : POLL_MS;
    this.#failure = error && { message: error.message, pauseMs, retryAt: performance.now() + pauseMs };
  }

  /** A watcher goes silent when its folder is replaced, so it is replaced too. */
  async #watch({ watchedPaths, exitsFolderId }: Fingerprints): Promise<void> {
    const key = JSON.stringify([watchedPaths, exitsFolderId]);
    if (key === this.#watching?.key) return;
    await this.#watching?.watcher.close();
    this.#watching = { key, watcher: await watchPaths(watchedPaths, () => this.#requestCheck()) };
    // A change between the two watchers raised no event.
    this.#isCheckDue = true;
  }
}

function loadError(file: string, message: string): LoadError {
  return new LoadError([problemAt("error", file, undefined, message)]);
}
