// A document's timeline. It merges two queries: the decisions, which come in pages, and the changes of the directory or
// the settings that altered who could open the document, which come all at once.
import { useRef } from "preact/hooks";
import type { AffectedPerson, Decision, DecisionSummary, ReadersChange } from "../../../history/records.js";
import { BuildErrorText } from "../../shell/build-error.js";
import { LazyDetails } from "../../shell/controls.js";
import { useClock } from "../../shell/history/clock.js";
import { Failure, Loading, PagesFooter } from "../../shell/history/feedback.js";
import { useHistoryPages, useHistoryQuery } from "../../shell/history/queries.js";
import { useTexts } from "../../shell/texts.js";
import { OpenInTry } from "../../try/open-in-try.js";
import { linkTo, type Question } from "../question.js";
import { WholeDecision } from "./whole-decision.js";

type Line = DecisionSummary | ReadersChange;

const PEOPLE_SHOWN_AT_FIRST = 8;

const isUnchanged = (line: Line) => "decision" in line && line.ok && line.added.length + line.removed.length === 0;
const keyOf = (line: Line) => ("decision" in line ? line.decision : line.at);

/** Groups consecutive decisions that changed nothing. Every other line forms a group of its own. */
function groupUnchanged(lines: readonly Line[]): [Line, ...Line[]][] {
  const runs: [Line, ...Line[]][] = [];
  for (const line of lines) {
    const last = runs.at(-1);
    if (last && isUnchanged(last[0]) && isUnchanged(line)) last.push(line);
    else runs.push([line]);
  }
  return runs;
}

function WhyFailed({ decision }: { decision: string }) {
  const query = useHistoryQuery((ask) => ask<Decision>("decision", { decision }), [decision]);
  const result = query.value?.result;
  if (!query.value || !result || result.ok) return <Failure {...query} />;
  return (
    <>
      <p>
        <BuildErrorText error={result.error} />
      </p>
      <p>
        <OpenInTry decision={decision} />
      </p>
      <WholeDecision decision={query.value} />
    </>
  );
}

function DecisionDetails({ line, isShown }: { line: DecisionSummary; isShown: boolean }) {
  const t = useTexts();
  return (
    <>
      <div class="bar">
        {!line.ok && <span class="tag bad">{t.access.failed}</span>}
        {isUnchanged(line) && <span class="soft">{t.access.unchanged}</span>}
        {line.added.map((name) => (
          <span key={name} class="tag good">
            + {name}
          </span>
        ))}
        {line.removed.map((name) => (
          <span key={name} class="tag bad">
            − {name}
          </span>
        ))}
      </div>
      {!line.ok && isShown && <WhyFailed decision={line.decision} />}
    </>
  );
}

function AffectedPeople({ label, people }: { label: string; people: readonly AffectedPerson[] }) {
  const t = useTexts();
  const describeCause = ({ cause, joined = [], left = [] }: AffectedPerson) =>
    [
      ...(joined.length > 0 ? [t.access.joined(joined.join(", "))] : []),
      ...(left.length > 0 ? [t.access.left(left.join(", "))] : []),
    ].join("; ") || t.access.causes[cause];
  const describe = (some: readonly AffectedPerson[]) =>
    [...Map.groupBy(some, describeCause)]
      .map(([cause, group]) => `${group.map(({ login }) => login).join(", ")} (${cause})`)
      .join("; ");
  if (people.length === 0) return null;
  return (
    <>
      <p>
        <strong>{label}</strong> {describe(people.slice(0, PEOPLE_SHOWN_AT_FIRST))}
      </p>
      {people.length > PEOPLE_SHOWN_AT_FIRST && (
        <LazyDetails summary={t.access.more(people.length - PEOPLE_SHOWN_AT_FIRST)}>
          {describe(people.slice(PEOPLE_SHOWN_AT_FIRST))}
        </LazyDetails>
      )}
    </>
  );
}

function ReadersDetails({ line: { gained, lost } }: { line: ReadersChange }) {
  const t = useTexts();
  const isSettings = [...gained, ...lost].every(({ cause }) => cause === "settings");
  return (
    <>
      {" "}
      <span class="tag">{isSettings ? t.access.inSettings : t.access.inDirectory}</span>
      <div class="affected good">
        <AffectedPeople label={t.access.gained} people={gained} />
      </div>
      <div class="affected bad">
        <AffectedPeople label={t.access.lost} people={lost} />
      </div>
    </>
  );
}

function TimelineItem({ id, line, isShown }: { id: string; line: Line; isShown: boolean }) {
  const clock = useClock();
  return (
    <li class={"decision" in line && !line.ok ? "failed" : undefined}>
      <a href={linkTo({ subject: "id", name: id, when: { at: line.at } })} aria-current={isShown ? "time" : undefined}>
        {clock.formatExactly(line.at)}
      </a>
      {"decision" in line ? <DecisionDetails line={line} isShown={isShown} /> : <ReadersDetails line={line} />}
    </li>
  );
}

interface Props {
  question: Question;
  /** The moment of the answer that is shown beside the timeline. */
  at: string | undefined;
  /**
   * Hides the timeline until it has data, so that only the answer reports an unknown document or a store that is down.
   */
  isHiddenUntilLoaded: boolean;
}

export function Timeline({ question, at, isHiddenUntilLoaded }: Props) {
  const t = useTexts();
  const id = question.name;
  // Picking a decision must not reload the pages. They are reloaded only when the answer is for a moment after they
  // were loaded, because that answer may be based on newer decisions.
  const [loadedAt, reloadKey] = [useRef(""), useRef("")];
  if (at && loadedAt.current && at > loadedAt.current) reloadKey.current = at;
  const pages = useHistoryPages<DecisionSummary>("decisions", { id, limit: "500" }, [id, reloadKey.current]);
  const changes = useHistoryQuery((ask) => ask<ReadersChange[]>("readers-changes", { id }), [id, reloadKey.current]);
  const { items: decisions = [], next } = pages.value ?? {};
  // A change after the last loaded decision waits for the next page. At the same time, a change precedes a decision.
  const reached = changes.value?.filter((change) => next === null || change.at <= (decisions.at(-1)?.at ?? "")) ?? [];
  const items: Line[] = [...reached, ...decisions].sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
  // After an error, the pages count as very old, so that the answer for another moment reloads them.
  loadedAt.current = pages.error || changes.error ? new Date(0).toISOString() : (pages.value?.at ?? "");
  const latest = at === undefined ? undefined : items.findLast((line) => line.at <= at);
  // If the moment lies after all loaded decisions, the decision that applies may be on a page that is not loaded yet.
  const mayBeOnLaterPage = next && latest === items.at(-1) && latest?.at !== at;
  const shown = mayBeOnLaterPage ? undefined : latest;
  const renderItem = (line: Line) => <TimelineItem key={keyOf(line)} id={id} line={line} isShown={line === shown} />;
  if (isHiddenUntilLoaded && !pages.value) return null;
  return (
    <section class="card" aria-label={t.access.timeline}>
      <h2>{t.access.timeline}</h2>
      <p class="soft small">{t.access.timelineHint}</p>
      <ol class="timeline">
        {groupUnchanged(items).map((run) =>
          run.length === 1 ? (
            renderItem(run[0])
          ) : (
            <li key={keyOf(run[0])} class={shown && run.includes(shown) ? "holds-shown" : undefined}>
              <details>
                <summary>{t.access.unchangedRun(run.length)}</summary>
                <ol>{run.map(renderItem)}</ol>
              </details>
            </li>
          ),
        )}
      </ol>
      {pages.value && !changes.value && (changes.error ? <Failure {...changes} /> : <Loading />)}
      <PagesFooter pages={pages} />
    </section>
  );
}
