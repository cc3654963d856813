/** Closed plane curves with a parameter on [0, 2 pi]: their Fourier series, corners, crossings and centres. */
import FFT from "fft.js";
import type { Formula } from "../../../formula";
import { rangeOf, tabulate } from "../../../kernels/arrays";
import { fourierFunctions, reduced, TURN } from "../basis/factors";
import { evaluate } from "../basis/transform";
import { sidesOf, type Chart } from "./chart";
import { remembered } from "../../../remembered";

export interface CurvePoints {
  x: Float64Array;
  y: Float64Array;
  dx: Float64Array;
  dy: Float64Array;
}

export type Curve = (parameters: Float64Array) => CurvePoints;

/** Curves are examined at this many even steps, set off so as to miss corners at simple fractions of a turn. */
export const SAMPLES = 1024;
const OFFSET = 0.381966;
export const SAMPLED = tabulate(SAMPLES, (j) => (TURN * (j + OFFSET)) / SAMPLES);
/** A series that has fallen to rounding by this order, half of what the samples hold, is that of a smooth curve. */
export const RESOLVED_ORDER = SAMPLES / 4;

/** The least step of a parameter that clears its rounding, and the root of that, within which two joints are one. */
export const [LEAST_STEP, SAME_JOINT] = [1e-14, 1e-7];
/** The rounding of a formula such as acos(cos(s)) blurs a corner, over less than this. */
export const MOST_BLUR = 1e-6;

const [OFFSET_COSINES, OFFSET_SINES] = [Math.cos, Math.sin].map((f) => tabulate(SAMPLES / 2, (m) => f(m * SAMPLED[0])));

/** The values of a formula on [0, 2 pi] and its slopes, at any parameters. */
function periodic(formula: Formula, parameter: string): (parameters: Float64Array) => Float64Array[] {
  const [value, slope] = [formula, formula.derivative(parameter)].map((each) => each.compile([parameter]));
  return (parameters) => {
    const within = parameters.map((t) => (t >= 0 && t <= TURN ? t : reduced(t)));
    const slopes = slope.sample([within]);
    // A formula such as acos(cos(s)) has the slope 0 / 0 here and there.
    for (let j = 0; j < slopes.length; j++) {
      if (Number.isNaN(slopes[j]))
        slopes[j] = (slope.at(reduced(within[j] - MOST_BLUR)) + slope.at(reduced(within[j] + MOST_BLUR))) / 2;
    }
    return [value.sample([within]), slopes];
  };
}

export function formulaCurve(position: Formula[], parameter: string): Curve {
  const samplers = position.map((formula) => periodic(formula, parameter));
  return (parameters) => {
    const [[x, dx], [y, dy]] = samplers.map((sample) => sample(parameters));
    return { x, y, dx, dy };
  };
}

/** `series` holds the coefficients of x and of y in `fourierFunctions`. */
export const seriesCurve =
  (series: Float64Array[]): Curve =>
  (parameters) => {
    const functions = fourierFunctions(series[0].length >> 1, parameters);
    const [x, y] = evaluate(functions, [parameters], series, true);
    const { length } = parameters;
    return { x: x.slice(0, length), y: y.slice(0, length), dx: x.slice(length), dy: y.slice(length) };
  };

const transformFor = remembered((length: number) => new FFT(length));

/** The discrete Fourier transform of a power of two of real values, interleaved, up to half their number. */
export function realSpectrum(values: Float64Array): Float64Array {
  const out = new Float64Array(2 * values.length);
  transformFor(values.length).realTransform(out, values);
  return out;
}

/** The Fourier coefficients of values at `SAMPLED`. */
export function seriesOf(values: Float64Array): Float64Array {
  const spectrum = realSpectrum(values);
  const series = new Float64Array(SAMPLES - 1);
  const norm = (2 * Math.sqrt(Math.PI)) / SAMPLES;
  series[0] = (spectrum[0] * Math.sqrt(TURN)) / SAMPLES;
  for (let m = 1; m < SAMPLES / 2; m++) {
    const [cos, sin] = [OFFSET_COSINES[m], OFFSET_SINES[m]];
    series[2 * m - 1] = norm * (spectrum[2 * m] * cos + spectrum[2 * m + 1] * sin);
    series[2 * m] = norm * (spectrum[2 * m] * sin - spectrum[2 * m + 1] * cos);
  }
  return series;
}

/** The highest order at which either series is above `noise`. */
export const lastOrder = (series: Float64Array[], noise: number): number =>
  Math.max(1, ...series.map((each) => (each.findLastIndex((value) => Math.abs(value) > noise) + 1) >> 1));

/** Positive for an anticlockwise curve. */
export function signedArea({ x, y }: CurvePoints): number {
  let sum = 0;
  for (let j = 1; j + 1 < x.length; j++) sum += (x[j] - x[0]) * (y[j + 1] - y[0]) - (x[j + 1] - x[0]) * (y[j] - y[0]);
  return sum / 2;
}

const turning = ({ dx, dy }: CurvePoints, i: number, j: number) =>
  Math.abs(Math.atan2(dx[i] * dy[j] - dy[i] * dx[j], dx[i] * dx[j] + dy[i] * dy[j]));

/** A smaller jump of the tangent is not looked for. */
const LEAST_CORNER = 1e-3;
/** A corner turns alike in any bracket. Less in one half, or more in a wider one, shows a bend. Empirical. */
const [IN_HALF, IN_WIDER] = [0.9, 1.1];

/** Where the tangent jumps, and how closely each place is known: a formula such as acos(cos(s)) blurs it. */
export function findCorners(curve: Curve, points: CurvePoints): { at: number; width: number }[] {
  const turns = tabulate(SAMPLES, (j) => turning(points, j, (j + 1) % SAMPLES));
  const corners = [];
  for (let j = 0; j < SAMPLES; j++) {
    const beside = Math.max(turns[(j + 1) % SAMPLES], turns[(j + SAMPLES - 1) % SAMPLES]);
    if (!(turns[j] > beside + LEAST_CORNER)) continue;
    let [from, to, turn] = [SAMPLED[j], SAMPLED[j] + TURN / SAMPLES, turns[j]];
    while (to - from > LEAST_STEP && turn > LEAST_CORNER) {
      const three = curve(Float64Array.of(from, (from + to) / 2, to));
      const [left, right] = [turning(three, 0, 1), turning(three, 1, 2)];
      if (Number.isNaN(left + right) || (to - from < MOST_BLUR && Math.max(left, right) < IN_HALF * turn)) break;
      if (left > right) to = (from + to) / 2;
      else from = (from + to) / 2;
      turn = Math.max(left, right);
    }
    if (turn > LEAST_CORNER) corners.push({ at: reduced((from + to) / 2, -SAME_JOINT), width: to - from });
  }
  return corners;
}

/** Whether a blurred corner is only the tip of a tight bend, which goes on turning on either side of it. */
export function isBend(curve: Curve, { at, width }: { at: number; width: number }): boolean {
  const points = curve(Float64Array.of(-10, -1, 1, 10).map((steps) => at + steps * width));
  return width > SAME_JOINT && turning(points, 0, 3) > IN_WIDER * turning(points, 1, 2);
}

/** The rounding of a coordinate, as a share of the largest, and the multiple of its effect that shows a crossing. */
const [COORDINATE_ROUNDING, CLEARLY] = [1e-15, 100];

/** A point at which the closed polygon meets itself. Sides are swept from left to right. */
export function findCrossing(x: Float64Array, y: Float64Array): number[] | undefined {
  const n = x.length;
  const next = (i: number) => (i + 1) % n;
  const left = tabulate(n, (i) => Math.min(x[i], x[next(i)]));
  const order = Array.from(left, (_, i) => i).sort((i, j) => left[i] - left[j]);
  const side = (i: number, k: number) => (x[next(i)] - x[i]) * (y[k] - y[i]) - (y[next(i)] - y[i]) * (x[k] - x[i]);
  // Sides in one straight line give rounding noise of either sign.
  const [width, height] = sidesOf([x, y]);
  const noise =
    (COORDINATE_ROUNDING * (width + height) * Math.max(...[...rangeOf(x), ...rangeOf(y)].map(Math.abs))) / Math.sqrt(n);
  const straddles = (a: number, b: number) => a > noise !== b > noise && Math.abs(a - b) > CLEARLY * noise;
  for (let p = 0; p < n; p++) {
    const i = order[p];
    for (let q = p + 1; q < n && left[order[q]] <= Math.max(x[i], x[next(i)]); q++) {
      const j = order[q];
      if (next(i) === j || next(j) === i) continue;
      const [a, b] = [side(j, i), side(j, next(i))];
      if (straddles(a, b) && straddles(side(i, j), side(i, next(j)))) {
        return [x, y].map((values) => values[i] + (a / (a - b)) * (values[next(i)] - values[i]));
      }
    }
  }
  return undefined;
}

/** How many times the polygon goes round a point. */
export function windingNumber({ x, y }: CurvePoints, [cx, cy]: number[]): number {
  let count = 0;
  for (let j = 0, i = x.length - 1; j < x.length; i = j++) {
    if (y[i] > cy === y[j] > cy) continue;
    if (x[i] + ((cy - y[i]) / (y[j] - y[i])) * (x[j] - x[i]) > cx) count += y[j] > cy ? 1 : -1;
  }
  return count;
}

/** A centre must lie inside every tangent by this share of the width, or its rays would graze the boundary. */
const LEAST_CLEARANCE = 1e-3;

/** The point that is farthest inside all the tangents, if there is one: it sees the whole boundary. */
export function starCentre(points: CurvePoints): number[] | undefined {
  const { x, y, dx, dy } = points;
  const sign = Math.sign(signedArea(points));
  const speeds = dx.map((value, j) => sign * Math.hypot(value, dy[j]));
  const clearances = ([cx, cy]: number[]) =>
    speeds.map((speed, j) => ((x[j] - cx) * dy[j] - (y[j] - cy) * dx[j]) / speed);
  const least = (centre: number[]) => rangeOf(clearances(centre))[0];
  const width = Math.min(...sidesOf([x, y]));
  const middle = [x, y].map((values) => values.reduce((sum, value) => sum + value, 0) / values.length);
  let [centre, best] = [middle, least(middle)];
  for (let step = width / 4, tries = 0; step > LEAST_CLEARANCE * width && tries < 100; tries++) {
    const before = best;
    for (let k = 0; k < 12; k++) {
      const moved = [centre[0] + step * Math.cos((k * TURN) / 12), centre[1] + step * Math.sin((k * TURN) / 12)];
      const clearance = least(moved);
      if (clearance > best) [centre, best] = [moved, clearance];
    }
    if (best === before) step /= 2;
  }
  // The middle keeps any symmetry that the curve has.
  return best <= LEAST_CLEARANCE * width ? undefined : least(middle) > best / 2 ? middle : centre;
}

/** centre + r (curve(angle) - centre) */
export function coneChart(curve: Curve, centre: number[], blur: number): Chart {
  return {
    blur,
    sample([angles, radii], withJacobian) {
      const { x, y, dx, dy } = curve(angles);
      const over = (entry: (j: number, r: number) => number) =>
        tabulate(angles.length * radii.length, (q) => entry(Math.floor(q / radii.length), radii[q % radii.length]));
      const position = [x, y].map((rim, i) => over((j, r) => centre[i] + r * (rim[j] - centre[i])));
      if (!withJacobian) return { position };
      const slopes = (rim: Float64Array, tangent: Float64Array, middle: number) => [
        over((j, r) => r * tangent[j]),
        over((j) => rim[j] - middle),
      ];
      return { position, jacobian: [slopes(x, dx, centre[0]), slopes(y, dy, centre[1])] };
    },
  };
}
