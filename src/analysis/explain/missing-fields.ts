import type { BuildTrace } from "../../pipeline/build-trace.js";
import type { Snapshot } from "../../pipeline/snapshot.js";
import { fieldKey } from "../../rights/list/list.js";
import type { BuildResult, Warning } from "../../rights/list/result.js";
import { evaluateCondition, isMet } from "../../rights/rules/condition.js";
import type { Document, FieldLayout } from "../../rights/values/document.js";
import { quote } from "../../support/quote.js";

/** The warnings by layout and file type. They are the same for all documents that agree in both. */
const warningCache = new WeakMap<FieldLayout, Map<string, Warning[]>>();

function warningsFor(document: Document, isItem: boolean, { rules, tables }: Snapshot): Warning[] {
  const fieldAt = rules.fieldReader(document, tables);
  const places = new Map<string, string>();
  const lacking = rules.fields.filter((field) => !document.layout.indexByKey.has(fieldKey(field)));
  for (const rule of rules.all) {
    // Going through 100,000 rules would hold up other decisions. Mostly, nothing is lacking.
    if (places.size === lacking.length) break;
    if (Boolean(rule.isOfItems) !== isItem) continue;
    // The FileType column is the one without a field key.
    const fileTypeCondition = rule.conditions.find(({ column }) => rules.columns[column]?.key === null);
    if (fileTypeCondition && !isMet(evaluateCondition(fileTypeCondition, fieldAt(fileTypeCondition.column)))) continue;
    for (const field of rules.missingFields(rule, document.layout)) if (!places.has(field)) places.set(field, rule.at);
  }
  // A field with a likely typo has a warning of its own already.
  return [...places]
    .filter(([field]) => !document.layout.likelyTypos.has(field))
    .map(([field, at]) => ({
      code: "unknown_field",
      message: `${at} needs the field ${quote(field)}, which this document lacks, so the rule grants nothing. Send the field, also when it is empty, or limit the rule by FileType.`,
    }));
}

/**
 * Returns the result with a warning for each field that a rule for this file type needs and the document lacks. A
 * command sees a whole export, and reports at the end which fields never appeared. The service sees only one document,
 * so the warning has to be in its answer.
 */
export function withMissingFields({ result, input, snapshot }: BuildTrace): BuildResult {
  if (!result.ok || !input) return result;
  const missing = [input.document, ...input.document.items.slice(0, 1)].flatMap((document, index) => {
    const { layout, fileType } = document;
    const byFileType = warningCache.get(layout) ?? new Map<string, Warning[]>();
    if (!byFileType.has(fileType))
      warningCache.set(layout, byFileType.set(fileType, warningsFor(document, index > 0, snapshot)));
    return byFileType.get(fileType) ?? [];
  });
  return missing.length === 0 ? result : { ...result, warnings: [...result.warnings, ...missing] };
}
