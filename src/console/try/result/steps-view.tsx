import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { BuildSteps, ExitStep, GrantedName, NameChange } from "../../../analysis/explain/steps.js";
import { namesHeldBy } from "../../../rights/list/access.js";
import { HOOKS, type Hook } from "../../../rights/list/exits/hooks.js";
import { nameKey } from "../../../rights/list/list.js";
import type { Trial } from "../../../server/console-api.js";
import { BuildErrorText } from "../../shell/build-error.js";
import { useTexts } from "../../shell/texts.js";
import { SourceToggle } from "./exit-source.js";
import { SourceLine } from "./reasons.js";

interface Context {
  /** The keys of the login and the profiles that were asked about. Their lines stand out. */
  ownKeys: readonly string[];
  revision: string;
}

interface LineProps extends Omit<NameChange, "reason">, Pick<Context, "ownKeys"> {
  children: ComponentChildren;
}

function NameLine({ name, isAdded, noEffect, ownKeys, children }: LineProps) {
  const t = useTexts().trial;
  const tone = isAdded ? "good" : "bad";
  return (
    <div class={ownKeys.includes(nameKey(name)) ? "change own" : "change"}>
      <span class={noEffect ? "tag" : `tag ${tone}`}>
        {isAdded ? "+" : "−"} {name}
      </span>
      <div>
        {noEffect && <span class="soft">{t.noEffect(noEffect, isAdded)} </span>}
        {children}
      </div>
    </div>
  );
}

function Step({ title, ifEmpty, lines }: { title: string; ifEmpty: string; lines: ComponentChildren[] }) {
  return (
    <li>
      <h3>{title}</h3>
      {lines.length > 0 ? lines : <p class="soft">{ifEmpty}</p>}
    </li>
  );
}

function ExitCall({ step, hook, ownKeys, revision }: { step: ExitStep; hook: Hook } & Context) {
  const t = useTexts().trial;
  const { exit, outcome, changes, log, error } = step;
  return (
    <div class="part">
      <div>
        <code>{exit}</code> <span class="soft">{outcome && t.outcomes[outcome]}</span>
        {(error || changes.length === 0) && (
          <SourceToggle file={error?.file ?? exit} line={error?.line} hook={hook} revision={revision} />
        )}
      </div>
      {changes.map(({ reason, ...change }) => (
        <NameLine key={`${change.isAdded} ${change.name}`} {...change} ownKeys={ownKeys}>
          {!change.noEffect && reason}
          <SourceToggle
            file={exit}
            hook={hook}
            verb={change.isAdded ? "grant" : "revoke"}
            name={change.name}
            reason={reason}
            revision={revision}
          />
        </NameLine>
      ))}
      {error && (
        <div>
          <BuildErrorText error={error} />
        </div>
      )}
      {log !== "" && <div class="soft log">{log}</div>}
    </div>
  );
}

/** The steps of a build, as `gacl explain` prints them. */
function StepList({ steps, ...context }: { steps: BuildSteps } & Context) {
  const t = useTexts().trial;
  const { workflow, hasInitialRights, granted, hooks, restrictions } = steps;
  const { ownKeys } = context;
  const grantLines = (names: readonly GrantedName[]) =>
    names.map(({ name, sources }) => (
      <NameLine key={name} name={name} isAdded ownKeys={ownKeys}>
        {sources.map((source) => (
          <SourceLine key={source.at + source.reason} source={source} />
        ))}
      </NameLine>
    ));
  return (
    <ol class="steps">
      <Step {...t.steps.workflow} lines={grantLines(workflow)} />
      <Step {...t.steps[hasInitialRights ? "initialRights" : "rules"]} lines={grantLines(granted)} />
      {hooks.map(({ hook, isUsed, exits }) => (
        <Step
          key={hook}
          title={HOOKS[hook].method}
          ifEmpty={isUsed ? t.steps.notRun : t.steps.unusedHook}
          lines={exits.map((step) => <ExitCall key={step.exit} step={step} hook={hook} {...context} />)}
        />
      ))}
      {restrictions && (
        <Step
          {...t.steps.restrictions}
          lines={restrictions.map((step) => (
            <div key={step.at} class="part">
              <div>
                <code>{step.at}</code> {t.restrictionCells(step)} <span class="soft">{step.comment}</span>
              </div>
              {step.changes.map(({ reason, ...change }) => (
                <NameLine key={change.name} {...change} ownKeys={ownKeys}>
                  {change.isAdded && <SourceLine source={{ type: "restriction", at: step.at, reason }} />}
                </NameLine>
              ))}
              {step.changes.length === 0 && <div class="soft">{t.outcomes.noChange}</div>}
            </div>
          ))}
        />
      )}
    </ol>
  );
}

/** Opens by itself when the build fails or a user is asked about. */
export function StepsCard({ trial: { steps, person, result } }: { trial: Trial }) {
  const t = useTexts();
  const [isOpen, setOpen] = useState(false);
  const ownKeys = typeof person === "object" ? namesHeldBy(person).map(nameKey) : [];
  const needsExplaining = ownKeys.length > 0 || !result.ok;
  useEffect(() => setOpen((wasOpen) => wasOpen || needsExplaining), [needsExplaining]);
  if (!steps) return null;
  return (
    <section class="card">
      <details open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>
          <h2>{t.trial.stepByStep}</h2>
        </summary>
        {isOpen && <StepList steps={steps} ownKeys={ownKeys} revision={result.revision} />}
      </details>
    </section>
  );
}
