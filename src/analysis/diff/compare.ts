import { buildStream } from "../../pipeline/build-stream.js";
import type { Builder, BuildTrace } from "../../pipeline/build-trace.js";
import { withRepeatedIds } from "../../pipeline/doubts/repeated-ids.js";
import { entriesOf, fieldKey } from "../../rights/list/list.js";
import type { DocumentRecord } from "../../sources/documents/document-record.js";
import { isRecord } from "../../sources/schema.js";
import { inSlices } from "../../support/slices.js";
import type { Side } from "./entry-index.js";
import { ImpactCounter, type ImpactReport, type Recorded } from "./impact.js";

interface Sides {
  old: Builder | undefined;
  next: Builder;
  now: number;
  /** The directory and settings under which the stored rights were built, if they differ from those of `next`. */
  storedUnder?: Side | undefined;
  recordedOf?: (record: DocumentRecord) => Recorded | undefined;
  /** How many documents are built at once. */
  maxAhead?: number;
}

/** The trace of a refused document has no fields, so its stored rights are read from the record. */
function listOfRefused({ value }: DocumentRecord, { settings }: Side): string[] {
  const fields = isRecord(value) && isRecord(value.fields) ? Object.entries(value.fields) : [];
  const rights = fields.find(([name]) => fieldKey(name) === fieldKey(settings.rightsFields.rights))?.[1];
  return entriesOf(
    [rights]
      .flat()
      .filter((line) => typeof line === "string")
      .join("\n"),
  );
}

/**
 * Reports who would gain and lose access if the documents were built with `next`. The new lists are compared with those
 * that `old` builds or, without `old`, with the documents' stored rights.
 */
export async function compare(
  batches: AsyncIterable<readonly DocumentRecord[]>,
  { old, next, now, storedUnder, recordedOf, maxAhead }: Sides,
  onProgress?: (documents: number) => void,
): Promise<ImpactReport> {
  const impact = new ImpactCounter(old?.snapshot ?? storedUnder ?? next.snapshot, next.snapshot);
  const baselines = new WeakMap<DocumentRecord, BuildTrace>();
  const buildBoth = async (record: DocumentRecord, signal: AbortSignal) => {
    if (old) baselines.set(record, await old.build(record, now, signal));
    return next.build(record, now, signal);
  };
  for await (const outcomes of withRepeatedIds(buildStream(batches, buildBoth, maxAhead))) {
    for (const { record, trace } of outcomes) {
      const recorded = recordedOf?.(record);
      const list = recorded?.list ?? (trace.input ? undefined : listOfRefused(record, next.snapshot));
      await inSlices(impact.add(trace, baselines.get(record), { isOk: recorded?.isOk, list }));
    }
    onProgress?.(outcomes.length);
  }
  return inSlices(impact.report());
}
