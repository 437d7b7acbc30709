// Turns pairs of old and new lists into the entries and the people that gain and lose documents.
//
// Lists name profiles, but the report names people. Resolving each list to its people would cost documents × members.
// So the documents are numbered, and each entry only collects the numbers of its documents, as a set of bits. Afterwards
// each person is visited once. The sets of the person's entries are combined into the documents that the person could
// open before, and those that the person can open now. The two differ in the gains and the losses.
//
// So a document costs the length of its lists. A person costs one step for every 32 documents and each of the person's
// entries. The price is memory for the sets. To bound it, the people are visited and the sets dropped after every
// `MAX_INDEXED` documents.
import { isLocked, type User } from "../../rights/directory/directory.js";
import { countEntriesRead, namesHeldBy } from "../../rights/list/access.js";
import { nameKey } from "../../rights/list/list.js";
import type { Name } from "../../rights/list/names.js";
import { eachInSteps, type Steps } from "../../support/steps.js";
import { DenseSet, SparseSet } from "./document-sets.js";
import { EntryIndex, entriesThatOpen, findOpenDocuments, type OwnEntries, type Side } from "./entry-index.js";
import { addTo, MAX_SAMPLE_SIZE, type Tally } from "./tally.js";

export interface NameTally extends Tally {
  name: string;
}

export interface PersonTally extends Tally {
  login: string;
  /** The entries that give the user access now, or that gave it before. */
  via: string[];
}

/** The documents that have the same old list and the same new list. */
export interface Group extends Tally {
  before: string[];
  after: string[];
}

/** The documents for which the people have not been visited yet. */
interface Indexed {
  count: number;
  /** The ids by number, only for each group's sample. That is enough, because a report shows only the first few ids. */
  ids: Map<number, string>;
  before: EntryIndex;
  after: EntryIndex;
  /** The documents whose lists differ, and the keys of the names that these differences grant or deny. */
  changed: SparseSet;
  changedKeys: Set<string>;
}

const MAX_INDEXED = 100_000;

/** Returns the entries that DOCUMENTS would read, by key. It stops reading a list at `maxLength`. */
function effectiveEntries(list: readonly string[], { names, settings }: Side): Map<string, Name> {
  const entries = new Map<string, Name>();
  for (const entry of list.slice(0, countEntriesRead(list, settings.maxLength))) {
    const name = names.resolve(entry);
    entries.set(name.key, name);
  }
  return entries;
}

function hasSameListSettings({ settings: old }: Side, { settings: next }: Side): boolean {
  return old.denyPrefix === next.denyPrefix && old.protected.join("\n") === next.protected.join("\n");
}

function hasSameRights(old: User, next: User): boolean {
  return isLocked(old) === isLocked(next) && old.profiles.join("\n") === next.profiles.join("\n");
}

export class ListChanges {
  /** The number of documents whose list or whose readers change. */
  changed = 0;
  readonly gains = new Map<string, PersonTally>();
  readonly losses = new Map<string, PersonTally>();
  readonly added = new Map<string, NameTally>();
  readonly removed = new Map<string, NameTally>();
  #indexed: Indexed;

  constructor(
    private readonly old: Side,
    private readonly next: Side,
    private readonly maxIndexed = MAX_INDEXED,
  ) {
    this.#indexed = this.#emptyIndex();
  }

  *add(groups: Iterable<Group>): Steps {
    yield* eachInSteps(groups, (group) => this.#addGroup(group));
    if (this.#indexed.count >= this.maxIndexed) yield* this.countPeople();
  }

  /** Brings `changed`, `gains` and `losses` up to date with the groups that were added. */
  *countPeople(): Steps {
    const { old, next } = this;
    const { count, ids, before, after, changed, changedKeys } = this.#indexed;
    const [lost, gained, differing] = [new DenseSet(count), new DenseSet(count), new DenseSet(count)];
    const areSettingsSame = hasSameListSettings(old, next);
    const isNamedInChange = (user: User) => namesHeldBy(user).some((name) => changedKeys.has(nameKey(name)));
    const tally = (tallies: Map<string, PersonTally>, login: string, own: OwnEntries, open: DenseSet) => {
      const documents = open.count();
      if (documents === 0) return;
      const sample = open.first(MAX_SAMPLE_SIZE).map((number) => ids.get(number) as string);
      const { via } = addTo(tallies, nameKey(login), { documents, sample }, { login, via: [] });
      for (const entry of entriesThatOpen(own, open))
        if (via.length < MAX_SAMPLE_SIZE && !via.includes(entry)) via.push(entry);
    };

    const visited = new Set<string>();
    yield* eachInSteps(this.#possibleLogins(), (name) => {
      const key = nameKey(name);
      if (visited.has(key)) return;
      visited.add(key);
      const newUser = next.names.directory.user(key);
      const oldUser = old === next ? newUser : old.names.directory.user(key);
      const user = newUser ?? oldUser;
      if (!user) return;
      const isSameUser = oldUser && newUser && hasSameRights(oldUser, newUser);
      if (areSettingsSame && isSameUser && !isNamedInChange(user)) return;
      const [oldEntries, newEntries] = [before.entriesOf(oldUser), after.entriesOf(newUser)];
      // The two sets first hold all that the person can open. Taking out what they share leaves the losses and gains.
      findOpenDocuments(oldEntries, lost);
      findOpenDocuments(newEntries, gained);
      DenseSet.keepDifferences(lost, gained, differing);
      tally(this.losses, user.login, oldEntries, lost);
      tally(this.gains, user.login, newEntries, gained);
    });
    differing.add(changed);
    this.changed += differing.count();
    this.#indexed = this.#emptyIndex();
  }

  #emptyIndex(): Indexed {
    const [before, after] = [new EntryIndex(this.old), new EntryIndex(this.next)];
    return { count: 0, ids: new Map(), before, after, changed: new SparseSet(), changedKeys: new Set() };
  }

  #addGroup(group: Group): void {
    const indexed = this.#indexed;
    const before = effectiveEntries(group.before, this.old);
    const after = effectiveEntries(group.after, this.next);
    const hasAdded = this.#tallyMissing(after, before, this.added, group);
    const hasRemoved = this.#tallyMissing(before, after, this.removed, group);
    // With one directory, the same entries let the same people in.
    if (!hasAdded && !hasRemoved && this.old === this.next) return;

    const first = indexed.count;
    indexed.count += group.documents;
    // An id that was cut out of a longer text would keep all of that text in memory. Its copy does not.
    for (const [offset, id] of group.sample.entries())
      indexed.ids.set(first + offset, Buffer.from(id, "utf16le").toString("utf16le"));
    indexed.before.add(before.values(), first, group.documents);
    indexed.after.add(after.values(), first, group.documents);
    if (hasAdded || hasRemoved) indexed.changed.addRange(first, group.documents);
  }

  /** Tallies the entries of `own` that `other` lacks, and tells whether there were any. */
  #tallyMissing(own: Map<string, Name>, other: Map<string, Name>, tallies: Map<string, NameTally>, group: Group) {
    let hasAny = false;
    for (const name of own.values()) {
      if (other.has(name.key)) continue;
      addTo(tallies, name.key, group, { name: name.text });
      this.#indexed.changedKeys.add((name.denies ?? name).key);
      hasAny = true;
    }
    return hasAny;
  }

  /**
   * Yields everyone whose access may have changed, and also repeats and names that are no logins. With two directories,
   * that can be anyone whom an entry lets in.
   */
  *#possibleLogins(): Generator<string> {
    const { before, after, changedKeys } = this.#indexed;
    if (this.old === this.next) yield* loginsNamedBy(changedKeys, this.next);
    else {
      yield* loginsNamedBy(before.grantedKeys(), this.old);
      yield* loginsNamedBy(after.grantedKeys(), this.next);
    }
  }
}

/** A name can be a login, a profile, or both. */
function* loginsNamedBy(keys: Iterable<string>, { names }: Side): Generator<string> {
  for (const key of keys) {
    yield key;
    yield* names.directory.members(key);
  }
}
