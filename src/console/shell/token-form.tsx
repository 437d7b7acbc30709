import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Notice } from "./controls.js";
import { useTexts } from "./texts.js";

interface Props {
  class: string;
  label: string;
  inputName?: string;
  isRefused: boolean;
  onToken(token: string): void;
  children: ComponentChildren;
}

export function TokenForm({ class: className, label, inputName, isRefused, onToken, children }: Props) {
  const t = useTexts();
  const input = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => input.current?.focus(), []);
  const submit = (event: Event) => {
    event.preventDefault();
    onToken(input.current?.value ?? "");
  };
  return (
    <form class={className} onSubmit={submit}>
      {children}
      <div class="bar">
        <input
          ref={input}
          name={inputName}
          type="password"
          required
          autocomplete="off"
          aria-label={label}
          placeholder={label}
        />
        <button type="submit" class="primary">
          {t.signIn}
        </button>
      </div>
      {isRefused && <Notice tone="bad">{t.tokenWrong}</Notice>}
    </form>
  );
}
