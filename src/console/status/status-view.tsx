import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Overview } from "../../server/console-api.js";
import { AdminTokenForm, isTokenRefused } from "../shell/admin-token.js";
import { useClock } from "../shell/history/clock.js";
import { describeFailure } from "../shell/history/feedback.js";
import { useHistoryCheck } from "../shell/history/history-check.js";
import type { OverviewPoll } from "../shell/overview.js";
import { useTexts } from "../shell/texts.js";
import { type Assessment, assess, countsOf, type HistoryFacts, type Topic, worstLevel } from "./assessment.js";
import { ExitsCard } from "./exits-card.js";
import { FailingDocuments, FailureTable } from "./failures.js";
import { CheckProgress, FindingsCard, ProblemList } from "./findings.js";

/** The mark in the menu. It needs no token, and starts no check. */
export function AttentionSign({ lastPoll }: { lastPoll: OverviewPoll }) {
  const t = useTexts().status;
  const level = worstLevel(assess(lastPoll, {}, t, String));
  if (level !== "bad" && level !== "note") return null;
  return (
    <span class={`attention-sign ${level}`} role="img" aria-label={t.sign} title={t.sign}>
      !
    </span>
  );
}

function FileProblems({ overview: { lastReloadError, reloadProblems, warnings } }: { overview: Overview }) {
  const t = useTexts();
  if (!lastReloadError) return <ProblemList problems={warnings} />;
  const waiting = lastReloadError.waiting.map(({ file, change }) => ({ file, message: t.history.fileChanges[change] }));
  return (
    <>
      <ProblemList problems={reloadProblems} />
      <p>
        {t.stale} {waiting.length > 0 && t.status.waiting}
      </p>
      <ProblemList problems={waiting} />
    </>
  );
}

function TopicRow({
  topic,
  assessment,
  children,
}: {
  topic: Topic;
  assessment: Assessment;
  children: ComponentChildren;
}) {
  const t = useTexts().status;
  const { level, text, cause } = assessment;
  return (
    <li>
      <h3>{t.topics[topic]}</h3>
      <span class={`tag ${level}`}>{t.levels[level]}</span>
      <div>
        <p>{text}</p>
        {cause && <p class="soft">{cause}</p>}
        {children}
      </div>
    </li>
  );
}

/** The form takes the keyboard focus, so it appears only when it is asked for. */
function TokenOffer({ hasAsked, onAsk }: { hasAsked: boolean; onAsk(): void }) {
  const t = useTexts().status;
  if (hasAsked) return <AdminTokenForm />;
  return (
    <div class="bar">
      <button type="button" class="primary" onClick={onAsk}>
        {t.enterToken}
      </button>
      <span class="soft">{t.tokenOffer}</span>
    </div>
  );
}

export function StatusView({ lastPoll, isOffline }: { lastPoll: OverviewPoll; isOffline: boolean }) {
  const t = useTexts();
  const clock = useClock();
  const { overview } = lastPoll;
  const hasWorkingHistory = overview.history?.ok === true && !isOffline;
  const check = useHistoryCheck(overview.revision, hasWorkingHistory);
  const [listed, setListed] = useState<HistoryFacts["listed"]>();
  const [hasAskedForToken, setHasAskedForToken] = useState(false);
  const heading = useRef<HTMLHeadingElement>(null);
  const isTokenAccepted = check.state !== undefined;
  useLayoutEffect(() => {
    if (!isTokenAccepted || !hasAskedForToken) return;
    setHasAskedForToken(false);
    heading.current?.focus();
  }, [isTokenAccepted]);

  const needsToken = isTokenRefused(check.error);
  const obstacle = needsToken ? t.status.needsToken : check.error && describeFailure(check.error, t);
  const assessments = assess(lastPoll, { check: check.state, listed, obstacle }, t.status, clock.format);
  const level = isOffline ? "bad" : worstLevel(assessments);
  const details: Partial<Record<Topic, ComponentChildren>> = {
    files: <FileProblems overview={overview} />,
    check: <CheckProgress check={check} />,
  };
  const counts = countsOf(overview);
  const findings = check.state?.result?.findings ?? [];
  const recent = overview.recentFailures.map(({ id, at, ...error }) => ({ id, at, error }));
  return (
    <div class="stack">
      <section class="card attention">
        <div aria-live="polite">
          <h2 ref={heading} tabIndex={-1} class={level}>
            {t.status.verdicts[level]}
          </h2>
        </div>
        {isOffline ? (
          <p>{t.status.offline}</p>
        ) : (
          <ul class="topics">
            {(Object.keys(assessments) as Topic[]).map((topic) => (
              <TopicRow key={topic} topic={topic} assessment={assessments[topic]}>
                {details[topic]}
              </TopicRow>
            ))}
          </ul>
        )}
        {needsToken && <TokenOffer hasAsked={hasAskedForToken} onAsk={() => setHasAskedForToken(true)} />}
      </section>
      {isTokenAccepted && counts && counts.failing + counts.unknown > 0 && (
        <FailingDocuments counts={counts} onListed={setListed} />
      )}
      {findings.length > 0 && <FindingsCard findings={findings} />}
      <ExitsCard overview={overview} />
      {recent.length > 0 && (
        // With a history, most of these are listed above too.
        <details class="card recent" open={!overview.hasHistory}>
          <summary>
            {t.status.recent} ({recent.length})
          </summary>
          <p class="soft">{t.status.recentHint}</p>
          <FailureTable failures={recent} isLinked={overview.hasHistory} />
        </details>
      )}
    </div>
  );
}
