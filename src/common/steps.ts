/** Work that grows with a commit. It is a generator, so that whoever runs it can pause it between its steps. */
import { setImmediate as nextTurn } from 'node:timers/promises';

/**
 * Other things may run at each `yield`. Small work has none. Make it with a method or a declared function: V8 gives each
 * closure of a generator a prototype of its own, which costs more than a small commit does.
 */
export type Steps<Result = void> = Generator<void, Result, void>;

/** From a function that is a generator only if its work can be long. */
export type Stepped<Result = void> = Result | Steps<Result>;

/** How long work may keep the main thread before sessions and packets get their turn. */
export const SLICE_MS = 10;

/** Few enough for a step to be well within a slice. */
const ITEMS_A_STEP = 256;

function isSteps<Result>(work: Stepped<Result>): work is Steps<Result> {
  return (work as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag] === 'Generator';
}

const NOTHING: readonly never[] = [];

function* giving<Result>(result: Result): Steps<Result> {
  yield* NOTHING;
  return result;
}

/** It has ended, so all can share it. A small commit leaves most of its lists empty. */
const NO_STEPS = giving<void>(undefined);
NO_STEPS.next();

export function stepsOf<Result>(work: Stepped<Result>): Steps<Result> {
  return work === undefined ? (NO_STEPS as Steps<Result>) : isSteps(work) ? work : giving(work);
}

export function each<Item>(items: Iterable<Item>, visit: (item: Item) => void, itemsAStep = ITEMS_A_STEP): Steps {
  if (Array.isArray(items)) return items.length === 0 ? NO_STEPS : visitList(items as Item[], visit, itemsAStep);
  return (items as { readonly size?: number }).size === 0 ? NO_STEPS : visitAll(items, visit, itemsAStep);
}

/** Without an iterator, which would make an object for each item. */
function* visitList<Item>(items: readonly Item[], visit: (item: Item) => void, itemsAStep: number): Steps {
  for (let at = 0; at < items.length;) {
    visit(items[at]!);
    if (++at % itemsAStep === 0) yield;
  }
}

function* visitAll<Item>(items: Iterable<Item>, visit: (item: Item) => void, itemsAStep: number): Steps {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % itemsAStep === 0) yield;
  }
}

/** As `each`, for what takes many items at once. */
export function* inBunches<Item>(items: Iterable<Item>, take: (bunch: Item[]) => void): Steps {
  let bunch: Item[] = [];
  for (const item of items) {
    if (bunch.push(item) < ITEMS_A_STEP) continue;
    take(bunch);
    bunch = [];
    yield;
  }
  if (bunch.length > 0) take(bunch);
}

/** For work over a tree, in which each list may be short while the whole is not. */
export class Pace {
  private items = 0;

  /** Counts an item. True if the step is then full. */
  isDue(): boolean {
    return ++this.items % ITEMS_A_STEP === 0;
  }
}

/** Runs all steps now. */
export function atOnce<Result>(work: Stepped<Result>): Result {
  if (!isSteps(work)) return work;
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Runs a slice now, and one in each turn of the event loop. There is a promise only if the first is not enough. */
export function inSlices<Result>(steps: Steps<Result>): Result | Promise<Result> {
  const first = runSlice(steps);
  return first.done ? first.value : runRest(steps);
}

async function runRest<Result>(steps: Steps<Result>): Promise<Result> {
  for (;;) {
    await nextTurn();
    const step = runSlice(steps);
    if (step.done) return step.value;
  }
}

function runSlice<Result>(steps: Steps<Result>): IteratorResult<void, Result> {
  const end = performance.now() + SLICE_MS;
  let step = steps.next();
  while (!step.done && performance.now() < end) step = steps.next();
  return step;
}
