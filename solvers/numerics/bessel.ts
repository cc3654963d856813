import { pooled } from "../kernels/arrays";

const RESCALE = 1e150;

/**
 * J_0(x), J_1(x), ... for x > 0, by Miller's downward recurrence. The list runs past `order`, and on until the values
 * are negligible. Cephes gives NaN for some high orders near 0.
 */
export function besselValues(x: number, order = 0): Float64Array {
  const top = Math.max(order, x);
  const values = pooled(Math.ceil(top + 14 * Math.cbrt(top)) + 16);
  values[values.length - 2] = 1 / RESCALE;
  for (let n = values.length - 2; n > 0; n--) {
    values[n - 1] = ((2 * n) / x) * values[n] - values[n + 1];
    if (Math.abs(values[n - 1]) > RESCALE) for (let k = n - 1; k < values.length; k++) values[k] /= RESCALE;
  }
  let sum = values[0];
  for (let n = 2; n < values.length; n += 2) sum += 2 * values[n];
  for (let n = 0; n < values.length; n++) values[n] /= sum;
  return values;
}
