import type { DocumentRecord } from "../../sources/documents/document-record.js";
import { STDIN } from "../../sources/documents/document-record.js";
import { quote } from "../../support/quote.js";
import type { Outcome } from "../build-stream.js";
import { withFindings } from "./check-doubts.js";

/** The rows of one document are usually adjacent. Holding back this many results lets us mark the first of them too. */
const MAX_HELD = 32;

/** The first line and the list of each id in one file. */
class SeenIds {
  readonly #first = new Map<string, { line: number; listHash: number }>();

  constructor(private readonly maxIds: number) {}

  /** Notes a document. If its id came before with another list, returns the line of that document. */
  add(id: string, listHash: number, line: number): number | undefined {
    const first = this.#first.get(id);
    if (first) return first.listHash === listHash ? undefined : first.line;
    if (this.#first.size >= this.maxIds) this.#first.clear();
    // An id that was cut out of a longer text would keep all of that text in memory. Its copy does not.
    this.#first.set(` ${id}`.slice(1), { line, listHash });
    return undefined;
  }
}

function withRepeatedIdDoubt({ record, trace }: Outcome, otherLine: number): Outcome {
  const doubt = {
    what: `The id ${quote(trace.result.id)} also appears in line ${otherLine}, and gets another list there. Whichever is stored last would count`,
    at: `${record.file}:${record.line}`,
    fix: "export one row for each document, with the values of its line items as the lines of one field",
  };
  return { record, trace: withFindings(trace, [{ doubt, text: "", isTooWide: true }]) };
}

/**
 * Marks the documents whose id appears twice in one file with different lists, as when an export has a row for each line
 * item. After `maxIds` documents, the earlier ids are forgotten.
 */
export async function* withRepeatedIds(
  batches: AsyncIterable<Outcome[]>,
  maxIds = Number.POSITIVE_INFINITY,
): AsyncGenerator<Outcome[]> {
  let seen = { file: undefined as string | undefined, line: 0, ids: new SeenIds(maxIds) };
  const held: Outcome[] = [];
  const marked = new WeakSet<DocumentRecord>();
  const mark = (index: number, otherLine: number) => {
    const outcome = held[index] as Outcome;
    if (!marked.has(outcome.record)) held[index] = withRepeatedIdDoubt(outcome, otherLine);
    marked.add(outcome.record);
  };
  try {
    for await (const outcomes of batches) {
      for (const outcome of outcomes) {
        const { file, line = 1 } = outcome.record;
        const { result, list } = outcome.trace;
        held.push(outcome);
        // The line goes back when the same file is named twice.
        if (file !== seen.file || line < seen.line) seen = { file, line, ids: new SeenIds(maxIds) };
        seen.line = line;
        const first = list && seen.ids.add(result.id, list.hash, line);
        if (first === undefined) continue;
        for (const [index, { record, trace }] of held.entries())
          if (trace.result.id === result.id && record.file === file)
            mark(index, record === outcome.record ? first : line);
      }
      // A program that feeds JSON to stdin waits for each result before it sends the next document.
      const last = held.at(-1)?.record;
      const ready = held.splice(0, held.length - (last?.file === STDIN && !last.notationOf ? 0 : MAX_HELD));
      if (ready.length > 0) yield ready;
    }
  } catch (error) {
    yield held;
    throw error;
  }
  yield held;
}
