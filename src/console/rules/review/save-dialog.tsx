import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { RuleGrid, RulesPage, SavedRules } from "../../../server/console-api.js";
import { useTexts } from "../../shell/texts.js";
import type { Draft } from "../draft.js";
import { MergeStep } from "./merge-step.js";
import { ReviewStep } from "./review-step.js";

interface Props {
  /** The file as it was last read. */
  page: RulesPage;
  draft: Draft;
  /** A broken file, which keeps a save from taking effect. */
  brokenFile: string | undefined;
  reason: string;
  onReason(reason: string): void;
  onMerged(grid: RuleGrid): void;
  /** Is called when the service reports that the file has changed since `page` was read. */
  onStale(): void;
  onSaved(saved: SavedRules, failedBefore: number): void;
  onClose(): void;
}

/** Leads through saving: first a merge, whenever the file has changed, and then the review. */
export function SaveDialog({ page, draft, brokenFile, reason, onReason, onMerged, onStale, onSaved, onClose }: Props) {
  const t = useTexts();
  const id = useId();
  const dialog = useRef<HTMLDialogElement>(null);
  const title = useRef<HTMLHeadingElement>(null);
  const [isMerged, setMerged] = useState(false);
  const [isWriting, setWriting] = useState(false);
  // During a save, a new version of the file may come from this save itself, and needs no merge.
  const needsMerge = draft.base.version !== page.version && !isWriting;
  useLayoutEffect(() => {
    const [element, opener] = [dialog.current, document.activeElement as HTMLElement | null];
    element?.showModal();
    return () => {
      element?.close();
      opener?.focus();
    };
  }, []);
  useLayoutEffect(
    () => (dialog.current?.querySelector<HTMLElement>("[type=password]") ?? title.current)?.focus(),
    [needsMerge],
  );
  // Browsers let a second Esc close any dialog. During a save it is reopened, because anything that the user typed into
  // the table would be lost when the save finishes and clears the draft.
  const handleClose = () => {
    if (isWriting) dialog.current?.showModal();
    // The event of a dialog that was removed comes late, and must not close the next one.
    else if (dialog.current?.isConnected) onClose();
  };
  return (
    <dialog ref={dialog} class="review" aria-labelledby={id} onClose={handleClose}>
      <h2 id={id} ref={title} tabIndex={-1}>
        {needsMerge ? t.editor.mergeTitle : t.editor.reviewTitle}
      </h2>
      {needsMerge ? (
        <MergeStep
          key={page.version}
          page={page}
          draft={draft}
          onMerged={(grid) => {
            setMerged(true);
            onMerged(grid);
          }}
          onBack={onClose}
        />
      ) : (
        <ReviewStep
          draft={draft}
          brokenFile={brokenFile}
          reason={reason}
          onReason={onReason}
          isMerged={isMerged}
          isWriting={isWriting}
          onWriting={setWriting}
          onStale={onStale}
          onSaved={onSaved}
          onBack={onClose}
        />
      )}
    </dialog>
  );
}
