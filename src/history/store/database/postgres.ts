import pg from "pg";
import {
  type Database,
  LOCK_TIMEOUT_MS,
  MIGRATION_LOCK_TIMEOUT_MS,
  type Purpose,
  StoreRefusal,
  type Value,
} from "./database.js";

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

/** The error codes for bad data, a violated constraint, an exceeded limit, and an error that a trigger has raised. */
const ABOUT_VALUES = /^(22|23|54|P0001)/;
const NO_PRIVILEGE = "42501";

/**
 * Returns the SQL that begins a transaction. The server does not notice that a client has gone while it waits for a lock,
 * so without the timeouts each request would leave a connection behind. They are set for each transaction, because a
 * connection pooler does not keep the settings of a session.
 */
function beginSql(kind: Parameters<Database["begin"]>[0], timeoutMs: number): string {
  const timeouts = (lockMs: number) => `set local statement_timeout = ${timeoutMs}; set local lock_timeout = ${lockMs}`;
  if (kind === "read") return `begin isolation level repeatable read read only; ${timeouts(LOCK_TIMEOUT_MS)}`;
  // A writer turns `synchronous_commit` on, because a decision must be on the disk before it is answered.
  const write = (lockMs: number) => `begin isolation level read committed; ${timeouts(lockMs)};
    set local idle_in_transaction_session_timeout = ${IDLE_TIMEOUT_MS};
    select pg_advisory_xact_lock(${WRITERS_LOCK}), case current_setting('synchronous_commit') when 'off' then set_config('synchronous_commit', 'on', true) end`;
  // While a migration waits for a table, all readers wait behind it. So only its wait for other writers is long.
  return kind === "write"
    ? write(LOCK_TIMEOUT_MS)
    : `${write(MIGRATION_LOCK_TIMEOUT_MS)}; ${timeouts(LOCK_TIMEOUT_MS)}`;
}

const OWNER_ADVICE = "To record or erase, the user in GACL_HISTORY_URL must own the database and its tables";
const READER_ADVICE =
  'To read, the user in GACL_HISTORY_URL needs "grant select on all tables in schema public to USER", run in this database by its owner';

function addAdvice(error: unknown, purpose: Purpose): never {
  if (error instanceof pg.DatabaseError && error.code === NO_PRIVILEGE)
    error.message += `. ${purpose === "read" ? READER_ADVICE : OWNER_ADVICE}`;
  throw error;
}

/** Another encoding would refuse some names, and only when a document first has one. */
async function requireUtf8(client: pg.Client): Promise<void> {
  const encoding = (await client.query("show server_encoding")).rows[0].server_encoding;
  if (encoding === "UTF8") return;
  await client.end();
  throw new StoreRefusal(
    "unusable",
    `The database has the encoding ${encoding}, and the history needs UTF8. Make one with "create database NAME owner USER encoding 'UTF8' template template0". pg_dump can move an existing history there.`,
  );
}

export async function openPostgres(connectionString: string, purpose: Purpose): Promise<Database> {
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
  if (purpose === "record") await requireUtf8(client);
  const all = async <Row>(sql: string, ...values: unknown[]) => {
    // PostgreSQL numbers its placeholders: $1, $2 and so on.
    let number = 0;
    const numbered = sql.replaceAll("?", () => `$${++number}`);
    return (await client.query(numbered, values).catch((error) => addAdvice(error, purpose))).rows as Row[];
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
    begin: async (kind, timeoutMs) => void (await client.query(beginSql(kind, timeoutMs))),
    dialect: { id: "bigint", blob: "bytea", keyed: "", stored: "" },
    // `to_regclass` answers from a cache, and would miss a table that was made while we waited for the writers' lock.
    hasTable: async (name) =>
      (await all("select 1 from pg_class where relname = ? and pg_table_is_visible(oid)", name)).length > 0,
    isCurrent: () => !isLost,
    isAboutValues: (error) => error instanceof pg.DatabaseError && ABOUT_VALUES.test(error.code ?? ""),
    scrub: async () => true,
    backUp: () =>
      Promise.reject(new StoreRefusal("unusable", "Back up PostgreSQL with its own tools, such as pg_dump.")),
    close: () => client.end(),
  };
}
