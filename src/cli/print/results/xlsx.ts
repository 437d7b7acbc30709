import { EXCEL_LIMITS, writeWorkbook } from "../../../formats/xlsx/write.js";
import { LINE_BREAK } from "../../../rights/list/list.js";
import type { RightsFields } from "../../../rights/list/settings.js";
import { RESULT_COLUMNS } from "../../../sources/documents/result-columns.js";
import { quote } from "../../../support/quote.js";
import { UsageError } from "../problems.js";
import type { Format } from "./format.js";
import { resultCells, resultHeader } from "./result-table.js";

/** All rows are held in memory, because the header depends on the longest one. */
const MAX_DOCUMENTS = 100_000;
const MAX_CELL_CHARS = EXCEL_LIMITS.cellChars;

/**
 * Splits JSON that is too long for one cell. Each cell is trimmed when it is read back, so white space is escaped.
 * Surrogates are escaped too, so that no cut falls inside a pair.
 */
function splitIntoCells(json: string): string[] {
  if (json.length <= MAX_CELL_CHARS) return [json];
  const escaped = json.replace(
    /[\s\ud800-\udfff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return escaped.match(new RegExp(`.{1,${MAX_CELL_CHARS}}`, "g")) ?? [];
}

export function xlsxFormat(rightsFields: RightsFields): Format {
  const header = resultHeader(rightsFields);
  const { length: columns } = header;
  const rows: string[][] = [];
  return {
    each(outcome) {
      const cells = resultCells(outcome, rightsFields).map((cell) => cell.replaceAll(LINE_BREAK, "\n"));
      const fields = splitIntoCells(cells.pop() as string);
      const tooLongAt = cells.findIndex((cell) => cell.length > MAX_CELL_CHARS);
      if (tooLongAt >= 0)
        throw new UsageError(
          `The cell ${quote(header[tooLongAt] as string)} of ${quote(outcome.trace.result.id)} is longer than Excel's limit of ${MAX_CELL_CHARS.toLocaleString("en")} characters. Write CSV or JSON.`,
        );
      rows.push([...cells, ...fields]);
      if (rows.length > MAX_DOCUMENTS)
        throw new UsageError(
          `A workbook takes at most ${MAX_DOCUMENTS.toLocaleString("en")} documents. Write CSV or JSON, which have no limit.`,
        );
      // Adds numbered columns for JSON that needs more than one cell.
      while (header.length < cells.length + fields.length)
        header.push(`${RESULT_COLUMNS.fields} ${header.length - columns + 2}`);
      return "";
    },
    end: () => writeWorkbook("Rights", [header, ...rows]),
  };
}
