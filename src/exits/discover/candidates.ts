import { tokenizer } from "acorn";
import { decodeText } from "../../formats/text/text.js";
import { problemsOf } from "../../support/problems.js";
import { readTextOrEmpty, type SourceTree } from "./source-tree.js";

const HOOK_NAME = /ue_(Before|After)CreateGACLString/i;

/** Whether the code names a hook. A mention in a comment or inside a longer string does not count. */
function namesHook(text: string): boolean {
  if (!HOOK_NAME.test(text)) return false;
  const whole = new RegExp(`^["']?${HOOK_NAME.source}["']?$`, "i");
  try {
    for (const { start, end } of tokenizer(text, { ecmaVersion: "latest", sourceType: "module" }))
      if (whole.test(text.slice(start, end))) return true;
    return false;
  } catch {
    // Treat the file as an exit, so that compiling it reports the syntax error.
    return true;
  }
}

/** Whether a script has nothing but white space, or a byte order mark. One that cannot be read is not empty. */
export function isEmptyScript(tree: SourceTree, path: string): boolean {
  try {
    return /\.(ts|m?js)$/i.test(path) && decodeText(tree.read(path), path, tree.encoding).trim() === "";
  } catch (error) {
    problemsOf(error);
    return false;
  }
}

/**
 * Whether a file directly in the folder may be an exit. A `.mjs` file must name a hook, because it could also be a
 * tool's configuration or a test.
 */
export function mayBeExit(tree: SourceTree, path: string): boolean {
  if (/\.(ts|js)$/i.test(path)) return true;
  return /(?<!\.test|\.spec)\.mjs$/i.test(path) && namesHook(readTextOrEmpty(tree, path));
}
