import type { ReadableDocument, UserStanding } from "../../history/records.js";
import { Notice } from "../shell/controls.js";
import { PagesFooter } from "../shell/history/feedback.js";
import { useHistoryPages } from "../shell/history/queries.js";
import { useTexts } from "../shell/texts.js";
import { AnswerCard } from "./answer-card.js";
import { linkTo, type Question, queryOf } from "./question.js";

export function PersonAccess({ question }: { question: Question }) {
  const t = useTexts();
  const { name, isListed } = question;
  const pages = useHistoryPages<ReadableDocument, { standing: UserStanding }>(
    "access",
    { ...queryOf(question), limit: "100" },
    [question],
  );
  const answer = pages.value;
  const isRecorded = answer?.standing !== "unrecorded";
  return (
    <AnswerCard
      title={(isListed ? t.history.listing : t.history.readableDocuments)(name)}
      question={question}
      answer={answer}
    >
      {answer && answer.standing !== "active" && (
        <Notice tone="note">
          <p>{t.history.standings[answer.standing](name)}</p>
          {isRecorded && !isListed && answer.standing !== "profile" && (
            <a href={linkTo({ ...question, at: answer.at, isListed: true })}>{t.history.showListed}</a>
          )}
        </Notice>
      )}
      {isRecorded && answer?.items.length === 0 && (isListed || ["active", "profile"].includes(answer.standing)) && (
        <p>{t.history.noDocuments}</p>
      )}
      {answer && answer.items.length > 0 && (
        <table>
          <thead>
            <tr>
              <th>{t.document}</th>
              <th>{t.history.through}</th>
            </tr>
          </thead>
          <tbody>
            {answer.items.map(({ id, via }) => (
              <tr key={id}>
                <th scope="row">
                  <a href={linkTo({ subject: "id", name: id, at: answer.at })}>{id}</a>
                </th>
                <td>{via.join(", ")}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      <PagesFooter pages={pages} />
    </AnswerCard>
  );
}
