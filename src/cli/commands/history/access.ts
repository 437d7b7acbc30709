import { CAVEAT, COUNT_COLUMNS, DOCUMENT_COLUMNS, withPeriods } from "../../../history/query/tables.js";
import { endOf } from "../../../history/query/when.js";
import type { AccessCount, ReadableDocument } from "../../../history/records.js";
import type { StoreProcess } from "../../../history/store-process.js";
import type { Config } from "../../../sources/config/config.js";
import type { ExitStatus } from "../../common.js";
import { UsageError } from "../../print/problems.js";
import { count, paintFor } from "../../print/terminal.js";
import {
  type AnswerOptions,
  answerLine,
  describeWhen,
  PAGE_SIZE,
  parseWhenOptions,
  periodLines,
  remarkOnDateAlone,
  remarkOnLateStart,
  timeText,
  withStore,
  writeAnswer,
  writeFooter,
  writeRemark,
  writeSource,
} from "./answers.js";

interface Options extends AnswerOptions {
  listed?: true;
  everyone?: true;
}

function remarkOnUnrecorded(options: Options, until: number, config: Config): void {
  writeRemark(
    options,
    `The history starts after ${timeText(until, config)}, so it has no answer. "gacl history" shows when it starts.`,
  );
  remarkOnDateAlone(options);
}

async function showDocuments(store: StoreProcess, name: string, options: Options, config: Config): Promise<void> {
  const { listed = false } = options;
  const when = await parseWhenOptions(store, options, config);
  const paint = paintFor(process.stdout);
  const lines = (item: ReadableDocument) => [
    ...answerLine(item.id, `through ${item.via.join(", ")}`, paint),
    ...periodLines(item, config),
  ];
  const { total, last } = await writeAnswer(
    options,
    (after) => store.ask("access", name, listed, when, after, PAGE_SIZE),
    withPeriods(DOCUMENT_COLUMNS, when),
    lines,
  );
  const { standing, period } = last;
  if (standing === "unrecorded") return remarkOnUnrecorded(options, endOf(when), config);
  const time = describeWhen(when, period, config);
  const documents = count(total, "document");
  if (listed) writeFooter(options, `${name} stood on the list of ${documents} ${time}.`, CAVEAT);
  else if (standing === "active") writeFooter(options, `${name} could open ${documents} ${time}.`, CAVEAT);
  else if (standing === "profile") writeFooter(options, `The profile ${name} opened ${documents} ${time}.`, CAVEAT);
  else
    writeRemark(
      options,
      `${name} ${standing === "locked" ? "was locked" : "was not in the directory"}, and could not open anything ${time}. With --listed you get the documents whose list has that name.`,
    );
  remarkOnLateStart(options, when, period, config);
  if (total === 0) remarkOnDateAlone(options);
}

async function showEveryone(store: StoreProcess, options: Options, config: Config): Promise<void> {
  const at = await parseWhenOptions(store, options, config);
  if (typeof at !== "number") throw new UsageError("--everyone is for one moment. Give --at, or name a login.");
  const paint = paintFor(process.stdout);
  const { last } = await writeAnswer(
    options,
    (after) => store.ask("everyone", at, after, PAGE_SIZE),
    COUNT_COLUMNS,
    ({ login, via, documents }: AccessCount) =>
      answerLine(login, `${count(documents, "document")} through ${via}`, paint),
  );
  if (!last.isRecorded) return remarkOnUnrecorded(options, at, config);
  writeFooter(options, `As of ${timeText(at, config)}. A document counts for each name that opens it.`, CAVEAT);
}

export function run(name: string | undefined, options: Options): Promise<ExitStatus> {
  if ((name === undefined) === (options.everyone === undefined))
    throw new UsageError("Give either a login or a profile, as in gacl access keller, or --everyone.");
  return withStore(options, async (store, config): Promise<ExitStatus> => {
    await (name === undefined ? showEveryone(store, options, config) : showDocuments(store, name, options, config));
    writeSource(options, store);
    return 0;
  });
}
