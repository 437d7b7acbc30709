import type { PackedItems } from "../../guest/protocol.js";
import { LINE_BREAK } from "../../rights/list/list.js";
import type { Document } from "../../rights/values/document.js";
import { ITEM_PREFIX } from "../../rights/values/document.js";
import type { HookCall, Job } from "../../sandbox/protocol/messages.js";
import type { BuildInput } from "../build-trace.js";

/** What the sandbox needs to run these hooks on a document. */
export function jobOf(input: BuildInput, calls: readonly HookCall[]): Job {
  const { document, now, today } = input;
  const { id, fileType, owner, currentUser, layout, values } = document;
  const { initial, workflow, joined } = listTexts(input);
  return {
    calls,
    id,
    fileType,
    owner,
    currentUser,
    now,
    today,
    respellings: input.respellings && JSON.stringify(input.respellings),
    names: layout.names,
    values,
    initial,
    workflow,
    joined,
    items: itemsText(document),
    facts: document.facts,
  };
}

function itemsText({ items, values }: Document): string {
  const [first] = items;
  if (!first?.cells) return "";
  const packed: PackedItems = {
    columns: first.layout.names.slice(values.length).map((name) => name.slice(ITEM_PREFIX.length)),
    defaults: first.cells.defaults.map(({ value }) => value),
    rows: items.map(({ cells }) => {
      const row: PackedItems["rows"][number] = [];
      for (const [column, { value }] of cells?.own ?? []) row.push(column, value);
      return row;
    }),
  };
  return JSON.stringify(packed);
}

function listTexts({ granted, workflow }: BuildInput): Pick<Job, "initial" | "workflow" | "joined"> {
  const initial = granted.text;
  let joined = initial;
  for (const { name } of workflow.items)
    if (!granted.has(name)) joined = (joined || LINE_BREAK) + name.text + LINE_BREAK;
  return { initial, workflow: workflow.text, joined };
}
