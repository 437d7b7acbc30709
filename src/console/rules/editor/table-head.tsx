import type { GridProblem, RuleGrid } from "../../../server/console-api.js";
import { RemoveButton } from "../../shell/controls.js";
import { useTexts } from "../../shell/texts.js";
import type { Edit } from "../draft.js";
import { worstSeverity } from "./columns.js";
import { COUNT_COLUMN, nextSort, type Sort } from "./row-order.js";

interface Props {
  grid: RuleGrid;
  /** The width of each column, in characters. */
  widths: readonly number[];
  /** The table's only column of names. It stays in view, and cannot be removed. */
  pinnedColumn: string | undefined;
  hasCounts: boolean;
  problems: readonly GridProblem[];
  sort: Sort | undefined;
  onSort(sort: Sort | undefined): void;
  /** Undefined while the table is read-only. */
  onChange: ((edit: Edit) => void) | undefined;
}

export function TableHead({ grid, widths, pinnedColumn, hasCounts, problems, sort, onSort, onChange }: Props) {
  const t = useTexts();
  const { columns, rows } = grid;
  const totalWidth = widths.reduce((sum, width) => sum + width, 0);
  const directionOf = (name: string) => (sort?.column === name ? sort.direction : undefined);
  const sortButton = (name: string, label: string, title: string) => (
    <button type="button" class="sort" title={title} onClick={() => onSort(nextSort(sort, name))}>
      {label}
    </button>
  );
  const removeColumn = (column: number) =>
    onChange?.({ grid: { columns: columns.toSpliced(column, 1), rows: rows.map((row) => row.toSpliced(column, 1)) } });

  const renderHeader = (name: string, column: number) => {
    const ownProblems = problems.filter((problem) => problem.row === undefined && problem.column === name);
    const title = [...ownProblems.map(({ message }) => message), t.editor.sortBy(name)].join("\n");
    const width = widths[column] ?? 0;
    const isRemovable = onChange && name !== pinnedColumn && rows.every((row) => row[column] === "");
    return (
      <th
        key={name}
        scope="col"
        class={[worstSeverity(ownProblems), name === pinnedColumn && "pinned"].filter(Boolean).join(" ")}
        aria-sort={directionOf(name)}
        style={{ "--share": `${(92 * width) / totalWidth}%`, "--width": `${width}ch` }}
      >
        {sortButton(name, name, title)}
        {isRemovable && <RemoveButton what={name} onClick={() => removeColumn(column)} />}
      </th>
    );
  };
  return (
    <thead>
      <tr>
        <th class="number">{t.row}</th>
        {hasCounts && (
          <th class="count" aria-sort={directionOf(COUNT_COLUMN)}>
            {sortButton(COUNT_COLUMN, t.counts.column, t.counts.columnHint)}
          </th>
        )}
        {columns.map(renderHeader)}
        {onChange && <td class="end" />}
      </tr>
    </thead>
  );
}
