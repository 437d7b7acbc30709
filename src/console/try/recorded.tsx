// A document from the history in "Try a document": how its link loads it, and how today's build compares with it.
import { useEffect, useState } from "preact/hooks";
import { nameKey } from "../../rights/list/list.js";
import type { BuildResult } from "../../rights/list/result.js";
import type { RecordedDocument, Trial } from "../../server/console-api.js";
import { AdminTokenForm, isTokenRefused, useAdminToken } from "../shell/admin-token.js";
import { api, useRequest } from "../shell/api.js";
import { Notice } from "../shell/controls.js";
import { useClock } from "../shell/history/clock.js";
import { Failure, Loading } from "../shell/history/feedback.js";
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
  const [token] = useAdminToken();
  const [tries, setTries] = useState(0);
  const { value, error, isPending } = useRequest(
    (signal) =>
      api<RecordedDocument>(`history/document?${new URLSearchParams({ decision })}`, undefined, { token, signal }),
    [decision, token, tries],
    0,
  );
  useEffect(() => value && onLoad(value), [value]);
  if (isPending || !error) return <Loading />;
  if (isTokenRefused(error)) return <AdminTokenForm isRefused={token !== ""} />;
  return <Failure error={error} retry={() => setTries(tries + 1)} />;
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

export function Comparison({ recorded, trial: { result, neededMasked }, isEdited }: ComparisonProps) {
  const t = useTexts().trial;
  const at = useClock().format(recorded.at);
  const lead = <strong>{t.todaysBuild(recorded.document.id)}</strong>;
  const say = (tone: "good" | "note", text: string) => (
    <Notice tone={tone}>
      {lead} {text}
    </Notice>
  );
  if (neededMasked.length > 0) return say("note", t.masked(neededMasked.join(", ")));
  if (isEdited) return say("note", t.edited(at));
  if (!recorded.result.ok) return say("note", t.failedThen(at));
  const [onlyNow, onlyThen] = [namesOnlyIn(result, recorded.result), namesOnlyIn(recorded.result, result)];
  if (result.ok && onlyNow.length + onlyThen.length === 0) return say("good", t.sameList(at));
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
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        {t.recordedDecision} <span class="soft">{clock.format(at)}</span>
      </summary>
      {isOpen && (
        <div class="stack recorded">
          <ResultView result={result} />
        </div>
      )}
    </details>
  );
}
