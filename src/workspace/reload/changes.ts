// What differs between the active revision and the files as they are now, for the log and the status.
import { isDeepStrictEqual } from "node:util";
import type { LoadedExit, Snapshot } from "../../pipeline/snapshot.js";
import type { Hook } from "../../rights/list/exits/hooks.js";
import type { Fingerprints } from "./fingerprints.js";

type Change = "added" | "changed" | "removed";

export interface FileChange {
  file: string;
  change: Change;
}

export interface HookChange {
  exit: string;
  hook: Hook;
  change: Change;
}

function changesBetween<T>(before: ReadonlyMap<string, T>, after: ReadonlyMap<string, T>): [string, Change][] {
  return [...new Set([...before.keys(), ...after.keys()])].sort().flatMap((name): [string, Change][] => {
    if (isDeepStrictEqual(before.get(name), after.get(name))) return [];
    return [[name, !before.has(name) ? "added" : after.has(name) ? "changed" : "removed"]];
  });
}

export function fileChanges(before: Fingerprints, after: Fingerprints): FileChange[] {
  // A file that cannot be read has no stamp, and counts as absent.
  const contentsOf = ({ files }: Fingerprints) =>
    new Map([...files].flatMap(([file, { content, stamp }]) => (stamp === "" ? [] : [[file, content]])));
  return changesBetween(contentsOf(before), contentsOf(after)).map(([file, change]) => ({ file, change }));
}

function sourcesOf({ compiled, group }: LoadedExit): unknown[] {
  return [compiled.texts, compiled.packages.texts, group.bundle?.accepted, group.bundle?.settings];
}

/** A hook has changed if its exit has, or a file that the exit imports, or its bundle's settings or permissions. */
export function hookChanges(before: Snapshot | undefined, after: Snapshot): HookChange[] {
  const [old, next] = [before?.exits ?? [], after.exits];
  return [...new Set([...old, ...next].flatMap(({ hooks }) => hooks))].flatMap((hook) => {
    const withHook = (exits: readonly LoadedExit[]) =>
      new Map(exits.filter(({ hooks }) => hooks.includes(hook)).map((exit) => [exit.name, sourcesOf(exit)]));
    return changesBetween(withHook(old), withHook(next)).map(([exit, change]) => ({ exit, hook, change }));
  });
}
