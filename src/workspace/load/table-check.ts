import type { ExitGroup } from "../../pipeline/snapshot.js";
import { indexOfColumn, type Table, type Tables } from "../../rights/directory/look-up-table.js";
import { nameKey } from "../../rights/list/list.js";
import type { DecisionTable } from "../../rights/rules/decision-table.js";
import type { Placeholder } from "../../rights/rules/grant.js";
import type { Config } from "../../sources/config/config.js";
import { describeLostCell, type LoadedTable } from "../../sources/tables/table-packer.js";
import { LIMITS } from "../../support/limits.js";
import { didYouMean, Findings, type Problem, problemAt } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import type { Steps } from "../../support/steps.js";

/** The customer's exits may read every table. A bundle may read a table that it asks for and the customer has accepted. */
export function mayRead({ bundle }: ExitGroup, { name }: Pick<Table, "name">): boolean {
  const lists = bundle ? [bundle.manifest.tables, bundle.accepted.tables] : [];
  return lists.every((list) => list?.some((other) => nameKey(other) === nameKey(name)));
}

/** An error for each look-up in the rules or the restrictions that names a column which its table lacks, or in which a cell shows an error. */
export function* unknownColumns(rules: DecisionTable, tables: Tables): Steps<Problem[]> {
  const findings = new Findings(rules.all[0]?.file ?? "");
  const lostCells = new Map<object, Problem>();
  const check = ({ lookUp }: Placeholder, line: number, label: string) => {
    const table = lookUp && tables.get(nameKey(lookUp.table));
    if (!table) return;
    const index = indexOfColumn(table, lookUp.column);
    const lost = table.errors?.find(({ column }) => column === table.columns[index]);
    if (lost)
      lostCells.set(
        lost,
        problemAt("error", table.file, lost.line, `Column ${quote(lost.column)}: ${describeLostCell(lost.text)}.`),
      );
    if (index >= 0) return;
    const advice = didYouMean(lookUp.column, table.columns) || ` It has: ${table.columns.join(", ")}.`;
    findings.error(line, `The table ${table.name} has no column ${quote(lookUp.column)}.${advice}`, label);
  };
  for (const [index, { label, lookUp }] of rules.columns.entries()) {
    const firstUse = lookUp && rules.all.find(({ conditions }) => conditions.some(({ column }) => column === index));
    if (firstUse) check(lookUp, firstUse.line, label);
  }
  for (const { line, label, parts } of rules.nameEntries()) {
    for (const part of parts) if (typeof part !== "string") check(part, line, label);
    yield;
  }
  return [...findings.all(), ...lostCells.values()];
}

/** Each table's own problems, the limit on all rows, and tables that a bundle needs and the configuration lacks. */
export function problemsOfTables(
  loaded: readonly LoadedTable[],
  groups: readonly ExitGroup[],
  config: Config,
): Problem[] {
  const problems = loaded.flatMap((table) => table.problems);
  const rows = loaded.reduce((sum, table) => sum + table.rows, 0);
  if (rows > LIMITS.tableRows) {
    const message = `The tables have ${rows} rows, and the limit is ${LIMITS.tableRows} in all. Export only those that are needed.`;
    problems.push(problemAt("error", config.file, config.lineOf(["tables"]), message));
  }
  for (const { bundle, folder } of groups) {
    for (const name of bundle?.manifest.tables ?? []) {
      if (config.tables.some((table) => nameKey(table.name) === nameKey(name))) continue;
      problems.push(
        problemAt(
          "warning",
          folder,
          undefined,
          `The bundle reads the table ${quote(name)}. Add it to "tables" in the configuration.`,
        ),
      );
    }
  }
  return problems;
}
