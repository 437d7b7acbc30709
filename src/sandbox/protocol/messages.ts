// The messages between the host and a sandbox process. The process trusts the host, so the host's messages have only
// types. The host does not trust the process, so everything that comes back has a schema with size limits.

import * as z from "zod/mini";
import type { CodeAnalysis, DocumentHead, GuestSettings } from "../../guest/protocol.js";
import { MAX_FIELDS_READ, MAX_MISSING_API_CALLS, MAX_PLACED_WARNINGS } from "../../guest/protocol.js";
import type { Hook } from "../../rights/list/exits/hooks.js";
import { HOOK_ORDER } from "../../rights/list/exits/hooks.js";
import { MAX_MISSES_OF_KIND, MISS_KINDS } from "../../rights/list/exits/misses.js";
import type { FieldValue } from "../../rights/values/document.js";
import { LIMITS } from "../../support/limits.js";
import type { RawResult, Shape } from "./batch.js";

// From the host to a sandbox process.

export interface ExitCode {
  /** Exits of one group share an isolate. */
  group: number;
  /** The script for a fresh context. It evaluates to the guest's `Program`. */
  fresh: string;
  /** The script for the fast path, or null if the exit never runs there. */
  fastPath: FastPathCode | null;
}

/** An exit's script with checks around its writes, and what the compiler has found out about it. */
export type FastPathCode = { code: string } & CodeAnalysis;

/** A snapshot's exits and their settings. */
export interface SnapshotCode {
  groups: GuestSettings[];
  limits: { timeMs: number; memoryMb: number };
  exits: ExitCode[];
  /** The file name of each exit. */
  files: string[];
}

/**
 * A snapshot's data is a list: the directory, and then the tables. This returns the indexes in that list of the data
 * that a group of exits may read.
 */
export function dataIndexesOf(group: GuestSettings | undefined): number[] {
  return [0, ...(group?.tables ?? []).map(({ index }) => index + 1)];
}

/**
 * One call: the exit's index in the snapshot, and the hook. With null, only the exit's top level runs, and the result
 * says what it defines.
 */
export type HookCall = [exit: number, hook: Hook | null];

/** All the hook calls for one document, with the data that they need. */
export interface Job extends DocumentHead {
  calls: readonly HookCall[];
  /** The names of the document's fields. `values` has the same order. */
  names: readonly string[];
  values: readonly FieldValue[];
  /** The initial rights, the workflow list, and the two joined, each in text form. */
  initial: string;
  workflow: string;
  joined: string;
  /** The line items as the JSON of `PackedItems`. Empty if there are no items. */
  items: string;
  /** The JSON of the document's `DocumentFacts`. Empty if it has none. */
  facts: string;
}

export type HostMessage =
  /** This is always the first message. */
  | { type: "timeZone"; timeZone: string }
  /** Sends a directory or a table. `strings` frames follow, with one string each. */
  | { type: "data"; id: number; strings: number }
  /** `data` holds the ids of the directory and then of the tables, from earlier `data` messages. */
  | { type: "load"; snapshot: number; data: number[]; code: SnapshotCode }
  | { type: "unload"; snapshot: number }
  /** Two frames follow, with the integers and the texts of the batch. `shortTimeoutMs` replaces the time limit. */
  | { type: "jobs"; shapes: Shape[]; shortTimeoutMs: number | undefined }
  /** Builds the snapshot's isolates before its next job. The process answers with `prepared`. */
  | { type: "prepare"; snapshot: number }
  /** After a slow job, a process skips all jobs until this message, because the host has taken those jobs back. */
  | { type: "resume" };

// From an isolate or its process to the host.

const stringUpTo = (max: number) => z.string().check(z.maxLength(max));
const list = z.optional(stringUpTo(LIMITS.listChars + LIMITS.nameChars));
const log = stringUpTo(LIMITS.logChars + 100);
const reasons = z.optional(z.array(z.tuple([stringUpTo(LIMITS.nameChars), stringUpTo(2 * LIMITS.nameChars)])));
const placedMessages = (max: number) =>
  z.optional(z.array(z.object({ message: stringUpTo(1000), stack: stringUpTo(4000) })).check(z.maxLength(max)));
const members = z.array(stringUpTo(100)).check(z.maxLength(5000));
const miss = z.object({
  kind: z.enum(MISS_KINDS),
  name: stringUpTo(LIMITS.nameChars),
  of: z.optional(stringUpTo(LIMITS.nameChars)),
});

const reportSchema = z.object({
  appended: list,
  list,
  initial: list,
  workflow: list,
  grants: reasons,
  revokes: reasons,
  log: z.optional(log),
  warnings: z.optional(z.array(stringUpTo(1000)).check(z.maxLength(20))),
  read: z.optional(z.array(stringUpTo(LIMITS.nameChars)).check(z.maxLength(MAX_FIELDS_READ))),
  missed: z.optional(z.array(miss).check(z.maxLength(MISS_KINDS.length * MAX_MISSES_OF_KIND))),
  placedWarnings: placedMessages(MAX_PLACED_WARNINGS),
  missingApiCalls: placedMessages(MAX_MISSING_API_CALLS),
});
const definitionsSchema = z.object({ hooks: z.array(z.enum(HOOK_ORDER)), members, misplaced: members });
const failureSchema = z.object({
  code: z.enum(["exception", "memory", "invalid_result", "timeout", "crash"]),
  message: stringUpTo(4000),
  stack: stringUpTo(8000),
  log,
});
export type Failure = z.output<typeof failureSchema>;

const outputSchema = z.compile(
  z.union([
    z.object({ report: reportSchema, kept: z.optional(z.string()) }),
    z.object({ failure: failureSchema }),
    z.object({ definitions: definitionsSchema }),
  ]),
);
export type Output = z.output<typeof outputSchema>;

/** Recognises a report without parsing the JSON. */
export function isReport(output: string): boolean {
  return output.startsWith('{"report":');
}

/** Parses the output of one call. A malformed output becomes a failure of that call. */
export function parseOutput(text: string): Output {
  try {
    return outputSchema.parse(JSON.parse(text));
  } catch {
    return {
      failure: failureOf(
        "invalid_result",
        "What the exit left cannot be read. It may have replaced a built-in that the runtime needs.",
      ),
    };
  }
}

export interface CallResult extends Omit<RawResult, "output"> {
  output: Output;
}

export const workerMessageSchema = z.compile(
  z.discriminatedUnion("type", [
    z.object({ type: z.literal("ready") }),
    z.object({ type: z.literal("prepared") }),
    /**
     * Two frames follow, with the integers and the texts of a batch. Each answer has one result for each call, up to
     * the first call that failed. `jobMs` is the average time of these jobs.
     */
    z.object({ type: z.literal("answers"), jobMs: z.number() }),
    /** The process uses too much memory, and ends now so that a new one can replace it. */
    z.object({ type: z.literal("retire") }),
  ]),
);
export type WorkerMessage = z.output<typeof workerMessageSchema>;

/** Notices have a pipe of their own, because the watchdog must be able to send them while the main thread is stuck. */
export const noticeSchema = z.object({
  /**
   * - `slow`: the job is delaying the other jobs in the process.
   * - `call`: the job has reached this call.
   * - `timeout`, `memory`: the call has exceeded this limit, and the watchdog is killing the process.
   */
  type: z.enum(["slow", "call", "timeout", "memory"]),
  ticket: z.number(),
  callIndex: z.number(),
});
export type Notice = z.output<typeof noticeSchema>;

export const NOTICE_FD = 3;
/** Answers do not use stdout, because Node makes it non-blocking, and a write must wait while the host is busy. */
export const ANSWER_FD = 4;

export function failureOf(code: Failure["code"], message = "", stack = ""): Failure {
  return { code, message, stack, log: "" };
}
