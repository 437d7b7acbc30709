import { LoadError, type Problem, problemAt, problemsOf } from "../../support/problems.js";
import { type CompiledExit, compileExit } from "../compile/compile.js";
import { CompilerUnavailable } from "../compile/esbuild-service.js";
import { changedPath, type PackageUse } from "../packages/package-folder.js";
import { isEmptyScript, mayBeExit } from "./candidates.js";
import { findCopies } from "./copies.js";
import { hashOf, type SourceTree } from "./source-tree.js";
import { Sources } from "./sources.js";
import { findUnreachableHooks } from "./unreachable-hooks.js";

interface CompileAttempt {
  file: string;
  /** The hash of every file that was read for this one, whether or not it compiled. */
  hashes: ReadonlyMap<string, string>;
  /** What was looked up in `node_modules` for this file, whether or not it compiled. */
  stamps: PackageUse["stamps"];
  exit: CompiledExit | undefined;
  problems: readonly Problem[];
}

export interface Discovery {
  /** The exits, in the order in which they run. */
  exits: CompiledExit[];
  problems: Problem[];
  /** The empty files that were left out with a warning. */
  emptyFiles: string[];
  /** Pass this to the next discovery in the same folder, so that it skips the exits that have not changed. */
  memo: { paths: string; attempts: CompileAttempt[] };
}

export interface DiscoveryOptions {
  /** Makes this file the only candidate. */
  only?: string | undefined;
  /**
   * Whether an empty file is a new one that has no code yet. Any other empty file is an error: it may be an exit that is
   * being saved, and running without it could let people in.
   */
  mayBeEmpty?: ((path: string) => boolean) | undefined;
}

const BATCH_SIZE = 8;

/** Returns a function that tells whether a file still has a given hash. It hashes each file only once. */
function makeUnchangedCheck(tree: SourceTree): (path: string, hash: string) => boolean {
  const hashes = new Map<string, string>();
  return (path, hash) => {
    try {
      if (!hashes.has(path)) hashes.set(path, hashOf(tree.read(path)));
      return hashes.get(path) === hash;
    } catch (error) {
      if (error instanceof LoadError) return false;
      throw error;
    }
  };
}

async function tryCompile(file: string, tree: SourceTree): Promise<CompileAttempt> {
  const sources = new Sources(tree);
  const read = { file, hashes: sources.hashes, stamps: sources.packageUse.stamps };
  try {
    const exit = await compileExit(file, sources);
    return { ...read, exit, problems: exit.warnings };
  } catch (error) {
    // Stop here, because every further exit would wait for esbuild and fail in the same way.
    if (error instanceof CompilerUnavailable) throw error;
    return { ...read, exit: undefined, problems: problemsOf(error) };
  }
}

/** Compares names without regard to case, and in the same way in every locale. */
export function byName(a: string, b: string): number {
  const [left, right] = a.toLowerCase() === b.toLowerCase() ? [a, b] : [a.toLowerCase(), b.toLowerCase()];
  return left < right ? -1 : Number(left > right);
}

/**
 * Finds and compiles the exits of a tree. An exit is a script or module directly in the tree that no other file
 * imports. Imports are known only after compiling, so every candidate is compiled first.
 */
export async function discoverExits(
  tree: SourceTree,
  earlier?: Discovery["memo"],
  { only, mayBeEmpty }: DiscoveryOptions = {},
): Promise<Discovery> {
  const paths = tree.paths.join("\n");
  const direct = only === undefined ? tree.paths.filter((path) => !path.includes("/")).sort(byName) : [only];
  const empty = new Set(mayBeEmpty ? direct.filter((path) => isEmptyScript(tree, path)) : []);
  const candidates = direct.filter((path) => (empty.has(path) ? !mayBeEmpty?.(path) : mayBeExit(tree, path)));
  const isUnchanged = makeUnchangedCheck(tree);
  // A new or deleted file can change what an import resolves to, so then nothing is reused.
  const reusable = earlier?.paths === paths ? earlier.attempts : [];
  const isCurrent = ({ hashes, stamps }: CompileAttempt) =>
    [...hashes].every(([path, hash]) => isUnchanged(path, hash)) &&
    (tree.packages ? changedPath(tree.packages.folder.root.path, stamps) === undefined : stamps.size === 0);
  const attempts: CompileAttempt[] = [];
  for (let from = 0; from < candidates.length; from += BATCH_SIZE) {
    const batch = candidates.slice(from, from + BATCH_SIZE).map((file) => {
      const known = reusable.find((old) => old.file === file && old.exit && isCurrent(old));
      return known ?? tryCompile(file, tree);
    });
    attempts.push(...(await Promise.all(batch)));
  }

  const isImported = (path: string, by: readonly CompileAttempt[]) =>
    by.some(({ file, hashes }) => file !== path && hashes.has(path));
  const roots = attempts.filter(({ file }) => !isImported(file, attempts));
  const problems = roots.flatMap((root) => root.problems);
  for (const orphan of attempts) {
    if (roots.includes(orphan) || isImported(orphan.file, roots)) continue;
    problems.push(
      problemAt(
        "error",
        orphan.file,
        undefined,
        "This file and the one that imports it import each other, so neither is an exit. Move the shared code to lib/.",
      ),
    );
  }
  const emptyFiles = [...empty].filter((path) => !attempts.some(({ hashes }) => hashes.has(path)));
  for (const path of emptyFiles)
    problems.push(
      problemAt("warning", path, undefined, "The file is empty, so it is no exit. Write its code, or delete it."),
    );
  for (const path of direct.filter((name) => /\.ya?ml$/i.test(name) && !/^pnpm-(lock|workspace)\./.test(name)))
    problems.push(problemAt("warning", path, undefined, "Cases here are not run. Move the file to tests/."));
  const exits = roots.flatMap(({ exit }) => exit ?? []);
  if (only === undefined)
    problems.push(
      ...findCopies(exits),
      ...findUnreachableHooks(tree, exits, (path) => attempts.some(({ hashes }) => hashes.has(path))),
    );
  return { exits, problems, emptyFiles, memo: { paths, attempts } };
}
