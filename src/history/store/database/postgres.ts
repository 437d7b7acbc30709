import pg from "pg";
import { type Database, StoreRefusal, type Value } from "./database.js";

const CONNECT_TIMEOUT_MS = 4000;
/** The key of the advisory lock that writers take. It is "gacl" in ASCII, which other programs are unlikely to use. */
const WRITERS_LOCK = 0x6761636c;
/** PostgreSQL disconnects a replica that hangs this long in a write transaction, so that the others get the lock. */
const IDLE_TIMEOUT_MS = 20_000;

function sqlTypeOf(column: readonly Value[]): string {
  const sample = column.find((value) => value !== null);
  if (typeof sample === "number") return "bigint";
  return typeof sample === "object" ? "bytea" : "text";
}

export async function openPostgres(connectionString: string): Promise<Database> {
  const client = new pg.Client({
    connectionString,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    application_name: "gacl-host",
  });
  // By default, pg returns a bigint as a string. Our times and ids all fit into a number.
  client.setTypeParser(pg.types.builtins.INT8, Number);
  let isLost = false;
  client.on("error", () => {
    isLost = true;
  });
  await client.connect();
  const all = async <Row>(sql: string, ...values: unknown[]) => {
    // PostgreSQL numbers its placeholders: $1, $2 and so on.
    let number = 0;
    const numbered = sql.replaceAll("?", () => `$${++number}`);
    return (await client.query(numbered, values)).rows as Row[];
  };
  return {
    all,
    async insert(table, columns, rows, ending = "") {
      // Each column is sent as one array, so that any number of rows needs only one statement.
      const lists = (rows[0] ?? []).map((_, column) => rows.map((row) => row[column] ?? null));
      const arrays = lists.map((list) => `?::${sqlTypeOf(list)}[]`);
      if (rows.length > 0)
        await all(`insert into ${table} (${columns}) select * from unnest(${arrays}) ${ending}`, ...lists);
    },
    async begin(kind) {
      // A writer turns `synchronous_commit` on, because a decision must be on the disk before it is answered.
      await client.query(
        kind === "read"
          ? "begin isolation level repeatable read read only"
          : `begin isolation level read committed; set local idle_in_transaction_session_timeout = ${IDLE_TIMEOUT_MS};
            select pg_advisory_xact_lock(${WRITERS_LOCK}), case current_setting('synchronous_commit') when 'off' then set_config('synchronous_commit', 'on', true) end`,
      );
    },
    dialect: { id: "bigint", blob: "bytea", keyed: "" },
    hasTable: async (name) => (await all("select 1 where to_regclass(?) is not null", name)).length > 0,
    isCurrent: () => !isLost,
    scrub: async () => undefined,
    backUp: () =>
      Promise.reject(new StoreRefusal("unusable", "Back up PostgreSQL with its own tools, such as pg_dump.")),
    close: () => client.end(),
  };
}
