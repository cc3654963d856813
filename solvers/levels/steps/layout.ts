/**
 * Cuts a range into steps on which the potential is a polynomial to nearly full precision. Jumps, kinks, poles and
 * delta functions fall on the cuts. The steps depend on the potential, not on the energy.
 */
import { WALL } from "../../model/walls";
import { sortedUnique } from "../../kernels/arrays";
import { findBreakpoints } from "../../model/formulas/features";
import { legendreSum } from "../../numerics/legendre-series";
import { lowerBound } from "../../numerics/roots";
import { OutOfReach } from "../../result";
import { allowedAt, decayedPoint, type Box } from "../../survey/line/semiclassical";
import { LARGEST_SPREAD, positionIn, type Fit, type Fitter } from "./fit";
import type { Piece } from "./step";
import { SAME_PLACE, UNFELT } from "../../numerics/thresholds";

export interface LayoutGoal {
  /** The highest energy, from the fitter's origin. */
  ceiling: number;
  /** The error allowed in the potential, times the square of a step's length; less on steps shorter than `length`. */
  precision: number;
  length: number;
  /** A barrier's inside is one constant step, once states have decayed by exp(-action) from both sides. */
  action: number;
  /** Places to cut in any case. */
  cuts: readonly number[];
  /** How far the square of every state is down at a point, next to a singular end. */
  weightAt?(x: number): number;
}

/** Where a piece is no fit, its constant is final: the inside of a barrier, or the last sliver beside a pole. */
export const isFit = (piece: Piece): piece is Fit => "series" in piece;

const MOST_STEPS = 40_000;
/** With more steps than this the precision is relaxed, since they are probably chasing noise in the formula. */
const MANY_STEPS = 8000;
const RELAXATIONS = [1, 1e3, 1e6];
/** The worst precision that a faint state, or that relaxing, may excuse. Halving the steps shows what it costs. */
const [LOOSEST, LOOSEST_RELAXED] = [1e-9, 1e-7];
/** The share of a step that lies before its first Gauss point. */
const BLIND = 0.005;
/** A probe shows a feature if it lies this many times a fit's scatter from it. Empirical. */
const DEPARTURE = 30;
/** A misfit this small, which halving leaves in both halves to within that factor, is rounding in the formula. */
const STUCK = { misfit: 1e-10, within: 16 };
/** Around 0, where rounding sets no bound: the wall at a pole, and the shortest step, in parts of the problem's size. */
const [POLE_REACH, SHORTEST] = [1e-25, 1e-40];

/** The Gauss points of a shorter step would fall on the same doubles. */
const isIndivisible = ({ from, to }: Piece) => to - from <= 16 * Number.EPSILON * Math.abs(from);

/** The insides of barriers and the surroundings of impenetrable poles, ascending, with their heights. */
function deadZones({ survey, origin }: Fitter, box: Box, { ceiling, action }: LayoutGoal) {
  const { points, U, inertia, operator, poles } = survey;
  const energy = ceiling + origin;
  const isAllowed = allowedAt(survey, energy);
  const zones: (Box & { height: number })[] = [];
  for (let i = 0, allowed = -1, most = 0; i < points.length; i++) {
    if (allowed >= 0)
      most += Math.sqrt(Math.max(0, Math.max(U[i], U[i - 1]) - energy) * inertia[i]) * (points[i] - points[i - 1]);
    if (!isAllowed[i]) continue;
    if (most > 4 * action && points[i] > box.from && points[allowed] < box.to) {
      const from = decayedPoint(survey, energy, action, points[allowed], 1, points[i]);
      const to = decayedPoint(survey, energy, action, points[i], 0, points[allowed]);
      const height = Math.max(operator.U.at(from), operator.U.at(to));
      if (from < to && height > energy) zones.push({ from, to, height });
    }
    [allowed, most] = [i, 0];
  }
  for (const { at } of poles.filter(({ isWall }) => isWall)) {
    const reach = Math.max(Number.EPSILON * Math.abs(at), POLE_REACH * (box.to - box.from));
    if (!zones.some(({ from, to }) => from <= at && at <= to))
      zones.push({ from: at - reach, to: at + reach, height: WALL });
  }
  return zones
    .map((zone) => ({ ...zone, from: Math.max(zone.from, box.from), to: Math.min(zone.to, box.to) }))
    .filter(({ from, to }) => from < to);
}

class Cutter {
  readonly pieces: Piece[] = [];
  private readonly probes: Float64Array;

  constructor(
    private readonly fitter: Fitter,
    private readonly goal: LayoutGoal,
    private readonly most: number,
  ) {
    this.probes = fitter.potentialAt(fitter.survey.points).values;
  }

  /** The error that the potential may have on a step. */
  private allowance({ from, to, half }: Fit): number {
    const { precision, length, weightAt } = this.goal;
    const weight = weightAt ? Math.max(weightAt(from), weightAt(to)) : 1;
    return Math.min((precision * Math.min(1, half / length)) / weight, Math.max(precision, LOOSEST)) / half ** 2;
  }

  /** Whether the edges or the survey's probes show something between the points of the fit. */
  private hidesFeature(fit: Fit): boolean {
    const { points } = this.fitter.survey;
    const { from, to, series, scatter, doubt } = fit;
    const allowed = this.allowance(fit) * (to - from);
    const departs = (x: number, value: number, extent: number) => {
      const departure = Math.abs(value - legendreSum(series, positionIn(fit, x)));
      return departure > DEPARTURE * (scatter + doubt) && departure * extent > allowed;
    };
    // A tail may reach into a long step, and end before its first Gauss point.
    const inside = (edge: number) =>
      Math.min(2 * SAME_PLACE * Math.abs(edge) + UNFELT * (to - from), BLIND * (to - from));
    const edges = Float64Array.of(from + inside(from), to - inside(to));
    if (this.fitter.potentialAt(edges).values.some((value, i) => departs(edges[i], value, BLIND * (to - from))))
      return true;
    const last = Math.min(lowerBound(points, to), points.length - 1);
    for (let i = Math.max(1, lowerBound(points, from)); i < last; i++) {
      const x = points[i];
      const extent = Math.min(points[i + 1] - points[i - 1], x - from, to - x);
      const isTooFine = extent * (Math.abs(this.probes[i]) + Math.abs(series[0])) < allowed;
      if (!isTooFine && extent >= SAME_PLACE * Math.abs(x) && departs(x, this.probes[i], extent)) return true;
    }
    return false;
  }

  /** The middle, or a knot of a table close to it. */
  private middleOf({ from, to }: Fit): number {
    const { knots } = this.fitter;
    const middle = from + (to - from) / 2;
    const next = lowerBound(knots, middle);
    const knot = knots[next] - middle < middle - knots[next - 1] || next === 0 ? knots[next] : knots[next - 1];
    return Math.abs(knot - middle) < (0.5 - 1e-6) * (to - from) ? knot : middle;
  }

  cut(fit: Fit, isNoise = false): void {
    const { fitter, goal, pieces } = this;
    const { from, to, half, residual, spread } = fit;
    if (pieces.length > this.most) return;
    if (!(half > 0 && half < Infinity)) throw fitter.singularAt(from + (to - from) / 2);
    if (fit.series.every((value, k) => (k ? value === 0 : value > WALL / 2)))
      return void pieces.push(fitter.constant(from, to));
    const isGood = spread <= LARGEST_SPREAD && (isNoise || residual <= this.allowance(fit));
    if (isGood && !this.hidesFeature(fit)) return void pieces.push(fit);
    if (isIndivisible(fit) || half < SHORTEST * goal.length) {
      const sliver = fitter.constant(from, to);
      return void pieces.push({ ...sliver, doubt: sliver.mean > WALL / 2 ? 0 : Math.abs(sliver.mean) });
    }
    const middle = this.middleOf(fit);
    const halves = [fitter.fit(from, middle, goal.ceiling), fitter.fit(middle, to, goal.ceiling)];
    const isStuck =
      fitter.knots.length === 0 &&
      residual * half ** 2 < STUCK.misfit * Math.min(spread, 1) &&
      halves.every((each) => each.residual > residual / STUCK.within && each.residual < STUCK.within * residual);
    for (const each of halves) this.cut(each, isStuck);
  }
}

/** The jumps, kinks and poles in a box. The fitter is told of them. */
function breaksIn(fitter: Fitter, { from, to }: Box): number[] {
  const { operator, points, poles } = fitter.survey;
  const { formulas, axis } = operator;
  const margin = SAME_PLACE * Math.abs(from);
  const around = sortedUnique([
    from - margin,
    to,
    ...points.subarray(lowerBound(points, from), lowerBound(points, to)),
  ]);
  // Liouville's term has a kink at each knot of a table in p or w.
  const breaks = [...findBreakpoints(Object.values(formulas), axis.name, around), ...(fitter.rate ? [] : fitter.knots)];
  // A kink on the mirror lies at the start of the box, where no search finds it.
  for (const x of [...breaks, axis.from, axis.to, fitter.survey.mirror ?? axis.from]) fitter.breaks.add(x);
  for (const x of [...breaks, ...fitter.survey.landmarks])
    if (x >= from && x > axis.from && x < to) fitter.requireSmoothBeside(x, to - from);
  return [...breaks, ...poles.map(({ at }) => at)];
}

export function layOut(fitter: Fitter, box: Box, goal: LayoutGoal): Piece[] {
  const zones = deadZones(fitter, box, goal);
  const breaks = breaksIn(fitter, box);
  const isLive = (x: number) => x > box.from && x < box.to && !zones.some(({ from, to }) => from < x && x < to);
  const wanted = [...breaks, ...fitter.spikes.keys(), ...goal.cuts].filter(isLive);
  const edges = sortedUnique([box.from, box.to, ...wanted, ...zones.flatMap(({ from, to }) => [from, to])]);
  for (const looseness of RELAXATIONS) {
    const most = fitter.knots.length + (looseness === RELAXATIONS.at(-1) ? MOST_STEPS : MANY_STEPS + edges.length);
    const precision = Math.min(goal.precision * looseness, Math.max(goal.precision, LOOSEST_RELAXED));
    const cutter = new Cutter(fitter, { ...goal, precision }, most);
    for (let e = 1; e < edges.length; e++) {
      const zone = zones.find(({ from, to }) => from <= edges[e - 1] && edges[e] <= to);
      if (zone) cutter.pieces.push(fitter.constant(edges[e - 1], edges[e], zone.height));
      else cutter.cut(fitter.fit(edges[e - 1], edges[e], goal.ceiling));
    }
    if (cutter.pieces.length <= most) return cutter.pieces;
  }
  const message = `The potential needs more than ${MOST_STEPS} steps at these energies. Ask for less, or narrow the domain.`;
  throw new OutOfReach("too-large", message);
}

/** Every step cut in two. */
export function halved(fitter: Fitter, pieces: readonly Piece[], ceiling: number): Piece[] {
  return pieces.flatMap((piece) => {
    if (!isFit(piece) || isIndivisible(piece)) return [piece];
    const middle = piece.from + (piece.to - piece.from) / 2;
    const halves = [fitter.fit(piece.from, middle, ceiling), fitter.fit(middle, piece.to, ceiling)];
    return halves.every(({ spread }) => spread <= LARGEST_SPREAD) ? halves : [piece];
  });
}
