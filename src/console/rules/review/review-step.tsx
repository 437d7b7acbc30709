import { useEffect, useMemo, useState } from "preact/hooks";
import { diffGrids } from "../../../editing/rules/grid-diff.js";
import type { RulesReview, SavedRules } from "../../../server/console-api.js";
import { LIMITS } from "../../../support/limits.js";
import { AdminTokenForm, isTokenRefused, useAdminToken, useAuditor } from "../../shell/admin-token.js";
import { ApiError, api, useRequest } from "../../shell/api.js";
import { Notice } from "../../shell/controls.js";
import { useTexts } from "../../shell/texts.js";
import { UploadList, useUploads } from "../../shell/uploads.js";
import { type Draft, hasChanges, lineOf } from "../draft.js";
import { useEditedTable, useUnsavedTables } from "../edited-table.js";
import { ImpactTables } from "../impact-view.js";
import { ChangedRows } from "./changed-rows.js";
import { countBrokenCases, FailingCases } from "./failing-cases.js";

interface Props {
  draft: Draft;
  /** A broken file, which keeps a save from taking effect. */
  brokenFile: string | undefined;
  reason: string;
  onReason(reason: string): void;
  /** The draft has been merged with changes that someone else saved. */
  isMerged: boolean;
  isWriting: boolean;
  onWriting(isWriting: boolean): void;
  onStale(): void;
  onSaved(saved: SavedRules, failedBefore: number): void;
  onBack(): void;
}

/** Counts the documents that fail with and without the change. */
function countFailedBefore(review: RulesReview | undefined): number {
  const failed = review?.impact?.failed ?? [];
  // An uploaded document that fails already must not excuse a recorded one that the change breaks.
  if (review?.source !== "history" && failed.some(({ failsAlready }) => !failsAlready)) return 0;
  return failed.reduce((sum, { failsAlready, documents }) => sum + (failsAlready ? documents : 0), 0);
}

function GainsAndLosses({ review }: { review: RulesReview | undefined }) {
  const t = useTexts();
  const { texts } = useEditedTable();
  const { source, impact, impactError } = review ?? {};
  return (
    <section aria-label={t.impact}>
      <div class="bar">
        <h3>{t.impact}</h3>
        <UploadList />
      </div>
      {impactError && <Notice tone="bad">{impactError}</Notice>}
      {review && !impactError && !impact?.documents && <Notice tone="note">{t.editor.noDocuments}</Notice>}
      {source && impact && impact.documents > 0 && (
        <>
          <p>
            {t.editor.sources[source]} {texts.compared} {t.changed(impact.changed, impact.documents)}
          </p>
          <ImpactTables report={impact} />
        </>
      )}
    </section>
  );
}

/** Shows what saving a draft would change, and the button that saves it. */
export function ReviewStep({
  draft,
  brokenFile,
  reason,
  onReason,
  isMerged,
  isWriting,
  onWriting,
  onStale,
  onSaved,
  onBack,
}: Props) {
  const t = useTexts();
  const { kind, texts, route } = useEditedTable();
  const otherKind = kind === "rules" ? "restrictions" : "rules";
  const [unsaved] = useUnsavedTables();
  const [sharedToken] = useAdminToken();
  const [isAuditor] = useAuditor();
  const token = isAuditor ? "" : sharedToken;
  const { all: documents } = useUploads();
  const [tries, setTries] = useState(0);
  const [refusal, setRefusal] = useState<Error>();
  const diff = useMemo(() => diffGrids(draft.base, draft.grid), [draft]);
  const edit = { ...draft.grid, version: draft.base.version };
  const inputs = [draft, token, documents, tries];
  const answer = useRequest(
    (signal) =>
      token ? api<RulesReview>(route("rules/review"), { ...edit, documents }, { token, signal }) : undefined,
    inputs,
  );
  const review = answer.isPending ? undefined : answer.value;
  const error = refusal ?? (answer.isPending ? undefined : answer.error);
  const isStale = error instanceof ApiError && error.status === 409;
  useEffect(() => setRefusal(undefined), inputs);
  useEffect(() => {
    if (isStale) onStale();
  }, [error]);

  const save = () => {
    onWriting(true);
    api<SavedRules>(route("rules"), { ...edit, reason }, { method: "PUT", token })
      .then((saved) => onSaved(saved, countFailedBefore(review)), setRefusal)
      .finally(() => onWriting(false));
  };
  const needsToken = token === "" || isTokenRefused(error);
  const broken = review ? countBrokenCases(review.cases) : 0;
  return (
    <>
      <div class="body">
        {brokenFile && <Notice tone="note">{t.editor.willWait(brokenFile)}</Notice>}
        {isMerged && <Notice tone="note">{t.editor.merged}</Notice>}
        {unsaved[otherKind] && <Notice tone="note">{t.tables[otherKind].notInReview}</Notice>}
        {needsToken && <AdminTokenForm />}
        {error && !needsToken && (
          <Notice tone="bad">
            {error.message}{" "}
            <button type="button" class="link" onClick={() => setTries(tries + 1)}>
              {t.editor.retry}
            </button>
          </Notice>
        )}
        <ChangedRows diff={diff} lineOf={(row) => lineOf(draft.base, row)} />
        {review && <FailingCases cases={review.cases} />}
        {!needsToken && <GainsAndLosses review={review} />}
      </div>
      <div class="bar actions">
        <label class="inline reason">
          {t.editor.reason}
          <input
            value={reason}
            maxLength={LIMITS.reasonChars}
            placeholder={t.editor.reasonHint}
            readOnly={isWriting}
            onInput={(event) => onReason(event.currentTarget.value)}
          />
        </label>
        <span class={broken > 0 ? "alarm" : "soft"} role="status">
          {!needsToken && (answer.isPending || isWriting)
            ? t.working
            : review && broken > 0 && texts.wouldBreak(broken, review.cases.total)}
        </span>
        <button type="button" disabled={isWriting} onClick={onBack}>
          {t.editor.back}
        </button>
        <button type="button" class="primary" disabled={!review || isWriting || !hasChanges(draft)} onClick={save}>
          {broken > 0 ? t.editor.saveAnyway : t.editor.saveNow}
        </button>
      </div>
    </>
  );
}
