// Gives records another time, in every table that has a copy of it.
import { TOLERANCE_MS } from "../../clocks.js";
import type { Database } from "../database/database.js";
import { OPEN_END } from "../database/schema.js";
import { keysOn } from "../keys.js";

/** The time of a record, and what the clock of its writer said. */
export interface RecordTime {
  at: number;
  clock: number;
}

export interface DatedDecision {
  document: number;
  state: number;
  number: number;
  revision: number;
  at: number;
  /** The time that the build used as "now". It never changes, so that a replay gives the same result. */
  now: number;
}

/** Returns the decisions after a time, in the order of their states. Those on one document are in their own order. */
export function decisionsAfter(database: Database, after: number): Promise<DatedDecision[]> {
  return database.all(
    `select s.document, d.state, d.number, d.revision, d.at, d.at + d.ahead as now
      from gacl_decisions d join gacl_states s on s.id = d.state where d.at > ? order by d.state, d.number`,
    after,
  );
}

/** Returns what the writer's clock said, for each time after `after` that does not come from that clock. */
export async function clockReadingsAfter(database: Database, after: number): Promise<Map<number, number>> {
  const rows = await database.all<RecordTime>("select at, clock from gacl_clock_readings where at > ?", after);
  return new Map(rows.map(({ at, clock }) => [at, clock]));
}

/** Sets the end of each grant that ended after `after` to the time of the list that ended it. */
async function updateGrantEnds(database: Database, after: number): Promise<void> {
  const grants = await database.all<{ name: string; document: number; number: number; since: number; until: number }>(
    `select name, document, number, since, until from gacl_grants where until > ? and until < ${OPEN_END} order by document`,
    after,
  );
  for (const [document, ended] of Map.groupBy(grants, (grant) => grant.document)) {
    const lists = await database.all<{ number: number; since: number; list: string }>(
      "select number, since, list from gacl_lists where document = ? order by number",
      document,
    );
    const endOf = (name: string, number: number) =>
      lists.find((later) => later.number > number && !keysOn(later.list).includes(name))?.since;
    await database.insert(
      "gacl_grants",
      "name, document, number, since, until",
      ended.map(({ name, number, since, until }) => [name, document, number, since, endOf(name, number) ?? until]),
      "on conflict (name, document, number) do update set until = excluded.until",
    );
  }
}

/** Saves new times for the decisions that `decisionsAfter` returned for `after`. */
export async function saveDecisionTimes(
  database: Database,
  after: number,
  decisions: readonly DatedDecision[],
): Promise<void> {
  if (decisions.length === 0) return;
  await database.insert(
    "gacl_decisions",
    "state, number, at, revision, ahead",
    decisions.map(({ state, number, at, revision, now }) => [state, number, at, revision, now - at]),
    "on conflict (state, number) do update set at = excluded.at, ahead = excluded.ahead",
  );
  for (const [table, time, document, number] of [
    ["gacl_documents", "at", "id", "decisions"],
    ["gacl_lists", "since", "document", "number"],
    ["gacl_grants", "since", "document", "number"],
  ])
    await database.all(
      `update ${table} set ${time} = coalesce((select d.at from gacl_states s join gacl_decisions d on d.state = s.id
        where s.document = ${table}.${document} and d.number = ${table}.${number}), ${time}) where ${time} > ?`,
      after,
    );
  await updateGrantEnds(database, after);
}

/**
 * Moves all records after the time `after`. `plan` gets their times in rising order, and returns a new time for each.
 * Returns those new times.
 */
export async function moveRecords(
  database: Database,
  after: number,
  plan: (records: readonly RecordTime[]) => number[],
): Promise<number[]> {
  const decisions = await decisionsAfter(database, after);
  const others = await database.all<{ source: string; id: number; at: number }>(
    `select 'gacl_changes' as source, id, at from gacl_changes where at > ?
      union all select 'gacl_erasures', id, at from gacl_erasures where at > ?`,
    after,
    after,
  );
  const readings = await clockReadingsAfter(database, after);
  const oldTimes = [...new Set([...decisions, ...others].map(({ at }) => at))].sort((a, b) => a - b);
  const records = oldTimes.map((at) => ({ at, clock: readings.get(at) ?? at }));
  const times = plan(records);
  const newTimes = new Map(oldTimes.map((at, index) => [at, times[index]]));
  const moved = (at: number) => newTimes.get(at) ?? at;

  await saveDecisionTimes(
    database,
    after,
    decisions.map((decision) => ({ ...decision, at: moved(decision.at) })),
  );
  for (const { source, id, at } of others)
    await database.all(`update ${source} set at = ? where id = ?`, moved(at), id);
  await database.all("delete from gacl_clock_readings where at > ?", after);
  await database.insert(
    "gacl_clock_readings",
    "at, clock",
    records.flatMap(({ at, clock }) => (Math.abs(moved(at) - clock) > TOLERANCE_MS ? [[moved(at), clock]] : [])),
  );
  return times;
}
