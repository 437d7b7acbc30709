// "Try a document": a form with one document, which the service builds anew after every edit. Nothing is saved. The
// document may come from a test case, an upload, or a link to a recorded decision.
import { useEffect, useId, useState } from "preact/hooks";
import type { CaseDocument, Overview, RecordedDocument, Trial, TrialDocument } from "../../server/console-api.js";
import { api, useRequest } from "../shell/api.js";
import { Notice } from "../shell/controls.js";
import { TimeZoneContext } from "../shell/history/clock.js";
import { NameInput } from "../shell/name-input.js";
import { useTexts } from "../shell/texts.js";
import { CasePicker } from "./document/case-picker.js";
import { DocumentForm } from "./document/document-form.js";
import { DocumentPicker } from "./document/document-picker.js";
import {
  blankDocument,
  type EditedDocument,
  toEditedDocument,
  toPlainDocument,
  withFields,
} from "./document/edited-document.js";
import { Comparison, linkedDecision, RecordedDecision, RecordedLoader } from "./recorded.js";
import { StepsCard } from "./result/steps-view.js";
import { ResultView } from "./result/trial-result.js";
import { VerdictView } from "./result/verdict-view.js";

/** Where the document in the form came from. */
interface Origin {
  /** The document before any edit. */
  opened: EditedDocument;
  isBlank?: boolean;
  testCase?: CaseDocument;
  recorded?: RecordedDocument;
}

export function TryView({ overview }: { overview: Overview }) {
  const t = useTexts();
  const loginId = useId();
  const [origin, setOrigin] = useState<Origin>(() => ({
    opened: toEditedDocument(blankDocument(overview), overview),
    isBlank: true,
  }));
  const [document, setDocument] = useState(origin.opened);
  const [user, setUser] = useState("");
  const [now, setNow] = useState("");
  // The link whose document has not arrived yet.
  const [link, setLink] = useState(linkedDecision);
  useEffect(() => addEventListener("hashchange", () => setLink(linkedDecision())), []);
  const { recorded, opened } = origin;
  useEffect(() => void (recorded && window.document.getElementById(loginId)?.focus()), [recorded]);

  const open = (picked: TrialDocument, from: Omit<Origin, "opened"> = {}) => {
    const edited = toEditedDocument(picked, overview);
    setOrigin({ ...from, opened: edited });
    setDocument(edited);
    // A date that came with a case must not stay for the next document.
    if (from.testCase || from.recorded || now === origin.testCase?.day) setNow(from.testCase?.day ?? "");
    if (!from.recorded && linkedDecision()) history.replaceState(null, "", "#try");
    setLink(undefined);
  };
  const openCase = (testCase: CaseDocument) => open(testCase.document, { testCase });
  const isUnchanged = (field: string) => document.fields[field] === opened.fields[field];
  const masked = recorded?.masked.filter(isUnchanged) ?? [];

  const { value, error, isPending } = useRequest(
    async (signal) => {
      const body = { document: toPlainDocument(document), user, now, masked };
      const trial = await api<Trial>("try", body, { signal });
      return { trial, opened, isEdited: document !== opened || now !== "" };
    },
    [document, user, now, overview.revision],
    120,
  );
  // The build of the previous document must not be compared with this one's recorded list.
  const trial = value?.opened === opened ? value.trial : undefined;
  const newRights = trial?.result.ok ? trial.result.fields : undefined;
  const hasRecordedList = recorded?.result.ok === true && isUnchanged(overview.rightsFields.rights);
  // Stores the new rights in the trial document, as DOCUMENTS would, so that the next workflow step can be tried.
  const goToNextStep = () => setDocument(withFields({ ...document, forwardTo: "" }, newRights ?? {}));
  return (
    <TimeZoneContext.Provider value={overview.timeZone}>
      {link && (
        <div class="card gate">
          <RecordedLoader
            decision={link.decision}
            onLoad={(loaded) => {
              open(loaded.document, { recorded: loaded });
              if (link.login) setUser(link.login);
            }}
          />
        </div>
      )}
      <div hidden={link !== undefined}>
        <div class="columns">
          <section class="card">
            <h2>{t.document}</h2>
            <div class="source">
              <CasePicker
                fields={overview.fields}
                picked={origin.testCase}
                onPick={openCase}
                onLoad={(first) => origin.isBlank && document === opened && !link && openCase(first)}
              />
              <DocumentPicker onPick={open} />
            </div>
            <DocumentForm document={document} onChange={setDocument} overview={overview} masked={masked} />
          </section>
          <div class="stack">
            <section class="card" aria-busy={isPending}>
              <div class="bar">
                <h2>{t.list}</h2>
                <label class="inline">
                  {t.asOf}
                  <input type="date" value={now} onChange={(event) => setNow(event.currentTarget.value)} />
                </label>
                <button
                  type="button"
                  title={t.nextStepHint}
                  disabled={!newRights}
                  onClick={() => isPending || goToNextStep()}
                >
                  {t.nextStep}
                </button>
              </div>
              {error && <Notice tone="bad">{error.message}</Notice>}
              {recorded && trial && (
                <Comparison recorded={recorded} trial={trial} isEdited={value?.isEdited === true} />
              )}
              {trial && <ResultView result={trial.result} />}
              {recorded && <RecordedDecision at={recorded.at} result={recorded.result} />}
            </section>
            <section class="card">
              <div class="bar">
                <h2>{t.canOpen}</h2>
                <NameInput
                  value={user}
                  onValue={setUser}
                  findsPeople
                  attributes={{ id: loginId, "aria-label": t.login, placeholder: t.login }}
                />
              </div>
              {trial && (
                <VerdictView trial={trial} isRecorded={hasRecordedList} typed={user.trim()} onLogin={setUser} />
              )}
            </section>
            {trial && <StepsCard trial={trial} />}
          </div>
        </div>
      </div>
    </TimeZoneContext.Provider>
  );
}
