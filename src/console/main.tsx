import { render } from "preact";
import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import type { DecisionTableKind } from "../server/console-api.js";
import { AccessView } from "./access/access-view.js";
import { ChangesView } from "./changes/changes-view.js";
import { useUnsavedTables } from "./rules/edited-table.js";
import { type OfferedTable, RulesView } from "./rules/rules-view.js";
import { useAdminToken, useAuditor } from "./shell/admin-token.js";
import { ApiError, moveTokenToMemory } from "./shell/api.js";
import { Notice } from "./shell/controls.js";
import { TimeZoneContext } from "./shell/history/clock.js";
import { HistoryGate } from "./shell/history/history-gate.js";
import { useOverview } from "./shell/overview.js";
import { LANGUAGES, TextsContext } from "./shell/texts.js";
import { TokenForm } from "./shell/token-form.js";
import { AttentionSign, StatusView } from "./status/status-view.js";
import { TryView } from "./try/try-view.js";

const TABLES = ["rules", "restrictions"] as const;
const VIEWS = ["try", ...TABLES, "access", "changes", "status"] as const;
/** The service refuses an auditor's token for all that the other views need. */
const AUDITOR_VIEWS = ["access", "changes", "status"] as const;

type View = (typeof VIEWS)[number];

function useView(views: readonly [View, ...View[]]): View {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener("hashchange", () => setHash(location.hash)), []);
  const [address] = hash.split("?");
  // Bookmarks may have the view's earlier address.
  if (address === "#exits") return "status";
  return views.find((view) => address === `#${view}`) ?? views[0];
}

function initialLanguage(): keyof typeof LANGUAGES {
  const preferred = localStorage.getItem("language") ?? navigator.language;
  return preferred.startsWith("de") ? "de" : "en";
}

function Console() {
  const [language, setLanguage] = useState(initialLanguage);
  const [signInAttempts, setSignInAttempts] = useState(0);
  const [seenViews, setSeenViews] = useState<ReadonlySet<string>>(new Set());
  const [unsaved]: [Record<string, boolean>, unknown] = useUnsavedTables();
  // The tables of earlier revisions, which the "Changes" view passes to the editors.
  const [offered, setOffered] = useState<Partial<Record<DecisionTableKind, OfferedTable>>>({});
  const { lastPoll, error } = useOverview(signInAttempts);
  const overview = lastPoll?.overview;
  const views = overview?.isAuditor ? AUDITOR_VIEWS : VIEWS;
  const view = useView(views);
  const [, becomeAuditor] = useAuditor();
  useLayoutEffect(() => {
    if (overview?.isAuditor) becomeAuditor(sessionStorage.getItem("token") ?? "");
  }, [overview?.isAuditor]);
  const [, setAdminToken] = useAdminToken();
  // An administrator who has signed in need not type the token again. Like any admin token, it must not stay stored.
  useLayoutEffect(() => {
    const token = overview?.isAdmin && moveTokenToMemory();
    if (token) setAdminToken(token);
  }, [overview]);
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
  const signIn = (token: string) => {
    sessionStorage.setItem("token", token);
    setSignInAttempts(signInAttempts + 1);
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
              {name === "status" && lastPoll && <AttentionSign lastPoll={lastPoll} />}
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
        {needsToken && (
          <TokenForm
            class="card sign-in"
            label={t.token}
            inputName="token"
            isRefused={signInAttempts > 0}
            onToken={signIn}
          >
            <h2>{t.tokenNeeded}</h2>
            <p>{t.whichToken}</p>
          </TokenForm>
        )}
        {error && !needsToken && <Notice tone="bad">{t.offline}</Notice>}
        {overview?.lastReloadError && view !== "status" && (
          <Notice tone="bad">
            {t.stale} <a href="#status">{t.details}</a>
          </Notice>
        )}
        {overview?.history?.ok === false && view !== "status" && (
          <Notice tone="bad">
            {t.status.historyDown} <a href="#status">{t.details}</a>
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
                    brokenFiles={overview.reloadProblems.map(({ file }) => file)}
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
            {view === "status" && lastPoll && (
              <TimeZoneContext.Provider value={overview.timeZone}>
                <StatusView lastPoll={lastPoll} isOffline={error !== undefined} />
              </TimeZoneContext.Provider>
            )}
          </>
        )}
      </main>
    </TextsContext.Provider>
  );
}

render(<Console />, document.getElementById("console") as HTMLElement);
