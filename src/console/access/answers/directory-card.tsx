import { Fragment } from "preact";
import type { WhenTexts } from "../../../history/query/when.js";
import type { DirectoryEntry, Member, PersonEntry } from "../../../history/records.js";
import { useClock } from "../../shell/history/clock.js";
import { PagesFooter } from "../../shell/history/feedback.js";
import { useHistoryPages } from "../../shell/history/queries.js";
import { useTexts } from "../../shell/texts.js";
import { linkTo } from "../question.js";

function NameLinks({ names, when }: { names: readonly string[]; when: WhenTexts }) {
  const t = useTexts();
  return (
    <dd class="bar">
      {names.length === 0 && t.access.none}
      {names.map((name) => (
        <a key={name} href={linkTo({ subject: "login", name, when })}>
          {name}
        </a>
      ))}
    </dd>
  );
}

function PersonFacts({ person, when }: { person: PersonEntry; when: WhenTexts }) {
  const t = useTexts();
  const clock = useClock();
  const { email, profiles, superior, agents, absence } = person;
  const [from, until] = [absence?.from, absence?.until].map((day) => day && clock.formatDay(day));
  return (
    <dl class="person-facts">
      {email && (
        <>
          <dt>{t.access.email}</dt>
          <dd>{email}</dd>
        </>
      )}
      <dt>{t.access.profiles}</dt>
      <NameLinks names={profiles} when={when} />
      {superior && (
        <>
          <dt>{t.access.superior}</dt>
          <NameLinks names={[superior]} when={when} />
        </>
      )}
      {(agents.length > 0 ? agents : [{ fileType: null, logins: [] }]).map(({ fileType, logins }) => (
        <Fragment key={fileType}>
          <dt>{fileType === null ? t.access.agents : t.access.agentsFor(fileType)}</dt>
          <NameLinks names={logins} when={when} />
        </Fragment>
      ))}
      <dt>{t.access.absence}</dt>
      <dd>{absence ? t.access.absent(from, until) : t.access.none}</dd>
    </dl>
  );
}

/** Shows a person, or a profile with its members, as the directory had them at the time `at`. `when` is for the links. */
export function DirectoryCard({ name, at, when }: { name: string; at: string; when: WhenTexts }) {
  const t = useTexts();
  const clock = useClock();
  const pages = useHistoryPages<Member, Pick<DirectoryEntry, "person" | "profile">>(
    "entry",
    { login: name, at, limit: "50" },
    [name, at],
  );
  const { person, profile, items = [] } = pages.value ?? {};
  if (pages.value && !person && !profile) return null;
  const lockedTag = <span class="tag bad">{t.access.locked}</span>;
  return (
    <section class="card directory-entry" aria-label={`${t.access.inDirectory}: ${name}`}>
      <h2>
        {person?.fullName} <span class={person?.fullName && "soft"}>{person?.login ?? profile?.name ?? name}</span>{" "}
        {person?.isLocked && lockedTag}
        {profile && <span class="tag">{t.kinds.profile}</span>}
      </h2>
      <p class="soft small">
        {person?.leftAt ? t.access.leftAt(clock.format(person.leftAt)) : t.access.entryAsOf(clock.format(at))}
      </p>
      {person && <PersonFacts person={person} when={when} />}
      {profile && <h3>{t.access.members(profile.members)}</h3>}
      {items.length > 0 && (
        <ul class="name-list">
          {items.map(({ login, fullName, isLocked }) => (
            <li key={login}>
              <a href={linkTo({ subject: "login", name: login, when })}>{login}</a> {fullName} {isLocked && lockedTag}
            </li>
          ))}
        </ul>
      )}
      <PagesFooter pages={pages} total={profile?.members} />
    </section>
  );
}
