/** The cubic spline with not-a-knot ends (de Boor, A Practical Guide to Splines, chapter IV). */
import type { Spline } from "../../solvers/formula";

/** The slope at each knot. Two points give a line, and three a parabola. */
function slopesAtKnots(x: Float64Array, y: Float64Array): Float64Array {
  const n = x.length;
  const h = x.subarray(1).map((next, i) => next - x[i]);
  const chord = h.map((width, i) => (y[i + 1] - y[i]) / width);
  if (n <= 3) {
    const curvature = n === 3 ? (chord[1] - chord[0]) / (x[2] - x[0]) : 0;
    return x.map((at) => chord[0] + curvature * (2 * at - x[0] - x[1]));
  }
  const endRow = (near: number, far: number) =>
    ((3 * h[near] + 2 * h[far]) * h[far] * chord[near] + h[near] ** 2 * chord[far]) / (h[near] + h[far]);
  const [diagonal, upper, slopes] = [new Float64Array(n), new Float64Array(n), new Float64Array(n)];
  [diagonal[0], upper[0], slopes[0]] = [h[1], h[0] + h[1], endRow(0, 1)];
  for (let i = 1; i < n; i++) {
    const isLast = i === n - 1;
    const factor = (isLast ? h[n - 2] + h[n - 3] : h[i]) / diagonal[i - 1];
    const right = isLast ? endRow(n - 2, n - 3) : 3 * (h[i] * chord[i - 1] + h[i - 1] * chord[i]);
    diagonal[i] = (isLast ? h[n - 3] : 2 * (h[i - 1] + h[i])) - factor * upper[i - 1];
    upper[i] = h[i - 1];
    slopes[i] = right - factor * slopes[i - 1];
  }
  for (let i = n - 1; i >= 0; i--) slopes[i] = (slopes[i] - (i < n - 1 ? upper[i] * slopes[i + 1] : 0)) / diagonal[i];
  return slopes;
}

/** `knots` ascend strictly, and there are at least two. */
export function cubicSpline(file: string, knots: Float64Array, values: Float64Array): Spline {
  const slopes = slopesAtKnots(knots, values);
  const last = knots.length - 1;
  return {
    file,
    knots,
    at(x, order) {
      if (x < knots[0] || x > knots[last]) return order === 0 ? values[x < knots[0] ? 0 : last] : 0;
      let i = 0;
      for (let high = last; high - i > 1;) {
        const middle = (i + high) >> 1;
        if (knots[middle] <= x) i = middle;
        else high = middle;
      }
      const h = knots[i + 1] - knots[i];
      const chord = (values[i + 1] - values[i]) / h;
      const c2 = (3 * chord - 2 * slopes[i] - slopes[i + 1]) / h;
      const c3 = (slopes[i] + slopes[i + 1] - 2 * chord) / (h * h);
      const d = x - knots[i];
      if (order === 0) return values[i] + d * (slopes[i] + d * (c2 + d * c3));
      if (order === 1) return slopes[i] + d * (2 * c2 + 3 * d * c3);
      return order === 2 ? 2 * c2 + 6 * d * c3 : order === 3 ? 6 * c3 : 0;
    },
  };
}
