// Finds the texts that an exit compares with a field, and that no document has there. It does for exits what cell-values.ts
// does for cells. Whether such a text widens access is not known, so it is a warning if a document has a similar one.

import { posix } from "node:path";
import { LintedExit } from "../../../exits/lint/linted-exit.js";
import type { Snapshot } from "../../../pipeline/snapshot.js";
import { linesOf } from "../../../rights/list/list.js";
import { fieldOf, isItemField } from "../../../rights/values/document.js";
import { quote } from "../../../support/quote.js";
import { possibleTexts, UNKNOWN } from "../../lint/texts.js";
import { ValueTypes } from "../../lint/value-types.js";
import type { CheckedDocument, Finding, Observer } from "../finding.js";
import { SeenTexts } from "./seen-texts.js";

interface ComparedField {
  /** The texts that no document has had so far, each with the first place that compares it. */
  unseen: Map<string, { file: string; line: number }>;
  found: Set<string>;
  seen: SeenTexts;
}

export class ComparedTexts implements Observer {
  readonly #fields = new Map<string, ComparedField>();

  constructor({ exits }: Snapshot) {
    for (const { compiled, group } of exits) {
      const code = new LintedExit(compiled, new Set());
      const types = new ValueTypes(code);
      for (const { value, operator, other } of types.comparisons()) {
        const field = /^[=!]/.test(operator) ? types.fieldOf(value) : undefined;
        if (field === undefined) continue;
        const compared = this.#fields.get(field) ?? { unseen: new Map(), found: new Set(), seen: new SeenTexts() };
        this.#fields.set(field, compared);
        for (const { text, node } of possibleTexts(code, other)) {
          const place = code.placeOf(node);
          if (!place || text === "" || text.includes(UNKNOWN) || compared.unseen.has(text) || !code.mayRun(node))
            continue;
          compared.unseen.set(text, { file: posix.join(group.folder, place.file), line: place.line });
        }
      }
    }
  }

  add({ document }: CheckedDocument): void {
    if (!document) return;
    for (const [field, { unseen, found, seen }] of this.#fields) {
      if (unseen.size === 0) continue;
      for (const holder of isItemField(field) ? document.items : [document]) {
        const value = fieldOf(holder, field);
        if (typeof value !== "string" || value === "") continue;
        if (unseen.delete(value)) found.add(value);
        for (const line of linesOf(value)) seen.add(line);
      }
    }
  }

  findings(): Finding[] {
    return [...this.#fields].flatMap(([field, { unseen, found, seen }]) =>
      [...unseen].flatMap(([text, place]): Finding[] => {
        const nearest = seen.nearestTo(text);
        if (nearest === "") return [];
        // A script may allow for several spellings, of which the documents use one.
        const meant = seen.likelyMeant(text);
        const message = `Field ${quote(field)}: no document has ${quote(text)}. The nearest values that documents have are ${nearest}.`;
        return [{ severity: meant !== undefined && !found.has(meant) ? "warning" : "note", ...place, message }];
      }),
    );
  }
}
