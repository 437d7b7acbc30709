import { isAscii, isUtf8 } from "node:buffer";
import { BEING_WRITTEN } from "../../support/files/overwrite.js";
import { refuse } from "../../support/problems.js";
import { pause } from "../../support/slices.js";
import type { CodePage } from "./code-page.js";
import { decodeWith, guessCodePage } from "./code-page.js";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | CodePage;

/** In decoded text, this Unicode noncharacter replaces bytes that do not fit the file's encoding. */
export const DAMAGED = "\uffff";
export const DAMAGED_MESSAGE =
  "This line is in another encoding than the rest of the file, or is damaged. Retype its special characters and save the file as UTF-8.";

export const ZIP_SIGNATURE = "PK\x03\x04";

const NOT_TEXT: [signature: string, message: string][] = [
  [ZIP_SIGNATURE, "This is an Excel workbook or another archive, and a text file is needed here."],
  ["\xd0\xcf\x11\xe0", "This is an old Excel workbook (.xls), or one with a password. Save it as .xlsx, without one."],
  ["\x1f\x8b", "This file is compressed. Unpack it first."],
  [
    BEING_WRITTEN,
    "Saving this file was cut short. Its new content is in the hidden .tmp file beside it: copy that over it.",
  ],
  ["%PDF", "This is a PDF, not a text file."],
  ["\xff\xfe\0\0", "This file is in UTF-32. Save it as UTF-8."],
  ["\0\0\xfe\xff", "This file is in UTF-32. Save it as UTF-8."],
];

const BYTE_ORDER_MARKS: [string, Encoding][] = [
  ["\xef\xbb\xbf", "utf-8"],
  ["\xff\xfe", "utf-16le"],
  ["\xfe\xff", "utf-16be"],
];

/** Returns how many bytes at the end belong to a UTF-8 character that continues in the next chunk. */
function incompleteTailLength(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back] ?? 0;
    if (byte < 0x80) return 0;
    if (byte < 0xc0) continue;
    const characterLength = byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2;
    return back < characterLength ? back : 0;
  }
  return 0;
}

/** Chooses UTF-8, unless most of the characters outside ASCII are invalid in it. */
function guessEncoding(bytes: Buffer, declared: CodePage | undefined): Encoding {
  if (isUtf8(bytes)) return "utf-8";
  const special = bytes.toString("utf8").match(/[\u0080-\u{10ffff}]/gu) ?? [];
  const invalid = special.filter((character) => character === "\ufffd").length;
  return invalid * 2 > special.length ? guessCodePage(bytes.toString("latin1"), declared) : "utf-8";
}

/**
 * Decodes a stream of bytes, whose encoding it detects. The text is in composed form (NFC), has `\n` for every line
 * end, and has no byte order mark. The public members tell how the file was written, so that it can be saved the same
 * way.
 */
export class TextReader {
  /** The encoding is undefined as long as the file has shown only ASCII. */
  encoding: Encoding | undefined;
  hasBom = false;
  lineEnd: string | undefined;
  #bytes: Buffer = Buffer.alloc(0);
  #heldText = "";
  #started = false;
  #utf16Decoder: InstanceType<typeof TextDecoder> | undefined;

  constructor(
    private readonly file: string,
    private readonly declared?: CodePage,
  ) {}

  /**
   * Call this with each chunk, and once without an argument at the end. Returns the text that is complete so far. The
   * caller may reuse the chunk's memory afterwards.
   */
  read(chunk?: Uint8Array): string {
    const more = chunk !== undefined;
    if (chunk) {
      const needsCopy = this.#bytes.length > 0 || !this.#started;
      this.#bytes = needsCopy
        ? Buffer.concat([this.#bytes, chunk])
        : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    }
    if (!this.#started) {
      if (more && this.#bytes.length < 4) return "";
      this.#inspectFirstBytes();
    }
    let text = this.#heldText + this.#decode(more);
    // Hold back the end of the text if the next chunk may continue it, with the rest of a CRLF or with an accent.
    const mayContinue = more && /[\r\\\p{L}\p{M}]$/u.test(text.slice(-1));
    this.#heldText = mayContinue ? (/(?:\r+(?:\\n?)?|.\p{M}*)$/u.exec(text.slice(-8))?.[0] ?? "") : "";
    text = text.slice(0, text.length - this.#heldText.length);
    // `mysql -B` writes a line feed in a value as \n, and leaves the carriage return before it as it is.
    if (text.includes("\r\\n")) text = text.replaceAll("\r\\n", "\\r\\n");
    this.lineEnd ??= /\r\n?|\n/.exec(text)?.[0];
    if (text.includes("\r")) text = text.replace(/\r*\r\n|\r/g, "\n");
    // Text with only characters below U+0300 is already composed, and contains no byte order mark.
    if (!/[\u0300-\uffff]/.test(text)) return text;
    return text.replace(/(^|\n)\ufeff+/g, "$1").normalize("NFC");
  }

  #inspectFirstBytes(): void {
    this.#started = true;
    const head = this.#bytes.toString("latin1", 0, 4);
    for (const [signature, message] of NOT_TEXT) if (head.startsWith(signature)) refuse(this.file, undefined, message);
    const [mark = "", encoding] = BYTE_ORDER_MARKS.find(([bytes]) => head.startsWith(bytes)) ?? [];
    this.hasBom = mark !== "";
    // Without a byte order mark, a zero among the first two bytes shows UTF-16.
    this.encoding = encoding ?? (head[1] === "\0" ? "utf-16le" : head[0] === "\0" ? "utf-16be" : undefined);
    this.#bytes = this.#bytes.subarray(mark.length);
    if (this.encoding === "utf-16le" || this.encoding === "utf-16be")
      this.#utf16Decoder = new TextDecoder(this.encoding);
  }

  #decode(more: boolean): string {
    const end = this.#bytes.length - (more && !this.#utf16Decoder ? incompleteTailLength(this.#bytes) : 0);
    const bytes = this.#bytes.subarray(0, end);
    this.#bytes = Buffer.from(this.#bytes.subarray(end));
    if (this.#utf16Decoder) return this.#utf16Decoder.decode(bytes, { stream: more }).replaceAll("\ufffd", DAMAGED);
    if (isAscii(bytes)) return bytes.toString("latin1");
    this.encoding ??= guessEncoding(bytes, this.declared);
    if (typeof this.encoding === "string")
      return isUtf8(bytes) ? bytes.toString() : bytes.toString().replaceAll("\ufffd", DAMAGED);
    // These byte pairs are accented letters in UTF-8, so they show that the file mixes two encodings.
    return decodeWith(this.encoding, bytes.toString("latin1").replace(/\xc3[\x80-\xbf]|\xcc\x88/g, DAMAGED));
  }
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}

/** Decodes a file that is used whole or not at all. */
export function decodeText(bytes: Uint8Array, file: string, encoding?: CodePage): string {
  const reader = new TextReader(file, encoding);
  const text = reader.read(bytes) + reader.read();
  if (text.includes(DAMAGED)) refuse(file, lineAt(text, text.indexOf(DAMAGED)), DAMAGED_MESSAGE);
  return text;
}

const PIECE_CHARS = 128 * 1024;

/** Splits a text into pieces that are quick to work on. No cut falls inside a surrogate pair. */
export function* piecesOf(text: string): Generator<string> {
  for (let from = 0, to = 0; from < text.length; from = to) {
    to = from + PIECE_CHARS;
    if ((text.codePointAt(to - 1) ?? 0) > 0xffff) to++;
    yield text.slice(from, to);
  }
}

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export async function* decodeChunks(chunks: Chunks, file: string, encoding?: CodePage): AsyncGenerator<string> {
  const reader = new TextReader(file, encoding);
  for await (const chunk of chunks) {
    await pause();
    yield reader.read(chunk);
  }
  yield reader.read();
}
