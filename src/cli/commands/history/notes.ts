// Notes on stderr for an answer that is correct by the history, but may not be what the user has asked for.
import { readFile } from "node:fs/promises";
import { openContent } from "../../../formats/content.js";
import { describeError } from "../../../history/query/tables.js";
import { formatUsers } from "../../../history/record/people.js";
import type { When } from "../../../history/records.js";
import type { StoreProcess } from "../../../history/store-process.js";
import { type Config, filesAmong } from "../../../sources/config/config.js";
import type { FileRef } from "../../../support/files/files.js";
import { LoadError } from "../../../support/problems.js";
import { plain } from "../../print/terminal.js";

export function writeNote(note: string): void {
  process.stderr.write(`note: ${plain(note)}\n`);
}

/** Returns the lines that the history would keep of this directory's users, or undefined if it does not load. */
async function usersIn(bytes: Buffer, ref: FileRef, config: Config): Promise<string[] | undefined> {
  const { readDirectory } = await import("../../../sources/directory/directory.js");
  try {
    const content = await openContent([bytes], { ...ref, encoding: config.encoding });
    return await formatUsers((await readDirectory(content, config)).directory);
  } catch (error) {
    if (error instanceof LoadError) return undefined;
    throw error;
  }
}

/** Says so if the workspace's directory has other users, locks or profiles than the last recorded one. */
export async function noteOtherDirectory(store: StoreProcess, config: Config): Promise<void> {
  const [ref] = filesAmong(config.directory);
  // An auditor's machine may have the configuration only.
  const bytes = ref && (await readFile(ref.path).catch(() => undefined));
  const [last] = bytes ? (await store.ask("changes", 0, 1, true)).items : [];
  if (!ref || !bytes || !last?.revision) return;
  const [file] = await store.ask("filesOf", last.revision, ["directory"]);
  if (!file || bytes.equals(file.bytes)) return;
  // Other bytes may only be another form of the same directory.
  const [people] = await store.ask("filesOf", last.revision, ["people"]);
  const recorded = Buffer.from(people?.bytes ?? [])
    .toString()
    .split("\n")
    .slice(1, -1);
  if ((await usersIn(bytes, ref, config))?.sort().join("\n") === recorded.sort().join("\n")) return;
  writeNote(
    `${ref.file} differs from the last directory in ${store.name}, which this answer uses. Either no service has loaded the file ("gacl check" shows what blocks it), or the service records elsewhere.`,
  );
}

/** Says so if a document's latest decision failed, unless that was after the time of the question. */
export async function noteFailedDecision(store: StoreProcess, id: string, when: When): Promise<void> {
  const { decision, at, result } = await store.ask("latestDecision", id);
  if (result.ok || Date.parse(at) > (typeof when === "number" ? when : when.until)) return;
  writeNote(`The latest decision on ${id}, ${decision}, failed and changed no list: ${describeError(result.error)}`);
}
