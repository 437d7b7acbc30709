// What a sandbox process and the "guest" say to each other. The guest is the code in src/guest, which runs inside an
// isolate beside the exits. Only strings cross between the two.

import type { TableOutline } from "../rights/directory/look-up-table.js";
import type { HookReport } from "../rights/list/exits/draft.js";
import type { Hook } from "../rights/list/exits/hooks.js";
import { HOOK_ORDER } from "../rights/list/exits/hooks.js";
import type { ListSettings } from "../rights/list/settings.js";
import type { FieldValue } from "../rights/values/document.js";

/** The name under which compiled exits reach the runtime's helpers. No exit may use it. */
export const HELPERS = "__gacl";

/** The file name of every compiled exit in stack traces. */
export const EXIT_FILENAME = "gacl-exit";

/** The file name of the runtime in stack traces. */
export const RUNTIME_FILENAME = "gacl-runtime";

/** A report lists at most this many of the fields that a call has read. */
export const MAX_FIELDS_READ = 500;

export const MAX_MISSING_API_CALLS = 5;

export const MAX_PLACED_WARNINGS = 5;

/** The settings that are the same for all calls in a context. */
export interface GuestSettings extends ListSettings {
  /** Further globals that the configuration names. Each becomes an inert class. */
  foreignGlobals: string[];
  /** `this.Settings` as JSON. It is undefined unless the exits come from a bundle. */
  bundleSettings: string | undefined;
  /** The look-up tables that these exits may read, each with its index among all tables of the snapshot. */
  tables: (TableOutline & { index: number })[];
  /** Whether the configuration has an `itemsField`. */
  hasItems: boolean;
  locale: string | undefined;
  server: { version?: number | undefined; buildNo?: number | undefined; db?: "mssql" | "mysql" | "oracle" | undefined };
}

/** What a call knows of a document besides its fields. */
export interface DocumentHead {
  id: string;
  fileType: string;
  owner: string;
  currentUser: string;
  now: number;
  today: string;
  /** The JSON of the `Respelling`s that the host is trying. Nearly every job has none. */
  respellings?: string | undefined;
}

/** The input of one call. Lists are in text form. */
export interface CallInput extends DocumentHead {
  exit: number;
  /** With null, only the top level runs, to find out what the exit defines. */
  hook: Hook | null;
  list: string;
  log: string;
  /** Whether a later call could read what this one leaves on `this`. */
  hasLaterCall: boolean;
  /** What earlier calls on this document left on `this`, as JSON. See hook/kept.ts. */
  kept: string;
  /**
   * Fields that are sent in advance, so that the call need not ask for them: a name, its answer, the next name, and so
   * on.
   */
  fields: readonly string[];
}

/** No id and no name can contain this control character. */
const SEPARATOR = "\x1f";

/**
 * The short parts of a call's input are joined into one string, which enters the isolate faster than JSON or many
 * arguments.
 */
export function packHead(head: DocumentHead): string {
  return `${head.now}${SEPARATOR}${head.today}${SEPARATOR}${head.fileType}${SEPARATOR}${head.owner}${SEPARATOR}${head.currentUser}${SEPARATOR}${head.respellings ?? ""}${SEPARATOR}${head.id}`;
}

/** The hook is sent as one digit, which is its index in `HOOK_ORDER`. */
export function packCall(exit: number, hook: Hook | null, hasLaterCall: boolean, head: string): string {
  return `${exit}${SEPARATOR}${hook === null ? "-" : HOOK_ORDER.indexOf(hook)}${hasLaterCall ? "c" : "-"}${head}`;
}

/** `input` holds the string from `packCall`, the list, the log, the kept values, and then the fields. */
export function unpackInput(input: readonly string[]): CallInput {
  const call = input[0] as string;
  const flags = call.indexOf(SEPARATOR) + 1;
  let at = flags + 2;
  const next = () => {
    const start = at;
    at = call.indexOf(SEPARATOR, start) + 1;
    return call.slice(start, at - 1);
  };
  return {
    exit: Number(call.slice(0, flags - 1)),
    hook: HOOK_ORDER[Number(call[flags])] ?? null,
    hasLaterCall: call[flags + 1] === "c",
    now: Number(next()),
    today: next(),
    fileType: next(),
    owner: next(),
    currentUser: next(),
    respellings: next(),
    id: call.slice(at),
    list: input[1] as string,
    log: input[2] as string,
    kept: input[3] as string,
    fields: input.slice(4),
  };
}

/**
 * What a call can ask its sandbox process. Lists come back in text form, "file" as the exit's file name, "digest" as the
 * hash, and the rest as JSON.
 */
export type Question =
  "field" | "fieldNames" | "items" | "facts" | "file" | "initial" | "workflow" | "granted" | Conversion;
/** These questions carry a text, which the process converts with code that the guest should not hold. */
type Conversion = "xml" | "digest" | "number";
export type Ask = (question: Question, name: string) => string;

export const DIGEST_ALGORITHMS = ["md5", "sha1", "sha224", "sha256", "sha384", "sha512"] as const;
/** The question "digest", as JSON. */
export type DigestRequest = [
  algorithm: (typeof DIGEST_ALGORITHMS)[number],
  key: string | null,
  message: string,
  encoding: "hex" | "binary",
];

/** What the top level of an exit defined. */
export interface Definitions {
  hooks: Hook[];
  /** The names of all its exports, and of its members on `RightsGACL.prototype`. */
  members: string[];
  /** The names that it put where hooks are not looked for: on `RightsGACL` itself, or on the default export. */
  misplaced: string[];
}

export interface CallFailure {
  code: "exception" | "memory" | "invalid_result";
  message: string;
  /** Contains `gacl-exit:line:column` for each stack frame in the exit. */
  stack: string;
  log: string;
}

export type CallOutput =
  | { report: HookReport; kept?: string | undefined }
  | { definitions: Definitions }
  | { failure: CallFailure }
  | Fallback;

/** The fast path's answer when it cannot guarantee the result of a fresh context. The call must run again in one. */
export interface Fallback {
  fallbackReason: string;
  /** Where the exit caused the fallback. */
  stack?: string;
  /** The call threw without tripping, so it may fail in a fresh context too. */
  hasFailed?: boolean;
  /** The call may have changed a shared object, so the context must not be used again. */
  isTainted?: boolean;
  /** The call set a member of a built-in. A context that reserves a patch for that member would allow it. */
  triedToPatch?: boolean;
}

/** What the compiler has found out about an exit's code, for the fast path. */
export interface CodeAnalysis {
  /** Every name that the exit assigns, in any scope. Globals with these names are deleted after each call. */
  assigned: string[];
  /** The top-level names of a classic script. */
  declared: string[];
  /**
   * The names that the exit assigns as globals, and those of `declared` that a module uses. Each has a stack frame for
   * its place.
   */
  globalUses: [name: string, frame: string][];
  /** True if the exit uses `RightsGACL` only to assign hooks, so that its calls can share one frozen class. */
  sharesRightsClass: boolean;
  /**
   * True if the exit names a member `return`. A loop calls an iterator's `return` when an exception ends the loop, and
   * swallows any error from it, where no check can see that error.
   */
  maySwallowErrors: boolean;
  /**
   * False if the exit lists keys in a way that has no check (`{ ...rest } = object`), which could reveal a reserved
   * patch.
   */
  allowsPatches: boolean;
}

/** The line items of a document. Their size follows the cells that they have, and not the number of columns. */
export interface PackedItems {
  columns: string[];
  /** For each column, the value of an item that has no cell there. */
  defaults: FieldValue[];
  /** The cells of each item: the index of a column, its value, the next index, and so on. */
  rows: (number | FieldValue)[][];
}
