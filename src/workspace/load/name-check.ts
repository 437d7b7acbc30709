import { deniedName } from "../../rights/list/deny.js";
import { nameKey } from "../../rights/list/list.js";
import type { Names } from "../../rights/list/names.js";
import { type DecisionTable, fieldOfColumn } from "../../rights/rules/decision-table.js";
import { typoHint } from "../../rights/values/doubts/likely-typo.js";
import { quoteVisibly } from "../../rights/values/doubts/look-alike.js";
import type { Config } from "../../sources/config/config.js";
import type { FieldUses } from "../../sources/documents/field-names.js";
import { Findings, type Problem } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import type { Steps } from "../../support/steps.js";

/** Searching a large directory for a similar name takes a while, so only the first few unknown names get a suggestion. */
const MAX_SUGGESTIONS = 10;

/** Checking the start of a grant searches the whole directory, so only this many are checked. */
const MAX_STARTS = 50;

/** Whether any login or profile starts with this text, which comes before the first `{Field}` of a grant. */
function startsAName(text: string, { directory, denyPrefix }: Names): boolean {
  const start = nameKey(deniedName(text, denyPrefix) ?? text);
  const fits = (name: string) => nameKey(name).startsWith(start);
  return directory.profileNames().some(fits) || directory.logins().some(fits);
}

/** In a cell, the backslash of `FIRMA\keller` only makes the `k` literal, and is itself gone. */
function backslashHint(text: string, known: readonly string[]): string {
  const meant = known.find((name) => name.includes("\\") && nameKey(name.replaceAll("\\", "")) === nameKey(text));
  return meant === undefined ? "" : ` For ${meant}, write ${meant.replaceAll("\\", "\\\\")}.`;
}

/** The fields that the configuration, the rules and the restrictions name, each with where it is named. */
export function fieldUses({ fieldTypes, itemsField }: Config, tables: readonly DecisionTable[]): FieldUses {
  const named = new Map(Object.keys(fieldTypes).map((name) => [name, '"fieldTypes"']));
  if (itemsField !== undefined) named.set(itemsField, '"itemsField"');
  for (const table of tables) {
    const file = table.all[0]?.file;
    if (file === undefined) continue;
    const tested = table.columns.flatMap((column) => fieldOfColumn(column) ?? []);
    for (const field of [...tested, ...table.fields]) named.set(field, file);
  }
  return named;
}

/** Warns of names in the rules, the restrictions and `protected` that the directory lacks. They stay on the lists. */
export function* unknownNames(config: Config, tables: readonly DecisionTable[], names: Names): Steps<Problem[]> {
  let known: string[] | undefined;
  let suggestions = 0;
  const check = (spelling: string, line: () => number | undefined, findings: Findings, column?: string) => {
    const name = names.resolve(spelling);
    if (name.kind !== "unknown") return;
    known ??= [...names.directory.profileNames(), ...names.directory.logins()];
    const { text } = name.denies ?? name;
    const hint = suggestions++ < MAX_SUGGESTIONS ? backslashHint(text, known) || typoHint(text, known) : "";
    findings.warn(
      line(),
      `${quoteVisibly(text)} is neither a login nor a profile in the directory.${hint || (/[,;]/.test(text) ? '  Separate names with "|".' : "")}`,
      column,
    );
  };
  const inConfig = new Findings(config.file);
  for (const [index, name] of config.protected.entries())
    check(name, () => config.lineOf(["protected", index]), inConfig);
  const starts = new Set<string>();
  const problems = inConfig.all();
  for (const table of tables) {
    const findings = new Findings(table.all[0]?.file ?? "");
    for (const { line, label, parts } of table.nameEntries()) {
      yield;
      const [name] = parts;
      if (typeof name !== "string") continue;
      if (parts.length === 1) check(name, () => line, findings, label);
      else if (!starts.has(name) && starts.size < MAX_STARTS) {
        starts.add(name);
        if (startsAName(name, names)) continue;
        const effect = label === "Grant" ? "grants nothing" : "names nobody";
        findings.warn(
          line,
          `No login or profile in the directory starts with ${quote(name)}, so this ${effect}.`,
          label,
        );
      }
    }
    problems.push(...findings.all());
  }
  return problems;
}
