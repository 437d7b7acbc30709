const HEADER = 4;

/** Texts as length-prefixed UTF-8, in one buffer. */
export function encodeFrames(texts: readonly string[]): Buffer {
  const buffer = Buffer.allocUnsafe(texts.reduce((size, text) => size + HEADER + Buffer.byteLength(text), 0));
  let at = 0;
  for (const text of texts) {
    const length = buffer.write(text, at + HEADER);
    at = buffer.writeUInt32LE(length, at) + length;
  }
  return buffer;
}

/** Cuts a stream back into the texts of `encodeFrames`. Throws at a frame larger than `mostBytes`. */
export class FrameReader {
  #chunks: Buffer[] = [];
  #size = 0;
  #needed = HEADER;

  constructor(private readonly mostBytes = Number.POSITIVE_INFINITY) {}

  read(chunk: Buffer): string[] {
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    if (this.#size < this.#needed) return [];
    const buffer = this.#chunks.length === 1 ? chunk : Buffer.concat(this.#chunks, this.#size);
    const texts: string[] = [];
    let at = 0;
    while (true) {
      this.#needed = buffer.length - at < HEADER ? HEADER : HEADER + buffer.readUInt32LE(at);
      if (this.#needed > this.mostBytes) throw new RangeError("A message of the sandbox process is too large.");
      if (buffer.length - at < this.#needed) break;
      texts.push(buffer.toString("utf8", at + HEADER, at + this.#needed));
      at += this.#needed;
    }
    this.#size = buffer.length - at;
    this.#chunks = this.#size === 0 ? [] : [buffer.subarray(at)];
    return texts;
  }
}
