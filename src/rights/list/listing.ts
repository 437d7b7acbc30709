import { listText } from "./list.js";
import type { Name } from "./names.js";
import type { Source } from "./result.js";

export interface Listed {
  readonly name: Name;
  readonly sources: readonly Source[];
}

/** A list in first-seen order that knows where each name came from. Items never change, so lists may share them. */
export class Listing {
  /** By the name's key. */
  readonly #items = new Map<string, Listed>();
  #inOrder: readonly Listed[] | undefined;
  #text: string | undefined;
  #hash = 0;

  get items(): readonly Listed[] {
    this.#inOrder ??= [...this.#items.values()];
    return this.#inOrder;
  }

  spellings(): string[] {
    return this.items.map(({ name }) => name.text);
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
    return this.#items.has(name.key);
  }

  hasKey(key: string): boolean {
    return this.#items.has(key);
  }

  getByKey(key: string): Listed | undefined {
    return this.#items.get(key);
  }

  get(name: Name): Listed | undefined {
    return this.getByKey(name.key);
  }

  /** Adds an item, or replaces the item that has its name. */
  set(item: Listed): void {
    const sizeBefore = this.#items.size;
    this.#items.set(item.name.key, item);
    if (this.#items.size > sizeBefore) this.#hash = (this.#hash + item.name.hash) | 0;
    this.#inOrder = undefined;
    this.#text = undefined;
  }

  /** Adds a name, or one more source of a name that is listed. */
  note(name: Name, source: Source): void {
    const sources = this.get(name)?.sources;
    if (!sources) this.set({ name, sources: [source] });
    else if (!sources.some((other) => other.at === source.at && other.reason === source.reason))
      this.set({ name, sources: [...sources, source] });
  }

  merge(items: readonly Listed[]): void {
    for (const item of items) {
      if (!this.has(item.name)) this.set(item);
      else for (const source of item.sources) this.note(item.name, source);
    }
  }
}

/** The names of a list in text form, which does not say where they came from. */
export function listingOf(names: readonly Name[]): Listing {
  const listing = new Listing();
  for (const name of names) listing.set({ name, sources: [] });
  return listing;
}
