import type { Period } from "../../records.js";

/** The time from `from` until just before `until`. A single moment is a span of one millisecond. */
export interface Span {
  from: number;
  until: number;
}

/** Returns the time that two spans share, or undefined if there is none. */
export function overlapOf(a: Span, b: Span): Span | undefined {
  const [from, until] = [Math.max(a.from, b.from), Math.min(a.until, b.until)];
  return from < until ? { from, until } : undefined;
}

/** Returns the items that overlap `span`, each cut to it. */
export function within<Item extends Span>(items: readonly Item[], span: Span): Item[] {
  return items.flatMap((item) => {
    const overlap = overlapOf(item, span);
    return overlap ? { ...item, ...overlap } : [];
  });
}

/** A period that lasts to the end of the question ends at the question's own `until`, and not a millisecond later. */
export function toPeriod({ from, until }: Span, question: Span): Period {
  return { from: new Date(from).toISOString(), until: new Date(Math.min(until, question.until - 1)).toISOString() };
}

/** Joins spans that follow each other without a gap. They must be in order. */
export function joinSpans(spans: readonly Span[]): Span[] {
  const joined: Span[] = [];
  for (const { from, until } of spans) {
    const last = joined.at(-1);
    if (last?.until === from) last.until = until;
    else joined.push({ from, until });
  }
  return joined;
}
