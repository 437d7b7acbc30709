import { useEffect, useState } from "preact/hooks";
import type { WhenTexts } from "../../history/query/when.js";

/** A query of the "Access" view. It is kept in the page's URL, so that links and the Back button work. */
export interface Question {
  subject: "id" | "login" | "everyone";
  /** Empty for `everyone`. */
  name: string;
  /** A moment or a period, as the service reads them. Empty means now. */
  when: WhenTexts;
  /** Asks for the documents whose list contains the login itself, even if the user is locked or deleted. */
  isListed?: boolean | undefined;
  /** The name was typed, so even if it exists, it may be meant as a part of another. */
  isSearch?: boolean | undefined;
}

export const isPeriod = ({ from, until }: WhenTexts) => Boolean(from || until);

/** Ends the time at `at`, the moment that an answer was for. Further requests then agree with that answer. */
export function endingAt(when: WhenTexts, at: string): WhenTexts {
  return isPeriod(when) ? { from: when.from, until: at } : { at };
}

/** The time for a link in an answer. A period stays as it was typed. */
export function timeForLinks(when: WhenTexts, at: string): WhenTexts {
  return isPeriod(when) ? when : { at };
}

export function queryOf({ subject, name, when: { at, from, until }, isListed }: Question): Record<string, string> {
  return {
    [subject]: subject === "everyone" ? "true" : name,
    ...(at && { at }),
    ...(from && { from }),
    ...(until && { until }),
    ...(isListed && { listed: "true" }),
  };
}

export function linkTo(question: Question): string {
  return `#access?${new URLSearchParams({ ...queryOf(question), ...(question.isSearch && { search: "true" }) })}`;
}

function parseQuestion(hash: string): Question | undefined {
  const query = new URLSearchParams(/^#access\?(.*)/.exec(hash)?.[1]);
  const [at, from, until] = ["at", "from", "until"].map((key) => query.get(key) || undefined);
  if (query.has("everyone")) return { subject: "everyone", name: "", when: { at } };
  const subject = query.has("id") ? "id" : "login";
  const name = query.get(subject);
  if (!name) return undefined;
  const isListed = subject === "login" && query.get("listed") === "true";
  return { subject, name, when: { at, from, until }, isListed, isSearch: query.has("search") };
}

/** Keeps the question while the user visits another view. */
let lastQuestion: Question | undefined;

/** Returns the current question, and a function that sets it. Asking the same question again reloads the answer. */
export function useQuestion(): [Question | undefined, (question: Question) => void] {
  const [question, setQuestion] = useState(() => parseQuestion(location.hash) ?? lastQuestion);
  useEffect(() => {
    lastQuestion = question;
  }, [question]);
  useEffect(() => {
    const follow = () => setQuestion((old) => parseQuestion(location.hash) ?? old);
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  const ask = (next: Question) => {
    if (location.hash === linkTo(next)) setQuestion(next);
    else location.hash = linkTo(next);
  };
  return [question, ask];
}
