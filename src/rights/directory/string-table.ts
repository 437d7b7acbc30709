// A read-only hash table that is made of two strings.
//
// Exits look up users and table rows all the time, and there can be hundreds of thousands of both. Asking the host
// would mean leaving the isolate for each look-up. A `Map` would have to be rebuilt in each V8 context, or an exit
// could change it for the next call. A string cannot be changed and belongs to no context, so one copy serves every
// exit in an isolate, and a look-up leaves nothing behind.
//
// The price is that values are text, which the caller must parse on each look-up, and that a table cannot be updated.

import type { Steps } from "../../support/steps.js";

export interface StringTable {
  /** One `key TAB value LF` line for each entry, in the order given. */
  lines: string;
  /**
   * The hash index, with open addressing and linear probing. Each slot takes two characters of 15 bits each. They hold
   * the offset of a line plus one, so that zero can mark a free slot.
   */
  slots: string;
}

const BITS_PER_CHAR = 15;
const TAB = 9;
const CHUNK_LENGTH = 2048;

/** FNV-1a. The last step mixes the high bits into the low ones, because the low bits choose the slot. */
export function hashOfKey(key: string): number {
  let value = 0x811c9dc5 | 0;
  for (let at = 0; at < key.length; at++) value = Math.imul(value ^ key.charCodeAt(at), 0x01000193);
  return value ^ (value >>> 15);
}

/** Keys must be distinct, and must not contain a tab or a line feed. Values must not contain a line feed. */
export function* packTable<T>(
  items: readonly T[],
  entryOf: (item: T) => readonly [key: string, value: string],
): Steps<StringTable> {
  // A power of two that leaves more than half of the slots free, so every search ends at a free slot.
  const size = 2 ** Math.ceil(Math.log2(items.length * 2 + 1));
  const slotChars = new Uint16Array(2 * size);
  let offset = 0;
  const addEntry = (item: T) => {
    const [key, value] = entryOf(item);
    let slot = hashOfKey(key) & (size - 1);
    while (slotChars[2 * slot] !== 0 || slotChars[2 * slot + 1] !== 0) slot = (slot + 1) & (size - 1);
    slotChars[2 * slot] = (offset + 1) >>> BITS_PER_CHAR;
    slotChars[2 * slot + 1] = (offset + 1) % 2 ** BITS_PER_CHAR;
    offset += key.length + value.length + 2;
    return `${key}\t${value}\n`;
  };
  const lines = yield* joinInChunks(items.length, (from, to) => items.slice(from, to).map(addEntry).join(""));
  return {
    lines,
    slots: yield* joinInChunks(slotChars.length, (from, to) => String.fromCharCode(...slotChars.subarray(from, to))),
  };
}

/** Joins chunk by chunk, so that the many small strings of a large table can be freed along the way. */
function* joinInChunks(length: number, makeChunk: (from: number, to: number) => string): Steps<string> {
  const chunks: string[] = [];
  for (let from = 0; from < length; from += CHUNK_LENGTH) {
    chunks.push(makeChunk(from, from + CHUNK_LENGTH));
    yield;
  }
  return chunks.join("");
}

/** Returns the offset in `lines` at which the key's value starts, or -1 if the table has no such key. */
export function findValue({ lines, slots }: StringTable, key: string, hash = hashOfKey(key)): number {
  const mask = (slots.length >> 1) - 1;
  for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
    const line = ((slots.charCodeAt(2 * slot) << BITS_PER_CHAR) | slots.charCodeAt(2 * slot + 1)) - 1;
    if (line < 0) return -1;
    // The key must end at the line's first tab. Otherwise a key that contains a tab could match part of the value.
    const end = line + key.length;
    if (lines.charCodeAt(end) === TAB && lines.slice(line, end) === key && lines.indexOf("\t", line) === end)
      return end + 1;
  }
}

export function valueAt({ lines }: StringTable, offset: number): string {
  return lines.slice(offset, lines.indexOf("\n", offset));
}

/** Returns the offset of the value after the one at `offset`, or -1 at the end. Pass -1 to get the first value. */
export function nextValue({ lines }: StringTable, offset: number): number {
  const tab = lines.indexOf("\t", offset < 0 ? 0 : lines.indexOf("\n", offset));
  return tab < 0 ? -1 : tab + 1;
}
