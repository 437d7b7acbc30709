// What the history views show while a query is loading, has failed, or has more pages.

import { useLayoutEffect, useRef } from "preact/hooks";
import { AdminTokenForm, isTokenRefused } from "../admin-token.js";
import { ApiError } from "../api.js";
import { Notice } from "../controls.js";
import { type Texts, useTexts } from "../texts.js";
import type { Pages } from "./queries.js";

/** Says why a query failed, in the reader's language if the error's code is known. */
export function describeFailure(error: Error, t: Texts): string {
  const messagesByCode: Record<string, string> = t.history.errors;
  return error instanceof ApiError ? (messagesByCode[error.code ?? ""] ?? error.message) : t.history.noAnswer;
}

export function Failure({ error, retry }: { error: Error | undefined; retry(): void }) {
  const t = useTexts();
  if (!error) return null;
  if (isTokenRefused(error)) return <AdminTokenForm />;
  const mayBeTemporary = !(error instanceof ApiError) || error.status >= 500;
  return (
    <Notice tone="bad">
      {describeFailure(error, t)}{" "}
      {mayBeTemporary && (
        <button type="button" class="link" onClick={retry}>
          {t.editor.retry}
        </button>
      )}
    </Notice>
  );
}

export function Loading() {
  return (
    <p class="soft" role="status">
      {useTexts().working}
    </p>
  );
}

/** The end of a paged list: an error, a loading note, or the "Show more" button. */
export function PagesFooter({ pages, total }: { pages: Pages<unknown>; total?: number | undefined }) {
  const t = useTexts();
  const { value, error, isLoadingMore, showMore } = pages;
  const footer = useRef<HTMLDivElement>(null);
  const wasLoading = useRef(false);
  // The button disappears when the last page arrives. The keyboard focus then moves to the footer, so it is not lost.
  useLayoutEffect(() => {
    if (wasLoading.current && value && document.activeElement === document.body)
      footer.current?.focus({ preventScroll: true });
    wasLoading.current = isLoadingMore;
  }, [isLoadingMore]);
  return (
    <div ref={footer} tabIndex={-1} class="pages-end">
      <Failure {...pages} />
      {!value && !error && <Loading />}
      {value?.next && !error && (
        <div class="bar">
          <button type="button" aria-disabled={isLoadingMore} onClick={showMore}>
            {t.editor.showMore}
          </button>
          <span class="soft" role="status">
            {total === undefined
              ? t.history.shownSoFar(value.items.length)
              : t.history.shownOf(value.items.length, total)}
          </span>
        </div>
      )}
    </div>
  );
}
