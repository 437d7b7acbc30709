import { type Database, StoreRefusal } from "./database.js";

/** The `until` of a grant that has not ended. */
export const OPEN_END = Number.MAX_SAFE_INTEGER;

/**
 * Each migration has the statements that lead from one version of the schema to the next. A released migration never
 * changes. A table that a migration adds or changes also needs a query in schema-1-view.ts.
 * All times are in milliseconds since 1970.
 */
const MIGRATIONS: ((dialect: Database["dialect"]) => string[])[] = [
  ({ id, blob, keyed }) => [
    // Named numbers, such as the schema's version and the last ids that were used.
    `create table gacl_meta (name text primary key, value bigint not null) ${keyed}`,
    // The content of a revision's file, deflated. It is whole, or a delta from the file with the hash `base`.
    `create table gacl_files (hash text primary key, base text not null, depth integer not null, data ${blob} not null)`,
    // `files` is a JSON list with the name, role and hash of each file.
    "create table gacl_revisions (id integer primary key, revision text not null unique, files text not null)",
    // The revision became active at the time `at`. `changes` is a JSON list of `FileChange`.
    "create table gacl_changes (id integer primary key, at bigint not null, revision integer not null, author text not null, changes text not null)",
    "create index gacl_changes_at on gacl_changes (at)",
    // Who is about to save a file with this hash. It is in the database because another replica may load the file
    // first.
    `create table gacl_authors (hash text primary key, author text not null, at bigint not null) ${keyed}`,
    // One row for each document. `name` is its id in DOCUMENTS. The other columns are its latest state and that state's
    // hash, the number of its decisions, the time of the latest one, and the list of the latest successful one.
    `create table gacl_documents (id integer primary key, name text not null unique, state bigint not null,
      hash text not null, decisions integer not null, at bigint not null, list text)`,
    // An input and its result, as deflated JSON. Consecutive decisions with the same input and result share one state.
    `create table gacl_states (id ${id} primary key, document integer not null, body ${blob} not null)`,
    "create index gacl_states_document on gacl_states (document, id)",
    // `number` counts a document's decisions from 1. A decision's id is "<state>-<number>". The build used `at + ahead`
    // as "now".
    `create table gacl_decisions (state bigint not null, number integer not null, at bigint not null,
      revision integer not null, ahead bigint not null, primary key (state, number)) ${keyed}`,
    // Each list that a document has had. `number` is the decision that produced the list.
    `create table gacl_lists (document integer not null, number integer not null, since bigint not null,
      list text not null, primary key (document, number)) ${keyed}`,
    // Each period in which a name was on a document's list. This is an index of `gacl_lists`: see ../grants.ts.
    `create table gacl_grants (name text not null, document integer not null, number integer not null,
      since bigint not null, until bigint not null, primary key (name, document, number)) ${keyed}`,
  ],
  () => [
    // Why the author made the change, if they said so.
    "alter table gacl_changes add column reason text",
    "alter table gacl_authors add column reason text",
    // A document was erased at the time `at`, with this many decisions. Nothing here tells which document it was.
    // Erasures and changes are numbered together, and `revision` is the one that was active.
    "create table gacl_erasures (id integer primary key, at bigint not null, revision text not null, decisions integer not null)",
    // 1 if the document's latest decision failed, and 0 if not. It is null if that decision is from schema 1.
    "alter table gacl_documents add column failed integer",
    "create index gacl_documents_failing on gacl_documents (id) where coalesce(failed, 1) = 1",
    // 1 if nothing was loaded, but a running process has brought its revision back: see ../revisions/in-force.ts.
    "alter table gacl_changes add column resumed integer",
    // The history's time went from `since` to `until` in one step. ../time/clock.ts explains these two tables.
    "create table gacl_leaps (until bigint primary key, since bigint not null)",
    // What the writer's clock said, for the records with the time `at`, if it did not say that time.
    "create table gacl_clock_readings (at bigint primary key, clock bigint not null)",
  ],
];

export const SCHEMA_VERSION = MIGRATIONS.length;
/** A migration may have to index a large history. */
export const MIGRATION_TIMEOUT_MS = 3_600_000;

/** Returns 0 for a name that was never set. */
export async function getMeta(database: Database, name: string): Promise<number> {
  return (await database.all<{ value: number }>("select value from gacl_meta where name = ?", name))[0]?.value ?? 0;
}

export function setMeta(database: Database, ...entries: [name: string, value: number][]): Promise<void> {
  return database.insert(
    "gacl_meta",
    "name, value",
    entries,
    "on conflict (name) do update set value = excluded.value",
  );
}

/**
 * Returns the schema's version, and throws if a later release wrote it. Every request checks this, because another
 * replica may be upgraded at any time.
 */
export async function checkSchemaVersion(database: Database): Promise<number> {
  const version = await getMeta(database, "schema");
  if (version <= SCHEMA_VERSION) return version;
  throw new StoreRefusal(
    "unusable",
    `The history has the schema ${version}, from a later release, and this one knows ${SCHEMA_VERSION}. Nothing was changed. Upgrade gacl-host.`,
  );
}

/** Like `checkSchemaVersion`, but returns 0 for a database without our tables. */
export async function findSchemaVersion(database: Database): Promise<number> {
  return (await database.hasTable("gacl_meta")) ? checkSchemaVersion(database) : 0;
}

/** Brings the schema up to date, in one transaction. */
export async function migrate(database: Database): Promise<void> {
  await database.begin("migrate", MIGRATION_TIMEOUT_MS);
  // The version is read under the lock, because another replica may have migrated in the meantime.
  for (const migration of MIGRATIONS.slice(await findSchemaVersion(database)))
    for (const statement of migration(database.dialect)) await database.all(statement);
  await setMeta(database, ["schema", SCHEMA_VERSION]);
  await database.all("commit");
}
