import type { ValidRow } from "../../formats/row.js";
import { Restrictions } from "../../rights/restrictions/restrictions.js";
import type { DecisionTable } from "../../rights/rules/decision-table.js";
import { Rules } from "../../rights/rules/rules.js";
import { NotationHints } from "../../rights/values/hints.js";
import type { Notation } from "../../rights/values/notation.js";
import { Findings, type Problem } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import { mapInSteps, type Steps } from "../../support/steps.js";
import { checkColumns, readConditionColumns } from "./columns.js";
import { RowReader, type RuleSettings, VALIDITY_COLUMNS } from "./row-reader.js";
import { operandsOf } from "./rule-cell.js";
import { isHeading, type RuleTable, warnAboutLayout } from "./rule-table.js";

/** The rules or the restrictions. If `problems` contains an error, use them only to look for further problems. */
export interface LoadedRules {
  rules: DecisionTable;
  problems: Problem[];
}

interface Observed {
  columns: { label: string; hints: NotationHints }[];
  allColumnHints: NotationHints;
}

function* observeColumns(table: RuleTable, config: RuleSettings): Steps<Observed> {
  const { header, rows } = table;
  const dated = VALIDITY_COLUMNS.map((label) => ({
    label,
    type: "date" as const,
    index: header.columns.indexOf(label),
  }));
  const tested = readConditionColumns(table, config).map(({ column: { label }, ...rest }) => ({ label, ...rest }));
  const columns = [...tested, ...dated].map((column) => ({
    ...column,
    hints: new NotationHints(),
  }));
  const allColumnHints = new NotationHints();
  for (const row of rows) {
    if (row.fault !== undefined) continue;
    for (const { index, type, hints } of columns) {
      const cell = row.numbers?.[index] === undefined ? (row.cells[index] ?? "") : "";
      for (const operand of operandsOf(cell, type))
        if (hints.observe(operand.trim(), row.line)) allColumnHints.observe(operand.trim());
    }
    yield;
  }
  return { columns, allColumnHints };
}

function notationsOf({ columns, allColumnHints }: Observed, config: RuleSettings): Map<string, Notation> {
  return new Map(columns.map(({ label, hints }) => [label, config.notation ?? hints.notation(allColumnHints)]));
}

/**
 * Detects how each column writes numbers and dates. `locale` decides if it is set. Otherwise the column's own cells
 * decide and, if they show nothing, the cells of the other columns.
 */
export function* detectColumnNotations(table: RuleTable, config: RuleSettings): Steps<Map<string, Notation>> {
  return notationsOf(yield* observeColumns(table, config), config);
}

/** Turns a table into rules or restrictions, and reports every cell that cannot be read. */
export function* parseRules(
  table: RuleTable,
  file: string,
  config: RuleSettings,
  givenNotations?: Map<string, Notation>,
): Steps<LoadedRules> {
  const { kind, header } = table;
  const findings = new Findings(file, config.strict);
  const tested = readConditionColumns(table, config);
  checkColumns(tested, table, config, findings);
  warnAboutLayout(table, findings);
  const observed = yield* observeColumns(table, config);
  const notations = givenNotations ?? notationsOf(observed, config);
  for (const { label, hints } of observed.columns) {
    const found = hints.contradiction(`Column ${quote(label)}`, config.notation, observed.allColumnHints);
    if (found) findings.warn(found.line, found.message, label);
  }
  const rows: ValidRow[] = [];
  for (const row of table.rows) {
    yield;
    if (row.fault !== undefined) {
      findings.error(row.line, row.fault);
      continue;
    }
    if (row.doubt !== undefined) findings.doubt(row.line, row.doubt);
    const isRemark = row.cells.every((cell, index) => cell === "" || header.columns[index] === "Comment");
    if (!isRemark && !isHeading(row, header)) rows.push(row);
  }
  const reader = new RowReader(table, tested, config, notations, findings);
  const columns = tested.map(({ column }) => column);
  const rules =
    kind === "rules"
      ? new Rules(columns, yield* mapInSteps(rows, (row) => reader.readRule(row)), config)
      : new Restrictions(columns, yield* mapInSteps(rows, (row) => reader.readRestriction(row)), config);
  yield* rules.prepare();
  return { rules, problems: findings.all() };
}
