import { useRef } from "preact/hooks";
import { type ExplainedList, explainList, sourcesOf } from "../../../history/query/reasons.js";
import type { WhenTexts } from "../../../history/query/when.js";
import type { Decision, Named, Reader, ReadersPage } from "../../../history/records.js";
import { useClock } from "../../shell/history/clock.js";
import { Failure } from "../../shell/history/feedback.js";
import { useHistoryPages, useHistoryQuery } from "../../shell/history/queries.js";
import { useTexts } from "../../shell/texts.js";
import { OpenInTry } from "../../try/open-in-try.js";
import { SourceLine } from "../../try/result/reasons.js";
import { linkTo, type Question, queryOf, timeForLinks } from "../question.js";
import { AnswerCard, Periods } from "./answer-card.js";
import { isUnknown, Matches, OtherMatches } from "./matches.js";
import { Timeline } from "./timeline.js";
import { WholeDecision } from "./whole-decision.js";

type Decided = Pick<ReadersPage, "decision" | "lists" | "period">;

interface ReadersProps {
  readers: readonly Named<Reader>[];
  lists: readonly ExplainedList[];
  when: WhenTexts;
}

function Readers({ readers, lists, when }: ReadersProps) {
  const t = useTexts();
  const hasPeriods = readers[0]?.periods !== undefined;
  return (
    <table class={hasPeriods ? "readers stacked with-periods" : "readers stacked"}>
      <thead>
        <tr>
          <th>{hasPeriods ? `${t.login} · ${t.access.periods}` : t.login}</th>
          <th>{t.access.through}</th>
          <th>{t.why}</th>
        </tr>
      </thead>
      <tbody>
        {readers.flatMap((reader) =>
          reader.via.map((name, index) => (
            <tr key={`${reader.login}\n${name}`} class={index > 0 ? "further" : undefined}>
              {index === 0 && (
                <th scope="row" rowSpan={reader.via.length}>
                  <a href={linkTo({ subject: "login", name: reader.login, when })}>{reader.login}</a>{" "}
                  <span class="soft full-name">{reader.fullName}</span>
                  {reader.periods && <Periods periods={reader.periods} />}
                </th>
              )}
              <td>{name}</td>
              <td>
                {sourcesOf(name, reader, lists).map((source) => (
                  <SourceLine key={JSON.stringify(source)} source={source} />
                ))}
              </td>
            </tr>
          )),
        )}
      </tbody>
    </table>
  );
}

/** Loads the decisions behind an answer's lists, for their reasons. A period can have several. */
function useDecisions(answer: Decided | undefined) {
  const wanted = answer?.lists ?? (answer?.decision ? [{ decision: answer.decision }] : []);
  return useHistoryQuery(
    async (ask) => {
      const decisions = await Promise.all(wanted.map(({ decision }) => ask<Decision>("decision", { decision })));
      const lists = decisions.map(({ result }, index) =>
        explainList(result.ok ? result.entries : [], answer?.lists?.[index]),
      );
      return { lists, last: decisions.at(-1) };
    },
    [JSON.stringify(wanted)],
  );
}

export function DocumentAccess({ question }: { question: Question }) {
  const t = useTexts();
  const clock = useClock();
  const pages = useHistoryPages<Named<Reader>, Decided>("who", { ...queryOf(question), limit: "100" }, [question]);
  const answer = pages.value;
  // Once an answer has shown that the document exists, the timeline stays while the next answer loads.
  const isKnown = useRef(false);
  if (answer) isKnown.current = true;
  const decisions = useDecisions(answer);
  if (isUnknown(pages.error)) return <Matches question={question} />;
  const { lists = [], last: decision } = decisions.value ?? {};
  const footer = decision && (
    <>
      <p class="soft">
        {(lists.length > 1 ? t.access.lastDecidedAt : t.access.decidedAt)(clock.format(decision.at))}{" "}
        <OpenInTry decision={decision.decision} />
      </p>
      <WholeDecision decision={decision} />
    </>
  );
  return (
    <div class="with-side">
      <AnswerCard title={t.access.readers(question.name)} question={question} pages={pages} footer={footer}>
        {answer && question.isSearch && <OtherMatches question={question} />}
        <Failure {...decisions} />
        {answer?.items.length === 0 && <p>{answer.decision ? t.nobody : t.access.noListYet}</p>}
        {answer && answer.items.length > 0 && (
          <Readers readers={answer.items} lists={lists} when={timeForLinks(question.when, answer.at)} />
        )}
      </AnswerCard>
      {isKnown.current && <Timeline question={question} at={answer?.at} isHiddenUntilLoaded={!answer} />}
    </div>
  );
}
