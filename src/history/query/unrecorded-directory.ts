import { readFile } from "node:fs/promises";
import { openContent } from "../../formats/content.js";
import { type Config, filesAmong } from "../../sources/config/config.js";
import type { FileRef } from "../../support/files/files.js";
import { LoadError } from "../../support/problems.js";
import { formatUsers } from "../record/people.js";
import type { StoreProcess } from "../store-process.js";

/** Returns the lines that the history would keep of this directory's users, or undefined if it does not load. */
async function usersIn(bytes: Buffer, ref: FileRef, config: Config): Promise<string[] | undefined> {
  const { readDirectory } = await import("../../sources/directory/directory.js");
  try {
    const content = await openContent([bytes], { ...ref, encoding: config.encoding });
    return await formatUsers((await readDirectory(content, config)).directory);
  } catch (error) {
    if (error instanceof LoadError) return undefined;
    throw error;
  }
}

/** Returns the workspace's directory file, if it has other users, locks or profiles than the last recorded one. */
export async function findUnrecordedDirectory(store: StoreProcess, config: Config): Promise<FileRef | undefined> {
  const [ref] = filesAmong(config.directory);
  // An auditor's machine may have the configuration only.
  const bytes = ref && (await readFile(ref.path).catch(() => undefined));
  if (!bytes) return undefined;
  const [last] = (await store.ask("changes", 0, 1, true)).items;
  if (!last?.revision) return undefined;
  const [file] = await store.ask("filesOf", last.revision, ["directory"]);
  if (!file || bytes.equals(file.bytes)) return undefined;
  // Other bytes may only be another form of the same directory.
  const [people] = await store.ask("filesOf", last.revision, ["people"]);
  const recorded = `${Buffer.from(people?.bytes ?? [])}`.split("\n").slice(1, -1);
  const current = await usersIn(bytes, ref, config);
  return current?.sort().join("\n") === recorded.sort().join("\n") ? undefined : ref;
}
