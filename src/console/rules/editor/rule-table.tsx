import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { NEW_ROW } from "../../../editing/rules/grid-diff.js";
import type { GridProblem } from "../../../server/console-api.js";
import { RemoveButton } from "../../shell/controls.js";
import { NameInput } from "../../shell/name-input.js";
import { useTexts } from "../../shell/texts.js";
import { CellText } from "../cell-text.js";
import { type Draft, type Edit, savedCell } from "../draft.js";
import { useEditedTable } from "../edited-table.js";
import { columnOfProblem, worstSeverity } from "./columns.js";
import { type CountsByLine, countOf, type Sort } from "./row-order.js";
import { TableHead } from "./table-head.js";

/** Must match the height of a row in the style sheet. */
const ROW_PX = 33;
const ROWS_DRAWN = 48;
const ROWS_ABOVE = 10;

/** A cell to scroll to and focus. This happens once for each new object, even if it names the same cell. */
export interface FocusTarget {
  row: number;
  column: number;
}

interface Props {
  draft: Draft;
  sort: Sort | undefined;
  onSort(sort: Sort | undefined): void;
  /** The indexes of the rows that pass the filter, in display order. */
  shown: readonly number[];
  /** Returns the line number that is shown for a row. */
  numberOf(row: number): number;
  /** Undefined if the table has no column for the counts. */
  counts: CountsByLine | undefined;
  problems: readonly GridProblem[];
  target: FocusTarget | undefined;
  onTarget(target: FocusTarget): void;
  /** Undefined while the table is read-only. */
  onChange: ((edit: Edit) => void) | undefined;
}

/** Estimates the width of each column in characters, from its name and its first 200 rows. */
function columnWidths({ columns, rows }: Draft["grid"], nameColumns: string[]): number[] {
  const sample = rows.slice(0, 200);
  return columns.map((name, column) => {
    const [minWidth, maxWidth] = nameColumns.includes(name) ? [18, 40] : [6, 30];
    const longest = Math.max(0, ...sample.map((row) => row[column]?.length ?? 0));
    // An empty column has a button that removes it.
    const headerWidth = name.length + (longest === 0 ? 4 : 1);
    return 3 + Math.min(maxWidth, Math.max(minWidth, headerWidth, longest));
  });
}

/**
 * The editable table. Only the rows near the visible area are rendered, and two empty rows take up the height of the
 * others, so a long table is as fast as a short one.
 */
export function RuleTable({
  draft,
  sort,
  onSort,
  shown,
  numberOf,
  counts,
  problems,
  target,
  onTarget,
  onChange,
}: Props) {
  const t = useTexts();
  const { nameColumns } = useEditedTable();
  const frame = useRef<HTMLDivElement>(null);
  const wholeCell = useRef<HTMLElement>(null);
  const focusedTarget = useRef<FocusTarget | undefined>(undefined);
  const [scrollTop, setScrollTop] = useState(0);
  const [scrollsSideways, setScrollsSideways] = useState(false);
  const [selected, setSelected] = useState<FocusTarget>();
  const { columns, rows } = draft.grid;
  const first = Math.max(0, Math.min(Math.floor(scrollTop / ROW_PX) - ROWS_ABOVE, shown.length - ROWS_DRAWN));
  // The widths are computed only when the columns change, so that they stay the same while the user types.
  const widths = useMemo(() => columnWidths(draft.grid, nameColumns), [columns]);
  // The line numbers, the remove buttons and the counts need room too.
  const totalWidth = widths.reduce((sum, width) => sum + width, counts ? 25 : 13);
  const drawn = shown.slice(first, first + ROWS_DRAWN);

  // If the target's row is not rendered yet, this scrolls to it, and sets the focus after the next render.
  useLayoutEffect(() => {
    const scroller = frame.current;
    if (!scroller || !target || focusedTarget.current === target || !shown.includes(target.row)) return;
    const input = scroller.querySelector<HTMLInputElement>(`[data-cell="${target.row}:${target.column}"]`);
    if (input) {
      focusedTarget.current = target;
      input.focus();
      input.scrollIntoView({ block: "nearest", inline: "nearest" });
    } else {
      scroller.scrollTop = (shown.indexOf(target.row) - 3) * ROW_PX;
      setScrollTop(scroller.scrollTop);
    }
  });

  useLayoutEffect(() => {
    const scroller = frame.current as HTMLDivElement;
    const observer = new ResizeObserver(() => setScrollsSideways(scroller.scrollWidth > scroller.clientWidth));
    for (const element of [scroller, ...scroller.children]) observer.observe(element);
    return () => observer.disconnect();
  }, []);

  // The whole text of a cell that is cut off must not be below the edge of the window.
  useLayoutEffect(() => {
    const input = frame.current?.querySelector("input:focus");
    if (input && input.scrollWidth > input.clientWidth) wholeCell.current?.scrollIntoView({ block: "nearest" });
  }, [selected]);

  // A single-line input would join the cells that were copied from a spreadsheet. So text with tabs fills a block of
  // cells, and several lines without tabs become one list that is separated by "|".
  const paste = (event: ClipboardEvent, row: number, column: number) => {
    const lines = (event.clipboardData?.getData("text/plain") ?? "").replace(/[\r\n]+$/, "").split(/\r\n?|\n/);
    const block = lines.some((line) => line.includes("\t")) ? lines.map((line) => line.split("\t")) : undefined;
    if (!onChange || (!block && (lines.length === 1 || columns[column] === "Comment"))) return;
    event.preventDefault();
    const input = event.target as HTMLInputElement;
    if (!block) input.setRangeText(lines.filter((line) => line.trim() !== "").join("|"));
    const pasted = block ?? [[input.value]];
    const next = [...rows];
    const start = shown.indexOf(row);
    for (const [offset, cells] of pasted.entries()) {
      const at = shown[start + offset] ?? next.length;
      next[at] = columns.map((_, index) => cells[index - column] ?? next[at]?.[index] ?? "");
    }
    onChange({ grid: { columns, rows: next }, cell: { row, column } });
  };

  const move = (event: KeyboardEvent, row: number, column: number) => {
    if (event.key === "Escape") wholeCell.current?.focus();
    const step = { ArrowUp: -1, ArrowDown: 1, Enter: 1, PageUp: -10, PageDown: 10 }[event.key];
    const next = step && shown[Math.max(0, Math.min(shown.indexOf(row) + step, shown.length - 1))];
    if (!step || next === undefined) return;
    event.preventDefault();
    onTarget({ row: next, column });
  };

  // A narrow screen has room to keep one column in view, but not both Only and Never.
  const presentNameColumns = columns.filter((name) => nameColumns.includes(name));
  const pinnedColumn = presentNameColumns.length === 1 ? presentNameColumns[0] : undefined;

  const describeCell = (row: number, column: number, name: string) => {
    const cellProblems = problems.filter(
      (problem) => problem.row === row && columnOfProblem(problem, columns, nameColumns) === column,
    );
    const saved = savedCell(draft, row, name);
    const editedHint = saved === rows[row]?.[column] ? undefined : t.editor.was(saved);
    return {
      label: `${name}, ${t.row} ${numberOf(row)}`,
      // A single-line input would drop line breaks. In a rule's cell, a line break means the same as "|".
      value: (rows[row]?.[column] ?? "").replaceAll("\n", name === "Comment" ? " " : "|"),
      severity: worstSeverity(cellProblems),
      messages: cellProblems.map(({ message }) => message),
      editedHint,
    };
  };

  const renderWholeCell = () => {
    const name = selected && rows[selected.row] && columns[selected.column];
    if (!selected || !name) return <span class="soft">{t.editor.pickCell}</span>;
    const { label, value, editedHint } = describeCell(selected.row, selected.column, name);
    return (
      <>
        <span class="soft">{label}:</span> <CellText cell={value} />
        {editedHint && <div class="soft">{editedHint}</div>}
      </>
    );
  };

  const renderCell = (row: number, column: number, name: string) => {
    const { label, value, severity, messages, editedHint } = describeCell(row, column, name);
    const onValue = (typed: string) =>
      onChange?.({
        grid: { columns, rows: rows.with(row, (rows[row] ?? []).with(column, typed)) },
        cell: { row, column },
        isTyped: true,
      });
    const attributes = {
      "data-cell": `${row}:${column}`,
      "aria-label": label,
      "aria-invalid": severity === "error",
      readOnly: !onChange,
      title: [...messages, editedHint].filter(Boolean).join("\n") || value,
    };
    return (
      <td
        key={name}
        class={[severity, editedHint && "edited", name === pinnedColumn && "pinned"].filter(Boolean).join(" ")}
        onFocusIn={() => setSelected({ row, column })}
        onKeyDown={(event) => move(event, row, column)}
        onPaste={(event) => paste(event, row, column)}
      >
        {nameColumns.includes(name) ? (
          <NameInput value={value} onValue={onValue} attributes={attributes} />
        ) : (
          <input
            {...attributes}
            spellcheck={false}
            value={value}
            onInput={(event) => onValue(event.currentTarget.value)}
          />
        )}
      </td>
    );
  };

  const renderCount = (count: number | undefined) => (
    <td class="count figure">
      {count === 0 ? (
        <span class="tag note" title={t.counts.neverHint}>
          {t.counts.never}
        </span>
      ) : (
        count?.toLocaleString(t.locale)
      )}
    </td>
  );

  const removeRow = (row: number) =>
    onChange?.({ grid: { columns, rows: rows.toSpliced(row, 1) }, origins: draft.origins.toSpliced(row, 1) });

  return (
    <>
      {scrollsSideways && <p class="soft small figure">{t.editor.moreColumns}</p>}
      <div
        class={scrollsSideways ? "grid wide" : "grid"}
        ref={frame}
        onScroll={(event) => setScrollTop(event.currentTarget.scrollTop)}
      >
        <table aria-rowcount={shown.length + 1} style={{ "--width": `${totalWidth * 0.9}ch` }}>
          <TableHead
            grid={draft.grid}
            widths={widths}
            pinnedColumn={pinnedColumn}
            hasCounts={counts !== undefined}
            problems={problems}
            sort={sort}
            onSort={onSort}
            onChange={onChange}
          />
          <tbody>
            <tr style={{ height: `${first * ROW_PX}px` }} />
            {drawn.map((row, index) => (
              <tr key={row} class="rule" aria-rowindex={first + index + 2}>
                <th scope="row" class="number">
                  {draft.origins[row] === NEW_ROW && (
                    <span class="new" role="img" aria-label={t.editor.kinds.added} title={t.editor.kinds.added}>
                      +
                    </span>
                  )}
                  {numberOf(row)}
                </th>
                {counts && renderCount(countOf(draft, row, counts))}
                {columns.map((name, column) => renderCell(row, column, name))}
                {onChange && (
                  <td class="end">
                    <RemoveButton what={`${t.row} ${numberOf(row)}`} onClick={() => removeRow(row)} />
                  </td>
                )}
              </tr>
            ))}
            <tr style={{ height: `${(shown.length - first - drawn.length) * ROW_PX}px` }} />
          </tbody>
        </table>
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: A long text scrolls, which must work by keyboard. */}
      <section ref={wholeCell} tabIndex={0} class="whole-cell" aria-label={t.editor.wholeCell}>
        {renderWholeCell()}
      </section>
    </>
  );
}
