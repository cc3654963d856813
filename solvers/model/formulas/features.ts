/**
 * Finds where a formula of one variable does something: a well at x = 1e6 of width 1e-3 shows on no fixed grid, but
 * its expression holds x - 1e6. So the zeros and turning points of inner expressions become landmarks, each with
 * probes at all distances around it.
 */
import type { Formula } from "../../formula";
import { pooled, sortedUnique } from "../../kernels/arrays";
import { boundaryOf, signChanges, snappedToOrigin } from "../../numerics/roots";
import { wavesOf } from "./waves";
import { branchesOf, hasBranches, marginOf, oscillates, traitsOf } from "./operations";
import { partsOf } from "./structure";
import { summandsOf } from "./summands";
import { BESIDE, FARTHEST, NEAREST, NEXT_PLACE, SAME_PLACE } from "../../numerics/thresholds";

export interface Features {
  /** Ascending points strictly inside the range, dense at every scale around each landmark. */
  probes: Float64Array;
  landmarks: number[];
}

/** Multiplying a denormal step would not make it grow. */
const SMALLEST_STEP = 1e-300;
const PROBE_RATIO = 10 ** (1 / 4);
const EVEN_PROBES = 48;
/** An inner expression with more zeros than this oscillates; it is sampled by its phase instead. */
const MOST_ZEROS = 24;
/** Of a comparison that oscillates, so many turning points are probed: a narrow barrier lies around each. */
const MOST_TURNS = 1000;
const OSCILLATION_PROBES = 4000;
const LARGEST_PHASE_STEP = 0.7;
/** With more stairs than this between two probes, the probes are far out in a tail, and the stairs go unlisted. */
const MOST_STAIRS_IN_GAP = 500;

/** The terms of a longer sum are examined one by one, so that none is sampled at the probes of all the others. */
const MOST_TERMS_TOGETHER = 40;
/** Finding the probes of one part costs about as much as sampling it at so many. Empirical. */
const MANY_POINTS = 10_000;

const partsWith = (formulas: readonly Formula[], variable: string) =>
  partsOf(formulas).filter((part) => part.dependsOn(variable));

/** Whether each point, or a neighbour of it, lies where a part matters. `live` is its entry in `wavesOf`. */
function liveNear(live: Formula | undefined, variable: string, points: Float64Array): (index: number) => boolean {
  if (!live || live.value === 1) return () => true;
  const values = live.compile([variable]).sample([points]);
  return (i) => Boolean(values[i - 1] || values[i] || values[i + 1]);
}

/** Ascending points on both sides of a centre, at distances in geometric steps, within the open range. */
export function probesAround(centre: number, from: number, to: number, into: number[]): void {
  const nearest = Math.max(NEAREST * Math.min(1, to - from), NEXT_PLACE * Math.abs(centre), SMALLEST_STEP);
  const farthest = Math.min(Math.max(to - centre, centre - from), FARTHEST);
  const distances: number[] = [];
  for (let distance = nearest; distance <= farthest; distance *= PROBE_RATIO) distances.push(distance);
  for (const distance of distances.toReversed()) if (centre - distance > from) into.push(centre - distance);
  for (const distance of distances) if (centre + distance < to) into.push(centre + distance);
}

/** The expressions whose zeros mark a feature of `part`. */
export function innerExpressions(part: Formula, variable: string): Formula[] {
  const [a, b] = part.operands;
  const margin = marginOf(part);
  if (margin) return [margin];
  if (traitsOf(part).isLinear || oscillates(part)) return part.operation === "tan" ? [a.apply("cos")] : [];
  const varying = part.operands.filter((operand) => operand.dependsOn(variable));
  if (part.operation === "div") return varying.filter((operand) => operand === b);
  return part.operation === "mul" && varying.length < 2 ? [] : varying;
}

/** Extra points so that the phase advances little between neighbours, cheapest gaps first. */
function probesForPhase(phase: Float64Array, probes: Float64Array, into: number[]): void {
  const gaps = Array.from(probes.subarray(1), (_, i) => ({
    i,
    steps: Math.ceil(Math.abs(phase[i + 1] - phase[i]) / LARGEST_PHASE_STEP),
  }));
  let budget = OSCILLATION_PROBES;
  for (const { i, steps } of gaps.filter((gap) => gap.steps > 1).sort((a, b) => a.steps - b.steps)) {
    if ((budget -= steps) < 0) return;
    for (let k = 1; k < steps; k++) into.push(probes[i] + ((probes[i + 1] - probes[i]) * k) / steps);
  }
}

/** The jumps of a staircase between ascending points, given its values there. */
function stairsOf(part: Formula, variable: string, points: Float64Array, values: Float64Array): number[] {
  const [stair, height] = [part, part.operands[0]].map((formula) => formula.compile([variable]));
  const found: number[] = [];
  for (let i = 1; i < points.length; i++) {
    const count = Math.abs(values[i] - values[i - 1]);
    if (!(count <= MOST_STAIRS_IN_GAP && Math.abs(values[i]) < Number.MAX_SAFE_INTEGER)) continue;
    for (let k = 0, x = points[i - 1]; k < count && stair.at(x) !== values[i]; k++) {
      const here = stair.at(x);
      x = boundaryOf((at) => stair.at(at) === here, x, points[i]);
      found.push(snappedToOrigin((at) => height.at(at), x));
    }
  }
  return found;
}

/** `singularEnds` lists the finite ends that need probes of their own. */
export function findFeatures(
  formulas: readonly Formula[],
  variable: string,
  range: { from: number; to: number },
  singularEnds: readonly number[] = [range.from, range.to].filter(Number.isFinite),
): Features {
  const terms = formulas.flatMap(summandsOf).filter((term) => term.dependsOn(variable));
  if (terms.length <= MOST_TERMS_TOGETHER) return featuresOf(formulas, variable, range, singularEnds);
  const found = terms.map((term) => featuresOf([term], variable, range, singularEnds));
  const landmarks = [...sortedUnique(found.flatMap((each) => each.landmarks))];
  const probes = new Set<number>();
  for (const each of found) for (const probe of each.probes) probes.add(probe);
  return { probes: Float64Array.from(probes).sort(), landmarks };
}

function featuresOf(
  formulas: readonly Formula[],
  variable: string,
  { from, to }: { from: number; to: number },
  singularEnds: readonly number[],
): Features {
  const points: number[] = [];
  const landmarks = new Set<number>();
  if (Number.isFinite(to - from)) {
    for (let k = 0; k < EVEN_PROBES; k++) points.push(from + ((to - from) * (k + 0.5)) / EVEN_PROBES);
    for (const end of [from, to])
      points.push(end + (end === from ? 1 : -1) * Math.max(BESIDE * (to - from), 1e-15 * Math.abs(end)));
    for (const end of singularEnds) probesAround(end, from, to, points);
  } else {
    probesAround([from, to].find(Number.isFinite) ?? 0, from, to, points);
  }
  let probes = sortedUnique(points);
  const parts = partsWith(formulas, variable);
  const waves = wavesOf(formulas, parts);
  /** NaN where the part that the formula belongs to does not matter. */
  const sample = (formula: Formula, part: Formula) => {
    const isLive = liveNear(waves.get(part), variable, probes);
    const values = formula.compile([variable]).sample([probes], pooled(probes.length));
    for (let i = 0; i < values.length; i++) if (!isLive(i)) values[i] = NaN;
    return values;
  };
  const zerosOf = (formula: Formula, part: Formula, most: number) => {
    const evaluator = formula.compile([variable]);
    return signChanges((x) => evaluator.at(x), probes, sample(formula, part), most);
  };
  const examined = new Set<Formula>();
  const markZeros = (formula: Formula, part: Formula) => {
    if (examined.has(formula) || !formula.dependsOn(variable)) return;
    if (!waves.has(part) || waves.get(part)?.value === 1) examined.add(formula);
    for (const zero of zerosOf(formula, part, MOST_ZEROS)) {
      if (landmarks.has(zero)) continue;
      landmarks.add(zero);
      // Far from a landmark, the probes that are already there will do.
      const reach = zero === 0 ? Infinity : 4 * Math.abs(zero);
      probesAround(zero, Math.max(from, zero - reach), Math.min(to, zero + reach), points);
    }
    if (points.length > probes.length) probes = sortedUnique(points);
  };
  // The guards come first, so that their edges are known when the waves under them are sampled.
  for (const part of [...parts.filter((each) => !waves.has(each)), ...waves.keys()]) {
    const inners = innerExpressions(part, variable);
    for (const inner of inners) {
      markZeros(inner.derivative(variable), part);
      markZeros(inner, part);
    }
    const before = points.length;
    const { phase, sides, isStaircase } = traitsOf(part);
    // A narrow barrier may lie against each stair, as in mod(x, 1) < 0.01.
    for (const stair of isStaircase ? stairsOf(part, variable, probes, sample(part, part)) : []) {
      const offset = NEXT_PLACE * Math.abs(stair) || NEAREST;
      points.push(...[stair - offset, stair + offset].filter((x) => x > from && x < to));
    }
    if (phase) probesForPhase(sample(phase(...part.operands), part), probes, points);
    if (waves.has(part) && sides && part.operands.length > 1)
      points.push(...zerosOf(inners[0].derivative(variable), part, MOST_TURNS));
    if (part.table) for (const knot of knotsOf(part, variable, probes)) points.push(knot);
    if (points.length > before) probes = sortedUnique(points);
  }
  return { probes, landmarks: [...landmarks].sort((a, b) => a - b) };
}

/** Where a table's argument crosses its knots, within the span of the points. */
function knotsOf(part: Formula, variable: string, points: Float64Array, onlyEnds = false): number[] {
  const all = part.table?.spline.knots ?? new Float64Array();
  const knots = onlyEnds ? [all[0], all[all.length - 1]] : [...all];
  const [argument] = part.operands;
  const slope = argument.derivative(variable).value;
  const evaluator = argument.compile([variable]);
  if (slope) {
    const offset = evaluator.at(0);
    return knots.map((knot) => (knot - offset) / slope).filter((x) => x > points[0] && x < points[points.length - 1]);
  }
  const values = evaluator.sample([points]);
  const stride = Math.ceil(knots.length / OSCILLATION_PROBES);
  return knots
    .filter((_, index) => index % stride === 0)
    .flatMap((knot) =>
      signChanges(
        (x) => evaluator.at(x) - knot,
        points,
        values.map((value) => value - knot),
        MOST_ZEROS,
      ),
    );
}

/** Where the cubic pieces of the formulas' tables join; the third derivative jumps there. */
export const findKnots = (formulas: readonly Formula[], variable: string, points: Float64Array): Float64Array =>
  sortedUnique(partsWith(formulas, variable).flatMap((part) => (part.table ? knotsOf(part, variable, points) : [])));

/** Where the formulas' tables run out of data; `outward` points away from the data. */
export function findTableEnds(formulas: readonly Formula[], variable: string, points: Float64Array) {
  const ends = partsWith(formulas, variable).flatMap((part) => {
    if (!part.table) return [];
    const { file, knots } = part.table.spline;
    const [argument] = part.operands;
    return knotsOf(part, variable, points, true).flatMap((at) => {
      const isLast = 2 * argument.compile([variable]).at(at) > knots[0] + knots[knots.length - 1];
      const outward = (isLast ? 1 : -1) * (Math.sign(argument.derivative(variable).compile([variable]).at(at)) || 1);
      const beyond = at + outward * BESIDE * (Math.abs(at) || knots[1] - knots[0]);
      return formulas.some((formula) => isReached(formula, part, variable, beyond)) ? [{ file, at, outward }] : [];
    });
  });
  return ends.filter(({ at }, index) => ends.findIndex((end) => end.at === at) === index);
}

/** Whether a part is evaluated at a point, and not passed over by an `if`. */
function isReached(formula: Formula, part: Formula, variable: string, x: number): boolean {
  const reached = new Set([formula]);
  for (const { operation, operands } of reached) {
    const taken = operation === "select" && operands[operands[0].compile([variable]).at(x) === 0 ? 2 : 1];
    for (const operand of taken ? [operands[0], taken] : operands) reached.add(operand);
  }
  return reached.has(part);
}

/** Points that show all that one part does, over the span of others. */
function ownProbes(part: Formula, variable: string, span: Float64Array): Float64Array {
  const [from, to] = [span[0], span[span.length - 1]];
  return sortedUnique([from, to, ...featuresOf([branchesOf([part])[0].condition], variable, { from, to }, []).probes]);
}

/** The jumps and kinks between ascending points, from `if`, `abs`, `sign`, `floor`, `min`, `max` and the ends of tables. */
export function findBreakpoints(formulas: readonly Formula[], variable: string, all: Float64Array): number[] {
  const found: number[] = [];
  const parts = partsWith(formulas, variable);
  const waves = wavesOf(formulas, parts);
  const isCrowded = all.length > MANY_POINTS && parts.filter(hasBranches).length > MOST_TERMS_TOGETHER;
  for (const part of parts) {
    if (part.table) found.push(...knotsOf(part, variable, all, true));
    if (!hasBranches(part)) continue;
    const points = isCrowded && !waves.has(part) ? ownProbes(part, variable, all) : all;
    const isLive = liveNear(waves.get(part), variable, points);
    if (traitsOf(part).isStaircase) {
      const values = part
        .compile([variable])
        .sample([points])
        .map((value, i) => (isLive(i) ? value : NaN));
      for (const stair of stairsOf(part, variable, points, values)) found.push(stair);
      continue;
    }
    const evaluator = branchesOf([part])[0].condition.compile([variable]);
    const taken = evaluator.sample([points]);
    const margin = (marginOf(part) as Formula).compile([variable]);
    for (let i = 1; i < points.length; i++) {
      if (taken[i] + taken[i - 1] !== 1 || !(isLive(i - 1) && isLive(i))) continue;
      const at = boundaryOf((x) => evaluator.at(x) === taken[i - 1], points[i - 1], points[i]);
      found.push(snappedToOrigin((x) => margin.at(x), at));
    }
  }
  const sorted = [...sortedUnique(found)];
  return sorted.filter((x, i) => i === 0 || x - sorted[i - 1] > SAME_PLACE * Math.abs(x));
}

/** Whether a NaN at this point is the work of overflow or underflow (inf - inf, 0/0), not of the formula's domain. */
export function failsByOverflow(formula: Formula, variables: readonly string[], point: readonly number[]): boolean {
  const valueOf = (part: Formula) => part.compile(variables).at(...point);
  let culprit = formula;
  for (;;) {
    const { operation, operands } = culprit;
    const live = operation === "select" ? [operands[0], operands[valueOf(operands[0]) === 0 ? 2 : 1]] : operands;
    const deeper = live.find((operand) => Number.isNaN(valueOf(operand)));
    if (!deeper) return operation === "div" || live.some((operand) => Math.abs(valueOf(operand)) === Infinity);
    culprit = deeper;
  }
}
