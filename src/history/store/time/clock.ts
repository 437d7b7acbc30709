// Gives each record its time. The order of records is certain, because one writer runs at a time. Their times are not,
// because a clock can be wrong. So the history keeps a time of its own, and every writer compares its clock with that.
//
// - A clock that is later makes a *leap*. It may be wrong, or the service may have been switched off. Nobody can tell
//   yet, so the clock is used, but pruning waits.
// - A clock that is earlier shows that the leap was wrong, if all that was recorded since fits into the time that has
//   really passed. Those records are moved back. Otherwise this clock is behind, and its records follow the latest one.
// - That verdict can be wrong too. So a record that is not dated by its own clock keeps that clock's reading, and gets
//   it back if the next leap returns to that clock.
import { describeLaterHistory, TOLERANCE_MS } from "../../clocks.js";
import type { Database } from "../database/database.js";
import { getMeta, setMeta } from "../database/schema.js";
import { warn } from "../warnings.js";
import { moveRecords, type RecordTime } from "./move-records.js";

const DAY_MS = 24 * 3_600_000;
/** At a start, a shorter leap is not worth a warning. It may be a long weekend. */
const USUAL_PAUSE_MS = 5 * DAY_MS;
/** Pruning ignores a leap for as long as the leap was, but not for longer than this. */
const MAX_DOUBT_MS = 14 * DAY_MS;
/** Records that were moved back stay there once the history has gone on for this long. */
const FINAL_AFTER_MS = DAY_MS;
/** A record that has waited no longer than this is not worth a search for the latest one. */
const USUAL_WAIT_MS = 1000;

/** What this process knows about its own clock. */
interface Writer {
  /** The clock at the previous write, and the system's steady timer at that moment. */
  previous?: { clock: number; timer: number };
  /** This is added to a clock that is ahead, once another writer has moved its records back. */
  offset: number;
  isBehind: boolean;
}

const writers = new WeakMap<Database, Writer>();

const iso = (time: number) => new Date(time).toISOString();

/** It reads a row of every document. */
async function timeOfLatestRecord(database: Database): Promise<number> {
  const rows = await database.all<{ at: number | null }>(
    "select max(at) as at from gacl_documents union all select max(at) from gacl_changes union all select max(at) from gacl_erasures",
  );
  return Math.max(...rows.map(({ at }) => at ?? 0));
}

/** Returns the history's own time. Schema 1 did not keep one, so there it is the time of the latest record. */
async function latestTime(database: Database): Promise<number> {
  return (await getMeta(database, "latestTime")) || timeOfLatestRecord(database);
}

/** Returns the moment for a question about the present. It is after every record, whatever the clock says. */
export async function present(database: Database): Promise<number> {
  return Math.max(Date.now(), await latestTime(database));
}

/** Returns the wanted times, each moved as little as is needed to make them rise and to be after `after`. */
function inRisingOrder(wanted: readonly number[], after: number): number[] {
  let previous = after;
  return wanted.map((time) => {
    previous = Math.max(time, previous + 1);
    return previous;
  });
}

/** Moves the records since a leap back, if `clock` shows that the leap was wrong. Returns the history's new time. */
async function takeBackLeap(database: Database, clock: number, latest: number): Promise<number | undefined> {
  const [leap] = await database.all<{ since: number; until: number }>(
    "select since, until from gacl_leaps where until > ? order by until limit 1",
    clock,
  );
  if (!leap || latest - leap.until > clock - leap.since + TOLERANCE_MS) return undefined;
  // A record gets its own clock's reading if that is possible. Otherwise it moves back as far as this clock is earlier.
  const plan = (records: readonly RecordTime[]) => {
    let next = clock;
    const newestFirst = records.toReversed().map(({ at, clock: own }) => {
      const estimate = at < leap.until ? at : at - (latest - clock);
      next = Math.min(own > leap.since && own <= clock ? own : estimate, next - 1);
      return next;
    });
    return inRisingOrder(newestFirst.reverse(), leap.since);
  };
  const times = await moveRecords(database, leap.since, plan);
  const end = Math.max(clock, leap.since + 1, times.at(-1) ?? 0);
  await database.all("delete from gacl_leaps where until > ?", leap.since);
  await database.insert("gacl_leaps", "since, until", [[leap.since, times[0] ?? end]]);
  warn(
    database,
    `A clock was ahead: it said ${iso(latest)}, and this one says ${iso(clock)}. What was recorded since ${iso(leap.since)} has been dated again. Check the clocks of all machines that use the history.`,
  );
  return end;
}

/** Undoes `takeBackLeap`, if `clock` goes on from where the clock of the moved records ended. */
async function restoreLeap(database: Database, clock: number, latest: number): Promise<number | undefined> {
  const [first] = await database.all<RecordTime>(
    "select at, clock from gacl_clock_readings where at > ? and clock > ? and clock <= ? order by at limit 1",
    latest - FINAL_AFTER_MS,
    // The leap must be recent enough to be still in doubt, or pruning would count it.
    Math.max(Math.round((latest + clock) / 2), clock - MAX_DOUBT_MS / 2),
    clock,
  );
  if (!first) return undefined;
  const plan = (records: readonly RecordTime[]) =>
    inRisingOrder(
      records.map((record) => (record.clock <= clock ? record.clock : 0)),
      first.at,
    );
  const times = await moveRecords(database, first.at - 1, plan);
  await database.all("delete from gacl_leaps where since >= ?", first.at);
  await database.all("update gacl_leaps set until = ? where until = (select max(until) from gacl_leaps)", first.clock);
  warn(
    database,
    `Two clocks disagree: this one says ${iso(clock)}, and the last one said ${iso(latest)}. The records since ${iso(first.clock)} follow this one again. Check the clocks of all machines that use the history.`,
  );
  return times.at(-1);
}

/** Handles a clock that is later than the history. Returns the history's new time. */
async function acceptLeap(database: Database, writer: Writer, clock: number, latest: number): Promise<number> {
  const restored = await restoreLeap(database, clock, latest);
  const since = restored ?? latest;
  if (clock - since > TOLERANCE_MS) await database.insert("gacl_leaps", "since, until", [[since, clock]]);
  const { previous } = writer;
  const hasJumped = previous && clock - previous.clock - (performance.now() - previous.timer) > TOLERANCE_MS;
  if (restored === undefined && (hasJumped || clock - latest > USUAL_PAUSE_MS))
    warn(
      database,
      `The clock says ${iso(clock)}, but the history was last used at ${iso(latest)}. If the clock is wrong, set it right: what is recorded meanwhile is then dated again. For now, pruning does not count the time between.`,
    );
  return since;
}

/**
 * Compares this process's clock with the history, and acts as the top of this file says. `now` is the best guess of the
 * present, and `latest` is the history's time before this write. The caller saves the new time.
 */
async function readClock(database: Database): Promise<{ clock: number; now: number; latest: number }> {
  const clock = Date.now();
  const writer = writers.get(database) ?? { offset: 0, isBehind: false };
  writers.set(database, writer);
  let latest = (await latestTime(database)) || clock - 1;
  if (Math.abs(clock + writer.offset - latest) > TOLERANCE_MS) {
    const wasMovedBack = writer.previous && writer.previous.clock + writer.offset - latest > TOLERANCE_MS;
    const isLeap = clock - latest > TOLERANCE_MS;
    writer.offset = 0;
    if (latest - clock > TOLERANCE_MS) latest = (await takeBackLeap(database, clock, latest)) ?? latest;
    else if (isLeap && wasMovedBack) {
      // Two running replicas would otherwise move the records back and forth.
      writer.offset = latest - clock;
      warn(
        database,
        `This machine's clock says ${iso(clock)}, but another one that uses the history says ${iso(latest)}. Records get the earlier time, and nothing is pruned here. Check both clocks.`,
      );
    } else if (isLeap) latest = await acceptLeap(database, writer, clock, latest);
  }
  const isBehind = latest - clock > TOLERANCE_MS;
  if (isBehind && !writer.isBehind) warn(database, describeLaterHistory(clock, latest));
  Object.assign(writer, { isBehind, previous: { clock, timer: performance.now() } });
  return { clock, now: clock + writer.offset, latest };
}

/** Sets the history's own time. */
export function advanceTime(database: Database, time: number): Promise<void> {
  return setMeta(database, ["latestTime", time]);
}

/** Checks the clock and returns the history's time, for a write that records nothing. */
export async function keepTime(database: Database): Promise<number> {
  const { now, latest } = await readClock(database);
  await advanceTime(database, Math.max(now, latest));
  return Math.max(now, latest);
}

/** Returns the time for a new record of something that happened `ageMs` ago. It is after all earlier records. */
export async function timeOfRecord(database: Database, ageMs = 0): Promise<number> {
  const { clock, now, latest } = await readClock(database);
  // After an outage, the first write takes the history's time to the present. What has waited may go before that.
  const hasWaited = ageMs > USUAL_WAIT_MS && now === clock && latest - clock <= TOLERANCE_MS;
  const at = Math.max(now - ageMs, (hasWaited ? await timeOfLatestRecord(database) : latest) + 1);
  if (Math.abs(Math.max(at, now) - clock) > TOLERANCE_MS)
    await database.insert("gacl_clock_readings", "at, clock", [[at, clock]]);
  await advanceTime(database, Math.max(at, now, latest));
  return at;
}

/** Returns the latest time that is not in doubt, from which pruning counts back. It is null if this clock is wrong. */
export async function trustedTime(database: Database): Promise<number | null> {
  const now = await keepTime(database);
  if (Math.abs(now - Date.now()) > TOLERANCE_MS) return null;
  const [leap] = await database.all<{ since: number }>(
    "select since from gacl_leaps where until > ? and until + (until - since) > ? order by until limit 1",
    now - MAX_DOUBT_MS,
    now,
  );
  return leap?.since ?? now;
}
