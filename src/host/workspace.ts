import { EventEmitter } from "node:events";
import type { DocumentRecord } from "../input/document-record.js";
import type { Log } from "./api.js";
import { type Built, build, buildFrom, type Done, type Start } from "./build.js";
import type { LoadedSet } from "./loaded-set.js";
import { Loader } from "./loader.js";
import { logBuilt, logDeath, logWarnings } from "./log.js";

interface Events {
  /** A sandbox process ended without being told to. */
  death: [];
}

export interface WorkspaceOptions {
  log?: Log | undefined;
  /** Off where the caller reports each build itself. */
  logBuilds?: boolean;
}

/** A loaded workspace at work: the set that builds now, and the builds under way. Every way in goes through one. */
export class Workspace extends EventEmitter<Events> {
  readonly #loader: Loader;
  /** The number of builds under way on each set that is still in use. */
  readonly #inUse = new Map<LoadedSet, number>();
  #set: LoadedSet | undefined;
  #closing: Promise<void> | undefined;
  #onIdle: (() => void) | undefined;

  private constructor(
    config: unknown,
    private readonly options: WorkspaceOptions,
  ) {
    super();
    this.#loader = new Loader(config, (death) => {
      logDeath(options.log, death);
      this.emit("death");
    });
  }

  /** `config` is the path of a configuration, or the configuration. Throws a `LoadError`. */
  static async open(config: unknown, options: WorkspaceOptions = {}): Promise<Workspace> {
    const workspace = new Workspace(config, options);
    try {
      workspace.#set = await workspace.#loader.load();
    } catch (error) {
      await workspace.#loader.close();
      throw error;
    }
    logWarnings(options.log, workspace.set.warnings);
    return workspace;
  }

  get set(): LoadedSet {
    return this.#set as LoadedSet;
  }

  build(record: DocumentRecord, now: number, done: Done): void {
    this.#track(done, (set, tracked) => build(set, record, now, tracked));
  }

  /** Runs the exits on lists that the caller has made. `startOn` must not throw. */
  buildFrom(startOn: (set: LoadedSet) => Start, done: Done): void {
    this.#track(done, (set, tracked) => buildFrom(set, startOn(set), tracked));
  }

  buildOne(record: DocumentRecord, now = Date.now()): Promise<Built> {
    return new Promise((resolve, reject) =>
      this.build(record, now, (built) => (built instanceof Error ? reject(built) : resolve(built))),
    );
  }

  /** Lets the builds under way finish, and ends the sandbox processes. */
  close(): Promise<void> {
    this.#closing ??= (async () => {
      if (this.#inUse.size > 0) {
        await new Promise<void>((resolve) => {
          this.#onIdle = resolve;
        });
      }
      await this.#loader.close();
    })();
    return this.#closing;
  }

  #track(done: Done, run: (set: LoadedSet, done: Done) => void): void {
    if (this.#closing) {
      done(new Error("The host is closed."));
      return;
    }
    const { set } = this;
    this.#inUse.set(set, (this.#inUse.get(set) ?? 0) + 1);
    run(set, (built) => {
      const left = (this.#inUse.get(set) ?? 1) - 1;
      if (left > 0) this.#inUse.set(set, left);
      else {
        this.#inUse.delete(set);
        if (set !== this.#set) this.#loader.release(set);
        if (this.#inUse.size === 0) this.#onIdle?.();
      }
      const { log, logBuilds = true } = this.options;
      if (log && logBuilds && !(built instanceof Error)) logBuilt(log, built);
      done(built);
    });
  }
}
