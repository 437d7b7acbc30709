import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Period, TimedPage } from "../../../history/records.js";
import { useAdminToken } from "../../shell/admin-token.js";
import { downloadBlob, fetchRoute } from "../../shell/api.js";
import { Notice } from "../../shell/controls.js";
import { type Clock, useClock } from "../../shell/history/clock.js";
import { Failure, PagesFooter } from "../../shell/history/feedback.js";
import { type Pages, type QueryState, useHistoryQuery } from "../../shell/history/queries.js";
import { useTexts } from "../../shell/texts.js";
import { endingAt, type Question, queryOf } from "../question.js";

type Format = "xlsx" | "csv";

/** The browser's clock may be a little behind the service's. */
const CLOCK_SLACK_MS = 5 * 60_000;

function Downloads({ question, at }: { question: Question; at: string }) {
  const t = useTexts();
  const clock = useClock();
  const [token] = useAdminToken();
  const [isBusy, setBusy] = useState(false);
  const [failure, setFailure] = useState<{ error: Error; format: Format }>();
  const downloadAs = (format: Format) => {
    if (isBusy) return;
    setBusy(true);
    setFailure(undefined);
    const name = `access-${question.name || "everyone"}-${clock.wallTime(at)}`.replace(/[^\p{L}\p{N}_-]+/gu, "-");
    fetchRoute(`history/download?${new URLSearchParams({ ...queryOf(question), format })}`, undefined, { token })
      .then(async (response) => downloadBlob(await response.blob(), `${name}.${format}`))
      .catch((error: Error) => setFailure({ error, format }))
      .finally(() => setBusy(false));
  };
  return (
    <>
      <div class="bar">
        {(["xlsx", "csv"] as const).map((format) => (
          <button key={format} type="button" aria-disabled={isBusy} onClick={() => downloadAs(format)}>
            {t.editor.download[format]}
          </button>
        ))}
      </div>
      {failure && <Failure error={failure.error} retry={() => downloadAs(failure.format)} />}
    </>
  );
}

interface Answer extends Pick<TimedPage<unknown>, "items" | "period"> {
  /** The moment to which the answer refers, or the end of its period. */
  at: string;
  next: string | null;
}

/** Counts the lines of the whole answer. That needs a request only if the answer has more than one page. */
function useTotal(question: Question, answer: Answer | undefined): QueryState<number> {
  const [isWhole, at] = [answer?.next === null, answer?.at];
  const counted = useHistoryQuery(
    (ask) =>
      at && !isWhole
        ? ask<{ total: number }>("total", queryOf({ ...question, when: endingAt(question.when, at) }))
        : undefined,
    [question, at, isWhole],
  );
  return { ...counted, value: isWhole ? answer?.items.length : counted.value?.total };
}

function AnswerTime({ answer: { at, period } }: { answer: Answer }) {
  const t = useTexts();
  const clock = useClock();
  if (period === null) return <>{t.access.beforeHistory}</>;
  return (
    <>
      {period ? t.access.anyTime : t.asOf} <strong>{clock.format(period?.from ?? at)}</strong>
      {period && (
        <>
          {" "}
          {t.access.until} <strong>{clock.format(period.until)}</strong>
        </>
      )}
    </>
  );
}

/** The periods in which one person or document of an answer had access. */
export function Periods({ periods }: { periods: readonly Period[] }) {
  const clock = useClock();
  return (
    <ul class="periods">
      {periods.map(({ from, until }) => (
        <li key={from}>
          <span>{clock.format(from)} –</span> <span>{clock.format(until)}</span>
        </li>
      ))}
    </ul>
  );
}

/** Whether the answer's period starts after the one that was asked for, because the history is younger. */
function startsLater({ when }: Question, answer: Answer | undefined, { wallTime }: Clock): boolean {
  if (!when.from || !answer?.period) return false;
  // The asked start may lack its time or its seconds, which then count as zero.
  const asked = wallTime(when.from);
  return wallTime(answer.period.from) > asked + "0000-00-00T00:00:00".slice(asked.length);
}

interface Props {
  title: string;
  question: Question;
  pages: Pages<unknown>;
  children: ComponentChildren;
  /** What is shown below the lines and their "Show more". */
  footer?: ComponentChildren;
}

/** The frame of every answer: its time, its total, the downloads and the paging. The children are its lines. */
export function AnswerCard({ title, question, pages, children, footer }: Props) {
  const t = useTexts();
  const clock = useClock();
  const answer: Answer | undefined = pages.value;
  const total = useTotal(question, answer);
  const hasLines = answer !== undefined && answer.items.length > 0;
  return (
    <section class="card answer" aria-label={title}>
      <div class="bar head">
        <div>
          <h2 tabIndex={-1}>{title}</h2>
          <p role="status">
            {answer && <AnswerTime answer={answer} />}
            {hasLines && !total.error && (
              <span class="total">
                {total.value === undefined ? t.access.counting : t.access.totals[question.subject](total.value)}
              </span>
            )}
          </p>
        </div>
        {hasLines && <Downloads question={{ ...question, when: endingAt(question.when, answer.at) }} at={answer.at} />}
      </div>
      {answer && <p class="soft">{t.access.caveat}</p>}
      {answer && Date.parse(answer.at) > Date.now() + CLOCK_SLACK_MS && <Notice tone="note">{t.access.future}</Notice>}
      {startsLater(question, answer, clock) && <Notice tone="note">{t.access.startsLater}</Notice>}
      <Failure {...total} />
      {children}
      <PagesFooter pages={pages} total={total.value} />
      {footer}
    </section>
  );
}
