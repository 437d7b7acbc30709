import { useLayoutEffect, useRef } from "preact/hooks";
import type { Match, MatchesPage } from "../../../history/records.js";
import { nameKey } from "../../../rights/list/list.js";
import { ApiError } from "../../shell/api.js";
import { Notice } from "../../shell/controls.js";
import { PagesFooter } from "../../shell/history/feedback.js";
import { useHistoryPages } from "../../shell/history/queries.js";
import { useTexts } from "../../shell/texts.js";
import { linkTo, type Question } from "../question.js";

/** Whether the history has no document, person or profile with exactly the name that was asked for. */
export function isUnknown(error: unknown): boolean {
  return error instanceof ApiError && (error.code === "unknown_document" || error.code === "unknown_name");
}

function useMatches(question: Question) {
  const query = { subject: question.subject, text: question.name, limit: "50" };
  return useHistoryPages<Match, Pick<MatchesPage, "total" | "similar">>("search", query, [question]);
}

function MatchList({ matches, question }: { matches: readonly Match[]; question: Question }) {
  const t = useTexts();
  return (
    <ul class="name-list">
      {matches.map(({ kind, name, fullName, hasLeft }) => (
        <li key={kind + name}>
          <a href={linkTo({ ...question, name, isSearch: false })}>{name}</a> {fullName}{" "}
          {kind === "profile" && <span class="tag">{t.kinds.profile}</span>}
          {hasLeft && <span class="tag note">{t.access.hasLeft}</span>}
        </li>
      ))}
    </ul>
  );
}

/** Is shown in place of an answer, if the name is only a part of an id or a name, or is misspelt. */
export function Matches({ question }: { question: Question }) {
  const t = useTexts();
  const pages = useMatches(question);
  const { items = [], similar = [], total } = pages.value ?? {};
  const title = useRef<HTMLHeadingElement>(null);
  // If the answer that this card replaces had the keyboard focus, the focus moves here.
  useLayoutEffect(() => {
    if (document.activeElement === document.body) title.current?.focus();
  }, []);
  // The only match needs no click. It replaces the search in the browser's history, so that Back does not return here.
  const only = total === 1 && question.isSearch ? items[0] : undefined;
  useLayoutEffect(() => {
    if (only) location.replace(linkTo({ ...question, name: only.name, isSearch: false }));
  }, [only]);
  return (
    <section class="card answer" aria-label={t.access.search}>
      <h2 ref={title} tabIndex={-1} aria-live="polite">
        {total === undefined ? question.name : t.access.matches(total, question.name)}
      </h2>
      {total === 0 && (
        <Notice tone="note">
          {t.access.noMatch[question.subject === "id" ? "id" : "login"](question.name)}{" "}
          {similar.length > 0 && t.access.didYouMean}
        </Notice>
      )}
      {items.length + similar.length > 0 && <MatchList matches={[...items, ...similar]} question={question} />}
      <PagesFooter pages={pages} total={total} />
    </section>
  );
}

/** Is shown beside an answer, because "mueller" may be one person's login and a part of another's name. */
export function OtherMatches({ question }: { question: Question }) {
  const t = useTexts();
  const pages = useMatches(question);
  const isOther = ({ name }: Match, index: number) => index > 0 || nameKey(name) !== nameKey(question.name);
  if (!pages.value?.items.some(isOther)) return null;
  return (
    <details class="other-matches">
      <summary>{t.access.matches(pages.value.total, question.name)}</summary>
      <div class="stack">
        <MatchList matches={pages.value.items} question={question} />
        <PagesFooter pages={pages} total={pages.value.total} />
      </div>
    </details>
  );
}
