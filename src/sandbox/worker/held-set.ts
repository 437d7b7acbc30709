import type * as z from "zod/mini";
import type { Ask } from "../../guest/protocol.js";
import { LIMITS } from "../../rights/limits.js";
import { Names } from "../../rights/names.js";
import { type ExitCode, type Failure, failureOf, outputSchema, type SetCode } from "../messages.js";
import { Cell, type Invoke, LateChange } from "./cell.js";
import type { HeldDirectory } from "./held-directory.js";
import type { Watch } from "./watch.js";

type Output = Exclude<z.output<typeof outputSchema>, { failure: unknown }> | { failure: Failure };

export interface CallResult {
  output: Exclude<Output, { slow: string }>;
  ms: number;
  slow?: string | undefined;
}

/** For building an isolate or a context and compiling, none of which is the exit's time. */
const PREPARE_MS = 10_000;
/** A warm attempt that takes longer starts again in a fresh context, whose cost no longer matters then. */
const WARM_MS = 50;
/** A built-in that cannot be interrupted may draw the attempt out. Past this, it counts as the exit's time. */
const FREE_MS = 250;
/** An exit that was too slow for the warm context goes straight to a fresh one for so many calls. */
const COOL_CALLS = 200;
const MOST_OUTPUT_CHARS = 8 * LIMITS.listChars;

function parseOutput(text: unknown): Output {
  try {
    if (typeof text === "string" && text.length <= MOST_OUTPUT_CHARS) return outputSchema.parse(JSON.parse(text));
  } catch {
    // Refused below.
  }
  return {
    failure: failureOf(
      "invalid_result",
      "What the exit left is too large or cannot be read. It may have replaced a built-in that the runtime needs.",
    ),
  };
}

/** One loaded set of exits in a sandbox process. */
export class HeldSet {
  readonly names: Names;
  /** Above `ceilingMb` the process retires between jobs. A call may add `allowanceMb` before it is killed. */
  readonly memory: { ceilingMb: number; allowanceMb: number };
  /** Answers the running call's questions. */
  ask: Ask = () => "";
  readonly #cells = new Map<number, Cell>();
  readonly #cooling = new Map<number, number>();

  constructor(
    readonly code: SetCode,
    readonly directory: HeldDirectory,
    private readonly watch: Watch,
  ) {
    this.names = new Names(directory.directory, code.settings.denyPrefix);
    const { memoryMb } = code.limits;
    this.memory = {
      ceilingMb: Math.round(160 + memoryMb + Math.min(directory.megabytes, 256)),
      allowanceMb: 2 * memoryMb + 48,
    };
  }

  /** Runs one call in the warm context if that gives what a fresh one would, and otherwise in a fresh one. */
  call(step: number, index: number, inputJson: string, budgetMs: number): CallResult {
    const exit = this.code.exits[index] as ExitCode;
    const { warm } = exit;
    let slow: string | undefined;
    let chargedMs = 0;
    const cooling = this.#cooling.get(index) ?? 0;
    if (cooling > 0) {
      this.#cooling.set(index, cooling - 1);
      slow = `it runs longer than ${WARM_MS} ms`;
    } else if (warm) {
      const { output, ms } = this.#attempt(step, exit, inputJson, Math.min(WARM_MS, budgetMs), budgetMs, (cell) =>
        cell.warm(index, warm),
      );
      if ("slow" in output) slow = output.slow || undefined;
      else if (!("failure" in output)) return { output, ms };
      else if (output.failure.code === "timeout") {
        this.#cooling.set(index, COOL_CALLS);
        slow = `it runs longer than ${WARM_MS} ms`;
      }
      chargedMs = Math.max(0, ms - FREE_MS);
    }
    const restMs = Math.max(1, budgetMs - chargedMs);
    const { output, ms } = this.#attempt(step, exit, inputJson, restMs, restMs, (cell) => cell.fresh(exit));
    return {
      output: "slow" in output ? { failure: failureOf("invalid_result", output.slow) } : output,
      ms: ms + chargedMs,
      slow,
    };
  }

  dispose(): void {
    for (const cell of this.#cells.values()) cell.dispose();
    this.#cells.clear();
  }

  #attempt(
    step: number,
    exit: ExitCode,
    inputJson: string,
    timeoutMs: number,
    killAfterMs: number,
    enter: (cell: Cell) => Invoke,
  ): { output: Output; ms: number } {
    let started: number | undefined;
    let failure: Failure;
    try {
      const invoke = this.watch.within(step, PREPARE_MS, () => enter(this.#cell(exit.group)));
      started = performance.now();
      const text = this.watch.within(step, killAfterMs, () => invoke(inputJson, Math.ceil(timeoutMs)));
      const ms = performance.now() - started;
      if (ms > timeoutMs) failure = failureOf("timeout");
      // isolated-vm looks at its limit only when garbage is collected, which one large allocation can get past.
      else if (ms > 2 && this.#cell(exit.group).heapMb > 1.5 * this.memoryLimitMb) failure = failureOf("memory");
      else return { output: parseOutput(text), ms };
    } catch (error) {
      const timedOut = started !== undefined && performance.now() - started >= timeoutMs;
      failure = this.#failureOf(error, exit, timedOut);
    }
    const ms = started === undefined ? 0 : performance.now() - started;
    // An isolate that was stopped halfway is never used again.
    this.#cells.get(exit.group)?.dispose();
    this.#cells.delete(exit.group);
    return { output: { failure }, ms };
  }

  private get memoryLimitMb(): number {
    return this.code.limits.memoryMb + this.directory.megabytes;
  }

  #failureOf(error: unknown, exit: ExitCode, timedOut: boolean): Failure {
    if (this.#cells.get(exit.group)?.isDisposed) return failureOf("memory");
    const stack = error instanceof Error ? `${error.stack}`.slice(0, 8000) : "";
    if (timedOut) return failureOf("timeout", "", stack);
    if (error instanceof LateChange)
      return failureOf(
        "invalid_result",
        "A promise changed the list after the hook had returned. Hooks are synchronous: do the work in the hook itself.",
      );
    return failureOf("exception", String(error).slice(0, 2000), stack);
  }

  #cell(group: number): Cell {
    let cell = this.#cells.get(group);
    if (!cell) {
      cell = new Cell(this.code, this.directory, (question, name) => this.ask(question, name));
      this.#cells.set(group, cell);
    }
    return cell;
  }
}
