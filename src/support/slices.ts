// One thread answers all requests, so long work on it, such as reading 100,000 rules, would hold up every decision.
// Such work runs in short slices instead, and the event loop turns once between two slices. All long work shares one
// slice, so that ten downloads delay a decision no more than one does.
//
// A worker thread would not help: most of this work makes objects that the main thread needs, and copying them over
// blocks it about as long as making them. The price of slices is that long work takes longer while the service is busy.

import { setImmediate } from "node:timers/promises";
import { mapInSteps, type Steps } from "./steps.js";

/** A decision needs several turns of the event loop, and waits for one slice in each. */
const SLICE_MS = 2;

let sliceEnd = 0;
let nextSlice: Promise<void> | undefined;

function isSliceOver(): boolean {
  return performance.now() >= sliceEnd;
}

/** Await this between two pieces of long work. If the slice is used up, everything else gets its turn first. */
export function pause(): Promise<void> | undefined {
  if (!isSliceOver()) return undefined;
  nextSlice ??= setImmediate().then(() => {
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
