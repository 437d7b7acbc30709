// Who an entry of a list lets in. A restriction asks this for each document, and a profile may have thousands of members.
// So the people behind each name, and the people whom two profiles share, are worked out once for a directory.

import { isLocked } from "../directory/directory.js";
import { namesHeldBy } from "../list/access.js";
import { nameKey } from "../list/list.js";
import type { Name, Names } from "../list/names.js";

export interface Member {
  name: Name;
  /** The keys of all names that let this user in: the login, and each profile. */
  keys: readonly string[];
  isLocked: boolean;
  /** Sorts members in the order of the directory. */
  position: number;
}

const MAX_CACHED_PAIRS = 10_000;
const memberships = new WeakMap<Names, Membership>();

export class Membership {
  readonly #byPosition = new Map<number, Member>();
  readonly #byName = new Map<string, Member[]>();
  readonly #byPair = new Map<string, Member[]>();

  private constructor(private readonly names: Names) {}

  static of(names: Names): Membership {
    if (!memberships.has(names)) memberships.set(names, new Membership(names));
    return memberships.get(names) as Membership;
  }

  /** A name can be both a login and a profile. It then lets in that user and the profile's members. */
  isProfile({ kind, key }: Name): boolean {
    return kind === "profile" || (kind === "user" && this.names.directory.profileName(key) !== undefined);
  }

  /** Returns everyone whom a name lets in. */
  peopleOf(name: Name): readonly Member[] {
    const known = this.#byName.get(name.key);
    if (known) return known;
    const { directory } = this.names;
    const logins = [...(name.kind === "user" ? [name.text] : []), ...directory.members(name.key)];
    const people = directory.positions(true, [...new Set(logins)]).map((position) => this.#memberAt(position));
    if (name.kind !== "unknown") this.#byName.set(name.key, people);
    return people;
  }

  /** Returns those whom both names let in. */
  shared(profile: Name, other: Name): readonly Member[] {
    const find = () => this.peopleOf(other).filter(({ keys }) => keys.includes(profile.key));
    if (other.kind !== "profile") return find();
    const pair = `${profile.key}\n${other.key}`;
    if (this.#byPair.size >= MAX_CACHED_PAIRS) this.#byPair.clear();
    if (!this.#byPair.has(pair)) this.#byPair.set(pair, find());
    return this.#byPair.get(pair) as Member[];
  }

  #memberAt(position: number): Member {
    const known = this.#byPosition.get(position);
    if (known) return known;
    const user = this.names.directory.userAt(position);
    const keys = namesHeldBy(user).map(nameKey);
    const member = { name: this.names.resolve(user.login), keys, isLocked: isLocked(user), position };
    this.#byPosition.set(position, member);
    return member;
  }
}
