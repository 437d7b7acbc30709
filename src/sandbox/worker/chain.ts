import { scriptText } from "../../guest/platform/doc-file.js";
import type { Ask, CallInput } from "../../guest/protocol.js";
import { Draft } from "../../rights/draft.js";
import { fieldKey, LINE_BREAK, listText } from "../../rights/list.js";
import { type Listing, spellings } from "../../rights/listing.js";
import { Refusal } from "../../rights/result.js";
import { failureOf, type Job, type StepResult } from "../messages.js";
import type { HeldSet } from "./held-set.js";

function answering(job: Job, draft: Draft): Ask {
  let keys: string[] | undefined;
  return (question, name) => {
    if (question === "fieldNames") return JSON.stringify(job.names);
    if (question === "granted") return listText(job.initial);
    if (question !== "field") return listText(spellings(question === "initial" ? draft.initial : draft.workflow));
    let index = job.names.indexOf(name);
    if (index < 0) {
      keys ??= job.names.map(fieldKey);
      index = keys.indexOf(fieldKey(name));
    }
    const value = job.values[index];
    return value === undefined ? "" : typeof value === "string" ? `'${scriptText(value)}` : JSON.stringify(value);
  };
}

/** Runs a document's steps in order, each on the cleaned list of the one before, until one fails. */
export function runChain(job: Job, set: HeldSet): StepResult[] {
  const listing = (names: readonly string[]): Listing => {
    const all: Listing = new Map();
    for (const text of names) {
      const name = set.names.resolve(text);
      all.set(name.key, { name, sources: [] });
    }
    return all;
  };
  const draft = new Draft(set.names, listing(job.initial), listing(job.workflow));
  set.ask = answering(job, draft);
  const { id, fileType, owner, currentUser, now, today, steps } = job;
  const results: StepResult[] = [];
  const usedMs: number[] = [];
  // What exits put on `this` stays within their group.
  const kept: string[] = [];

  for (const [step, [exit, hook]] of steps.entries()) {
    if (hook === "after") draft.join();
    const group = set.code.exits[exit]?.group ?? 0;
    const carry = step < steps.length - 1;
    const list = listText(spellings(draft.list)) || LINE_BREAK;
    const input: CallInput = {
      exit,
      hook,
      id,
      fileType,
      owner,
      currentUser,
      now,
      today,
      list,
      log: draft.log,
      carry,
      kept: kept[group] ?? "",
    };
    const budgetMs = set.code.limits.timeMs - (usedMs[exit] ?? 0);
    const { output, ms, slow } =
      budgetMs > 0
        ? set.call(step, exit, JSON.stringify(input), budgetMs)
        : { output: { failure: failureOf("timeout") }, ms: 0, slow: undefined };
    usedMs[exit] = (usedMs[exit] ?? 0) + ms;
    const timing = Math.round(ms * 1000) / 1000;
    if (!("report" in output)) return [...results, { ms: timing, slow, ...output }];
    results.push({ ms: timing, slow, report: output.report });
    if (!carry || hook === null) break;
    kept[group] = output.kept ?? "";
    try {
      draft.apply("", hook, output.report);
    } catch (error) {
      // The host's replay meets the same refusal, and words it.
      if (error instanceof Refusal) break;
      throw error;
    }
  }
  return results;
}
