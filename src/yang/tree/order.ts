/** The order of lists and leaf-lists that the system orders: by their keys, with numbers in the order people expect. */
import { textOf, type Scalar } from '../../libyang-wasm/values.js';

const isDigit = (code: number): boolean => code >= 0x30 && code <= 0x39;

function digitsAt(text: string, start: number): number {
  let end = start;
  while (end < text.length && isDigit(text.charCodeAt(end))) end++;
  return end - start;
}

/** Of two runs of digits the shorter comes first, so 10.0.0.9 is before 10.0.0.10. */
function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  let at = 0;
  while (at < shared && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  if (at === shared) return a.length - b.length;
  const [left, right] = [digitsAt(a, at), digitsAt(b, at)];
  const inNumber = (left > 0 && right > 0) || (at > 0 && isDigit(a.charCodeAt(at - 1)));
  return inNumber && left !== right ? left - right : a.charCodeAt(at) - b.charCodeAt(at);
}

/** A value and its canonical text compare as equal. */
export function compareScalars(a: Scalar, b: Scalar): number {
  if (a === b) return 0;
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  if (typeof a === 'number' && typeof b === 'number' && a >= 0 && b >= 0) return a - b;
  return compareText(textOf(a), textOf(b));
}

/** Compares the first `count` values, which in a list entry are its keys. */
export function compareKeys(a: readonly unknown[], b: readonly unknown[], count: number): number {
  for (let index = 0; index < count; index++) {
    const order = compareScalars(a[index] as Scalar, b[index] as Scalar);
    if (order !== 0) return order;
  }
  return 0;
}

/** Binary search: how many of the first places are `below`. */
export function countBelow(length: number, below: (at: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (below(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
