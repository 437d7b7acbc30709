import type { RightsExit } from "gacl-host/exit";

export function ue_AfterCreateGACLString(this: RightsExit): void {
  if (this.DocFile.TotalAmount >= 5000) this.grant("Audit", "large invoices are audited");
}
