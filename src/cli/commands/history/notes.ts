// Notes on stderr for an answer that is correct by the history, but may not be what the user has asked for.
import { describeError } from "../../../history/query/tables.js";
import { findUnrecordedDirectory } from "../../../history/query/unrecorded-directory.js";
import { endOf } from "../../../history/query/when.js";
import type { When } from "../../../history/records.js";
import type { StoreProcess } from "../../../history/store-process.js";
import type { Config } from "../../../sources/config/config.js";
import { plain } from "../../print/terminal.js";

export function writeNote(note: string): void {
  process.stderr.write(`note: ${plain(note)}\n`);
}

export async function noteOtherDirectory(store: StoreProcess, config: Config): Promise<void> {
  const ref = await findUnrecordedDirectory(store, config);
  if (!ref) return;
  writeNote(
    `${ref.file} differs from the last directory in ${store.name}, which this answer uses. Either no service has loaded the file ("gacl check" shows what blocks it), or the service records elsewhere.`,
  );
}

/** Says so if a document's latest decision failed, unless that was after the time of the question. */
export async function noteFailedDecision(store: StoreProcess, id: string, when: When): Promise<void> {
  const { decision, at, result } = await store.ask("latestDecision", id);
  if (result.ok || Date.parse(at) > endOf(when)) return;
  writeNote(`The latest decision on ${id}, ${decision}, failed and changed no list: ${describeError(result.error)}`);
}
