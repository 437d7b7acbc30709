import type { ImpactReport } from "./impact.js";

interface Gate {
  /** The changes of access that are not allowed. */
  failOn: readonly ("gain" | "loss")[];
  /** Whether the documents came from the history. */
  isHistory: boolean;
}

/** Decides whether `gacl diff` lets a change pass. A document that could not be compared also blocks the change. */
export function passesGate(report: ImpactReport, { failOn, isHistory }: Gate): boolean {
  if (failOn.some((kind) => report[kind === "gain" ? "gains" : "losses"].length > 0)) return false;
  // A history nearly always has a few documents that fail in production. They must not block every change.
  if (isHistory && failOn.length > 0) return report.failed.every(({ failsAlready }) => failsAlready);
  return report.failed.length === 0 && !report.failedBefore;
}
