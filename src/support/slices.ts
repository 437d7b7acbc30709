// One thread answers all requests, so long work on it, such as reading 100,000 rules, would hold up every decision.
// Such work runs in short slices instead, and the event loop turns once between two slices. All long work shares one
// slice, so that ten downloads delay a decision no more than one does.
//
// A worker thread would not help: most of this work makes objects that the main thread needs, and copying them over
// blocks it about as long as making them. The price of slices is that long work takes longer while the service is busy.

import { setImmediate, setTimeout } from "node:timers/promises";
import { mapInSteps, type Steps } from "./steps.js";

const SLICE_MS = 2;

/** A service counts as busy for this long after a decision has arrived. */
const BUSY_MS = 250;
const MAX_REST_MS = 50;

let sliceEnd = 0;
let busyUntil = 0;
let nextSlice: Promise<void> | undefined;

function isSliceOver(): boolean {
  return performance.now() >= sliceEnd;
}

/** The service calls this for each request that someone is waiting for. */
export function noteUrgentWork(): void {
  busyUntil = performance.now() + BUSY_MS;
}

/**
 * A garbage collection can stretch a slice to 50 ms, and loading a large table causes many in a row. A decision would
 * wait for one in each of its turns. So in a busy service, long work rests after a slice for as long as that took.
 */
function giveWay(): Promise<void> {
  const now = performance.now();
  return now < busyUntil ? setTimeout(Math.min(now - sliceEnd + SLICE_MS, MAX_REST_MS)) : setImmediate();
}

/** Await this between two pieces of long work. If the slice is used up, everything else gets its turn first. */
export function pause(): Promise<void> | undefined {
  if (!isSliceOver()) return undefined;
  nextSlice ??= giveWay().then(() => {
    nextSlice = undefined;
    sliceEnd = performance.now() + SLICE_MS;
  });
  return nextSlice;
}

export async function inSlices<Result>(steps: Steps<Result>): Promise<Result> {
  while (true) {
    if (isSliceOver()) await pause();
    const step = steps.next();
    if (step.done) return step.value;
  }
}

export function mapInSlices<Item, Result>(
  items: Iterable<Item>,
  convert: (item: Item, index: number) => Result,
): Promise<Result[]> {
  return inSlices(mapInSteps(items, convert));
}
