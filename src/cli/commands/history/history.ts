import {
  CAVEAT,
  CHANGE_COLUMNS,
  DECISION_COLUMNS,
  describeAuthor,
  describeError,
  FAILING_COLUMNS,
} from "../../../history/query/tables.js";
import { formatExactTime } from "../../../history/query/when.js";
import type { DecisionSummary, FailingDocument, RevisionChange } from "../../../history/records.js";
import type { StoreProcess } from "../../../history/store-process.js";
import type { Config } from "../../../sources/config/config.js";
import type { ExitStatus } from "../../common.js";
import { indented } from "../../print/columns.js";
import { UsageError } from "../../print/problems.js";
import { count, type Paint, paintFor, plain } from "../../print/terminal.js";
import {
  type AnswerOptions,
  answerLine,
  PAGE_SIZE,
  timeText,
  withStore,
  writeAnswer,
  writeFooter,
  writeRemark,
  writeSource,
} from "./answers.js";
import { type MaintenanceOptions, runMaintenance } from "./maintenance.js";

interface Options extends AnswerOptions, MaintenanceOptions {
  failing?: true;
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
    const done = await runMaintenance(store, id, options, config);
    if (done !== undefined) {
      writeRemark(options, done);
      return 0;
    }
    const paint = paintFor(process.stdout);
    if (options.failing) await showFailing(store, options, config, paint);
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
    writeSource(options, store);
    return 0;
  });
}
