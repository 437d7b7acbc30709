// Finds what else a field's value may mean: `0000004711` may be the code `4711`, and `NULL` may be no value at all. A
// build always uses the value as it was read. It tries the other readings only to see whether they would change the
// list, and reports a doubt if they would.

import type { Calendar } from "../calendar.js";
import { isNoDate } from "../date.js";
import type { Document, FieldType, FieldValue } from "../document.js";
import { givenAt, valueAt } from "../document.js";
import { isNoValue } from "../no-value.js";
import { SET_LOCALE } from "../notation.js";
import { possibleThousands } from "../number.js";
import { possibleRepairs } from "./garbled.js";
import { quoteVisibly, visibleText } from "./look-alike.js";
import { rivalNotationReadings } from "./rival-notation.js";

export interface OtherReading {
  value: FieldValue;
  /** The text that follows "it may mean" in a message. */
  meaning: string;
  /** The text that follows "To settle it," in a message. */
  fix: string;
  /**
   * This reading raises a doubt even if the value, as it is, matches a rule's cell. Other readings are dropped in that
   * case, because the cell confirms the spelling.
   */
  isRival?: true;
}

export const NO_READINGS: readonly OtherReading[] = [];

/** Returns advice that names the type. Just any type would not do, because `text` hides the doubt and keeps the list. */
export function giveTheType(type: FieldType): string {
  return `give the field the type "${type}" in "fieldTypes". The type "text" is right only if they are different values`;
}

const NO_VALUE = "that there is no value";
const SINGLE_VALUES = "the single values in it";
/** SAP pads a code with zeros to its full length. In a shorter code, one or two leading zeros are usually intended. */
const PADDED_CODE = /^(?=\d{8})0{3,}([1-9]\d*)$/;
/** A quick check that rules out nearly every value. */
const MAY_HAVE_OTHER_READINGS = /^(?:000|00\.|01\.01\.0|.?null|NaN|\\N)|[^\t\n\r\x20-\x3e\x40-\x7eäöüÄÖÜß]/i;

function notationReadings(document: Document, index: number, calendar: Calendar): OtherReading[] {
  const notation = document.notationOf(index);
  if (notation?.rival) return rivalNotationReadings(document, index, notation, calendar);
  const text = givenAt(document, index);
  const type = document.layout.types[index];
  const thousands = typeof text === "string" && type !== "text" ? possibleThousands(text, notation) : undefined;
  if (thousands === undefined) return [];
  const value = typeof valueAt(document, index) === "number" ? thousands : `${thousands}`;
  return [
    {
      value,
      meaning: `${thousands}, and only another column suggests ${thousands / 1000}`,
      fix: SET_LOCALE,
      isRival: true,
    },
  ];
}

/** Returns the other readings of a field that matter to both rules and exits. */
export function otherReadings(document: Document, index: number, calendar: Calendar): readonly OtherReading[] {
  const text = valueAt(document, index);
  const notation = document.notationOf(index);
  if (typeof text !== "string" || !MAY_HAVE_OTHER_READINGS.test(text.length > 2000 ? "" : text))
    return notation?.isGuess || notation?.rival ? notationReadings(document, index, calendar) : NO_READINGS;
  const readings = notationReadings(document, index, calendar);
  for (const value of possibleRepairs(text))
    readings.push({
      value,
      meaning: quoteVisibly(value),
      fix: 'export it as UTF-8, or set "encoding" in the configuration',
    });
  const visible = visibleText(text).trim();
  if (visible !== text.trim()) {
    const meaning = visible === "" ? NO_VALUE : quoteVisibly(visible);
    readings.push({
      value: visible,
      meaning,
      fix: "take the invisible characters and special spaces out of the value",
    });
  }
  if (document.layout.types[index]) return readings;
  const code = PADDED_CODE.exec(text)?.[1];
  if (code)
    readings.push({ value: code, meaning: `the code ${code}`, fix: `write both alike, or ${giveTheType("number")}` });
  if (isNoValue(text) || text === "null" || text === "NaN" || isNoDate(text))
    readings.push({
      value: "",
      meaning: NO_VALUE,
      fix: 'leave it empty. Only if it is a real value, give the field the type "text" in "fieldTypes"',
    });
  return readings;
}

function leafValues(value: unknown): string[] {
  if (typeof value === "object") return Object.values(value ?? {}).flatMap(leafValues);
  return [`${value}`];
}

/** Splits a text that looks like JSON or a joined list. Returns undefined if it looks like a single value. */
function splitValues(text: string): string[] | undefined {
  if (/^[[{]/.test(text)) {
    try {
      return leafValues(JSON.parse(text));
    } catch {
      // PostgreSQL's {4711,4712}, or a Python list.
      if (/^.[^[{]*[\]}]$/.test(text)) return text.slice(1, -1).replace(/["']/g, "").split(",");
    }
  }
  if (/^\d{3,}(?:, +\d{3,})+$|^\d{4,}(?:,\d{4,})+$/.test(text)) return text.split(",");
  const parts = text.split(/[;|]|(?:\\r)?\\n/);
  return parts.length > 1 ? parts : undefined;
}

/**
 * Reads a text like `["4711","4712"]` or `4711;4712` as several values. A rule's cell is otherwise compared only with
 * the whole text.
 */
export function multiValueReadings(text: FieldValue | undefined, isTyped: boolean): readonly OtherReading[] {
  const parts = typeof text === "string" && !isTyped && /^[[{]|[;|,\\]/.test(text) ? splitValues(text) : undefined;
  if (!parts) return NO_READINGS;
  const meaning = parts.length === 0 ? NO_VALUE : SINGLE_VALUES;
  return [
    {
      value: parts.join("\n"),
      meaning,
      fix: 'give each value its own line. Only if the field never holds several, give it the type "text" in "fieldTypes"',
    },
  ];
}

/** What may join the values of a list. `any` adds the characters that are more often part of one value. */
const SEPARATORS = { comma: /,/, any: /[,;|/+\p{Cc}\p{Zl}\p{Zp}]/u };

export type Separators = keyof typeof SEPARATORS;

/**
 * Splits a line like `Personal, Reise`. Such a text is usually one value, like `Meier, Hans`, so this reading is only
 * for cells that keep someone out.
 */
export function unlikelyListParts(line: string, separators: Separators): string[] | undefined {
  const separator = SEPARATORS[separators];
  const mayBeList = separator.test(line) || (separators === "any" && /^[[{]|\\n/.test(line));
  return mayBeList ? (splitValues(line) ?? [line]).flatMap((part) => part.split(separator)) : undefined;
}

export function listReading(value: FieldValue): OtherReading {
  return { value, meaning: SINGLE_VALUES, fix: "give each value its own line" };
}
