import { resolve } from "node:path";
import { Workspace } from "../../host/workspace.js";
import { casesFolder } from "../../input/case-files.js";
import { type Case, readCases } from "../../input/cases.js";
import { readConfig } from "../../input/config.js";
import { isError, type Problem, problemAt, problemsOf } from "../../input/problems.js";
import { Refusal } from "../../rights/result.js";
import type { CommonOptions, Status } from "../common.js";
import { problemLines } from "../problems.js";
import { asText, count, type Paint, paintFor, plain } from "../terminal.js";

const MOST_TRIED_CASES = 200;

/** Why exits need a fresh context. What a hook does shows only when it runs, so the cases and blank documents are built. */
async function slowExits(workspace: Workspace, cases: readonly Case[]): Promise<Map<string, string>> {
  const { exits, settings } = workspace.set;
  const slow = new Map(exits.flatMap(({ name, slow }) => (slow === undefined ? [] : [[name, slow] as const])));
  const blanks = settings.fileTypes.map((fileType) => ({ document: { id: "check", fileType }, now: undefined }));
  const tries = [...cases.filter(({ expect }) => expect.error === undefined).slice(0, MOST_TRIED_CASES), ...blanks];
  for (const { document, now } of tries) {
    const { calls } = await workspace.buildOne({ value: document }, now);
    for (const call of calls)
      if (call.slow !== undefined && !slow.has(call.exit.name)) slow.set(call.exit.name, call.slow);
    if (calls.some(({ error }) => error?.code === "timeout")) break;
  }
  return slow;
}

function invalidDocuments({ set }: Workspace, cases: readonly Case[]): Problem[] {
  return cases.flatMap(({ document, expect, file, line }) => {
    try {
      if (expect.error !== "invalid_document") set.checker.check(document);
      return [];
    } catch (error) {
      if (error instanceof Refusal)
        return problemAt("error", file, line, `The case's document is invalid. ${error.message}`);
      throw error;
    }
  });
}

async function exitLines(workspace: Workspace, cases: readonly Case[], paint: Paint): Promise<string[]> {
  const { exits, settings, rules, names } = workspace.set;
  const slow = settings.isolation === "auto" ? await slowExits(workspace, cases) : new Map<string, string>();
  const width = Math.max(0, ...exits.map(({ name }) => plain(name).length));
  const rows = exits.map(({ name, hooks }) => {
    const reason = slow.get(name);
    const way = reason === undefined ? "" : paint.cyan(`  gets a fresh context, which is slower: ${plain(reason)}`);
    return `  ${plain(name).padEnd(width)}  ${paint.dim(hooks.join(", ") || "no hook")}${way}`;
  });
  const { directory } = names;
  const sizes = [
    count(directory.positions(true).length, "user"),
    count(directory.profileNames().length, "profile"),
    count(rules.all.length, "rule"),
    count(cases.length, "case"),
    count(exits.length, "exit"),
  ];
  return [`${sizes.join(", ")}${rows.length > 0 ? ":" : ""}`, ...rows];
}

export async function run({ config, strict }: CommonOptions & { strict?: true }): Promise<Status> {
  const paint = paintFor(process.stdout);
  const problems: Problem[] = [];
  let summary: string[] = [];
  let caseProblems: Problem[] = [];
  try {
    const settings = readConfig({ path: resolve(config), file: config });
    const read = readCases(casesFolder(settings), settings.calendar);
    caseProblems = read.problems;
    const workspace = await Workspace.open(config);
    problems.push(...workspace.set.warnings, ...invalidDocuments(workspace, read.cases));
    summary = await exitLines(workspace, read.cases, paint).finally(() => workspace.close());
  } catch (error) {
    problems.push(...problemsOf(error));
  }
  problems.push(...caseProblems);

  const errors = problems.filter(isError).length;
  const verdict =
    problems.length === 0
      ? paint.green("No problems.")
      : (errors > 0 ? paint.red : paint.yellow)(
          `${count(errors, "error")}, ${count(problems.length - errors, "warning")}.`,
        );
  const blocks = [summary, problemLines(problems, config, paint), [verdict]].filter((lines) => lines.length > 0);
  process.stdout.write(blocks.map(asText).join("\n"));
  return errors > 0 ? 2 : strict && problems.length > 0 ? 1 : 0;
}
