import { LINE_BREAK } from "./list.js";
import type { Name } from "./names.js";
import type { Source } from "./result.js";

export interface Listed {
  readonly name: Name;
  readonly sources: readonly Source[];
}

/** A list in first-seen order, by key, that knows where each name came from. Copies may share their items. */
export type Listing = Map<string, Listed>;

export function note(listing: Listing, name: Name, source: Source): void {
  const sources = listing.get(name.key)?.sources;
  if (sources?.some(({ at, reason }) => at === source.at && reason === source.reason)) return;
  listing.set(name.key, { name, sources: sources ? [...sources, source] : [source] });
}

export function merge(into: Listing, from: Listing): void {
  for (const item of from.values()) {
    if (!into.has(item.name.key)) into.set(item.name.key, item);
    else for (const source of item.sources) note(into, item.name, source);
  }
}

export function spellings(listing: Listing): string[] {
  const texts: string[] = [];
  for (const { name } of listing.values()) texts.push(name.text);
  return texts;
}

export function textOfListing(listing: Listing): string {
  let text = "";
  for (const { name } of listing.values()) text += LINE_BREAK + name.text;
  return text && text + LINE_BREAK;
}
