// Keeps the latest change true when several processes write. A process that starts records its revision, but it may
// have started from an old copy. So every running process keeps telling the store which revision it uses, and that
// revision *resumes* if the one in force has the weaker claim:
//
// - A process that starts with an older directory than a running one does not put its revision in force at all.
// - A revision that no process has confirmed lately has no claim at all.
// - One that a process has merely started with gives way to any other that makes a decision.
// - One that was started with, or has resumed, gives way to a newer directory.
// - One that a running process has loaded, or was sent, holds. A replica that is late to reload does not displace it.
//
// So two replicas that differ for long do not take turns, which would fill the history with changes.
import type { ChangeCause } from "../../records.js";
import type { Database } from "../database/database.js";
import { getMeta, setMeta } from "../database/schema.js";
import { noteMask } from "../masked-names.js";
import { keepTime, timeOfRecord } from "../time/clock.js";
import { takeWarnings, warn } from "../warnings.js";
import { type SavableHashes, takeSaves } from "./authors.js";
import { insertChange } from "./changes.js";
import { lastChange, peopleHashOf, requireRevision } from "./revisions.js";

/** How the revision in force came to be so. The number is kept in `gacl_meta`. */
const CLAIMS = { started: 0, resumed: 1, loaded: 2 };
/** A process checks in every few seconds. After this time without that, it counts as ended. */
const ENDED_AFTER_MS = 30_000;

/** The time of the change that this process was last warned of. */
const warnedOf = new WeakMap<Database, number>();

/** Returns numbers that rise in the order in which the history first saw a revision, and its directory. */
async function rankOf(database: Database, revision: string): Promise<{ directory: number; id: number }> {
  const { id, files } = await requireRevision(database, revision);
  const [first] = await database.all<{ id: number }>(
    "select min(id) as id from gacl_revisions where files like ?",
    `%${peopleHashOf(files)}%`,
  );
  return { directory: first?.id ?? id, id };
}

/** Whether the history saw the directory of `revision` later than that of `other`. If it is the same, the revisions count. */
export async function isNewer(database: Database, revision: string, other: string): Promise<boolean> {
  const [one, another] = [await rankOf(database, revision), await rankOf(database, other)];
  return (one.directory - another.directory || one.id - another.id) > 0;
}

/** A new change must be the last one, even if someone has edited the times in the database. */
async function timeOfChange(database: Database, ageMs = 0): Promise<number> {
  return Math.max(await timeOfRecord(database, ageMs), (await lastChange(database))?.at ?? 0);
}

function setClaim(database: Database, claim: number, at: number): Promise<void> {
  return setMeta(database, ["claim", claim], ["claimConfirmed", at]);
}

async function isClaimConfirmed(database: Database, now: number): Promise<boolean> {
  return Math.abs(now - (await getMeta(database, "claimConfirmed"))) <= ENDED_AFTER_MS;
}

/** Warns if a process starts with an older directory. Returns whether it must leave a running one's revision in force. */
async function holdBackOldCopy(database: Database, revision: string): Promise<boolean> {
  const last = await lastChange(database);
  if (!last || last.revision === revision) return false;
  if ((await rankOf(database, revision)).directory >= (await rankOf(database, last.revision)).directory) return false;
  const older = `The files of this process (revision ${revision}) have an older directory than the history (revision ${last.revision}).`;
  if (!(await isClaimConfirmed(database, await keepTime(database)))) {
    warn(
      database,
      `${older} From now on, the older one counts for all documents. If this is an old copy of the workspace, start again with the current files.`,
    );
    return false;
  }
  warn(
    database,
    `${older} Its decisions are recorded, but the newer directory counts while another process uses it. Give all processes the same files.`,
  );
  warnedOf.set(database, last.at);
  // Otherwise the first decision of this process would displace a revision that was merely started with.
  await setMeta(database, ["claim", Math.max(CLAIMS.resumed, await getMeta(database, "claim"))]);
  return true;
}

/**
 * Records that a revision is active from the time `at` on, unless it is the active one already, or is held back.
 *
 * `hashes` are those of the directory and rules files as they are now, and serve to find the author. They can differ
 * from the revision's stored hashes, because the same content may since have been written in another form.
 */
export async function addChange(
  database: Database,
  revision: string,
  at: number,
  hashes: SavableHashes,
  cause: ChangeCause = "loaded",
): Promise<void> {
  await requireRevision(database, revision);
  if (cause === "started" && (await holdBackOldCopy(database, revision))) return;
  const isActive = (await lastChange(database))?.revision === revision;
  const saves = await takeSaves(database, hashes, at);
  if (!isActive)
    await insertChange(database, revision, await timeOfChange(database, Math.max(Date.now() - at, 0)), { saves });
  const claim = Math.max(CLAIMS[cause], isActive ? await getMeta(database, "claim") : 0);
  await setClaim(database, claim, await keepTime(database));
}

/** Lets `revision` resume if another one is in force and has the weaker claim. Returns whether it is in force now. */
export async function claimRevision(database: Database, revision: string, isDeciding: boolean): Promise<boolean> {
  if ((await lastChange(database))?.revision === revision) return true;
  await requireRevision(database, revision);
  const now = await keepTime(database);
  const last = await lastChange(database);
  const claim = await getMeta(database, "claim");
  const mayResume =
    !last ||
    !(await isClaimConfirmed(database, now)) ||
    (claim === CLAIMS.started && isDeciding) ||
    (claim !== CLAIMS.loaded && (await isNewer(database, revision, last.revision)));
  if (mayResume) {
    await insertChange(database, revision, await timeOfChange(database), { isResumed: last !== undefined });
    await setClaim(database, CLAIMS.resumed, now);
    if (last)
      warn(
        database,
        `Another process had put the revision ${last.revision} into the history, perhaps from an old copy of the workspace. From now on, ${revision} counts again.`,
      );
  } else if (now - last.at > ENDED_AFTER_MS && warnedOf.get(database) !== last.at) {
    warnedOf.set(database, last.at);
    warn(
      database,
      `This process uses the revision ${revision}, but another one uses ${last.revision}, whose directory counts in the history. Give all replicas the same files.`,
    );
  }
  return mayResume;
}

/** Confirms that a process still uses `revision`, and checks its clock and its mask. Returns the warnings for its log. */
export async function checkIn(database: Database, revision: string, mask: readonly string[]): Promise<string[]> {
  const now = await keepTime(database);
  await noteMask(database, mask);
  if (await claimRevision(database, revision, false)) await setMeta(database, ["claimConfirmed", now]);
  return takeWarnings(database);
}

/** Notes that a process ends, so that another one need not wait to resume. Returns the last warnings for its log. */
export async function checkOut(database: Database, revision: string): Promise<string[]> {
  if ((await lastChange(database))?.revision === revision) await setMeta(database, ["claimConfirmed", 0]);
  return takeWarnings(database);
}
