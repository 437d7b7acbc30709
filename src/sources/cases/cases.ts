import { isNode, LineCounter, parseDocument, visit } from "yaml";
import * as z from "zod/mini";
import type { Path } from "../../formats/json/json.js";
import { decodeText } from "../../formats/text/text.js";
import type { FileRef } from "../../support/files/files.js";
import { readBytes } from "../../support/files/files.js";
import { Findings, messageOf, type Problem, problemsOf, refuse } from "../../support/problems.js";
import { atOnce, eachInSteps, type Steps } from "../../support/steps.js";
import type { Config } from "../config/config.js";
import { DOCUMENT_KEYS } from "../documents/document-checker.js";
import { parseInstant, ValueFault } from "../documents/field-value.js";
import { check, closedObject } from "../schema.js";
import { listCaseFiles } from "./case-files.js";
import { type Expectation, expectationFault, expectSchema, textSchema, toExpectation } from "./expectation.js";
import { resolveStandIns, type StandIns, standInsShape } from "./stand-ins.js";

export interface Case {
  name: string;
  file: string;
  line: number;
  now: number | undefined;
  document: unknown;
  /** The test data that this case uses in place of the workspace's own. */
  standIns: StandIns | undefined;
  expect: Expectation;
}

export interface LoadedCases {
  cases: Case[];
  problems: Problem[];
}

type CaseSettings = Pick<Config, "calendar" | "encoding">;

export const MAX_CASE_BYTES = 16 * 1024 * 1024;

const caseSchema = closedObject({
  name: textSchema,
  now: z.optional(textSchema),
  document: closedObject(Object.fromEntries(DOCUMENT_KEYS.map((key) => [key, z.optional(z.unknown())]))),
  ...standInsShape,
  expect: expectSchema,
});

/** YAML would read `0815` as 815, `1.500` as 1.5 and `12e3` as 12000. Such values stay text, as they would in a CSV. */
const KEEP_AS_TEXT = /^[+-]?0[\dxo]|^\+|^\d+e\d+$|^\d{16,}$|^[1-9]\d{0,2}\.\d\d0$/i;

function parseYaml(source: string, file: string): { value: unknown; lineOf: (path: Path) => number } {
  const lineCounter = new LineCounter();
  try {
    const document = parseDocument(source, { lineCounter, prettyErrors: false, merge: true });
    const [error] = document.errors;
    if (error) refuse(file, lineCounter.linePos(error.pos[0]).line, `Not valid YAML: ${error.message}.`);
    visit(document, {
      Scalar(_, node) {
        if (typeof node.value === "number" && KEEP_AS_TEXT.test(node.source ?? "")) node.value = node.source;
      },
    });
    const lineOf = (path: Path): number => {
      const node = document.getIn(path, true);
      if (isNode(node)) return lineCounter.linePos(node.range?.[0] ?? 0).line;
      return path.length > 0 ? lineOf(path.slice(0, -1)) : 1;
    };
    return { value: document.toJS({ maxAliasCount: 10_000 }), lineOf };
  } catch (error) {
    // The parser throws these for an unknown alias, for too many aliases, and for nesting that overflows the stack.
    if (error instanceof ReferenceError || error instanceof RangeError)
      refuse(file, undefined, `Not valid YAML: ${messageOf(error)}.`);
    throw error;
  }
}

function parseCases(bytes: Uint8Array, ref: FileRef, { calendar, encoding }: CaseSettings): LoadedCases {
  const { file } = ref;
  const { value, lineOf } = parseYaml(decodeText(bytes, file, encoding), file);
  if (value === null) refuse(file, undefined, "The file holds no case. Write one, or delete it.");
  if (!Array.isArray(value)) refuse(file, 1, 'A case file is a list. Start each case with "- name: …".');
  const findings = new Findings(file);
  const cases = value.flatMap((item: unknown, index): Case[] => {
    const fail = (path: Path, message: string) => {
      findings.error(lineOf([index, ...path]), message);
      return [];
    };
    const checked = check(caseSchema, item, "A case");
    if (checked.faults) return checked.faults.flatMap(({ path, message }) => fail(path, message));
    const { name, now, document, expect } = checked.data;
    const fault = expectationFault(expect);
    if (fault) return fail(["expect", ...fault.path], fault.message);
    try {
      return [
        {
          name,
          file,
          line: lineOf([index]),
          now: now === undefined ? undefined : parseInstant(now, calendar).ms,
          document,
          standIns: resolveStandIns(checked.data, ref),
          expect: toExpectation(expect, (path) => lineOf([index, "expect", ...path])),
        },
      ];
    } catch (error) {
      if (error instanceof ValueFault) return fail(["now"], `"now": ${error.message}.`);
      throw error;
    }
  });
  return { cases, problems: findings.all() };
}

/**
 * Reads the cases of all files in a folder. A broken file or case is reported as a problem, and the others are still
 * read.
 */
export function readCases(folder: FileRef, settings: CaseSettings): LoadedCases {
  return atOnce(readCasesInSteps(folder, settings));
}

export function* readCasesInSteps(folder: FileRef, settings: CaseSettings): Steps<LoadedCases> {
  const all: LoadedCases[] = [];
  const orProblems = <T>(read: () => T) => {
    try {
      return read();
    } catch (error) {
      all.push({ cases: [], problems: [...problemsOf(error)] });
      return undefined;
    }
  };
  yield* eachInSteps(orProblems(() => listCaseFiles(folder)) ?? [], ({ path, file }) =>
    orProblems(() => all.push(parseCases(readBytes(path, file, MAX_CASE_BYTES), { path, file }, settings))),
  );
  return { cases: all.flatMap(({ cases }) => cases), problems: all.flatMap(({ problems }) => problems) };
}
