import { Notice } from "../../shell/controls.js";
import { useTexts } from "../../shell/texts.js";
import type { RecordedCounts } from "./recorded-counts.js";

interface Props {
  backup: string;
  /** How many documents failed without the saved change too. */
  failedBefore: number;
  /** Undefined without a history. */
  counts: RecordedCounts | undefined;
  /** A broken file, which keeps the save from taking effect. */
  brokenFile: string | undefined;
}

/** Confirms a save, and says which documents it has not reached yet. */
export function SavedNotice({ backup, failedBefore, counts, brokenFile }: Props) {
  const { saved, editor, counts: t } = useTexts();
  if (brokenFile)
    return (
      <Notice tone="note">
        <p>{saved(backup)}</p>
        <p>
          <b>{editor.waits(brokenFile)}</b>
        </p>
      </Notice>
    );
  const { outdated = 0, failed = 0, masked = 0, documents = 0 } = counts?.result ?? {};
  const isCounting = counts && !counts.result && !counts.error && !counts.isOtherVersion;
  const failing = failed - masked;
  const stillFailing = Math.min(failedBefore, failing);
  const sentences =
    documents === 0
      ? [t.keepLists, isCounting && t.counting]
      : [
          outdated > 0 ? t.outdated(outdated) : t.noneOutdated,
          masked > 0 && t.unknown(masked),
          failing > stillFailing && t.failing(failing - stillFailing),
        ];
  return (
    <Notice tone="good">
      <p>{saved(backup)}</p>
      <p>
        <b>{sentences.filter(Boolean).join(" ")}</b>
      </p>
      {stillFailing > 0 && <p>{t.stillFailing(stillFailing)}</p>}
      {(documents === 0 || outdated + masked > 0) && <p>{t.howToRebuild}</p>}
    </Notice>
  );
}
