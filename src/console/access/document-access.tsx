import { useRef, useState } from "preact/hooks";
import type { Decision, Reader } from "../../history/records.js";
import { nameKey } from "../../rights/list/list.js";
import type { Entry } from "../../rights/list/result.js";
import { useClock } from "../shell/history/clock.js";
import { Failure, PagesFooter } from "../shell/history/feedback.js";
import { useHistoryPages, useHistoryQuery } from "../shell/history/queries.js";
import { useTexts } from "../shell/texts.js";
import { OpenInTry } from "../try/open-in-try.js";
import { ResultView, SourceLine } from "../try/trial-result.js";
import { AnswerCard } from "./answer-card.js";
import { linkTo, type Question, queryOf } from "./question.js";
import { Timeline } from "./timeline.js";

function Readers({ readers, entries, at }: { readers: readonly Reader[]; entries: readonly Entry[]; at: string }) {
  const t = useTexts();
  const sources = new Map(entries.map((entry) => [nameKey(entry.name), entry.sources]));
  return (
    <table class="readers">
      <thead>
        <tr>
          <th>{t.login}</th>
          <th>{t.history.through}</th>
          <th>{t.why}</th>
        </tr>
      </thead>
      <tbody>
        {readers.flatMap(({ login, via }) =>
          via.map((name, index) => (
            <tr key={`${login}\n${name}`} class={index > 0 ? "further" : undefined}>
              {index === 0 && (
                <th scope="row" rowSpan={via.length}>
                  <a href={linkTo({ subject: "login", name: login, at })}>{login}</a>
                </th>
              )}
              <td>{name}</td>
              <td>
                {sources.get(nameKey(name))?.map((source) => (
                  <SourceLine key={source.at + source.reason} source={source} />
                ))}
              </td>
            </tr>
          )),
        )}
      </tbody>
    </table>
  );
}

function WholeDecision({ decision: { decision, revision, result } }: { decision: Decision }) {
  const t = useTexts();
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{t.history.wholeDecision}</summary>
      {isOpen && (
        <div class="stack">
          <p class="soft">
            {t.id} <code>{decision}</code> · {t.revision} <code>{revision.slice(0, 8)}</code>
          </p>
          <ResultView result={{ ...result, revision }} />
        </div>
      )}
    </details>
  );
}

export function DocumentAccess({ question }: { question: Question }) {
  const t = useTexts();
  const clock = useClock();
  const pages = useHistoryPages<Reader, { decision: string | null }>("who", { ...queryOf(question), limit: "100" }, [
    question,
  ]);
  const answer = pages.value;
  // Once an answer has shown that the document exists, the timeline stays while the next answer loads.
  const isKnown = useRef(false);
  if (answer) isKnown.current = true;
  const id = answer?.decision;
  const decisionQuery = useHistoryQuery((ask) => (id ? ask<Decision>("decision", { decision: id }) : undefined), [id]);
  const decision = decisionQuery.value;
  return (
    <div class="with-timeline">
      <AnswerCard title={t.history.readers(question.name)} question={question} answer={answer}>
        <Failure {...decisionQuery} />
        {answer?.items.length === 0 && <p>{id ? t.nobody : t.history.noListYet}</p>}
        {answer && answer.items.length > 0 && (
          <Readers readers={answer.items} entries={decision?.result.ok ? decision.result.entries : []} at={answer.at} />
        )}
        <PagesFooter pages={pages} />
        {decision && (
          <>
            <p class="soft">
              {t.history.decidedAt(clock.format(decision.at))} <OpenInTry decision={decision.decision} />
            </p>
            <WholeDecision decision={decision} />
          </>
        )}
      </AnswerCard>
      {isKnown.current && <Timeline question={question} at={answer?.at} isHiddenUntilLoaded={!answer} />}
    </div>
  );
}
