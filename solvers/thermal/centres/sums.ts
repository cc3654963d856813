/** Integrals over centres q of the weight exp(-beta H) and of its moments, at several temperatures at once. */
import type { Observable } from "../../problem";
import type { Row } from "../averages";

/**
 * The components of an integrand, with H measured from its `origin`: the weight w; the size of the terms that cancel in
 * it; beta H w; -beta dw/d(beta); -beta^2 d(H w)/d(beta); and then A w for each observable.
 */
export const [NORM, SIZE, HAMILTONIAN, DECAY, CURVATURE, MOMENTS] = [0, 1, 2, 3, 4, 5];
/** A sum is lost when its terms exceed it this many times, and their rounding is this share of it. */
const [CANCELLED, LOST_SHARE] = [10, 0.1];
/** An observable need not be resolved below this share of its unit. */
const FLOOR = 1e-3;

/** Of the weight of a centre: the roughest, however loose the tolerance, and the finest that rounding allows. */
export const ACCURACY = { roughest: 1e-4, finest: 2e-15 };
/** Centres end where their share is this many times below the accuracy, since all that lie beyond add up. */
export const TAIL_MARGIN = 100;

/** The accuracy of each centre, `margin` times finer than a tolerance. */
export const accuracyFor = (tolerance: number, margin: number): number =>
  Math.max(Math.min(tolerance, ACCURACY.roughest) / margin, ACCURACY.finest);

export interface Sink {
  /** The components at one temperature, all times exp(logScale). */
  add(t: number, logScale: number, components: Float64Array): void;
  /** A normal law, in the coordinates, that the density holds with the weight factor * exp(logScale). */
  addLump?(t: number, logScale: number, factor: number, mean: Float64Array, covariance: Float64Array): void;
}

export interface Integrand {
  /** Ascending. */
  readonly temperatures: number[];
  readonly observables: Observable[];
  /** Weights are given relative to exp(-beta bottom), and H relative to origin. */
  readonly bottom: number;
  readonly origin: number;
  /** The relative noise in DECAY and CURVATURE, beyond rounding. */
  readonly noise: number;
  /** Operations so far, roughly. */
  readonly work: number;
  /** `share` guesses how much this centre matters, as a part of the whole; a slight one may be done roughly. */
  addTo(sink: Sink, centre: Float64Array, logWeight: number, share?: number): void;
}

export class Sums implements Sink {
  /** The largest share of any integral that a term has had since this was last set to zero. */
  latestShare = 0;
  private readonly width: number;
  /** The sums at each temperature are relative to exp(logScales[t]). */
  private readonly logScales: Float64Array;
  private readonly sums: Float64Array;
  /** What each sum's errors are measured against: the sum of magnitudes, with a floor. */
  private readonly scales: Float64Array;
  private readonly floors: Float64Array;

  constructor(private readonly integrand: Integrand) {
    const count = integrand.temperatures.length;
    this.floors = Float64Array.from([1, 0, 1, 1, 1, ...integrand.observables.map(({ unit }) => FLOOR * unit.size)]);
    this.width = this.floors.length;
    this.logScales = new Float64Array(count).fill(-Infinity);
    this.sums = new Float64Array(count * this.width);
    this.scales = new Float64Array(count * this.width);
  }

  /** The factor for terms on another scale, after raising this one to it if need be. */
  private factorFor(t: number, logScale: number): number {
    const { width, sums, scales, logScales } = this;
    const factor = Math.exp(-Math.abs(logScale - logScales[t]));
    if (logScale <= logScales[t]) return factor;
    for (let at = t * width; at < (t + 1) * width; at++) {
      sums[at] *= factor;
      scales[at] *= factor;
    }
    logScales[t] = logScale;
    return 1;
  }

  add(t: number, logScale: number, components: Float64Array): void {
    const { width, sums, scales, floors } = this;
    const factor = logScale === -Infinity ? 0 : this.factorFor(t, logScale);
    if (factor === 0) return;
    for (let c = 0, at = t * width; c < width; c++, at++) {
      const size = factor * (Math.abs(components[c]) + floors[c] * components[SIZE]);
      sums[at] += factor * components[c];
      scales[at] += size;
      if (size > this.latestShare * scales[at]) this.latestShare = size / scales[at];
    }
  }

  include(other: Sums, logWeight = 0): this {
    const { width, sums, scales } = this;
    other.logScales.forEach((logScale, t) => {
      if (logScale === -Infinity) return;
      const factor = this.factorFor(t, logScale + logWeight);
      for (let at = t * width; at < (t + 1) * width; at++) {
        sums[at] += factor * other.sums[at];
        scales[at] += factor * other.scales[at];
      }
    });
    return this;
  }

  /** The largest difference between two parts of this total, as a share of it. */
  shareOfDifference(a: Sums, b: Sums): number {
    let share = 0;
    this.logScales.forEach((logScale, t) => {
      const [first, second] = [a, b].map((part) => Math.exp(part.logScales[t] - logScale));
      for (let at = t * this.width; at < (t + 1) * this.width; at++) {
        share = Math.max(share, Math.abs(first * a.sums[at] - second * b.sums[at]) / this.scales[at] || 0);
      }
    });
    return share;
  }

  /** With the errors of rounding alone. */
  rows(): Row[] {
    const { temperatures, bottom, origin, noise } = this.integrand;
    return temperatures.map((kT, t) => {
      const part = (all: Float64Array) => [...all.subarray(t * this.width, (t + 1) * this.width)];
      const [sums, scales] = [part(this.sums), part(this.scales)];
      // Where fermions cancel to nothing but rounding, the errors say so.
      const norm = Math.max(sums[NORM], Number.EPSILON * sums[SIZE]);
      const [mean, size] = [sums, scales].map((list) => list.map((sum) => sum / norm));
      const rounding = Number.EPSILON * (32 + (Math.abs(bottom) + Math.abs(origin - bottom)) / kT);
      const logZ = this.logScales[t] + Math.log(norm) - bottom / kT;
      const errorOf = (c: number) => rounding * (size[c] + Math.abs(mean[c]) * size[SIZE]);
      const observed = [...mean.keys()].slice(MOMENTS);
      const heatCapacity = mean[CURVATURE] - mean[HAMILTONIAN] * mean[DECAY];
      const errors = [
        errorOf(SIZE) / (1 + size[SIZE]) + Number.EPSILON * Math.abs(logZ),
        kT * errorOf(HAMILTONIAN) + Number.EPSILON * Math.abs(origin),
        (rounding + noise) * (size[CURVATURE] + size[HAMILTONIAN] * (1 + 2 * Math.abs(mean[DECAY]))),
        ...observed.map(errorOf),
      ];
      const isLost = rounding * size[SIZE] > LOST_SHARE && size[SIZE] > CANCELLED;
      return {
        values: [logZ, origin + kT * mean[HAMILTONIAN], heatCapacity, ...mean.slice(MOMENTS)],
        errors: isLost ? errors.fill(Infinity) : errors,
      };
    });
  }
}
