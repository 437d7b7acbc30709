// Under `de-DE`, `312.400` is 312400. But if `1312.400` stands below it, the file has a decimal point after all. The
// locale still decides, and what the file's own values suggest becomes the other reading.
import { linesOf } from "../../list/list.js";
import type { Calendar } from "../calendar.js";
import { readDate } from "../date.js";
import { type Document, givenAt, type SingleValue, textOf } from "../document.js";
import { FOLLOW_LOCALE, type Notation } from "../notation.js";
import { readNumber } from "../number.js";
import type { OtherReading } from "./other-readings.js";

function read(text: string, notation: Notation, calendar: Calendar): SingleValue | undefined {
  return readDate(text, calendar, notation)[0] ?? readNumber(text, notation)[0];
}

/** Writes a value so that no notation can misread it. */
function plainText(value: SingleValue): string {
  return typeof value === "number" ? `${value}`.replace(/\.\d{3}$/, "$&0") : textOf(value);
}

export function rivalNotationReadings(
  document: Document,
  index: number,
  notation: Notation,
  calendar: Calendar,
): OtherReading[] {
  const text = givenAt(document, index);
  const type = document.layout.types[index];
  if (typeof text !== "string" || type === "text" || type === "boolean") return [];
  const rival = { ...notation, ...notation.rival };
  const lines = linesOf(text).map((line) => {
    const [own, other = line] = [read(line, notation, calendar), read(line, rival, calendar)];
    return { line, other, differs: own !== undefined && textOf(own) !== textOf(other) };
  });
  const first = lines.find(({ differs }) => differs);
  if (!first) return [];
  const asText = () => lines.map(({ line, other, differs }) => (differs ? plainText(other) : line)).join("\n");
  const typed = lines.length === 1 ? first.other : { lines: lines.map(({ other }) => other) };
  return [
    {
      value: type ? typed : asText(),
      meaning: `${textOf(first.other)}, because other values in its file are not written as "locale" says`,
      fix: FOLLOW_LOCALE,
      isRival: true,
    },
  ];
}
