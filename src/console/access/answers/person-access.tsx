import type { AccessPage, ReadableDocument } from "../../../history/records.js";
import { Notice } from "../../shell/controls.js";
import { useHistoryPages } from "../../shell/history/queries.js";
import { useTexts } from "../../shell/texts.js";
import { linkTo, type Question, queryOf, timeForLinks } from "../question.js";
import { AnswerCard, Periods } from "./answer-card.js";
import { DirectoryCard } from "./directory-card.js";
import { isUnknown, Matches, OtherMatches } from "./matches.js";

export function PersonAccess({ question }: { question: Question }) {
  const t = useTexts();
  const { name, isListed } = question;
  const pages = useHistoryPages<ReadableDocument, Pick<AccessPage, "standing" | "period">>(
    "access",
    { ...queryOf(question), limit: "100" },
    [question],
  );
  if (isUnknown(pages.error)) return <Matches question={question} />;
  const answer = pages.value;
  const isRecorded = answer?.standing !== "unrecorded";
  // For a locked or unknown user, the notice already says why there are no documents.
  const mayHaveAccess = answer?.standing === "active" || answer?.standing === "profile";
  const when = answer ? timeForLinks(question.when, answer.at) : question.when;
  return (
    <div class="with-side">
      <AnswerCard
        title={(isListed ? t.access.listing : t.access.readableDocuments)(name)}
        question={question}
        pages={pages}
      >
        {answer && question.isSearch && <OtherMatches question={question} />}
        {answer && answer.standing !== "active" && (
          <Notice tone="note">
            <p>{t.access.standings[answer.standing](name)}</p>
            {isRecorded && !isListed && answer.standing !== "profile" && (
              <a href={linkTo({ subject: "login", name, when, isListed: true })}>{t.access.showListed}</a>
            )}
          </Notice>
        )}
        {isRecorded && answer?.items.length === 0 && (isListed || mayHaveAccess) && <p>{t.access.noDocuments}</p>}
        {answer && answer.items.length > 0 && (
          <table class={answer.period ? "stacked" : undefined}>
            <thead>
              <tr>
                <th>{t.document}</th>
                <th>{t.access.through}</th>
                {answer.period && <th>{t.access.periods}</th>}
              </tr>
            </thead>
            <tbody>
              {answer.items.map(({ id, via, periods }) => (
                <tr key={id}>
                  <th scope="row">
                    <a href={linkTo({ subject: "id", name: id, when })}>{id}</a>
                  </th>
                  <td>{via.join(", ")}</td>
                  {periods && (
                    <td>
                      <Periods periods={periods} />
                    </td>
                  )}
                </tr>
              ))}
            </tbody>
          </table>
        )}
      </AnswerCard>
      {answer && isRecorded && <DirectoryCard name={name} at={answer.at} when={when} />}
    </div>
  );
}
