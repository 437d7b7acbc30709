import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Suggestion } from "../../server/console-api.js";
import { useAdminToken } from "./admin-token.js";
import { api, useRequest } from "./api.js";
import { useTexts } from "./texts.js";

interface Props {
  value: string;
  onValue(value: string): void;
  usersOnly?: boolean;
  /** Suggests users by any part of the login or the name. */
  findsPeople?: boolean;
  /** Further attributes for the `<input>` element. */
  attributes?: Record<string, unknown>;
}

/** Returns the users who match a text, or else those with a similar login. Their names need the admin token. */
export function usePeople(text: string): Suggestion[] {
  const [token] = useAdminToken();
  const { value = [] } = useRequest(
    async (signal) => {
      if (text === "") return [];
      const query = new URLSearchParams({ person: text });
      const byLogin = () => api<Suggestion[]>(`names?${query}`, undefined, { signal });
      // The token may be mistyped, or be one that sees no names.
      return token ? api<Suggestion[]>(`people?${query}`, undefined, { token, signal }).catch(byLogin) : byLogin();
    },
    [text, token],
    60,
  );
  return value;
}

/**
 * An input for names that are separated by `|`. It suggests users and profiles from the directory for the last name.
 */
export function NameInput({ value, onValue, usersOnly, findsPeople, attributes }: Props) {
  const t = useTexts();
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const list = useRef<HTMLDivElement>(null);
  const [isTyping, setTyping] = useState(false);
  const [active, setActive] = useState(-1);
  const earlierNames = value.slice(0, value.lastIndexOf("|") + 1);
  const prefix = value.slice(earlierNames.length).trim();
  const { value: found = [] } = useRequest(
    (signal) =>
      isTyping && prefix !== "" && !findsPeople
        ? api<Suggestion[]>(`names?start=${encodeURIComponent(prefix)}`, undefined, { signal })
        : undefined,
    [prefix, isTyping],
    60,
  );
  const matches = ({ name, kind }: Suggestion) =>
    (!usersOnly || kind === "user") && name !== prefix && name.toLowerCase().startsWith(prefix.toLowerCase());
  const people = usePeople(isTyping && findsPeople ? prefix : "");
  const offered = findsPeople ? people.filter(({ name }) => name !== prefix) : found.filter(matches);
  const suggestions = isTyping && prefix !== "" ? offered.slice(0, 8) : [];

  // The list is positioned relative to the window, because a scrolling table would clip it.
  useLayoutEffect(() => {
    const box = input.current?.getBoundingClientRect();
    if (!box || !list.current) return;
    const height = list.current.offsetHeight;
    Object.assign(list.current.style, {
      left: `${box.left}px`,
      top: `${box.bottom + height > innerHeight ? box.top - height : box.bottom}px`,
      minWidth: `${box.width}px`,
    });
  });

  const pick = ({ name }: Suggestion) => {
    onValue(earlierNames + name);
    setTyping(false);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const chosen = suggestions[active];
    if (suggestions.length === 0) return;
    if (event.key === "ArrowDown") setActive((active + 1) % suggestions.length);
    else if (event.key === "ArrowUp") setActive((Math.max(active, 0) + suggestions.length - 1) % suggestions.length);
    else if (event.key === "Enter" && chosen) pick(chosen);
    else if (event.key === "Escape") setTyping(false);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };
  return (
    <>
      <input
        {...attributes}
        ref={input}
        value={value}
        role="combobox"
        autocomplete="off"
        spellcheck={false}
        aria-expanded={suggestions.length > 0}
        aria-controls={id}
        aria-activedescendant={suggestions[active] && `${id}-${active}`}
        onInput={(event) => {
          onValue(event.currentTarget.value);
          setTyping(true);
          setActive(-1);
        }}
        onKeyDown={onKeyDown}
        onBlur={() => setTyping(false)}
      />
      {suggestions.length > 0 && (
        <div ref={list} id={id} role="listbox" class="offers">
          {suggestions.map((suggestion, index) => (
            <div
              key={suggestion.kind + suggestion.name}
              id={`${id}-${index}`}
              role="option"
              tabIndex={-1}
              aria-selected={index === active}
              onMouseDown={(event) => {
                event.preventDefault();
                pick(suggestion);
              }}
            >
              {suggestion.name} <span class="soft">{suggestion.fullName || t.kinds[suggestion.kind]}</span>
            </div>
          ))}
        </div>
      )}
    </>
  );
}
