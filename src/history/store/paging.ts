import type { Page } from "../records.js";

/** Cuts a page out of a whole answer. The cursor is the number of items before the page. */
export function pageOf<Item>(all: readonly Item[], after: number, limit: number): Page<Item> {
  return { items: all.slice(after, after + limit), next: after + limit < all.length ? after + limit : null };
}
