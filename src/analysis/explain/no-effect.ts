import type { BuildTrace, CallTrace } from "../../pipeline/build-trace.js";
import { seesWholeList } from "../../rights/list/exits/hooks.js";
import { linesOf } from "../../rights/list/list.js";
import type { Name } from "../../rights/list/names.js";
import type { Source } from "../../rights/list/result.js";

export type NoEffect = "tooLate" | "protected" | "inInitialRights" | "grantedAnyway" | { stillFrom: Source["type"] };

/** An exit has added or removed a name. Returns why the final list does not show that, or undefined if it does. */
export function whyNoEffect(
  name: Name,
  isAdded: boolean,
  { hook, change }: CallTrace,
  trace: BuildTrace,
): NoEffect | undefined {
  const { input, result } = trace;
  if (change?.tooLate?.includes(name.key)) return "tooLate";
  const entry = result.ok ? result.entries.find((each) => each.name === name.text) : undefined;
  if (entry?.sources[0]?.type === "protected") return "protected";
  if (seesWholeList(hook) || !entry || !input) return undefined;
  const hasOtherSource = entry.sources.some(({ type }) => ["document", "rule", "workflow"].includes(type));
  if (!hasOtherSource) return undefined;
  if (!isAdded) return { stillFrom: (entry.sources.find(({ type }) => type !== "exit") as Source).type };
  // Adding a name that is listed anyway still has an effect if it puts the name on the workflow list.
  const joinsWorkflowList =
    result.ok &&
    !input.workflow.has(name) &&
    linesOf(result.fields[trace.snapshot.settings.rightsFields.workflow] ?? "").includes(name.text);
  if (joinsWorkflowList) return undefined;
  return entry.sources.some(({ type }) => type === "document") ? "inInitialRights" : "grantedAnyway";
}
