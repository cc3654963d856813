/**
 * A mass that depends on position, and delta functions. With mu the mass over that far away, the solvers carry
 * phi = u / sqrt(mu), whose equation has no first derivative:
 *
 *     phi'' = [2m mu (V - E) + l (l + 1) / r^2 + Q] phi,     Q = g^2 - g' - 2 s g / r,     g = mu' / 2 mu.
 *
 * The wave function is u / r^s: s is 1 on a radial axis, 1/2 on a polar one and 0 on a line. It is continuous, and its
 * slope over the mass jumps only at a delta function.
 */
import { PARTIAL_WAVE } from "../../formula";
import { has } from "../../model/features";
import { findBreakpoints, findKnots } from "../../model/formulas/features";
import { channelCount, diffusionOf, massesOf, writtenTerms } from "../../model/operator";
import { boundaryOf } from "../../numerics/roots";
import { axesOf, type Problem } from "../../problem";
import { OutOfReach, SolveError } from "../../result";
import { towardInfinity, type Side } from "./tail";
import { BESIDE, SAME_PLACE, SUM_ROUNDING } from "../../numerics/thresholds";

/** From left to right, phi becomes ratio phi, and phi' becomes phi' / ratio + (bend + 2m strength) phi. */
export interface Junction {
  ratio: number;
  bend: number;
  /** A matrix over the channels, row-major and interleaved. */
  strength: Float64Array;
}

export interface Medium {
  /** Twice the mass at the last infinite end. */
  inertia: number;
  /** mu and Q at some points, if the mass varies. */
  sample?(points: Float64Array): { mass: Float64Array; extra: Float64Array };
  /** mu at infinity. */
  massToward(side: Side): number;
  /** g */
  growthAt(x: number): number;
  /** Where the junctions are, before they are moved onto the anchors. */
  marks: number[];
  /** The deltas, and the points beyond which the mass is constant. A path keeps to the real axis until it is past them. */
  landmarks: number[];
  junctionAt(anchor: number, marks: readonly number[]): Junction;
}

/** A mass that takes this many times as far for its last seven digits as for its first does not settle exponentially. */
const SLOW_SETTLING = 20;
/** The two sides of a jump are looked at from this share of its position away, or from this distance. */
const [ASIDE, LEAST_ASIDE] = [2 * SAME_PLACE, 1e-25];
/** Within the first distance a mass has settled at once, as at a jump at 0. Beyond the second, only rounding settles it. */
const [AT_ONCE, TOO_LATE] = [1e-20, 1e20];

export function mediumOf(problem: Problem, l: number, probes: Float64Array, place: (x: number) => string): Medium {
  const [{ name, kind, from, to }] = axesOf(problem);
  const n = channelCount(problem);
  const s = kind === "radial" ? 1 : kind === "polar" ? 0.5 : 0;
  const deltas = writtenTerms(problem).flatMap(({ at, ...term }) => (at ? [{ ...term, position: at.position }] : []));
  const positions = deltas.map(({ position }) => position);
  const strengthAt = (marks: readonly number[], factor: number) => {
    const strength = new Float64Array(2 * n * n);
    for (const { position, row, column, coefficient } of deltas.filter((each) => marks.includes(each.position))) {
      [coefficient.re, coefficient.im].forEach((part, i) => {
        const value = part
          .substitute({ [PARTIAL_WAVE]: l })
          .compile([name])
          .at(position);
        strength[2 * (row * n + column) + i] += factor * value;
      });
    }
    return strength;
  };
  if (!has(problem, "variable-mass")) {
    return {
      inertia: 2 * massesOf(problem)[0],
      massToward: () => 1,
      growthAt: () => 0,
      marks: positions,
      landmarks: positions,
      junctionAt: (_, marks) => ({ ratio: 1, bend: 0, strength: strengthAt(marks, 1) }),
    };
  }

  const diffusion = diffusionOf(problem)[0][0];
  const D = diffusion.compile([name]);
  const defined = probes.filter((x) => !Number.isNaN(D.at(x)));
  const bad = defined.find((x) => !(D.at(x) >= 0));
  if (bad !== undefined) throw new SolveError("bad-mass", `The mass is not positive at ${place(bad)}.`);
  const limitOf = (side: Side) => D.at(defined[side > 0 ? defined.length - 1 : 0]);
  const settlesAt = (side: Side): number[] => {
    const outward = side > 0 ? defined : defined.toReversed();
    const [rough, half, whole] = [0.1, Math.sqrt(SUM_ROUNDING), SUM_ROUNDING].map((share) => {
      const scale = share * Math.min(1, Math.max(...outward.map((x) => Math.abs(D.at(x) / limitOf(side) - 1))));
      const differs = (x: number) => !(Math.abs(D.at(x) / limitOf(side) - 1) <= Math.max(scale, SUM_ROUNDING));
      const last = outward.findLastIndex(differs);
      return last < 0 || last === outward.length - 1 ? NaN : boundaryOf(differs, outward[last], outward[last + 1]);
    });
    const isSlow = Math.abs(whole - half) > SLOW_SETTLING * Math.abs(half - rough) + BESIDE * Math.abs(whole) + AT_ONCE;
    if (isSlow || Math.abs(whole) > TOO_LATE || !(limitOf(side) > 0 && limitOf(side) < Infinity)) {
      const message = `The mass does not settle ${towardInfinity(name, side)}. It must become constant there, at least exponentially fast.`;
      throw new OutOfReach("no-decay", message);
    }
    return Number.isNaN(whole) ? [] : [whole];
  };
  const open = ([-1, 1] as const).filter((side) => !Number.isFinite(side > 0 ? to : from));
  const settled = open.flatMap(settlesAt);
  const reference = limitOf(open[open.length - 1]);
  const g = diffusion.derivative(name).over(diffusion).times(-0.5);
  const [growth, curvature] = [g, g.derivative(name)].map((formula) => formula.compile([name]));
  const growthAt = (x: number) => growth.at(x) || 0;
  const jumps = [...findBreakpoints([diffusion], name, probes), ...findKnots([diffusion], name, probes)];
  return {
    inertia: 1 / reference,
    sample: (points) => ({
      mass: points.map((x) => reference / (D.at(x) || limitOf(x > 0 ? 1 : -1))),
      extra: points.map((x) => growthAt(x) * (growthAt(x) - (s && (2 * s) / x)) - (curvature.at(x) || 0)),
    }),
    massToward: (side) => reference / limitOf(side),
    growthAt,
    marks: [...positions, ...jumps],
    landmarks: [...positions, ...settled],
    junctionAt(anchor, marks) {
      const aside = Math.max(ASIDE * Math.abs(anchor), LEAST_ASIDE);
      const [left, right] = [Math.min(anchor, ...marks) - aside, Math.max(anchor, ...marks) + aside].map((x) => ({
        root: Math.sqrt(reference / D.at(x)),
        drift: growthAt(x) - (s && s / anchor),
      }));
      const ratio = left.root / right.root;
      const bend = left.drift / ratio - right.drift * ratio;
      return { ratio, bend, strength: strengthAt(marks, left.root * right.root) };
    },
  };
}

/** Each mark belongs to the nearest anchor. */
export function junctionsOn(medium: Medium, marks: readonly number[], anchors: readonly number[]) {
  const nearest = (mark: number) => anchors.reduce((a, b) => (Math.abs(b - mark) < Math.abs(a - mark) ? b : a));
  const groups = new Map<number, number[]>();
  for (const mark of marks) groups.set(nearest(mark), [...(groups.get(nearest(mark)) ?? []), mark]);
  return new Map([...groups].map(([anchor, own]) => [anchor, medium.junctionAt(anchor, own)]));
}
