import { resolve } from "node:path";
import {
  CAVEAT,
  CHANGE_COLUMNS,
  DECISION_COLUMNS,
  describeAuthor,
  describeError,
  FAILING_COLUMNS,
} from "../../../history/query/tables.js";
import { formatExactTime } from "../../../history/query/when.js";
import { WORKSPACE_ROLES, writeRevisionFiles } from "../../../history/record/revision-files.js";
import type { DecisionSummary, FailingDocument, RevisionChange } from "../../../history/records.js";
import type { StoreProcess } from "../../../history/store-process.js";
import type { Config } from "../../../sources/config/config.js";
import { refuse } from "../../../support/problems.js";
import type { ExitStatus } from "../../common.js";
import { refuseOverwrite } from "../../io/overwrite-guard.js";
import { indented } from "../../print/columns.js";
import { UsageError } from "../../print/problems.js";
import { count, type Paint, paintFor, plain } from "../../print/terminal.js";
import {
  type AnswerOptions,
  answerLine,
  describeStore,
  PAGE_SIZE,
  timeText,
  withStore,
  writeAnswer,
  writeFooter,
  writeRemark,
  writeSource,
} from "./answers.js";

interface Options extends AnswerOptions {
  failing?: true;
  erase?: true;
  repair?: true;
  yes?: true;
  backup?: string;
  restore?: string;
  out?: string;
}

const CHANGES_PAGE_SIZE = 50;

function changeLines(
  { at, revision, by, reason, changes, erased, resumed }: RevisionChange,
  config: Config,
  paint: Paint,
): string[] {
  if (erased)
    return [`${paint.bold(timeText(at, config))}  A document was erased, with ${count(erased.decisions, "decision")}.`];
  const files = changes.flatMap(({ file, change, added, removed, more, by: savedBy }) => [
    plain(savedBy === undefined ? `${file} ${change}` : `${file} ${change} (${describeAuthor(savedBy)})`),
    ...indented([
      ...removed.map((line) => paint.red(`- ${plain(line)}`)),
      ...added.map((line) => paint.green(`+ ${plain(line)}`)),
      ...(more > 0 ? [`… and ${count(more, "more line")}. "gacl history --restore" writes the whole file.`] : []),
    ]),
  ]);
  const authors = changes.some((file) => file.by === null) ? [by, null] : [by];
  const origin = resumed ? "still in use" : plain(authors.map(describeAuthor).join(", and "));
  const why = reason === undefined ? [] : [`Reason: ${plain(reason)}`];
  return [`${paint.bold(timeText(at, config))}  ${revision}  ${origin}`, ...indented([...why, ...files])];
}

function decisionLines(
  { decision, at, revision, ok, added, removed }: DecisionSummary,
  config: Config,
  paint: Paint,
): string[] {
  const names = [
    ...added.map((name) => paint.green(`+${plain(name)}`)),
    ...removed.map((name) => paint.red(`-${plain(name)}`)),
  ];
  const outcome = ok ? names.join(" ") || "unchanged" : paint.red("failed");
  return [`${formatExactTime(at, config.calendar)}  ${decision}  ${paint.dim(revision)}  ${outcome}`];
}

async function eraseDocument(store: StoreProcess, id: string): Promise<string> {
  const erased = await store.ask("erase", id);
  if (!(await store.ask("scrub")))
    refuse(
      store.name,
      undefined,
      "The erasure is not finished. The history no longer answers for the document, but its data stays on the disk while another program reads the store. Close that program, or wait for a running backup. Then run this command again.",
    );
  const done =
    erased > 0
      ? `Erased ${count(erased, "decision")} on ${id} from ${describeStore(store)}.`
      : `No decision on ${id} is recorded in ${describeStore(store)}. The earlier erasure of decisions is now finished.`;
  const traces = "url" in store.location ? " PostgreSQL keeps them on its disk until VACUUM FULL." : "";
  return `${done} Backups still have them.${traces}`;
}

async function repairTimes(store: StoreProcess, isConfirmed: boolean, config: Config): Promise<string> {
  const { now, decisions, changes, keptSince } = await store.ask("repair", isConfirmed);
  const records = `${count(decisions, "decision")} and ${count(changes, "change")}`;
  const clock = `This machine's clock says ${timeText(now, config)}.`;
  if (!isConfirmed)
    return `${clock} Dated later: ${records}. If the clock is right, make a backup, and run "gacl history --repair --yes".`;
  const loss =
    keptSince === null
      ? ""
      : ` The wrong clock has pruned what was before ${timeText(keptSince, config)}. Only a backup still has that.`;
  return `${clock} Dated again: ${records}.${loss}`;
}

/** Erases, backs up or restores, and returns the message for the user. Returns undefined if none was asked for. */
async function runMaintenance(
  store: StoreProcess,
  id: string | undefined,
  { erase, backup, restore, out, config }: Options,
): Promise<string | undefined> {
  if ((restore === undefined) !== (out === undefined))
    throw new UsageError("Give both, as in --restore REVISION --out DIR.");
  if (erase) {
    if (id === undefined) throw new UsageError("Name the document, as in gacl history INV-1 --erase.");
    return eraseDocument(store, id);
  }
  if (backup !== undefined) {
    refuseOverwrite(backup, config);
    await store.ask("backUp", resolve(backup));
    return `Wrote ${backup}`;
  }
  if (restore === undefined || out === undefined) return undefined;
  const files = await store.ask("filesOf", restore, WORKSPACE_ROLES);
  writeRevisionFiles(files, out);
  return `Wrote ${count(files.length, "file")} to ${out}, as a workspace of its own.`;
}

async function showFailing(store: StoreProcess, options: Options, config: Config, paint: Paint): Promise<void> {
  const { total } = await writeAnswer(
    options,
    (after) => store.ask("failing", after, PAGE_SIZE),
    FAILING_COLUMNS,
    ({ id, decision, at, error }: FailingDocument) =>
      answerLine(id, `${formatExactTime(at, config.calendar)}  ${decision}  ${describeError(error)}`, paint),
  );
  writeFooter(options, `The latest decision failed for ${count(total, "document")}.`);
}

export function run(id: string | undefined, options: Options): Promise<ExitStatus> {
  if (options.failing && id !== undefined) throw new UsageError("--failing is about all documents. Leave out the id.");
  return withStore(options, async (store, config): Promise<ExitStatus> => {
    const paint = paintFor(process.stdout);
    if (options.repair ? id !== undefined : options.yes)
      throw new UsageError("--repair is for the whole history, and --yes goes with it: gacl history --repair --yes.");
    const done = options.repair
      ? await repairTimes(store, options.yes === true, config)
      : await runMaintenance(store, id, options);
    if (done !== undefined) writeRemark(options, done);
    else if (options.failing) await showFailing(store, options, config, paint);
    else if (id === undefined)
      await writeAnswer(
        options,
        (after) => store.ask("changes", after, CHANGES_PAGE_SIZE, false),
        CHANGE_COLUMNS,
        (change) => changeLines(change, config, paint),
      );
    else {
      await writeAnswer(
        options,
        (after) => store.ask("decisionsOn", id, after, PAGE_SIZE),
        DECISION_COLUMNS,
        (line) => decisionLines(line, config, paint),
      );
      writeFooter(options, CAVEAT);
    }
    if (done === undefined) writeSource(options, store);
    return 0;
  });
}
