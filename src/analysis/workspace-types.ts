// Generates the declaration file that `gacl types` writes, so that an editor can complete the names of fields, tables
// and settings. A type comes from the configuration if it is declared there, and otherwise from the values in the cases
// and the tables.

import { parse } from "acorn";
import type { Manifest } from "../bundles/format/manifest.js";
import { ParsedExit } from "../exits/lint/parsed-exit.js";
import { joinPieces } from "../exits/syntax/pieces.js";
import { SCRIPT_OPTIONS } from "../exits/syntax/syntax.js";
import { apiMembersOf } from "../pipeline/names/api-members.js";
import { KnownNames, namesOfKind } from "../pipeline/names/known-names.js";
import type { ExitGroup, Snapshot } from "../pipeline/snapshot.js";
import { firstRows, type Table } from "../rights/directory/look-up-table.js";
import { fieldKey, nameKey } from "../rights/list/list.js";
import {
  type FieldType,
  type FieldValue,
  ITEM_PREFIX,
  isItemField,
  typesByKey,
  valueAt,
} from "../rights/values/document.js";
import type { Case } from "../sources/cases/cases.js";
import { documentsOfCases } from "./cases/case-documents.js";
import { findMeant } from "./lint/misspelt-names.js";
import { NameUses } from "./lint/name-uses.js";

const TYPES: Record<FieldType, string> = { text: "Text", number: "number", boolean: "boolean", date: "Date | null" };
/** The types of a table's columns are inferred from this many characters at its start. */
const SAMPLE_CHARS = 100_000;

/** Returns the type that a value has for an exit. An empty text says nothing about the type. */
function typeOf(value: FieldValue | undefined): FieldType | undefined {
  if (value === undefined || value === "") return undefined;
  if (typeof value !== "object") return typeof value === "string" ? "text" : (typeof value as FieldType);
  if ("ms" in value) return "date";
  return "empty" in value ? value.empty : "text";
}

/** Collects the members of one object type. Different spellings of one name share their types. */
class Members {
  readonly #names = new Set<string>();
  readonly #seen = new Map<string, Set<FieldType>>();

  constructor(private readonly declared: ReadonlyMap<string, FieldType>) {}

  add(name: string, value?: FieldValue): void {
    const type = typeOf(value);
    this.#names.add(name);
    if (type) this.#seen.set(fieldKey(name), (this.#seen.get(fieldKey(name)) ?? new Set()).add(type));
  }

  has(name: string): boolean {
    return this.#names.has(name);
  }

  lines(rename = (name: string) => name): string[] {
    return [...this.#names].sort().map((name) => {
      const declared = this.declared.get(fieldKey(name));
      const types = declared ? [declared] : [...(this.#seen.get(fieldKey(name)) ?? ["text" as const])].sort();
      return `readonly ${JSON.stringify(rename(name))}: ${types.map((type) => TYPES[type]).join(" | ")};`;
    });
  }
}

function declarationBlock(head: string, lines: readonly string[], end = "};"): string[] {
  return [`${head} {`, ...lines.map((line) => `  ${line}`), end];
}

const OTHER_FIELDS = [
  '/** It is text until it has a type in "fieldTypes", or a value in a case. */',
  "readonly [other: string]: Text;",
];

/**
 * The type lists the fields that the workspace knows, and those that the exits read today, so any other name is an error.
 * It must allow all names if no field is known, or if an exit computes names. Then only today's typos are errors.
 */
function fieldTypes(snapshot: Snapshot, groups: readonly ExitGroup[], cases: readonly Case[]): string[] {
  const { settings } = snapshot;
  const documents = documentsOfCases(snapshot, cases);
  const known = new KnownNames(snapshot, new Set(documents.flatMap(({ layout }) => layout.names)));
  const exits = groups.flatMap((group) =>
    group.exits.map(({ pieces }) => {
      const code = new ParsedExit(parse(joinPieces(pieces), SCRIPT_OPTIONS));
      return { group, code, uses: new NameUses(code) };
    }),
  );

  const typeOfKind = (head: string, kind: "field" | "itemColumn") => {
    const prefix = kind === "field" ? "" : ITEM_PREFIX;
    const members = new Members(typesByKey(settings.fieldTypes));
    const names = namesOfKind(kind, known.fields);
    for (const name of names) members.add(prefix + name);
    for (const document of documents)
      for (const [index, name] of document.layout.names.entries())
        if (isItemField(name) === (kind === "itemColumn")) members.add(name, valueAt(document, index));
    const typos = new Set<string>();
    for (const { group, code, uses } of exits) {
      for (const use of uses.all) {
        if (use.kind !== kind || use.name in Object.prototype || apiMembersOf("DocFile").includes(use.name)) continue;
        if (findMeant(use, code, group, known) === undefined) members.add(prefix + use.name);
        else typos.add(use.name);
      }
    }
    const lines = members.lines((name) => name.slice(prefix.length));
    const isKnown = names.some((name) => !Object.values(settings.rightsFields).includes(name));
    if (isKnown && !exits.some(({ uses }) => uses.computedKinds.has(kind))) return declarationBlock(head, lines);
    // Comparing or testing a `void` is an error.
    const ofTypos = [...typos]
      .filter((name) => !members.has(prefix + name))
      .map((name) => `readonly ${JSON.stringify(name)}: void;`);
    return [...declarationBlock(head, [...lines, ...ofTypos]).slice(0, -1), ...declarationBlock("} &", OTHER_FIELDS)];
  };
  return [...typeOfKind("fields:", "field"), ...typeOfKind("item:", "itemColumn")];
}

function rowType({ settings }: Snapshot, { name, columns, packed }: Table): string[] {
  const row = new Members(typesByKey(settings.tables.find((table) => table.name === name)?.types ?? {}));
  for (const column of columns.filter(Boolean)) row.add(column);
  for (const [, ...cells] of firstRows(packed, SAMPLE_CHARS))
    for (const [index, column] of columns.entries()) if (column !== "") row.add(column, cells[index]);
  return row.lines();
}

/** A bundle sees only the tables in its manifest. Their columns are known only if a configuration has the table. */
function tableTypes(snapshot: Snapshot, manifest: Pick<Manifest, "tables"> | undefined): string[] {
  const names = manifest ? (manifest.tables ?? []) : [...snapshot.tables.values()].map(({ name }) => name);
  return names.flatMap((name) => {
    const table = snapshot.tables.get(nameKey(name));
    return table
      ? declarationBlock(`${JSON.stringify(name)}:`, rowType(snapshot, table))
      : `${JSON.stringify(name)}: Row;`;
  });
}

/** A setting's default decides its type, as it does when a customer's value is checked. `null` allows any type. */
function settingType(value: unknown): string {
  if (Array.isArray(value)) return `readonly (${value.length > 0 ? settingType(value[0]) : "FieldValue"})[]`;
  if (value === null) return "FieldValue";
  if (typeof value === "object") return "Row";
  return typeof value === "string" ? "Text" : typeof value;
}

/** Returns a declaration file that extends `platform.d.ts` with the types of this workspace or bundle folder. */
export function workspaceTypes(
  snapshot: Snapshot,
  groups: readonly ExitGroup[],
  cases: readonly Case[],
  manifest?: Pick<Manifest, "tables" | "settings">,
): string {
  const settings = Object.entries(manifest?.settings ?? {}).map(
    ([name, value]) => `readonly ${JSON.stringify(name)}: ${settingType(value)};`,
  );
  const members = [
    ...fieldTypes(snapshot, groups, cases),
    "table: <Name extends keyof Tables>(name: Name) => Table<Tables[Name]>;",
    ...(manifest ? declarationBlock("settings:", settings) : []),
  ];
  const interfaces = [
    ...declarationBlock("interface Tables", tableTypes(snapshot, manifest), "}"),
    ...declarationBlock("interface WorkspaceTypes", members, "}"),
  ];
  return [
    '// Written by "gacl types", from the configuration, the rules, the tables, the cases and the exits. Changes here are lost.',
    "export {};",
    "",
    ...declarationBlock('declare module "./platform.js"', interfaces, "}"),
    "",
  ].join("\n");
}
