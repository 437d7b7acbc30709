import type { BuildResult, BuildSuccess } from "../../../rights/list/result.js";
import { BuildErrorText } from "../../shell/build-error.js";
import { Notice } from "../../shell/controls.js";
import { useTexts } from "../../shell/texts.js";
import { RevocationLine, SourceLine } from "./reasons.js";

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
