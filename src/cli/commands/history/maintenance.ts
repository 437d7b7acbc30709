import { resolve } from "node:path";
import { WORKSPACE_ROLES, writeRevisionFiles } from "../../../history/record/revision-files.js";
import type { StoreProcess } from "../../../history/store-process.js";
import type { Config } from "../../../sources/config/config.js";
import { refuse } from "../../../support/problems.js";
import type { CommonOptions } from "../../common.js";
import { refuseOverwrite } from "../../io/overwrite-guard.js";
import { UsageError } from "../../print/problems.js";
import { count } from "../../print/terminal.js";
import { describeStore, timeText } from "./answers.js";

export interface MaintenanceOptions extends CommonOptions {
  erase?: true;
  repair?: true;
  yes?: true;
  backup?: string;
  restore?: string;
  out?: string;
}

async function eraseDocument(store: StoreProcess, id: string): Promise<string> {
  const erased = await store.ask("erase", id);
  if (!(await store.ask("scrub")))
    refuse(
      store.name,
      undefined,
      "The erasure is not finished. The history no longer answers for the document, but its data stays on the disk while another program reads the store. Close that program, or wait for a running backup. Then run this command again.",
    );
  const done =
    erased > 0
      ? `Erased ${count(erased, "decision")} on ${id} from ${describeStore(store)}.`
      : `No decision on ${id} is recorded in ${describeStore(store)}. The earlier erasure of decisions is now finished.`;
  const traces = "url" in store.location ? " PostgreSQL keeps them on its disk until VACUUM FULL." : "";
  return `${done} Backups still have them.${traces}`;
}

async function repairTimes(store: StoreProcess, isConfirmed: boolean, config: Config): Promise<string> {
  const { now, decisions, changes, keptSince } = await store.ask("repair", isConfirmed);
  const records = `${count(decisions, "decision")} and ${count(changes, "change")}`;
  const clock = `This machine's clock says ${timeText(now, config)}.`;
  if (!isConfirmed)
    return `${clock} Dated later: ${records}. If the clock is right, make a backup, and run "gacl history --repair --yes".`;
  const loss =
    keptSince === null
      ? ""
      : ` The wrong clock has pruned what was before ${timeText(keptSince, config)}. Only a backup still has that.`;
  return `${clock} Dated again: ${records}.${loss}`;
}

/** Repairs, erases, backs up or restores, and returns the message for the user. Returns undefined if none was asked for. */
export async function runMaintenance(
  store: StoreProcess,
  id: string | undefined,
  { repair, yes, erase, backup, restore, out, config: configFile }: MaintenanceOptions,
  config: Config,
): Promise<string | undefined> {
  if ((repair && id !== undefined) || (yes && !repair))
    throw new UsageError("--repair is for the whole history, and --yes goes with it: gacl history --repair --yes.");
  if (repair) return repairTimes(store, yes === true, config);
  if ((restore === undefined) !== (out === undefined))
    throw new UsageError("Give both, as in --restore REVISION --out DIR.");
  if (erase) {
    if (id === undefined) throw new UsageError("Name the document, as in gacl history INV-1 --erase.");
    return eraseDocument(store, id);
  }
  if (backup !== undefined) {
    refuseOverwrite(backup, configFile);
    await store.ask("backUp", resolve(backup));
    return `Wrote ${backup}`;
  }
  if (restore === undefined || out === undefined) return undefined;
  const files = await store.ask("filesOf", restore, WORKSPACE_ROLES);
  writeRevisionFiles(files, out);
  return `Wrote ${count(files.length, "file")} to ${out}, as a workspace of its own.`;
}
