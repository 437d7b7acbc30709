// `gacl_grants` is an index from a name to the documents that have had it on their list. It makes "which documents
// could this user open?" fast.
//
// The rows of different names are in different parts of the database file, so updating the index with each decision
// would halve the write rate. It is updated later instead, for many lists at once. Until then, a query also scans the
// lists that are not indexed yet, so its answer is always complete.
import { nameKey } from "../../rights/list/list.js";
import type { Database } from "./database/database.js";
import { getMeta, OPEN_END, setMeta } from "./database/schema.js";
import { keysOn, toStorable } from "./keys.js";
import { joinSpans, type Span } from "./timelines/spans.js";

/** The key in `gacl_meta` for the id of the first state whose list is not indexed. Its value is 0 if all are. */
const FIRST_UNINDEXED_STATE = "unindexedState";
const STATES_PER_BATCH = 5000;
const ENDS_PER_STATEMENT = 50;

/** Joins each state to the list that it introduced, if any. Only the first decision of a state can change the list. */
const LISTS_OF_STATES = `from gacl_states s join gacl_lists l on l.document = s.document
  and l.number = (select min(d.number) from gacl_decisions d where d.state = s.id)`;

type Grant = [name: string, document: number, number: number, since: number, until: number];
type GrantEnd = [name: string, document: number, until: number];

/** Notes that the states from this id on are not indexed, unless earlier ones are waiting already. */
export async function noteUnindexed(database: Database, state: number): Promise<void> {
  if ((await getMeta(database, FIRST_UNINDEXED_STATE)) === 0) await setMeta(database, [FIRST_UNINDEXED_STATE, state]);
}

/** Sets `until` on open grants. The last chunk is padded with nulls, so that one prepared statement serves all. */
async function endGrants(database: Database, ends: readonly GrantEnd[]): Promise<void> {
  const rows = Array(ENDS_PER_STATEMENT).fill("(cast(? as text), cast(? as integer), cast(? as bigint))");
  for (let from = 0; from < ends.length; from += ENDS_PER_STATEMENT) {
    const values = ends.slice(from, from + ENDS_PER_STATEMENT).flat();
    await database.all(
      `update gacl_grants set until = v.column3 from (values ${rows}) as v
        where name = v.column1 and document = v.column2 and until = ${OPEN_END}`,
      ...Array.from({ length: 3 * ENDS_PER_STATEMENT }, (_, index) => values[index] ?? null),
    );
  }
}

/** Indexes the next batch of lists. Returns whether more are waiting. */
export async function indexLists(database: Database): Promise<boolean> {
  const first = await getMeta(database, FIRST_UNINDEXED_STATE);
  if (first === 0) return false;
  const next = first + STATES_PER_BATCH;
  const lists = await database.all<{
    document: number;
    number: number;
    since: number;
    list: string;
    earlier: string | null;
  }>(
    `select l.document, l.number, l.since, l.list,
        (select e.list from gacl_lists e where e.document = l.document and e.number < l.number order by e.number desc limit 1) as earlier
      ${LISTS_OF_STATES} where s.id >= ? and s.id < ? order by s.id`,
    first,
    next,
  );
  const grants = new Map<string, Grant[]>();
  const ends: GrantEnd[] = [];
  for (const { document, number, since, list, earlier } of lists) {
    const [before, after] = [new Set(keysOn(earlier)), new Set(keysOn(list))];
    for (const name of after) {
      if (before.has(name)) continue;
      if (!grants.has(name)) grants.set(name, []);
      grants.get(name)?.push([name, document, number, since, OPEN_END]);
    }
    for (const name of before) {
      if (after.has(name)) continue;
      // A grant that began in this same batch is not in the table yet, so it is ended in memory.
      const unwritten = grants.get(name)?.findLast((grant) => grant[1] === document);
      if (unwritten) unwritten[4] = since;
      else ends.push([name, document, since]);
    }
  }
  await endGrants(database, ends);
  await database.insert("gacl_grants", "name, document, number, since, until", [...grants.values()].flat());
  const hasMore = next <= (await getMeta(database, "state"));
  await setMeta(database, [FIRST_UNINDEXED_STATE, hasMore ? next : 0]);
  return hasMore;
}

/**
 * Returns the first `limit` documents after the id `after` whose list may have contained one of these names during its
 * span. The result can include documents whose list did not, but it misses none. A name's spans must be in order.
 */
export async function findCandidates(
  database: Database,
  names: readonly (Span & { name: string })[],
  after: number,
  limit: number,
): Promise<number[]> {
  const spansByKey = Map.groupBy(names, ({ name }) => toStorable(nameKey(name)));
  const found = new Set<number>();
  for (const [key, spans] of spansByKey)
    for (const { from, until } of joinSpans(spans)) {
      const rows = await database.all<{ document: number }>(
        "select distinct document from gacl_grants where name = ? and document > ? and since < ? and until > ? order by document limit ?",
        key,
        after,
        until,
        from,
        limit,
      );
      for (const { document } of rows) found.add(document);
    }
  const first = await getMeta(database, FIRST_UNINDEXED_STATE);
  const unindexed = first
    ? await database.all<{ document: number; list: string }>(
        `select l.document, l.list ${LISTS_OF_STATES} where s.id >= ?`,
        first,
      )
    : [];
  for (const { document, list } of unindexed)
    if (document > after && keysOn(list).some((key) => spansByKey.has(key))) found.add(document);
  return [...found].sort((a, b) => a - b).slice(0, limit);
}
