import type { Entry } from "../../rights/list/result.js";
import type { Period, Reader } from "../records.js";

/** A list that a document had, with the reasons for its entries. For a question about a moment, it has no period. */
export interface ExplainedList {
  period: Period | undefined;
  entries: Map<string, Entry>;
}

export function explainList(entries: readonly Entry[], period: Period | undefined): ExplainedList {
  return { period, entries: new Map(entries.map((entry) => [entry.name, entry])) };
}

/** Two periods that only touch do not overlap. Two that end together do, even if one is just that last instant. */
function overlaps(a: Period, b: Period): boolean {
  return a.until === b.until || (a.from < b.until && b.from < a.until);
}

/** Returns why a name was on the lists of the times at which the reader had access. Each reason comes once. */
export function sourcesOf(name: string, { periods }: Reader, lists: readonly ExplainedList[]): Entry["sources"] {
  const theirs = lists.filter(({ period }) => !period || periods?.some((own) => overlaps(own, period)));
  const sources = theirs.flatMap(({ entries }) => entries.get(name)?.sources ?? []);
  return [...new Map(sources.map((source) => [JSON.stringify(source), source])).values()];
}
