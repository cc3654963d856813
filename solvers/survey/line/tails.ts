/** What the potential tends to at an infinite end, and whether its tail holds infinitely many states. */
import { keepsOscillating, unboundedBelow } from "../../model/faults";
import type { LineOperator } from "../../model/line-operator";
import { traitsOf } from "../../model/formulas/operations";
import { limitOf } from "../../numerics/limit";
import { SolveError } from "../../result";
import { bindsForever, CRITICAL_STRENGTH } from "../crowding";
import { UNCUT } from "./approach";
import { FORMULA_ROUNDING } from "../../numerics/thresholds";

/** The barrier U and w / p (twice the mass) at ascending points. */
export interface Samples {
  points: Float64Array;
  U: Float64Array;
  inertia: Float64Array;
}

/** The potential falls without bound, or keeps oscillating, toward an infinite end. */
export class NoLimit extends SolveError {
  constructor(
    { code, message }: SolveError,
    /** "as x -> inf" */
    readonly where: string,
  ) {
    super(code, message);
  }
}

/** So many of the outermost samples are searched for oscillation. */
const TAIL_SAMPLES = 12;
/** Oscillations are gone below this share of the peak. They ride on a wall that far above the bulk, or a fall that deep. */
const [FADED, RISEN, FALLEN] = [1e-15, 1e10, -1e20];

/** A wave dies out if its outermost swing is below this share of that at this distance. J0 keeps 1e-8 of it. */
const [DYING, NEARER] = [1e-6, 1e10];

/** The potential at some points from a distance outward. */
const stretchAt = ({ barrier }: LineOperator, distance: number): number[] =>
  Array.from({ length: TAIL_SAMPLES }, (_, k) => barrier.at(distance * Math.exp(k / 10)));

/** The limit of a tail that goes up and down; NaN if it has none, and undefined for any other tail. */
function wavyLimit(operator: LineOperator, U: Float64Array, side: 0 | 1): number | undefined {
  const tail = side ? U.subarray(-TAIL_SAMPLES) : U.subarray(0, TAIL_SAMPLES);
  const [low, high] = [Math.min(...tail), Math.max(...tail)];
  const turns = tail.some((value, i) => i > 1 && (value - tail[i - 1]) * (tail[i - 1] - tail[i - 2]) < 0);
  if (!turns || !(high - low > 10 * FORMULA_ROUNDING * Math.abs(high))) return undefined;
  const peak = U.reduce((most, value) => (value < Infinity ? Math.max(most, Math.abs(value)) : most), 0);
  if (high - low < FADED * peak) return 0;
  const nearer = stretchAt(operator, side ? NEARER : -NEARER);
  if (high - low < DYING * (Math.max(...nearer) - Math.min(...nearer))) return low * high > 0 ? (low + high) / 2 : 0;
  if (low > RISEN * Math.abs(U[U.length >> 1])) return Infinity;
  return low < FALLEN ? -Infinity : NaN;
}

/** Distances at which a double still resolves the teeth of a sawtooth. Among the outermost samples it looks flat. */
const TOOTHED = [1e10, 1e12];

/** Whether a potential with `floor` or `mod` goes up and down as much at the farther of those as at the nearer. */
function keepsItsTeeth(operator: LineOperator, side: 0 | 1): boolean {
  if (!operator.formulas.U.parts().some((part) => traitsOf(part).isStaircase)) return false;
  const [near, far] = TOOTHED.map((distance) => {
    const tail = stretchAt(operator, side ? distance : -distance);
    const steps = tail.slice(1).map((value, k) => value - tail[k]);
    return Math.min(Math.max(...steps), -Math.min(...steps));
  });
  return far > 0 && far > near / 4 && far < 4 * near;
}

export function examineTail(operator: LineOperator, { points, U }: Samples, side: 0 | 1) {
  const outermost = points[side ? points.length - 1 : 0];
  const where = `as ${operator.axis.name} -> ${side ? "inf" : "-inf"}`;
  const isUncut = Math.abs(outermost) > UNCUT;
  const ratio = isUncut ? 100 : 1.3;
  const [a, b, c] = [ratio ** 2, ratio, 1].map((factor) => operator.barrier.at(outermost / factor));
  const limit =
    (isUncut ? wavyLimit(operator, U, side) : undefined) ?? limitOf([a, b, c], FORMULA_ROUNDING * Math.abs(c));
  const advice = "Give the domain a wall there, or use solve resonances.";
  if (limit === -Infinity) throw new NoLimit(unboundedBelow(where, advice, operator.subject), where);
  if (Number.isNaN(limit) || (limit < Infinity && keepsItsTeeth(operator, side)))
    throw new NoLimit(keepsOscillating(where, operator.subject), where);
  const { barrier, p, w, axis } = operator;
  const sign = side ? 1 : -1;
  const heightAt = (distance: number) => barrier.at(sign * distance);
  const inertiaAt = (distance: number) => w.at(sign * distance) / p.at(sign * distance);
  const distances = points.map((x) => sign * x);
  const critical = axis.kind === "polar" ? 0 : CRITICAL_STRENGTH;
  return { limit, bindsForever: limit < Infinity && bindsForever({ limit, heightAt, inertiaAt }, distances, critical) };
}
