/**
 * Cuts a box into elements on which the potential, and every state up to some energy, is close to a polynomial.
 * Jumps, kinks, poles and deltas fall on the cuts; elements shrink toward singularities and grow along tails.
 */
import type { Formula } from "../../formula";
import { dot, largestMagnitude, sortedUnique } from "../../kernels/arrays";
import { element, type Element } from "../../numerics/element";
import { findBreakpoints, findKnots } from "../../model/formulas/features";
import { lowerBound } from "../../numerics/roots";
import { decayProfile, wellOf, type Box } from "../../survey/line/semiclassical";
import { mended, type Survey } from "../../survey/line/survey";
import { FORMULA_ROUNDING, NEGLIGIBLE_ACTION, NEXT_PLACE, SAME_PLACE, UNFELT } from "../../numerics/thresholds";

export interface PartitionGoal {
  energy: number;
  /** The relative error in a level below which a feature of the potential may go unresolved. */
  tolerance: number;
  /** The WKB phase that one element may span. */
  phase?: number;
  /** Other functions whose jumps must fall on cuts: the observables. */
  alsoCutAt?: readonly Formula[];
}

export const BASE_DEGREE = 14;
/** What degree 14 resolves to about 1e-12 in the energy. Empirical, as is the next. */
const PHASE_PER_ELEMENT = 8;
const LARGEST_GROWTH = 5;
/** Where an element is cut when its trouble is at one end: this many times greater there than at the other. */
export const [GRADING, LOPSIDED] = [0.25, 3];
const MOST_ELEMENTS = 20_000;
/** An element of less phase, where nothing calls for one, is so stiff that its rounding acts as a wall. */
const LEAST_PHASE = 1e-5;
/** Near 0, where a position gives no scale, cuts are told apart on this share of the box. */
const ORIGIN = 1e-15;
/** Below this share of its position an element shows the coordinate's rounding. At 0, a share of the box ends the grading. */
const THINNEST = { position: 1e-11, box: 1e-45 };

// These tell whether the potential is resolved. They are empirical.
/** Coefficients that fall more slowly than this over half the degree leave a long tail beyond it. */
const SLOW_DECAY = 1e-2;
/** A probe this many times further from a polynomial than its last coefficients shows a feature between the nodes. */
export const HIDDEN = 30;
/** A rough or hidden feature matters above this share of the tolerance; a smooth one above this squared phase. */
const MATTERS = { rough: 1e-2, smooth: 1e-3 };

export const decaysSlowly = (rule: Element, values: Float64Array): boolean =>
  rule.coefficientsNear(rule.size - 1, values) >
  SLOW_DECAY * rule.coefficientsNear(Math.max(1, rule.size >> 1), values);

export const canSplit = (from: number, to: number, box: Box): boolean =>
  to - from > Math.max(THINNEST.position * Math.max(Math.abs(from), Math.abs(to)), THINNEST.box * (box.to - box.from));

class Partitioner {
  private readonly action: Float64Array;
  private readonly knots: Float64Array;
  private readonly probes: Float64Array;
  private readonly rule = element(BASE_DEGREE + 1);

  constructor(
    private readonly survey: Survey,
    private readonly box: Box,
    private readonly goal: PartitionGoal,
  ) {
    this.action = decayProfile(survey, goal.energy);
    const { operator } = survey;
    this.probes = operator.barrier === operator.U ? survey.U : operator.U.sample([survey.points]);
    this.knots = findKnots(Object.values(operator.formulas), operator.axis.name, survey.points);
  }

  cut(from: number, to: number, edges: number[]): void {
    const isOpen = edges.length < MOST_ELEMENTS && canSplit(from, to, this.box);
    const fraction = isOpen ? this.whereToSplit(from, to) : undefined;
    if (fraction === undefined) return void edges.push(to);
    let middle = from + fraction * (to - from);
    const knot = this.knots[lowerBound(this.knots, middle - 0.2 * (to - from))];
    const last = this.knots[lowerBound(this.knots, from + 1e-6 * (to - from))];
    if (knot < middle + 0.2 * (to - from)) middle = knot;
    else if (last < to - 1e-6 * (to - from)) middle = last;
    this.cut(from, middle, edges);
    this.cut(middle, to, edges);
  }

  private isTame(edge: number): boolean {
    const { operator, ends, poles } = this.survey;
    const side = [operator.axis.from, operator.axis.to].indexOf(edge);
    return side >= 0 ? ends[side].kind !== "free" : poles.some(({ at, isWall }) => isWall && at === edge);
  }

  /** The fraction at which to split the element, or undefined if it will do. */
  private whereToSplit(from: number, to: number): number | undefined {
    const { survey, rule, goal } = this;
    const { operator, points } = survey;
    const [first, last] = [lowerBound(points, from), lowerBound(points, to)];
    let action = Infinity;
    for (let i = Math.max(0, first - 1); i <= Math.min(last, points.length - 1); i++)
      action = Math.min(action, this.action[i]);
    if (action > NEGLIGIBLE_ACTION) return undefined;

    const width = to - from;
    const nodes = rule.placed(from, to);
    const [U, p, w] = [operator.U, operator.p, operator.w].map((evaluator) => evaluator.sample([nodes]));
    U.forEach((value, i) => (U[i] = value > -Infinity ? value : mended(survey, nodes[i], width)));
    if (U.every((value) => value === Infinity)) return undefined;
    const inertia = w.map((value, i) => value / p[i]);
    // 1/r and 1/r^2 at a wall or an axis do no harm, since the state vanishes there or the measure does.
    const [left, right] = [this.isTame(from), this.isTame(to)];
    const tame = (x: number) => (left ? ((x - from) / width) ** 2 : 1) * (right ? ((to - x) / width) ** 2 : 1);
    const phaseSquared = (x: number, value: number, mass: number) =>
      (value - goal.energy) * mass * width * width * tame(x);
    const shape = nodes.map((x, i) => phaseSquared(x, U[i], inertia[i]));
    if (!shape.every(Number.isFinite)) return shape.some(Number.isNaN) ? undefined : 0.5;

    const amplitude = Math.exp(-action);
    const tail = rule.coefficientsNear(BASE_DEGREE, shape);
    const noise =
      FORMULA_ROUNDING *
      (largestMagnitude(shape) + Math.abs(goal.energy) * inertia[0] * width * width) *
      (1 + Math.abs(from) / width / 100);
    const matters = (size: number) => size * amplitude ** 2 > MATTERS.rough * goal.tolerance;
    const hidden = this.hiddenFeature(from, to, first, last, shape, HIDDEN * tail + noise, phaseSquared);
    if (matters(hidden.size)) return gradedToward(hidden.fraction);
    const isRough = tail > noise && decaysSlowly(rule, shape);
    if ((isRough && matters(tail)) || (tail > noise && tail * amplitude > MATTERS.smooth)) {
      const [atStart, atEnd] = [0, BASE_DEGREE].map((end) => Math.abs(shape[end] - shape[BASE_DEGREE >> 1]));
      return atStart > LOPSIDED * atEnd ? GRADING : atEnd > LOPSIDED * atStart ? 1 - GRADING : 0.5;
    }
    const rates = shape.map((value, i) => Math.sqrt(value > 0 ? value : -value / tame(nodes[i])));
    const phase = dot(rule.weights, rates) / 2;
    const pieces = Math.ceil(phase / ((goal.phase ?? PHASE_PER_ELEMENT) + action));
    return pieces > 1 ? Math.floor(pieces / 2) / pieces : undefined;
  }

  /** The largest departure of the survey's probes from the element's polynomial, weighted by its extent. */
  private hiddenFeature(
    from: number,
    to: number,
    first: number,
    last: number,
    shape: Float64Array,
    allowed: number,
    phaseSquared: (x: number, value: number, mass: number) => number,
  ): { size: number; fraction: number } {
    const { points, inertia } = this.survey;
    const U = this.probes;
    const cardinals = new Float64Array(shape.length);
    let worst = { size: 0, fraction: 0.5 };
    for (let i = Math.max(1, first); i < Math.min(last, points.length - 1); i++) {
      const fraction = (points[i] - from) / (to - from);
      const extent = Math.min(points[i + 1] - points[i - 1], points[i] - from, to - points[i]) / (to - from);
      const value = phaseSquared(points[i], U[i], inertia[i]);
      if (
        !(extent * (Math.abs(value) + Math.abs(shape[0])) > UNFELT) ||
        extent * (to - from) < SAME_PLACE * Math.abs(points[i])
      )
        continue;
      const departure = Math.abs(value - dot(this.rule.cardinals(2 * fraction - 1, cardinals), shape));
      if (departure > allowed && departure * extent > worst.size) worst = { size: departure * extent, fraction };
    }
    return worst;
  }
}

const gradedToward = (fraction: number) => (fraction < 0.15 ? GRADING : fraction > 0.85 ? 1 - GRADING : 0.5);

/** A state that varies on one element's scale may decay on the next one's, however flat the potential is there. */
function limitGrowth(edges: number[], isSource: (from: number, to: number) => boolean): number[] {
  const sweep = (list: number[]) => {
    const result = [list[0], list[1]];
    for (const edge of list.slice(2)) {
      for (;;) {
        const [before, start] = result.slice(-2);
        const step = (start - before) * (LARGEST_GROWTH - 1);
        if (start + step === start) break;
        if (Math.abs(edge - start) <= LARGEST_GROWTH * Math.abs(start - before) || !isSource(start, edge)) break;
        result.push(Math.abs(edge - start) < 2 * Math.abs(step) ? (start + edge) / 2 : start + step);
      }
      result.push(edge);
    }
    return result.reverse();
  };
  return sweep(sweep(edges));
}

/** Completes the edges of the right half of a mirrored problem. */
export const mirrored = (rightHalf: readonly number[], box: Box): number[] => [
  box.from,
  ...rightHalf
    .slice(1, -1)
    .map((x) => 2 * rightHalf[0] - x)
    .reverse(),
  ...rightHalf,
];

/** The deepest minimum, if the box is so wide that halving would be slow to find it, and no cut is there already. */
function dwarfedMinimum({ minima, operator }: Survey, box: Box, energy: number, cuts: readonly number[]): number[] {
  return minima.slice(0, 1).filter((x) => {
    const waveNumber = Math.sqrt((Math.abs(energy - operator.U.at(x)) * operator.w.at(x)) / operator.p.at(x));
    return box.to - box.from > 1e4 * Math.abs(x) && !cuts.some((cut) => Math.abs(cut - x) * waveNumber < LEAST_PHASE);
  });
}

/** `from`, and the wanted cuts in a range that lie more than a share of their position, or of a length, apart. */
export function distinctCuts({ from, to }: Box, wanted: readonly number[], share: number, length: number): number[] {
  const isApart = (a: number, b: number) => b - a > share * Math.max(Math.abs(a), Math.abs(b), length);
  const cuts = [from];
  for (const x of sortedUnique(wanted)) if (isApart(cuts[cuts.length - 1], x) && isApart(x, to)) cuts.push(x);
  return cuts;
}

/** The ascending edges of the elements, from one end of the box to the other. */
export function partition(survey: Survey, box: Box, goal: PartitionGoal): number[] {
  const { operator, points, mirror } = survey;
  const from = mirror ?? box.from;
  const within = sortedUnique([
    box.from,
    box.to,
    ...points.subarray(lowerBound(points, box.from), lowerBound(points, box.to)),
  ]);
  const breaks = findBreakpoints(
    [...Object.values(operator.formulas), ...(goal.alsoCutAt ?? [])],
    operator.axis.name,
    within,
  );
  // A box that reaches for a threshold dwarfs the well, even one that has no minimum.
  const well = goal.energy >= survey.threshold ? wellOf(survey) : undefined;
  const beside = well ? [2 * well.from - well.to, 2 * well.to - well.from] : [];
  const wanted = [
    ...beside.filter((x) => Math.min(x - from, box.to - x) > 0.1 * (beside[1] - beside[0])),
    ...breaks,
    ...[...survey.poles, ...operator.spikes].map(({ at }) => at),
  ];
  wanted.push(...dwarfedMinimum(survey, box, goal.energy, [from, ...wanted]));
  const onHalf = wanted.map((x) => (x < from && mirror !== undefined ? 2 * mirror - x : x));
  const fixed = distinctCuts({ from, to: box.to }, onHalf, NEXT_PLACE, ORIGIN * (box.to - box.from));
  const partitioner = new Partitioner(survey, box, goal);
  const edges = [from];
  fixed.forEach((start, index) => partitioner.cut(start, fixed[index + 1] ?? box.to, edges));
  const graded = limitGrowth(edges, (a, b) => operator.U.at((a + b) / 2) < Infinity);
  return mirror === undefined ? graded : mirrored(graded, box);
}
