import { useState } from "preact/hooks";
import type { CheckedHistory } from "../../server/console-api.js";
import { FileLocation } from "../shell/controls.js";
import { useClock } from "../shell/history/clock.js";
import type { PolledCheck } from "../shell/history/history-check.js";
import { useTexts } from "../shell/texts.js";

type Finding = Omit<CheckedHistory["findings"][number], "severity">;

const SHOWN_AT_FIRST = 10;
/** Stands for the file in a finding about a recorded document. */
const NO_FILE = "history";

export function ProblemList({ problems }: { problems: readonly Finding[] }) {
  const t = useTexts();
  const [showsAll, setShowsAll] = useState(false);
  if (problems.length === 0) return null;
  return (
    <>
      <ul class="problem-list">
        {(showsAll ? problems : problems.slice(0, SHOWN_AT_FIRST)).map((problem, index) => (
          <li key={index}>
            {problem.file !== NO_FILE && <FileLocation {...problem} />} {problem.message}
          </li>
        ))}
      </ul>
      {problems.length > SHOWN_AT_FIRST && (
        <p>
          <button type="button" class="link" aria-expanded={showsAll} onClick={() => setShowsAll(!showsAll)}>
            {showsAll ? t.status.showFewer : t.status.showAll(problems.length)}
          </button>
        </p>
      )}
    </>
  );
}

/** Shows how far the check has come, and when the last one ran. */
export function CheckProgress({ check: { state, checkAgain } }: { check: PolledCheck }) {
  const { status: t, locale } = useTexts();
  const clock = useClock();
  if (!state) return null;
  const { progress, result, error, isStale } = state;
  const seconds = (ms: number) => Math.max(ms / 1000, 0.1).toLocaleString(locale, { maximumFractionDigits: 1 });
  return (
    <>
      {result && result.documents > 0 && (
        <p class="soft">
          {t.checked(result.documents, clock.format(result.at), seconds(result.ms))}{" "}
          {result.outdated > 0 && t.outdated(result.outdated)}
        </p>
      )}
      {(progress || isStale || error) && (
        <div class="bar">
          {(result || error) && (
            <button type="button" aria-disabled={progress !== undefined} onClick={checkAgain}>
              {t.checkAgain}
            </button>
          )}
          {progress && (
            <>
              <progress aria-label={t.checking} value={progress.documents} max={progress.total} />
              <span class="soft">{t.progress(progress.documents, progress.total)}</span>
            </>
          )}
        </div>
      )}
    </>
  );
}

export function FindingsCard({ findings }: Pick<CheckedHistory, "findings">) {
  const t = useTexts().status;
  const notes = findings.filter(({ severity }) => severity === "note");
  return (
    <section class="card" aria-labelledby="findings-title">
      <div class="bar">
        <h2 id="findings-title">{t.findingsTitle}</h2>
        <span class="soft">
          {t.sameAs} <code>gacl check --history</code>
        </span>
      </div>
      <ProblemList problems={findings.filter(({ severity }) => severity !== "note")} />
      {notes.length > 0 && (
        <details>
          <summary>{t.notes(notes.length)}</summary>
          <ProblemList problems={notes} />
        </details>
      )}
    </section>
  );
}
