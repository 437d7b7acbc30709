import * as z from "zod/mini";
import type { Content, Texts } from "../../formats/content.js";
import { parseJsonFile } from "../../formats/json/json.js";
import { JsonItemScanner, parseJsonItem } from "../../formats/json/json-items.js";
import { sniff, withEnd } from "../../formats/text/sniff.js";
import { LIMITS } from "../../support/limits.js";
import { Findings, refuse } from "../../support/problems.js";
import { inSlices } from "../../support/slices.js";
import { check, closedObject } from "../schema.js";
import { DirectoryCollector, LISTS } from "./collector.js";
import type { DirectorySettings } from "./directory-check.js";
import { assembleDirectory, type LoadedDirectory } from "./directory-check.js";
import { collectTable } from "./directory-table.js";

/** The outline of a directory in JSON. `DirectoryCollector` checks the entries. */
export const directoryOutlineSchema = closedObject({
  $schema: z.optional(z.string()),
  users: z.optional(z.array(z.unknown())),
  profiles: z.optional(z.array(z.unknown())),
  aliases: z.optional(z.array(z.unknown())),
  properties: z.optional(z.array(z.unknown())),
});

async function collectJson(texts: Texts, collector: DirectoryCollector): Promise<void> {
  const { findings } = collector;
  const scanner = new JsonItemScanner("lists");
  for await (const text of withEnd(texts)) {
    for (const item of scanner.read(text)) {
      const value = parseJsonItem(item, findings);
      const list = LISTS.find((name) => name === item.list);
      if (list) collector.add(list, value, item.line);
    }
    if (scanner.outline.length > LIMITS.documentBytes)
      refuse(findings.file, 1, 'The directory must be an object like { "users": [...], "profiles": [...] }.');
  }
  const { value, lineOf } = parseJsonFile(scanner.outline, findings.file);
  const { faults = [] } = check(directoryOutlineSchema, value, 'The directory, with its "users" and "profiles",');
  for (const { path, message } of faults) findings.error(lineOf(path), message);
}

/** Reads a directory from JSON, a CSV or a sheet. The content decides the format. */
export async function readDirectory(content: Content, settings: DirectorySettings): Promise<LoadedDirectory> {
  const collector = new DirectoryCollector(new Findings(content.file, settings.strict));
  if ("rows" in content) await collectTable(content, collector, settings.calendar);
  else await collectText(content.texts, collector, settings);
  return inSlices(assembleDirectory(collector, settings));
}

async function collectText(
  texts: Texts,
  collector: DirectoryCollector,
  { calendar }: DirectorySettings,
): Promise<void> {
  const { file } = collector.findings;
  const { start, all } = await sniff(texts, (text) => text.trim() !== "");
  if (start.trim() === "")
    refuse(
      file,
      undefined,
      'The file is empty. It needs the users: { "users": [...] }, or a CSV with a "Login" column.',
    );
  const isJson = /^\s*(\{|\[\s*[{\]"]|\/[/*].*\s*\{)/.test(start);
  await (isJson ? collectJson(all, collector) : collectTable({ file, texts: all }, collector, calendar));
}

export function directoryFromData(data: unknown, settings: DirectorySettings): Promise<LoadedDirectory> {
  const collector = new DirectoryCollector(new Findings("directory"));
  const checked = check(directoryOutlineSchema, data, "The directory");
  if (checked.faults) {
    for (const { message } of checked.faults) collector.findings.error(undefined, message);
  } else {
    for (const list of LISTS) for (const value of checked.data[list] ?? []) collector.add(list, value, undefined);
  }
  return inSlices(assembleDirectory(collector, settings));
}
