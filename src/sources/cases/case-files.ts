import { readdirSync } from "node:fs";
import { dirname, join, posix, resolve } from "node:path";
import type { FileRef } from "../../support/files/files.js";
import { codeOf, isJunkFile, refuseFile } from "../../support/files/files.js";
import type { Config } from "../config/config.js";

/**
 * Returns the folder `tests/` inside the folder of exits. A workspace without exits can still have cases for its rules.
 */
export function casesFolder({ exits, file }: Pick<Config, "exits" | "file">): FileRef {
  const folder = exits && "path" in exits ? exits : { path: resolve(dirname(file), "userexits"), file: "userexits" };
  return { path: join(folder.path, "tests"), file: posix.join(folder.file, "tests") };
}

export const CASE_FILE = /\.ya?ml$/i;

export function listCaseFiles(folder: FileRef, ending = CASE_FILE): FileRef[] {
  try {
    const names = readdirSync(folder.path, { recursive: true, encoding: "utf8" }).map((name) =>
      name.replaceAll("\\", "/"),
    );
    const wanted = names.filter((name) => ending.test(name) && !name.split("/").some(isJunkFile));
    return wanted.sort().map((name) => ({ path: join(folder.path, name), file: posix.join(folder.file, name) }));
  } catch (error) {
    return codeOf(error) === "ENOENT" ? [] : refuseFile(folder.file, error);
  }
}
