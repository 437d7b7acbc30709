import {
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { LIMITS } from "../../support/limits.js";
import { messageOf, refuse } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import { lineAt } from "../text/text.js";

export type Path = readonly PropertyKey[];

const SPACE = 32;
const QUOTE = 34;
const BACKSLASH = 92;

const SYNTAX_MESSAGES: Record<string, string> = {
  InvalidSymbol: "this is no JSON value; put text in double quotes, and write true, false and null in lower case",
  PropertyNameExpected: "a key in double quotes is needed",
  ValueExpected: "a value is missing",
  ColonExpected: "a colon is missing",
  CommaExpected: "a comma is missing before this",
  CloseBraceExpected: 'a "}" is missing',
  CloseBracketExpected: 'a "]" is missing',
  EndOfFileExpected: "there is more after the end; check the brackets",
  InvalidCommentToken: "comments are not allowed here",
  UnexpectedEndOfString: "a quotation mark is missing",
  InvalidEscapeCharacter: "a backslash must be written twice",
};

/** People edit whole files, so those may have comments and trailing commas. */
function parseToTree(
  text: string,
  isWholeFile: boolean,
): { tree: Node | undefined; fault: { line: number; message: string } | undefined } {
  const errors: ParseError[] = [];
  try {
    const tree = parseTree(text, errors, { allowTrailingComma: isWholeFile, disallowComments: !isWholeFile });
    const [first] = errors;
    if (!first) return { tree, fault: undefined };
    const code = printParseErrorCode(first.error);
    const line = lineAt(text, first.offset);
    const column = first.offset - text.lastIndexOf("\n", first.offset - 1);
    // A value from a stream may start in the middle of a line.
    const whole = line === 1 && !isWholeFile ? "value" : "line";
    const message = `Not valid JSON, at character ${column} of the ${whole}: ${SYNTAX_MESSAGES[code] ?? code}.`;
    return { tree, fault: { line, message } };
  } catch (error) {
    if (error instanceof RangeError)
      return { tree: undefined, fault: { line: 1, message: "The JSON is nested too deeply." } };
    throw error;
  }
}

/** Says where and why `JSON.parse` threw. Its own message would quote the text, which may contain a field's value. */
export function describeSyntaxError(text: string, error: unknown): { line: number; message: string } {
  return parseToTree(text, false).fault ?? { line: 1, message: `Not valid JSON: ${messageOf(error)}` };
}

function findDuplicateNode(node: Node): Node | undefined {
  const seen = new Set<unknown>();
  for (const child of node.children ?? []) {
    const key: unknown = node.type === "object" ? child.children?.[0]?.value : undefined;
    const repeat = typeof key === "string" && seen.has(key) ? child : findDuplicateNode(child);
    if (repeat) return repeat;
    seen.add(key);
  }
  return undefined;
}

function describeDuplicateKey(tree: Node | undefined, text: string): { line: number; message: string } | undefined {
  const repeat = tree && findDuplicateNode(tree);
  return (
    repeat && {
      line: lineAt(text, repeat.offset),
      message: `The key ${quote(repeat.children?.[0]?.value)} appears twice. Keep one.`,
    }
  );
}

function countKeys(value: unknown, depth: number): number {
  if (typeof value !== "object" || value === null || depth > LIMITS.documentDepth) return 0;
  let keys = 0;
  if (Array.isArray(value)) for (let at = 0; at < value.length; at++) keys += countKeys(value[at], depth + 1);
  else for (const key in value) keys += 1 + countKeys((value as Record<string, unknown>)[key], depth + 1);
  return keys;
}

/** Counts the colons that follow an unescaped quote. The result is the number of keys, or sometimes more. */
function estimateKeyCount(text: string): number {
  let keys = 0;
  for (let colon = text.indexOf(":"); colon >= 0; colon = text.indexOf(":", colon + 1)) {
    let mark = colon - 1;
    while (text.charCodeAt(mark) <= SPACE) mark--;
    if (text.charCodeAt(mark) !== QUOTE) continue;
    let before = mark - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    // An even number of backslashes leaves the quote unescaped, and adds 1.
    keys += (mark - before) % 2;
  }
  return keys;
}

/**
 * `JSON.parse` silently keeps the last of two equal keys. Finding such a pair needs a slow second parse, so that runs
 * only if the text seems to have more keys than the parsed `value`.
 */
export function findDuplicateKey(text: string, value: unknown): { line: number; message: string } | undefined {
  return estimateKeyCount(text) > countKeys(value, 0)
    ? describeDuplicateKey(parseToTree(text, false).tree, text)
    : undefined;
}

/** Reads JSON that people edit, so comments and trailing commas are allowed. `lineOf` returns the line of a value. */
export function parseJsonFile(text: string, file: string): { value: unknown; lineOf: (path: Path) => number } {
  if (text.trim() === "") refuse(file, undefined, "The file is empty. It needs a JSON object, at least {}.");
  const { tree, fault } = parseToTree(text, true);
  if (fault || !tree) refuse(file, fault?.line, fault?.message ?? "The file holds no JSON value.");
  const repeat = describeDuplicateKey(tree, text);
  if (repeat) refuse(file, repeat.line, repeat.message);
  const lineOf = (path: Path): number => {
    const node = findNodeAtLocation(
      tree,
      path.filter((step) => typeof step !== "symbol"),
    );
    return node ? lineAt(text, node.offset) : lineOf(path.slice(0, -1));
  };
  return { value: getNodeValue(tree), lineOf };
}
