// Runs inside the isolate, after an exit's top level: finds the hook that the exit has defined, calls it, and checks how it
// ended. The table of hooks is in rights/list/exits/hooks.ts.
import type { Hook } from "../../rights/list/exits/hooks.js";
import { HOOK_ORDER, HOOKS } from "../../rights/list/exits/hooks.js";
import { LIMITS } from "../../support/limits.js";
import type { Definitions } from "../protocol.js";
import type { Call } from "../runtime/call.js";
import { parse, reflect, withoutPrototype } from "../runtime/intrinsics.js";
import { shielded } from "../runtime/shield.js";
import { type ExitRights, HookScope, rightsClassOf } from "./exit-rights.js";
import { restoreKept } from "./kept.js";
import { InvalidResult } from "./report.js";

type Members = Record<string, unknown>;

function membersOf(value: unknown): Members {
  return Object(value) === value ? (value as Members) : withoutPrototype({});
}

/** An exit defines a hook either on `RightsGACL.prototype` or as an export. */
function findHook(call: Call, exported: unknown, hook: Hook): ((this: ExitRights) => unknown) | undefined {
  const name = HOOKS[hook].method;
  const onPrototype = (rightsClassOf(call).prototype as unknown as Members)[name];
  const asExport = membersOf(exported)[name];
  if (onPrototype !== undefined && asExport !== undefined && onPrototype !== asExport) {
    throw new TypeError(`${name} is both exported and set on RightsGACL.prototype. Keep one.`);
  }
  const found = onPrototype === undefined ? asExport : onPrototype;
  if (found !== undefined && typeof found !== "function") throw new TypeError(`${name} must be a function.`);
  return found as (() => unknown) | undefined;
}

/** Says what the top level has defined. The lists are cut to the limits of the message that carries them to the host. */
export function listDefinitions(call: Call, exported: unknown): Definitions {
  const namesOn = (...holders: unknown[]) =>
    holders
      .flatMap((holder) => Object.getOwnPropertyNames(membersOf(holder)).filter((name) => name.length < 100))
      .slice(0, 5000);
  const RightsGACL = rightsClassOf(call);
  const byDefault = membersOf(exported).default;
  return {
    hooks: HOOK_ORDER.filter((hook) => findHook(call, exported, hook) !== undefined),
    members: namesOn(RightsGACL.prototype, exported),
    misplaced: namesOn(RightsGACL, byDefault, typeof byDefault === "function" ? { [byDefault.name]: true } : undefined),
  };
}

/** The value that a hook returns is not used. This throws or warns if the value shows a mistake in the hook. */
function checkReturned(returned: unknown, rights: ExitRights, call: Call): void {
  const { then, next } = membersOf(returned);
  if (typeof then === "function" && then !== (Object.prototype as Members).then) {
    // Handle a rejection of the promise. Otherwise it would be reported in place of the error below.
    reflect.apply(then, returned, [undefined, () => undefined]);
    throw new InvalidResult("The hook returned a promise. Hooks are synchronous: remove async and await.");
  }
  if (typeof next === "function" && Object.prototype.toString.call(returned).endsWith("Generator]")) {
    throw new InvalidResult("The hook is a generator, so its code never ran. Remove the * after function.");
  }
  // Other scripts of DOCUMENTS signal a failure by returning false or -1.
  if (returned === false || returned === -1 || (typeof returned === "string" && returned !== rights.GACL)) {
    call.warn(
      "What a hook returns is not used. Change this.GACL for the list; throw, or set this.Result to false, to fail.",
    );
  }
}

/** The hook has set `this.Result` to false. */
export class HookDeclined extends Error {}

/**
 * Calls the hook, if the top level defined it for this document. Returns the hook's `this` and the scope that recorded
 * its work.
 */
export function callHook(call: Call, exported: unknown, hook: Hook): { rights: ExitRights; scope: HookScope } {
  const run = findHook(call, exported, hook);
  const scope = new HookScope(call);
  const rights = new (rightsClassOf(call))(scope);
  const { list, kept } = call.input;
  scope.rights = rights;
  rights.GACL = list;
  rights.Log = call.logHolder.Log;
  call.logHolder = rights;
  // `kept` has what an earlier hook of this document stored on its `this`.
  if (kept !== "") scope.inherited = shielded(restoreKept)(rights, parse(kept), call);

  call.inHook = true;
  const returned = run && reflect.apply(run, rights, []);
  if (returned !== undefined) shielded(checkReturned)(returned, rights, call);
  if (!rights.Result) {
    const why = `${rights.Error || call.errorMessage}`.slice(0, LIMITS.logChars);
    throw new HookDeclined(why || "The exit left this.Result false, and gave no this.Error.");
  }
  if (call.errorMessage !== "")
    call.warn(`context.errorMessage was set, but the hook did not fail: ${call.errorMessage.slice(0, 500)}`);
  return { rights, scope };
}
