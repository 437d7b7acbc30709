import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { AdminTokenForm, useAdminToken } from "../../shell/admin-token.js";
import { Failure } from "../../shell/history/feedback.js";
import { useTexts } from "../../shell/texts.js";
import { useEditedTable } from "../edited-table.js";
import type { RecordedCounts } from "./recorded-counts.js";

/** Says what the counts in the table are based on, or why there are none. */
export function CountSummary({ counts }: { counts: RecordedCounts }) {
  const t = useTexts().counts;
  const { kind } = useEditedTable();
  const [token] = useAdminToken();
  const [asksForToken, setAsksForToken] = useState(false);
  const summary = useRef<HTMLParagraphElement>(null);
  const { result, progress, isOtherVersion, error, countAgain } = counts;
  // The form disappears with the keyboard's focus in it.
  useLayoutEffect(() => {
    if (asksForToken && document.activeElement === document.body) summary.current?.focus();
  }, [token]);
  if (token === "")
    return asksForToken ? (
      <AdminTokenForm />
    ) : (
      <p>
        <button type="button" class="link wrapping" onClick={() => setAsksForToken(true)}>
          {t.show}
        </button>
      </p>
    );
  if (error instanceof Error) return <Failure error={error} retry={countAgain} />;
  const describe = () => {
    if (error) return [t.notCounted, error];
    if (progress) return [t.counting, t.progress(progress.documents, progress.total)];
    if (!result) return [isOtherVersion ? t.otherVersion : t.counting];
    if (result.documents === 0) return [t.noDocuments];
    const unused = Object.values(result.rows[kind]).filter((count) => count === 0).length;
    return [t.basis(result.documents), unused > 0 && t.unused(unused), result.masked > 0 && t.masked(result.masked)];
  };
  return (
    <p ref={summary} tabIndex={-1} class="soft count-summary">
      {describe().filter(Boolean).join(" ")}{" "}
      {(result || error) && (
        <button type="button" class="link" aria-disabled={progress !== undefined} onClick={countAgain}>
          {t.again}
        </button>
      )}
    </p>
  );
}
