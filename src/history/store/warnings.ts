// The store's process has no log. What it notices while it writes waits here until the host checks in.
import type { Database } from "./database/database.js";

const waiting = new WeakMap<Database, string[]>();

export function warn(database: Database, message: string): void {
  waiting.set(database, [...(waiting.get(database) ?? []), message]);
}

export function takeWarnings(database: Database): string[] {
  const warnings = waiting.get(database) ?? [];
  waiting.delete(database);
  return warnings;
}
