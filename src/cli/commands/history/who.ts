import { createReadersQuery } from "../../../history/query/readers.js";
import { CAVEAT, withPeriods } from "../../../history/query/tables.js";
import type { Reader } from "../../../history/records.js";
import type { ExitStatus } from "../../common.js";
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
  withStore,
  writeAnswer,
  writeFooter,
  writeRemark,
  writeSource,
} from "./answers.js";
import { noteFailedDecision } from "./notes.js";

export function run(id: string, options: AnswerOptions): Promise<ExitStatus> {
  return withStore(options, async (store, config): Promise<ExitStatus> => {
    const when = await parseWhenOptions(store, options, config);
    const paint = paintFor(process.stdout);
    const { ask, why, columns } = createReadersQuery(store, id, when, PAGE_SIZE);
    const lines = (reader: Reader) => [...answerLine(reader.login, why(reader), paint), ...periodLines(reader, config)];
    const { total, last } = await writeAnswer(options, ask, withPeriods(columns, when), lines);
    const time = describeWhen(when, last.period, config);
    if (last.decision === null)
      writeRemark(options, `No list had been recorded for ${id} ${time}. "gacl history ${id}" shows its decisions.`);
    else {
      const people = count(total, "person", "people");
      const basis =
        last.lists && last.lists.length > 1 ? `${last.lists.length} lists` : `the decision ${last.decision}`;
      writeFooter(options, `${people} could open ${id} ${time}, by ${basis}.`, CAVEAT);
      remarkOnLateStart(options, when, last.period, config);
    }
    if (total === 0) remarkOnDateAlone(options);
    writeSource(options, store);
    await noteFailedDecision(store, id, when);
    return 0;
  });
}
