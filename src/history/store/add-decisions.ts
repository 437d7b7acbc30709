import { hash as digest } from "node:crypto";
import { deflateRawSync } from "node:zlib";
import { messageOf } from "../../support/problems.js";
import type { NewDecision } from "../records.js";
import { type Database, queryByKeys, StoreRefusal, type Value } from "./database/database.js";
import { getMeta, setMeta } from "./database/schema.js";
import { noteUnindexed } from "./grants.js";
import { toStorable } from "./keys.js";
import { claimRevision } from "./revisions/in-force.js";
import { requireRevision } from "./revisions/revisions.js";
import { advanceTime, timeOfRecord } from "./time/clock.js";

/** A row of `gacl_documents`. database/schema.ts describes the columns. */
export interface DocumentRow {
  id: number;
  name: string;
  state: number;
  hash: string;
  decisions: number;
  at: number;
  list: string | null;
  failed: number | null;
}

/** A flood of decisions on one document must not take the history's time further ahead of the clock than this. */
const MAX_SPREAD_MS = 1000;

/** A state is short, so a larger window or a higher level would only cost time. */
const DEFLATE_OPTIONS = { level: 1, memLevel: 4, windowBits: 12, chunkSize: 2048 };

/**
 * Stores decisions in order, and returns their ids. A decision with the same state as the document's previous one adds
 * only a short row. All rows are collected in memory first, so that each table gets one insert.
 */
async function insertDecisions(database: Database, decisions: readonly NewDecision[]): Promise<string[]> {
  // This comes first, because it may change the times of the documents.
  const time = await timeOfRecord(database);
  const revisions = new Map<string, number>();
  for (const { revision } of decisions)
    if (!revisions.has(revision)) revisions.set(revision, (await requireRevision(database, revision)).id);
  const names = decisions.map(({ id }) => toStorable(id.trim()));
  const known = await queryByKeys<DocumentRow>(database, "select * from gacl_documents where name in (*)", [
    ...new Set(names),
  ]);
  const documents = new Map(known.map((row) => [row.name, row]));
  // The last ids are kept in `gacl_meta`, so that the id of a deleted decision is never used for another one.
  let [lastDocument, lastState] = [await getMeta(database, "document"), await getMeta(database, "state")];
  const rows: Record<"states" | "decisions" | "lists", Value[][]> = { states: [], decisions: [], lists: [] };
  const changed = new Set<DocumentRow>();
  const maxTime = Date.now() + MAX_SPREAD_MS;
  let latest = time;

  const ids = decisions.map(({ revision, now, skipIfUnchanged, state, list }, index) => {
    const name = names[index] as string;
    const document = documents.get(name) ?? {
      id: ++lastDocument,
      name,
      state: 0,
      hash: "",
      decisions: 0,
      at: 0,
      list: null,
      failed: null,
    };
    const hash = digest("sha256", state, "base64").slice(0, 22);
    if (skipIfUnchanged && hash === document.hash) return `${document.state}-${document.decisions}`;
    documents.set(name, document);
    changed.add(document);
    const number = ++document.decisions;
    // Each decision on a document gets a millisecond of its own, so that a question can name it by its time.
    const at = Math.max(time, document.at + (document.at < maxTime ? 1 : 0));
    latest = Math.max(latest, at);
    document.at = at;
    document.failed = list === null ? 1 : 0;
    if (hash !== document.hash) {
      Object.assign(document, { hash, state: ++lastState });
      rows.states.push([lastState, document.id, deflateRawSync(state, DEFLATE_OPTIONS)]);
    }
    rows.decisions.push([document.state, number, at, revisions.get(revision) as number, now - at]);
    if (list !== null && list !== document.list) {
      rows.lists.push([document.id, number, at, list]);
      document.list = list;
    }
    return `${document.state}-${number}`;
  });

  await database.insert(
    "gacl_documents",
    "id, name, state, hash, decisions, at, list, failed",
    Array.from(changed, (row) => [row.id, row.name, row.state, row.hash, row.decisions, row.at, row.list, row.failed]),
    "on conflict (id) do update set state = excluded.state, hash = excluded.hash, decisions = excluded.decisions, at = excluded.at, list = excluded.list, failed = excluded.failed",
  );
  await database.insert("gacl_states", "id, document, body", rows.states);
  await database.insert("gacl_decisions", "state, number, at, revision, ahead", rows.decisions);
  await database.insert("gacl_lists", "document, number, since, list", rows.lists);
  if (latest > time) await advanceTime(database, latest);
  if (rows.states.length > 0) {
    await setMeta(database, ["document", lastDocument], ["state", lastState]);
    await noteUnindexed(database, lastState - rows.states.length + 1);
  }
  return ids;
}

/**
 * Stores all decisions or none. The refusal `unstorable` means that the database works, but rejects one of them.
 * `active` is the revision that the process uses now. A decision that began before a reload has an earlier one.
 */
export async function addDecisions(
  database: Database,
  decisions: readonly NewDecision[],
  active?: string,
): Promise<string[]> {
  if (active !== undefined) await claimRevision(database, active, true);
  return insertDecisions(database, decisions).catch((error: unknown) => {
    if (!database.isAboutValues(error)) throw error;
    throw new StoreRefusal("unstorable", `The history cannot store this decision: ${messageOf(error)}.`);
  });
}

/** Fails if decisions could not be stored now, for example because the disk is full or one of their tables is locked. */
export async function tryWriting(database: Database): Promise<void> {
  for (const table of ["gacl_documents", "gacl_states", "gacl_decisions", "gacl_lists"])
    await database.all(`insert into ${table} select * from ${table} where 1 = 0`);
  await setMeta(database, ["lastTried", Date.now()]);
}
