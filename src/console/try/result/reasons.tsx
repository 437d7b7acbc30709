// The lines that say why a name is on a list, or why it was taken off.
import type { ComponentChildren } from "preact";
import type { Revocation, Source } from "../../../rights/list/result.js";
import { useTexts } from "../../shell/texts.js";

export function Reason({
  lead,
  at,
  reason,
  children,
}: { lead: string; children?: ComponentChildren } & Pick<Revocation, "at" | "reason">) {
  return (
    <div>
      {lead} <code>{at}</code> {reason && <span class="soft">{reason}</span>}
      {children}
    </div>
  );
}

/** A restriction is named by its line, and an exit only by its file. */
export function isByRestriction({ at }: Revocation): boolean {
  return /:\d+$/.test(at);
}

interface RevocationProps {
  revocation: Revocation;
  prefix?: string;
  children?: ComponentChildren;
}

export function RevocationLine({ revocation, prefix = "", children }: RevocationProps) {
  const t = useTexts();
  return (
    <Reason lead={prefix + (isByRestriction(revocation) ? t.restrictedBy : t.revokedBy)} {...revocation}>
      {children}
    </Reason>
  );
}

// The service's reasons are in English. These patterns take the values out of them, for the translated texts.
/** Matches "item 2" in a rule's reason. A comment may come before it, and places such as `cc.csv:7` after it. */
const ITEM_NUMBER = /(?<=^|: )item (\d+)(?=(?:, [^,]+:\d+)*$)/;
const IN_PLACE_OF_PROFILE = /^(?:(.*): )?in place of (.+)$/s;
const AGENT_OF = /^agent of (.*), who is absent$/;

export function SourceLine({ source }: { source: Source }) {
  const t = useTexts();
  if (source.type === "exit") return <Reason lead={t.exit} {...source} />;
  if (source.type === "document") return <Reason lead={t.fromDocument} {...source} />;
  if (source.type === "protected") return <div>{t.isProtected}</div>;
  if (source.type === "rule") {
    const reason = source.reason?.replace(ITEM_NUMBER, (_, item) => t.trial.item(Number(item)));
    return <Reason lead={t.rule} {...source} {...(reason && { reason })} />;
  }
  if (source.type === "restriction") {
    const [, comment = "", profile] = IN_PLACE_OF_PROFILE.exec(source.reason ?? "") ?? [];
    if (profile) return <Reason lead={t.inPlaceOf(profile)} at={source.at} reason={comment} />;
    return <Reason lead={t.restriction} {...source} />;
  }
  const absent = AGENT_OF.exec(source.reason ?? "")?.[1];
  if (absent) return <div>{t.agentOf(absent)}</div>;
  if (source.at === "owner") return <div>{t.owner}</div>;
  return <div>{source.at === "forwardTo" ? t.forwarded : t.tookPart}</div>;
}
