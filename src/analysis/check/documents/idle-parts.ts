// Finds the rows and exits that did nothing for any document. That is often right, so these are only notes.

import { posix } from "node:path";
import type { LoadedExit, Snapshot } from "../../../pipeline/snapshot.js";
import { nameKey } from "../../../rights/list/list.js";
import type { DecisionTable } from "../../../rights/rules/decision-table.js";
import { formatGrantPart } from "../../../rights/rules/grant.js";
import type { ConditionalRow } from "../../../rights/rules/rule.js";
import { mapInSlices } from "../../../support/slices.js";
import { rowsAppliedIn } from "../../explain/applied-rows.js";
import type { CheckedDocument, Finding, Observer } from "../finding.js";
import type { RelevantRows } from "./relevant-rows.js";

/** Two rows with the same key do the same. Spelling, the order of values and names, and the comment make no difference. */
function meaningOf(table: DecisionTable, row: ConditionalRow): string {
  const cells = row.conditions.map(({ column, negated, tests }) => [
    column,
    negated,
    tests.map((test) => JSON.stringify(test.kind === "equals" ? test.keys : test)).sort(),
  ]);
  const names = table
    .nameCells(row)
    .map(([, entries]) => entries.map((parts) => nameKey(parts.map(formatGrantPart).join(""))).sort());
  return JSON.stringify([cells, names, row.validFrom, row.validUntil]);
}

export class IdleParts implements Observer {
  readonly #appliedRows = new Set<string>();
  readonly #activeExits = new Set<string>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly relevant: RelevantRows,
  ) {}

  add({ trace }: CheckedDocument): void {
    for (const at of rowsAppliedIn(trace)) this.#appliedRows.add(at);
    for (const { exit, change } of trace.calls)
      if (change && change.added.length + change.removed.length > 0) this.#activeExits.add(exit.name);
  }

  async findings(): Promise<Finding[]> {
    const { rules, restrictions, exits } = this.snapshot;
    const idleExits = exits.filter(({ name, hooks }) => hooks.length > 0 && !this.#activeExits.has(name));
    return [...(await this.#idleRows(rules)), ...(await this.#idleRows(restrictions)), ...idleExits.map(idleExit)];
  }

  async #idleRows(table: DecisionTable): Promise<Finding[]> {
    const firstLines = new Map<string, number>();
    const byRow = await mapInSlices(table.all, (row): Finding[] => {
      const meaning = meaningOf(table, row);
      const earlier = firstLines.get(meaning);
      if (earlier === undefined) firstLines.set(meaning, row.line);
      const message =
        earlier === undefined ? this.#whyIdle(table, row) : `The row repeats line ${earlier}. Delete one of the two.`;
      return message === undefined ? [] : [{ severity: "note", file: row.file, line: row.line, message }];
    });
    return byRow.flat();
  }

  #whyIdle(table: DecisionTable, row: ConditionalRow): string | undefined {
    const { relevant } = this;
    if (relevant.hasExpired(row)) return `The row has expired. Its last day was ${row.validUntil}.`;
    if (this.#appliedRows.has(row.at)) return undefined;
    if (row.validFrom && row.validFrom > relevant.today)
      return `The row never applied, as it is valid from ${row.validFrom}. Try it with --now ${row.validFrom}.`;
    if (!relevant.hasDocuments(table, row)) return "The row never applied, as no document has its file type.";
    return table.kind === "rules" ? "The row never applied, or gave no name." : "The row never applied.";
  }
}

function idleExit({ group, compiled }: LoadedExit): Finding {
  return { severity: "note", file: posix.join(group.folder, compiled.file), message: "The exit changed no list." };
}
