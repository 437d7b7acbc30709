const HEADER = 5;

/** Texts in one buffer, each behind its size and its bytes per character. Both widths are plain copies, which UTF-8 is not. */
export function encodeFrames(texts: readonly string[]): Buffer {
  const widths = texts.map((text) => (/[\u0100-\uffff]/.test(text) ? 2 : 1));
  const buffer = Buffer.allocUnsafe(
    texts.reduce((size, text, index) => size + HEADER + text.length * (widths[index] ?? 2), 0),
  );
  let at = 0;
  for (const [index, text] of texts.entries()) {
    const size = buffer.write(text, at + HEADER, widths[index] === 1 ? "latin1" : "utf16le");
    at = buffer.writeUInt8(widths[index] ?? 2, buffer.writeUInt32LE(size, at)) + size;
  }
  return buffer;
}

/** Cuts a stream back into the texts of `encodeFrames`. Throws at a frame larger than `mostBytes`. */
export class FrameReader {
  #chunks: Buffer[] = [];
  #size = 0;
  #needed = HEADER;

  constructor(private readonly mostBytes = Number.POSITIVE_INFINITY) {}

  /** The chunk is not kept, and may be filled again. */
  read(chunk: Buffer): string[] {
    this.#size += chunk.length;
    if (this.#size < this.#needed) {
      this.#chunks.push(Buffer.from(chunk));
      return [];
    }
    const buffer = this.#chunks.length === 0 ? chunk : Buffer.concat([...this.#chunks, chunk], this.#size);
    const texts: string[] = [];
    let at = 0;
    while (true) {
      this.#needed = buffer.length - at < HEADER ? HEADER : HEADER + buffer.readUInt32LE(at);
      if (this.#needed > this.mostBytes) throw new RangeError("A message of the sandbox process is too large.");
      if (buffer.length - at < this.#needed) break;
      texts.push(buffer.toString(buffer[at + HEADER - 1] === 1 ? "latin1" : "utf16le", at + HEADER, at + this.#needed));
      at += this.#needed;
    }
    this.#size = buffer.length - at;
    this.#chunks = this.#size === 0 ? [] : [Buffer.from(buffer.subarray(at))];
    return texts;
  }
}
