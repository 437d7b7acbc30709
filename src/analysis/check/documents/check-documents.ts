// Builds real documents, and reports what they show about the workspace. The documents stream through, and each observer
// keeps only a summary.

import { buildStream, type Outcome } from "../../../pipeline/build-stream.js";
import type { Builder } from "../../../pipeline/build-trace.js";
import { withRepeatedIds } from "../../../pipeline/doubts/repeated-ids.js";
import { RunStopped } from "../../../pipeline/run-stopped.js";
import type { Snapshot } from "../../../pipeline/snapshot.js";
import { Refusal } from "../../../rights/list/result.js";
import type { Document } from "../../../rights/values/document.js";
import type { DocumentRecord } from "../../../sources/documents/document-record.js";
import { pause } from "../../../support/slices.js";
import { capped, type Finding } from "../finding.js";
import { maskObserver } from "../misspelt-mask.js";
import { Causes } from "./causes.js";
import { CellValues } from "./cell-values.js";
import { ComparedTexts } from "./compared-texts.js";
import { ErasedInitialRights } from "./erased-initial-rights.js";
import { IdleParts } from "./idle-parts.js";
import { MissingNames } from "./missing-names.js";
import { RelevantRows } from "./relevant-rows.js";
import type { SeenFields } from "./seen-fields.js";

export interface DocumentSource {
  batches: AsyncIterable<readonly DocumentRecord[]>;
  builder: Builder;
  now: number;
  /** The fields whose values were removed from the documents. */
  hiddenFields?: readonly string[] | undefined;
  /** How many documents are built at once. */
  maxAhead?: number;
  onProgress?(documents: number): void;
  /** Whether the caller reports this failure itself, so that it needs no finding. */
  isKnownFailure?(outcome: Outcome): boolean;
  /** Is called for each build, so that the caller can collect more without building again. */
  onOutcome?(outcome: Outcome): void;
}

export interface DocumentCheck {
  documents: number;
  failed: number;
  findings: Finding[];
  fields: SeenFields;
  /** Why the check ended before the last document. It is also the first finding. */
  stopped?: string;
}

/** A repeated id is noticed only if it comes within this number of documents. */
const MAX_REMEMBERED_IDS = 10_000;

function documentOf({ record, trace }: Outcome, { checker }: Snapshot): Document | undefined {
  if (trace.input || record.fault !== undefined) return trace.input?.document;
  try {
    return checker.check(record.value, record.notationOf);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

/** Throws a `LoadError` if the documents cannot be read. */
export async function checkDocuments(source: DocumentSource): Promise<DocumentCheck> {
  const { batches, builder, now, hiddenFields = [] } = source;
  const { snapshot } = builder;
  const relevant = new RelevantRows(snapshot, snapshot.settings.calendar.dayOf(now), hiddenFields);
  const causes = new Causes(snapshot);
  const missingNames = new MissingNames(snapshot, relevant);
  const observers = [
    causes,
    missingNames,
    await CellValues.of(snapshot.rules, snapshot, relevant),
    await CellValues.of(snapshot.restrictions, snapshot, relevant),
    new ErasedInitialRights(snapshot),
    maskObserver(snapshot, source.hiddenFields !== undefined),
    new ComparedTexts(snapshot),
    new IdleParts(snapshot, relevant),
  ];
  const counts = { documents: 0, failed: 0 };
  const stream = buildStream(batches, (record, signal) => builder.build(record, now, signal), source.maxAhead);
  try {
    for await (const outcomes of withRepeatedIds(stream, MAX_REMEMBERED_IDS)) {
      for (const outcome of outcomes) {
        const checked = { ...outcome, document: documentOf(outcome, snapshot) };
        if (checked.document) relevant.fileTypes.add(checked.document.fileType);
        const isKnown = source.isKnownFailure?.(outcome);
        for (const observer of observers) if (!isKnown || observer !== causes) observer.add(checked);
        source.onOutcome?.(outcome);
        counts.documents++;
        if (!outcome.trace.result.ok) counts.failed++;
        await pause();
      }
      source.onProgress?.(outcomes.length);
    }
  } catch (error) {
    if (!(error instanceof RunStopped)) throw error;
    const stop: Finding = { severity: "error", file: snapshot.settings.file, message: error.message };
    return { ...counts, findings: [stop, ...causes.findings()], fields: missingNames.fields, stopped: error.message };
  }
  if (counts.documents === 0) {
    const message = "There are no documents, so nothing could be checked against them.";
    return {
      ...counts,
      findings: [{ severity: "warning", file: snapshot.settings.file, message }],
      fields: missingNames.fields,
    };
  }
  // Without one document that can be read, everything would count as missing or idle.
  const reporting = relevant.fileTypes.size > 0 ? observers : [causes];
  const findings = (await Promise.all(reporting.map((observer) => observer.findings()))).flat();
  return { ...counts, findings: capped(findings), fields: missingNames.fields };
}
