// Applies the rules to a document, which gives its initial rights. There are three phases:
//
// 1. Match: the index (rule-index.ts) selects candidates, and each is evaluated to true, false or unclear.
// 2. Grant: the rules that count as met add their names.
// 3. Report: an unclear verdict becomes a warning, a doubt or a refusal, depending on what it could change. A doubt
//    about names that another rule grants anyway is dropped, so that users only hear about values that matter.
//
// Rules that deny are treated more strictly, because skipping one would widen access. A *blind denial* is such a rule
// that cannot be applied because the document lacks one of its fields.

import { quote } from "../../support/quote.js";
import type { Doubt, RuleDoubt } from "../list/doubt.js";
import { type Listed, Listing } from "../list/listing.js";
import type { Names } from "../list/names.js";
import { Refusal } from "../list/result.js";
import { type Document, type FieldLayout, indexOfField, isItemField } from "../values/document.js";
import { type Condition, isMet, mayHold } from "./condition.js";
import { type Column, DecisionTable, fieldOfColumn, type RowGroup } from "./decision-table.js";
import type { FieldAt, ValueKey } from "./field.js";
import { type GrantPart, isDenial } from "./grant.js";
import { doubtOnce, grantNames, type Match, missingFieldDoubt, type RuleContext } from "./grant-names.js";
import { evaluateConditions, inForce, isDenyRule, type Rule } from "./rule.js";

/** A rule that cannot be applied to documents of some layout, and the field that they lack. */
type BlindRule = [rule: Rule, missing: string];

/** The decision table of initial rights. */
export class Rules extends DecisionTable<Rule> {
  readonly kind = "rules";
  readonly #literalsByColumn = new Map<number, Set<ValueKey | undefined>>();
  /** For each layout seen so far, the rules whose missing field is a doubt. Line items have layouts of their own. */
  readonly #blindRules = new WeakMap<FieldLayout, BlindRule[]>();
  readonly #rulesOnAbsentColumns = new WeakMap<FieldLayout, Pick<Match, "rule" | "verdict">[]>();

  nameCells({ grants }: Rule): [string, GrantPart[][]][] {
    return [["Grant", grants]];
  }

  /**
   * Returns the names that the rules grant today, in the order of the table. Throws a `Refusal` if the list depends on
   * a value that cannot be decided. The names in `given` are granted anyway, and come first.
   */
  grant(context: RuleContext, given: readonly Listed[] = []): Listing {
    const matches: Match[] = [];
    const { document } = context;
    this.#match(this.documentRows, document, 0, context, matches);
    if (this.itemRows.rows.length > 0) {
      for (const [index, item] of document.items.entries())
        this.#match(this.itemRows, item, index + 1, context, matches);
      if (document.items.length === 0) this.#reportMissingItems(context);
      matches.sort((a, b) => a.rule.line - b.rule.line);
    }
    const granted = new Listing();
    granted.merge(given);
    for (const match of matches) if (isMet(match.verdict)) grantNames(match, context, granted);
    if (matches.some(({ verdict }) => verdict !== true)) this.#reportUnclear(matches, given, context);
    return granted;
  }

  #match(group: RowGroup<Rule>, document: Document, item: number, context: RuleContext, matches: Match[]): void {
    const fieldAt = this.fieldReader(document, context.tables);
    for (const rule of group.candidates(fieldAt, context.today)) {
      const verdict = evaluateConditions(rule.conditions, fieldAt);
      if (verdict !== false) matches.push({ rule, verdict, document, fieldAt, item });
    }
    if (item > 0) {
      for (const { rule, verdict } of this.#findRulesOnAbsentColumns(document.layout, context.names)) {
        if (mayApply(rule, context.today, fieldAt)) matches.push({ rule, verdict, document, fieldAt, item });
      }
    }
    for (const [rule, missing] of this.#findBlindRules(group, document.layout, context.names)) {
      if (!mayApply(rule, context.today, fieldAt)) continue;
      doubtOnce(context, this.#blindRuleDoubt({ rule, verdict: true, document, fieldAt, item }, missing, context));
    }
  }

  /** Turns each unclear verdict into a warning, a doubt or a `Refusal`, unless it makes no difference to the list. */
  #reportUnclear(matches: readonly Match[], given: readonly Listed[], context: RuleContext): void {
    const certain = matches.filter(({ verdict }) => verdict === true);
    const certainNames = namesGrantedBy(certain, context);
    certainNames.merge(given);
    const warnedColumns = new Set<number>();
    for (const match of matches) {
      const { rule, verdict, fieldAt } = match;
      if (verdict === true) continue;
      const { column, negated } = verdict.condition;
      const at = rule.at;
      const what = `Field ${quote(this.columns[column]?.label ?? "")}: ${verdict.message}`;
      const isDeny = isDenyRule(rule, context.names);
      // A rule with an unreadable value is skipped, unless it denies: skipping it would then widen access.
      if (verdict.kind === "unreadable" && !isDeny) {
        if (warnedColumns.has(column)) continue;
        warnedColumns.add(column);
        context.warnings.push({
          code: "unreadable_value",
          message: `${what}, so ${at} and rules like it do not apply.`,
        });
        continue;
      }
      const atStake = namesGrantedBy([match], context).items.flatMap(({ name }) =>
        certainNames.has(name) ? [] : name,
      );
      if (verdict.kind !== "doubt" && (isDeny || atStake.length > 0))
        throw new Refusal("invalid_document", `${what} (${at} depends on it).`);
      if (verdict.kind !== "doubt" || atStake.length === 0) continue;
      // A table that has rows for both `100` and `0100` tells them apart on purpose.
      const missedLookalike = verdict.isLookalike && !verdict.holds && !negated && !isDeny;
      if (missedLookalike && this.#hasCellForEachLine(column, fieldAt)) continue;
      const change = verdict.holds ? { more: [], fewer: atStake } : { more: atStake, fewer: [] };
      doubtOnce(context, { what, at, fix: verdict.fix, change });
    }
  }

  /** Whether each line of the field appears, with the same spelling, in some cell of the column. */
  #hasCellForEachLine(column: number, fieldAt: FieldAt): boolean {
    let literals = this.#literalsByColumn.get(column);
    if (!literals) {
      const tests = this.all.flatMap(
        ({ conditions }) => conditions.find((cell) => cell.column === column)?.tests ?? [],
      );
      literals = new Set(tests.map((test) => (test.kind === "equals" ? test.keys[0] : undefined)));
      this.#literalsByColumn.set(column, literals);
    }
    return fieldAt(column)?.lines.every(({ text }) => literals.has(text)) ?? false;
  }

  /**
   * An empty items field simply means that there are no items. But a missing one may have another name in this
   * document, and then no rule that denies for items is applied. That is a doubt.
   */
  #reportMissingItems(context: RuleContext): void {
    const { document, names, today } = context;
    const { itemsField = "" } = this.settings;
    if (names.denyPrefix === null || indexOfField(document, itemsField) >= 0 || document.layout.isOptional(itemsField))
      return;
    const fieldAt = this.fieldReader(document, context.tables);
    const rule = this.itemRows.rows.find(
      (candidate) => isDenyRule(candidate, names) && mayApply(candidate, today, fieldAt),
    );
    if (rule) doubtOnce(context, blindDenialDoubt(rule, itemsField));
  }

  /**
   * Returns the rules that need a field which the layout lacks, if they deny or if the field's column is misnamed. Such
   * a rule probably has the field's name wrong.
   */
  #findBlindRules(group: RowGroup<Rule>, layout: FieldLayout, names: Names): BlindRule[] {
    const known = this.#blindRules.get(layout);
    if (known) return known;
    const hasMisnamed = this.columns.some(({ misnamed }) => misnamed);
    const canBeBlind = names.denyPrefix !== null || hasMisnamed;
    const blind = (canBeBlind ? group.rows : []).flatMap((rule): BlindRule[] => {
      const grants = rule.grants.filter((parts) => isDenial(parts, names));
      if (grants.length === 0 && !hasMisnamed) return [];
      const missing = this.missingFields({ ...rule, grants }, layout).find(
        (name) => !layout.isOptional(name) && (grants.length > 0 || this.#misnamed(name)),
      );
      return missing === undefined ? [] : [[rule, missing]];
    });
    this.#blindRules.set(layout, blind);
    return blind;
  }

  /**
   * `FOR JSON` and `FOR XML` leave out NULLs, so a column that is empty in all items of a document is missing. Returns
   * the rules that would hold if it were empty. They are in doubt: one that only denies applies, and any other does not.
   */
  #findRulesOnAbsentColumns(layout: FieldLayout, names: Names): Pick<Match, "rule" | "verdict">[] {
    const known = this.#rulesOnAbsentColumns.get(layout);
    if (known) return known;
    const fieldOf = ({ column }: Condition) => fieldOfColumn(this.columns[column] as Column);
    const isAbsent = (cell: Condition) => {
      const { key } = this.columns[cell.column] as Column;
      return key !== null && !layout.indexByKey.has(key);
    };
    const found = this.itemRows.rows.flatMap((rule) => {
      const absent = rule.conditions.filter(isAbsent);
      const [condition] = absent;
      // A deny whose column may be misnamed is a blind denial instead.
      const mayBeEmpty = (name = "") =>
        isItemField(name) && (isDenyRule(rule, names) ? layout.isOptional(name) : !layout.likelyTypos.has(name));
      if (!condition || !absent.every((cell) => mayBeEmpty(fieldOf(cell)) && mayHold(cell, []))) return [];
      const verdict = {
        kind: "doubt" as const,
        holds: rule.grants.every((parts) => isDenial(parts, names)),
        message: "no item has this column, which may mean that it is empty in all of them",
        fix: "export empty cells too, with INCLUDE_NULL_VALUES or XSINIL in SQL Server",
        condition,
      };
      return { rule, verdict };
    });
    this.#rulesOnAbsentColumns.set(layout, found);
    return found;
  }

  #misnamed(field: string): Column["misnamed"] {
    return this.columns.find(({ label }) => label === field)?.misnamed;
  }

  #blindRuleDoubt(match: Match, missing: string, context: RuleContext): RuleDoubt {
    const { rule } = match;
    const misnamed = this.#misnamed(missing);
    if (!misnamed) return blindDenialDoubt(rule, missing);
    const what = `The column ${quote(missing)} is read as a field, which the document lacks, so the row does not apply`;
    const doubt = { what, at: rule.at, fix: misnamed.fix };
    // Such a row was meant to keep someone out, so the list may be too wide.
    if (misnamed.meant === "Only" || misnamed.meant === "Never") return doubt;
    return { ...doubt, change: { more: namesGrantedBy([match], context).items.map(({ name }) => name), fewer: [] } };
  }
}

/** Returns the names that these rules would grant, without reporting anything. */
function namesGrantedBy(matches: readonly Match[], context: RuleContext): Listing {
  const listing = new Listing();
  for (const match of matches) grantNames(match, { ...context, warnings: [], doubts: [] }, listing);
  return listing;
}

/** Whether a rule could apply, judging only by the fields that the document has. */
function mayApply(rule: Rule, today: string, fieldAt: FieldAt): boolean {
  const testable = rule.conditions.filter(({ column }) => fieldAt(column));
  return inForce(rule, today) && evaluateConditions(testable, fieldAt) !== false;
}

function blindDenialDoubt({ at }: Rule, missing: string): Doubt {
  return missingFieldDoubt(at, missing, "a rule that denies could not be applied");
}
