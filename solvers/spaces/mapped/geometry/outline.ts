/**
 * A smooth closed curve through measured points, as a Fourier series. Points at even steps of some smooth parameter
 * are best joined by their trigonometric interpolant (Wang, Wen and Yao, J. Sci. Comput. 2023). Points at uneven steps
 * would make that ripple, and are joined by local polynomials in the arc length. The smoother of the two is taken,
 * without the orders that hold only the rounding of the points.
 */
import { largestMagnitude, tabulate } from "../../../kernels/arrays";
import { legendreRule } from "../../../numerics/orthogonal";
import { lowerBound } from "../../../numerics/roots";
import { fourierFunctions, TURN, upTo } from "../basis/factors";
import { analyse, evaluate } from "../basis/transform";
import { SAMPLED, SAMPLES, seriesOf } from "./curve";

/** Points in each local polynomial. */
const STENCIL = 6;
const ARC_LENGTH_PASSES = 3;
/** Steps of angle whose cosines agree to this are even, but for the digits to which the points were written. */
const EVEN_STEPS = 1e-9;

function trigonometric(points: Float64Array[]): Float64Array[] {
  const n = points[0].length;
  const parameters = tabulate(n, (j) => (TURN * j) / n);
  const functions = fourierFunctions(n >> 1, parameters);
  return points.map((values) => {
    const series = analyse(functions, [parameters], values).map((sum) => (sum * TURN) / n);
    // With an even number of points, the last cosine is counted twice.
    if (n % 2 === 0) series[n - 1] /= 2;
    return series;
  });
}

/** Whether the points are radii at even angles about the origin. */
export function isPolar([x, y]: Float64Array[]): boolean {
  const angles = x.map((each, j) => Math.atan2(y[j], each));
  const step = Math.cos(TURN / x.length);
  return angles.every((angle, j) => Math.abs(Math.cos(angle - angles[(j + 1) % x.length]) - step) < EVEN_STEPS);
}

/** For such points it is the radius that is interpolated. */
function byAngle([x, y]: Float64Array[]): Float64Array[] {
  const [radius] = trigonometric([x.map((each, j) => Math.hypot(each, y[j]))]);
  const [radii] = evaluate(fourierFunctions(radius.length >> 1, SAMPLED), [SAMPLED], [radius]);
  const [first, sense] = [Math.atan2(y[0], x[0]), Math.sign(x[0] * y[1] - y[0] * x[1])];
  return [Math.cos, Math.sin].map((f) => seriesOf(radii.map((R, j) => R * f(first + sense * SAMPLED[j]))));
}

/** The value and the slope at t, which lies between knots[gap] and the next. The last knot is the period. */
function local(knots: Float64Array, values: Float64Array, gap: number, t: number): [number, number] {
  const n = values.length;
  const size = Math.min(STENCIL, n - (n % 2));
  const indices = upTo(size).map((k) => gap + 1 - size / 2 + k);
  const at = indices.map((j) => knots[(j + n) % n] + Math.floor(j / n) * knots[n]);
  const differences = indices.map((j) => values[(j + n) % n]);
  for (let order = 1; order < size; order++) {
    for (let k = size - 1; k >= order; k--) {
      differences[k] = (differences[k] - differences[k - 1]) / (at[k] - at[k - order]);
    }
  }
  let [value, slope] = [0, 0];
  for (let k = size - 1; k >= 0; k--)
    [value, slope] = [differences[k] + (t - at[k]) * value, value + (t - at[k]) * slope];
  return [value, slope];
}

function byArcLength([x, y]: Float64Array[]): Float64Array[] {
  const n = x.length;
  const accumulate = (lengthOf: (gap: number) => number) => {
    let sum = 0;
    return tabulate(n + 1, (j) => (j === 0 ? 0 : (sum += lengthOf(j - 1))));
  };
  let knots = accumulate((j) => Math.hypot(x[(j + 1) % n] - x[j], y[(j + 1) % n] - y[j]));
  const gauss = legendreRule(3);
  // Between points closer than the samples, the chord is the arc.
  for (let pass = 0; pass < ARC_LENGTH_PASSES && n < 4 * SAMPLES; pass++) {
    const old = knots;
    knots = accumulate((gap) => {
      const half = (old[gap + 1] - old[gap]) / 2;
      return gauss.weights.reduce((sum, weight, q) => {
        const t = old[gap] + half * (1 + gauss.nodes[q]);
        return sum + weight * half * Math.hypot(local(old, x, gap, t)[1], local(old, y, gap, t)[1]);
      }, 0);
    });
  }
  const arcs = SAMPLED.map((t) => (t * knots[n]) / TURN);
  return [x, y].map((values) => seriesOf(arcs.map((t) => local(knots, values, lowerBound(knots, t) - 1, t)[0])));
}

/** The points without repeats of the one before. */
export function distinctPoints(x: Float64Array, y: Float64Array): Float64Array[] {
  const isNew = (_: number, j: number) => x[j] !== x.at(j - 1) || y[j] !== y.at(j - 1);
  return [x.filter(isNew), y.filter(isNew)];
}

/** A turn of more than this is a corner, or a bend with too few points on it. A regular decagon turns by 36 degrees. */
const SHARP = (35 * Math.PI) / 180;

export interface Turn {
  at: number[];
  angle: number;
}

/** The sharpest turn of the polygon through the points, if a smooth curve may not be what they mean there. */
export function sharpTurn([x, y]: Float64Array[]): Turn | undefined {
  const headings = x.map((_, j) => Math.atan2(y[(j + 1) % x.length] - y[j], x[(j + 1) % x.length] - x[j]));
  const turns = headings.map((heading, j) => Math.acos(Math.cos(heading - headings[(j || x.length) - 1])));
  const sharpest = turns.indexOf(largestMagnitude(turns));
  return turns[sharpest] > SHARP ? { at: [x[sharpest], y[sharpest]], angle: turns[sharpest] } : undefined;
}

/** The root mean square displacement that a range of orders makes. */
const displacement = (series: Float64Array[], from: number, to = Infinity) =>
  Math.hypot(...series.flatMap((each) => [...each.subarray(2 * Math.ceil(from) - 1, 2 * Math.ceil(to) - 1)])) /
  Math.sqrt(TURN);

/** Noise is taken out only if it is below this share of the curve's size. */
const MOST_NOISE = 3e-4;
/** A spectrum of enough points is flat if its third quarter is less than this times its fourth. Empirical. */
const [ENOUGH_POINTS, FLAT] = [32, 1.5];
/** The top quarter of the flat spectrum of noise holds half its displacement. The rest is a margin. */
const NOISE_PER_RIPPLE = 2.5;
/** The orders that are dropped move the curve this many times less than its doubt. */
const BELOW_DOUBT = 20;

/** `doubt` is how far the true curve may be from this one, to judge by its highest orders. */
export function outlineSeries(points: Float64Array[]): { series: Float64Array[]; doubt: number } {
  const n = Math.min(points[0].length, SAMPLES - 1);
  const even = n < SAMPLES - 3 ? [(isPolar(points) ? byAngle : trigonometric)(points)] : [];
  const candidates = even.length > 0 && isPolar(points) ? even : [...even, byArcLength(points)];
  const ripple = (series: Float64Array[]) => displacement(series, Math.max(2, 0.375 * n));
  const series = candidates.reduce((best, each) => (ripple(each) < ripple(best) ? each : best));
  const noise = NOISE_PER_RIPPLE * ripple(series);
  const isFlat = n >= ENOUGH_POINTS && displacement(series, 0.25 * n, 0.375 * n) < FLAT * ripple(series);
  const isNoise = isFlat && noise <= MOST_NOISE * displacement(series, 1);
  const decay = Math.min(1, ripple(series) / displacement(series, Math.max(1, 0.25 * n)));
  const doubt = isNoise ? noise : ripple(series) * decay || 0;
  const isEnough = (k: number) =>
    isNoise
      ? k > 0 && displacement(series, k + 1) <= noise
      : k > n / 2 && displacement(series, k + 1) <= doubt / BELOW_DOUBT;
  const order = upTo(SAMPLES).find(isEnough) ?? SAMPLES;
  return { series: series.map((each) => each.slice(0, 2 * order + 1)), doubt };
}
