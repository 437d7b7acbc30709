import { isUtf8 } from "node:buffer";
import { describeSyntaxError, findDuplicateKey } from "../../formats/json/json.js";
import { parseLargeJson } from "../../formats/json/large-json.js";
import { decodeText } from "../../formats/text/text.js";
import { LoadError } from "../../support/problems.js";
import { inSlices } from "../../support/slices.js";
import { HttpError } from "./http-error.js";

/** The readers' messages are written for files. "This file is empty" becomes "The body is empty". */
function refuseBody({ line, message }: { line?: number | undefined; message: string }): never {
  if (line !== undefined) throw new HttpError(400, "bad_json", `The body, line ${line}: ${message}`);
  const text = message.replace(/^This (file )?is /, "is ");
  throw new HttpError(400, "bad_json", text.startsWith("is ") ? `The body ${text}` : `The body: ${text}`);
}

/** The usual case, which needs no detection: a byte order mark starts with 0xef, and a zero byte suggests UTF-16. */
function isPlainUtf8(bytes: Buffer): boolean {
  return bytes[0] !== 0xef && bytes[0] !== 0 && bytes[1] !== 0 && isUtf8(bytes);
}

/** Parses a JSON body, in any encoding that a file may have. An object with a repeated key is refused. */
export function parseBody(bytes: Buffer): unknown {
  let text = "";
  let value: unknown;
  try {
    text = isPlainUtf8(bytes) ? bytes.toString() : decodeText(bytes, "body");
    value = JSON.parse(text);
  } catch (error) {
    if (error instanceof LoadError) refuseBody(error.problems[0] ?? error);
    refuseBody(
      text.trim() === "" ? { message: "This is empty. Send a document as JSON." } : describeSyntaxError(text, error),
    );
  }
  const duplicateKey = findDuplicateKey(text, value);
  return duplicateKey ? refuseBody(duplicateKey) : value;
}

/** Like `parseBody`, but a large body is parsed in slices, unless it has a fault or an unusual encoding. */
export async function parseLargeBody(bytes: Buffer): Promise<unknown> {
  return (isPlainUtf8(bytes) && (await inSlices(parseLargeJson(bytes)))) || parseBody(bytes);
}
