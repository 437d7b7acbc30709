import { useRef } from "preact/hooks";
import type { Decision, DecisionSummary } from "../../history/records.js";
import { FileLocation } from "../shell/controls.js";
import { useClock } from "../shell/history/clock.js";
import { Failure, PagesFooter } from "../shell/history/feedback.js";
import { useHistoryPages, useHistoryQuery } from "../shell/history/queries.js";
import { useTexts } from "../shell/texts.js";
import { linkTo, type Question } from "./question.js";

const isUnchanged = ({ ok, added, removed }: DecisionSummary) => ok && added.length + removed.length === 0;

/** Groups consecutive decisions that changed nothing. Every other decision forms a group of its own. */
function groupUnchanged(lines: readonly DecisionSummary[]): [DecisionSummary, ...DecisionSummary[]][] {
  const runs: [DecisionSummary, ...DecisionSummary[]][] = [];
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
  if (!result || result.ok) return <Failure {...query} />;
  return (
    <p>
      <code>{result.error.code}</code> <FileLocation {...result.error} /> {result.error.message}
    </p>
  );
}

function TimelineItem({ id, line, isShown }: { id: string; line: DecisionSummary; isShown: boolean }) {
  const t = useTexts();
  const clock = useClock();
  return (
    <li class={line.ok ? undefined : "failed"}>
      <a href={linkTo({ subject: "id", name: id, at: line.at })} aria-current={isShown ? "time" : undefined}>
        {clock.formatExactly(line.at)}
      </a>
      <div class="bar">
        {!line.ok && <span class="tag bad">{t.history.failed}</span>}
        {isUnchanged(line) && <span class="soft">{t.history.unchanged}</span>}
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
  const { items = [], next } = pages.value ?? {};
  // After an error, the pages count as very old, so that the answer for another moment reloads them.
  loadedAt.current = pages.error ? new Date(0).toISOString() : (pages.value?.at ?? "");
  const latest = at === undefined ? undefined : items.findLast((line) => line.at <= at);
  // If the moment lies after all loaded decisions, the decision that applies may be on a page that is not loaded yet.
  const mayBeOnLaterPage = next && latest === items.at(-1) && latest?.at !== at;
  const shown = mayBeOnLaterPage ? undefined : latest;
  const renderItem = (line: DecisionSummary) => (
    <TimelineItem key={line.decision} id={id} line={line} isShown={line === shown} />
  );
  if (isHiddenUntilLoaded && !pages.value) return null;
  return (
    <section class="card" aria-label={t.history.timeline}>
      <h2>{t.history.timeline}</h2>
      <p class="soft small">{t.history.timelineHint}</p>
      <ol class="timeline">
        {groupUnchanged(items).map((run) =>
          run.length === 1 ? (
            renderItem(run[0])
          ) : (
            <li key={run[0].decision} class={shown && run.includes(shown) ? "holds-shown" : undefined}>
              <details>
                <summary>{t.history.unchangedRun(run.length)}</summary>
                <ol>{run.map(renderItem)}</ol>
              </details>
            </li>
          ),
        )}
      </ol>
      <PagesFooter pages={pages} />
    </section>
  );
}
