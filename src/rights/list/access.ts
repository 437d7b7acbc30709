import { isLocked, type User } from "../directory/directory.js";
import { deniedName, isDenyEntry } from "./deny.js";
import { LINE_BREAK, nameKey, withoutDuplicates } from "./list.js";
import type { ListSettings } from "./settings.js";

export type Person = Pick<User, "login" | "status" | "profiles">;

export interface Access {
  allowed: boolean;
  /** `cutOff` means that only entries beyond `maxLength` would let the user in. */
  why: "locked" | "protected" | "denied" | "listed" | "unlisted" | "cutOff";
  /** The entries that led to this answer. */
  via: string[];
}

/** The names by which a list can mean a person: the login, and then the profiles. */
export function namesHeldBy({ login, profiles }: { login: string; profiles: readonly string[] }): string[] {
  return [login, ...profiles];
}

/** Counts the entries that fit, with their closing line break, into the `maxLength` characters that DOCUMENTS reads. */
export function countEntriesRead(list: readonly string[], maxLength: number): number {
  let length = LINE_BREAK.length;
  for (const [index, name] of list.entries()) {
    length += name.length + LINE_BREAK.length;
    if (length > maxLength) return index;
  }
  return list.length;
}

/** Puts a list into the order in which it is stored: the protected names, then the deny entries, then the rest. */
export function inStoredOrder(list: readonly string[], { protected: first, denyPrefix }: ListSettings): string[] {
  return withoutDuplicates([...first, ...list.filter((entry) => isDenyEntry(entry, denyPrefix)), ...list]);
}

/**
 * Returns a function that tells whether a stored list lets a user in, as DOCUMENTS would. A locked user never gets in.
 * A protected name overrides a deny entry, and a deny entry overrides a grant. Entries beyond `maxLength` do not count.
 */
export function accessChecker(list: readonly string[], settings: ListSettings): (user: Person) => Access {
  const readCount = countEntriesRead(list, settings.maxLength);
  const grants = new Map<string, string>();
  const denials = new Map<string, string>();
  const ignored = new Map<string, string>();
  for (const [index, entry] of list.entries()) {
    const key = nameKey(entry);
    const denied = deniedName(entry, settings.denyPrefix);
    if (index >= readCount) ignored.set(key, entry);
    else if (denied !== undefined) denials.set(nameKey(denied), entry);
    else grants.set(key, entry);
  }
  return (user) => {
    if (isLocked(user)) return { allowed: false, why: "locked", via: [] };
    const userKeys = namesHeldBy(user).map(nameKey);
    const matching = (entries: Map<string, string>) => userKeys.flatMap((key) => entries.get(key) ?? []);
    const via = matching(grants);
    const deniedBy = matching(denials);
    if (deniedBy.length > 0) {
      const viaProtected = via.filter((entry) => settings.protected.some((name) => nameKey(name) === nameKey(entry)));
      return viaProtected.length > 0
        ? { allowed: true, why: "protected", via: viaProtected }
        : { allowed: false, why: "denied", via: deniedBy };
    }
    if (via.length > 0) return { allowed: true, why: "listed", via };
    const viaIgnored = matching(ignored);
    return { allowed: false, why: viaIgnored.length > 0 ? "cutOff" : "unlisted", via: viaIgnored };
  };
}
