import { useEffect, useRef } from "preact/hooks";
import { Notice } from "./controls.js";
import { useTexts } from "./texts.js";

export function SignIn({ isRetry, onToken }: { isRetry: boolean; onToken(): void }) {
  const t = useTexts();
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.focus(), []);
  const submit = (event: Event & { currentTarget: HTMLFormElement }) => {
    event.preventDefault();
    sessionStorage.setItem("token", `${new FormData(event.currentTarget).get("token")}`);
    onToken();
  };
  return (
    <form class="card sign-in" onSubmit={submit}>
      <h2>{t.tokenNeeded}</h2>
      <p>{t.whichToken}</p>
      <div class="bar">
        <input
          ref={input}
          name="token"
          type="password"
          required
          autocomplete="off"
          aria-label={t.token}
          placeholder={t.token}
        />
        <button type="submit" class="primary">
          {t.signIn}
        </button>
      </div>
      {isRetry && <Notice tone="bad">{t.tokenWrong}</Notice>}
    </form>
  );
}
