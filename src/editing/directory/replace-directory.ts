import { randomUUID } from "node:crypto";
import { readFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { piecesOf } from "../../formats/text/text.js";
import { LISTS } from "../../sources/directory/collector.js";
import { writeAtomically } from "../../support/files/atomic-file.js";
import { codeOf, type FileRef, refuseFile } from "../../support/files/files.js";
import { withLock } from "../../support/files/lock.js";
import { removeIfPossible } from "../../support/files/locked-file.js";
import { type Problem, problemsOf } from "../../support/problems.js";
import { inSlices, mapInSlices } from "../../support/slices.js";
import { eachInSteps } from "../../support/steps.js";
import type { Workspace } from "../../workspace/workspace.js";
import { DirectoryUploads } from "./directory-uploads.js";

export type DirectoryPart = { [List in (typeof LISTS)[number]]?: unknown[] | undefined };

/**
 * `entry` is the start of the entry that has the problem. A line number would not help a sender who never sees the
 * file.
 */
export type DirectoryProblem = Problem & { entry?: string };

/**
 * `broken`: the workspace does not load with the new directory. `shrunk`: too many users would vanish. `foreign`: the
 * directory belongs to another principal. Nothing is saved in these cases.
 */
export type Replacement =
  | { outcome: "broken"; problems: DirectoryProblem[] }
  | { outcome: "shrunk"; vanishing: string[]; before: number; users: number }
  | { outcome: "foreign"; principal: string; vanishing: string[]; users: number }
  | { outcome: "saved"; isActive: boolean; users: number; profiles: number; warnings: DirectoryProblem[] };

export interface ReplaceOptions {
  /** Accepts that many users vanish. */
  force: boolean;
  /** The sender's name. A sender without one is not checked, and does not change whose directory it is. */
  principal: string | undefined;
  /** Accepts that the directory passes to another principal. */
  takeOver: boolean;
}

const MAX_VANISHING_SHARE = 0.1;
const MAX_WAIT_MS = 30_000;

/** Joins the parts into the lines of one JSON file. Each entry has its own line, so a problem's line identifies it. */
export async function directoryLines(parts: AsyncIterable<DirectoryPart> | DirectoryPart[]): Promise<string[]> {
  const lists = new Map<string, string[]>([["users", []]]);
  for await (const part of parts) {
    for (const list of LISTS) {
      const entries = lists.get(list) ?? [];
      await inSlices(eachInSteps(part[list] ?? [], (entry) => entries.push(JSON.stringify(entry))));
      if (entries.length > 0) lists.set(list, entries);
    }
  }
  const commaAfter = (index: number, all: unknown[]) => (index < all.length - 1 ? "," : "");
  const body = [...lists].flatMap(([list, entries], index, all) => [
    `"${list}": [`,
    ...entries.map((entry, at) => entry + commaAfter(at, entries)),
    `]${commaAfter(index, all)}`,
  ]);
  return ["{", ...body, "}", ""];
}

async function waitUntilActive(workspace: Workspace, digest: string): Promise<boolean> {
  const deadline = performance.now() + MAX_WAIT_MS;
  while (workspace.snapshot.directoryDigest !== digest && performance.now() < deadline) await sleep(20);
  return workspace.snapshot.directoryDigest === digest;
}

/** The file that names the principal who sends the directory. It lies beside the directory, so that replicas share it. */
function principalFile({ path, file }: FileRef): FileRef {
  const beside = (name: string) => join(dirname(name), `.${basename(name)}.principal`);
  return { path: beside(path), file: beside(file) };
}

async function readPrincipal({ path, file }: FileRef): Promise<string> {
  const text = await readFile(path, "utf8").catch((error) =>
    codeOf(error) === "ENOENT" ? "" : refuseFile(file, error),
  );
  return text.trim();
}

/** Keeps the previous file as `.bak`. Does nothing if the content is unchanged. */
async function saveWithBackup({ path, file }: FileRef, bytes: Buffer): Promise<void> {
  const old = await readFile(path).catch(() => undefined);
  if (old?.equals(bytes)) return;
  // The old backup is removed first, because only a newly created file gets the owner and mode of the directory's file.
  await removeIfPossible(`${path}.bak`);
  if (old) await writeAtomically(`${path}.bak`, `${file}.bak`, old, path);
  await writeAtomically(path, file, bytes);
}

/**
 * Replaces the directory of a workspace that watches its files, and waits for the reload. The file is written only
 * after the whole workspace has loaded successfully with the new directory. Throws a `LoadError` if the file cannot be
 * written.
 */
export function replaceDirectory(
  workspace: Workspace,
  ref: FileRef,
  lines: readonly string[],
  options: ReplaceOptions,
  beforeSaving?: (bytes: Buffer) => Promise<void> | undefined,
): Promise<Replacement> {
  const withEntry = (problem: Problem): DirectoryProblem => {
    const entry = problem.file === ref.file && lines[(problem.line ?? 0) - 1];
    return entry ? { ...problem, entry: entry.replace(/,$/, "").slice(0, 200) } : problem;
  };
  return withLock({ path: join(dirname(ref.path), `.${basename(ref.path)}.lock`), file: ref.file }, async () => {
    const bytes = Buffer.concat(await mapInSlices(piecesOf(lines.join("\n")), (piece) => Buffer.from(piece)));
    // The trial load needs a file, so the directory is stored as a temporary upload.
    const uploads = new DirectoryUploads(ref);
    const tempUpload = randomUUID();
    const path = await uploads.add(tempUpload, 1, bytes);
    let candidate: Awaited<ReturnType<Workspace["tryDirectory"]>>;
    try {
      candidate = await workspace.tryDirectory({ path, file: ref.file });
    } catch (error) {
      return { outcome: "broken", problems: problemsOf(error).map(withEntry) };
    } finally {
      await uploads.remove(tempUpload);
    }
    const { directory } = candidate.names;
    const users = directory.positions(true).length;
    const before = workspace.snapshot.names.directory.logins();
    const kept = await mapInSlices(before, (login) => directory.login(login));
    const vanishing = before.filter((_, index) => kept[index] === undefined);
    const ownerFile = principalFile(ref);
    const sender = options.principal?.trim();
    const owner = sender && (await readPrincipal(ownerFile));
    if (owner && owner !== sender && !options.takeOver)
      return { outcome: "foreign", principal: owner, vanishing, users };
    if (!options.force && vanishing.length > before.length * MAX_VANISHING_SHARE)
      return { outcome: "shrunk", vanishing, before: before.length, users };
    if (sender && sender !== owner) await writeAtomically(ownerFile.path, ownerFile.file, `${sender}\n`, ref.path);
    await beforeSaving?.(bytes);
    await saveWithBackup(ref, bytes);
    return {
      outcome: "saved",
      isActive: await waitUntilActive(workspace, candidate.directoryDigest),
      users,
      profiles: directory.profileNames().length,
      warnings: candidate.warnings.filter(({ file }) => file === ref.file).map(withEntry),
    };
  });
}
