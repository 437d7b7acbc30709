import type { Calendar } from "../../rights/values/calendar.js";
import { readDate } from "../../rights/values/date.js";
import type { Document, FieldValue, SeveralValues, SingleValue } from "../../rights/values/document.js";
import { textOf, valueAt } from "../../rights/values/document.js";
import { quoteVisibly } from "../../rights/values/doubts/look-alike.js";
import type { OtherReading } from "../../rights/values/doubts/other-readings.js";
import { otherReadings } from "../../rights/values/doubts/other-readings.js";
import { readFlagMark, readFlagWord } from "../../rights/values/flag.js";
import type { Notation } from "../../rights/values/notation.js";
import { readNumber } from "../../rights/values/number.js";
import { quote } from "../../support/quote.js";
import type { Snapshot } from "../snapshot.js";
import { lookAlikeLiterals } from "./literals.js";

/**
 * A reading of a field that a script may have been written for. A change of the list with that reading does not prove it:
 * a script that parses the text itself also changes when it gets a number. Two kinds of probe tell the scripts apart.
 */
export interface ScriptReading extends OtherReading {
  /** Very different values of the same type as `value`. A script that expects that type reacts to at least one. */
  contrasts: FieldValue[];
  /** Texts that JavaScript compares and converts like the field's text. A script that reacts to one reads the text as text. */
  lookalikes: FieldValue[];
}

const EXTREMES: Record<"number" | "boolean" | "date", SingleValue[]> = {
  number: [-1e15, 1e15],
  boolean: [false, true],
  date: ["1900-01-01", "9999-01-01"].map((day) => ({ day, ms: Date.parse(day) })),
};
const MAX_READINGS = 3;
const MAX_TEXT_CHARS = 2000;

/** `mistaken` is what JavaScript itself makes of the text. */
function typedReading(
  value: SingleValue,
  type: keyof typeof EXTREMES,
  lookalikes: string[],
  mistaken: readonly SingleValue[] = [],
): ScriptReading {
  return {
    value,
    meaning: `${type === "boolean" ? "" : `the ${type} `}${textOf(value)}, but the exit gets it as text`,
    fix: `give the field the type "${type}" in "fieldTypes", or "text" if that is meant`,
    contrasts: [...EXTREMES[type], ...mistaken],
    lookalikes,
  };
}

/** If JavaScript reads the text as NaN, this is a million times the amount. Otherwise it is the amount with a leading zero. */
function lookalikeOfNumber(text: string, number: number): string {
  if (!Number.isNaN(Number(text))) return text.replace(/\d/, "0$&");
  const isGerman = readNumber(text, { decimal: "," })[0] === number && !/\.\d\d?(\D|$)/.test(text);
  return isGerman ? text.replace(/\d[\d.]*/, "$&.000.000") : text.replace(/\d[\d,]*/, "$&,000,000");
}

/** The amount without thousands separators, and with its sign in front. An exit that parses amounts correctly does not react to that. */
function plainSpellingReadings(text: string, numbers: readonly number[]): ScriptReading[] {
  const value = text
    .replace(/^(-?[1-9]\d{0,2})((?:([.,])\d{3})(?:\3\d{3})*)(?!\d)/, (whole, head, groups, mark) =>
      Math.abs(numbers[0] as number) >= 1000 ? head + groups.replaceAll(mark, "") : whole,
    )
    .replace(/^(.*\d) ?-$/, "-$1");
  if (numbers.length > 1 || value === text) return [];
  return [
    {
      value,
      meaning: `the same as ${quote(value)}, but the exit does not parse it so`,
      fix: 'give the field the type "number" in "fieldTypes", and let the exit use the value as it comes',
      contrasts: [],
      lookalikes: [text.replace(/\d/, "0$&")],
    },
  ];
}

function typedReadings(text: string, notation: Notation | undefined, calendar: Calendar): ScriptReading[] {
  const flag = readFlagWord(text) ?? (text === "-1" ? undefined : readFlagMark(text));
  if (flag !== undefined) return [typedReading(flag, "boolean", [` ${text}`])];
  const numbers = readNumber(text, notation);
  if (numbers.length === 0) {
    const asAmerican = () => readDate(text.replace(/^(\d\d?)\.(\d\d?)\./, "$1/$2/"), calendar, { order: "mdy" });
    return readDate(text, calendar, notation).map((date) => typedReading(date, "date", [], asAmerican()));
  }
  const misread = numbers.filter((number) => number !== Number(text));
  const asNumbers = misread.map((number) =>
    typedReading(number, "number", [lookalikeOfNumber(text, number)], [Number.parseFloat(text) || 0]),
  );
  return misread.length === 0 ? [] : [...asNumbers, ...plainSpellingReadings(text, numbers)];
}

function singleValueReadings({ lines }: SeveralValues, type: keyof typeof EXTREMES): ScriptReading[] {
  const filled = lines.filter((line) => textOf(line) !== "");
  const ordered = filled.toSorted((a, b) =>
    typeof a === "number" ? a - (b as number) : textOf(a) < textOf(b) ? -1 : 1,
  );
  return [...new Set([ordered[0], ordered.at(-1)] as SingleValue[])].map((value) => ({
    value,
    meaning: `${textOf(value)}, but the exit gets all values as one text`,
    fix: 'read each value with getFieldValue(name, "Array")',
    contrasts: EXTREMES[type],
    lookalikes: EXTREMES[type].map((extreme) => ({ lines: lines.map(() => extreme) })),
  }));
}

function isInCode({ exits }: Snapshot, text: string): boolean {
  return exits.some(({ compiled }) => [...compiled.texts.values()].some((source) => source.includes(text)));
}

/** The value with one of its lines spelt as an exit spells it. */
function literalReadings(value: string, snapshot: Snapshot): OtherReading[] {
  const lines = value.includes("\n") ? value.split(/(\r?\n)/) : [value];
  const readings: OtherReading[] = [];
  for (const [at, line] of lines.entries()) {
    for (const literal of lookAlikeLiterals(snapshot, line)) {
      readings.push({
        value: lines.with(at, literal).join(""),
        meaning: `the exit's ${quoteVisibly(literal)}`,
        fix: "write both alike, or let the exit test for this spelling too",
      });
    }
  }
  return readings;
}

/** The other readings of one field. A text with lost letters can have many, so those that an exit mentions are picked. */
export function scriptReadings(document: Document, index: number, snapshot: Snapshot): readonly ScriptReading[] {
  const { calendar } = snapshot.settings;
  const value = valueAt(document, index);
  const type = document.layout.types[index];
  if (typeof value === "object")
    return "lines" in value ? singleValueReadings(value, type as keyof typeof EXTREMES) : [];
  const mayHaveType = typeof value === "string" && !type && value.length <= 64 && !value.includes("\n");
  const ofType = mayHaveType ? typedReadings(value, document.notationOf(index), calendar) : [];
  const others = otherReadings(document, index, calendar);
  const literals = typeof value === "string" && value.length <= MAX_TEXT_CHARS ? literalReadings(value, snapshot) : [];
  if (others.length + literals.length === 0) return ofType;
  const likely =
    others.length > MAX_READINGS ? others.filter((other) => isInCode(snapshot, textOf(other.value))) : others;
  const ofText = [...likely.slice(0, MAX_READINGS), ...literals.slice(0, MAX_READINGS)].map((other) => ({
    ...other,
    contrasts: other.isRival ? [] : ["?"],
    lookalikes: other.isRival ? [] : [` ${value}`],
  }));
  return [...ofType, ...ofText];
}
