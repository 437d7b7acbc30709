// Finds the fields, item columns and attributes that a row or an exit reads, and that nothing has.

import { posix } from "node:path";
import { withoutDollar } from "../../../guest/platform/attributes.js";
import { KnownNames } from "../../../pipeline/names/known-names.js";
import { placeOfName } from "../../../pipeline/names/place-of-name.js";
import type { LoadedExit, Snapshot } from "../../../pipeline/snapshot.js";
import type { Miss } from "../../../rights/list/exits/misses.js";
import { fieldKey } from "../../../rights/list/list.js";
import type { DecisionTable } from "../../../rights/rules/decision-table.js";
import { ITEM_PREFIX, isItemField, typesByKey } from "../../../rights/values/document.js";
import { nearest } from "../../../support/problems.js";
import { quote } from "../../../support/quote.js";
import type { CheckedDocument, Finding, Observer } from "../finding.js";
import type { RelevantRows } from "./relevant-rows.js";
import { SeenFields } from "./seen-fields.js";

/** If no name is similar, up to this many are listed. */
const MAX_LISTED = 30;

function hintFor(name: string, existing: readonly string[], prefix = ""): string {
  const near = nearest(name, existing);
  if (near === undefined) return "";
  const isSimilar = nearest(name, [near], name.length / 2) !== undefined;
  const all =
    isSimilar || existing.length > MAX_LISTED ? "" : ` There are: ${existing.map((one) => prefix + one).join(", ")}.`;
  return ` The nearest that exists is ${quote(prefix + near)}.${all}`;
}

export class MissingNames implements Observer {
  readonly fields = new SeenFields();
  /** For each exit, the names in its code that it asked for in vain at least once. */
  readonly #misses = new Map<LoadedExit, Map<string, Miss>>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly relevant: RelevantRows,
  ) {}

  add({ document, trace }: CheckedDocument): void {
    if (document) this.fields.add(document);
    for (const { exit, missed = [] } of trace.calls) {
      for (const miss of missed) {
        if (!["field", "itemColumn", "attribute", "property"].includes(miss.kind) || !placeOfName(exit, miss.name))
          continue;
        const known = this.#misses.get(exit) ?? new Map<string, Miss>();
        this.#misses.set(exit, known.set(`${miss.kind} ${miss.name}`, miss));
      }
    }
  }

  findings(): Finding[] {
    const { rules, restrictions } = this.snapshot;
    const inExits = new Map(this.#inExits().map((finding) => [JSON.stringify(finding), finding]));
    return [...this.#inTable(rules), ...this.#inTable(restrictions), ...inExits.values()];
  }

  /** Returns a message if no document has this field or item column. */
  #describeMissingField(name: string): string | undefined {
    if (this.fields.has(name)) return undefined;
    const isItem = isItemField(name) && this.snapshot.settings.itemsField !== undefined;
    const existing = this.fields.names.filter((other) => isItemField(other) === isItem);
    if (!isItem) return `No document has the field ${quote(name)}.${hintFor(name, existing)}`;
    const withoutPrefix = (text: string) => text.slice(ITEM_PREFIX.length);
    return `No line item has the column ${quote(withoutPrefix(name))}.${hintFor(withoutPrefix(name), existing.map(withoutPrefix))}`;
  }

  #inTable(table: DecisionTable): Finding[] {
    const typed = typesByKey(this.snapshot.settings.fieldTypes);
    const reported = new Set<string>();
    return table.all.flatMap((row) =>
      table.fieldsOf(row).flatMap((name): Finding[] => {
        if (reported.has(name) || !this.relevant.couldApply(table, row)) return [];
        reported.add(name);
        const message = this.#describeMissingField(name);
        // A type says that documents may lack the field. But a row that keeps people out then does nothing, in silence.
        const isHarmless = typed.has(fieldKey(name)) && !this.relevant.keepsOut(table, row);
        return message ? [{ severity: isHarmless ? "note" : "warning", file: row.file, line: row.line, message }] : [];
      }),
    );
  }

  #inExits(): Finding[] {
    const known = new KnownNames(this.snapshot, this.fields.names);
    const describe = ({ kind, name }: Miss) => {
      if (kind === "field") return this.#describeMissingField(name);
      if (kind === "itemColumn") return this.#describeMissingField(ITEM_PREFIX + name);
      const { attributes } = known;
      const bare = withoutDollar(name);
      if (attributes.some((other) => fieldKey(other) === fieldKey(bare))) return undefined;
      return `No user or profile has the attribute ${quote(name)}.${hintFor(bare, attributes, bare === name ? "" : "$")}`;
    };
    return [...this.#misses].flatMap(([exit, misses]) =>
      [...misses.values()].flatMap((miss): Finding[] => {
        // A likely typo is reported by the check of the code.
        const message = known.meantBy(miss, exit.group) === undefined && describe(miss);
        const place = placeOfName(exit, miss.name);
        if (!message || !place) return [];
        const { folder, root } = exit.group;
        return [
          { severity: "warning", file: posix.join(folder, place.file.slice(root.length)), line: place.line, message },
        ];
      }),
    );
  }
}
