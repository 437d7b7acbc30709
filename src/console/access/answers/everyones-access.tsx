import type { AccessCount, Named } from "../../../history/records.js";
import { Notice } from "../../shell/controls.js";
import { useHistoryPages } from "../../shell/history/queries.js";
import { useTexts } from "../../shell/texts.js";
import { linkTo, type Question } from "../question.js";
import { AnswerCard } from "./answer-card.js";

/** The periodic review: how many documents each person could open, and through which name. */
export function EveryonesAccess({ question }: { question: Question }) {
  const t = useTexts();
  const { at } = question.when;
  const pages = useHistoryPages<Named<AccessCount>, { isRecorded: boolean }>(
    "everyone",
    { ...(at && { at }), limit: "100" },
    [question],
  );
  const answer = pages.value;
  const linkFor = (name: string) => <a href={linkTo({ subject: "login", name, when: { at: answer?.at } })}>{name}</a>;
  return (
    <AnswerCard title={t.access.review} question={question} pages={pages}>
      {answer?.isRecorded === false && <Notice tone="note">{t.access.standings.unrecorded()}</Notice>}
      {answer?.isRecorded && <p>{answer.items.length > 0 ? t.access.reviewHint : t.nobody}</p>}
      {answer && answer.items.length > 0 && (
        <table class="counts">
          <thead>
            <tr>
              <th>{t.login}</th>
              <th>{t.access.through}</th>
              <th class="figure">{t.access.documents}</th>
            </tr>
          </thead>
          <tbody>
            {answer.items.map(({ login, fullName, via, documents }) => (
              <tr key={`${login}\n${via}`}>
                <th scope="row">
                  {linkFor(login)} <span class="soft full-name">{fullName}</span>
                </th>
                <td>{via === login ? via : linkFor(via)}</td>
                <td class="figure">{documents.toLocaleString(t.locale)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </AnswerCard>
  );
}
