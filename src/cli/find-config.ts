import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { CONFIG_FILE } from "../sources/config/config-schema.js";
import { followWorkingFolder } from "../support/files/working-folder.js";
import { isBundleFolder } from "../workspace/load/bundle-folder.js";

/** A bundle's folder counts as a workspace, though it need not have a configuration. */
export function isWorkspace(config: string): boolean {
  return existsSync(config) || isBundleFolder(config);
}

/** The configurations of the workspaces that a folder lies in, the nearest first. */
export function configsAbove(folder: string): string[] {
  const config = join(folder, CONFIG_FILE);
  const own = isWorkspace(config) ? [config] : [];
  return folder === dirname(folder) ? own : [...own, ...configsAbove(dirname(folder))];
}

/** The configuration of the workspace that the working folder lies in, like `../gacl.config.json`, if there is one. */
export function findConfig(): string | undefined {
  const folder = followWorkingFolder()();
  const [nearest] = configsAbove(folder);
  return nearest && relative(folder, nearest);
}
