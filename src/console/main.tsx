import { render } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { DecisionTableKind, Overview } from "../server/console-api.js";
import { AccessView } from "./access/access-view.js";
import { ChangesView } from "./changes/changes-view.js";
import { ExitsView } from "./exits/exits-view.js";
import { useUnsavedTables } from "./rules/edited-table.js";
import { type OfferedTable, RulesView } from "./rules/rules-view.js";
import { useAuditor } from "./shell/admin-token.js";
import { ApiError, api } from "./shell/api.js";
import { Notice } from "./shell/controls.js";
import { HistoryGate } from "./shell/history/history-gate.js";
import { LANGUAGES, TextsContext, useTexts } from "./shell/texts.js";
import { TryView } from "./try/try-view.js";

const TABLES = ["rules", "restrictions"] as const;
const VIEWS = ["try", ...TABLES, "access", "changes", "exits"] as const;
/** The service refuses an auditor's token for all that the other views need. */
const AUDITORS_VIEWS = ["access", "changes", "exits"] as const;
const POLL_MS = 1000;

type View = (typeof VIEWS)[number];

function useView(views: readonly [View, ...View[]]): View {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener("hashchange", () => setHash(location.hash)), []);
  return views.find((view) => hash.split("?")[0] === `#${view}`) ?? views[0];
}

/**
 * Polls the overview every second, so that a saved exit appears without reloading the page. Polling stops when the
 * service asks for a token, and starts again when `signInAttempts` changes.
 */
function useOverview(signInAttempts: number): { overview?: Overview; error?: Error } {
  const [state, setState] = useState<{ overview?: Overview; error?: Error }>({});
  useEffect(() => {
    let timer: ReturnType<typeof setTimeout>;
    const poll = async () => {
      try {
        setState({ overview: await api<Overview>("overview") });
      } catch (error) {
        setState((old) => ({ ...old, error: error as Error }));
        if (error instanceof ApiError && error.status === 401) return;
      }
      timer = setTimeout(poll, POLL_MS);
    };
    void poll();
    return () => clearTimeout(timer);
  }, [signInAttempts]);
  return state;
}

function initialLanguage(): keyof typeof LANGUAGES {
  const preferred = localStorage.getItem("language") ?? navigator.language;
  return preferred.startsWith("de") ? "de" : "en";
}

function SignIn({ isRetry, onToken }: { isRetry: boolean; onToken(): void }) {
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

function Console() {
  const [language, setLanguage] = useState(initialLanguage);
  const [signInAttempts, setSignInAttempts] = useState(0);
  const [seenViews, setSeenViews] = useState<ReadonlySet<string>>(new Set());
  const [unsaved]: [Record<string, boolean>, unknown] = useUnsavedTables();
  // The tables of earlier revisions, which the "Changes" view passes to the editors.
  const [offered, setOffered] = useState<Partial<Record<DecisionTableKind, OfferedTable>>>({});
  const { overview, error } = useOverview(signInAttempts);
  const views = overview?.isAuditor ? AUDITORS_VIEWS : VIEWS;
  const view = useView(views);
  const [, becomeAuditor] = useAuditor();
  useLayoutEffect(() => {
    if (overview?.isAuditor) becomeAuditor(sessionStorage.getItem("token") ?? "");
  }, [overview?.isAuditor]);
  const t = LANGUAGES[language];
  useEffect(() => {
    document.documentElement.lang = language;
    document.title = `${t.views[view]} · gacl-host`;
    setSeenViews((old) => new Set(old).add(view));
  }, [language, view]);
  const chooseLanguage = (chosen: keyof typeof LANGUAGES) => {
    localStorage.setItem("language", chosen);
    setLanguage(chosen);
  };
  const restore = (kind: DecisionTableKind, table: OfferedTable) => {
    setOffered((old) => ({ ...old, [kind]: table }));
    location.hash = kind;
  };
  const needsToken = error instanceof ApiError && error.status === 401;
  return (
    <TextsContext.Provider value={t}>
      <header>
        <h1>
          <img src="console/icon.svg" alt="" />
          gacl-host
        </h1>
        <nav>
          {views.map((name) => (
            <a key={name} href={`#${name}`} aria-current={name === view ? "page" : undefined}>
              {t.views[name]}
              {unsaved[name] && (
                <span class="unsaved" role="img" aria-label={t.unsaved} title={t.unsaved}>
                  ●
                </span>
              )}
            </a>
          ))}
        </nav>
        {overview && (
          <span class="soft">
            {t.revision} <code>{overview.revision.slice(0, 8)}</code>
          </span>
        )}
        <select
          aria-label={t.language}
          value={language}
          onChange={(event) => chooseLanguage(event.currentTarget.value as keyof typeof LANGUAGES)}
        >
          <option value="en">English</option>
          <option value="de">Deutsch</option>
        </select>
      </header>
      <main>
        {needsToken && <SignIn isRetry={signInAttempts > 0} onToken={() => setSignInAttempts(signInAttempts + 1)} />}
        {error && !needsToken && <Notice tone="bad">{t.offline}</Notice>}
        {overview?.lastReloadError && view !== "exits" && (
          <Notice tone="bad">
            {t.stale} <a href="#exits">{t.details}</a>
          </Notice>
        )}
        {/* The first three views stay mounted while they are hidden, so that they keep what the user typed. */}
        {overview && (
          <>
            <div hidden={view !== "try"}>{!overview.isAuditor && <TryView overview={overview} />}</div>
            {TABLES.map((kind) => (
              <div key={kind} hidden={view !== kind}>
                {seenViews.has(kind) && !overview.isAuditor && (
                  <RulesView
                    kind={kind}
                    revision={overview.revision}
                    hasHistory={overview.hasHistory}
                    isShown={view === kind}
                    offered={offered[kind]}
                  />
                )}
              </div>
            ))}
            {(view === "access" || view === "changes") && (
              <HistoryGate hasHistory={overview.hasHistory} timeZone={overview.timeZone}>
                {view === "access" ? (
                  <AccessView />
                ) : (
                  <ChangesView revision={overview.revision} tables={overview.decisionTables} onRestore={restore} />
                )}
              </HistoryGate>
            )}
            {view === "exits" && <ExitsView overview={overview} />}
          </>
        )}
      </main>
    </TextsContext.Provider>
  );
}

render(<Console />, document.getElementById("console") as HTMLElement);
