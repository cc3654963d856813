// The pointwise part of the damped Chebyshev recursion, and the sums of its signal.
import { at, get, multiplyAdd, set, sumOfLanes } from "./common/vectors";

export { multiply, multiplyAlongAxis } from "./common/product";

/** next = (next + diagonal current - d2 previous) / d1 */
export function advance(
  next: usize,
  current: usize,
  previous: usize,
  diagonal: usize,
  d1: usize,
  d2: usize,
  n: i32,
): void {
  const end = (<usize>(n & ~1)) << 3;
  for (let j: usize = 0; j < end; j += 16) {
    const sum = multiplyAdd(v128.load(next + j), v128.load(diagonal + j), v128.load(current + j));
    const damped = f64x2.sub(sum, f64x2.mul(v128.load(d2 + j), v128.load(previous + j)));
    v128.store(next + j, f64x2.div(damped, v128.load(d1 + j)));
  }
  if (n & 1) {
    const i = n - 1;
    set(next, i, (get(next, i) + get(diagonal, i) * get(current, i) - get(d2, i) * get(previous, i)) / get(d1, i));
  }
}

/** With a and b at three times in a row: a0.D2 b0 - a1.D1 b1 and a0.D2 b1 - a1.D1 b2, into `out`. */
// prettier-ignore
export function correlate(
  a0: usize, a1: usize, b0: usize, b1: usize, b2: usize, d1: usize, d2: usize, n: i32, out: usize,
): void {
  let even = f64x2.splat(0);
  let odd = even;
  const end = (<usize>(n & ~1)) << 3;
  for (let j: usize = 0; j < end; j += 16) {
    const first = f64x2.mul(v128.load(a0 + j), v128.load(d2 + j));
    const second = f64x2.neg(f64x2.mul(v128.load(a1 + j), v128.load(d1 + j)));
    const middle = v128.load(b1 + j);
    even = f64x2.add(even, multiplyAdd(f64x2.mul(first, v128.load(b0 + j)), second, middle));
    odd = f64x2.add(odd, multiplyAdd(f64x2.mul(first, middle), second, v128.load(b2 + j)));
  }
  const i = n - 1;
  const first = n & 1 ? get(a0, i) * get(d2, i) : 0;
  const second = n & 1 ? get(a1, i) * get(d1, i) : 0;
  store<f64>(out, sumOfLanes(even) + first * get(b0, i) - second * get(b1, i));
  store<f64>(at(out, 1), sumOfLanes(odd) + first * get(b1, i) - second * get(b2, i));
}
