import type { Outcome } from "../../host/build-all.js";

export interface Totals {
  documents: number;
  failed: number;
}

/** A way to write results. */
export interface Format {
  start?(): string;
  each(outcome: Outcome): string;
  end?(totals: Totals): string;
}
