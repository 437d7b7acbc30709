import type { RightsExit } from "gacl-host/exit";

const THRESHOLD = 10_000;

/** From 10,000 up, the superior of the requester sees the document too. */
export function ue_BeforeCreateGACLString(this: RightsExit): void {
  if (!(this.DocFile.TotalAmount >= THRESHOLD)) return;

  const requester = context.findSystemUser(this.DocFile.Requester);
  const superior = requester?.getSuperior();
  if (requester && superior) this.grant(superior.login, `superior of ${requester.login}, for a large amount`);
  else console.log("A large amount, but the requester has no superior.");
}
