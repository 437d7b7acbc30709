// An inverted index of the lists on one side of a comparison: for each entry, the documents that have it.
//
// `accessChecker` tells whether one list lets a person in. This index applies the same rule to all lists at once, and a
// property test holds the two equal.
import type { Snapshot } from "../../pipeline/snapshot.js";
import { isLocked } from "../../rights/directory/directory.js";
import { namesHeldBy, type Person } from "../../rights/list/access.js";
import { nameKey } from "../../rights/list/list.js";
import type { Name } from "../../rights/list/names.js";
import { type DenseSet, SparseSet } from "./document-sets.js";

/** The directory and settings on one side of the comparison. */
export type Side = Pick<Snapshot, "names" | "settings">;

interface Entry {
  text: string;
  documents: SparseSet;
}

/** The entries that name one person: first by login, and then by profile. */
export interface OwnEntries {
  grants: Entry[];
  denials: Entry[];
  /** Those of `grants` that override a denial. */
  protectedGrants: Entry[];
}

export class EntryIndex {
  /** Both maps have the key of the granted or denied name. */
  readonly #grants = new Map<string, Entry>();
  readonly #denials = new Map<string, Entry>();
  readonly #protectedKeys: Set<string>;

  constructor({ settings }: Side) {
    this.#protectedKeys = new Set(settings.protected.map(nameKey));
  }

  /** Notes that `count` documents from `first` on have this list. */
  add(list: Iterable<Name>, first: number, count: number): void {
    for (const name of list) {
      const entries = name.denies ? this.#denials : this.#grants;
      const { key } = name.denies ?? name;
      let entry = entries.get(key);
      if (!entry) {
        entry = { text: name.text, documents: new SparseSet() };
        entries.set(key, entry);
      }
      entry.documents.addRange(first, count);
    }
  }

  grantedKeys(): Iterable<string> {
    return this.#grants.keys();
  }

  /** No entry counts for a person who is locked, or not in the directory. */
  entriesOf(person: Person | undefined): OwnEntries {
    const own: OwnEntries = { grants: [], denials: [], protectedGrants: [] };
    if (!person || isLocked(person)) return own;
    for (const key of namesHeldBy(person).map(nameKey)) {
      const grant = this.#grants.get(key);
      const denial = this.#denials.get(key);
      if (grant) own.grants.push(grant);
      if (grant && this.#protectedKeys.has(key)) own.protectedGrants.push(grant);
      if (denial) own.denials.push(denial);
    }
    return own;
  }
}

/** Fills `open` with the documents that a person with these entries can open. */
export function findOpenDocuments({ grants, denials, protectedGrants }: OwnEntries, open: DenseSet): void {
  open.clear();
  for (const { documents } of grants) open.add(documents);
  for (const { documents } of denials) open.remove(documents);
  for (const { documents } of protectedGrants) open.add(documents);
}

/**
 * Returns the entries that let a person into some of the `open` documents, in the order in which they first do so. On a
 * document that denies the person, only protected entries count. Such documents are removed from `open` on the way.
 */
export function entriesThatOpen({ grants, denials, protectedGrants }: OwnEntries, open: DenseSet): string[] {
  const firstOfProtected = new Map(protectedGrants.map((entry) => [entry, open.firstSharedWith(entry.documents)]));
  for (const { documents } of denials) open.remove(documents);
  const found: { text: string; first: number }[] = [];
  for (const entry of grants) {
    const first = firstOfProtected.get(entry) ?? open.firstSharedWith(entry.documents);
    if (first !== undefined) found.push({ text: entry.text, first });
  }
  return found.sort((left, right) => left.first - right.first).map(({ text }) => text);
}
