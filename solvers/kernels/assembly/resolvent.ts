// A - shift = L D U for a sparse complex matrix with a symmetric pattern, row by row and without pivoting, after Davis,
// ACM TOMS 31 (2005). Column j of L and row j of U share their indices, and their entries too if A is symmetric.
import { add, conjugator, mul, sub, timesStored, turn } from "./waves/complex";

// @inline
function index(list: usize, k: usize): usize {
  return load<usize>(list + 4 * k);
}

/** y[indices] -= factor * entries, over a range of a column. */
// @inline
function subtract(y: usize, indices: usize, entries: usize, from: usize, to: usize, factor: v128, mask: v128): void {
  const turned = turn(factor, mask);
  for (let p = indices + 4 * from, entry = entries + 16 * from, end = indices + 4 * to; p < end; p += 4, entry += 16) {
    const target = y + 16 * load<usize>(p);
    const product = sub(mul(factor, v128.load64_splat(entry)), mul(turned, v128.load64_splat(entry, 8)));
    v128.store(target, sub(v128.load(target), product));
  }
}

/**
 * `lower` and `upper` come with the entries of A at their places, and `pivots` with its shifted diagonal; it leaves with
 * the inverses of D. `rows` lists the columns of each row of L in an order of elimination. `work` holds 2n zeros.
 */
// prettier-ignore
export function factorise(
  n: usize, starts: usize, indices: usize, rowStarts: usize, rows: usize,
  lower: usize, upper: usize, pivots: usize, ends: usize, work: usize,
): void {
  const mask = conjugator();
  const zero = f64x2.splat(0);
  const other = lower === upper ? work : work + 16 * n;
  memory.copy(ends, starts, 4 * n);
  for (let k: usize = 0; k < n; k++) {
    let pivot = v128.load(pivots + 16 * k);
    for (let r = index(rowStarts, k); r < index(rowStarts, k + 1); r++) {
      const j = index(rows, r);
      const place = index(ends, j);
      const y = add(v128.load(work + 16 * j), v128.load(lower + 16 * place));
      const z = add(v128.load(other + 16 * j), v128.load(upper + 16 * place));
      v128.store(work + 16 * j, zero);
      v128.store(other + 16 * j, zero);
      subtract(work, indices, upper, index(starts, j), place, y, mask);
      if (lower !== upper) subtract(other, indices, lower, index(starts, j), place, z, mask);
      v128.store(upper + 16 * place, timesStored(z, pivots + 16 * j, mask));
      v128.store(lower + 16 * place, timesStored(y, pivots + 16 * j, mask));
      pivot = sub(pivot, timesStored(z, lower + 16 * place, mask));
      store<usize>(ends + 4 * j, place + 1);
    }
    const re = f64x2.extract_lane(pivot, 0);
    const im = f64x2.extract_lane(pivot, 1);
    v128.store(pivots + 16 * k, f64x2.div(v128.xor(pivot, mask), f64x2.splat(re * re + im * im)));
  }
}

/** x <- (L D U)^-1 x */
export function solve(
  n: usize,
  starts: usize,
  indices: usize,
  lower: usize,
  upper: usize,
  pivots: usize,
  x: usize,
): void {
  const mask = conjugator();
  for (let j: usize = 0; j < n; j++)
    subtract(x, indices, lower, index(starts, j), index(starts, j + 1), v128.load(x + 16 * j), mask);
  for (let j = n; j-- > 0;) {
    let straight = f64x2.splat(0);
    let crossed = straight;
    const first = indices + 4 * index(starts, j);
    for (let p = indices + 4 * index(starts, j + 1), entry = upper + 16 * index(starts, j + 1); p > first;) {
      const value = v128.load(x + 16 * load<usize>((p -= 4)));
      straight = add(straight, mul(value, v128.load64_splat((entry -= 16))));
      crossed = add(crossed, mul(value, v128.load64_splat(entry, 8)));
    }
    const own = timesStored(v128.load(x + 16 * j), pivots + 16 * j, mask);
    v128.store(x + 16 * j, sub(own, sub(straight, turn(crossed, mask))));
  }
}
