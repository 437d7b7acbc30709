import { describeSource } from "../../rights/list/source-text.js";
import type { Named, Page, Period, Reader, When } from "../records.js";
import type { StoreProcess } from "../store-process.js";
import { type ExplainedList, explainList, sourcesOf } from "./reasons.js";
import { type Columns, joinCell } from "./tables.js";
import { endOf } from "./when.js";

/**
 * Asks who could open a document. `ask` fetches one page. The first call also loads the decisions behind the lists, so
 * that `why` and `columns` can then say why each entry was on them.
 */
export function createReadersQuery(store: StoreProcess, id: string, when: When, limit: number) {
  const lists: ExplainedList[] = [];
  const loadList = async (decision: string, period?: Period) => {
    const { result } = await store.ask("decision", decision);
    if (result.ok) lists.push(explainList(result.entries, period));
  };
  const ask = async (after: number) => {
    const page = await store.ask("who", id, when, after, limit);
    if (after > 0) return page;
    if (page.lists) for (const list of page.lists) await loadList(list.decision, list);
    else if (page.decision) await loadList(page.decision);
    return page;
  };
  const why = (reader: Reader) =>
    joinCell(
      reader.via.map((name) => {
        const reasons = new Set(sourcesOf(name, reader, lists).map(describeSource));
        return `${name}: ${[...reasons].join("; ") || "on the list"}`;
      }),
    );
  const columns: Columns<Reader> = {
    header: ["Login", "Via", "Why"],
    cells: (reader) => [reader.login, joinCell(reader.via), why(reader)],
  };
  return { ask, why, columns };
}

/** Adds to each line of a page the name that its person had at the time of the question, or at the end of its period. */
export async function withFullNames<Answer extends Page<{ login: string }>>(
  store: StoreProcess,
  when: When,
  answer: Promise<Answer>,
): Promise<Omit<Answer, "items"> & Page<Named<Answer["items"][number]>>> {
  const page = await answer;
  const logins = page.items.map(({ login }) => login);
  const names = await store.ask("fullNames", logins, endOf(when));
  return { ...page, items: page.items.map((item, index) => ({ ...item, fullName: names[index] ?? "" })) };
}
