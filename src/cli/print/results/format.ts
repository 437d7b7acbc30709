import type { Outcome } from "../../../pipeline/build-stream.js";

interface Totals {
  documents: number;
  failed: number;
}

/** A way to write results. */
export interface Format {
  start?(): string;
  /** Returns the text for one document. A format that writes everything at the end returns an empty text. */
  each(outcome: Outcome): string;
  end?(totals: Totals): string | Promise<Uint8Array>;
}
