// Finds secret values in a text and replaces them, in time that is linear in the size of both.
//
// The text and the values are first *reduced*, so that case, spaces and hyphens make no difference. Each value is cut into
// pieces of at most `PIECE_CHARS`, and a rolling hash finds all pieces in one pass over the text. Wherever a piece
// occurs, it is hidden. So a long value is also found where a message has shortened it.
//
// XML may write a special character as an entity, and HTML has thousands of names for those. So a text with entities is
// searched a second time, with all entities and special characters reduced to one sign. The trade-off: beside an entity,
// that may hide a text that differs from a value in its special characters.

const MARK = "***";
/** Shorter values are not searched for, because they would match too much unrelated text. */
const MIN_CHARS = 4;
/** The lengths of the pieces are kept as bits of a number, so this must stay below 31. */
const PIECE_CHARS = 30;
/** Messages shorten long values to about these lengths. */
const SHORTENED_CHARS = [30, 200];

const SEPARATORS = /[\s-]+/g;
const ENTITY = /&#?\w{1,8};/;
const SPECIAL = /\W/gu;
const ENTITY_OR_SPECIAL = new RegExp(`${ENTITY.source}|[^\\w\\s-]`, "gu");

const AMPERSAND = "&".charCodeAt(0);

type Span = [start: number, end: number];

/** One way to reduce a text. `token` matches what is reduced as a whole, at a given place. */
interface Reduction {
  reduce(text: string): string;
  token: RegExp;
  /** The length to which each character of Latin-1 is reduced. Looking it up is far quicker than matching a token. */
  commonLengths: number[];
}

function reductionOf(reduce: Reduction["reduce"], token: RegExp): Reduction {
  return {
    reduce,
    token,
    commonLengths: Array.from({ length: 256 }, (_, code) => reduce(String.fromCharCode(code)).length),
  };
}

const AS_WRITTEN = reductionOf((text) => text.replace(SEPARATORS, "").toUpperCase(), /./suy);
const WITH_ENTITIES = reductionOf(
  (text) => AS_WRITTEN.reduce(text.replace(ENTITY_OR_SPECIAL, "?")),
  new RegExp(`${ENTITY.source}|.`, "suy"),
);

const BASE = 0x01000193;
/** `BASE` to the power of each length, as far as 32 bits hold it. */
const POWERS = [1];
while (POWERS.length <= PIECE_CHARS) POWERS.push(Math.imul(POWERS.at(-1) as number, BASE));

function extendHash(hash: number, code: number): number {
  return (Math.imul(hash, BASE) + code) | 0;
}

function hashOf(text: string, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at < end; at++) hash = extendHash(hash, text.charCodeAt(at));
  return hash;
}

/** Joins spans that overlap or touch. They must come in the order of their ends. */
function addSpan(spans: Span[], start: number, end: number): void {
  let from = start;
  while ((spans.at(-1)?.[1] ?? -1) >= from) from = Math.min(from, (spans.pop() as Span)[0]);
  spans.push([from, end]);
}

/** The pieces of some reduced values. */
class Pieces {
  /** Where two pieces have the same hash, the text is empty. The hash alone then counts as a find. */
  readonly #byHash = new Map<number, string>();
  /** By the hash of a piece's last characters, a bit for each length that such a piece has. Most places end here. */
  readonly #lengthsByEnd: Int32Array;
  /** A bit for the hash of each piece. It spares nearly all look-ups in `#byHash`, which are slow if that is large. */
  readonly #hashBits: Int32Array;
  readonly #endChars: number;
  /** The hashes of a text up to each of the last 32 places. Two of them give the hash of what lies between. */
  readonly #hashes = new Int32Array(32);

  constructor(values: readonly string[]) {
    const count = values.reduce((sum, { length }) => sum + Math.ceil(length / PIECE_CHARS), 1);
    this.#lengthsByEnd = new Int32Array(2 ** Math.ceil(Math.log2(count * 4)));
    this.#hashBits = new Int32Array(this.#lengthsByEnd.length);
    this.#endChars = values.reduce((least, { length }) => Math.min(least, length), MIN_CHARS);
    for (const value of values) {
      // The last piece overlaps the one before it, so that it is no shorter.
      for (let end = PIECE_CHARS; end < value.length + PIECE_CHARS; end += PIECE_CHARS)
        this.#add(value, Math.min(end, value.length));
    }
  }

  #add(value: string, end: number): void {
    const start = Math.max(end - PIECE_CHARS, 0);
    const [piece, hash] = [value.slice(start, end), hashOf(value, start, end)];
    this.#byHash.set(hash, (this.#byHash.get(hash) ?? piece) === piece ? piece : "");
    this.#setBit(this.#hashBits, hash, hash >>> 27);
    this.#setBit(this.#lengthsByEnd, hashOf(value, end - this.#endChars, end), piece.length);
  }

  #setBit(table: Int32Array, hash: number, bit: number): void {
    table[this.#slotOf(hash)] = (table[this.#slotOf(hash)] as number) | (1 << bit);
  }

  #pieceWith(hash: number): string | undefined {
    return (this.#hashBits[this.#slotOf(hash)] as number) & (1 << (hash >>> 27)) ? this.#byHash.get(hash) : undefined;
  }

  #slotOf(hash: number): number {
    return (hash ^ (hash >>> 15)) & (this.#lengthsByEnd.length - 1);
  }

  /** Returns the parts of a reduced text that consist of pieces. */
  find(text: string): Span[] {
    const spans: Span[] = [];
    const hashes = this.#hashes;
    hashes[0] = 0;
    const hashBefore = (end: number, length: number) =>
      ((hashes[end & 31] as number) - Math.imul(hashes[(end - length) & 31] as number, POWERS[length] as number)) | 0;
    for (let end = 1; end <= text.length; end++) {
      hashes[end & 31] = extendHash(hashes[(end - 1) & 31] as number, text.charCodeAt(end - 1));
      let lengths = this.#lengthsByEnd[this.#slotOf(hashBefore(end, this.#endChars))] as number;
      while (lengths !== 0) {
        const length = 31 - Math.clz32(lengths);
        lengths ^= 1 << length;
        const piece = length <= end ? this.#pieceWith(hashBefore(end, length)) : undefined;
        if (piece === undefined) continue;
        // A find that overlaps the last one is not compared. If it were false, it would only hide a little more.
        const last = spans.at(-1);
        if (last && last[0] <= end - length && last[1] > end - length) last[1] = end;
        else if (text.endsWith(piece, end)) addSpan(spans, end - length, end);
        else continue;
        break;
      }
    }
    return spans;
  }
}

/** Turns spans of the reduced text into spans of the text itself. */
function spansInText(text: string, spans: readonly Span[], { reduce, token, commonLengths }: Reduction): Span[] {
  let [start, end, reducedEnd] = [0, 0, 0];
  /** Moves to the token that gave this character of the reduced text. */
  const moveTo = (index: number) => {
    while (reducedEnd <= index) {
      start = end;
      const code = text.charCodeAt(end++);
      if (code < commonLengths.length && code !== AMPERSAND) reducedEnd += commonLengths[code] as number;
      else {
        token.lastIndex = start;
        const [found] = token.exec(text) as RegExpExecArray;
        end = start + found.length;
        reducedEnd += reduce(found).length;
      }
    }
  };
  return spans.map(([from, to]) => {
    moveTo(from);
    const first = start;
    moveTo(to - 1);
    return [first, end];
  });
}

/** Returns the values without spaces and hyphens, and also shortened. */
function formsOf(values: Iterable<string>): string[] {
  const forms: string[] = [];
  for (const value of new Set(values)) {
    const compact = value.normalize("NFC").replace(SEPARATORS, "");
    if (compact.length >= MIN_CHARS) forms.push(compact);
    for (const chars of SHORTENED_CHARS) if (compact.length > chars) forms.push(compact.slice(0, chars));
  }
  return forms;
}

/** Returns a function that replaces these values in a text with `***`. */
export function createHider(values: Iterable<string>): (text: string) => string {
  const forms = formsOf(values);
  if (forms.length === 0) return (text) => text;
  const asWritten = new Pieces(forms.map((form) => form.toUpperCase()));
  let withEntities: Pieces | undefined;
  const find = (text: string, pieces: Pieces, reduction: Reduction) =>
    spansInText(text, pieces.find(reduction.reduce(text)), reduction);

  return (text) => {
    if (text.length < MIN_CHARS) return text;
    let spans = find(text, asWritten, AS_WRITTEN);
    if (ENTITY.test(text)) {
      // What looks like an entity in a value may have been escaped once more, or left as it is.
      withEntities ??= new Pieces(
        forms.flatMap((form) => [
          form.replace(SPECIAL, "?").toUpperCase(),
          ...(ENTITY.test(form) ? [WITH_ENTITIES.reduce(form)] : []),
        ]),
      );
      const more = find(text, withEntities, WITH_ENTITIES).filter((span) => ENTITY.test(text.slice(...span)));
      const all = [...spans, ...more].sort((a, b) => a[1] - b[1]);
      spans = [];
      for (const span of all) addSpan(spans, ...span);
    }
    let [hidden, done] = ["", 0];
    for (const [start, end] of spans) {
      hidden += text.slice(done, start) + MARK;
      done = end;
    }
    return hidden + text.slice(done);
  };
}
