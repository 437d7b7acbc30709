// An exit that tests `Net >= 5000` gets the text "6.000,00" from an untyped CSV, and JavaScript silently says no. An exit
// that parses that text itself is right. The code does not tell the two apart, so we run the exit with other values:
// the field's other reading, and the probes of `ScriptReading`. Only fields that an exit has read are tried.
import type { Cell, Document, FieldValue, ItemCells } from "../../rights/values/document.js";
import { givenAt, ITEM_PREFIX, indexOfField, textOf, valueAt } from "../../rights/values/document.js";
import { quoteVisibly } from "../../rights/values/doubts/look-alike.js";
import { placeOfProblem } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import type { BuildInput, BuildTrace, CallTrace } from "../build-trace.js";
import { placeOfName } from "../names/place-of-name.js";
import { differenceOf } from "./difference.js";
import type { DoubtCheck, Finding, Rebuild } from "./doubt-check.js";
import type { ScriptReading } from "./script-readings.js";
import { scriptReadings } from "./script-readings.js";

/** Another reading of a field that an exit has read. */
interface Candidate extends ScriptReading {
  /** The field's place in the layout. A place after the document's own fields is a column of the items. */
  index: number;
  /** The document, or the first item that has another reading. */
  holder: Document;
  /** The first call that read the field. */
  firstReader: CallTrace;
  /** For a column, the reading of each item that has one, by the item's position. */
  ofItems?: ReadonlyMap<number, ScriptReading>;
}

/** Trying a candidate costs a few runs of the exits. The candidates after this many are only tried all together. */
const MAX_TRIED_ALONE = 12;

function withCells(item: Document, own: ItemCells["own"] | undefined): Document {
  return own && item.cells ? { ...item, cells: { ...item.cells, own } } : item;
}

function withValues(
  input: BuildInput,
  candidates: readonly Candidate[],
  pick: (reading: ScriptReading) => FieldValue | undefined,
): BuildInput {
  const values = [...input.document.values];
  const changed = new Map<number, Map<number, Cell>>();
  for (const candidate of candidates) {
    const { index, ofItems } = candidate;
    if (!ofItems) values[index] = pick(candidate) ?? (values[index] as FieldValue);
    for (const [at, reading] of ofItems ?? []) {
      const [item, value] = [input.document.items[at] as Document, pick(reading)];
      if (value === undefined) continue;
      if (!changed.has(at)) changed.set(at, new Map(item.cells?.own));
      changed.get(at)?.set(index - values.length, { value, given: givenAt(item, index) });
    }
  }
  const items = input.document.items.map((item, at) => withCells(item, changed.get(at)));
  return { ...input, document: { ...input.document, values, items } };
}

/** The first line of code that names the field. It is looked for in the exit whose work differed between the two builds. */
function placeOfUse({ index, holder, ofItems, firstReader }: Candidate, own: BuildTrace, other: BuildTrace): string {
  const isField = (name: string) => indexOfField(holder, name) === index;
  const changeOf = (call: CallTrace | undefined) => JSON.stringify([call?.change?.added, call?.change?.removed]);
  // A call that failed does not say what it read, so there may be no reader in these two builds.
  const readers = [...own.calls, ...other.calls].filter(({ read }) => read?.some(isField));
  const { exit, read = [] } =
    readers.find((call) => changeOf(call) !== changeOf(other.calls[own.calls.indexOf(call)])) ??
    readers[0] ??
    firstReader;
  const name = (read.find(isField) as string).slice(ofItems ? ITEM_PREFIX.length : 0);
  return placeOfProblem(placeOfName(exit, name) ?? { file: exit.name });
}

/** Returns findings if the exits were written for the candidates' values, and not for the text. `other` was built with those values. */
async function findingsFor(
  candidates: readonly Candidate[],
  trace: BuildTrace,
  other: BuildTrace,
  input: BuildInput,
  rebuild: Rebuild,
): Promise<Finding[]> {
  const difference = differenceOf(trace, other);
  if (!difference) return [];
  const tellsApart = async (from: BuildTrace, kind: "contrasts" | "lookalikes") => {
    const rounds = Math.max(...candidates.map((candidate) => candidate[kind].length));
    for (let round = 0; round < rounds; round++) {
      const probe = withValues(input, candidates, (candidate) => candidate[kind][round] ?? candidate[kind][0]);
      if (differenceOf(from, await rebuild(probe))) return true;
    }
    return rounds === 0 && kind === "contrasts";
  };
  if (!(await tellsApart(other, "contrasts")) || (await tellsApart(trace, "lookalikes"))) return [];
  return candidates.map((candidate) => {
    const { index, holder, meaning, fix } = candidate;
    const given = givenAt(holder, index);
    const written = typeof given === "string" ? given : textOf(valueAt(holder, index));
    const what = `Field ${quote(holder.layout.names[index] ?? "")}: ${quoteVisibly(written)} may mean ${meaning}`;
    return { doubt: { what, at: placeOfUse(candidate, trace, other), fix }, ...difference };
  });
}

function firstOfEachField<T extends { index: number }>(all: readonly T[]): T[] {
  return all.filter(({ index }, at) => all.findIndex((other) => other.index === index) === at);
}

/** For each column's index in the layout, the positions of the items that have a cell there. */
function holdersByIndex({ items, values }: Document): Map<number, number[]> {
  const holders = new Map<number, number[]>();
  for (const [at, { cells }] of items.entries()) {
    for (const column of cells?.own.keys() ?? []) {
      const index = values.length + column;
      if (!holders.has(index)) holders.set(index, []);
      holders.get(index)?.push(at);
    }
  }
  return holders;
}

/** All items take their first other reading together, then their second, and so on. */
function columnCandidates(
  items: readonly Document[],
  index: number,
  holders: readonly number[],
  readingsIn: (item: Document) => readonly ScriptReading[],
  firstReader: CallTrace,
): Candidate[] {
  // The items without a cell in this column all have the same value, and it seldom has another reading.
  const isDefaultClear = readingsIn(withCells(items[0] as Document, new Map())).length === 0;
  const rounds: (Candidate & { ofItems: Map<number, ScriptReading> })[] = [];
  for (const at of isDefaultClear ? holders : items.keys()) {
    const holder = items[at] as Document;
    for (const [round, reading] of readingsIn(holder).entries()) {
      rounds[round] ??= { ...reading, index, holder, firstReader, ofItems: new Map() };
      rounds[round].ofItems.set(at, reading);
    }
  }
  return rounds;
}

/** The other readings of the fields that a build's exits have read. Fields in `seen` are skipped, and new ones are added to it. */
function candidatesIn({ snapshot, calls }: BuildTrace, { document }: BuildInput, seen: number[]): Candidate[] {
  const candidates: Candidate[] = [];
  let holders: Map<number, number[]> | undefined;
  for (const call of calls) {
    for (const name of call.read ?? []) {
      const own = indexOfField(document, name);
      const index = own < 0 && document.items[0] ? indexOfField(document.items[0], name) : own;
      if (index < 0 || seen.includes(index)) continue;
      seen.push(index);
      const readingsIn = (holder: Document) => scriptReadings(holder, index, snapshot);
      if (own >= 0)
        for (const reading of readingsIn(document))
          candidates.push({ ...reading, index, holder: document, firstReader: call });
      else {
        holders ??= holdersByIndex(document);
        candidates.push(...columnCandidates(document.items, index, holders.get(index) ?? [], readingsIn, call));
      }
    }
  }
  return candidates;
}

/**
 * Leaves out the candidates whose type breaks an exit, as a date breaks `Booked.substring(6)`. Such an exit was written
 * for the text. Tried together with the others, the candidate would fail the build and make them all look doubtful.
 */
async function withoutBreakingTypes(
  candidates: readonly Candidate[],
  input: BuildInput,
  rebuild: Rebuild,
): Promise<Candidate[]> {
  const fails = async (tried: readonly Candidate[], from = input) =>
    !(await rebuild(withValues(from, tried, ({ value }) => value))).result.ok;
  /** The build works while the field is text, and fails with any value of the other type. */
  const breaksExit = async (candidate: Candidate, others: readonly Candidate[]) => {
    const withContrast = (round: number) => withValues(input, [candidate], ({ contrasts }) => contrasts[round]);
    const failures = await Promise.all(candidate.contrasts.map((_, round) => fails(others, withContrast(round))));
    return failures.length > 0 && failures.every(Boolean) && !(await fails(others));
  };

  let kept: Candidate[] = [];
  for (const candidate of candidates) {
    kept.push(candidate);
    if (!(await fails(kept))) continue;
    const without = (suspect: Candidate) => kept.filter((other) => other !== suspect);
    const verdicts = await Promise.all(kept.map((suspect) => breaksExit(suspect, without(suspect))));
    // The values fail the build, and not their types. That is a real difference.
    if (!verdicts.includes(true)) return kept;
    kept = kept.filter((_, at) => !verdicts[at]);
  }
  return kept;
}

/** Returns undefined unless an exit has read a field that has another reading. */
export function exitDoubtCheck(trace: BuildTrace, input: BuildInput): DoubtCheck | undefined {
  const seen: number[] = [];
  const candidates = candidatesIn(trace, input, seen);
  if (candidates.length === 0) return undefined;
  return async (rebuild) => {
    const buildWith = async (tried: readonly Candidate[]) => {
      const other = await rebuild(withValues(input, tried, ({ value }) => value));
      candidates.push(...candidatesIn(other, input, seen));
      return other;
    };
    const tryOut = async (tried: readonly Candidate[]) => ({
      index: tried[0]?.index ?? -1,
      findings: await findingsFor(tried, trace, await buildWith(tried), input, rebuild),
    });
    const alone = await Promise.all(candidates.slice(0, MAX_TRIED_ALONE).map((candidate) => tryOut([candidate])));
    const found = alone
      .filter(({ findings }) => findings.length > 0)
      .sort((a, b) => Number(b.findings[0]?.isTooWide) - Number(a.findings[0]?.isTooWide));
    if (found.length > 0) return firstOfEachField(found).flatMap(({ findings }) => findings);
    // In `a >= 5000 && b >= 5000` neither field matters alone, and `b` is read only after `a` has passed.
    // So all fields are tried together, again and again while that makes the exits read further fields.
    for (let tried = 1; tried < firstOfEachField(candidates).length; ) {
      const together = firstOfEachField(candidates).sort((a, b) => a.index - b.index);
      const other = await buildWith(together);
      const findings = other.result.ok
        ? await findingsFor(together, trace, other, input, rebuild)
        : (await tryOut(await withoutBreakingTypes(together, input, rebuild))).findings;
      if (findings.length > 0) return findings;
      tried = together.length;
    }
    return [];
  };
}
