import { isLocked, type User } from "./directory.js";
import { nameKey } from "./list.js";
import type { ListSettings } from "./settings.js";

export interface Access {
  allowed: boolean;
  why: "locked" | "protected" | "denied" | "listed" | "unlisted";
  /** The entries that decide it. */
  via: string[];
}

/** Whether a list lets a user in. A lock beats everything, a protected name beats a deny entry, and that beats a grant. */
export function accessOf(
  user: User,
  list: readonly string[],
  settings: Pick<ListSettings, "protected" | "denyPrefix">,
): Access {
  if (isLocked(user)) return { allowed: false, why: "locked", via: [] };
  const own = [user.login, ...user.profiles].map(nameKey);
  const grants = list.filter((entry) => own.includes(nameKey(entry)));
  if (settings.denyPrefix !== null) {
    const prefix = nameKey(settings.denyPrefix);
    const denials = list.filter((entry) => {
      const key = nameKey(entry);
      return key.startsWith(prefix) && own.includes(key.slice(prefix.length).trim());
    });
    if (denials.length > 0) {
      const safe = settings.protected.map(nameKey);
      const via = grants.filter((entry) => safe.includes(nameKey(entry)));
      return via.length > 0
        ? { allowed: true, why: "protected", via }
        : { allowed: false, why: "denied", via: denials };
    }
  }
  return { allowed: grants.length > 0, why: grants.length > 0 ? "listed" : "unlisted", via: grants };
}
