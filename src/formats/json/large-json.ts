// `JSON.parse` cannot be interrupted, and takes a tenth of a second for a large directory. What makes such a text large is
// its lists. So each outermost list is cut at its commas, and `JSON.parse` takes it piece by piece. It also parses the
// outline, which is the text with a number in place of each list's items. So it still checks every character.

import type { Steps } from "../../support/steps.js";
import { findDuplicateKey } from "./json.js";

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

function parseStrictly(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (findDuplicateKey(text, value)) throw new SyntaxError("A key appears twice.");
  return value;
}

/** Returns the offset of the quote that closes the string which opens at `start`. */
function endOfString(bytes: Buffer, start: number): number {
  let at = start + 1;
  while (at < bytes.length && bytes[at] !== QUOTE) at += bytes[at] === BACKSLASH ? 2 : 1;
  return at;
}

/** Returns the offset of the list's closing bracket, or of its first own comma after `minBytes`. */
function endOfPiece(bytes: Buffer, start: number, minBytes: number): number {
  let depth = 0;
  for (let at = start; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) at = endOfString(bytes, at);
    else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++;
    else if (depth === 0 && (byte === CLOSE_LIST || (byte === COMMA && at - start >= minBytes))) return at;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
  }
  throw new SyntaxError("A list is not closed.");
}

/** Parses the list that opens at `start`. `end` is the offset of its closing bracket. */
function* parseList(bytes: Buffer, start: number, pieceBytes: number): Steps<{ items: unknown[]; end: number }> {
  const items: unknown[] = [];
  let end = start;
  do {
    const from = end + 1;
    end = endOfPiece(bytes, from, pieceBytes);
    const piece = parseStrictly(`[${bytes.toString("utf8", from, end)}]`) as unknown[];
    if (piece.length === 0 && (items.length > 0 || bytes[end] === COMMA)) throw new SyntaxError("An item is missing.");
    for (const item of piece) items.push(item);
    yield;
  } while (bytes[end] === COMMA);
  return { items, end };
}

/** Parses JSON in UTF-8. Returns undefined if it is not valid, or if an object has a key twice. */
export function* parseLargeJson(bytes: Buffer, pieceBytes = 64 * 1024): Steps<unknown> {
  const lists: unknown[][] = [];
  let outline = "";
  let from = 0;
  try {
    for (let at = 0; at < bytes.length; at++) {
      if (bytes[at] === QUOTE) at = endOfString(bytes, at);
      else if (bytes[at] === OPEN_LIST) {
        const { items, end } = yield* parseList(bytes, at, pieceBytes);
        outline += `${bytes.toString("utf8", from, at)}[${lists.push(items) - 1}]`;
        [at, from] = [end, end + 1];
      }
    }
    outline += bytes.toString("utf8", from);
    parseStrictly(outline);
    return JSON.parse(outline, (_, value) => (Array.isArray(value) ? lists[value[0]] : value));
  } catch {
    return undefined;
  }
}
