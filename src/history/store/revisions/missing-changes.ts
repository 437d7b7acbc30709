// In schema 1, a process that started from an old copy displaced the running service's revision until the next reload.
// The decisions show where that happened, since each names the revision that made it. This adds the changes that
// in-force.ts would have recorded.
import type { Database } from "../database/database.js";
import { getMeta, setMeta } from "../database/schema.js";
import { insertChange } from "./changes.js";
import { isNewer } from "./in-force.js";

/** For this long after a change, a decision with the old revision may come from a replica that is about to reload. */
const RELOAD_MS = 5000;

/** The last decision that a revision made while one change was in force. */
interface LastUse {
  change: number;
  changedAt: number;
  author: string;
  inForce: string;
  used: string;
  at: number;
}

/** It reads all decisions, so it does its work only once for a history. */
export async function restoreMissingChanges(database: Database): Promise<void> {
  if ((await getMeta(database, "changesChecked")) > 0) return;
  // While changes are dated in the future, nobody knows which one a decision belongs to.
  if ((await database.all("select 1 from gacl_changes where at > ? limit 1", Date.now())).length > 0) return;
  const lastUses = await database.all<LastUse>(
    `select u.change, c.at as "changedAt", c.author, f.revision as "inForce", r.revision as used, u.at
      from (select (select id from gacl_changes where at <= d.at order by at desc, id desc limit 1) as change, revision, max(at) as at
        from gacl_decisions d group by 1, 2) u
      join gacl_changes c on c.id = u.change join gacl_revisions f on f.id = c.revision
      join gacl_revisions r on r.id = u.revision order by u.change desc, u.at`,
  );
  for (const uses of Map.groupBy(lastUses, ({ change }) => change).values()) {
    const { changedAt, author, inForce, used, at } = uses.at(-1) as LastUse;
    // A change with an author was saved through a running service, so it is no old copy.
    if (used === inForce || author !== "") continue;
    const own = uses.find((use) => use.used === inForce);
    const mayBeLateReplica = !own && at - changedAt < RELOAD_MS;
    if (mayBeLateReplica && !(await isNewer(database, used, inForce))) continue;
    const [first] = await database.all<{ at: number | null }>(
      "select min(d.at) as at from gacl_decisions d join gacl_revisions r on r.id = d.revision where r.revision = ? and d.at > ? and d.at <= ?",
      used,
      own?.at ?? changedAt,
      at,
    );
    if (first?.at) await insertChange(database, used, first.at, { isResumed: true });
  }
  await setMeta(database, ["changesChecked", 1]);
}
