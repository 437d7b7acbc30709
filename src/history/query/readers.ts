import type { Entry } from "../../rights/list/result.js";
import { describeSource } from "../../rights/list/source-text.js";
import type { Period, Reader, When } from "../records.js";
import type { StoreProcess } from "../store-process.js";
import { type Columns, joinCell } from "./tables.js";

/** Two periods that only touch do not overlap. Two that end together do, even if one is just that last instant. */
function overlaps(a: Period, b: Period): boolean {
  return a.until === b.until || (a.from < b.until && b.from < a.until);
}

/**
 * Asks who could open a document. `ask` fetches one page. The first call also loads the decisions behind the lists, so
 * that `why` and `columns` can then say why each entry was on them.
 */
export function createReadersQuery(store: StoreProcess, id: string, when: When, limit: number) {
  const lists: { period: Period | undefined; entries: Map<string, Entry> }[] = [];
  const loadList = async (decision: string, period?: Period) => {
    const { result } = await store.ask("decision", decision);
    if (result.ok) lists.push({ period, entries: new Map(result.entries.map((entry) => [entry.name, entry])) });
  };
  const ask = async (after: number) => {
    const page = await store.ask("who", id, when, after, limit);
    if (after > 0) return page;
    if (page.lists) for (const list of page.lists) await loadList(list.decision, list);
    else if (page.decision) await loadList(page.decision);
    return page;
  };
  const why = ({ via, periods }: Reader) => {
    const theirs = lists.filter(({ period }) => !period || periods?.some((own) => overlaps(own, period)));
    return joinCell(
      via.map((name) => {
        const reasons = new Set(theirs.flatMap(({ entries }) => entries.get(name)?.sources.map(describeSource) ?? []));
        return `${name}: ${[...reasons].join("; ") || "on the list"}`;
      }),
    );
  };
  const columns: Columns<Reader> = {
    header: ["Login", "Via", "Why"],
    cells: (reader) => [reader.login, joinCell(reader.via), why(reader)],
  };
  return { ask, why, columns };
}
