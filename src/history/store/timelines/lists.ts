import { type Database, queryByKeys } from "../database/database.js";
import { namesOn } from "../keys.js";
import type { Span } from "./spans.js";

/** A list that a document had for some time. `number` is the decision that produced it. */
export interface ListVersion extends Span {
  number: number;
  names: string[];
}

/**
 * Returns the lists that these documents had during a span, oldest first and cut to that span. The keys are the
 * documents' ids in DOCUMENTS. Lists that had ended before the span are not read.
 */
export async function listsDuring(
  database: Database,
  documents: readonly number[],
  span: Span,
): Promise<Map<string, ListVersion[]>> {
  const rows = await queryByKeys<{ name: string; number: number; since: number; list: string }>(
    database,
    `select o.name, l.number, l.since, l.list from gacl_documents o join gacl_lists l on l.document = o.id
      where o.id in (*) and l.since < ? and l.number >= coalesce(
        (select e.number from gacl_lists e where e.document = o.id and e.since <= ? order by e.number desc limit 1), 0)
      order by o.id, l.number`,
    documents,
    span.until,
    span.from,
  );
  const lists = new Map<string, ListVersion[]>();
  for (const [index, { name, number, since, list }] of rows.entries()) {
    const next = rows[index + 1];
    const [from, until] = [Math.max(since, span.from), next?.name === name ? next.since : span.until];
    // A list that was replaced within the same millisecond was never in force.
    if (from >= until) continue;
    if (!lists.has(name)) lists.set(name, []);
    lists.get(name)?.push({ from, until, number, names: namesOn(list) });
  }
  return lists;
}
