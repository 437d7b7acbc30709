// The entry point of the store's process. ../open.ts explains why it is a process of its own. It gets one request at a
// time from ../store-process.ts, runs it as operations.ts says, and ends when the host disconnects.
import { messageOf } from "../../support/problems.js";
import { withAnyText } from "./database/any-text.js";
import { type Database, NOTHING_RECORDED, type Purpose, StoreRefusal } from "./database/database.js";
import {
  checkSchemaVersion,
  findSchemaVersion,
  MIGRATION_TIMEOUT_MS,
  migrate,
  SCHEMA_VERSION,
} from "./database/schema.js";
import { viewOfSchema1 } from "./database/schema-1-view.js";
import { type Extension, OPERATIONS, type Reply, type Request } from "./operations.js";

let connection: { database: Database; purpose: Purpose } | undefined;

async function close(): Promise<void> {
  const database = connection?.database;
  connection = undefined;
  await database?.close().catch(() => undefined);
}

function send(message: Reply | Extension): void {
  process.send?.(message, () => undefined);
}

function kindOf(name: Request["name"]): keyof typeof OPERATIONS {
  if (name in OPERATIONS.write) return "write";
  return name in OPERATIONS.read ? "read" : "withoutTransaction";
}

function purposeOf({ location, name }: Request): Purpose {
  if (location.isRecording) return "record";
  return kindOf(name) === "read" || name === "backUp" ? "read" : "change";
}

async function connect(request: Request): Promise<Database> {
  const { location, timeoutMs } = request;
  const purpose = purposeOf(request);
  if (connection?.purpose === purpose && connection.database.isCurrent()) return connection.database;
  await close();
  const database = withAnyText(
    "url" in location
      ? await (await import("./database/postgres.js")).openPostgres(location.url, purpose)
      : await (await import("./database/sqlite.js")).openSqlite(location.path, purpose),
  );
  connection = { database, purpose };
  await database.begin("read", timeoutMs);
  const version = await findSchemaVersion(database);
  await database.all("commit");
  if (version === 0 && purpose !== "record") throw new StoreRefusal("unusable", NOTHING_RECORDED);
  if (version < SCHEMA_VERSION && purpose !== "read") {
    send({ timeoutMs: MIGRATION_TIMEOUT_MS });
    await migrate(database);
    send({ timeoutMs });
  }
  return database;
}

type Operation = (database: Database, ...values: never[]) => Promise<unknown>;

async function runOn(database: Database, { name, values, timeoutMs }: Request): Promise<unknown> {
  const kind = kindOf(name);
  const operation = (OPERATIONS[kind] as Record<string, Operation>)[name];
  if (kind !== "withoutTransaction") await database.begin(kind, timeoutMs);
  const isSchema1 = (await checkSchemaVersion(database)) === 1;
  const value = await operation?.(
    isSchema1 && kind === "read" ? viewOfSchema1(database) : database,
    ...(values as never[]),
  );
  if (kind !== "withoutTransaction") await database.all("commit");
  return value;
}

async function runOperation(request: Request): Promise<unknown> {
  const database = await connect(request);
  const answer = runOn(database, request);
  await answer.catch(() => undefined);
  // A SQLite file at rest is read without a lock. If a writer has appeared meanwhile, the answer cannot be trusted.
  const mayBeUnlocked = "path" in request.location && purposeOf(request) === "read";
  if (!mayBeUnlocked || database.isCurrent()) return answer;
  if (request.name === "backUp")
    throw new StoreRefusal(
      "unusable",
      "The history began to change during the backup. Delete the copy, and try again.",
    );
  return runOperation(request);
}

async function replyTo(request: Request): Promise<Reply> {
  try {
    return { value: await runOperation(request) };
  } catch (error) {
    const code = error instanceof StoreRefusal ? error.code : undefined;
    // An ordinary refusal needs only a rollback. After any other error the connection's state is unknown, so it is
    // closed, and the next request opens a new one.
    if (code && code !== "unusable") await connection?.database.all("rollback").catch(close);
    else await close();
    // Connecting to a host with several addresses fails with an `AggregateError`, which has no message of its own.
    const [cause = error] = error instanceof AggregateError ? error.errors : [];
    return { message: messageOf(cause), code };
  }
}

process.on("message", async (request: Request) => send(await replyTo(request)));
process.on("disconnect", () => close().finally(() => process.exit()));
// A terminal's Ctrl+C and a service manager's SIGTERM reach the whole process group. They are ignored here, because the
// host still has decisions to write while it shuts down.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => undefined);
