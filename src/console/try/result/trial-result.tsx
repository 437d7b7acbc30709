import type { ComponentChildren } from "preact";
import type { BuildResult, BuildSuccess, Revocation, Source } from "../../../rights/list/result.js";
import { BuildErrorText } from "../../shell/build-error.js";
import { Notice } from "../../shell/controls.js";
import { useTexts } from "../../shell/texts.js";

export function Reason({
  lead,
  at,
  reason,
  children,
}: { lead: string; children?: ComponentChildren } & Pick<Revocation, "at" | "reason">) {
  return (
    <div>
      {lead} <code>{at}</code> {reason && <span class="soft">{reason}</span>}
      {children}
    </div>
  );
}

/** A restriction is named by its line, and an exit only by its file. */
export function isByRestriction({ at }: Revocation): boolean {
  return /:\d+$/.test(at);
}

export function RevocationLine({
  revocation,
  prefix = "",
  children,
}: {
  revocation: Revocation;
  prefix?: string;
  children?: ComponentChildren;
}) {
  const t = useTexts();
  return (
    <Reason lead={prefix + (isByRestriction(revocation) ? t.restrictedBy : t.revokedBy)} {...revocation}>
      {children}
    </Reason>
  );
}

export function SourceLine({ source }: { source: Source }) {
  const t = useTexts();
  if (source.type === "exit") return <Reason lead={t.exit} {...source} />;
  if (source.type === "document") return <Reason lead={t.fromDocument} {...source} />;
  if (source.type === "protected") return <div>{t.isProtected}</div>;
  // The service's reasons are in English, so the names are taken out of them for the translated texts.
  if (source.type === "rule") {
    const reason = source.reason?.replace(/(?<=^|: )item (\d+)(?=(?:, [^,]+:\d+)*$)/, (_, item) =>
      t.trial.item(Number(item)),
    );
    return <Reason lead={t.rule} {...source} {...(reason && { reason })} />;
  }
  if (source.type === "restriction") {
    const [, comment = "", profile] = /^(?:(.*): )?in place of (.+)$/s.exec(source.reason ?? "") ?? [];
    if (profile) return <Reason lead={t.inPlaceOf(profile)} at={source.at} reason={comment} />;
    return <Reason lead={t.restriction} {...source} />;
  }
  const absent = /^agent of (.*), who is absent$/.exec(source.reason ?? "")?.[1];
  if (absent) return <div>{t.agentOf(absent)}</div>;
  if (source.at === "owner") return <div>{t.owner}</div>;
  return <div>{source.at === "forwardTo" ? t.forwarded : t.tookPart}</div>;
}

function Entries({ result: { entries, added, removed, revoked } }: { result: BuildSuccess }) {
  const t = useTexts();
  const gone = [...new Set([...removed, ...revoked.map(({ name }) => name)])];
  if (entries.length + gone.length === 0) return <p>{t.nobody}</p>;
  return (
    <table class="entries">
      <thead>
        <tr>
          <th colSpan={2}>{t.name}</th>
          <th>{t.why}</th>
        </tr>
      </thead>
      <tbody>
        {entries.map(({ name, kind, sources }) => (
          <tr key={name}>
            <th scope="row">
              {name} <span class="soft">{t.kinds[kind]}</span>
            </th>
            <td>{added.includes(name) && <span class="tag good">+ {t.gained}</span>}</td>
            <td>
              {sources.map((source) => (
                <SourceLine key={source.at + source.reason} source={source} />
              ))}
            </td>
          </tr>
        ))}
        {gone.map((name) => {
          const revocation = revoked.find((other) => other.name === name);
          return (
            <tr key={name}>
              <th scope="row">
                <s>{name}</s>
              </th>
              <td>
                <span class="tag bad">− {removed.includes(name) ? t.lost : t.keptOff}</span>
              </td>
              <td>{revocation ? <RevocationLine revocation={revocation} /> : t.ungranted}</td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}

export function ResultView({ result }: { result: BuildResult }) {
  const t = useTexts();
  return (
    <>
      {result.ok ? (
        <Entries result={result} />
      ) : (
        <Notice tone="bad">
          <strong>{t.fails}</strong>
          <p>
            <BuildErrorText error={result.error} />
          </p>
        </Notice>
      )}
      {result.ok &&
        result.warnings.slice(0, 20).map(({ message }) => (
          <Notice key={message} tone="note">
            {message}
          </Notice>
        ))}
      {result.log !== "" && (
        <>
          <h3>{t.log}</h3>
          <pre>{result.log}</pre>
        </>
      )}
    </>
  );
}
