import { type Realm, setCurrent } from "../call.js";
import { GLOBAL, parse } from "../intrinsics.js";
import type { Program } from "../modules.js";
import { toJson } from "../output.js";
import type { People } from "../platform/people.js";
import type { Bindings } from "../protocol.js";
import { beginCall, runCall } from "../runner.js";
import { helpers } from "./helpers.js";
import { freezeRealm } from "./shared.js";
import { tripped } from "./trip.js";
import { layTripwires } from "./tripwires.js";

interface Registered extends Bindings {
  program: Program;
  obstacle: string;
}

const ANYTHING = /(?:)/;

/** Deletes the implicit globals of a call. An exit cannot reach the global object, so it can only have made these. */
function sweep({ assigned, declared }: Registered): void {
  for (const name of assigned) {
    if (!(name in GLOBAL)) continue;
    delete GLOBAL[name];
    if (declared.includes(name)) tripped.reason ||= `a module assigns the script's variable ${name}`;
  }
}

/**
 * Makes this context serve call after call, each as if it were the first. What calls share is frozen, the exit's top
 * level runs again each time, and a call that could have gone otherwise in a fresh context answers `slow`.
 * With a program, the entry registers an exit; without one, it runs a call.
 */
export function warmUp(
  realm: Realm,
  people: People,
  apiGlobals: readonly string[],
): (text: string, program?: Program) => string {
  layTripwires(apiGlobals);
  freezeRealm();
  const exits: Registered[] = [];

  return (text, program) => {
    if (program) {
      const { exit, assigned, declared } = parse(text) as Bindings & { exit: number };
      const taken = [...assigned, ...declared].find((name) => name in GLOBAL);
      exits[exit] = {
        program,
        assigned,
        declared,
        obstacle: taken === undefined ? "" : `it assigns or declares ${taken}, which is a global`,
      };
      return "";
    }
    const call = beginCall(realm, text);
    const exit = exits[call.input.exit] as Registered;
    if (exit.obstacle !== "") return toJson({ slow: exit.obstacle });
    tripped.reason = "";
    helpers.caught = false;
    // Clears `RegExp.$1` and its kin.
    ANYTHING.test("");
    const { output } = runCall(call, exit.program, helpers, people);
    sweep(exit);
    helpers.held = undefined;
    setCurrent(undefined);
    const slow = tripped.reason || (helpers.caught || call.caught ? "it catches an exception" : "");
    // A failure is always run again in a fresh context, which words it and finds its line.
    return toJson(slow !== "" || "failure" in output ? { slow } : output);
  };
}
