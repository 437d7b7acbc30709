import type { BuildTrace } from "../../pipeline/build-trace.js";
import type { DecisionTable } from "../../rights/rules/decision-table.js";
import { rowsAppliedIn } from "../explain/applied-rows.js";

/** Counts the documents to which each row applies, and those whose new list differs from the one that they have stored. */
export class RebuildCounts {
  outdated = 0;
  readonly #documentsByRow = new Map<string, number>();

  add(trace: BuildTrace): void {
    const { result } = trace;
    if (result.ok && result.added.length + result.removed.length > 0) this.outdated++;
    for (const at of new Set(rowsAppliedIn(trace))) this.#documentsByRow.set(at, this.#documentsOf(at) + 1);
  }

  /** Returns the number of documents for each row of the table, by the row's line. */
  byLine({ all }: DecisionTable): Record<number, number> {
    return Object.fromEntries(all.map(({ line, at }) => [line, this.#documentsOf(at)]));
  }

  #documentsOf(at: string): number {
    return this.#documentsByRow.get(at) ?? 0;
  }
}
