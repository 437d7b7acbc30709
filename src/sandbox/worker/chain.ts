import { scriptText } from "../../guest/platform/doc-file.js";
import { type Ask, packHead } from "../../guest/protocol.js";
import { Draft, type Hook, type Report } from "../../rights/draft.js";
import { fieldKey, LINE_BREAK, linesOf } from "../../rights/list.js";
import { type Listing, textOfListing } from "../../rights/listing.js";
import { appendLog } from "../../rights/log.js";
import type { Names } from "../../rights/names.js";
import { Refusal } from "../../rights/result.js";
import type { RawResult } from "../batch.js";
import { type Job, parseOutput } from "../messages.js";
import { failed, type HeldSet, isReport } from "./held-set.js";

/** The lists as the next exit is to see them. They are the job's own texts until a report changes them. */
class Lists {
  log = "";
  #draft: Draft | undefined;
  #shown: { hook: Hook | null; text: string } | undefined;

  constructor(
    private readonly job: Job,
    private readonly names: Names,
  ) {}

  list(hook: Hook | null): string {
    const draft = this.#draft;
    if (!draft) return (hook === "after" && this.job.joined) || LINE_BREAK;
    if (hook === "after") draft.join();
    if (this.#shown?.hook !== hook) this.#shown = { hook, text: textOfListing(draft.list) || LINE_BREAK };
    return this.#shown.text;
  }

  set(which: "initial" | "workflow"): string {
    return this.#draft ? textOfListing(this.#draft[which]) : this.job[which];
  }

  /** Throws a `Refusal`. */
  apply(hook: Hook, { log, appended, list, initial, workflow }: Report, isBundle: boolean): void {
    if (log !== undefined) this.log = appendLog(this.log, log);
    if ((appended ?? list ?? initial ?? workflow) === undefined) return;
    this.#draft ??= new Draft(this.names, this.#listing(this.job.initial), this.#listing(this.job.workflow));
    this.#draft.apply("", hook, { appended, list, initial, workflow }, isBundle);
    this.#shown = undefined;
  }

  #listing(text: string): Listing {
    const listing: Listing = new Map();
    for (const line of linesOf(text)) {
      const name = this.names.resolve(line);
      listing.set(name.key, { name, sources: [] });
    }
    return listing;
  }
}

function answering(job: Job, lists: Lists): Ask {
  let keys: string[] | undefined;
  return (question, name) => {
    if (question === "fieldNames") return JSON.stringify(job.names);
    if (question === "granted") return job.initial;
    if (question !== "field") return lists.set(question);
    let index = job.names.indexOf(name);
    if (index < 0) {
      keys ??= job.names.map(fieldKey);
      index = keys.indexOf(fieldKey(name));
    }
    const value = index < 0 ? undefined : job.values[index];
    return value === undefined ? "" : typeof value === "string" ? `'${scriptText(value)}` : JSON.stringify(value);
  };
}

/** Runs a document's steps in order, each on the cleaned list of the one before, until one fails. */
export function runChain(job: Job, set: HeldSet): RawResult[] {
  const lists = new Lists(job, set.names);
  set.ask = answering(job, lists);
  const results: RawResult[] = [];
  const usedMs: number[] = [];
  // What exits put on `this` stays within their group.
  const kept: string[] = [];

  for (const [exit, hook] of job.steps) {
    const step = results.length;
    const group = set.code.exits[exit]?.group ?? 0;
    const carry = step < job.steps.length - 1;
    const budgetMs = set.code.limits.timeMs - (usedMs[exit] ?? 0);
    const input = [packHead(exit, hook, carry, job), lists.list(hook), lists.log, kept[group] ?? ""];
    const result =
      budgetMs > 0 ? set.call(step, exit, input, budgetMs) : { output: failed("timeout"), ms: 0, slow: undefined };
    results.push(result);
    usedMs[exit] = (usedMs[exit] ?? 0) + result.ms;
    if (!carry || hook === null || !isReport(result.output)) break;
    // Where a report cannot be read or is refused, the host meets the same fault, and words it.
    const output = parseOutput(result.output);
    if (!("report" in output)) break;
    kept[group] = output.kept ?? "";
    try {
      lists.apply(hook, output.report, set.code.groups[group]?.bundleSettings !== undefined);
    } catch (error) {
      if (error instanceof Refusal) break;
      throw error;
    }
  }
  return results;
}
