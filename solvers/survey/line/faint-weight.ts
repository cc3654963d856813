/**
 * A weight may be 0 on a stretch, or underflow toward infinity, while the rest of the equation goes on. The methods
 * divide by the weight, so there it is given values too small to move any level.
 */
import type { Formula } from "../../formula";
import { largestMagnitude } from "../../kernels/arrays";
import { findBreakpoints, findFeatures } from "../../model/formulas/features";
import { boundaryOf, lowerBound } from "../../numerics/roots";
import { axesOf, isInfinite, type Axis, type Problem } from "../../problem";
import { hasSwitch } from "../../model/formulas/operations";

/** In parts of a modest value of the weight elsewhere. */
const FILLING = 1e-24;
/** The barrier holds the squares of the coefficients, so the survey drops the points at which one is below this. */
export const UNDERFLOW = 1e-150;

/** A smooth branch is left alone, since it is 0 only at points or by underflow. */
function filled(weight: Formula, filling: Formula): Formula {
  if (weight.value === 0) return filling;
  const [condition, ...branches] = weight.operands;
  if (weight.operation === "select") return condition.apply("select", ...branches.map((each) => filled(each, filling)));
  return hasSwitch(weight) ? weight.apply("equal", 0).apply("select", filling, weight) : weight;
}

function withoutGaps(weight: Formula, axis: Axis, probes: Float64Array): Formula {
  const values = weight.compile([axis.name]).sample([probes]);
  const breaks = findBreakpoints([weight], axis.name, probes);
  const isEmptyBeside = (x: number) =>
    [-3, 1].some((shift) => [0, 1].every((step) => values[lowerBound(probes, x) + shift + step] === 0));
  const positive = values.filter((value) => value > 0).sort();
  if (positive.length === 0 || !breaks.some(isEmptyBeside)) return weight;
  // Toward infinity it must fall fast enough to bring no continuum.
  const distance = weight.variable(axis.name).minus(breaks[0]);
  const spread = distance.over(breaks[breaks.length - 1] - breaks[0] || 1).apply("pow", 2);
  const level = weight.constant(FILLING * positive[positive.length >> 2]);
  return filled(weight, isInfinite(axis) ? level.over(spread.plus(1).apply("pow", 2)) : level);
}

/** Continues a weight that would underflow, though the diffusion does not, as 1 / distance^4. */
function withPowerTail(weight: Formula, diffusion: Formula, { name }: Axis, outward: Float64Array): Formula {
  const [w, p] = [weight, diffusion].map((formula) => formula.compile([name]));
  const [values, farthest] = [w.sample([outward]), outward[outward.length - 1]];
  if (w.at(farthest) > UNDERFLOW || !(p.at(farthest) > UNDERFLOW && p.at(farthest) < 1 / UNDERFLOW)) return weight;
  // The squared phase between probes, for each unit of the eigenvalue.
  const shares = values.map((value, i) => (value / p.at(outward[i])) * (outward[i] - outward[i - 1]) ** 2 || 0);
  const peak = shares.indexOf(largestMagnitude(shares));
  const last = shares.findLastIndex((share) => share > FILLING * shares[peak]);
  if (last < 0 || last === outward.length - 1 || !(shares[peak] < Infinity)) return weight;
  const isFelt = (x: number) => w.at(x) > FILLING * values[peak];
  const join = isFelt(outward[last]) ? boundaryOf(isFelt, outward[last], farthest) : outward[last];
  if (!(w.at(join) > 0)) return weight;
  const ratio = weight
    .variable(name)
    .minus(outward[peak - 1])
    .over(join - outward[peak - 1]);
  return ratio.apply("less", 1).apply("select", weight, ratio.apply("pow", -4).times(w.at(join)));
}

export function withPositiveWeight(problem: Problem): Problem {
  const { system } = problem;
  if (system.kind !== "equation" || system.weight.value !== undefined) return problem;
  const [axis] = axesOf(problem);
  const [[diffusion]] = system.diffusion;
  const { probes } = findFeatures([system.weight], axis.name, axis);
  let weight = withoutGaps(system.weight, axis, probes);
  if (axis.to === Infinity) weight = withPowerTail(weight, diffusion, axis, probes);
  if (axis.from === -Infinity) weight = withPowerTail(weight, diffusion, axis, probes.slice().reverse());
  return { ...problem, system: { ...system, weight } };
}
