/** How the potential ends at infinity: its thresholds, the channels that go with them, and how fast it gets there. */
import { largestMagnitude, tabulate } from "../../kernels/arrays";
import { lowerBound } from "../../numerics/roots";
import { lowestEigenpairs } from "../../linear/symmetric-eigen";
import { SolveError } from "../../result";
import { UNCUT } from "../../survey/line/approach";
import { matrixAt, normOf, realPart } from "./matrix-samples";
import { SAME_VALUE } from "../../numerics/thresholds";

export type Side = -1 | 1;

export const outermost = (side: number, points: number[]): number => side * Math.max(...points.map((x) => side * x));

/** The probe just beyond the outermost one at whose index something holds, if there are both. */
export function pastLast(side: Side, probes: Float64Array, holds: (index: number) => boolean): number | undefined {
  const last = probes[side > 0 ? "findLastIndex" : "findIndex"]((_, i) => holds(i));
  return last < 0 ? undefined : probes[last + side];
}

export interface Tail {
  side: Side;
  /** One for each channel. Infinite where the potential rises or falls without end. */
  thresholds: number[];
  /** The channels as vectors: the unit vectors, unless a coupling outlasts the tail. */
  basis: Float64Array[];
  /** The potential at infinity, if all of it has a limit. */
  limit?: Float64Array;
  /** What is left of the limit without the constant terms of the formula. */
  residue?: Float64Array;
  /** The p of a tail in 1 / r^p; Infinity for a faster one. */
  power: number;
  /** The farthest probe at which the tail stands clear of rounding. */
  lastClear: number;
}

/** Probes have four steps to a decade. */
const LAST = 12;

/** A tail decays if its envelope falls to this share over six decades, which any power above 1/6 does. */
const DECAYED = 0.1;
/** A tail grows if it rises steadily by this share, as a logarithm does, or unsteadily by this factor. */
const [STEADY_RISE, UNSTEADY_RISE] = [1e-3, 100];
/** A tail that ends at more than this many times the noise was cut off, and has not faded. */
const ABRUPT = 1e8;
/** A measured power within this of a multiple of 1/2 is that multiple. */
const POWER_BLUR = 1e-3;
/** Further out, a power is measured at most this much higher, as a factor and a term. An exponential's grows tenfold. */
const POWER_DRIFT = { factor: 1.5, term: 0.1 };
/** A tail within this of a power that changes the physics, such as 1 / r, is treated as that power. */
export const NEAR_POWER = 0.05;

/**
 * What values at growing distances settle at; NaN if they do not. They are judged by their envelope, since a tail may
 * oscillate, and are never extrapolated, since every digit of a threshold enters the phases.
 */
function settledValue(values: number[], isCutShort: boolean): number {
  const count = isCutShort ? 2 : LAST;
  const [last, earlier] = [
    values.slice(-count),
    values.slice(isCutShort ? -3 : -3 * LAST, isCutShort ? -2 : -2 * LAST),
  ];
  const end = values[values.length - 1];
  const height = (list: number[]) => Math.max(...list.map(Math.abs));
  if (last.every((value) => Math.abs(value - end) <= SAME_VALUE * Math.abs(end))) return end;
  if (height(last) < DECAYED * height(earlier)) return 0;
  const keepsSign = last.every((value) => value * end > 0);
  const rise = Math.abs(end) - Math.abs(last[0]);
  const isSteady = last.every((value, i) => i === 0 || Math.abs(value) > Math.abs(last[i - 1]));
  const grows = isSteady ? rise > STEADY_RISE * Math.abs(end) : Math.abs(end) > UNSTEADY_RISE * height(earlier);
  return keepsSign && grows ? end * Infinity : NaN;
}

export const doesNotDecay = (where: string, reason: string): SolveError =>
  new SolveError("no-decay", `The potential does not decay ${where}: ${reason}`);

export const towardInfinity = (name: string, side: Side): string => `as ${name} -> ${side > 0 ? "inf" : "-inf"}`;

/** The power of the tail, judged where it is last clear. A tail that ends abruptly has none. */
function decayOf(points: number[], heights: number[], noise: number) {
  const last = heights.findLastIndex((height) => height > noise);
  const fades = last === heights.length - 1 || heights[last] < ABRUPT * noise;
  if (!fades || !(points[last] > 0)) return { power: Infinity, last };
  const [a, b, c] = [300, 30, 3].map((ratio) => {
    const first = lowerBound(points, points[last] / ratio);
    return { x: points[first], height: largestMagnitude(heights.slice(first)) };
  });
  const [inner, outer] = [
    [a, b],
    [b, c],
  ].map(([near, far]) => Math.log(near.height / far.height) / Math.log(far.x / near.x));
  const whole = Math.round(2 * outer) / 2;
  const isPower = outer < POWER_DRIFT.factor * inner + POWER_DRIFT.term;
  return { power: !isPower ? Infinity : Math.abs(outer - whole) < POWER_BLUR ? whole : outer, last };
}

/** `samples` are those of the potential without its constant terms, `constant`. */
export function examineTail(
  name: string,
  side: Side,
  probes: Float64Array,
  samples: Float64Array,
  constant: Float64Array,
): Tail {
  const n = Math.sqrt(constant.length / 2);
  const order = Array.from(probes, (_, i) => (side > 0 ? i : probes.length - 1 - i));
  const farthest = order.slice(-3 * LAST).map((i) => matrixAt(samples, n, i));
  const isCutShort = Math.abs(probes[order[order.length - 1]]) < UNCUT;
  const residue = tabulate(2 * n * n, (entry) =>
    settledValue(
      farthest.map((matrix) => matrix[entry]),
      isCutShort,
    ),
  );
  const limit = residue.map((value, at) => value + constant[at]);
  const where = towardInfinity(name, side);
  if (limit.some(Number.isNaN)) throw doesNotDecay(where, "it has no limit. Multiply it by an envelope that ends it.");
  const coupled: number[][] = [];
  const thresholds = Array.from({ length: n }, (_, c) => {
    for (let d = 0; d < c; d++) {
      const [re, im] = limit.subarray(2 * (c * n + d));
      if (im !== 0 || !Number.isFinite(re))
        throw doesNotDecay(where, `the coupling of channels ${d} and ${c} persists.`);
      if (re !== 0) coupled.push([c, d]);
    }
    const [re, im] = limit.subarray(2 * (c * n + c));
    if (im !== 0 && Number.isFinite(im)) throw doesNotDecay(where, "its imaginary part tends to a constant.");
    // An absorber that grows without end closes the channel as a wall does.
    return im === 0 ? re : Infinity;
  });
  const basis = thresholds.map((_, c) => tabulate(n, (d) => Number(c === d)));
  if (!thresholds.every(Number.isFinite)) {
    if (!coupled.some((pair) => pair.every((c) => Number.isFinite(thresholds[c]))))
      return { side, thresholds, basis, power: 0, lastClear: order[0] };
    throw doesNotDecay(where, "beside a channel that grows, the coupling of the others must vanish.");
  }
  const { power, last } = decayOf(
    order.map((i) => side * probes[i]),
    order.map((i) => normOf(matrixAt(samples, n, i), n, residue)),
    Math.max(SAME_VALUE * normOf(residue, n), 1e-250),
  );
  const tail = { side, thresholds, basis, limit, residue, power, lastClear: order[Math.max(0, last)] };
  if (coupled.length === 0) return tail;
  const { values, vectors } = lowestEigenpairs(realPart(limit), n, { count: n, vectors: true });
  return { ...tail, thresholds: [...values], basis: vectors };
}
