import { existsSync, fstatSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { CASE_FILE, casesFolder } from "../../sources/cases/case-files.js";
import { type Config, configFromObject, filesAmong } from "../../sources/config/config.js";
import type { FileRef } from "../../support/files/files.js";
import { LoadError } from "../../support/problems.js";
import { allFilesOf } from "../../workspace/all-files.js";
import { readConfigAt } from "../../workspace/load/bundle-folder.js";
import { configsAbove, isWorkspace } from "../find-config.js";
import { UsageError } from "../print/problems.js";

/** The same for all names of one file, also through a link or in another case. A file that does not exist has its path. */
function identityOf(path: string): string {
  try {
    const { dev, ino } = path === "-" ? fstatSync(0, { bigint: true }) : statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return resolve(path);
  }
}

/** Whether a file lies at any depth in a folder, also through a link. */
function isInside(path: string, folder: string): boolean {
  const realPathOf = (at: string): string =>
    existsSync(at) ? realpathSync(at) : at === dirname(at) ? at : join(realPathOf(dirname(at)), basename(at));
  return realPathOf(resolve(path)).startsWith(realPathOf(folder) + sep);
}

/** A new file with such a name, directly in the folder of exits, would be loaded and break the workspace. */
const LOADED_BY_NAME = /\.([jt]s|mjs)$|^bundles\.json$/i;

/** Why the workspace of this configuration does not allow a file to be written there, if it does not. */
function objectionOf(configFile: FileRef, path: string): string | undefined {
  try {
    return objectionUnder(readConfigAt(configFile), configFile, path);
  } catch (error) {
    if (!(error instanceof LoadError)) throw error;
    if (!isWorkspace(configFile.path)) return undefined;
    // Nobody knows which files this workspace has. So all files in its folder are kept, and so are the default places.
    const folder = dirname(configFile.path);
    if (existsSync(path) && isInside(path, folder))
      return `${path} would be overwritten, and may be a file of the workspace in ${folder}, which cannot be read. Write to another file, or correct this first: ${error.message}`;
    return objectionUnder(configFromObject({ history: {} }, folder), configFile, path);
  }
}

function objectionUnder(settings: Config, configFile: FileRef, path: string): string | undefined {
  const exits = filesAmong(settings.exits);
  const identity = identityOf(path);
  const file = allFilesOf(configFile, settings).find((ref) => identityOf(ref.path) === identity)?.file;
  if (file !== undefined)
    return `${path} is a file of the workspace${file === path ? "" : ` (${file})`}, and would be overwritten. Write to another file.`;
  const isInExitsFolder = exits.some((folder) => identityOf(folder.path) === identityOf(dirname(resolve(path))));
  if (isInExitsFolder && LOADED_BY_NAME.test(basename(path)))
    return `${path} is in the folder of exits, where the workspace would load it. Write to another folder.`;
  if (exits.some((folder) => isInside(path, join(folder.path, "node_modules"))))
    return `${path} is among the npm packages of the exits, where the workspace may load it. Write to another folder.`;
  if (CASE_FILE.test(path) && isInside(path, casesFolder(settings).path))
    return `${path} is in the folder of exits, where the workspace would read it as a test case. Write to another folder.`;
  return undefined;
}

/**
 * Every command that may replace a file asks here first. Throws a `UsageError` if `path` is one of the command's own
 * `inputs`, or belongs to a workspace: to the one of `config`, or to any other that the path lies in.
 */
export function refuseOverwrite(path: string, config: string, inputs: readonly string[] = []): void {
  if (inputs.map(identityOf).includes(identityOf(path)))
    throw new UsageError(`${path} is read by this command, and would be overwritten. Write to another file.`);
  for (const workspace of new Set([resolve(config), ...configsAbove(dirname(resolve(path)))])) {
    const objection = objectionOf({ path: workspace, file: basename(workspace) }, path);
    if (objection !== undefined) throw new UsageError(objection);
  }
}
