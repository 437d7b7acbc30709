// The mask is no part of a revision, so a process with other files could store clear values unnoticed. The store therefore
// keeps the names that its last writer has masked, as rows of `gacl_meta`.
import { fieldKey } from "../../rights/list/list.js";
import { quote } from "../../support/quote.js";
import type { Database } from "./database/database.js";
import { setMeta } from "./database/schema.js";
import { warn } from "./warnings.js";

const PREFIX = "masked:";

/** The last warning of this process. Replicas that differ would otherwise repeat it at every check-in. */
const lastWarnings = new WeakMap<Database, string>();

/** Keeps the names that this process masks, and warns if the last writer has masked others too. */
export async function noteMask(database: Database, mask: readonly string[]): Promise<void> {
  const rows = await database.all<{ name: string }>(
    `select name from gacl_meta where name like '${PREFIX}%' order by name`,
  );
  const kept = rows.map(({ name }) => name.slice(PREFIX.length));
  const own = new Map(mask.map((name) => [fieldKey(name), name]));
  const dropped = kept.filter((name) => !own.has(fieldKey(name)));
  if (dropped.length === 0 && kept.length === own.size) return;
  await database.all(`delete from gacl_meta where name like '${PREFIX}%'`);
  await setMeta(database, ...Array.from(own.values(), (name): [string, number] => [PREFIX + name, 1]));
  const warning = `The history was last written with ${dropped.map((name) => quote(name)).join(", ")} in "mask", but this process stores those values in clear. If that is not meant, add them to "mask". "gacl history ID --erase" deletes what was stored.`;
  if (dropped.length === 0 || lastWarnings.get(database) === warning) return;
  lastWarnings.set(database, warning);
  warn(database, warning);
}
