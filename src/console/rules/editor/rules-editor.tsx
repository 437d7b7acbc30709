import { useRef, useState } from "preact/hooks";
import type { GridProblem, RulesPage, Upload } from "../../../server/console-api.js";
import { useAdminToken } from "../../shell/admin-token.js";
import { api, useRequest } from "../../shell/api.js";
import { AddNameForm, withFocusKept } from "../../shell/controls.js";
import { useTexts } from "../../shell/texts.js";
import { CountSummary } from "../counts/count-summary.js";
import type { RecordedCounts } from "../counts/recorded-counts.js";
import { applyEdit, type Edit, lineOf } from "../draft.js";
import { useEditedTable } from "../edited-table.js";
import { ImpactView } from "../impact-view.js";
import { columnOfProblem, withColumn } from "./columns.js";
import { type Sort, useRowOrder } from "./row-order.js";
import { type FocusTarget, RuleTable } from "./rule-table.js";
import { useShortcuts } from "./shortcuts.js";
import { TableFiles } from "./table-files.js";
import type { UndoHistory } from "./undo-history.js";

const MAX_LISTED_PROBLEMS = 50;

interface Props {
  page: RulesPage;
  undoHistory: UndoHistory;
  revision: string;
  /** Undefined if the workspace has no history. */
  counts: RecordedCounts | undefined;
  onUpload(upload: Upload): void;
  onSave(): void;
}

function Problems({
  problems,
  numberOf,
  onPick,
}: {
  problems: readonly GridProblem[];
  numberOf(row: number): number;
  onPick(problem: GridProblem): void;
}) {
  const t = useTexts();
  const sorted = problems.toSorted((a, b) => a.severity.localeCompare(b.severity));
  return (
    <ul class="problems" aria-live="polite">
      {sorted.slice(0, MAX_LISTED_PROBLEMS).map((problem) => (
        <li key={`${problem.row}${problem.message}`} class={problem.severity}>
          {problem.row !== undefined && (
            <button type="button" class="link" onClick={() => onPick(problem)}>
              {t.row} {numberOf(problem.row)}
            </button>
          )}{" "}
          {problem.message}
        </li>
      ))}
    </ul>
  );
}

export function RulesEditor({ page, undoHistory, revision, counts, onUpload, onSave }: Props) {
  const t = useTexts();
  const { kind, texts, nameColumns, route } = useEditedTable();
  const [token] = useAdminToken();
  const [filter, setFilter] = useState("");
  const [target, setTarget] = useState<FocusTarget>();
  const [sort, setSort] = useState<Sort>();
  const card = useRef<HTMLElement>(null);
  const { draft, isDirty } = undoHistory;
  const { grid, base } = draft;
  const { columns, rows } = grid;
  const { value: problems = [], isPending } = useRequest(
    (signal) => api<GridProblem[]>(route("rules/check"), grid, { signal }),
    [grid, revision],
    300,
  );
  const errorCount = problems.filter(({ severity }) => severity === "error").length;
  const checkResult = errorCount > 0 ? "invalid" : "valid";

  // In an empty history, every row would be marked as one that never applies.
  const countsByLine = counts?.result?.documents ? counts.result.rows[kind] : undefined;
  const shown = useRowOrder(draft, filter, sort, countsByLine);

  const numberOf = (row: number) => lineOf(base, row);
  const goTo = (row: number, column: number) => {
    setFilter("");
    setTarget({ row, column });
  };
  const onChange = (edit: Edit) => undoHistory.push(applyEdit(draft, edit), edit);
  const addRow = () => {
    onChange({ grid: { columns, rows: [...rows, columns.map(() => "")] } });
    goTo(rows.length, 0);
  };
  const addColumn = (name: string) => {
    const next = withColumn(grid, name, nameColumns);
    if (next) onChange({ grid: next });
  };
  const absentColumn = nameColumns.find((name) => !columns.includes(name));
  const canSave = isDirty && (errorCount === 0 || isPending);
  // After an undo or redo, the changed cell is made visible and gets the focus.
  const withCellFocus = (undoOrRedo: () => FocusTarget | undefined) => () => {
    const cell = undoOrRedo();
    if (cell && !shown.includes(cell.row)) setFilter("");
    // If the Undo or Redo button was used, it keeps the focus, so that it can be pressed again.
    if (cell && document.activeElement?.closest(".history") === null) setTarget({ ...cell });
  };
  const [undo, redo] = [withCellFocus(undoHistory.undo), withCellFocus(undoHistory.redo)];
  useShortcuts(card, page.canSave ? { undo, redo, save: () => canSave && onSave() } : undefined);
  return (
    <>
      <section class="card" ref={card}>
        <div class="bar tools">
          <h2>
            {page.file} <span class="soft">{texts.count(rows.length)}</span>{" "}
            {errorCount > 0 && <span class="tag bad">{t.errors(errorCount)}</span>}{" "}
            {problems.length > errorCount && <span class="tag note">{t.warnings(problems.length - errorCount)}</span>}
          </h2>
          <input
            type="search"
            aria-label={t.filter}
            placeholder={t.filter}
            value={filter}
            onInput={(event) => setFilter(event.currentTarget.value)}
          />
          {page.canSave && <AddNameForm label={t.newColumn} onAdd={addColumn} />}
          {page.canSave && absentColumn && (
            <button type="button" onClick={withFocusKept(() => addColumn(absentColumn))}>
              {t.editor.addColumn(absentColumn)}
            </button>
          )}
          {page.canSave && (
            <button type="button" onClick={addRow}>
              {texts.addRow}
            </button>
          )}
        </div>
        <div class="bar tools saving">
          {page.canSave && (
            <div class="bar history">
              <button type="button" title={t.editor.withCtrl("Z")} aria-disabled={!undoHistory.canUndo} onClick={undo}>
                {t.editor.undo}
              </button>
              <button type="button" title={t.editor.withCtrl("Y")} aria-disabled={!undoHistory.canRedo} onClick={redo}>
                {t.editor.redo}
              </button>
            </div>
          )}
          <TableFiles grid={grid} onUpload={page.canSave ? onUpload : undefined} />
          {page.canSave && (
            <div class="bar last">
              {/* The label takes up space while it is hidden, so that the table does not jump at the first keystroke. */}
              <span class="unsaved" style={{ visibility: isDirty ? "visible" : "hidden" }}>
                {t.unsaved}
              </span>
              <button
                type="button"
                disabled={!isDirty}
                onClick={withFocusKept(() => confirm(t.confirmDiscard) && undoHistory.push(undefined))}
              >
                {t.discard}
              </button>
              <button type="button" class="primary" title={t.editor.withCtrl("S")} disabled={!canSave} onClick={onSave}>
                {t.save}
              </button>
            </div>
          )}
        </div>
        {counts && <CountSummary counts={counts} />}
        <RuleTable
          draft={draft}
          sort={sort}
          onSort={setSort}
          shown={shown}
          numberOf={numberOf}
          counts={counts && token ? (countsByLine ?? {}) : undefined}
          problems={problems}
          target={target}
          onTarget={setTarget}
          onChange={page.canSave ? onChange : undefined}
        />
        <Problems
          problems={problems}
          numberOf={numberOf}
          onPick={(problem) => goTo(problem.row ?? 0, columnOfProblem(problem, columns, nameColumns))}
        />
        <p class="soft small">
          {texts.syntax}
          <br />
          {t.keys} {page.canSave && t.editor.marks}
        </p>
      </section>
      {page.canSave && <ImpactView grid={grid} state={isPending ? "unchecked" : checkResult} revision={revision} />}
    </>
  );
}
