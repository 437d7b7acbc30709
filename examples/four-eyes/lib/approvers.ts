import type { AccessProfile } from "gacl-host/exit";

export function approversOf(tenant: string): AccessProfile | null {
  return context.findAccessProfile(`Approver_${tenant}`);
}
