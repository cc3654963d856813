/**
 * The potential on a step as a polynomial. Liouville's change of variables, dt = sqrt(w / p) dx and u = m y with
 * m = (p w)^(1/4), first turns -(p y')' + w U y = E w y into -u_tt + (U + m_tt / m) u = E u. It is made step by step,
 * so p and w may jump between steps.
 */
import { WALL } from "../../model/walls";
import type { Evaluator } from "../../formula";
import { largestMagnitude, pooled } from "../../kernels/arrays";
import { element, type Element } from "../../numerics/element";
import { findKnots } from "../../model/formulas/features";
import { addLegendreMoments, legendreIntegral, legendreSum, toMonomials } from "../../numerics/legendre-series";
import { legendreRule } from "../../numerics/orthogonal";
import { lowerBound } from "../../numerics/roots";
import { OutOfReach } from "../../result";
import { liouvilleTerms } from "../../model/line-operator";
import { mended, type Survey } from "../../survey/line/survey";
import type { Frame, Piece } from "./step";
import { BESIDE, NEXT_PLACE, SAME_VALUE, SUM_ROUNDING, UNFELT } from "../../numerics/thresholds";

export const DEGREE = 16;
/** A step's nodes can be counted, and its series converges, while |D| stays below this. */
export const LARGEST_SPREAD = 1.5;

/** The last coefficients of a fit hold up to this many roundings of a distance. Empirical. */
const BLUR = 8;

/** Where p w is constant, as in Chebyshev's equation, its growth across the domain is rounding far below this. */
const LEAST_GROWTH = 1e-6;

const FLAT = new Float64Array();
/** Exact for a cubic times a polynomial of DEGREE. */
const POINTS_PER_KNOT = 10;
/** The growth of p w has a pole if it is larger by this factor at a point so many times nearer. */
const POLE = { factor: 3, nearer: 1e3 };
/** A step's series drops the products of the powers from this one on, and a level feels that share of them. Empirical. */
const DROPPED = { from: 12, share: 1e-4 };

export interface Fit extends Piece {
  /** The Legendre coefficients of the potential. */
  series: Float64Array;
  /** The part of `doubt` that is not rounding. */
  residual: number;
  /** How far the potential may lie from the polynomial at any one point. */
  scatter: number;
}

/** The position in a step, from -1 to 1. */
export function positionIn({ from, to, stretch }: Pick<Piece, "from" | "to" | "stretch">, x: number): number {
  const s = (x - from - (to - x)) / (to - from);
  return stretch ? legendreSum(stretch, s) : s;
}

/** Far from zero the points are rounded, by these offsets. Moves the values back along the slope. */
function moveBack(rule: Element, values: Float64Array, offsets: Float64Array): void {
  const [found, moved] = [pooled(values.length), pooled(values.length)];
  found.set(values);
  for (let pass = largestMagnitude(offsets) > 1e-10 ? 2 : 1; pass > 0; pass--) {
    for (let i = 0; i < values.length; i++) moved[i] = found[i] - rule.slopeAt(i, values) * offsets[i];
    values.set(moved);
  }
}

/** The powers of d in the first terms of a series, without its mean, times `area`. */
function shapeOf(series: Float64Array, length: number, area: number): Float64Array {
  const scaled = pooled(length);
  for (let k = 1; k < length; k++) scaled[k] = series[k] * area;
  return toMonomials(scaled);
}

export class Fitter {
  /** Where the cubic pieces of tables join. */
  readonly knots: Float64Array;
  /** The jumps and kinks. A coefficient is read just beside them. */
  readonly breaks = new Set<number>();
  /** sqrt(w / p), if it is constant. */
  readonly rate?: number;
  /** The strength of each delta function, by its place. One on the seam of a ring is at both ends. */
  readonly spikes: Map<number, number>;
  private readonly liouville?: { growth: Evaluator; potential: Evaluator };
  private readonly frame?: Frame;

  /** Energies are measured from `origin`, so that a tail that has reached it is exactly zero. */
  constructor(
    readonly survey: Survey,
    readonly origin: number,
  ) {
    const { operator, points, inertia } = survey;
    const { formulas, axis, isUniform, spikes } = operator;
    this.knots = findKnots(Object.values(formulas), axis.name, points);
    this.spikes = new Map(spikes.map(({ at, strength }) => [at, strength]));
    if (spikes[0]?.at === axis.from) this.spikes.set(axis.to, spikes[0].strength);
    if (isUniform) this.rate = Math.sqrt(inertia[inertia.length >> 1]);
    if (formulas.p.value && formulas.w.value) this.frame = this.frameAt(0);
    else {
      const { growth, potential } = liouvilleTerms(formulas, axis.name);
      this.liouville = { growth: growth.compile([axis.name]), potential: potential.compile([axis.name]) };
    }
  }

  rateAt(x: number): number {
    const { p, w } = this.survey.operator;
    return this.rate ?? Math.sqrt(w.at(x) / p.at(x));
  }

  frameAt(x: number): Frame {
    if (this.frame) return this.frame;
    const { p, w } = this.survey.operator;
    const m = Math.sqrt(Math.sqrt(p.at(x)) * Math.sqrt(w.at(x)));
    return { m, drift: (m * (this.liouville?.growth.at(x) ?? 0)) / this.rateAt(x) };
  }

  singularAt(x: number): OutOfReach {
    const { coefficientsInWords, place } = this.survey.operator;
    const message = `steps needs ${coefficientsInWords} to be positive and smooth, which fails at ${place(x)}.`;
    return new OutOfReach("singular-coefficient", message);
  }

  /** Where a coefficient vanishes or has a cusp, Liouville's term has a pole that the problem has not. */
  requireSmoothBeside(x: number, extent: number): void {
    const growth = (distance: number) => Math.abs(this.liouville?.growth.at(x + distance) ?? 0);
    const near = NEXT_PLACE * (Math.abs(x) || 1e-7 * extent);
    const isPole = (distance: number) =>
      growth(distance) > POLE.factor * growth(POLE.nearer * distance) + LEAST_GROWTH / extent;
    if (!this.rate && [near, -near].some(isPole)) throw this.singularAt(x);
  }

  private frameInside(edge: number, toward: number): Frame {
    const nudge = Math.max(4 * Number.EPSILON * Math.abs(edge), UNFELT * Math.abs(toward - edge));
    return this.frameAt(this.breaks.has(edge) ? edge + Math.sign(toward - edge) * nudge : edge);
  }

  /** Adds the delta functions on the edges of a piece. Their rounding is spread over it, as a doubt of the potential. */
  private withSpikes<P extends Piece>(piece: P): P {
    const [before = 0, after = 0] = [this.spikes.get(piece.from), this.spikes.get(piece.to)];
    if (!before && !after) return piece;
    const { left, right, half } = piece;
    const size = Math.abs(before) / left.m ** 2 + Math.abs(after) / right.m ** 2;
    return {
      ...piece,
      left: { m: left.m, drift: left.drift + before / (2 * left.m) },
      right: { m: right.m, drift: right.drift - after / (2 * right.m) },
      doubt: piece.doubt + Number.EPSILON * Math.min(size, 1 / half) ** 2,
      spikes: [before, after],
    };
  }

  /** U + m_tt / m from the origin of energies, and the rounding in it. */
  potentialAt(points: Float64Array): { values: Float64Array; rounding: number } {
    const values = this.survey.operator.U.sample([points], pooled(points.length));
    const extra = this.liouville?.potential.sample([points]);
    let size = 0;
    for (let i = 0; i < values.length; i++) {
      if (!(values[i] > -Infinity)) values[i] = mended(this.survey, points[i], points[points.length - 1] - points[0]);
      size += (values[i] === this.origin ? 0 : Math.abs(values[i])) + (extra ? 2 * Math.abs(extra[i]) : 0);
      values[i] = Math.min(values[i], WALL) - this.origin + (extra ? extra[i] : 0);
    }
    return { values, rounding: (2 * Number.EPSILON * size) / values.length };
  }

  /** The papers' step: every coefficient takes its value at the midpoint, unless a height is given. */
  constant(from: number, to: number, height?: number): Piece {
    const middle = from + (to - from) / 2;
    const value = height ?? this.survey.operator.U.at(middle);
    const U = Math.min(value > -Infinity ? value : mended(this.survey, middle, to - from), WALL);
    const frame = this.frame ?? { m: this.frameAt(middle).m, drift: 0 };
    const half = (this.rateAt(middle) * (to - from)) / 2;
    const doubt = U === WALL ? 0 : 2 * Number.EPSILON * Math.abs(U);
    const [mean, shape, left, right] = [U - this.origin, FLAT, frame, frame];
    return this.withSpikes({ from, to, half, mean, shape, spread: 0, doubt, left, right, stretch: undefined, frame });
  }

  /**
   * Beside a singular end with a lever, the rounding of the coordinate blurs the coefficients by `share`, and so
   * the potential by up to `noise`. No shorter step would mend that.
   */
  private blurOn(from: number, to: number, height: number): { share: number; noise: number } {
    const { axis } = this.survey.operator;
    const [side, distance] = from - axis.from < axis.to - to ? [0, from - axis.from] : [1, axis.to - to];
    const lever = this.survey.ends[side].singularity?.approach.lever ?? 0;
    if (!(distance > 0 && distance < lever)) return { share: 0, noise: 0 };
    const share = (BLUR * Number.EPSILON * lever) / distance;
    return { share, noise: share * (Math.abs(height) + 1 / (this.rateAt(from) * distance) ** 2) };
  }

  /** The step's length in t, and where in [-1, 1] the Gauss points of t fall. */
  private straighten(from: number, to: number, nodes: Float64Array) {
    if (this.rate) return { half: (this.rate * (to - from)) / 2, places: nodes, stretch: undefined, unevenness: 0 };
    const rule = element(DEGREE + 1);
    const rates = rule.coefficients(rule.placed(from, to).map((x) => this.rateAt(x)));
    const slope = rates.map((rate) => rate / rates[0]);
    const stretch = legendreIntegral(slope);
    stretch[0] -= 1;
    const places = nodes.map((d) => {
      let s = d;
      for (let i = 0, change = 1; i < 20 && Math.abs(change) > SAME_VALUE; i++) {
        change = (legendreSum(stretch, s) - d) / legendreSum(slope, s);
        s = Math.max(-1, Math.min(s - change, 1));
      }
      return s;
    });
    const unevenness = Math.max(0, Math.abs(slope[DEGREE]) + Math.abs(slope[DEGREE - 1]) - SUM_ROUNDING);
    return { half: (rates[0] * (to - from)) / 2, places, stretch, unevenness };
  }

  /**
   * The exact projection of a spline across its knots. What it leaves out is orthogonal to polynomials, so a state
   * feels only a small share of it, and measured data need not cost a step per row.
   */
  private project(from: number, to: number, knots: Float64Array, offset: number) {
    const { nodes, weights } = legendreRule(POINTS_PER_KNOT);
    const size = (knots.length + 1) * POINTS_PER_KNOT;
    const [points, places, shares] = [0, 1, 2].map(() => new Float64Array(size));
    for (let k = 0, at = 0; k <= knots.length; k++) {
      const start = k ? knots[k - 1] : from;
      const width = (k < knots.length ? knots[k] : to) - start;
      for (let i = 0; i < POINTS_PER_KNOT; i++, at++) {
        points[at] = start + (width * (1 + nodes[i])) / 2;
        places[at] = (2 * (start - from) + width * (1 + nodes[i])) / (to - from) - 1;
        shares[at] = (weights[i] * width) / (to - from);
      }
    }
    const { values } = this.potentialAt(points);
    const series = new Float64Array(DEGREE + 1);
    for (let i = 0; i < size; i++) addLegendreMoments(series, places[i], shares[i] * (values[i] - offset));
    series[0] += offset;
    let scatter = 0;
    for (let i = 0; i < size; i += 3) scatter = Math.max(scatter, Math.abs(values[i] - legendreSum(series, places[i])));
    return { series, scatter };
  }

  /**
   * Interpolates at Gauss points, which gives the levels an order of 2 degree + 2. `ceiling` is the highest energy
   * that the step will see, and `potential` stands in for the problem's own.
   */
  fit(from: number, to: number, ceiling: number, degree = DEGREE, potential?: (x: number) => number): Fit {
    const rule = element(degree + 1);
    const width = to - from;
    const { half, places, stretch, unevenness } = this.straighten(from, to, rule.nodes);
    const points = pooled(places.length);
    for (let i = 0; i < places.length; i++) points[i] = from + (width * (1 + places[i])) / 2;
    const { values, rounding } = potential ? { values: points.map(potential), rounding: 0 } : this.potentialAt(points);
    if (Math.abs(from) > 4 * width && Math.abs(from) < 1e12 * width) {
      const offsets = pooled(places.length);
      for (let i = 0; i < places.length; i++) offsets[i] = (2 * (points[i] - from)) / width - 1 - places[i];
      moveBack(rule, values, offsets);
    }
    let series = rule.coefficients(values);
    const area = half * half;
    const kinetic = Math.abs(ceiling - series[0]);
    let scatter = Math.abs(series[degree]) + Math.abs(series[Math.max(1, degree - 1)]);
    const blur = this.blurOn(from, to, series[0]);
    const misfit = Math.max(0, scatter - 2 * rounding);
    const noise = Math.min(misfit, blur.noise);
    let residual = misfit - noise + Math.max(0, unevenness - blur.share) * (kinetic + 1 / area);
    let spread = 0;
    for (let k = 1; k <= degree; k++) spread += Math.abs(series[k]) * area;

    const knots = this.knots.subarray(
      lowerBound(this.knots, from + BESIDE * width),
      lowerBound(this.knots, to - BESIDE * width),
    );
    const isProjected = knots.length > 0 && this.rate && degree === DEGREE && !potential && spread < LARGEST_SPREAD;
    if (isProjected) ({ series, scatter } = this.project(from, to, knots, series[0]));
    let length = degree + 1;
    while (length > 1 && Math.abs(series[length - 1]) <= rounding) length--;
    const shape = length > 1 ? shapeOf(series, length, area) : FLAT;
    if (isProjected) {
      // The last Legendre coefficient of a state's square, the second order, and what the step's series drops.
      const felt = Math.min(1, ((2 * Math.sqrt(kinetic * area + 2 * spread)) / 15) ** (DEGREE + 1));
      const dropped = DROPPED.share * largestMagnitude(shape.subarray(DROPPED.from)) ** 2;
      residual = scatter * (felt + (scatter * area) / DEGREE ** 2) + dropped / area;
    }
    const [left, right] = [this.frameInside(from, to), this.frameInside(to, from)];
    const doubt = series[0] > WALL / 2 ? 0 : rounding + noise + residual / 4;
    const [mean, { frame }] = [series[0], this];
    return this.withSpikes({
      from,
      to,
      half,
      mean,
      shape,
      spread,
      doubt,
      left,
      right,
      stretch,
      frame,
      series,
      residual,
      scatter,
    });
  }
}
