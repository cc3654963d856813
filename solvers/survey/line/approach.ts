/** Measures the exponents of classification.ts, on points that near an end in geometric steps. */
import type { Evaluator } from "../../formula";
import type { LineOperator } from "../../model/line-operator";
import type { Exponents } from "./classification";

/** The coefficients at one point. `offset` is its signed distance from the anchor. */
export interface Rung {
  x: number;
  offset: number;
  U: number;
  /** (w / p) offset^2. */
  area: number;
  /** The local values of those exponents. */
  a: number;
  kappa: number;
  /** The relative error that the rounding of the coordinate may leave in a distance from the end. */
  blur: number;
}

export interface Limit {
  value: number;
  error: number;
}

/** Where the approach to a finite end starts: in parts of its coordinate, or at 0 of the domain's width. */
const [NEAREST_RELATIVE, NEAREST_TO_ZERO] = [1e-11, 1e-30];
/** A term that cancels at an end is taken to be within this factor of the domain's size. */
const CANCELLED = 64;
/** Samples that end before this were cut short by overflow, and have no decades to spare. */
export const UNCUT = 1e25;
const [RUNG_RATIO, CLOSE_RUNG_RATIO] = [4, 1.3];
const MOST_RUNGS = 60;
/** A sequence diverges if so many of its steps do not shrink, each above that share of its value. A logarithm does. */
const [DIVERGING_STEPS, VISIBLE_STEP, UNSHRUNK] = [5, 1e-3, 0.99];
/** A limit within this many errors of a special value is taken for it, and for exact if its error is below `EXACT`. */
export const [AGREEMENT, EXACT] = [10, 1e-8];
/** A strength this far beyond the critical one is put down to the rounding of constants. */
const CRITICAL_SLACK = 1e-9;
/** A power closer to -1 than this counts as not integrable. */
const INTEGRABLE_MARGIN = 1e-3;

/** The limit of a sequence toward its first entry, by Aitken's rule on the three entries where that is steadiest. */
function steadiestLimit(values: readonly number[], blurs: readonly number[]): Limit {
  if (Math.abs(values[0]) === Infinity) return { value: values[0], error: 0 };
  const steps = values.slice(1).map((value, i) => values[i] - value);
  const first = steps.slice(0, DIVERGING_STEPS);
  const isGrowing = (step: number, i: number) =>
    Math.abs(step) > VISIBLE_STEP * Math.abs(values[i + 1]) && (i === 0 || first[i - 1] / step > UNSHRUNK);
  if (first.every(isGrowing)) return { value: first[0] * Infinity, error: 0 };

  const rests = steps.slice(1).map((before, i) => {
    const ratio = steps[i] / before;
    return Math.abs(ratio) < UNSHRUNK ? (steps[i] * ratio) / (1 - ratio) : steps[i];
  });
  let best = { value: values[0], error: Infinity };
  for (let i = 0; i + 1 < rests.length; i++) {
    const value = values[i] + rests[i];
    const spread = Math.abs(value - values[i + 1] - rests[i + 1]);
    const rounding = 4 * (Number.EPSILON + blurs[i]) * Math.abs(values[i]);
    const error = Math.min(spread, Math.abs(rests[i]) + Math.abs(steps[i])) + rounding;
    // Further out, rounding matters less. But a plateau there that disagrees is another regime.
    if (error < best.error && !(Math.abs(value - best.value) > AGREEMENT * best.error)) best = { value, error };
  }
  return best;
}

function snapped({ value, error }: Limit, special: number): Limit {
  const isSpecial = Math.abs(value - special) <= AGREEMENT * (error + Number.EPSILON * Math.abs(special));
  return isSpecial
    ? { value: special, error: error < EXACT ? 0 : error + Math.abs(value - special) }
    : { value, error };
}

export class Approach {
  readonly isInfinite: boolean;
  /** Offsets are measured from here: the end itself, or a point of the domain if the end is infinite. */
  readonly anchor: number;
  /** The nearest to the end first. */
  readonly rungs: Rung[] = [];
  /** The size of the number whose rounding blurs a distance from a finite end: the end itself, or a term that cancels there. */
  readonly lever: number;
  private readonly slopes: { p: Evaluator; w: Evaluator };
  /** A length of the domain's own size. */
  private readonly extent: number;

  /** `points` are the survey's, at which the coefficients can be evaluated. */
  constructor(
    private readonly operator: LineOperator,
    points: Float64Array,
    side: 0 | 1,
  ) {
    const { axis, formulas } = operator;
    const [end, other] = side ? [axis.to, axis.from] : [axis.from, axis.to];
    const [p, w] = [formulas.p, formulas.w].map((formula) => formula.derivative(axis.name).compile([axis.name]));
    const [first, last] = [points[0], points[points.length - 1]];
    const middle = first < 0 && last > 0 ? 0 : (first + last) / 2;
    this.slopes = { p, w };
    this.isInfinite = !Number.isFinite(end);
    this.anchor = [end, other].find(Number.isFinite) ?? middle;
    this.extent = Number.isFinite(end - other) ? Math.abs(end - other) / 2 : Math.max(1, Math.abs(this.anchor));

    this.lever = Math.max(Math.abs(this.anchor), this.isInfinite ? 0 : this.cancelledSize(side ? -1 : 1));

    const nearest = Math.max(NEAREST_RELATIVE * this.lever, NEAREST_TO_ZERO * Math.min(1, this.extent));
    let offset = this.isInfinite ? (side ? last : first) - this.anchor : side ? -nearest : nearest;
    const ratio = !this.isInfinite ? RUNG_RATIO : 1 / (Math.abs(offset) > UNCUT ? RUNG_RATIO : CLOSE_RUNG_RATIO);
    for (let i = 0; i < MOST_RUNGS && (this.isInfinite || Math.abs(offset) < this.extent); i++, offset *= ratio) {
      const rung = this.rungAt(offset);
      if (rung.U > -Infinity && rung.area > 0 && Number.isFinite(rung.area + rung.a + rung.kappa))
        this.rungs.push(rung);
    }
  }

  /** A coefficient such as 1 - (x - 1)^2 is exactly 0, or infinite, within the rounding of its 1 from an end at 0. */
  private cancelledSize(inward: number): number {
    const { operator, anchor, extent } = this;
    const isLost = (roundings: number) =>
      [operator.p, operator.w].some((coefficient) => {
        const value = coefficient.at(anchor + inward * roundings * Number.EPSILON * extent);
        return value === 0 || value === Infinity;
      });
    return anchor === 0 && isLost(1 / CANCELLED) && !isLost(CANCELLED) ? extent : 0;
  }

  rungAt(wanted: number): Rung {
    const { operator, slopes, anchor, isInfinite } = this;
    const x = anchor + wanted;
    const offset = x - anchor;
    const [p, w] = [operator.p.at(x), operator.w.at(x)];
    const [ofP, ofW] = [offset * (slopes.p.at(x) / p), offset * (slopes.w.at(x) / w)];
    return {
      x,
      offset,
      U: operator.U.at(x),
      area: (w / p) * offset * offset,
      // In d = 1 / |offset| the equation keeps its form, with p d^2 for p and w / d^2 for w.
      a: isInfinite ? 2 - ofP : ofP,
      kappa: (isInfinite ? -1 : 1) * (2 + ofW - ofP),
      blur: isInfinite ? 0 : Number.EPSILON * Math.abs(this.lever / offset),
    };
  }

  /** Whether p and w have slopes at a finite end. */
  get isSmooth(): boolean {
    return Number.isFinite(this.slopes.p.at(this.anchor) + this.slopes.w.at(this.anchor));
  }

  limit(of: (rung: Rung) => number): Limit {
    const { rungs } = this;
    return steadiestLimit(
      rungs.map(of),
      rungs.map(({ blur }) => blur),
    );
  }

  /** The power of d in (w / p) U d^2; Infinity where U is too small for that to be more than noise. */
  private get strengthPower(): number {
    const [near, , , far] = this.rungs;
    const strength = Math.abs(near.U * near.area);
    if (strength < (near.offset / this.extent) ** 2 && !this.isInfinite) return Infinity;
    const power = Math.log(Math.abs(far.U * far.area) / strength) / Math.abs(Math.log(far.offset / near.offset));
    return Number.isNaN(power) ? Infinity : power;
  }

  /** Undefined if too few points could be evaluated. `errors` are those of a and g. */
  exponents(): (Exponents & { strengthPower: number; errors: { a: number; g: number } }) | undefined {
    if (this.rungs.length < 4) return undefined;
    const whole = (limit: Limit) => snapped(limit, Math.round(limit.value));
    const [a, kappa] = [whole(this.limit((rung) => rung.a)), whole(this.limit((rung) => rung.kappa))];
    const critical = -((1 - a.value) ** 2) / 4;
    let g = snapped(
      this.limit(({ U, area }) => U * area),
      0,
    );
    if (g.value !== 0) {
      const isJustBeyond = g.value < critical && g.value > critical * (1 + CRITICAL_SLACK);
      g = snapped(
        { value: isJustBeyond ? critical : g.value, error: g.error + Math.abs(a.value - 1) * a.error },
        critical,
      );
    }
    const { strengthPower } = this;
    return {
      a: a.value,
      kappa: kappa.value,
      g: g.value,
      isIntegrable: strengthPower + a.value - 1 > INTEGRABLE_MARGIN,
      strengthPower,
      errors: { a: a.error, g: g.error },
    };
  }
}
