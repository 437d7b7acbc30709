// Explains why a name is not on a list, by finding the rules that almost granted it.

import { fitsPattern } from "../../support/pattern.js";
import type { Tables } from "../directory/look-up-table.js";
import { linesOf, nameKey } from "../list/list.js";
import { type Document, type FieldValue, fieldOf, textOf } from "../values/document.js";
import { evaluateCondition, isMet } from "./condition.js";
import { type Column, fieldOfColumn } from "./decision-table.js";
import { expandGrant, fieldsIn, formatGrantPart, type GrantContext, type GrantPart } from "./grant.js";
import { inForce, type Rule } from "./rule.js";
import type { Rules } from "./rules.js";

/** What a document has in a field. `text` is undefined if it lacks the field. */
export interface FoundValue {
  field: string;
  text: string | undefined;
}

/** One reason why a rule did not grant a name. `item` is the number of the line item that this and the next are about. */
export type Obstacle = { item?: number } & (
  | { kind: "noItems" }
  | { kind: "fileType"; fileType: string; wanted: string }
  | { kind: "condition"; found: FoundValue; wanted: string }
  | { kind: "validFrom" | "validUntil"; day: string }
  | { kind: "grant"; found: FoundValue[]; grant: string }
);

/** A rule that could have granted one of the wanted names, and the reasons why it did not. */
export interface NearRule {
  at: string;
  name: string;
  obstacles: Obstacle[];
}

const MAX_RULES = 5;

/** Turns a grant into a pattern for `fitsPattern`, with a star in place of each placeholder. */
function patternOf(parts: readonly GrantPart[]): string[] {
  const pattern = [""];
  for (const part of parts) pattern.push(typeof part === "string" ? pattern.pop() + part.toLowerCase() : "");
  return pattern;
}

function foundValue(field: string, value: FieldValue | undefined): FoundValue {
  return { field, text: value === undefined ? undefined : linesOf(textOf(value)).join(", ") };
}

function grantObstacles(parts: readonly GrantPart[], name: string, context: GrantContext): Obstacle[] {
  if (expandGrant(parts, context).some(({ text }) => nameKey(text) === nameKey(name))) return [];
  const found = fieldsIn(parts).map((field) => foundValue(field, fieldOf(context.document, field)));
  return [{ kind: "grant", found, grant: parts.map(formatGrantPart).join("") }];
}

function closestFirst<T extends Pick<NearRule, "obstacles">>(all: T[]): T[] {
  return all.sort((a, b) => a.obstacles.length - b.obstacles.length);
}

function conditionObstacles(rules: Rules, { conditions }: Rule, document: Document, tables: Tables): Obstacle[] {
  const fieldAt = rules.fieldReader(document, tables);
  return conditions.flatMap((condition): Obstacle | [] => {
    const field = fieldAt(condition.column);
    if (isMet(evaluateCondition(condition, field))) return [];
    const column = rules.columns[condition.column] as Column;
    const name = fieldOfColumn(column);
    const wanted = condition.cell;
    if (name === undefined) return { kind: "fileType", fileType: document.fileType, wanted };
    return { kind: "condition", found: foundValue(field ? column.label : name, field?.value), wanted };
  });
}

function dayObstacles(rule: Rule, day: string): Obstacle[] {
  if (inForce(rule, day)) return [];
  return [
    rule.validFrom && day < rule.validFrom
      ? { kind: "validFrom", day: rule.validFrom }
      : { kind: "validUntil", day: `${rule.validUntil}` },
  ];
}

/**
 * Returns the rules that came closest to granting one of the wanted names, closest first. A rule for line items is
 * ranked by its closest item.
 */
export function nearRules(
  rules: Rules,
  document: Document,
  day: string,
  wanted: readonly string[],
  tables: Tables,
): NearRule[] {
  const attemptsOf = (rule: Rule, parts: readonly GrantPart[], name: string): NearRule[] => {
    const { at, isOfItems } = rule;
    if (isOfItems && document.items.length === 0) return [{ at, name, obstacles: [{ kind: "noItems" }] }];
    return (isOfItems ? document.items : [document]).map((subject, index) => {
      const obstacles = [
        ...conditionObstacles(rules, rule, subject, tables),
        ...dayObstacles(rule, day),
        ...grantObstacles(parts, name, { document: subject, tables, at }),
      ];
      if (isOfItems && obstacles[0]) obstacles[0].item = index + 1;
      return { at, name, obstacles };
    });
  };
  const near = rules.all.flatMap((rule) => {
    const attempts = rule.grants.flatMap((parts) =>
      wanted
        .filter((name) => fitsPattern(patternOf(parts), nameKey(name)))
        .flatMap((name) => attemptsOf(rule, parts, name)),
    );
    // A rule without obstacles did grant the name, and needs no explanation.
    return closestFirst(attempts)
      .slice(0, 1)
      .filter(({ obstacles }) => obstacles.length > 0);
  });
  return closestFirst(near).slice(0, MAX_RULES);
}
