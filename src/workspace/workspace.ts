import { EventEmitter } from "node:events";
import { isDeepStrictEqual } from "node:util";
import { build, buildFrom, type OwnInput } from "../pipeline/build.js";
import type { Builder, BuildTrace } from "../pipeline/build-trace.js";
import { MaskNames } from "../pipeline/names/mask-names.js";
import type { Snapshot } from "../pipeline/snapshot.js";
import type { DecisionTable } from "../rights/rules/decision-table.js";
import type { ProcessExit } from "../sandbox/pool/sandbox-process.js";
import type { StandIns } from "../sources/cases/stand-ins.js";
import type { DocumentRecord } from "../sources/documents/document-record.js";
import type { FileRef } from "../support/files/files.js";
import type { Log } from "../support/log.js";
import { isError, LoadError } from "../support/problems.js";
import type { ExitChoice } from "./load/exit-groups.js";
import { Loader } from "./load/loader.js";
import { snapshotWithRules } from "./load/with-rules.js";
import { logBuilt, logInternalError, logProcessExit, logWarnings } from "./log.js";
import { type FileChange, hookChanges } from "./reload/changes.js";
import type { Reloader } from "./reload/reloader.js";
import { firstLoad, MAY_BE_PARTIAL_MS } from "./reload/settling.js";

/** A service reports a masked name that none of so many documents has had. It reports a likely typo at once. */
const DOCUMENTS_FOR_MASK_CHECK = 200;

interface Events {
  /** A sandbox process ended without being told to. */
  processExit: [processExit: ProcessExit];
  reload: [snapshot: Snapshot];
  /** Emitted once for each distinct error. */
  reloadError: [error: LoadError];
  /** A reload has ended, with a new snapshot or with an error. */
  settled: [];
}

export interface WorkspaceOptions extends ExitChoice {
  log?: Log | undefined;
  /** False if the caller reports each build itself. */
  logBuilds?: boolean;
  /**
   * Reloads when files change. A `developer` may start with broken files, wants the cases watched too, and is not kept
   * waiting for a file that may be half written.
   */
  watch?: "production" | "developer" | undefined;
}

/**
 * A loaded workspace: its active snapshot, and the builds that are running. The command, the service and the library all
 * build through this class.
 */
export class Workspace extends EventEmitter<Events> {
  readonly #loader: Loader;
  /** The number of running builds on each snapshot that has any. */
  readonly #inUse = new Map<Snapshot, number>();
  /** Why the files as they are now do not load. The last good snapshot is still active. */
  loadError: LoadError | undefined;
  /** The changed files that have no error themselves, and that take effect only when `loadError` is fixed. */
  waitingFiles: FileChange[] = [];
  /** A reload waits for this before the new snapshot becomes active. It must not reject. */
  beforeReload: ((snapshot: Snapshot) => Promise<void>) | undefined;
  #snapshot: Snapshot | undefined;
  #reloader: Reloader | undefined;
  #maskNames: MaskNames | undefined;
  #closing: Promise<void> | undefined;
  #onIdle: (() => void) | undefined;

  private constructor(
    config: unknown,
    private readonly options: WorkspaceOptions,
  ) {
    super();
    this.#loader = new Loader(
      config,
      (processExit) => {
        logProcessExit(options.log, processExit);
        this.emit("processExit", processExit);
      },
      { ...options, activeExits: () => this.#snapshot?.exits ?? [] },
      options.watch === "production",
    );
  }

  /** `config` is the path of a configuration, or the configuration. Throws a `LoadError`. */
  static async open(config: unknown, options: WorkspaceOptions = {}): Promise<Workspace> {
    const workspace = new Workspace(config, options);
    try {
      await workspace.#start();
    } catch (error) {
      await workspace.close();
      throw error;
    }
    return workspace;
  }

  /** False only for a developer whose files have not loaded yet. */
  get hasSnapshot(): boolean {
    return this.#snapshot !== undefined;
  }

  get snapshot(): Snapshot {
    return this.#snapshot as Snapshot;
  }

  /** Rejects only if the workspace is closed, or `signal` aborts. */
  build(record: DocumentRecord, now: number, signal?: AbortSignal): Promise<BuildTrace> {
    const building = this.#track((snapshot) => build(snapshot, record, now, signal));
    return this.#maskNames ? building.then((trace) => this.#checkMask(trace, record)) : building;
  }

  /** Runs the exits on lists that the caller has made. */
  buildFrom(inputFor: (snapshot: Snapshot) => OwnInput): Promise<BuildTrace> {
    return this.#track((snapshot) => buildFrom(snapshot, inputFor(snapshot)));
  }

  /** Builds with other rules or other restrictions, to see what they would do. */
  withRules(rules: DecisionTable): Builder {
    const changed = new WeakMap<Snapshot, Snapshot>();
    const withNewRules = (snapshot: Snapshot) => {
      if (!changed.has(snapshot)) changed.set(snapshot, snapshotWithRules(snapshot, rules));
      return changed.get(snapshot) as Snapshot;
    };
    return {
      snapshot: this.snapshot,
      build: (record, now, signal) => this.#track((snapshot) => build(withNewRules(snapshot), record, now, signal)),
    };
  }

  /** Loads the files as they are now, but with this directory, only to look at the outcome. Throws a `LoadError`. */
  async tryDirectory(directory: FileRef): Promise<Pick<Snapshot, "names" | "directoryDigest" | "warnings">> {
    const loaded = await this.#loader.load({ ...this.#loader.readConfig(), directory });
    this.#loader.release(loaded);
    return loaded;
  }

  /** Calls `use` with a snapshot that has a case's stand-ins in place of the workspace's own data. Throws a `LoadError`. */
  async withStandIns<T>(standIns: StandIns, use: (snapshot: Snapshot) => Promise<T>): Promise<T> {
    const snapshot = await this.#loader.load(this.snapshot.settings, standIns);
    return use(snapshot).finally(() => this.#loader.release(snapshot));
  }

  /** Lets the running builds finish, and ends the sandbox processes. */
  close(): Promise<void> {
    this.#closing ??= (async () => {
      await this.#reloader?.close();
      if (this.#inUse.size > 0) {
        await new Promise<void>((resolve) => {
          this.#onIdle = resolve;
        });
      }
      if (!this.options.watch) logWarnings(this.options.log, this.#maskNames?.takeUnseen() ?? []);
      await this.#loader.close();
    })();
    return this.#closing;
  }

  async #start(): Promise<void> {
    const { watch, log } = this.options;
    if (watch) {
      const { Reloader } = await import("./reload/reloader.js");
      this.#reloader = await Reloader.open(this.#loader, watch, {
        current: () => this.#snapshot,
        prepare: (loaded) => this.beforeReload?.(loaded),
        activate: (loaded, changes) => this.#activate(loaded, changes),
      });
    }
    try {
      this.#snapshot = await (watch === "developer"
        ? this.#loader.loadCurrent()
        : firstLoad(this.#loader, watch ? MAY_BE_PARTIAL_MS : 0));
      logWarnings(log, this.#snapshot.warnings);
      this.#startMaskCheck();
    } catch (error) {
      if (watch !== "developer" || !(error instanceof LoadError)) throw error;
      this.loadError = error;
    }
    await this.#reloader?.start(this.loadError);
  }

  /** Makes a new snapshot the active one. A running build keeps its old snapshot, which is freed when its last build ends. */
  #activate(loaded: Snapshot | LoadError, files: FileChange[]): void {
    const { log } = this.options;
    const old = this.#snapshot;
    // A listener that throws must not stop the reloading.
    const later = (emit: () => void) => process.nextTick(emit);
    if (loaded instanceof LoadError) {
      if (loaded.message !== this.loadError?.message) {
        log?.error(
          { file: loaded.file, line: loaded.line, revision: old?.revision },
          `The last good set stays. ${loaded.message}`,
        );
        later(() => this.emit("reloadError", loaded));
      }
      const broken = new Set(loaded.problems.filter(isError).map(({ file }) => file));
      const waiting = files.filter(({ file }) => !broken.has(file));
      if (waiting.length > 0 && !isDeepStrictEqual(waiting, this.waitingFiles))
        log?.error(
          { file: loaded.file, waiting },
          `Until ${loaded.file} is fixed, these changes have no effect: ${waiting.map(({ file }) => file).join(", ")}`,
        );
      this.loadError = loaded;
      this.waitingFiles = waiting;
    } else {
      this.#snapshot = loaded;
      this.loadError = undefined;
      this.waitingFiles = [];
      if (!isDeepStrictEqual(old?.settings.history?.mask, loaded.settings.history?.mask)) this.#startMaskCheck();
      if (old && !this.#inUse.has(old)) this.#loader.release(old);
      log?.info({ revision: loaded.revision, files, hooks: hookChanges(old, loaded) }, "Reloaded");
      const known = new Set(old?.warnings.map((warning) => JSON.stringify(warning)));
      logWarnings(
        log,
        loaded.warnings.filter((warning) => !known.has(JSON.stringify(warning))),
      );
      later(() => this.emit("reload", loaded));
    }
    later(() => this.emit("settled"));
  }

  #startMaskCheck(): void {
    const { settings } = this.snapshot;
    this.#maskNames = this.options.isRecording && settings.history?.mask.length ? new MaskNames(settings) : undefined;
  }

  #checkMask(trace: BuildTrace, record: DocumentRecord): BuildTrace {
    const names = this.#maskNames;
    if (!names || !trace.input) return trace;
    names.add(trace.input.document, record.value);
    const isDue = this.options.watch && names.documents >= DOCUMENTS_FOR_MASK_CHECK;
    logWarnings(this.options.log, isDue ? names.takeUnseen() : names.takeLikelyTypos());
    return trace;
  }

  /** Keeps the current snapshot alive until this build has ended. */
  async #track(run: (snapshot: Snapshot) => Promise<BuildTrace>): Promise<BuildTrace> {
    if (this.#closing) throw new Error("The host is closed.");
    const { snapshot } = this;
    const { log, logBuilds = true } = this.options;
    this.#inUse.set(snapshot, (this.#inUse.get(snapshot) ?? 0) + 1);
    try {
      const trace = await run(snapshot);
      if (log && "internalError" in trace) logInternalError(log, trace);
      if (log && logBuilds) logBuilt(log, trace);
      return trace;
    } finally {
      this.#endUse(snapshot);
    }
  }

  #endUse(snapshot: Snapshot): void {
    const left = (this.#inUse.get(snapshot) ?? 1) - 1;
    if (left > 0) {
      this.#inUse.set(snapshot, left);
      return;
    }
    this.#inUse.delete(snapshot);
    if (snapshot !== this.#snapshot) this.#loader.release(snapshot);
    if (this.#inUse.size === 0) this.#onIdle?.();
  }
}
