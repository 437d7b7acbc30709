import { eachInSteps, type Steps } from "../../support/steps.js";

/** A number of documents, and the ids of the first few. */
export interface Tally {
  documents: number;
  sample: string[];
}

export const MAX_SAMPLE_SIZE = 5;

export function totalOf(tallies: readonly Tally[]): number {
  return tallies.reduce((sum, { documents }) => sum + documents, 0);
}

/** Adds `more` to the tally under `key`. If there is none yet, the object `label` becomes that tally. */
export function addTo<T extends Tally>(
  tallies: Map<string, T>,
  key: string,
  more: Tally,
  label: Omit<T, keyof Tally>,
): T {
  let tally = tallies.get(key);
  if (!tally) {
    tally = Object.assign(label, { documents: 0, sample: [] }) as unknown as T;
    tallies.set(key, tally);
  }
  tally.documents += more.documents;
  for (const id of more.sample) if (tally.sample.length < MAX_SAMPLE_SIZE) tally.sample.push(id);
  return tally;
}

/**
 * Sorts tallies by their number of documents, highest first, and then by their keys. There may be one for every user, so
 * they are sorted in steps: each step has the keys with one number of documents.
 */
export function* ranked<T extends Tally>(tallies: Map<string, T>): Steps<T[]> {
  const keysByDocuments = new Map<number, string[]>();
  yield* eachInSteps(tallies, ([key, { documents }]) => {
    if (!keysByDocuments.has(documents)) keysByDocuments.set(documents, []);
    keysByDocuments.get(documents)?.push(key);
  });
  const sorted: T[] = [];
  for (const [, keys] of [...keysByDocuments].sort(([left], [right]) => right - left))
    yield* eachInSteps(keys.sort(), (key) => sorted.push(tallies.get(key) as T));
  return sorted;
}
