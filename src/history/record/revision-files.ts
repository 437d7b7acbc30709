// A revision's files are stored in the layout of a complete workspace, with a configuration that points to them. To
// replay a decision or restore a revision, they only have to be written to a folder.

import { mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { LINKS_FILE } from "../../exits/packages/package-folder.js";
import { openContent } from "../../formats/content.js";
import type { Snapshot } from "../../pipeline/snapshot.js";
import type { DecisionTableKind } from "../../rights/rules/decision-table.js";
import type { Origin } from "../../sources/config/config.js";
import { CONFIG_FILE } from "../../sources/config/config-schema.js";
import { readRuleTable } from "../../sources/rules/rule-table.js";
import { type FileRef, refuseFile } from "../../support/files/files.js";
import { refuse } from "../../support/problems.js";
import { mapInSlices } from "../../support/slices.js";
import type { RevisionFile } from "../records.js";
import { formatDirectoryRows } from "./directory-rows.js";
import { formatPeople } from "./people.js";

/** The roles of the real files, as opposed to the derived `people` and `rows`. */
export const WORKSPACE_ROLES = ["config", "directory", "rules", "restrictions", "table", "exit"] as const;

const json = (value: unknown) => Buffer.from(`${JSON.stringify(value, null, 2)}\n`);

/**
 * Formats the `rows` file: one line for each rule, like "TotalAmount: >=5000; Grant: Management". Empty cells are left
 * out, so that a new column does not change the lines of the rules that do not use it.
 */
async function formatRuleRows(ref: FileRef, kind: DecisionTableKind, { settings, bytesOf }: Snapshot): Promise<string> {
  const content = await openContent([bytesOf(ref)], { ...ref, encoding: settings.encoding });
  const { header, rows } = await readRuleTable(content, kind, settings.denyPrefix);
  const cellsOf = (cells: readonly string[]) =>
    cells.flatMap((cell, at) => (cell === "" ? [] : `${header.columns[at]}: ${cell.replace(/[\r\n]+/g, " ⏎ ")}`));
  const lines = await mapInSlices(rows, (row) => `${row.fault === undefined ? cellsOf(row.cells).join("; ") : ""}\n`);
  return lines.join("");
}

/** An installed bundle is stored as its signed archive. Any other exit is stored as its sources and npm imports. */
function exitFiles({ exits }: Snapshot): RevisionFile[] {
  const files = new Map<string, Uint8Array>();
  const bundles: Record<string, unknown> = {};
  for (const { compiled, group } of exits) {
    const { manifest, release } = group.bundle ?? {};
    if (manifest && release) {
      files.set(`bundles/${manifest.name}-${manifest.version}.gaclbundle`, release.bytes);
      bundles[manifest.name] = { ...release.installed, previous: [] };
      files.set("bundles.json", json({ format: 2, bundles }));
    } else
      for (const [path, text] of [...compiled.packages.texts, ...compiled.texts]) files.set(path, Buffer.from(text));
  }
  const links = exits.flatMap(({ compiled }) => [...compiled.packages.links]);
  if (links.length > 0) files.set(LINKS_FILE, json(Object.fromEntries(links.sort())));
  return Array.from(files, ([path, bytes]) => ({ name: `userexits/${path}`, role: "exit", bytes }));
}

/** The snapshot's settings must have a history, because only then does it keep the bytes of its files. */
export async function collectRevisionFiles(snapshot: Snapshot): Promise<RevisionFile[]> {
  const { settings } = snapshot;
  const files = exitFiles(snapshot);
  const hasExits = files.length > 0;
  // Adds a file under a name that is still free, and returns how the configuration refers to it.
  const addFile = (
    origin: Origin,
    role: RevisionFile["role"],
    ...derived: [RevisionFile["role"], string][]
  ): string => {
    const ref = origin as FileRef;
    let name = basename(ref.path);
    while (name === CONFIG_FILE || files.some((file) => file.name.toLowerCase() === name.toLowerCase()))
      name = `_${name}`;
    files.push({ name, role, bytes: snapshot.bytesOf(origin) });
    for (const [derivedRole, text] of derived) files.push({ name, role: derivedRole, bytes: Buffer.from(text) });
    return ref.sheet === undefined ? name : `${name}#${ref.sheet}`;
  };
  const { $schema: _, history: _history, workers: _workers, ...given } = settings.given;
  const addRules = async (kind: DecisionTableKind) => {
    const origin = settings[kind];
    return origin && addFile(origin, kind, ["rows", await formatRuleRows(origin as FileRef, kind, snapshot)]);
  };
  const config = {
    ...given,
    timeZone: settings.calendar.timeZone,
    exits: hasExits ? "userexits" : null,
    directory: addFile(
      settings.directory,
      "directory",
      ["people", await formatPeople(snapshot)],
      ["rows", await formatDirectoryRows(snapshot)],
    ),
    rules: await addRules("rules"),
    ...(settings.restrictions && { restrictions: await addRules("restrictions") }),
    tables:
      given.tables &&
      Object.fromEntries(
        settings.tables.map(({ name, origin, key, types }) => [name, { file: addFile(origin, "table"), key, types }]),
      ),
  };
  return [{ name: CONFIG_FILE, role: "config", bytes: json(config) }, ...files];
}

/** Writes the files into `folder`, and never overwrites one. Throws a `LoadError`. */
export function writeRevisionFiles(files: readonly Pick<RevisionFile, "name" | "bytes">[], folder: string): void {
  for (const { name, bytes } of files) {
    const path = join(folder, name);
    if (!resolve(path).startsWith(join(resolve(folder), sep)))
      refuse(name, undefined, "This name leads out of the folder. The history is damaged.");
    try {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, bytes, { flag: "wx", mode: 0o600 });
    } catch (error) {
      refuseFile(path, error);
    }
  }
}
