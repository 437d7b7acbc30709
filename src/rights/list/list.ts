// This file also runs inside the isolate, where a regular expression would overwrite the exit's `RegExp.$1`.

export const LINE_BREAK = "\r\n";

/** The `{ name: name }` form in which scripts see a list. */
export type NameSet = Record<string, string>;

/** Two names are the same if their keys are equal. Case, outer spaces and Unicode composition make no difference. */
export function nameKey(name: string): string {
  // Most names are printable ASCII without spaces, and need neither trimming nor normalizing.
  let isLower = true;
  for (let at = 0; at < name.length; at++) {
    const code = name.charCodeAt(at);
    if (code <= 32 || code > 126) return name.trim().normalize("NFC").toLowerCase();
    if (code >= 65 && code <= 90) isLower = false;
  }
  return isLower ? name : name.toLowerCase();
}

/** Like `nameKey`, but also ignores inner spaces, so that the header `Cost Center` finds the field `CostCenter`. */
export function fieldKey(name: string): string {
  return nameKey(name).replaceAll(" ", "");
}

/** The trimmed, non-empty lines of a text with any line ends. */
export function linesOf(text: string): string[] {
  const lines: string[] = [];
  let start = 0;
  for (let at = 0; at <= text.length; at++) {
    const code = at === text.length ? 10 : text.charCodeAt(at);
    if (code !== 10 && code !== 13) continue;
    const line = at > start ? text.slice(start, at).trim() : "";
    if (line !== "") lines.push(line);
    start = at + 1;
  }
  return lines;
}

/** The text form that DOCUMENTS stores: a line break around every name, or `""` for nobody. */
export function listText(names: readonly string[]): string {
  return names.length === 0 ? "" : LINE_BREAK + names.join(LINE_BREAK) + LINE_BREAK;
}

/**
 * What the connector stores in place of an empty access list, as the manuals of DOCUMENTS do not say that an empty list
 * shuts everyone out. It has no letter or digit, because some filters also match a login inside an entry.
 */
export const LIST_FOR_NOBODY = "\r\n---\r\n";

/** The entries of a list in text form. */
export function entriesOf(text: string): string[] {
  return text === LIST_FOR_NOBODY ? [] : linesOf(text);
}

/** Keeps the first spelling of each name. */
export function withoutDuplicates(names: readonly string[]): string[] {
  const seen = new Set<string>();
  return names.filter((name) => {
    const sizeBefore = seen.size;
    return seen.add(nameKey(name)).size !== sizeBefore;
  });
}

/** Whether a text contains a line break or another control character. A name must not contain any. */
export function hasControlCharacter(text: string): boolean {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 32 || (code >= 127 && code < 160) || code === 0x2028 || code === 0x2029) return true;
  }
  return false;
}

/** Adds a name to a set. This also works for a name like `__proto__`, which a plain assignment would not store. */
export function putName(set: NameSet, name: string): void {
  if (name in set) {
    Object.defineProperty(set, name, {
      __proto__: null,
      value: name,
      writable: true,
      enumerable: true,
      configurable: true,
    } as PropertyDescriptor);
  } else set[name] = name;
}

export function nameSet(names: readonly string[]): NameSet {
  const set: NameSet = {};
  for (const name of names) putName(set, name);
  return set;
}
