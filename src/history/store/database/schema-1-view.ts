// A command that only reads must not migrate: the store may be a backup, or replicas of an earlier release may still
// use it. So it reads schema 1 through queries that show each changed table as the migration would leave it.
import type { Database } from "./database.js";

/**
 * One query for each table that a migration has added or changed since schema 1. `stored` is the prefix for the real
 * tables. test/history/schema-1.test.ts holds their rows equal to those of a migrated store.
 */
const views = (stored: string): Record<string, string> => ({
  gacl_changes: `select *, cast(null as text) as reason, cast(null as integer) as resumed from ${stored}gacl_changes`,
  gacl_authors: `select *, cast(null as text) as reason from ${stored}gacl_authors`,
  gacl_documents: `select *, cast(null as integer) as failed from ${stored}gacl_documents`,
  gacl_erasures: "select 0 as id, cast(0 as bigint) as at, '' as revision, 0 as decisions where 1 = 0",
  gacl_leaps: "select 0 as until, 0 as since where 1 = 0",
  gacl_clock_readings: "select 0 as at, 0 as clock where 1 = 0",
});

/** Returns a view of a database with schema 1 that answers queries for the current schema. */
export function viewOfSchema1(database: Database): Database {
  const definitions = Object.entries(views(database.dialect.stored)).map(
    ([table, query]) => `${table} as not materialized (${query})`,
  );
  // A statement can have only one `with`, so its own continues ours.
  const continued = (sql: string) => (/^\s*with /.test(sql) ? sql.replace("with ", ", ") : ` ${sql}`);
  return { ...database, all: (sql, ...values) => database.all(`with ${definitions}${continued(sql)}`, ...values) };
}
