import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { runtimesIn } from "../../runtime/locate.js";
import { packageRoot } from "../support/package.js";
import { LoadError } from "../support/problems.js";
import type { Database, StoreRefusal } from "./store/database/database.js";
import type { Extension, Location, Operations, Reply, Request } from "./store/operations.js";

/** With a `code`, the store has refused a request. Without one, the store does not work. */
export class HistoryError extends LoadError {
  constructor(
    file: string,
    readonly reason: string,
    readonly code?: StoreRefusal["code"] | undefined,
  ) {
    super([{ severity: "error", file, message: reason }]);
  }
}

/** The arguments of an operation, without the database. */
type ArgumentsOf<Name extends keyof Operations> = Operations[Name] extends (
  database: Database,
  ...values: infer Values
) => unknown
  ? Values
  : never;

/** If the store does not answer in this time, its process is killed. The next request starts a new one. */
const TIMEOUT_MS = 10_000;
const LONG_TIMEOUT_MS: Partial<Record<keyof Operations, number>> = {
  addRevision: 120_000,
  addChange: 120_000,
  packRevision: 120_000,
  addPackedRevision: 120_000,
  diffFromLatest: 120_000,
  checkIn: 120_000,
  restoreMissingChanges: 3_600_000,
  repair: 3_600_000,
  filesOf: 120_000,
  who: 120_000,
  access: 120_000,
  everyone: 120_000,
  searchDocuments: 120_000,
  searchNames: 120_000,
  directoryEntry: 120_000,
  fullNames: 120_000,
  readersChanges: 120_000,
  pruneRevisions: 600_000,
  backUp: 24 * 3_600_000,
};
const CLOSE_TIMEOUT_MS = 5000;

/**
 * The host's client for the store's process (store/main.ts). It starts the process at the first request, and again
 * whenever it has ended. Requests are sent one at a time, so a reply needs no id.
 */
export class StoreProcess {
  #child: ChildProcess | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #reader: StoreProcess | undefined;

  /** `name` is what messages call the store. Each request also waits for the earlier requests to `writer`. */
  constructor(
    readonly location: Location,
    readonly name: string,
    private readonly writer?: StoreProcess,
  ) {}

  /** A second process on the same store, in which long reading does not hold up the writing of decisions. */
  get reader(): StoreProcess {
    this.#reader ??= new StoreProcess({ ...this.location, isRecording: false }, this.name, this);
    return this.#reader;
  }

  /** Runs one of the operations in store/operations.ts, after all earlier requests. Throws a `HistoryError`. */
  ask<Name extends keyof Operations>(
    name: Name,
    ...values: ArgumentsOf<Name>
  ): Promise<Awaited<ReturnType<Operations[Name]>>> {
    const earlier = Promise.all([this.#queue, (this.writer ?? this).#queue]);
    const answer = earlier.then(async () => {
      const timeoutMs = LONG_TIMEOUT_MS[name] ?? TIMEOUT_MS;
      const reply = await this.#send({ location: this.location, name, values, timeoutMs });
      if ("value" in reply) return reply.value as never;
      const reason = reply.code ? reply.message : `The history does not work: ${reply.message.replace(/\.$/, "")}.`;
      throw new HistoryError(this.name, reason, reply.code as HistoryError["code"]);
    });
    this.#queue = answer.catch(() => undefined);
    return answer;
  }

  async close(): Promise<void> {
    // The reader ends first, so that the writer is the last connection, which tidies up a SQLite file.
    await this.#reader?.close();
    await this.#queue;
    const child = this.#child;
    if (!child?.connected) return;
    const timer = setTimeout(() => child.kill("SIGKILL"), CLOSE_TIMEOUT_MS);
    child.disconnect();
    await once(child, "exit").finally(() => clearTimeout(timer));
  }

  #start(): ChildProcess {
    // An older host borrows the sandbox's Node 24, for its `node:sqlite`.
    const hasSqlite = Number.parseInt(process.versions.node, 10) >= 24;
    const node = (!hasSqlite && runtimesIn(packageRoot)[0]?.node) || process.execPath;
    return spawn(node, ["--no-warnings", join(packageRoot, "dist", "lib", "history-store.cjs")], {
      cwd: packageRoot,
      stdio: ["ignore", "ignore", "ignore", "ipc"],
      serialization: "advanced",
      windowsHide: true,
    }).on("error", () => undefined);
  }

  #send(request: Request): Promise<Reply> {
    const child = this.#child?.connected ? this.#child : this.#start();
    this.#child = child;
    return new Promise((resolve) => {
      let timer: NodeJS.Timeout | undefined;
      const settle = (reply: Reply) => {
        clearTimeout(timer);
        child.off("message", onMessage).off("exit", onEnd).off("error", onEnd);
        resolve(reply);
      };
      const killAndFail = (message: string) => {
        child.kill("SIGKILL");
        this.#child = undefined;
        settle({ message, code: undefined });
      };
      const onEnd = () => killAndFail("its process has ended");
      const wait = ({ timeoutMs }: Extension) => {
        clearTimeout(timer);
        timer = setTimeout(() => killAndFail(`it gave no answer in ${timeoutMs / 1000} s`), timeoutMs);
      };
      const onMessage = (message: Reply | Extension) => ("timeoutMs" in message ? wait(message) : settle(message));
      wait(request);
      child.on("message", onMessage).once("exit", onEnd).once("error", onEnd);
      child.send(request);
    });
  }
}
