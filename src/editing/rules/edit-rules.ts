// Checks and saves the rules or the restrictions that were edited in the console. An edited grid is formatted as CSV and
// parsed again, so the check sees the table as a reload would see them after saving.

import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Snapshot } from "../../pipeline/snapshot.js";
import type { DecisionTable } from "../../rights/rules/decision-table.js";
import type { Notation } from "../../rights/values/notation.js";
import type { RuleTable } from "../../sources/rules/rule-table.js";
import { readRuleTable } from "../../sources/rules/rule-table.js";
import type { LoadedRules } from "../../sources/rules/rules.js";
import { detectColumnNotations, parseRules } from "../../sources/rules/rules.js";
import { writeAtomically } from "../../support/files/atomic-file.js";
import type { FileRef } from "../../support/files/files.js";
import { withLock } from "../../support/files/lock.js";
import { isError, type Problem, placeOfProblem, problemsOf } from "../../support/problems.js";
import { inSlices } from "../../support/slices.js";
import type { Steps } from "../../support/steps.js";
import { unknownNames } from "../../workspace/load/name-check.js";
import { unknownColumns } from "../../workspace/load/table-check.js";
import type { CsvLayout } from "./rule-file.js";
import {
  encodeRules,
  encodingProblem,
  formatRules,
  type RuleFile,
  type RuleGrid,
  readRuleBytes,
  versionOf,
} from "./rule-file.js";

/** A problem in an edited table. Without `row`, it concerns the whole table. */
export interface GridProblem extends Pick<Problem, "severity" | "message" | "column"> {
  row?: number;
}

export type CsvRuleFile = RuleFile & { layout: CsvLayout };

function* parseTable(
  table: RuleTable,
  file: string,
  { settings, names, tables }: Snapshot,
  notations?: Map<string, Notation>,
): Steps<LoadedRules> {
  const { rules, problems } = yield* parseRules(table, file, settings, notations);
  return {
    rules,
    problems: [
      ...problems,
      // A problem in a look-up table has a line of that file, which is no row of the editor.
      ...(yield* unknownColumns(rules, tables)).map((problem) =>
        problem.file === file
          ? problem
          : { severity: problem.severity, file, message: `${placeOfProblem(problem)}: ${problem.message}` },
      ),
      ...(yield* unknownNames({ ...settings, protected: [] }, [rules], names)),
    ],
  };
}

async function parseText(
  text: string,
  current: RuleFile,
  { file }: FileRef,
  snapshot: Snapshot,
): Promise<{ rules: DecisionTable | undefined; problems: readonly Problem[] }> {
  try {
    const table = await readRuleTable({ file, texts: [text] }, current.table.kind, snapshot.settings.denyPrefix);
    const [before, notations] = [
      await inSlices(detectColumnNotations(current.table, snapshot.settings)),
      await inSlices(detectColumnNotations(table, snapshot.settings)),
    ];
    // A column's notation is inferred from its cells. If an edit changed the notation, an untouched cell like 1.500
    // would silently change its meaning. So the column counts as mixed, and ambiguous cells must be rewritten.
    for (const [column, notation] of notations) {
      const old = before.get(column) ?? {};
      for (const kind of ["decimal", "order"] as const)
        if (old[kind] && old[kind] !== notation[kind]) notation[kind] = "mixed";
    }
    return await inSlices(parseTable(table, file, snapshot, notations));
  } catch (error) {
    return { rules: undefined, problems: problemsOf(error) };
  }
}

/** Converts the line numbers of problems to row indexes. `lines` has the line on which each row starts. */
function toGridProblems(problems: readonly Problem[], lines: readonly number[]): GridProblem[] {
  return problems.map(({ severity, message, column, line = 0 }) => {
    const row = lines.indexOf(line);
    return { severity, message, ...(column && { column }), ...(row >= 0 && { row }) };
  });
}

/** Returns the problems of the saved file. */
export async function checkFile(
  { table, lines }: RuleFile,
  { file }: FileRef,
  snapshot: Snapshot,
): Promise<GridProblem[]> {
  const { problems } = await inSlices(parseTable(table, file, snapshot));
  return toGridProblems(problems, lines.slice(1));
}

/**
 * Returns the rules in the saved file, which may not be active yet. If the file has errors, returns the active rules.
 */
export async function rulesOfFile({ table }: RuleFile, { file }: FileRef, snapshot: Snapshot): Promise<DecisionTable> {
  const { rules, problems } = await inSlices(parseRules(table, file, snapshot.settings));
  return problems.some(isError) ? snapshot[table.kind] : rules;
}

/** Returns an error for each cell or column name with a character that the file's encoding does not support. */
function* unencodableCells({ columns, rows }: RuleGrid, encoding: CsvLayout["encoding"]): Steps<GridProblem[]> {
  const problems: GridProblem[] = [];
  for (const [row, cells] of [columns, ...rows].entries()) {
    for (const [index, cell] of cells.entries()) {
      const message = encodingProblem(cell.normalize("NFC"), encoding);
      if (message)
        problems.push({ severity: "error", message, column: columns[index] ?? "", ...(row > 0 && { row: row - 1 }) });
    }
    yield;
  }
  return problems;
}

/** Parses an edited table as a reload would after saving. `rules` is undefined if there is an error. */
export async function checkGrid(
  grid: RuleGrid,
  current: CsvRuleFile,
  ref: FileRef,
  snapshot: Snapshot,
): Promise<{ rules: DecisionTable | undefined; problems: GridProblem[] }> {
  const { text, lines } = await formatRules(grid, current.layout);
  const { rules, problems: found } = await parseText(text, current, ref, snapshot);
  const problems = toGridProblems(found, lines);
  const { encoding } = current.layout;
  if (encodingProblem(text, encoding))
    for (const problem of await inSlices(unencodableCells(grid, encoding))) problems.push(problem);
  return { rules: problems.some(isError) ? undefined : rules, problems };
}

/**
 * Saves a table that has passed `checkGrid`, and keeps the old file as a backup. Returns undefined, and writes nothing,
 * if the file has changed since it was read.
 */
export async function saveGrid(
  grid: RuleGrid,
  current: CsvRuleFile,
  ref: FileRef,
  snapshot: Snapshot,
  beforeSaving?: (bytes: Uint8Array) => Promise<void> | undefined,
): Promise<{ version: string; backup: string } | undefined> {
  const { text } = await formatRules(grid, current.layout, true);
  // `checkGrid` saw the new cells before their formulas were escaped. The escaping must not have made a cell invalid.
  const [problem] = (await parseText(text, current, ref, snapshot)).problems.filter(isError);
  if (problem) throw new Error(`The table cannot be written without a formula in it. ${problem.message}`);
  const bytes = encodeRules(text, current.layout);
  const name = basename(ref.path);
  return withLock({ path: join(dirname(ref.path), `.${name}.lock`), file: ref.file }, async () => {
    if (versionOf(readRuleBytes(ref)) !== current.version) return undefined;
    await beforeSaving?.(bytes);
    const stamp = new Date().toISOString().replace(/[:.]/g, "-");
    let backup = `${name}.${stamp}.bak`;
    for (let number = 2; existsSync(join(dirname(ref.path), backup)); number++)
      backup = `${name}.${stamp}-${number}.bak`;
    await writeAtomically(join(dirname(ref.path), backup), backup, current.bytes, ref.path);
    await writeAtomically(ref.path, ref.file, bytes);
    return { version: versionOf(bytes), backup };
  });
}
