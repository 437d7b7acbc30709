import type { RightsExit } from "gacl-host/exit";
import { namesOn } from "./lib/lists.js";

/** Confidential mail is for its recipient and for management, and for nobody else who handled it. */
export function ue_AfterCreateGACLString(this: RightsExit): void {
  if (context.fileType !== "Mailroom" || !this.DocFile.Confidential) return;

  const recipient = context.findSystemUser(this.DocFile.Recipient);
  if (!recipient) throw new Error('Confidential mail needs a login in the field "Recipient".');

  const allowed = [recipient.login, "Management"];
  for (const name of namesOn(this.GACL)) {
    if (!allowed.includes(name)) this.revoke(name, "confidential mail");
  }
  for (const name of allowed) this.grant(name, "confidential mail");
}
