// Dates again all that is dated in the future, once a person has confirmed that the clock is right. It is for what
// clock.ts cannot settle, above all for histories of schema 1. There, every change after a run with a clock that was
// ahead got the time of that run, and so did every later decision on that run's documents.
//
// A record gets its true time if that is still known. Otherwise it gets the latest time that its order allows.
import type { Database } from "../database/database.js";
import { getMeta, setMeta } from "../database/schema.js";
import { restoreMissingChanges } from "../revisions/missing-changes.js";
import { advanceTime } from "./clock.js";
import { clockReadingsAfter, type DatedDecision, decisionsAfter, saveDecisionTimes } from "./move-records.js";

/** A decision without a known time is put this long before the next known one, to leave room for changes between. */
const ROOM_MS = 20;

interface Repair {
  /** The time that counted as the present. */
  now: number;
  /** How many decisions and changes were dated after it. */
  decisions: number;
  changes: number;
  /** If a wrong clock has pruned too much, this is the time from which the history is complete. */
  keptSince: number | null;
}

/** The times that a repair may use, and the clock readings of the records that it moves. */
interface Bounds {
  /** The last change that has its true time. */
  start: { at: number; revision: number };
  now: number;
  readings: ReadonlyMap<number, number>;
}

function ifInBounds({ start, now }: Bounds, time: number | undefined): number | undefined {
  return time !== undefined && time > start.at && time <= now ? time : undefined;
}

/** Sets `at` of each decision, and returns the latest of the times that had to be estimated. */
async function dateDecisions(
  database: Database,
  decisions: DatedDecision[],
  bounds: Bounds,
): Promise<number | undefined> {
  // States are numbered in the order in which they were stored, so a later state limits the time of an earlier one.
  const laterStates = await database.all<{ state: number; at: number }>(
    "select state, min(at) as at from gacl_decisions where state >= ? and at <= ? group by state order by state",
    decisions[0]?.state ?? Number.MAX_SAFE_INTEGER,
    bounds.now,
  );
  const nextOnDocument = new Map<number, number>();
  let nextKnown = bounds.now;
  const estimated: DatedDecision[] = [];
  for (const decision of decisions.toReversed()) {
    while ((laterStates.at(-1)?.state ?? 0) > decision.state)
      nextKnown = Math.min(nextKnown, laterStates.pop()?.at ?? nextKnown);
    const known = ifInBounds(bounds, bounds.readings.get(decision.at)) ?? ifInBounds(bounds, decision.now);
    if (known === undefined) estimated.push(decision);
    else nextKnown = Math.min(nextKnown, known);
    decision.at = Math.min(known ?? nextKnown - ROOM_MS, (nextOnDocument.get(decision.document) ?? bounds.now) - 1);
    nextOnDocument.set(decision.document, decision.at);
  }
  // Each document's decisions must stay in order, and after those that kept their times.
  for (const [document, moved] of Map.groupBy(decisions, (decision) => decision.document)) {
    const [before] = await database.all<{ at: number | null }>(
      "select max(d.at) as at from gacl_states s join gacl_decisions d on d.state = s.id where s.document = ? and d.at <= ?",
      document,
      bounds.now,
    );
    let previous = Math.max(before?.at ?? 0, bounds.start.at);
    for (const decision of moved) {
      decision.at = Math.min(Math.max(decision.at, previous + 1), bounds.now);
      previous = decision.at;
    }
  }
  return estimated.length > 0 ? estimated.reduce((latest, { at }) => Math.max(latest, at), 0) : undefined;
}

/** Dates each change just before the first decision that used its revision. Returns the time of the first change. */
async function dateChanges(
  database: Database,
  changes: readonly { id: number; at: number; revision: number }[],
  bounds: Bounds,
): Promise<number> {
  const uses = await database.all<{ at: number; revision: number }>(
    "select distinct at, revision from gacl_decisions where at > ? order by at",
    changes.length > 0 ? bounds.start.at : bounds.now,
  );
  let next = bounds.now;
  for (const [index, { id, at, revision }] of [...changes.entries()].reverse()) {
    const earlier = new Set([bounds.start, ...changes.slice(0, index)].map((change) => change.revision));
    for (let use = uses.at(-1); use && (use.revision === revision || !earlier.has(use.revision)); use = uses.at(-1)) {
      if (use.revision === revision) next = Math.min(next, use.at);
      uses.pop();
    }
    next = Math.max(Math.min(ifInBounds(bounds, bounds.readings.get(at)) ?? next, next - 1), bounds.start.at);
    await database.all("update gacl_changes set at = ? where id = ?", next, id);
  }
  return next;
}

/** Repairs the history. Without `isConfirmed`, it only counts what is dated in the future. */
export async function repair(database: Database, isConfirmed: boolean): Promise<Repair> {
  const now = Date.now();
  const decisions = await decisionsAfter(database, now);
  const all = await database.all<{ id: number; at: number; revision: number }>(
    "select id, at, revision from gacl_changes order by id",
  );
  const changes = all.filter(({ at }) => at > now);
  const found = { now, decisions: decisions.length, changes: changes.length, keptSince: null };
  if (!isConfirmed) return found;

  const start = all.findLast(({ at }) => at <= now) ?? { at: 0, revision: 0 };
  const bounds = { start, now, readings: await clockReadingsAfter(database, now) };
  const wrongRun = await dateDecisions(database, decisions, bounds);
  await saveDecisionTimes(database, now, decisions);
  const firstChange = await dateChanges(database, changes, bounds);
  await database.all("update gacl_erasures set at = ? where at > ?", now, now);
  await database.all("delete from gacl_clock_readings");
  await database.all("delete from gacl_leaps where until > ?", now);
  await advanceTime(database, now);
  await restoreMissingChanges(database);
  if ((await getMeta(database, "keptSince")) <= now) return found;
  const keptSince = wrongRun ?? firstChange;
  await setMeta(database, ["keptSince", keptSince]);
  return { ...found, keptSince };
}
