// What the host and the store both know about wrong clocks. store/time/clock.ts explains how they are handled.

/** Clocks that differ by less than this count as the same clock. */
export const TOLERANCE_MS = 60_000;

export function describeLaterHistory(clock: number, latest: number): string {
  const [now, last] = [clock, latest].map((time) => new Date(time).toISOString());
  return `The clock says ${now}, but the history goes up to ${last}. If the clock is wrong, set it right. If it is right, run "gacl history --repair". Until then, new records may be dated after that time.`;
}
