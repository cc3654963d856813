// The real matrix product, blocked after Goto and van de Geijn, ACM TOMS 34 (2008): a strip of B, four columns wide,
// is packed into the first-level cache, and each 4 x 4 tile of C is summed in registers. Strides count doubles.
// The strip is static data, so threads that share one memory must not call these at the same time.
import { at, get, multiplyAdd, set } from "./vectors";

const DEPTH = 256;
const ROWS = 192;
const STRIP = memory.data(8 * 4 * DEPTH, 32);

// @inline
function packStrip(b: usize, rowStride: i32, columnStride: i32, depth: i32, width: i32): void {
  const step = (<usize>rowStride) << 3;
  const end = at(STRIP, 4 * depth);
  if (width === 4 && columnStride === 1) {
    for (let target = STRIP; target < end; target += 32, b += step) {
      v128.store(target, v128.load(b));
      v128.store(target, v128.load(b, 16), 16);
    }
    return;
  }
  // Columns past the edge repeat the last one, and their sums are never stored.
  const second = (<usize>(min(1, width - 1) * columnStride)) << 3;
  const third = (<usize>(min(2, width - 1) * columnStride)) << 3;
  const fourth = (<usize>((width - 1) * columnStride)) << 3;
  for (let target = STRIP; target < end; target += 32, b += step) {
    store<f64>(target, load<f64>(b));
    store<f64>(target, load<f64>(b + second), 8);
    store<f64>(target, load<f64>(b + third), 16);
    store<f64>(target, load<f64>(b + fourth), 24);
  }
}

// @inline
function storeRow(c: usize, left: v128, right: v128, width: i32, factor: f64, add: bool): void {
  const pair = f64x2.splat(factor);
  left = f64x2.mul(left, pair);
  right = f64x2.mul(right, pair);
  if (width === 4) {
    v128.store(c, add ? f64x2.add(left, v128.load(c)) : left);
    v128.store(c, add ? f64x2.add(right, v128.load(c, 16)) : right, 16);
    return;
  }
  set(c, 0, f64x2.extract_lane(left, 0) + (add ? get(c, 0) : 0));
  if (width > 1) set(c, 1, f64x2.extract_lane(left, 1) + (add ? get(c, 1) : 0));
  if (width > 2) set(c, 2, f64x2.extract_lane(right, 0) + (add ? get(c, 2) : 0));
}

/** Rows of A times the packed strip. */
// prettier-ignore
function multiplyStrip(
  rows: i32, width: i32, depth: i32, factor: f64, a: usize, aRow: i32, aColumn: i32, c: usize, cRow: i32, add: bool,
): void {
  const step = (<usize>aColumn) << 3;
  const end = at(STRIP, 4 * depth);
  for (let i = 0; i < rows; i += 4) {
    let a0 = at(a, i * aRow);
    let a1 = at(a, min(i + 1, rows - 1) * aRow);
    let a2 = at(a, min(i + 2, rows - 1) * aRow);
    let a3 = at(a, min(i + 3, rows - 1) * aRow);
    let left0 = f64x2.splat(0), left1 = left0, left2 = left0, left3 = left0;
    let right0 = left0, right1 = left0, right2 = left0, right3 = left0;
    let b = STRIP;
    do {
      const left = v128.load(b);
      const right = v128.load(b, 16);
      let entry = v128.load64_splat(a0);
      left0 = multiplyAdd(left0, entry, left);
      right0 = multiplyAdd(right0, entry, right);
      entry = v128.load64_splat(a1);
      left1 = multiplyAdd(left1, entry, left);
      right1 = multiplyAdd(right1, entry, right);
      entry = v128.load64_splat(a2);
      left2 = multiplyAdd(left2, entry, left);
      right2 = multiplyAdd(right2, entry, right);
      entry = v128.load64_splat(a3);
      left3 = multiplyAdd(left3, entry, left);
      right3 = multiplyAdd(right3, entry, right);
      a0 += step;
      a1 += step;
      a2 += step;
      a3 += step;
      b += 32;
    } while (b < end);
    storeRow(at(c, i * cRow), left0, right0, width, factor, add);
    if (i + 1 < rows) storeRow(at(c, (i + 1) * cRow), left1, right1, width, factor, add);
    if (i + 2 < rows) storeRow(at(c, (i + 2) * cRow), left2, right2, width, factor, add);
    if (i + 3 < rows) storeRow(at(c, (i + 3) * cRow), left3, right3, width, factor, add);
  }
}

/**
 * C = factor A B, or with `add` C += factor A B. A is m x k and B is k x n. Entry (i, j) of A is at
 * i aRow + j aColumn, so swapping the two strides transposes it; likewise B. C must not overlap either.
 */
// prettier-ignore
export function multiply(
  m: i32, n: i32, k: i32, factor: f64,
  a: usize, aRow: i32, aColumn: i32,
  b: usize, bRow: i32, bColumn: i32,
  c: usize, cRow: i32, add: bool,
): void {
  if (k === 0 && !add) for (let i = 0; i < m; i++) memory.fill(at(c, i * cRow), 0, (<usize>n) << 3);
  for (let p = 0; p < k; p += DEPTH) {
    const depth = min(DEPTH, k - p);
    for (let i = 0; i < m; i += ROWS) {
      const block = at(a, i * aRow + p * aColumn);
      for (let j = 0; j < n; j += 4) {
        const width = min(4, n - j);
        packStrip(at(b, p * bRow + j * bColumn), bRow, bColumn, depth, width);
        multiplyStrip(min(ROWS, m - i), width, depth, factor, block, aRow, aColumn, at(c, i * cRow + j), cRow, add || p > 0);
      }
    }
  }
}

/** out[a, i, b] (+)= sum over j of M[i, j] x[a, j, b]. M is rows x columns, with strides as for `multiply`. */
// prettier-ignore
export function multiplyAlongAxis(
  matrix: usize, rows: i32, columns: i32, rowStride: i32, columnStride: i32,
  x: usize, before: i32, after: i32, out: usize, add: bool,
): void {
  if (after === 1) {
    multiply(before, rows, columns, 1, x, columns, 1, matrix, columnStride, rowStride, out, rows, add);
    return;
  }
  for (let slab = 0; slab < before; slab++) {
    const source = at(x, slab * columns * after);
    multiply(rows, after, columns, 1, matrix, rowStride, columnStride, source, after, 1, at(out, slab * rows * after), after, add);
  }
}
