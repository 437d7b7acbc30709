// A misspelt name in `history.mask` masks nothing, so the values that it was meant for are stored. Only documents can show
// that, because nothing else lists all fields.
import { fieldKey } from "../../rights/list/list.js";
import { type Document, ITEM_PREFIX, isItemField } from "../../rights/values/document.js";
import { likelyTypoOf } from "../../rights/values/doubts/likely-typo.js";
import type { Config } from "../../sources/config/config.js";
import { LIMITS } from "../../support/limits.js";
import { nearest, type Problem, problemAt } from "../../support/problems.js";
import { quote } from "../../support/quote.js";

const MAX_NAMES = 5000;

/**
 * A masked name applies both to a field and to a column of the line items, with or without a prefix. That is
 * "Items." or the name of the field that holds the items.
 */
export function withoutItemPrefix(name: string, itemsField: Config["itemsField"]): string {
  if (itemsField && fieldKey(name).startsWith(fieldKey(`${itemsField}.`)))
    return name.split(".").slice(itemsField.split(".").length).join(".");
  return isItemField(name) ? name.slice(ITEM_PREFIX.length) : name;
}

/** Follows which names of the mask have occurred in documents. It reports each of the others once. */
export class MaskNames {
  /** The number of documents that were added. */
  documents = 0;
  /** The position in the mask of each name that has neither occurred nor been reported, by its key. */
  readonly #unseen: Map<string, number>;
  readonly #mask: readonly string[];
  readonly #maskKeys: ReadonlySet<string>;
  readonly #seen = new Set<string>();
  /** The names that have occurred and are not masked, without the prefix of the items. */
  readonly #others: string[] = [];
  /** So many of those have been compared with the mask. */
  #compared = 0;

  constructor(private readonly config: Pick<Config, "history" | "itemsField" | "file" | "lineOf">) {
    this.#mask = config.history?.mask ?? [];
    this.#unseen = new Map(this.#mask.map((name, at) => [fieldKey(withoutItemPrefix(name, config.itemsField)), at]));
    this.#maskKeys = new Set(this.#unseen.keys());
  }

  /** `given` is the document as it came. A mask also applies to its nested values. */
  add(document: Document, given: unknown): void {
    if (this.#unseen.size === 0) return;
    this.documents++;
    this.addNames((document.items[0] ?? document).layout.names);
    this.#addKeys(given, 0);
  }

  addNames(names: Iterable<string>): void {
    for (const name of names) {
      if (this.#seen.has(name)) continue;
      const bareName = withoutItemPrefix(name, this.config.itemsField);
      const key = fieldKey(bareName);
      this.#unseen.delete(key);
      if (this.#seen.size >= MAX_NAMES) continue;
      this.#seen.add(name);
      if (!this.#maskKeys.has(key)) this.#others.push(bareName);
    }
  }

  /** Returns a warning for each name that has not occurred, and that is a likely typo of one that has. */
  takeLikelyTypos(): Problem[] {
    if (this.#compared === this.#others.length) return [];
    const candidates = this.#others.slice(this.#compared);
    this.#compared = this.#others.length;
    return this.#take((name) => {
      const meant = likelyTypoOf(name, candidates);
      return meant && `It has not occurred so far. Did you mean ${quote(meant)}?`;
    });
  }

  /** Returns a warning for each name that has not occurred. */
  takeUnseen(): Problem[] {
    if (this.documents === 0 || this.#unseen.size === 0) return [];
    const count = this.documents.toLocaleString("en");
    const where = this.documents === 1 ? "The document does not have it." : `None of ${count} documents has it.`;
    const typos = this.takeLikelyTypos();
    const others = this.#take((name) => {
      const near = nearest(name, this.#others);
      return near === undefined ? where : `${where} The nearest name that exists is ${quote(near)}.`;
    });
    return [...typos, ...others];
  }

  #take(describe: (name: string) => string | undefined): Problem[] {
    const { file, lineOf, itemsField } = this.config;
    return [...this.#unseen].flatMap(([key, at]) => {
      const name = this.#mask[at] as string;
      const reason = describe(withoutItemPrefix(name, itemsField));
      if (reason === undefined) return [];
      this.#unseen.delete(key);
      const message = `${quote(name)} in "mask" keeps nothing out of the history. ${reason}`;
      return problemAt("warning", file, lineOf(["history", "mask", at]), message);
    });
  }

  #addKeys(value: unknown, depth: number): void {
    if (typeof value !== "object" || value === null || depth > LIMITS.documentDepth) return;
    if (!Array.isArray(value)) this.addNames(Object.keys(value));
    for (const inner of Object.values(value)) this.#addKeys(inner, depth + 1);
  }
}
