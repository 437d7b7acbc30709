import { useLayoutEffect, useRef } from "preact/hooks";
import { DocumentAccess } from "./answers/document-access.js";
import { EveryonesAccess } from "./answers/everyones-access.js";
import { PersonAccess } from "./answers/person-access.js";
import { useQuestion } from "./question.js";
import { SearchForm } from "./search/search-form.js";

export function AccessView() {
  const [question, ask] = useQuestion();
  const view = useRef<HTMLDivElement>(null);
  // Following a link in an answer removes that link, and the keyboard focus with it. So the focus is set again.
  useLayoutEffect(() => {
    const title = view.current?.querySelector("h2");
    if (document.activeElement === document.body)
      (title ?? view.current?.querySelector<HTMLElement>(".name input"))?.focus();
    title?.scrollIntoView({ block: "nearest" });
  }, [question]);
  return (
    <div class="stack" ref={view}>
      <SearchForm question={question} onAsk={ask} />
      {question?.subject === "id" && <DocumentAccess key={question.name} question={question} />}
      {question?.subject === "login" && <PersonAccess question={question} />}
      {question?.subject === "everyone" && <EveryonesAccess question={question} />}
    </div>
  );
}
