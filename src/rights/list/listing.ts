import { hashOfKey } from "../directory/string-table.js";
import { listText } from "./list.js";
import type { Name } from "./names.js";
import type { Source } from "./result.js";

export interface Listed {
  readonly name: Name;
  readonly sources: readonly Source[];
}

/**
 * A list of up to this many names is searched from its start. Each build makes half a dozen such lists, and a `Map` for
 * each would make a simple build about 4 % slower.
 */
const MAX_SCANNED = 24;

/** A list in first-seen order that knows where each name came from. Items never change, so lists may share them. */
export class Listing {
  readonly #items: Listed[] = [];
  /** The index of each name by its key. Only a long list has this. */
  #indexByKey: Map<string, number> | undefined;
  #text: string | undefined;
  #hash = 0;

  get items(): readonly Listed[] {
    return this.#items;
  }

  spellings(): string[] {
    return this.#items.map(({ name }) => name.text);
  }

  /** The list as DOCUMENTS stores it. */
  get text(): string {
    this.#text ??= listText(this.spellings());
    return this.#text;
  }

  /** A hash of the names, whatever their order. */
  get hash(): number {
    return this.#hash;
  }

  has(name: Name): boolean {
    return this.#indexOf(name.key, name.hash) >= 0;
  }

  hasKey(key: string): boolean {
    return this.#indexOf(key) >= 0;
  }

  get(name: Name): Listed | undefined {
    return this.#itemAt(this.#indexOf(name.key, name.hash));
  }

  getByKey(key: string): Listed | undefined {
    return this.#itemAt(this.#indexOf(key));
  }

  /** Adds an item, or replaces the item that has its name. */
  set(item: Listed): void {
    const index = this.#indexOf(item.name.key, item.name.hash);
    if (index < 0) this.#append(item);
    else this.#items[index] = item;
    this.#text = undefined;
  }

  /** Adds a name, or one more source of a name that is listed. */
  note(name: Name, source: Source): void {
    const sources = this.get(name)?.sources;
    if (!sources) this.#append({ name, sources: [source] });
    else if (!sources.some((other) => other.at === source.at && other.reason === source.reason))
      this.set({ name, sources: [...sources, source] });
  }

  merge(items: readonly Listed[]): void {
    for (const item of items) {
      if (!this.has(item.name)) this.#append(item);
      else for (const source of item.sources) this.note(item.name, source);
    }
  }

  #indexOf(key: string, knownHash?: number): number {
    if (this.#indexByKey) return this.#indexByKey.get(key) ?? -1;
    const hash = knownHash ?? hashOfKey(key);
    return this.#items.findIndex(({ name }) => name.hash === hash && name.key === key);
  }

  #itemAt(index: number): Listed | undefined {
    return index < 0 ? undefined : this.#items[index];
  }

  #append(item: Listed): void {
    const index = this.#items.push(item) - 1;
    this.#hash = (this.#hash + item.name.hash) | 0;
    this.#text = undefined;
    if (index < MAX_SCANNED) return;
    this.#indexByKey ??= new Map(this.#items.map(({ name }, at) => [name.key, at]));
    this.#indexByKey.set(item.name.key, index);
  }
}

/** The names of a list in text form, which does not say where they came from. */
export function listingOf(names: readonly Name[]): Listing {
  const listing = new Listing();
  for (const name of names) listing.set({ name, sources: [] });
  return listing;
}
