import { useMemo, useState } from "preact/hooks";
import type { RulesPage } from "../../../server/console-api.js";
import { type Draft, type Edit, hasChanges, uneditedDraft } from "../draft.js";

const MAX_UNDO_ENTRIES = 200;

interface UndoEntry extends Pick<Edit, "cell" | "isTyped"> {
  /** Without a draft, the editor shows the saved file and follows its changes. */
  draft?: Draft | undefined;
}

export interface UndoHistory {
  draft: Draft;
  isDirty: boolean;
  canUndo: boolean;
  canRedo: boolean;
  /** Adds a change that can be undone. An undefined draft returns to the saved file. */
  push(draft: Draft | undefined, how?: Pick<Edit, "cell" | "isTyped">): void;
  /** `undo` and `redo` return the cell that they change, if the edit was made in a cell. */
  undo(): Edit["cell"];
  redo(): Edit["cell"];
  /** Forgets all changes. */
  clear(): void;
}

const INITIAL_STATE: { steps: UndoEntry[]; at: number } = { steps: [{}], at: 0 };

/**
 * Holds the current draft, and the drafts for undo and redo. Each draft keeps its own base version, so an undo never
 * reverts what another administrator has saved.
 */
export function useUndoHistory(page: RulesPage): UndoHistory {
  const [{ steps, at }, setHistory] = useState(INITIAL_STATE);
  const savedDraft = useMemo(() => uneditedDraft(page), [page]);
  const draftAtEntry = steps[at]?.draft;
  const isDirty = useMemo(() => draftAtEntry !== undefined && hasChanges(draftAtEntry), [draftAtEntry]);
  const go = (by: 1 | -1) => {
    setHistory((old) => (old.steps[old.at + by] ? { ...old, at: old.at + by } : old));
    return steps[Math.max(at, at + by)]?.cell;
  };
  // A draft without changes is dropped when the file changes.
  const isDraftCurrent = draftAtEntry && (isDirty || draftAtEntry.base.version === page.version);
  return {
    draft: isDraftCurrent ? draftAtEntry : savedDraft,
    isDirty,
    canUndo: at > 0,
    canRedo: at < steps.length - 1,
    push: (draft, { cell, isTyped = false } = {}) =>
      setHistory((old) => {
        const last = old.at === old.steps.length - 1 ? old.steps[old.at] : undefined;
        const continuesTyping =
          isTyped && last?.isTyped && last.cell?.row === cell?.row && last.cell?.column === cell?.column;
        const kept = old.steps.slice(0, continuesTyping ? old.at : old.at + 1).slice(-MAX_UNDO_ENTRIES);
        return { steps: [...kept, { draft, isTyped, ...(cell && { cell }) }], at: kept.length };
      }),
    undo: () => go(-1),
    redo: () => go(1),
    clear: () => setHistory(INITIAL_STATE),
  };
}
