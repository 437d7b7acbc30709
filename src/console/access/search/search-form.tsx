import { useId, useLayoutEffect, useState } from "preact/hooks";
import { useClock } from "../../shell/history/clock.js";
import { NameInput } from "../../shell/name-input.js";
import { useTexts } from "../../shell/texts.js";
import type { Question } from "../question.js";
import { type DateAndTime, NOW, type TimeFields, toFields, toWhen } from "./time-fields.js";

interface DateAndTimeProps {
  labels: [date: string, time: string];
  value: DateAndTime;
  /** The value must not be before this. */
  earliest?: DateAndTime;
  hintId: string;
  onValue(value: DateAndTime): void;
}

function DateAndTimeInputs({ labels, value: { date, time }, earliest, hintId, onValue }: DateAndTimeProps) {
  const id = useId();
  return (
    <div class="date-and-time">
      <label for={id}>{labels[0]}</label>
      <input
        id={id}
        type="date"
        required={time !== ""}
        min={earliest?.date}
        max="9999-12-30"
        aria-describedby={hintId}
        value={date}
        onInput={(event) => onValue({ date: event.currentTarget.value, time })}
      />
      <label for={`${id}-time`}>{labels[1]}</label>
      <input
        id={`${id}-time`}
        type="time"
        // Only a time from a link has seconds. An input that shows them would demand them of everyone.
        step={time.length > "00:00".length ? 1 : "any"}
        min={earliest?.date === date ? earliest.time : undefined}
        value={time}
        onInput={(event) => onValue({ date, time: event.currentTarget.value })}
      />
    </div>
  );
}

export function SearchForm({ question, onAsk }: { question: Question | undefined; onAsk(question: Question): void }) {
  const t = useTexts();
  const id = useId();
  const clock = useClock();
  const [subject, setSubject] = useState<Question["subject"]>("id");
  const [names, setNames] = useState({ id: "", login: "", everyone: "" });
  const [fields, setFields] = useState(NOW);
  const today = () => clock.wallTime(new Date().toISOString()).slice(0, 10);
  useLayoutEffect(() => {
    if (!question) return;
    setSubject(question.subject);
    setNames((old) => ({ ...old, [question.subject]: question.name }));
    setFields(toFields(question.when, clock.wallTime, today()));
  }, [question]);

  const name = names[subject];
  const setName = (typed: string) => setNames({ ...names, [subject]: typed });
  const isReview = subject === "everyone";
  const askFor = (time: TimeFields) => {
    if (isReview || name.trim() !== "")
      onAsk({ subject, name: name.trim(), when: toWhen(time, subject, today()), isSearch: !isReview });
  };
  const submit = (event: Event) => {
    event.preventDefault();
    askFor(fields);
  };
  const askForNow = ({ currentTarget }: { currentTarget: HTMLButtonElement }) => {
    // The value of a half-typed date is already empty, so changing the state would not clear the input.
    for (const input of currentTarget.form?.querySelectorAll<HTMLInputElement>(".date-and-time input") ?? [])
      input.value = "";
    setFields(NOW);
    askFor(NOW);
  };
  return (
    <form class="card" onSubmit={submit}>
      <div class="search">
        <fieldset>
          <legend>{t.access.searchFor}</legend>
          {(["id", "login", "everyone"] as const).map((choice) => (
            <label key={choice}>
              <input type="radio" name="subject" checked={choice === subject} onChange={() => setSubject(choice)} />
              {t.access.subjects[choice]}
            </label>
          ))}
        </fieldset>
        {!isReview && (
          <div class="name">
            <label for={id}>{t.access.nameLabels[subject]}</label>
            {subject === "id" ? (
              <input
                id={id}
                required
                spellcheck={false}
                autocapitalize="off"
                autocomplete="off"
                value={name}
                onInput={(event) => setName(event.currentTarget.value)}
              />
            ) : (
              <NameInput value={name} onValue={setName} attributes={{ id, required: true }} />
            )}
          </div>
        )}
      </div>
      <div class="search">
        <DateAndTimeInputs
          labels={[t.access.date, t.access.time]}
          value={fields.start}
          hintId={`${id}-hint`}
          onValue={(start) => setFields({ ...fields, start })}
        />
        {!isReview && (
          <DateAndTimeInputs
            labels={[t.access.untilDate, t.access.untilTime]}
            value={fields.end}
            earliest={fields.start}
            hintId={`${id}-hint`}
            onValue={(end) => setFields({ ...fields, end })}
          />
        )}
        <span class="bar">
          <button type="submit" class="primary">
            {t.access.search}
          </button>
          <button type="button" onClick={askForNow}>
            {t.access.now}
          </button>
        </span>
      </div>
      <p id={`${id}-hint`} class="soft small">
        {(isReview ? t.access.reviewTimeHint : t.access.timeHint)(clock.timeZone)}
      </p>
    </form>
  );
}
