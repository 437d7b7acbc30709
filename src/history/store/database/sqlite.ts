import { closeSync, existsSync, openSync, realpathSync, statSync } from "node:fs";
import { DatabaseSync, type StatementSync } from "node:sqlite";
import { setTimeout as sleep } from "node:timers/promises";
import { describeFileError } from "../../../support/files/files.js";
import {
  type Database,
  LOCK_TIMEOUT_MS,
  MIGRATION_LOCK_TIMEOUT_MS,
  NOTHING_RECORDED,
  type Purpose,
  StoreRefusal,
  type Value,
} from "./database.js";

const [BUSY, TOO_BIG, CONSTRAINT] = [5, 18, 19];
const RETRY_MS = 25;
/** How long `scrub` waits for readers to finish. */
const SCRUB_TIMEOUT_MS = 3000;

/** The low byte of an extended result code is the primary one. */
const resultCodeOf = (error: unknown) => ((error as { errcode?: number }).errcode ?? 0) & 0xff;

/** Creates a file that only its owner can access. SQLite copies this mode to its `-wal` and `-shm` files. */
function createPrivately(path: string, flags: "a" | "wx"): void {
  try {
    closeSync(openSync(path, flags, 0o600));
  } catch (error) {
    throw new StoreRefusal("unusable", `${path} cannot be made. ${describeFileError(error, "Make its folder first.")}`);
  }
}

/** Runs `sql`, and repeats it while another process has a lock in its way. */
async function execWhenFree(file: DatabaseSync, sql: string, timeoutMs: number): Promise<void> {
  for (const deadline = performance.now() + timeoutMs; ; await sleep(RETRY_MS)) {
    try {
      return file.exec(sql);
    } catch (error) {
      if (resultCodeOf(error) !== BUSY || performance.now() > deadline) throw error;
    }
  }
}

interface OpenFile {
  file: DatabaseSync;
  isCurrent(): boolean;
}

function openShared(path: string, readOnly: boolean): OpenFile {
  const { ino } = statSync(path);
  return {
    file: new DatabaseSync(path, { readOnly, timeout: LOCK_TIMEOUT_MS }),
    isCurrent: () => statSync(path, { throwIfNoEntry: false })?.ino === ino,
  };
}

/**
 * Even a read-only connection makes `-wal` and `-shm` files, and fails where it cannot. So a file that no writer has
 * open is read as immutable, which needs neither. That takes no lock, so it is current only until a writer appears.
 */
function openForReading(path: string): OpenFile {
  const real = realpathSync(path);
  const hasWriter = () => existsSync(`${real}-wal`) || existsSync(`${real}-journal`);
  const version = () => {
    const { ino, size, mtimeMs } = statSync(path, { throwIfNoEntry: false }) ?? {};
    return `${ino} ${size} ${mtimeMs}`;
  };
  const opened = version();
  if (hasWriter()) return openShared(path, true);
  return {
    file: new DatabaseSync(`file:${encodeURIComponent(real)}?immutable=1`, { readOnly: true }),
    isCurrent: () => !hasWriter() && version() === opened,
  };
}

async function openForWriting(path: string): Promise<OpenFile> {
  const opened = openShared(path, false);
  try {
    // The switch to WAL ignores the connection's timeout.
    await execWhenFree(opened.file, "pragma journal_mode = wal", LOCK_TIMEOUT_MS);
    opened.file.exec(`pragma synchronous = full; pragma secure_delete = on; pragma wal_autocheckpoint = 10000;
      pragma journal_size_limit = 67108864`);
    return opened;
  } catch (error) {
    opened.file.close();
    throw error;
  }
}

/** Moves the WAL into the file, and empties it. Returns false if a reader still needs the earlier pages. */
async function emptyWal(file: DatabaseSync): Promise<boolean> {
  // A checkpoint that waits keeps all writers waiting too, so each try gives up at once.
  file.exec("pragma busy_timeout = 0");
  try {
    for (const deadline = performance.now() + SCRUB_TIMEOUT_MS; performance.now() < deadline; await sleep(RETRY_MS))
      if (file.prepare("pragma wal_checkpoint(truncate)").get()?.busy === 0) return true;
    return false;
  } finally {
    file.exec(`pragma busy_timeout = ${LOCK_TIMEOUT_MS}`);
  }
}

export async function openSqlite(path: string, purpose: Purpose): Promise<Database> {
  if (!existsSync(path)) {
    if (purpose !== "record") throw new StoreRefusal("unusable", NOTHING_RECORDED);
    createPrivately(path, "a");
  }
  const { file, isCurrent } = purpose === "read" ? openForReading(path) : await openForWriting(path);
  file.exec("pragma cache_size = -64000");
  const statements = new Map<string, StatementSync>();
  const prepared = (sql: string) => {
    if (!statements.has(sql)) statements.set(sql, file.prepare(sql));
    return statements.get(sql) as StatementSync;
  };
  const all = async <Row>(sql: string, ...values: Value[]) => prepared(sql).all(...values) as Row[];
  return {
    all,
    async insert(table, columns, rows, ending = "") {
      const statement = prepared(
        `insert into ${table} (${columns}) values (${columns.replace(/[^,]+/g, "?")}) ${ending}`,
      );
      for (const row of rows) statement.run(...row);
    },
    async begin(kind) {
      if (kind === "migrate") await execWhenFree(file, "begin immediate", MIGRATION_LOCK_TIMEOUT_MS);
      else file.exec(kind === "write" ? "begin immediate" : "begin");
    },
    dialect: { id: "integer", blob: "blob", keyed: "without rowid", stored: "main." },
    hasTable: async (name) => (await all("select 1 from sqlite_schema where name = ?", name)).length > 0,
    isCurrent,
    isAboutValues: (error) => [TOO_BIG, CONSTRAINT].includes(resultCodeOf(error)),
    scrub: () => emptyWal(file),
    async backUp(target) {
      createPrivately(target, "wx");
      await all("vacuum into ?", target);
    },
    close: async () => file.close(),
  };
}
