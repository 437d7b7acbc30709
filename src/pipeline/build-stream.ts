import type { DocumentRecord } from "../sources/documents/document-record.js";
import type { BuildTrace } from "./build-trace.js";
import { RunStopped } from "./run-stopped.js";

const MAX_LIMIT_FAILURES = 25;
/** The number of documents that are built at once, and the size of their fields. */
export const MAX_AHEAD = 256;
const MAX_CHARS_AHEAD = 16 * 1024 * 1024;

export interface Outcome {
  record: DocumentRecord;
  trace: BuildTrace;
}

/** A document that was read ahead. */
interface Pending {
  record: DocumentRecord;
  size: number;
  building: Promise<BuildTrace>;
  /** Set when `building` has resolved, so that all finished documents can be taken without waiting for each. */
  trace: BuildTrace | undefined;
}

/** The call that ran out of time or memory, or crashed its process. */
export function brokenLimit({ calls }: BuildTrace): BuildTrace["calls"][number] | undefined {
  return calls.find(({ error }) => error?.code === "timeout" || error?.code === "memory" || error?.code === "crash");
}

/** How much of a record stays in memory while it is built. Fields other than text are small. */
function sizeOf({ value }: DocumentRecord): number {
  const fields = (value as { fields?: Record<string, unknown> } | null | undefined)?.fields;
  let size = 0;
  try {
    for (const name in fields) {
      const field = fields[name];
      size += typeof field === "string" ? field.length : typeof field === "object" && field !== null ? 65_536 : 0;
    }
  } catch {
    // A program's getter has thrown. The build meets the same error, and fails this document alone.
  }
  return size;
}

/** Notices a run in which every document costs the full time limit, as with an exit that always loops. */
class LimitFailures {
  #inARow = 0;
  /** Why the run has to stop, once it has to. */
  stop: RunStopped | undefined;

  note(trace: BuildTrace): void {
    const broken = brokenLimit(trace);
    if (!broken) {
      if (trace.input) this.#inARow = 0;
    } else if (++this.#inARow >= MAX_LIMIT_FAILURES) {
      this.stop = new RunStopped(
        `Stopped after ${MAX_LIMIT_FAILURES} documents in a row broke a limit, the last in ${broken.exit.name}: ${broken.error?.message}`,
      );
    }
  }
}

/** Takes records from a source of batches, and reads the next batch in the background. */
class RecordSource {
  readonly #batches: AsyncIterator<readonly DocumentRecord[]>;
  #records: Iterator<DocumentRecord, undefined> = [].values();
  #hasEnded = false;
  /** The read that is under way. It never rejects. */
  reading: Promise<void> | undefined;
  /** What the source threw. It is thrown on after the documents that came before it. */
  failure: { error: unknown } | undefined;

  constructor(batches: AsyncIterable<readonly DocumentRecord[]>) {
    this.#batches = batches[Symbol.asyncIterator]();
  }

  /** Undefined if there is no record at the moment. Unless `reading` is set then, none will come. */
  take(): DocumentRecord | undefined {
    const { value } = this.#records.next();
    if (!value && !this.#hasEnded) this.reading ??= this.#read().finally(() => (this.reading = undefined));
    return value;
  }

  async close(): Promise<void> {
    const closed = this.#batches.return?.().catch(() => undefined);
    // A read that is under way may never end, as on a terminal.
    if (!this.reading) await closed;
  }

  async #read(): Promise<void> {
    try {
      const next = await this.#batches.next();
      if (next.done) this.#hasEnded = true;
      else this.#records = next.value.values();
    } catch (error) {
      this.failure = { error };
      this.#hasEnded = true;
    }
  }
}

/**
 * Builds a stream of documents, many at once, and yields the outcomes in their order and in batches. Reading ahead is
 * bounded. A finished outcome never waits for more input, since a program on stdin may be waiting for that outcome.
 */
export async function* buildStream(
  batches: AsyncIterable<readonly DocumentRecord[]>,
  build: (record: DocumentRecord, signal: AbortSignal) => Promise<BuildTrace>,
  maxAhead = MAX_AHEAD,
): AsyncGenerator<Outcome[]> {
  const source = new RecordSource(batches);
  const ended = new AbortController();
  const limitFailures = new LimitFailures();
  const window: Pending[] = [];
  let windowSize = 0;

  const fillWindow = () => {
    while (window.length < maxAhead && windowSize < MAX_CHARS_AHEAD) {
      const record = source.take();
      if (!record) return;
      const pending: Pending = {
        record,
        size: sizeOf(record),
        building: build(record, ended.signal),
        trace: undefined,
      };
      // A rejection is thrown below, when it is this document's turn.
      pending.building.then(
        (trace) => (pending.trace = trace),
        () => undefined,
      );
      window.push(pending);
      windowSize += pending.size;
    }
  };
  const takeFinished = () => {
    const outcomes: Outcome[] = [];
    for (const { record, trace, size } of window) {
      if (!trace || limitFailures.stop) break;
      outcomes.push({ record, trace });
      limitFailures.note(trace);
      windowSize -= size;
    }
    window.splice(0, outcomes.length);
    return outcomes;
  };

  try {
    for (fillWindow(); window.length > 0 || source.reading; fillWindow()) {
      const outcomes = takeFinished();
      if (outcomes.length > 0) yield outcomes;
      else await Promise.race([window[0]?.building, source.reading].filter(Boolean));
      if (limitFailures.stop) throw limitFailures.stop;
    }
    if (source.failure) throw source.failure.error;
  } finally {
    // Each document that was read ahead might cost the full time limit.
    ended.abort();
    await source.close();
  }
}
