import type { ComponentChildren } from "preact";
import type { Exclusion, Verdict } from "../../../analysis/explain/verdict.js";
import type { Access } from "../../../rights/list/access.js";
import type { BuildSuccess } from "../../../rights/list/result.js";
import type { Trial } from "../../../server/console-api.js";
import { Notice } from "../../shell/controls.js";
import { usePeople } from "../../shell/name-input.js";
import { useTexts } from "../../shell/texts.js";
import { SourceToggle } from "./exit-source.js";
import { isByRestriction, Reason, RevocationLine, SourceLine } from "./reasons.js";

function ExclusionView({ at, comment, only, never, isNamedAbove }: Exclusion & { isNamedAbove: boolean }) {
  const t = useTexts();
  const allowed = only.length === 0 ? t.exclusions.nobody : t.exclusions.only(only.join(", "));
  return (
    <>
      {!isNamedAbove && <Reason lead={t.restriction} at={at} reason={comment} />}
      <div>
        {never === undefined ? allowed : t.exclusions.never(never)} {t.exclusions.isFinal}
      </div>
    </>
  );
}

function Reasons({ verdict, result: { entries, revision } }: { verdict: Verdict; result: BuildSuccess }) {
  const t = useTexts();
  const { allowed, via, revoked, nearRules, mentions, restriction } = verdict;
  return (
    <>
      {entries
        .filter(({ name }) => via.includes(name))
        .flatMap(({ name, sources }) =>
          sources.map((source) => <SourceLine key={name + source.at + source.reason} source={source} />),
        )}
      {revoked.map((revocation) => {
        const { name, at, reason } = revocation;
        return (
          <RevocationLine key={name} revocation={revocation} prefix={`${name}: `}>
            {!isByRestriction(revocation) && (
              <SourceToggle file={at} verb="revoke" name={name} reason={reason} revision={revision} />
            )}
          </RevocationLine>
        );
      })}
      {restriction && <ExclusionView {...restriction} isNamedAbove={revoked.at(-1)?.at === restriction.at} />}
      {!allowed &&
        nearRules.map(({ at, name, obstacles }) => (
          <Reason key={at} lead={`${t.nearly}: ${name},`} at={at} reason={obstacles.map(t.trial.obstacle).join("; ")} />
        ))}
      {!allowed &&
        mentions.map(({ name, at }) => {
          const [, file = "", line] = /^(.*):(\d+)$/s.exec(at) ?? [];
          return (
            <Reason key={name + at} lead={t.trial.mentions(name)} at={at}>
              <SourceToggle file={file} line={Number(line)} revision={revision} />
            </Reason>
          );
        })}
    </>
  );
}

interface AnswerProps {
  login: string;
  access: Access;
  /** Which list the answer is about, if there are two. */
  when: string | undefined;
  children?: ComponentChildren;
}

function Answer({ login, access: { allowed, why, via }, when, children }: AnswerProps) {
  const t = useTexts();
  return (
    <Notice tone={allowed ? "good" : "bad"}>
      <strong>
        {when && `${when}: `}
        {allowed ? t.can(login) : t.cannot(login)}
      </strong>
      <div>
        {t.verdicts[why]} {via.join(", ")}
      </div>
      {children}
    </Notice>
  );
}

interface LoginProps {
  typed: string;
  onLogin(login: string): void;
}

function UnknownLogin({ typed, onLogin }: LoginProps) {
  const t = useTexts();
  const people = usePeople(typed).slice(0, 5);
  return (
    <div class="bar">
      <span class="soft">
        {t.noSuchUser} {people.length > 0 && t.access.didYouMean}
      </span>
      {people.map(({ name, fullName }) => (
        <button key={name} type="button" class="link" onClick={() => onLogin(name)}>
          {fullName ? `${name} (${fullName})` : name}
        </button>
      ))}
    </div>
  );
}

/** Whether a user can open the document, first by its stored list and then after the build. */
export function VerdictView({
  trial: { person, verdict, result },
  isRecorded,
  ...input
}: { trial: Trial; isRecorded: boolean } & LoginProps) {
  const t = useTexts();
  if (person === undefined) return null;
  if (person === "unknown") return <UnknownLogin {...input} />;
  if (person === "profile") return <p class="soft">{t.trial.isProfile}</p>;
  const { login, profiles, stored } = person;
  return (
    <>
      <p class="soft">{t.trial.profiles(profiles.join(", "))}</p>
      {stored && <Answer login={login} access={stored} when={isRecorded ? t.trial.byRecorded : t.trial.byStored} />}
      {verdict && result.ok ? (
        <Answer login={login} access={verdict} when={stored && t.trial.afterBuild}>
          <Reasons verdict={verdict} result={result} />
        </Answer>
      ) : (
        <p>{t.trial.keepsStored}</p>
      )}
    </>
  );
}
