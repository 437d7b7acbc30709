import type { BuildTrace } from "../../pipeline/build-trace.js";
import type { Document } from "../../rights/values/document.js";
import type { DocumentRecord } from "../../sources/documents/document-record.js";
import type { Problem } from "../../support/problems.js";

/** What `gacl check` reports. A note is worth a look, but is often right as it is. */
export interface Finding extends Omit<Problem, "severity"> {
  severity: Problem["severity"] | "note";
}

/** One document of a check. */
export interface CheckedDocument {
  record: DocumentRecord;
  trace: BuildTrace;
  /** Undefined if the document cannot be read. A document that failed later still shows which values exist. */
  document: Document | undefined;
}

/** Sees each document once, and keeps only what its findings need. Its memory has a bound, however many documents come. */
export interface Observer {
  add(checked: CheckedDocument): void;
  /** Long work is done in slices, because the service checks documents too. */
  findings(): Finding[] | Promise<Finding[]>;
}

/** The number of findings that are shown for one file and severity. The rest are counted. */
export const MAX_FINDINGS = 200;

/** Sorts findings by their place, and replaces those beyond `MAX_FINDINGS` by their count. */
export function capped(findings: readonly Finding[]): Finding[] {
  const groups = Map.groupBy(findings, ({ severity, file }) => `${severity} ${file}`);
  return [...groups.values()].flatMap((group) => {
    const shown = group.slice(0, MAX_FINDINGS).sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
    const { severity, file } = group[0] as Finding;
    const more = group.length - shown.length;
    return more === 0
      ? shown
      : [...shown, { severity, file, message: `There are ${more} more ${severity}s in this file.` }];
  });
}
