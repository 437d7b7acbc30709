export type Value = string | number | Uint8Array | null;

/**
 * What a connection is for. `record` makes the store if there is none. `change` needs an existing one. `read` never
 * writes, so it works on a backup and leaves it as it is.
 */
export type Purpose = "record" | "change" | "read";

/** How long to wait for a lock. Another process, such as `gacl build --history`, may hold it. */
export const LOCK_TIMEOUT_MS = 8000;
/** A migration waits longer for the writers' lock, because another replica may be migrating a large history. */
export const MIGRATION_LOCK_TIMEOUT_MS = 120_000;

export const NOTHING_RECORDED = 'Nothing has been recorded yet. "gacl serve" and "gacl build --history" record.';

/** What the store needs of SQLite and of PostgreSQL. Both get the same SQL, with `?` for each value. */
export interface Database {
  all<Row>(sql: string, ...values: Value[]): Promise<Row[]>;
  /** Inserts rows. `columns` are separated by commas. `ending` is SQL that follows the values, like `on conflict …`. */
  insert(table: string, columns: string, rows: readonly Value[][], ending?: string): Promise<void>;
  /**
   * Begins a transaction. Only one writer runs at a time, also across replicas. A reader sees a consistent state.
   * A database server ends a statement after `timeoutMs`, because it would not notice that we have stopped waiting.
   */
  begin(kind: "write" | "read" | "migrate", timeoutMs: number): Promise<void>;
  /**
   * The SQL that differs between the two databases: the types of ids and of binary data, `keyed`, which ends the
   * definition of a table that is only read by its primary key, and `stored`, the prefix with which a `with` query
   * reaches the table of its own name.
   */
  readonly dialect: { id: string; blob: string; keyed: string; stored: string };
  hasTable(name: string): Promise<boolean>;
  /**
   * False if the database must be opened again: the SQLite file was replaced or deleted, or the connection was lost.
   */
  isCurrent(): boolean;
  /** Whether a statement failed because of its values, so that it would work with others. */
  isAboutValues(error: unknown): boolean;
  /** Removes the traces of deleted rows from the disk, if the database can. Returns false if a reader prevents it. */
  scrub(): Promise<boolean>;
  backUp(path: string): Promise<void>;
  close(): Promise<void>;
}

/** An expected refusal with a message for the user, as opposed to a failure of the database. */
export class StoreRefusal extends Error {
  constructor(
    readonly code:
      | "unknown_document"
      | "unknown_name"
      | "unknown_decision"
      | "unknown_revision"
      | "pruned"
      | "unstorable"
      | "unusable",
    message: string,
  ) {
    super(message);
  }
}

const MAX_KEYS_PER_QUERY = 500;

/**
 * Runs a statement for many keys, in chunks, and returns all rows. `sql` contains one `(*)` in place of the list of
 * keys. `otherValues` fill the `?` that follow it.
 */
export async function queryByKeys<Row>(
  database: Database,
  sql: string,
  keys: readonly Value[],
  ...otherValues: Value[]
): Promise<Row[]> {
  const rows: Row[] = [];
  for (let from = 0; from < keys.length; from += MAX_KEYS_PER_QUERY) {
    const chunk = keys.slice(from, from + MAX_KEYS_PER_QUERY);
    // Each length of the list is a statement of its own to prepare. Padding keeps the number of lengths small.
    while (chunk.length % 25 !== 0) chunk.push(null);
    rows.push(...(await database.all<Row>(sql.replace("(*)", `(${chunk.map(() => "?")})`), ...chunk, ...otherValues)));
  }
  return rows;
}
