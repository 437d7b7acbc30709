import { stripVTControlCharacters } from "node:util";

interface ColumnLayout {
  minWidth?: number;
  /** A longer cell is not cut. It pushes the rest of its own row to the right. */
  maxWidth?: number;
  alignRight?: boolean;
}

/** Use this for rows that are printed one by one, where the widest cell is not known in advance. */
export function fixedWidth(width: number): ColumnLayout {
  return { minWidth: width, maxWidth: width };
}

/** Colour codes do not count towards the width. */
function widthOf(cell: string): number {
  return cell.includes("\x1b") ? stripVTControlCharacters(cell).length : cell.length;
}

/** Aligns cells in columns, and returns a line for each row. A column that is empty in every row is left out. */
export function alignColumns(
  rows: readonly (readonly string[])[],
  layouts: readonly ColumnLayout[] = [],
  gap = "  ",
): string[] {
  const columns = (rows[0] ?? []).flatMap((_, index) => {
    const { minWidth = 0, maxWidth = Number.POSITIVE_INFINITY, alignRight = false } = layouts[index] ?? {};
    const widest = rows.reduce((width, row) => Math.max(width, widthOf(row[index] ?? "")), minWidth);
    return widest === 0 ? [] : { index, width: Math.min(widest, maxWidth), alignRight };
  });
  return rows.map((row) => {
    const cells = columns.map(({ index, width, alignRight }) => {
      const cell = row[index] ?? "";
      const padding = " ".repeat(Math.max(0, width - widthOf(cell)));
      return alignRight ? padding + cell : cell + padding;
    });
    return cells.join(gap).trimEnd();
  });
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => (line === "" ? line : `  ${line}`));
}
