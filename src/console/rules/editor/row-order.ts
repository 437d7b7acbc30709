import { useMemo, useRef } from "preact/hooks";
import { readNumber } from "../../../rights/values/number.js";
import { useTexts } from "../../shell/texts.js";
import { type Draft, uneditedLine } from "../draft.js";

/** Stands for the column of the counts in a `Sort`. No column of a file has this name. */
export const COUNT_COLUMN = "";

/** The number of recorded documents to which each row applies, by the row's line in the saved file. */
export type CountsByLine = Readonly<Record<number, number>>;

export function countOf(draft: Draft, row: number, counts: CountsByLine | undefined): number | undefined {
  const line = uneditedLine(draft, row);
  return line === undefined ? undefined : counts?.[line];
}

export interface Sort {
  column: string;
  direction: "ascending" | "descending";
}

/** Clicks on a header cycle through ascending, descending and the order of the file. */
export function nextSort(sort: Sort | undefined, column: string): Sort | undefined {
  if (sort?.column !== column) return { column, direction: "ascending" };
  return sort.direction === "ascending" ? { column, direction: "descending" } : undefined;
}

/** Amounts like `>=5.000,00` are sorted by their number, and dates like `31.12.2026` by year, month and day. */
function sortKey(cell: string): { number: number | undefined; text: string } {
  const text = cell.trim().replace(/^(\d\d?)\.(\d\d?)\.(\d{4})$/, "$3-$2-$1");
  return { number: readNumber(text.replace(/^[<>]=?/, ""))[0], text };
}

/** As in Excel, numbers come before text, and empty cells last in both directions. */
function rowComparator(
  cells: readonly string[],
  { direction }: Sort,
  locale: string,
): (a: number, b: number) => number {
  const { compare } = new Intl.Collator(locale, { numeric: true });
  const keys = cells.map(sortKey);
  const sign = direction === "ascending" ? 1 : -1;
  return (first, second) => {
    const [a, b] = [keys[first], keys[second]];
    if (!a?.text || !b?.text) return Number(!a?.text) - Number(!b?.text);
    return sign * ((a.number ?? Number.MAX_VALUE) - (b.number ?? Number.MAX_VALUE) || compare(a.text, b.text));
  };
}

/**
 * Returns the indexes of the rows to show, filtered and sorted. The result is cached by `origins` and not by `grid`, so
 * that no row disappears or moves while the user types in it.
 */
export function useRowOrder(
  draft: Draft,
  filter: string,
  sort: Sort | undefined,
  counts: CountsByLine | undefined,
): number[] {
  const { grid, origins } = draft;
  const sortedCounts = sort?.column === COUNT_COLUMN ? counts : undefined;
  // The first counts for these rows sort them. Later ones do not, because they may arrive while the user types.
  const countedOrigins = useRef<Draft["origins"] | undefined>(undefined);
  if (sortedCounts) countedOrigins.current = origins;
  const { locale } = useTexts();
  const column = sort ? grid.columns.indexOf(sort.column) : -1;
  return useMemo(() => {
    const wanted = filter.trim().toLowerCase();
    const shown = grid.rows.flatMap((cells, row) =>
      wanted === "" || cells.some((cell) => cell.toLowerCase().includes(wanted)) ? row : [],
    );
    if (!sort || (column < 0 && !sortedCounts)) return shown;
    const cells = grid.rows.map(
      (texts, row) => `${(sortedCounts ? countOf(draft, row, sortedCounts) : texts[column]) ?? ""}`,
    );
    return shown.sort(rowComparator(cells, sort, locale));
  }, [origins, filter, sort, column, countedOrigins.current, locale]);
}
