import { useEffect, useId, useState } from "preact/hooks";
import type { CaseDocument, CaseDocuments } from "../../../server/console-api.js";
import { AdminTokenForm, isTokenRefused, useAdminToken } from "../../shell/admin-token.js";
import { api, useRequest } from "../../shell/api.js";
import { useTexts } from "../../shell/texts.js";

interface Props {
  /** The fields that the workspace names. */
  fields: readonly string[];
  picked: CaseDocument | undefined;
  onPick(picked: CaseDocument): void;
  /** Is called when the cases have arrived, with the one to show first. */
  onLoad(first: CaseDocument): void;
}

/**
 * Picks the case with the most fields, because it gives the fewest warnings. A case that expects an error, or has its
 * own users, tables or settings, comes last.
 */
function bestFirstCase(cases: readonly CaseDocument[], fields: readonly string[]): CaseDocument | undefined {
  const scoreOf = ({ hasStandIns, expectsError, document }: CaseDocument) =>
    hasStandIns || expectsError ? -1 : fields.filter((name) => Object.hasOwn(document.fields, name)).length;
  return cases.toSorted((a, b) => scoreOf(b) - scoreOf(a))[0];
}

export function CasePicker({ fields, picked, onPick, onLoad }: Props) {
  const t = useTexts();
  const id = useId();
  const [token] = useAdminToken();
  const [asksForToken, setAsksForToken] = useState(false);
  const { value, error } = useRequest((signal) => api<CaseDocuments>("cases", undefined, { token, signal }), [token]);
  const cases = value?.cases ?? [];
  useEffect(() => {
    const first = bestFirstCase(cases, fields);
    if (first) onLoad(first);
    // The form for the token had the focus, and is gone.
    if (asksForToken) document.getElementById(id)?.focus();
    if (value) setAsksForToken(false);
  }, [value]);
  if (isTokenRefused(error))
    return asksForToken ? (
      <AdminTokenForm />
    ) : (
      <div>
        <button type="button" class="link" onClick={() => setAsksForToken(true)}>
          {t.trial.showCases}
        </button>
      </div>
    );
  if (cases.length === 0) return null;
  const index = cases.findIndex(({ file, line }) => file === picked?.file && line === picked.line);
  return (
    <>
      <div class="case-picker">
        <label for={id}>
          {t.trial.fromCases} {value?.isCut && `(${t.firstOnly})`}
        </label>
        <select
          id={id}
          value={index}
          onChange={(event) => onPick(cases[Number(event.currentTarget.value)] as CaseDocument)}
        >
          {index < 0 && (
            <option value={-1} disabled>
              {t.trial.chooseCase}
            </option>
          )}
          {[...Map.groupBy(cases.entries(), ([, { file }]) => file)].map(([file, group]) => (
            <optgroup key={file} label={file.replace(/^.*?tests\//, "")}>
              {group.map(([position, { name }]) => (
                <option key={position} value={position}>
                  {name}
                </option>
              ))}
            </optgroup>
          ))}
        </select>
      </div>
      {picked?.hasStandIns && <p class="soft">{t.trial.hasStandIns}</p>}
    </>
  );
}
