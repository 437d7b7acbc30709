import type { RightsExit } from "gacl-host/exit";
import { approversOf } from "./lib/approvers.js";

export function ue_AfterCreateGACLString(this: RightsExit): void {
  const { threshold } = this.Settings;
  if (!(this.DocFile.TotalAmount >= threshold)) return;

  const approvers = approversOf(this.DocFile.Principal);
  if (approvers) this.grant(approvers.name, `a second pair of eyes from ${threshold} up`);
  else console.log("This tenant has no profile of second approvers.");
}
