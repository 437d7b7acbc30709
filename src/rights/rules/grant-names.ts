import { quote } from "../../support/quote.js";
import type { Tables } from "../directory/look-up-table.js";
import type { Doubt, RuleDoubt } from "../list/doubt.js";
import type { Listing } from "../list/listing.js";
import type { Name, Names } from "../list/names.js";
import type { Source, Warning } from "../list/result.js";
import type { Document } from "../values/document.js";
import type { FieldAt } from "./field.js";
import {
  describeMissingKey,
  type ExpandedName,
  expandGrant,
  fieldsIn,
  type GrantContext,
  type GrantPart,
  isDenial,
} from "./grant.js";
import type { Rule, RuleVerdict } from "./rule.js";

/** The input for applying the rules to one document. New warnings and doubts are appended to its two arrays. */
export interface RuleContext {
  document: Document;
  today: string;
  names: Names;
  tables: Tables;
  warnings: Warning[];
  doubts: RuleDoubt[];
}

/** A rule that applies, or may apply, to the document or to one of its line items. */
export interface Match {
  rule: Rule;
  verdict: Exclude<RuleVerdict, false>;
  document: Document;
  fieldAt: FieldAt;
  /** The number of the line item, counted from 1. It is 0 for the document itself. */
  item: number;
}

const keysOfLists = new WeakMap<object, Set<string>>();

/** Adds to a list unless it has that key already. Thousands of line items can cause the same warning, or each another. */
function addOnce<T>(list: T[], key: string, item: T): void {
  const keys = keysOfLists.get(list) ?? new Set();
  if (keys.has(key)) return;
  keysOfLists.set(list, keys.add(key));
  list.push(item);
}

export function warnOnce({ warnings }: RuleContext, code: Warning["code"], message: string): void {
  addOnce(warnings, message, { code, message });
}

export function doubtOnce({ doubts }: RuleContext, doubt: RuleDoubt): void {
  const { what, at, change } = doubt;
  const namesAtStake = change && [...change.more, ...change.fewer].map(({ key }) => key);
  addOnce(doubts, JSON.stringify([what, at, namesAtStake]), doubt);
}

function sourceOf({ rule: { at, comment }, item }: Match, rows: ExpandedName["rows"] = []): Source {
  if (item === 0 && rows.length === 0)
    return comment === "" ? { type: "rule", at } : { type: "rule", at, reason: comment };
  const origins = rows.map(({ table, row }) => `${table.file}:${row[0]}`);
  if (item > 0) origins.unshift(`item ${item}`);
  const from = origins.join(", ");
  return { type: "rule", at, reason: comment === "" ? from : `${comment}: ${from}` };
}

/** One entry of a cell with names, and the document or line item that fills in its placeholders. */
export interface NameEntry {
  parts: readonly GrantPart[];
  document: Document;
  /** The row's file and line. */
  at: string;
  /** The entry is meant to keep someone out. So it is a doubt if it gives no name where it should. */
  keepsOut: boolean;
}

/** A name, and the rows of look-up tables that it comes from. */
interface FoundName {
  name: Name;
  rows: ExpandedName["rows"];
}

/** Returns the names that an entry stands for. */
export function namesOfEntry({ parts, document, at, keepsOut }: NameEntry, context: RuleContext): FoundName[] {
  const { names, tables } = context;
  const [first] = parts;
  if (parts.length === 1 && typeof first === "string") return [{ name: names.resolve(first), rows: [] }];
  const onMissingKey: GrantContext["onMissingKey"] = (table, field, key) => {
    const what = describeMissingKey(table, field, key);
    warnOnce(context, "not_in_table", `${what}, so ${at} gives no name for it.`);
    if (keepsOut)
      doubtOnce(context, { what: `${what}, so the deny could not be applied`, at, fix: "add the key to the table" });
  };
  const denial = isDenial(parts, names);
  const found: FoundName[] = [];
  for (const { text, rows } of expandGrant(parts, { document, tables, at, onMissingKey })) {
    const name = names.resolve(text);
    // A name from a placeholder must be in the directory, and a field's value must not turn it into a deny entry.
    if (name.kind !== "unknown" && (name.denies !== null) === denial) {
      found.push({ name, rows });
      continue;
    }
    const from = rows.map(({ table, row }) => ` from ${table.file}:${row[0]}`).join(" and");
    // An unknown name can be on a list, and a restriction's `Never` takes it off.
    const isKept = keepsOut && !denial && !name.denies;
    if (isKept) found.push({ name, rows });
    else {
      const message = `${at} makes the name ${quote(text)}${from}, which is not in the directory. It is left out.`;
      warnOnce(context, "unknown_name", message);
    }
    if (keepsOut) {
      const fields = fieldsIn(parts).map((field) => quote(field));
      doubtOnce(context, {
        what: `Field ${fields.join(" and ")}: ${quote(name.denies?.text ?? text)} is neither a login nor a profile, so the deny could not be applied`,
        at,
        fix: "write one login on each line of the field, or add the name to the directory",
      });
    }
  }
  return found;
}

/** Adds the names that a rule grants to `granted`. If several items or rows give a name, its reason names the first. */
export function grantNames(match: Match, context: RuleContext, granted: Listing): void {
  const { rule, document } = match;
  const { at } = rule;
  for (const parts of rule.grants) {
    const keepsOut = isDenial(parts, context.names);
    for (const { name, rows } of namesOfEntry({ parts, document, at, keepsOut }, context))
      if (!granted.get(name)?.sources.some((source) => source.at === at)) granted.note(name, sourceOf(match, rows));
  }
}

/** The doubt about a row that should keep someone out, and that needs a field which the document lacks. */
export function missingFieldDoubt(at: string, missing: string, consequence: string): Doubt {
  return {
    what: `The document has no field ${quote(missing)}, so ${consequence}`,
    at,
    fix: 'send the field, correct its name, or limit the row to the file types that have it. If some documents have no such field, give it a type in "fieldTypes"',
  };
}
