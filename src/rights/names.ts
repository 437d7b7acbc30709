import type { Directory } from "./directory.js";
import { nameKey } from "./list.js";

/** An entry of a list, as the directory knows it. */
export interface Name {
  /** The directory's spelling, or the trimmed text of an unknown name. */
  readonly text: string;
  readonly key: string;
  /** Of a deny entry, the kind of the name it denies. */
  readonly kind: "user" | "profile" | "unknown";
  readonly denies: Name | null;
}

const REMEMBERED = 4096;

/** Gives every spelling of an entry its one `Name`. */
export class Names {
  readonly #known = new Map<string, Name>();
  readonly #denyKey: string | null;

  constructor(
    readonly directory: Directory,
    readonly denyPrefix: string | null,
  ) {
    this.#denyKey = denyPrefix === null ? null : nameKey(denyPrefix);
  }

  /** Profiles come up again and again and are remembered; logins are too many for that to pay. */
  resolve(spelling: string): Name {
    const known = this.#known.get(spelling);
    if (known) return known;
    const name = this.#denial(spelling) ?? this.#plain(spelling);
    if (name.kind === "profile" && spelling === name.text && this.#known.size < REMEMBERED)
      this.#known.set(name.text, name);
    return name;
  }

  #denial(spelling: string): Name | undefined {
    const prefix = this.#denyKey;
    if (prefix === null || !nameKey(spelling).startsWith(prefix)) return undefined;
    const denies = this.#plain(spelling.trim().normalize("NFC").slice(prefix.length));
    return { text: this.denyPrefix + denies.text, key: prefix + denies.key, kind: denies.kind, denies };
  }

  #plain(spelling: string): Name {
    const key = nameKey(spelling);
    const login = this.directory.loginOfKey(key);
    if (login !== undefined) return { text: login, key, kind: "user", denies: null };
    const profile = this.directory.profileName(key);
    if (profile !== undefined) return { text: profile, key, kind: "profile", denies: null };
    return { text: spelling.trim().normalize("NFC"), key, kind: "unknown", denies: null };
  }
}
