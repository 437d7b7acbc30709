import { useEffect, useMemo, useState } from "preact/hooks";
import type { FailingDocument } from "../../history/records.js";
import { linkTo } from "../access/question.js";
import { BuildErrorText } from "../shell/build-error.js";
import { useClock } from "../shell/history/clock.js";
import { PagesFooter } from "../shell/history/feedback.js";
import { useHistoryPages } from "../shell/history/queries.js";
import { useTexts } from "../shell/texts.js";
import type { HistoryFacts } from "./assessment.js";

/**
 * The store cannot tell which of the first release's decisions failed, so it reads a page of them and returns only the
 * failures. While there are such `unknown` documents, large pages save many requests.
 */
const PAGE_SIZES = { first: 10, later: 100, withUnknown: 1000 };

export function FailureTable({
  failures,
  isLinked,
}: {
  failures: readonly Omit<FailingDocument, "decision">[];
  isLinked: boolean;
}) {
  const t = useTexts();
  const clock = useClock();
  return (
    <table class="failures">
      <thead>
        <tr>
          <th>{t.document}</th>
          <th>{t.status.time}</th>
          <th>{t.status.error}</th>
        </tr>
      </thead>
      <tbody>
        {failures.map(({ id, at, error }, index) => (
          <tr key={index}>
            <th scope="row">
              {isLinked && id.trim() ? <a href={linkTo({ subject: "id", name: id, when: {} })}>{id}</a> : id || "–"}
            </th>
            <td class="soft tight">{clock.format(at)}</td>
            <td>
              <BuildErrorText error={error} />
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

/**
 * Lists the documents whose latest decision failed. The list is not reloaded by itself, because the reader would lose
 * their place in it. `onListed` is told how many it has.
 */
export function FailingDocuments({
  counts: { failing, unknown },
  onListed,
}: {
  counts: { failing: number; unknown: number };
  onListed(listed: HistoryFacts["listed"]): void;
}) {
  const t = useTexts();
  const [reloads, setReloads] = useState(0);
  const [pageSize, setPageSize] = useState(PAGE_SIZES.first);
  const limit = `${unknown > 0 ? PAGE_SIZES.withUnknown : pageSize}`;
  const pages = useHistoryPages<FailingDocument>("failing", { limit }, [failing > 0, reloads]);
  const { value } = pages;
  const hasLoaded = value !== undefined;
  const failingAtLoad = useMemo(() => failing, [hasLoaded]);
  useEffect(() => {
    onListed(value && { count: value.items.length, isAll: value.next === null });
    return () => onListed(undefined);
  }, [value]);
  if (failing === 0 && !value?.items.length && !pages.error) return null;
  const showMore = () => {
    setPageSize(PAGE_SIZES.later);
    pages.showMore();
  };
  const hasChanged = hasLoaded && failing !== failingAtLoad;
  return (
    <section class="card" aria-labelledby="failing-title">
      <div class="bar">
        <h2 id="failing-title">{t.status.failingTitle}</h2>
        {hasChanged && <span class="soft">{t.status.listChanged}</span>}
        <button type="button" onClick={() => setReloads(reloads + 1)}>
          {t.history.refresh}
        </button>
      </div>
      <p class="soft">{t.status.failingHint}</p>
      {value && <FailureTable failures={value.items} isLinked />}
      <PagesFooter pages={{ ...pages, showMore }} total={unknown === 0 ? failingAtLoad : undefined} />
    </section>
  );
}
