/**
 * A read-only hash table made of two strings. Strings cannot be changed and belong to no V8 context, so one copy
 * serves every exit in an isolate: a look-up never leaves the isolate, and leaves nothing behind for the next call.
 */
export interface StringTable {
  /** One `key TAB value LF` line for each entry, in the order given. */
  lines: string;
  /** Open addressing. A slot is the offset of a line plus one, in printable base-64 digits; zero is free. */
  slots: string;
}

const DIGITS = 5;
const ZERO = 48;
const TAB = 9;
const PIECE = 2048;

function hash(key: string): number {
  let value = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) value = Math.imul(value ^ key.charCodeAt(at), 0x01000193);
  return value ^ (value >>> 15);
}

/** Keys must be distinct and hold no tab or line feed; values hold no line feed. */
export function packTable<T>(
  items: readonly T[],
  entryOf: (item: T) => readonly [key: string, value: string],
): StringTable {
  const size = 2 ** Math.ceil(Math.log2(items.length * 2 + 1));
  const digits = new Uint8Array(size * DIGITS).fill(ZERO);
  const taken = new Uint8Array(size);
  let offset = 0;
  const lineOf = (item: T) => {
    const [key, value] = entryOf(item);
    let slot = hash(key) & (size - 1);
    while (taken[slot] === 1) slot = (slot + 1) & (size - 1);
    taken[slot] = 1;
    for (let digit = 0; digit < DIGITS; digit++)
      digits[slot * DIGITS + digit] = ZERO + (((offset + 1) >>> (6 * (DIGITS - 1 - digit))) & 63);
    offset += key.length + value.length + 2;
    return `${key}\t${value}\n`;
  };
  const lines = inPieces(items.length, (from, to) => items.slice(from, to).map(lineOf).join(""));
  return { lines, slots: inPieces(digits.length, (from, to) => String.fromCharCode(...digits.subarray(from, to))) };
}

/** Joining piece by piece frees the small strings of a large table as it goes. */
function inPieces(length: number, piece: (from: number, to: number) => string): string {
  return Array.from({ length: Math.ceil(length / PIECE) }, (_, index) =>
    piece(index * PIECE, (index + 1) * PIECE),
  ).join("");
}

/** The offset in `lines` at which the key's value starts, or -1. */
export function findValue({ lines, slots }: StringTable, key: string): number {
  const mask = ((slots.length / DIGITS) | 0) - 1;
  for (let slot = hash(key) & mask; ; slot = (slot + 1) & mask) {
    let line = 0;
    for (let digit = 0; digit < DIGITS; digit++) line = (line << 6) | (slots.charCodeAt(slot * DIGITS + digit) - ZERO);
    if (line-- === 0) return -1;
    let same = 0;
    while (same < key.length && key.charCodeAt(same) !== TAB && lines.charCodeAt(line + same) === key.charCodeAt(same))
      same++;
    if (same === key.length && lines.charCodeAt(line + same) === TAB) return line + same + 1;
  }
}

export function valueAt({ lines }: StringTable, offset: number): string {
  return lines.slice(offset, lines.indexOf("\n", offset));
}

/** The offset of the value after the one at `offset` (the first, for -1), or -1 past the end. */
export function nextValue({ lines }: StringTable, offset: number): number {
  const tab = lines.indexOf("\t", offset < 0 ? 0 : lines.indexOf("\n", offset));
  return tab < 0 ? -1 : tab + 1;
}
