import type { ActiveBundle } from "../bundles/install/active.js";
import type { CompiledExit } from "../exits/compile/compile.js";
import type { Tables } from "../rights/directory/look-up-table.js";
import type { Hook } from "../rights/list/exits/hooks.js";
import type { PermissionGuard } from "../rights/list/exits/permissions.js";
import type { Names } from "../rights/list/names.js";
import type { Restrictions } from "../rights/restrictions/restrictions.js";
import type { Rules } from "../rights/rules/rules.js";
import type { Pool } from "../sandbox/pool/pool.js";
import type { SandboxSnapshot } from "../sandbox/pool/sandbox-process.js";
import type { HookCall } from "../sandbox/protocol/messages.js";
import type { Config, Origin } from "../sources/config/config.js";
import type { LockDoubt } from "../sources/directory/locks.js";
import type { DocumentChecker } from "../sources/documents/document-checker.js";
import type { Problem } from "../support/problems.js";

export interface LoadedExit {
  /** The name in results, like `audit.ts` or `four-eyes@1.2.0/approver.ts`. */
  name: string;
  compiled: CompiledExit;
  group: ExitGroup;
  hooks: Hook[];
  /** Why the exit can never use the fast path, if that shows when it is loaded. */
  fallbackReason: string | undefined;
}

/** Everything that one revision of a workspace builds with. It never changes; a reload makes another. */
export interface Snapshot {
  revision: string;
  settings: Config;
  checker: DocumentChecker;
  names: Names;
  /** A hash of the directory's content, whichever file format it came in. */
  directoryDigest: string;
  /** The users who may be locked, by `nameKey`. */
  lockDoubts: ReadonlyMap<string, LockDoubt>;
  rules: Rules;
  restrictions: Restrictions;
  tables: Tables;
  exits: LoadedExit[];
  /** Whether an empty file in the folder of exits was left out. */
  hasEmptyExitFile: boolean;
  /** The calls for a document of each file type, in order. */
  hookCalls: ReadonlyMap<string, readonly HookCall[]>;
  /** Undefined if there are no exits. */
  sandbox: { pool: Pool; snapshot: SandboxSnapshot } | undefined;
  warnings: Problem[];
  /** The bytes of the directory, the rules, the restrictions or a table, as they were read. They are kept only if there is a history. */
  bytesOf(origin: Origin): Uint8Array;
}

/** Exits that share an isolate: one bundle's, or the customer's own. */
export interface ExitGroup {
  /** The prefix of its files' paths in results: `four-eyes@1.2.0/`, or nothing. */
  root: string;
  /** The prefix of those paths in load errors, which are relative to the configuration's folder. */
  folder: string;
  bundle: (ActiveBundle & { guard: PermissionGuard }) | undefined;
  exits: CompiledExit[];
}
