import type { ImpactReport, PersonTally, RuleGrid } from "../../server/console-api.js";
import { api, useRequest } from "../shell/api.js";
import { Notice } from "../shell/controls.js";
import { useTexts } from "../shell/texts.js";
import { UploadList, useUploads } from "../shell/uploads.js";
import { useEditedTable } from "./edited-table.js";

const MAX_PEOPLE = 100;

function People({ title, tone, tallies }: { title: string; tone: string; tallies: PersonTally[] }) {
  const t = useTexts();
  return (
    <section aria-label={title} class="people">
      <h3>
        {title}{" "}
        <span class={`tag ${tallies.length > 0 ? tone : ""}`}>
          {tallies.length > 0 ? tallies.length.toLocaleString(t.locale) : t.editor.nobody}
        </span>
      </h3>
      <table>
        <tbody>
          {tallies.slice(0, MAX_PEOPLE).map(({ login, documents, via, sample }) => (
            <tr key={login}>
              <th scope="row">{login}</th>
              <td>{t.documents(documents)}</td>
              <td>
                {via.join(", ")}
                <div class="soft">{sample.join(", ")}</div>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {tallies.length > MAX_PEOPLE && <p class="soft">{t.more(tallies.length - MAX_PEOPLE)}</p>}
    </section>
  );
}

export function ImpactTables({ report }: { report: ImpactReport }) {
  const t = useTexts();
  const { texts } = useEditedTable();
  return (
    <>
      <div class={report.gains.length > 0 && report.losses.length > 0 ? "halves" : "stack"}>
        <People title={t.gains} tone="good" tallies={report.gains} />
        <People title={t.losses} tone="bad" tallies={report.losses} />
      </div>
      {report.failed.map(({ error: message, documents: count, sample, failsAlready }) => (
        <Notice key={`${failsAlready}${message}`} tone={failsAlready ? "note" : "bad"}>
          {failsAlready ? texts.documentsFailAlready : t.wouldFail}: {t.documents(count)} ({sample.join(", ")}).{" "}
          {message}
        </Notice>
      ))}
      {report.warnings.slice(0, 5).map(({ warning, documents: count }) => (
        <Notice key={warning} tone="note">
          {t.documents(count)}: {warning}
        </Notice>
      ))}
    </>
  );
}

/**
 * Previews who gains and loses access. `state` is the result of checking the table. Only a valid table is previewed.
 */
export function ImpactView({
  grid,
  state,
  revision,
}: {
  grid: RuleGrid;
  state: "valid" | "invalid" | "unchecked";
  revision: string;
}) {
  const t = useTexts();
  const { route } = useEditedTable();
  const { all: documents } = useUploads();
  const hasDocuments = documents.length > 0;
  const {
    value: report,
    error,
    isPending,
  } = useRequest(
    (signal) =>
      hasDocuments && state === "valid"
        ? api<ImpactReport>(route("rules/preview"), { ...grid, documents }, { signal })
        : undefined,
    [grid, documents, state, revision],
    300,
  );
  const statusText = () => {
    if (!hasDocuments) return t.impactHint;
    if (state === "invalid") return t.fixFirst;
    if (isPending || state === "unchecked") return t.working;
    return report && t.changed(report.changed, report.documents);
  };
  return (
    <section class="card" aria-busy={hasDocuments && isPending}>
      <div class="bar">
        <h2>{t.impact}</h2>
        <UploadList />
      </div>
      <p class="soft" role="status">
        {statusText()}
      </p>
      {error && <Notice tone="bad">{error.message}</Notice>}
      {report && <ImpactTables report={report} />}
    </section>
  );
}
