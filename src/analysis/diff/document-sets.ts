// Sets of numbered documents, with one bit for each: document 70 is bit 6 of word 2. One step of a loop thus handles 32
// documents.

const WORD_BITS = 32;

/** A word in which all bits from this position on are set. The position may lie outside the word. */
function bitsFrom(position: number): number {
  return position >= WORD_BITS ? 0 : -1 << Math.max(position, 0);
}

/** A set that stores only its words with documents, so that a name on three lists takes almost no memory. */
export class SparseSet {
  /** A flat list of pairs: the index of a word, and then its bits. The indexes ascend. */
  readonly pairs: number[] = [];

  /** Adds `count` documents from `first` on. They must come after all that are in the set. */
  addRange(first: number, count: number): void {
    const { pairs } = this;
    const end = first + count;
    for (let index = Math.floor(first / WORD_BITS); index * WORD_BITS < end; index++) {
      const start = index * WORD_BITS;
      const bits = bitsFrom(first - start) & ~bitsFrom(end - start);
      if (pairs.at(-2) === index) (pairs[pairs.length - 1] as number) |= bits;
      else pairs.push(index, bits);
    }
  }
}

/** Counts the set bits by adding up neighbours: in groups of two bits, then four, then eight. */
function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** `word & -word` keeps only the lowest set bit. */
function firstDocumentIn(index: number, word: number): number {
  return index * WORD_BITS + (WORD_BITS - 1 - Math.clz32(word & -word));
}

/** A set with room for every document, in which sparse sets are combined. */
export class DenseSet {
  readonly #words: Int32Array;

  constructor(documents: number) {
    this.#words = new Int32Array(Math.ceil(documents / WORD_BITS));
  }

  /** Takes the documents that both sets have out of both, and adds all that remain to `differing`. */
  static keepDifferences(left: DenseSet, right: DenseSet, differing: DenseSet): void {
    const [leftWords, rightWords, differingWords] = [left.#words, right.#words, differing.#words];
    for (let index = 0; index < leftWords.length; index++) {
      const difference = (leftWords[index] as number) ^ (rightWords[index] as number);
      (leftWords[index] as number) &= difference;
      (rightWords[index] as number) &= difference;
      (differingWords[index] as number) |= difference;
    }
  }

  clear(): void {
    this.#words.fill(0);
  }

  add({ pairs }: SparseSet): void {
    const words = this.#words;
    for (let at = 0; at < pairs.length; at += 2) (words[pairs[at] as number] as number) |= pairs[at + 1] as number;
  }

  remove({ pairs }: SparseSet): void {
    const words = this.#words;
    for (let at = 0; at < pairs.length; at += 2) (words[pairs[at] as number] as number) &= ~(pairs[at + 1] as number);
  }

  count(): number {
    const words = this.#words;
    let count = 0;
    for (let index = 0; index < words.length; index++)
      if (words[index] !== 0) count += countBits(words[index] as number);
    return count;
  }

  /** Returns the first `max` documents. */
  first(max: number): number[] {
    const words = this.#words;
    const documents: number[] = [];
    for (let index = 0; index < words.length && documents.length < max; index++) {
      // `word & (word - 1)` clears the lowest bit.
      for (let word = words[index] as number; word !== 0 && documents.length < max; word &= word - 1)
        documents.push(firstDocumentIn(index, word));
    }
    return documents;
  }

  /** Returns the first document that the other set has too. */
  firstSharedWith({ pairs }: SparseSet): number | undefined {
    const words = this.#words;
    for (let at = 0; at < pairs.length; at += 2) {
      const index = pairs[at] as number;
      const shared = (words[index] as number) & (pairs[at + 1] as number);
      if (shared !== 0) return firstDocumentIn(index, shared);
    }
    return undefined;
  }
}
