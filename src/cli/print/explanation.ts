import {
  type BuildSteps,
  type ExitStep,
  type GrantedName,
  type NameChange,
  type RestrictionStep,
  stepsOf,
} from "../../analysis/explain/steps.js";
import {
  describeNoEffect,
  describeRestrictionCells,
  OUTCOME_TEXTS,
  STEP_TEXTS,
} from "../../analysis/explain/wording.js";
import type { BuildTrace } from "../../pipeline/build-trace.js";
import type { User } from "../../rights/directory/directory.js";
import { HOOKS } from "../../rights/list/exits/hooks.js";
import { describeSource } from "../../rights/list/source-text.js";
import { indented } from "./columns.js";
import { type Paint, plain } from "./terminal.js";
import { entryLines, errorLines, logLines, titleOf, warningLines } from "./text.js";
import { verdictLines } from "./verdict.js";

interface Section {
  title: string;
  lines: string[];
  ifEmpty: string;
}

function grantedLines(names: readonly GrantedName[], paint: Paint): string[] {
  return names.map(
    ({ name, sources }) => `${paint.green(`+ ${plain(name)}`)}  ${plain(sources.map(describeSource).join("; "))}`,
  );
}

function changeLine({ name, isAdded, reason, noEffect }: NameChange, paint: Paint): string {
  const text = plain(name);
  if (noEffect) return paint.dim(`  ${text}  ${describeNoEffect(noEffect, isAdded)}`);
  return `${isAdded ? paint.green(`+ ${text}`) : paint.red(`- ${text}`)}  ${plain(reason)}`.trimEnd();
}

function exitLines({ exit, outcome, changes, log, error }: ExitStep, trace: BuildTrace, paint: Paint): string[] {
  return [
    `${plain(exit)}${outcome ? paint.dim(`: ${OUTCOME_TEXTS[outcome]}`) : ""}`,
    ...indented([
      ...changes.map((change) => changeLine(change, paint)),
      ...(error ? errorLines(error, trace, paint) : []),
      ...logLines(log, paint),
    ]),
  ];
}

function restrictionLines(step: RestrictionStep, paint: Paint): string[] {
  const { at, comment, changes } = step;
  const lines = changes.map((change) => changeLine(change, paint));
  return [
    plain(`${at}${comment && ` (${comment})`}: ${describeRestrictionCells(step)}`),
    ...indented(lines.length > 0 ? lines : [paint.dim(OUTCOME_TEXTS.noChange)]),
  ];
}

function sectionsOf(steps: BuildSteps, trace: BuildTrace, paint: Paint): Section[] {
  const { workflow, hasInitialRights, granted, hooks, restrictions } = steps;
  return [
    { ...STEP_TEXTS.workflow, lines: grantedLines(workflow, paint) },
    { ...STEP_TEXTS[hasInitialRights ? "initialRights" : "rules"], lines: grantedLines(granted, paint) },
    ...hooks.map(({ hook, isUsed, exits }) => ({
      title: HOOKS[hook].method,
      lines: exits.flatMap((exit) => exitLines(exit, trace, paint)),
      ifEmpty: isUsed ? STEP_TEXTS.notRun : STEP_TEXTS.unusedHook,
    })),
    ...(restrictions
      ? [{ ...STEP_TEXTS.restrictions, lines: restrictions.flatMap((step) => restrictionLines(step, paint)) }]
      : []),
  ];
}

function failureLines(trace: BuildTrace, paint: Paint): string[] {
  const { result, calls } = trace;
  if (result.ok) return [];
  const isShown = calls.some(({ error }) => error === result.error);
  return [
    "",
    paint.red("The document fails, and gets no new rights."),
    ...(isShown ? [] : indented(errorLines(result.error, trace, paint))),
  ];
}

/** Describes a build step by step, and what it means for `user`. This is the output of `gacl explain`. */
export function explanationLines(trace: BuildTrace, user: User | undefined, paint: Paint): string[] {
  const { result } = trace;
  const steps = stepsOf(trace);
  const sections = steps ? sectionsOf(steps, trace, paint) : [];
  if (result.ok)
    sections.push({
      title: "The list, against the stored one",
      lines: [...entryLines(result, paint), ...warningLines(result.warnings, paint)],
      ifEmpty: "nobody",
    });
  return [
    `${titleOf(trace, paint)}${steps ? paint.dim(`, as of ${steps.today}`) : ""}`,
    ...sections.flatMap(({ title, lines, ifEmpty }, index) => [
      "",
      paint.bold(`${index + 1}. ${title}`),
      ...indented(lines.length > 0 ? lines : [paint.dim(ifEmpty)]),
    ]),
    ...failureLines(trace, paint),
    ...(user ? verdictLines(user, trace, paint) : []),
  ];
}
