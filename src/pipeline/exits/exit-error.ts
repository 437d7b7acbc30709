import type { CompiledExit } from "../../exits/compile/compile.js";
import { isPackageFile } from "../../exits/packages/package-folder.js";
import { findSourcePlace, type Place } from "../../exits/syntax/pieces.js";
import { NO_OUTSIDE_ACCESS } from "../../guest/platform/unavailable.js";
import { EXIT_FILENAME } from "../../guest/protocol.js";
import type { BuildError } from "../../rights/list/result.js";
import type { Failure } from "../../sandbox/protocol/messages.js";
import type { Config } from "../../sources/config/config.js";
import { didYouMean, placeOfProblem } from "../../support/problems.js";

const FRAME = new RegExp(`${EXIT_FILENAME}:(\\d+):(\\d+)`, "g");
const HOST_GLOBALS =
  /^ReferenceError: (process|Buffer|fetch|set(Timeout|Interval|Immediate)|queueMicrotask|WebAssembly|SharedArrayBuffer|Atomics|XMLHttpRequest|window|global) is not defined$/;

/** The innermost frame that lies in the exit's sources. With `isOwn`, frames in npm packages are skipped. */
export function placeOf(stack: string, { pieces }: CompiledExit, isOwn = false): Place | undefined {
  for (const [, line, column] of [...stack.matchAll(FRAME)].slice(0, 20)) {
    const place = findSourcePlace(pieces, Number(line), Math.max(0, Number(column) - 1));
    if (place && !(isOwn && isPackageFile(place.file))) return place;
  }
  return undefined;
}

const describedReasons = new WeakMap<CompiledExit, Map<string, string>>();
const MAX_REASONS = 100;

/** Adds the file and line to the sandbox's reason for a fallback. Mapping a stack is slow, so the results are cached. */
export function describeFallback(reasonWithFrames: string, exit: CompiledExit): string {
  const known = describedReasons.get(exit) ?? new Map<string, string>();
  describedReasons.set(exit, known);
  let described = known.get(reasonWithFrames);
  if (described === undefined) {
    const [reason, frames = ""] = reasonWithFrames.split("\n");
    described = `${reason} (${placeOfProblem(placeOf(frames, exit) ?? exit)})`;
    if (known.size < MAX_REASONS) known.set(reasonWithFrames, described);
  }
  return described;
}

function withAdvice(message: string): string {
  if (HOST_GLOBALS.test(message)) return `${message}. ${NO_OUTSIDE_ACCESS}`;
  const missing = /^ReferenceError: (\w{5,}) is not defined$/.exec(message)?.[1];
  const hint =
    missing && didYouMean(missing, ["RightsGACL", "context", "console", "SystemUser", "AccessProfile", "DocFile"], 2);
  if (hint) return `${message}.${hint}`;
  if (/^ReferenceError: [A-Z]\w* is not defined$/.test(message)) {
    return `${message}. If it is a class that a shared library extends, add it to "foreignGlobals"; if it is another script's, import that script.`;
  }
  if (/^TypeError: .*\.Items is not iterable$/.test(message))
    return `${message}. Name the field that holds the line items in "itemsField" in the configuration.`;
  if (/^TypeError: this\.Log\.\w+ is not a function$/.test(message))
    return `${message}. this.Log is a text: add to it with +=, or call console.log().`;
  if (/^TypeError: .*\.\w+ is not a function$/.test(message))
    return `${message}. Check the spelling and, for a field, its type in "fieldTypes": a date or a number is no text. The part of the DOCUMENTS API that exits have is listed in docs/scripts.md.`;
  return message;
}

function describeFailure({ code, message }: Failure, { timeMs, memoryMb }: Config["limits"]): string {
  if (code === "timeout")
    return `The exit ran longer than ${timeMs} ms. Look for an endless loop, or raise limits.timeMs.`;
  if (code === "memory")
    return `The exit needed more than ${memoryMb} MB${message && ` (${message})`}. Build less data, or raise limits.memoryMb.`;
  return code === "exception" ? withAdvice(message) : message;
}

/**
 * Turns a failure in the sandbox into an error for the user, with its place in the sources. For a failure inside an npm
 * package, that is the line that called the package, and the message names the place in the package.
 */
export function exitError(failure: Failure, exit: CompiledExit | undefined, limits: Config["limits"]): BuildError {
  const { code, stack } = failure;
  const message = describeFailure(failure, limits);
  if (!exit) return { code, message };
  const place = placeOf(stack, exit) ?? { file: exit.file };
  if (!isPackageFile(place.file)) return { code, message, ...place };
  const caller = placeOf(stack, exit, true) ?? { file: exit.file };
  return { code, message: `${message} (in ${placeOfProblem(place)})`, ...caller };
}
