// The steps of one build, as data. `gacl explain` prints them, and the console shows them in the reader's language.
import type { BuildInput, BuildTrace, CallTrace } from "../../pipeline/build-trace.js";
import { HOOK_ORDER, type Hook } from "../../rights/list/exits/hooks.js";
import type { Listing } from "../../rights/list/listing.js";
import type { Name } from "../../rights/list/names.js";
import type { BuildError, BuildSuccess, Source } from "../../rights/list/result.js";
import { type NoEffect, whyNoEffect } from "./no-effect.js";

export interface GrantedName {
  name: string;
  sources: readonly Source[];
}

export interface NameChange {
  name: string;
  isAdded: boolean;
  reason: string;
  noEffect?: NoEffect | undefined;
}

export interface ExitStep {
  exit: string;
  /** Undefined if the call has changed names. */
  outcome: "noChange" | "failed" | "failedAndSkipped" | "otherHookFailed" | "otherFileType" | undefined;
  changes: NameChange[];
  log: string;
  error?: BuildError | undefined;
}

interface HookStep {
  hook: Hook;
  /** Whether any exit has this hook. */
  isUsed: boolean;
  exits: ExitStep[];
}

export interface RestrictionStep {
  at: string;
  comment: string;
  only: string[] | undefined;
  never: string[];
  changes: NameChange[];
}

export interface BuildSteps {
  today: string;
  workflow: GrantedName[];
  /** Whether `granted` starts with the document's own initial rights. */
  hasInitialRights: boolean;
  granted: GrantedName[];
  hooks: HookStep[];
  /** Those that apply. Undefined if the workspace has none, or if the build failed before them. */
  restrictions: RestrictionStep[] | undefined;
}

function namesOf({ items }: Listing): GrantedName[] {
  return items.map(({ name, sources }) => ({ name: name.text, sources }));
}

function callStep(call: CallTrace, trace: BuildTrace): ExitStep {
  const { exit, change, log = "", error } = call;
  const changesOf = (names: readonly Name[] | undefined, isAdded: boolean) =>
    [...new Map(names?.map((name) => [name.key, name])).values()].map((name) => ({
      name: name.text,
      isAdded,
      reason: change?.reasons?.get(name.key) ?? "",
      noEffect: whyNoEffect(name, isAdded, call, trace),
    }));
  const changes = [...changesOf(change?.removed, false), ...changesOf(change?.added, true)];
  let outcome: ExitStep["outcome"];
  if (error) outcome = trace.result.ok ? "failedAndSkipped" : "failed";
  else if (changes.length === 0) outcome = "noChange";
  return { exit: exit.name, outcome, changes, log, error };
}

function hookStep(hook: Hook, trace: BuildTrace): HookStep {
  const { snapshot, calls, result } = trace;
  const exits = snapshot.exits.filter(({ hooks }) => hooks.includes(hook));
  const ownCalls = calls.filter((call) => call.hook === hook);
  const uncalled = exits
    .filter((exit) => result.ok && !ownCalls.some((call) => call.exit === exit))
    .map((exit): ExitStep => {
      const outcome = calls.some((call) => call.exit === exit) ? "otherHookFailed" : "otherFileType";
      return { exit: exit.name, outcome, changes: [], log: "" };
    });
  return { hook, isUsed: exits.length > 0, exits: [...ownCalls.map((call) => callStep(call, trace)), ...uncalled] };
}

function restrictionSteps({ restrictions }: BuildInput, { revoked, entries }: BuildSuccess): RestrictionStep[] {
  return restrictions.map(({ row: { at, comment }, only, never }) => ({
    at,
    comment,
    only: only?.spellings(),
    never: never.spellings(),
    changes: [
      ...revoked.filter((one) => one.at === at).map(({ name }) => ({ name, isAdded: false, reason: "" })),
      ...entries.flatMap(({ name, sources }) => {
        const source = sources.find((one) => one.at === at);
        return source ? { name, isAdded: true, reason: source.reason ?? "" } : [];
      }),
    ],
  }));
}

/** Returns undefined if the document was refused before its first step. */
export function stepsOf(trace: BuildTrace): BuildSteps | undefined {
  const { input, result, snapshot } = trace;
  if (!input) return undefined;
  return {
    today: input.today,
    workflow: namesOf(input.workflow),
    hasInitialRights: snapshot.settings.initialRights === "document",
    granted: namesOf(input.granted),
    hooks: HOOK_ORDER.map((hook) => hookStep(hook, trace)),
    restrictions: result.ok && snapshot.settings.restrictions !== null ? restrictionSteps(input, result) : undefined,
  };
}
