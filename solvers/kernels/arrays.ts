const POOL_DOUBLES = 8192;
let pool = new ArrayBuffer(0);
let taken = POOL_DOUBLES;

/**
 * Zeros in a buffer that is shared with other arrays, since one of its own costs more than filling a short array.
 * It keeps that whole buffer alive, so it is for work within a solve, and not for results.
 */
export function pooled(length: number): Float64Array {
  if (!(length <= POOL_DOUBLES / 4)) return new Float64Array(length);
  if (taken + length >= POOL_DOUBLES) [pool, taken] = [new ArrayBuffer(8 * POOL_DOUBLES), 0];
  taken += length;
  return new Float64Array(pool, 8 * (taken - length), length);
}

export function tabulate(length: number, valueAt: (index: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let index = 0; index < length; index++) values[index] = valueAt(index);
  return values;
}

/** `count` evenly spaced points, both ends included. */
export const linspace = (from: number, to: number, count: number): Float64Array =>
  tabulate(count, (index) =>
    index === count - 1 && index > 0 ? to : from + ((to - from) * index) / Math.max(1, count - 1),
  );

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum;
}

export function total(values: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += values[index];
  return sum;
}

/** Entry by entry. */
export function times(a: Float64Array, b: Float64Array): Float64Array {
  const out = new Float64Array(a.length);
  for (let q = 0; q < a.length; q++) out[q] = a[q] * b[q];
  return out;
}

export const normOf = (values: ArrayLike<number>): number => Math.sqrt(dot(values, values));

/** Of any number of values, where `Math.min(...values)` would overflow the stack. NaN if any is. */
export function minimumOf(values: ArrayLike<number>): number {
  let least = Infinity;
  for (let index = 0; index < values.length; index++) least = Math.min(least, values[index]);
  return least;
}

export function maximumOf(values: ArrayLike<number>): number {
  let most = -Infinity;
  for (let index = 0; index < values.length; index++) most = Math.max(most, values[index]);
  return most;
}

export function largestMagnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let index = 0; index < values.length; index++) largest = Math.max(largest, Math.abs(values[index]));
  return largest;
}

/** Where the ascending run that starts at an index ends. */
function endOfRun(values: Float64Array, start: number): number {
  let end = start + 1;
  while (end < values.length && values[end - 1] <= values[end]) end++;
  return Math.min(end, values.length);
}

/** Ascending, with each value once. It is quickest for one ascending list, or one after another. */
export function sortedUnique(values: ArrayLike<number>): Float64Array {
  const [all, merged] = [pooled(values.length), new Float64Array(values.length)];
  all.set(values);
  const split = endOfRun(all, 0);
  if (endOfRun(all, split) < all.length) all.subarray(split).sort();
  let length = 0;
  for (let i = 0, j = split; i < split || j < all.length;) {
    const isFirst = i < split && (j === all.length || all[i] <= all[j] || Number.isNaN(all[j]));
    const value = isFirst ? all[i++] : all[j++];
    if (length === 0 || value !== merged[length - 1]) merged[length++] = value;
  }
  return merged.subarray(0, length);
}

/** The rows of the unit matrix, times `size`. */
export const unitVectors = (n: number, size = 1): number[][] =>
  Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => (i === j ? size : 0)));

/** Some arrays, such as the rows of a matrix, one after another. */
export function stacked(rows: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(rows.reduce((sum, { length }) => sum + length, 0));
  rows.reduce((at, row) => (all.set(row, at), at + row.length), 0);
  return all;
}

/** The inverse of `stacked`: views of `count` equal parts. */
export const unstacked = (all: Float64Array, count: number, length = all.length / count): Float64Array[] =>
  Array.from({ length: count }, (_, k) => all.subarray(k * length, (k + 1) * length));

function outer(lists: readonly ArrayLike<number>[], isProduct: boolean): Float64Array {
  let all = Float64Array.of(Number(isProduct));
  for (const list of lists) {
    const next = new Float64Array(all.length * list.length);
    for (let i = 0, at = 0; i < all.length; i++) {
      for (let j = 0; j < list.length; j++) next[at++] = isProduct ? all[i] * list[j] : all[i] + list[j];
    }
    all = next;
  }
  return all;
}

/** a_i + b_j + c_k over a product grid, the last index varying fastest. */
export const outerSum = (lists: readonly ArrayLike<number>[]): Float64Array => outer(lists, false);

/** a_i b_j c_k over a product grid. */
export const outerProduct = (lists: readonly ArrayLike<number>[]): Float64Array => outer(lists, true);

export type Point = readonly number[];

export function moved(point: Point, axis: number, to: number): number[] {
  const copy = point.slice();
  copy[axis] = to;
  return copy;
}

/** The indices along each axis of an entry of a row-major tensor. */
export function indicesOf(flat: number, shape: readonly number[]): number[] {
  const indices = [...shape];
  for (let axis = shape.length - 1; axis >= 0; flat = Math.floor(flat / shape[axis--])) {
    indices[axis] = flat % shape[axis];
  }
  return indices;
}

export const sizeOf = (shape: readonly number[]): number => shape.reduce((size, length) => size * length, 1);

/** The size of the product of some lists. */
export const pointCount = (grid: readonly ArrayLike<unknown>[]): number =>
  grid.reduce((count, { length }) => count * length, 1);

export function pointOf(flat: number, grid: readonly ArrayLike<number>[]): number[] {
  const shape = grid.map(({ length }) => length);
  return indicesOf(flat, shape).map((index, axis) => grid[axis][index]);
}

/** How far apart the neighbours along each axis of a row-major tensor are. */
export const stridesOf = (shape: readonly number[]): number[] => shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));

/** A tensor summed over all axes but one, which has `inner` numbers after each of its `length` entries. */
export function marginalOf(tensor: ArrayLike<number>, length: number, inner: number): Float64Array {
  const sums = new Float64Array(length);
  for (let q = 0, i = 0; q < tensor.length; i = (i + 1) % length)
    for (let k = 0; k < inner; k++) sums[i] += tensor[q++];
  return sums;
}

/** The least and the largest value, passing over NaN. */
export function rangeOf(values: ArrayLike<number>): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let q = 0; q < values.length; q++) {
    if (values[q] < low) low = values[q];
    if (values[q] > high) high = values[q];
  }
  return [low, high];
}
