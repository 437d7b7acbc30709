// A document from the history in "Try a document": how its link loads it, and how today's build compares with it.
import { useEffect } from "preact/hooks";
import { nameKey } from "../../rights/list/list.js";
import type { BuildResult } from "../../rights/list/result.js";
import type { RecordedDocument, Trial } from "../../server/console-api.js";
import { LazyDetails, Notice } from "../shell/controls.js";
import { useClock } from "../shell/history/clock.js";
import { Failure, Loading } from "../shell/history/feedback.js";
import { useHistoryQuery } from "../shell/history/queries.js";
import { useTexts } from "../shell/texts.js";
import { ResultView } from "./result/trial-result.js";

/** Reads the address that `OpenInTry` links to. */
export function linkedDecision(): { decision: string; login: string } | undefined {
  const query = new URLSearchParams(/^#try\?(.*)/.exec(location.hash)?.[1]);
  const decision = query.get("decision");
  return decision ? { decision, login: query.get("login") ?? "" } : undefined;
}

/** Loads a recorded document, and asks for a token if that is needed. */
export function RecordedLoader({ decision, onLoad }: { decision: string; onLoad(recorded: RecordedDocument): void }) {
  const query = useHistoryQuery((ask) => ask<RecordedDocument>("document", { decision }), [decision]);
  useEffect(() => query.value && onLoad(query.value), [query.value]);
  return query.error ? <Failure {...query} /> : <Loading />;
}

function namesOnlyIn(one: BuildResult, other: BuildResult): string[] {
  if (!one.ok || !other.ok) return [];
  const otherKeys = new Set(other.entries.map(({ name }) => nameKey(name)));
  return one.entries.map(({ name }) => name).filter((name) => !otherKeys.has(nameKey(name)));
}

interface ComparisonProps {
  recorded: RecordedDocument;
  trial: Trial;
  isEdited: boolean;
}

/** Says whether the new build gives the recorded list, or why the two cannot be compared. */
export function Comparison({ recorded, trial: { result, neededMasked }, isEdited }: ComparisonProps) {
  const t = useTexts().trial;
  const at = useClock().format(recorded.at);
  const lead = <strong>{t.todaysBuild(recorded.document.id)}</strong>;
  const notice = (tone: "good" | "note", text: string) => (
    <Notice tone={tone}>
      {lead} {text}
    </Notice>
  );
  if (neededMasked.length > 0) return notice("note", t.masked(neededMasked.join(", ")));
  if (isEdited) return notice("note", t.edited(at));
  if (!recorded.result.ok) return notice("note", t.failedThen(at));
  const [onlyNow, onlyThen] = [namesOnlyIn(result, recorded.result), namesOnlyIn(recorded.result, result)];
  if (result.ok && onlyNow.length + onlyThen.length === 0) return notice("good", t.sameList(at));
  return (
    <Notice tone="note">
      {lead} {t.otherList(at)}
      <div>{onlyNow.length > 0 && `${t.onlyNow} ${onlyNow.join(", ")}`}</div>
      <div>{onlyThen.length > 0 && `${t.onlyThen} ${onlyThen.join(", ")}`}</div>
    </Notice>
  );
}

export function RecordedDecision({ at, result }: Pick<RecordedDocument, "at" | "result">) {
  const t = useTexts().trial;
  const clock = useClock();
  const summary = (
    <>
      {t.recordedDecision} <span class="soft">{clock.format(at)}</span>
    </>
  );
  return (
    <LazyDetails summary={summary}>
      <div class="stack recorded">
        <ResultView result={result} />
      </div>
    </LazyDetails>
  );
}
