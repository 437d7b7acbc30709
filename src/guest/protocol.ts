import type { Hook, Report } from "../rights/draft.js";
import type { ListSettings } from "../rights/settings.js";

/** The name under which compiled exits reach the runtime's helpers. No exit may use it. */
export const HELPERS = "__gacl";

/** The file name of every compiled exit in stack traces. */
export const PROGRAM = "gacl-exit";

/** What stays the same for all calls in a context. */
export interface GuestSettings extends ListSettings {
  foreignGlobals: string[];
  /** In a bundle, `this.Settings` as JSON. */
  bundleSettings: string | undefined;
}

/** What exits know of a document besides its fields. */
export interface DocumentHead {
  id: string;
  fileType: string;
  owner: string;
  currentUser: string;
  now: number;
  today: string;
}

/** One call: a hook or, without one, only the top level, to see what the exit defines. Lists are in text form. */
export interface CallInput extends DocumentHead {
  exit: number;
  hook: Hook | null;
  list: string;
  log: string;
  /** Whether a later call could read what this one leaves on `this`. */
  carry: boolean;
  /** What earlier calls left on `this`. */
  kept: string;
}

/** Neither an id nor a name can hold it. */
const SEPARATOR = "\x1f";

/** The short parts of a call's input as one text, which crosses faster than JSON or than many arguments. */
export function packHead(exit: number, hook: Hook | null, carry: boolean, of: DocumentHead): string {
  return [exit, hook ?? "", carry ? "carry" : "", of.now, of.today, of.fileType, of.owner, of.currentUser, of.id].join(
    SEPARATOR,
  );
}

export function unpackInput(head: string, list: string, log: string, kept: string): CallInput {
  const [exit, hook, carry, now, today = "", fileType = "", owner = "", currentUser = "", id = ""] =
    head.split(SEPARATOR);
  return {
    exit: Number(exit),
    hook: hook === "before" ? "before" : hook === "after" ? "after" : null,
    carry: carry !== "",
    now: Number(now),
    today,
    fileType,
    owner,
    currentUser,
    id,
    list,
    log,
    kept,
  };
}

/** What a call can ask of its process: a field as JSON, the field names as JSON, or a list in text form. */
export type Question = "field" | "fieldNames" | "initial" | "workflow" | "granted";
export type Ask = (question: Question, name: string) => string;

/** What the top level of an exit defined. */
export interface Definitions {
  hooks: Hook[];
  /** Its other exports and prototype members, and what it put where no hook is looked for. */
  members: string[];
  misplaced: string[];
}

export interface Thrown {
  code: "exception" | "memory" | "invalid_result";
  message: string;
  /** Holds `gacl-exit:line:column` for each frame in the exit. */
  stack: string;
  log: string;
}

export type CallOutput =
  | { report: Report; kept?: string | undefined }
  | { definitions: Definitions }
  | { failure: Thrown }
  /** The warm context cannot do what a fresh one would. Says why. */
  | { slow: string };

/** The names that an exit assigns without declaring them there, and those that its top level declares. */
export interface Bindings {
  assigned: string[];
  declared: string[];
  /** Whether it does nothing with `RightsGACL` but assign hooks, and so needs no class of its own. */
  sharesClass: boolean;
}
