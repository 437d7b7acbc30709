import type { Directory } from "../directory/directory.js";
import { hashOfKey } from "../directory/string-table.js";
import { deniedName } from "./deny.js";
import { entriesOf, nameKey } from "./list.js";

/** An entry of a list, as the directory knows it. */
export interface Name {
  /** The directory's spelling, or the trimmed text of an unknown name. */
  readonly text: string;
  readonly key: string;
  /** The hash of `key`. Comparing hashes first is faster than comparing keys. */
  readonly hash: number;
  /** A deny entry has the kind of the name that it denies. */
  readonly kind: "user" | "profile" | "unknown";
  /** The name that a deny entry denies, or null for any other entry. */
  readonly denies: Name | null;
}

const MAX_CACHED = 4096;

/** Resolves any spelling of a list entry to its `Name`, by looking it up in the directory. */
export class Names {
  readonly #cache = new Map<string, Name>();

  constructor(
    readonly directory: Directory,
    readonly denyPrefix: string | null,
  ) {}

  /** Profiles are cached, because the same ones come up again and again. There are too many logins for that to help. */
  resolve(spelling: string): Name {
    const cached = this.#cache.get(spelling);
    if (cached) return cached;
    const name = this.#resolveDenyEntry(spelling) ?? this.#resolvePlainName(spelling);
    if (name.kind === "profile" && spelling === name.text && this.#cache.size < MAX_CACHED)
      this.#cache.set(name.text, name);
    return name;
  }

  /** Resolves each entry of a list in text form. */
  resolveLines(text: string): Name[] {
    const names: Name[] = [];
    for (const line of entriesOf(text)) names.push(this.resolve(line));
    return names;
  }

  #resolveDenyEntry(spelling: string): Name | undefined {
    const denied = deniedName(spelling, this.denyPrefix);
    if (denied === undefined) return undefined;
    const denies = this.#resolvePlainName(denied);
    const key = nameKey(this.denyPrefix ?? "") + denies.key;
    return { text: this.denyPrefix + denies.text, key, hash: hashOfKey(key), kind: denies.kind, denies };
  }

  #resolvePlainName(spelling: string): Name {
    const key = nameKey(spelling);
    const hash = hashOfKey(key);
    const login = this.directory.loginOfKey(key, hash);
    if (login !== undefined) return { text: login, key, hash, kind: "user", denies: null };
    const profile = this.directory.profileName(key);
    if (profile !== undefined) return { text: profile, key, hash, kind: "profile", denies: null };
    return { text: spelling.trim().normalize("NFC"), key, hash, kind: "unknown", denies: null };
  }
}
