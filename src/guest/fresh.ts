import { exposeTopLevel } from "./globals.js";
import { toJson } from "./output.js";
import { unpackInput } from "./protocol.js";
import { beginCall, runCall, thrown } from "./runner.js";
import { type Entry, setUp } from "./set-up.js";

/** Makes this context serve one call, and then one question: "" if the hook's work still stands as it was reported. */
export function boot(...given: Parameters<typeof setUp>): Entry {
  const { realm, people } = setUp(...given);
  let unchanged = () => true;
  return (program, ...input) => {
    if (!program) return unchanged() ? "" : "changed";
    const { output, snapshot } = runCall(
      beginCall(realm, unpackInput(input)),
      program,
      { thrown, expose: exposeTopLevel },
      people,
    );
    const json = toJson(output);
    const reported = snapshot?.();
    unchanged = () => snapshot?.() === reported;
    return json;
  };
}
