import type Ivm from "isolated-vm";
import { type Ask, EXIT_FILENAME } from "../../guest/protocol.js";
import { dataIndexesOf, type ExitCode, type FastPathCode, type SnapshotCode } from "../protocol/messages.js";
import { type ContextKind, compileRuntime, ivm } from "./engine.js";
import { megabytesOf, type SharedData } from "./shared-data.js";

type GuestFunction = Ivm.Reference<(...values: unknown[]) => unknown>;

/** Runs exit code for at most `timeout` ms, and returns what the guest's entry point returned. */
export type Invoke = (input: string[], timeout: number) => unknown;

interface FastPathContext {
  context: Ivm.Context;
  entry: GuestFunction;
  invoke: Invoke;
}

/** A promise callback ran after the hook had returned, and changed the hook's result. */
export class LateChangeError extends Error {}

/**
 * The isolate for one group of exits, with its contexts. Only strings go in and come out, and the guest never holds a
 * reference to an object outside.
 */
export class ExitIsolate {
  readonly #isolate: Ivm.Isolate;
  readonly #runtimes: Partial<Record<ContextKind, Ivm.Script>> = {};
  readonly #settingsJson: string;
  readonly #ask: Ivm.Callback;
  /** The strings of the directory and the tables. They exist once in this isolate, and its contexts share them. */
  readonly #tables: Ivm.Reference<string>[];
  /** The compiled scripts for fresh contexts. */
  readonly #scripts = new Map<ExitCode, Ivm.Script>();
  /** The fast-path contexts, by the JSON of the patches that they allow. */
  readonly #contexts = new Map<string, FastPathContext>();
  /** The fast-path context in which each exit is registered, by the exit's index. */
  readonly #registered = new Map<number, FastPathContext>();

  constructor({ groups, limits }: SnapshotCode, group: number, allData: readonly SharedData[], ask: Ask) {
    // A table that the group may not read never enters its isolate.
    const data = dataIndexesOf(groups[group]).map((index) => allData[index] as SharedData);
    // The data counts toward the isolate's memory limit. That is not the exit's fault, so the limit is raised by its
    // size.
    this.#isolate = new ivm.Isolate({ memoryLimit: limits.memoryMb + Math.round(megabytesOf(data)) });

    this.#settingsJson = JSON.stringify(groups[group]);
    this.#ask = new ivm.Callback(ask);
    const context = this.#isolate.createContextSync();
    this.#tables = data
      .flatMap(({ copies }) => copies)
      .map((copy) => context.evalClosureSync("return $0", [copy.copyInto()], { result: { reference: true } }));
    context.release();
  }

  /** True once the isolate has exceeded its memory limit, because isolated-vm then disposes of it. */
  get isDisposed(): boolean {
    return this.#isolate.isDisposed;
  }

  /** The size of the heap, including garbage that has not been collected yet. */
  get heapMb(): number {
    return this.#isolate.getHeapStatisticsSync().used_heap_size / 2 ** 20;
  }

  /** Returns the function that calls the exit on the fast path, if the exit is already registered there. */
  findFastPath(exit: number): Invoke | undefined {
    return this.#registered.get(exit)?.invoke;
  }

  /**
   * Removes the exit from its fast-path context, so that it can move to another. Frees any context that no exit uses.
   */
  unregister(exit: number): void {
    this.#registered.delete(exit);
    for (const [patchesJson, shared] of this.#contexts) {
      if ([...this.#registered.values()].includes(shared)) continue;
      this.#contexts.delete(patchesJson);
      shared.entry.release();
      shared.context.release();
    }
  }

  /**
   * Registers the exit in the fast-path context that allows these patches, and creates that context if necessary. No
   * exit code runs until the returned function is called.
   */
  enterFastPath(exit: number, { code, ...analysis }: FastPathCode, patchesJson: string): Invoke {
    let shared = this.#registered.get(exit);
    if (shared) return shared.invoke;
    shared = this.#contexts.get(patchesJson);
    if (!shared) {
      const { context, entry } = this.#boot("fast-path", patchesJson);
      shared = {
        context,
        entry,
        invoke: (input, timeout) => entry.applySync(undefined, [undefined, ...input], { timeout }),
      };
      this.#contexts.set(patchesJson, shared);
    }
    const program = this.#isolate
      .compileScriptSync(code, { filename: EXIT_FILENAME })
      .runSync(shared.context, { reference: true, release: true });
    shared.entry.applySync(undefined, [program.derefInto({ release: true }), JSON.stringify({ exit, ...analysis })]);
    this.#registered.set(exit, shared);
    return shared.invoke;
  }

  /**
   * Creates a fresh context for one call. No exit code runs until the returned function is called. After the call,
   * `onPatches` receives the lines that list its patches of built-ins.
   */
  enterFreshContext(exit: ExitCode, onPatches?: (lines: string) => void): Invoke {
    const script = this.#scripts.get(exit) ?? this.#isolate.compileScriptSync(exit.fresh, { filename: EXIT_FILENAME });
    this.#scripts.set(exit, script);
    const { context, entry } = this.#boot("fresh");
    const program = script.runSync(context, { reference: true });
    if (onPatches) entry.applySync(undefined, [undefined, "watch"]);
    return (input, timeout) => {
      const started = performance.now();
      try {
        const output = entry.applySync(undefined, [program.derefInto({ release: true }), ...input], { timeout });
        // Promise callbacks have run by now. An entry with no input asks whether they have changed the hook's result.
        const remainingMs = Math.ceil(timeout - (performance.now() - started));
        if (remainingMs > 0 && entry.applySync(undefined, [], { timeout: remainingMs }) !== "")
          throw new LateChangeError();
        if (remainingMs > 0)
          onPatches?.(`${entry.applySync(undefined, [undefined, "patches"], { timeout: remainingMs })}`);
        return output;
      } finally {
        entry.release();
        context.release();
      }
    };
  }

  dispose(): void {
    if (!this.#isolate.isDisposed) this.#isolate.dispose();
  }

  /** Creates a context, starts the guest's runtime in it, and returns the runtime's entry point. */
  #boot(mode: ContextKind, ...extraArguments: string[]): { context: Ivm.Context; entry: GuestFunction } {
    const context = this.#isolate.createContextSync();
    this.#runtimes[mode] ??= compileRuntime(this.#isolate, mode);
    const boot: GuestFunction = this.#runtimes[mode].runSync(context, { reference: true });
    const tables = this.#tables.map((table) => table.derefInto());
    const entry = boot.applySync(undefined, [...extraArguments, this.#settingsJson, this.#ask, ...tables], {
      result: { reference: true },
    }) as GuestFunction;
    boot.release();
    return { context, entry };
  }
}
