import type { Database } from "./database/database.js";
import { getMeta } from "./database/schema.js";

/**
 * Counts the documents that have an id. `lastState` rises whenever a document gets another input or result, so the two
 * numbers together tell whether the latest states have changed.
 */
export async function countDocuments(database: Database): Promise<{ documents: number; lastState: number }> {
  const [row] = await database.all<{ count: number }>("select count(*) as count from gacl_documents where name <> ''");
  return { documents: row?.count ?? 0, lastState: await getMeta(database, "state") };
}

/**
 * Counts the documents whose latest decision failed. If that decision is from schema 1, only its state would tell, so
 * those documents are counted as `unknown`.
 */
export async function countFailing(database: Database): Promise<{ failing: number; unknown: number }> {
  const [row = { failing: 0, total: 0 }] = await database.all<{ failing: number; total: number }>(
    "select count(failed) as failing, count(*) as total from gacl_documents where coalesce(failed, 1) = 1 and name <> ''",
  );
  return { failing: row.failing, unknown: row.total - row.failing };
}
