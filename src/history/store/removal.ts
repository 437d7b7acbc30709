import { type Database, queryByKeys } from "./database/database.js";
import { getMeta, OPEN_END, setMeta } from "./database/schema.js";
import { findDocument, requireDocument } from "./decisions.js";
import { indexLists } from "./grants.js";
import { keysOn } from "./keys.js";
import { addErasure } from "./revisions/changes.js";
import type { FileEntry } from "./revisions/revisions.js";

const DOCUMENTS_PER_BATCH = 200;
/** The keys in `gacl_meta` for the ids of the last erasure, and of the last one whose traces are gone from the disk. */
const [LAST_ERASURE, LAST_SCRUBBED] = ["erasure", "scrubbedErasure"];

/** Runs before anything is deleted, because the index is built from the rows that are about to be deleted. */
async function indexAll(database: Database): Promise<void> {
  while (await indexLists(database));
}

/** Deletes a document's lists from before the decision `number`, and their grants that had ended by `until`. */
async function dropLists(database: Database, document: number, number: number, until: number): Promise<void> {
  const deleted = await database.all<{ list: string }>(
    "delete from gacl_lists where document = ? and number < ? returning list",
    document,
    number,
  );
  const names = [...new Set(deleted.flatMap(({ list }) => keysOn(list)))];
  await queryByKeys(
    database,
    "delete from gacl_grants where name in (*) and document = ? and until <= ?",
    names,
    document,
    until,
  );
}

/**
 * Deletes everything about one document, and records that. Returns the number of deleted decisions. `scrub` must follow.
 * Until that has succeeded, an unknown id is no error and gives 0, so that the same command can finish the erasure.
 */
export async function erase(database: Database, id: string): Promise<number> {
  const isUnfinished = (await getMeta(database, LAST_ERASURE)) > (await getMeta(database, LAST_SCRUBBED));
  if (isUnfinished && !(await findDocument(database, id))) return 0;
  const { id: document, decisions } = await requireDocument(database, id);
  await indexAll(database);
  await dropLists(database, document, decisions + 1, OPEN_END);
  const deleted = await database.all(
    "delete from gacl_decisions where state in (select id from gacl_states where document = ?) returning 1",
    document,
  );
  await database.all("delete from gacl_states where document = ?", document);
  await database.all("delete from gacl_documents where id = ?", document);
  await setMeta(database, [LAST_ERASURE, await addErasure(database, deleted.length)]);
  return deleted.length;
}

/** Removes the traces of all erasures so far from the disk. Returns false if a reader still holds on to them. */
export async function scrub(database: Database): Promise<boolean> {
  const erasure = await getMeta(database, LAST_ERASURE);
  if (!(await database.scrub())) return false;
  await setMeta(database, [LAST_SCRUBBED, erasure]);
  return true;
}

/**
 * Deletes records older than `cutoff`, for one batch of documents after the id `after`. Each document keeps its latest
 * decision, and the list that was valid at the cutoff with the decision that produced it. Returns the `after` for the
 * next batch, or null at the end.
 */
export async function pruneDocuments(database: Database, cutoff: number, after: number): Promise<number | null> {
  await indexAll(database);
  await setMeta(database, ["keptSince", Math.max(cutoff, await getMeta(database, "keptSince"))]);
  // `held` is the number of the list that was valid at the cutoff. `first` is the time of the oldest decision.
  const documents = await database.all<{ id: number; decisions: number; held: number | null; first: number | null }>(
    `select o.id, o.decisions, (select max(number) from gacl_lists l where l.document = o.id and l.since <= ?) as held,
        (select min(d.at) from gacl_states s join gacl_decisions d on d.state = s.id where s.document = o.id) as first
      from gacl_documents o where o.id > ? order by o.id limit ${DOCUMENTS_PER_BATCH}`,
    cutoff,
    after,
  );
  for (const { id, decisions, held, first } of documents) {
    if (decisions === 1 || first === null || first >= cutoff) continue;
    await dropLists(database, id, held ?? 0, cutoff);
    await database.all(
      "delete from gacl_decisions where state in (select id from gacl_states where document = ?) and at < ? and number not in (?, ?)",
      id,
      cutoff,
      decisions,
      held ?? 0,
    );
    await database.all(
      "delete from gacl_states where document = ? and not exists (select 1 from gacl_decisions d where d.state = gacl_states.id)",
      id,
    );
  }
  return documents.at(-1)?.id ?? null;
}

/** Deletes the changes before the one that was active at `cutoff`, and then the unused revisions and files. */
export async function pruneRevisions(database: Database, cutoff: number): Promise<void> {
  await database.all("delete from gacl_changes where id < (select max(id) from gacl_changes where at <= ?)", cutoff);
  await database.all(
    "delete from gacl_revisions where id not in (select revision from gacl_changes union select revision from gacl_decisions)",
  );
  const revisions = await database.all<{ files: string }>("select files from gacl_revisions");
  const needed = new Set(revisions.flatMap(({ files }) => (JSON.parse(files) as FileEntry[]).map(({ hash }) => hash)));
  const files = await database.all<{ hash: string; base: string }>(
    "select hash, base from gacl_files order by depth desc",
  );
  // A delta needs its base. The deepest files come first, so one pass follows each chain to its end.
  for (const { hash, base } of files) if (needed.has(hash)) needed.add(base);
  await queryByKeys(
    database,
    "delete from gacl_files where hash in (*)",
    files.flatMap(({ hash }) => (needed.has(hash) ? [] : hash)),
  );
}
