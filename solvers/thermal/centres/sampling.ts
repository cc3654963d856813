/**
 * Randomised quasi-Monte Carlo centres, for any number of coordinates. The points of a shifted lattice are mapped to a
 * mixture of logistic laws that a few pilot runs have fitted to the weight. Independent shifts give the statistical
 * error.
 */
import { arrays, cholesky, invertLower, logOfDiagonal, times } from "../gaussian/small-matrices";
import type { Chart } from "./chart";
import { NORM, type Integrand, type Sink } from "./sums";

/** Mulberry32. */
export function randomSource(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Found by a search for the least periodic discrepancy over 4 to 12 coordinates and 2^7 to 2^16 points. */
const MULTIPLIER = 244109;
const BITS = 20;
export const LONGEST_SEQUENCE = 2 ** BITS;

/** Point `index` of a shifted Korobov lattice in the open unit cube. The first 2^k points are always a whole lattice. */
function latticePoints(d: number, random: () => number): (index: number) => number[] {
  const shifts = Array.from({ length: d }, () => random() + 2 ** -33);
  return (index) => {
    let numerator = 0;
    for (let bit = 0; bit < BITS; bit++) numerator = 2 * numerator + ((index >> bit) & 1);
    return shifts.map((shift) => {
      const x = (numerator / 2 ** BITS + shift) % 1;
      numerator = (numerator * MULTIPLIER) % 2 ** BITS;
      return x;
    });
  };
}

/**
 * The scale of the logistic law for a weight of unit variance. A wide law makes the integrand vanish smoothly on the
 * faces of the cube, which suits a lattice, but in many coordinates it wastes points. Empirical.
 */
const logisticScale = (d: number) => 0.58 + Math.min(0.16, 0.9 / d);
const PILOT_RUNS = 4;

/** Logistic laws of one covariance around one or more centres. */
class Cloud {
  private readonly L: Float64Array;
  private readonly inverse: Float64Array;
  private readonly offset: Float64Array;
  private readonly z: Float64Array;
  private readonly logNorm: number;

  constructor(
    readonly centres: number[][],
    readonly covariance: Float64Array,
  ) {
    const d = centres[0].length;
    [[this.L, this.inverse], [this.offset, this.z]] = [arrays(2, d * d), arrays(2, d)];
    cholesky(
      covariance.map((entry) => entry * logisticScale(d) ** 2),
      this.L,
      d,
    );
    invertLower(this.L, this.inverse, d);
    this.logNorm = logOfDiagonal(this.L, d) + Math.log(centres.length);
  }

  /** `pick` chooses the centre. */
  draw(uniform: number[], pick: number, u: Float64Array): void {
    for (let i = 0; i < u.length; i++) this.z[i] = Math.log(uniform[i] / (1 - uniform[i]));
    times(this.L, this.z, u, u.length);
    this.centres[Math.floor(pick * this.centres.length)].forEach((at, i) => (u[i] += at));
  }

  densityAt(u: Float64Array): number {
    const { offset, z } = this;
    return this.centres.reduce((sum, centre) => {
      for (let i = 0; i < u.length; i++) offset[i] = u[i] - centre[i];
      times(this.inverse, offset, z, u.length);
      let density = Math.exp(-this.logNorm);
      for (let i = 0; i < u.length; i++) density /= 2 + 2 * Math.cosh(z[i]);
      return sum + density;
    }, 0);
  }

  /** Moves a single centre, and the covariance, toward those of weighted points. The weights sum to 1. */
  fittedTo(points: Float64Array[], weights: number[]): Cloud {
    const d = this.z.length;
    const effective = 1 / weights.reduce((sum, weight) => sum + weight * weight, 0);
    const trust = effective / (effective + d);
    const meanOf = (i: number) => points.reduce((sum, point, p) => sum + weights[p] * point[i], 0);
    const centres = this.centres.length > 1 ? this.centres : [this.centres[0].map((_, i) => meanOf(i))];
    const covariance = this.covariance.map((entry) => (1 - trust) * entry);
    points.forEach((point, p) => {
      const offset = centres
        .map((centre) => centre.map((at, i) => point[i] - at))
        .reduce((a, b) => (Math.hypot(...a) < Math.hypot(...b) ? a : b));
      offset.forEach((a, i) => offset.forEach((b, j) => (covariance[i * d + j] += trust * weights[p] * a * b)));
    });
    return new Cloud(centres, covariance);
  }
}

/** Draws centres. With several wells, half of them come from around each well and half from one law over all. */
export class Sampler {
  private clouds: Cloud[];
  private readonly u: Float64Array;
  private readonly x: Float64Array;

  constructor(
    private readonly chart: Chart,
    pilot: Integrand,
    private readonly random: () => number,
  ) {
    const { seeds } = chart;
    const d = seeds[0].length;
    [this.u, this.x] = arrays(2, d);
    const round = Float64Array.from({ length: d * d }, (_, at) => (at % (d + 1) ? 0 : 1.5));
    this.clouds = [new Cloud([seeds[0]], round), ...(seeds.length > 1 ? [new Cloud(seeds, round)] : [])];
    for (let run = 0; run < PILOT_RUNS; run++) this.adapt(pilot, 48 * d);
  }

  /** A sequence of centres of its own. Their weights have the mean 1, whatever their number. */
  sequence(): (integrand: Integrand, sink: Sink, index: number, share?: number) => void {
    const { clouds, chart, u, x } = this;
    const pointAt = latticePoints(u.length + clouds.length - 1, this.random);
    return (integrand, sink, index, share) => {
      const uniform = pointAt(index);
      const pick = clouds.length * (uniform.at(u.length) ?? 0);
      clouds[Math.floor(pick)].draw(uniform, pick % 1, u);
      const density = clouds.reduce((sum, cloud) => sum + cloud.densityAt(u), 0) / clouds.length;
      integrand.addTo(sink, x, chart.place(u, x) - Math.log(density), share);
    };
  }

  /** Every temperature has an equal say. */
  private adapt(pilot: Integrand, count: number): void {
    const addPoint = this.sequence();
    const logs = pilot.temperatures.map(() => new Array<number>(count).fill(-Infinity));
    const points = Array.from({ length: count }, (_, p) => {
      const add = (t: number, logScale: number, components: Float64Array) =>
        void (logs[t][p] = Math.max(logs[t][p], logScale + Math.log(Math.max(0, components[NORM]))));
      addPoint(pilot, { add }, p, 0);
      return this.u.slice();
    });
    const weights = new Array<number>(count).fill(0);
    for (const list of logs) {
      const top = Math.max(...list);
      const total = list.reduce((sum, log) => sum + Math.exp(log - top), 0);
      list.forEach((log, p) => (weights[p] += Math.exp(log - top) / total / logs.length));
    }
    if (weights.every(Number.isFinite)) this.clouds = this.clouds.map((cloud) => cloud.fittedTo(points, weights));
  }
}
