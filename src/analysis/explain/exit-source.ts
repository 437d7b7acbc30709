import type { Snapshot } from "../../pipeline/snapshot.js";
import { HOOKS, type Hook } from "../../rights/list/exits/hooks.js";

/** What is known about one step of an exit. */
export interface StepClues {
  hook?: Hook | undefined;
  verb?: "grant" | "revoke" | undefined;
  name?: string | undefined;
  reason?: string | undefined;
}

/** The loaded text of each file of the exits, by the name that it has in results. */
export function exitSources({ exits }: Snapshot): Map<string, string> {
  return new Map(
    exits.flatMap(({ compiled, group }) =>
      [...compiled.texts].map(([file, text]) => [group.root + file, text] as const),
    ),
  );
}

/** A reason is often put together from texts and values. Counts the characters of it that a line's strings contain. */
function quotedLengthOf(code: string, reason: string): number {
  const pieces = code.split(/["'`]|\$\{|\}/).filter((piece) => piece.length > 3 && reason.includes(piece));
  return pieces.join("").length;
}

/**
 * Finds the line of a step in an exit's text. A build does not record where a name was granted or revoked, as that would
 * slow every decision. So this looks for the call, and falls back to the start of the hook if several lines fit equally.
 */
export function lineOfStep(text: string, { hook, verb, name, reason }: StepClues): number {
  const lines = text
    .split("\n")
    .map((code, index) => ({ code, line: index + 1 }))
    .filter(({ code }) => !/^\s*(?:\/\/|\/\*|\*)/.test(code));
  const hookStarts = lines.filter(({ code }) => Object.values(HOOKS).some(({ method }) => code.includes(method)));
  const start = hookStarts.find(({ code }) => !hook || code.includes(HOOKS[hook].method))?.line ?? 1;
  const nextHook = hook && hookStarts.find(({ line }) => line > start);
  const end = nextHook?.line ?? Number.POSITIVE_INFINITY;
  const inHook = lines.filter(({ line }) => line >= start && line < end);
  const quoting = (among: typeof lines, literal: string | undefined) =>
    among.filter(({ code }) => literal && [...`"'\``].some((mark) => code.includes(mark + literal + mark)));
  const callsIn = (among: typeof lines) => among.filter(({ code }) => verb && code.includes(`.${verb}(`));
  const calls = callsIn(lines).map((call) => ({ ...call, quoted: quotedLengthOf(call.code, reason ?? "") }));
  const maxQuoted = calls.reduce((max, { quoted }) => Math.max(max, quoted), 1);
  // From the strongest clue to the weakest. The first that fits exactly one line decides.
  const candidates = [
    quoting(lines, reason),
    quoting(callsIn(inHook), name),
    quoting(callsIn(lines), name),
    calls.filter(({ quoted }) => quoted === maxQuoted),
    callsIn(inHook),
    quoting(inHook, name),
  ];
  return candidates.find((found) => found.length === 1)?.[0]?.line ?? start;
}
