/**
 * Long work, written as a generator that yields wherever it may be interrupted. `inSlices` (slices.ts) runs it beside
 * other work, and `atOnce` without interruption. This file needs nothing from Node, so `rights/` can use it.
 */
export type Steps<Result = void> = Generator<void, Result, void>;

export function atOnce<Result>(steps: Steps<Result>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next();
  return step.value;
}

/** Calls `visit` with each item, one step for each. */
export function* eachInSteps<Item>(items: Iterable<Item>, visit: (item: Item, index: number) => unknown): Steps {
  let index = 0;
  for (const item of items) {
    visit(item, index++);
    yield;
  }
}

export function* mapInSteps<Item, Result>(
  items: Iterable<Item>,
  convert: (item: Item, index: number) => Result,
): Steps<Result[]> {
  const results: Result[] = [];
  yield* eachInSteps(items, (item, index) => results.push(convert(item, index)));
  return results;
}
