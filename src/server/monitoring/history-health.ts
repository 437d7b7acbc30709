import { TOLERANCE_MS } from "../../history/clocks.js";
import { HistoryError, type StoreProcess } from "../../history/store-process.js";
import { messageOf } from "../../support/problems.js";

/** What the store says about itself, or why it cannot be read. It names no document. */
export type HistoryHealth =
  | {
      /** The number of documents whose latest decision failed. */
      failing: number;
      /** The number of documents whose latest decision is from schema 1. They may be failing too. */
      unknown: number;
      /** The time up to which the history goes, if that is later than this machine's clock. */
      laterTime: string | undefined;
    }
  | { error: string };

const REFRESH_AFTER_MS = 2000;
/** An older answer is not shown, so that a store that hangs does not look healthy. */
const MAX_AGE_MS = 15_000;

/** Each open console asks for the health every second, and must get an answer even while the store hangs. */
export class HistoryHealthCache {
  #last: { health: HistoryHealth; at: number } | undefined;
  #isRefreshing = false;

  constructor(private readonly store: StoreProcess) {}

  /** Returns the latest answer, or undefined if there is no recent one. It asks for the next in the background. */
  read(): HistoryHealth | undefined {
    const age = performance.now() - (this.#last?.at ?? Number.NEGATIVE_INFINITY);
    if (age > REFRESH_AFTER_MS && !this.#isRefreshing) void this.#refresh();
    return age > MAX_AGE_MS ? undefined : this.#last?.health;
  }

  async #refresh(): Promise<void> {
    this.#isRefreshing = true;
    const health = await Promise.all([this.store.ask("countFailing"), this.store.ask("present")]).then(
      ([counts, present]) => ({
        ...counts,
        laterTime: present - Date.now() > TOLERANCE_MS ? new Date(present).toISOString() : undefined,
      }),
      (error: unknown) => ({ error: error instanceof HistoryError ? error.reason : messageOf(error) }),
    );
    this.#last = { health, at: performance.now() };
    this.#isRefreshing = false;
  }
}
