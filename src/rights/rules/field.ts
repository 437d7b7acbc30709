import { linesOf, nameKey } from "../list/list.js";
import type { Calendar } from "../values/calendar.js";
import { readDate } from "../values/date.js";
import { type Document, type FieldValue, givenAt, type SingleValue, textOf, valueAt } from "../values/document.js";
import { partReadings } from "../values/doubts/item-parts.js";
import { lookAlikeKey, quoteVisibly, roughKeyOf } from "../values/doubts/look-alike.js";
import {
  listReading,
  multiValueReadings,
  type OtherReading,
  otherReadings,
  type Separators,
  unlikelyListParts,
} from "../values/doubts/other-readings.js";
import { EXPORT_ALL_DIGITS } from "../values/doubts/rounded-code.js";
import { readFlagMark, readFlagWord } from "../values/flag.js";
import { isLostValue } from "../values/no-value.js";
import type { Notation } from "../values/notation.js";
import { isRoundedCode, readNumber } from "../values/number.js";
import type { GrantPart } from "./grant.js";

/**
 * A form of a value that can be compared with `===`. A value can have several: `ja` has the keys `"ja"` and `true`. The
 * key of a text is its `nameKey`.
 */
export type ValueKey = string | number | boolean;

export type Scale = "number" | "date";

/** The key of a day starts with a line feed. No line of text contains one, so a text cannot be mistaken for a day. */
export function dayKey(day: string): string {
  return `\n${day}`;
}

/** Converts an ISO day to the number yyyymmdd, so that ranges can compare days like numbers. */
export function dayNumber(day: string): number {
  return Number(day.replaceAll("-", ""));
}

const NONE: readonly never[] = [];

/** Returns what a text can mean as a number. A text like `0815` is a code, and has no such meaning. */
export function amountsOf(text: string, notation: Notation | undefined): readonly number[] {
  return /^-?([1-9]|0\D)/.test(text) ? readNumber(text, notation) : NONE;
}

/**
 * Returns a key by which similar texts can be found: the digits without leading zeros (`815` for `0815`), or the
 * meaning of a checkbox mark (`true` for `x`). Returns undefined for any other text.
 */
export function looseKeyOf(text: string): string | boolean | undefined {
  if (text.startsWith("0")) return /^0+(\d+)$/.exec(text)?.[1];
  return text.length > 3 ? undefined : readFlagMark(text);
}

/** One line of a field. Its text, keys and amounts are computed when a condition first needs them. */
export class Line {
  #text: string | undefined;
  #lookAlike: string | undefined;
  #rough: string | undefined;
  #keys: ValueKey[] | undefined;
  #amounts: readonly number[] | undefined;

  constructor(
    readonly value: SingleValue,
    private readonly calendar: Calendar,
    private readonly notation: Notation | undefined,
  ) {}

  get text(): string {
    this.#text ??= nameKey(textOf(this.value));
    return this.#text;
  }

  get lookAlike(): string {
    this.#lookAlike ??= typeof this.value === "string" ? lookAlikeKey(this.text) : this.text;
    return this.#lookAlike;
  }

  get rough(): string {
    this.#rough ??= roughKeyOf(this.lookAlike);
    return this.#rough;
  }

  get keys(): readonly ValueKey[] {
    this.#keys ??= this.#makeKeys();
    return this.#keys;
  }

  get amounts(): readonly number[] {
    this.#amounts ??= typeof this.value === "string" ? amountsOf(this.value, this.notation) : NONE;
    return this.#amounts;
  }

  /** Returns what the line can mean as a number or as a date: nothing, one value or two. */
  readings(scale: Scale): readonly (number | { day: string })[] {
    const { value } = this;
    if (typeof value === "number") return scale === "number" ? [value] : NONE;
    if (typeof value === "object") return scale === "date" && "day" in value ? [value] : NONE;
    if (typeof value !== "string") return NONE;
    return scale === "date" ? readDate(value, this.calendar, this.notation) : readNumber(value, this.notation);
  }

  /** Returns the readings as numbers that a `Range` can compare. */
  positions(scale: Scale): readonly number[] {
    const readings = this.readings(scale);
    if (scale === "number") return readings as readonly number[];
    return readings.map((reading) => dayNumber((reading as { day: string }).day));
  }

  /** Returns the single values, if the line may be a list. The comma of a number and the slash of a date join nothing. */
  listParts(separators: Separators): string[] | undefined {
    const parts = typeof this.value === "string" ? unlikelyListParts(this.value, separators) : undefined;
    return parts && this.readings("number").length + this.readings("date").length === 0 ? parts : undefined;
  }

  #makeKeys(): ValueKey[] {
    const { value } = this;
    if (typeof value === "object") return [dayKey(this.text)];
    if (typeof value !== "string") return value === 0 || value === 1 ? [value, value === 1] : [value];
    const keys: ValueKey[] = [this.text];
    const truth = readFlagWord(value);
    if (truth !== undefined) keys.push(truth);
    const [date, other] = readDate(value, this.calendar, this.notation);
    if (date && !other) keys.push(dayKey(date.day));
    return keys;
  }
}

export type FieldReading = OtherReading & { lines: readonly Line[] };

/** A field of the type `number` has turned `4,00001E+11` into a number, which no longer shows that it is rounded. */
function roundedReadings(value: FieldValue, given: unknown): readonly OtherReading[] {
  if (typeof value !== "number" || typeof given !== "string" || !isRoundedCode(given)) return NONE;
  return [{ value: given, meaning: "any code that a spreadsheet rounds to it", fix: EXPORT_ALL_DIGITS }];
}

/** A document's field as conditions see it. An empty field has no lines. */
export class Field {
  readonly lines: readonly Line[];
  /** What else the value may mean. */
  readonly others: readonly FieldReading[] = NONE;
  /** The lines of the value and of all its other readings. */
  readonly allLines: readonly Line[];

  constructor(
    readonly value: FieldValue,
    private readonly calendar: Calendar,
    private readonly notation?: Notation,
    others: readonly OtherReading[] = NONE,
    private readonly given: unknown = value,
  ) {
    this.lines = this.#linesOf(value);
    this.allLines = this.lines;
    if (others.length === 0) return;
    this.others = others.map((other) => this.withLines(other));
    this.allLines = [this, ...this.others].flatMap(({ lines }) => lines);
  }

  static at(document: Document, index: number, calendar: Calendar): Field {
    const value = valueAt(document, index) as FieldValue;
    const given = givenAt(document, index);
    const own = otherReadings(document, index, calendar);
    const others = document.layout.partsOf?.has(index) ? [...own, ...partReadings(document, index)] : own;
    const more =
      typeof value === "string"
        ? multiValueReadings(value, document.layout.types[index] !== undefined)
        : roundedReadings(value, given);
    return new Field(
      value,
      calendar,
      document.notationOf(index),
      more.length > 0 ? [...others, ...more] : others,
      given,
    );
  }

  /** The value as its source wrote it, quoted for a message. */
  get written(): string {
    return quoteVisibly(typeof this.given === "string" ? this.given : textOf(this.value));
  }

  get isLost(): boolean {
    return typeof this.value === "string" && isLostValue(this.value);
  }

  /** Unlike `lines`, rows include empty lines, because an empty line may belong to a line item. */
  get hasSeveralRows(): boolean {
    const { value } = this;
    return (
      this.lines.length > 1 ||
      (typeof value === "string" ? value.includes("\n") : typeof value === "object" && "lines" in value)
    );
  }

  /** Returns the `Line`s of each row. An empty row has none. */
  rows(): (readonly Line[])[] {
    const { value } = this;
    const rows = typeof value === "object" && "lines" in value ? value.lines : textOf(value).split(/\r\n|\r|\n/);
    return rows.map((row) => this.#linesOf(row));
  }

  /** Reads a value like `Personal, Reise` as a list. Returns undefined if it has none of the separators. */
  asList(separators: Separators): FieldReading | undefined {
    if (!this.lines.some((line) => line.listParts(separators))) return undefined;
    return this.withLines(
      listReading({ lines: this.lines.flatMap((line): SingleValue[] => line.listParts(separators) ?? [line.value]) }),
    );
  }

  protected withLines(reading: OtherReading): FieldReading {
    return { ...reading, lines: this.#linesOf(reading.value) };
  }

  #linesOf(value: FieldValue): Line[] {
    if (typeof value === "object" && !("day" in value))
      return "lines" in value ? value.lines.flatMap((single) => this.#linesOf(single)) : [];
    if (typeof value !== "string") return [new Line(value, this.calendar, this.notation)];
    const texts = linesOf(value);
    if (texts.length === 1) return [new Line(texts[0] as string, this.calendar, this.notation)];
    return texts.map((text) => new Line(text, this.calendar, this.notation));
  }
}

/**
 * Returns the document's value for a column of the table, or for some entries with placeholders. Returns undefined if the
 * document lacks a field that this needs.
 */
export type FieldAt = (column: number | readonly GrantPart[][]) => Field | undefined;
