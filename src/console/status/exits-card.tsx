import { HOOK_ORDER, HOOKS } from "../../rights/list/exits/hooks.js";
import type { Overview } from "../../server/console-api.js";
import { useClock } from "../shell/history/clock.js";
import { useTexts } from "../shell/texts.js";

type Exit = Overview["exits"][number];

/**
 * Sorts the exits by their first call, and returns the positions of each exit's calls in the whole sequence. An exit
 * can have two positions, because all Before hooks run before any After hook.
 */
function inRunningOrder(exits: readonly Exit[]): { exit: Exit; positions: number[] }[] {
  const calls = HOOK_ORDER.flatMap((hook) => exits.filter(({ hooks }) => hooks.includes(hook)));
  return [...new Set([...calls, ...exits])].map((exit) => ({
    exit,
    positions: calls.flatMap((called, index) => (called === exit ? index + 1 : [])),
  }));
}

const hasCalls = ({ exits }: Overview) => exits.some(({ calls }) => calls);

function ExitRow({ exit, positions, overview }: { exit: Exit; positions: number[]; overview: Overview }) {
  const { status: t, locale, trial } = useTexts();
  const { name, hooks, calls = 0, totalMs = 0, maxMs = 0, failures = {}, slow } = exit;
  const bundle = overview.bundles.find((other) => name.startsWith(`${other.name}@${other.version}/`));
  const ms = (value: number) =>
    calls === 0 ? "–" : `${value.toLocaleString(locale, { minimumFractionDigits: 2, maximumFractionDigits: 2 })} ms`;
  return (
    <tr>
      <td class="soft tight place">{positions.join(", ")}</td>
      <th scope="row">
        {name}
        {bundle && (
          <div class="soft">
            <span class="tag">{t.bundle}</span> {bundle.fileTypes.join(", ")} · {t.mayGrant}:{" "}
            {bundle.grant.join(", ") || t.nothing} · {t.mayRevoke}: {bundle.revoke.join(", ") || t.nothing}
            {bundle.tables?.length ? ` · ${t.mayRead}: ${bundle.tables.join(", ")}` : ""}
          </div>
        )}
        {slow && (
          <div class="soft">
            {t.freshContext} {slow}
          </div>
        )}
      </th>
      <td>{hooks.map((hook) => HOOKS[hook].title).join(", ") || "–"}</td>
      {hasCalls(overview) && (
        <>
          <td class="figure">{calls.toLocaleString(locale)}</td>
          <td class="figure">{ms(totalMs / calls)}</td>
          <td class="figure">{ms(maxMs)}</td>
          <td>
            {Object.entries(failures).map(([code, count]) => (
              <span key={code} class="tag bad">
                {count} × {trial.errorCodes[code] ?? code}
              </span>
            ))}
          </td>
        </>
      )}
    </tr>
  );
}

export function ExitsCard({ overview }: { overview: Overview }) {
  const { status: t, exit: exitTitle } = useTexts();
  const clock = useClock();
  const { exits } = overview;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: On a narrow screen the card scrolls, also by keyboard.
    <section class="card" aria-label={t.order} tabIndex={0}>
      <div class="bar">
        <h2>{t.order}</h2>
        <span class="soft">
          {t.loadedAt} {clock.format(overview.loadedAt)}
        </span>
      </div>
      {exits.length === 0 ? (
        <p>{t.noExits}</p>
      ) : (
        <>
          <table>
            <thead>
              <tr>
                <th colSpan={2}>{exitTitle}</th>
                <th>{t.hooks}</th>
                {hasCalls(overview) && (
                  <>
                    <th class="figure">{t.calls}</th>
                    <th class="figure">{t.mean}</th>
                    <th class="figure">{t.slowest(overview.timeMs)}</th>
                    <th>{t.failures}</th>
                  </>
                )}
              </tr>
            </thead>
            <tbody>
              {inRunningOrder(exits).map(({ exit, positions }) => (
                <ExitRow key={exit.name} exit={exit} positions={positions} overview={overview} />
              ))}
            </tbody>
          </table>
          <p class="soft small">{hasCalls(overview) ? t.sinceStart : t.notCalled}</p>
        </>
      )}
    </section>
  );
}
