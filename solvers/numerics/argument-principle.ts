/**
 * The zeros of an analytic function in a rectangle, without a guess. The argument principle counts them, the mean of
 * z d(log f) locates them (Delves and Lyness, Math. Comp. 21, 1967), and Muller's method finishes each. A rectangle
 * whose zeros are not all found is halved. Functions are given by their logarithms, which cannot overflow.
 */
import { complex, distance, magnitude, minus, over, plus, polar, power, scaled, times } from "../linear/complex-number";
import { argument, type Complex } from "../linear/complex-number";

/** log f, with any branch of the argument. */
export type LogFunction = (z: Complex) => Complex;

export interface Rectangle {
  left: number;
  right: number;
  bottom: number;
  top: number;
}

/** The function is too rough to follow: rounding drowns it, or it has a zero on the path. */
export class LostArgument extends Error {}

/** Into [-pi, pi]. */
export const wrapped = (angle: number): number => angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));

const change = (from: Complex, to: Complex) => complex(to.re - from.re, wrapped(to.im - from.im));

interface Sample {
  z: Complex;
  log: Complex;
  /** f' / f, from a difference over `step`. */
  slope: Complex;
  step: number;
}

/** A zero between two samples makes h f' / f differ by 4 at least. The other bounds are empirical. */
const [LARGEST_BEND, LARGEST_MISS, LARGEST_CHANGE] = [2, 0.4, 40];
/** A step is not halved below this share of its segment, nor of its distance from 0: its ends would round together. */
const SHORTEST = { segment: 1e-14, position: 64 * Number.EPSILON };

/** Follows log f along segments, halving each until the slopes at its ends foretell the change. */
export class ArgumentFollower {
  private readonly samples = new Map<string, Sample>();

  /** `leap` chooses the change of argument over a step that cannot be halved, given its principal value. */
  constructor(
    private readonly f: LogFunction,
    private budget: number,
    private readonly leap?: (principal: number) => number,
  ) {}

  private sampleAt(z: Complex, toward: Complex): Sample {
    const key = `${z.re} ${z.im}`;
    const length = distance(z, toward);
    const known = this.samples.get(key);
    const step = Math.max(1e-3 * length, 4 * Number.EPSILON * magnitude(z));
    if (known && known.step <= 30 * step) return known;
    if (--this.budget < 0) throw new LostArgument();
    const log = known?.log ?? this.f(z);
    const near = plus(z, scaled(minus(toward, z), step / length));
    const sample = { z, log, slope: over(change(log, this.f(near)), minus(near, z)), step };
    this.samples.set(key, sample);
    return sample;
  }

  /** The integrals of d(log f) and of (z - centre) d(log f). */
  along(
    from: Complex,
    to: Complex,
    centre = from,
    shortest = SHORTEST.segment * distance(from, to),
  ): [Complex, Complex] {
    const [a, b] = [this.sampleAt(from, to), this.sampleAt(to, from)];
    const h = minus(to, from);
    const middle = scaled(plus(from, to), 0.5);
    const foretold = times(h, scaled(plus(a.slope, b.slope), 0.5));
    const miss = change(plus(a.log, foretold), b.log);
    const bend = times(h, minus(b.slope, a.slope));
    // A difference cannot see a slope that turns the argument by more than pi within its step.
    if (magnitude(bend) < LARGEST_BEND && magnitude(miss) < LARGEST_MISS && magnitude(foretold) < LARGEST_CHANGE) {
      const turn = plus(foretold, miss);
      return [turn, plus(times(minus(middle, centre), turn), scaled(times(h, bend), 1 / 12))];
    }
    if (magnitude(h) < Math.max(shortest, SHORTEST.position * magnitude(middle))) {
      if (!this.leap) throw new LostArgument();
      return [complex(0, this.leap(wrapped(b.log.im - a.log.im))), complex(0)];
    }
    const [first, second] = [this.along(from, middle, centre, shortest), this.along(middle, to, centre, shortest)];
    return [plus(first[0], second[0]), plus(first[1], second[1])];
  }
}

export const cornersOf = ({ left, right, bottom, top }: Rectangle): Complex[] => [
  complex(left, bottom),
  complex(right, bottom),
  complex(right, top),
  complex(left, top),
];

export const contains = ({ left, right, bottom, top }: Rectangle, { re, im }: Complex): boolean =>
  re >= left && re <= right && im >= bottom && im <= top;

export const diagonalOf = ({ left, right, bottom, top }: Rectangle): number => Math.hypot(right - left, top - bottom);

/** Across the longer side, and never close to the real axis, where zeros gather. */
export function halvesOf(box: Rectangle): Rectangle[] {
  const { left, right, bottom, top } = box;
  if (right - left >= top - bottom) {
    return [
      { ...box, right: (left + right) / 2 },
      { ...box, left: (left + right) / 2 },
    ];
  }
  const middle = Math.abs(top + bottom) < 0.1 * (top - bottom) ? 0.7 * bottom + 0.3 * top : (bottom + top) / 2;
  return [
    { ...box, bottom: middle },
    { ...box, top: middle },
  ];
}

const MOST_MULLER_STEPS = 40;
/** Once steps are below this share of the radius, one that does not shrink to the second shows rounding at work. */
const [SMALL_STEP, SHRINKING] = [1e-3, 0.7];

/**
 * A zero near the guess, other than those known, by Muller's method from three points at the distance `radius`.
 * Undefined if the iteration leaves `isAllowed` or does not settle. `noise` is the size of its last steps.
 */
export function mullerZero(
  f: LogFunction,
  guess: Complex,
  radius: number,
  known: readonly Complex[] = [],
  isAllowed: (z: Complex) => boolean = () => true,
): { zero: Complex; noise: number } | undefined {
  const deflated = (z: Complex) =>
    known.reduce((log, zero) => {
      const gap = minus(z, zero);
      return minus(log, complex(Math.log(magnitude(gap)), argument(gap)));
    }, f(z));
  const points = [0.4, 2.5, 4.6].map((angle) => plus(guess, polar(radius, angle)));
  const logs = points.map(deflated);
  let before = Infinity;
  for (let count = 0; count < MOST_MULLER_STEPS; count++) {
    const [z0, z1, z2] = points.slice(-3);
    const largest = Math.max(...logs.slice(-3).map(({ re }) => re));
    const [f0, f1, f2] = logs.slice(-3).map(({ re, im }) => polar(Math.exp(re - largest), im));
    const [h1, h0] = [minus(z2, z1), minus(z1, z0)];
    const [d1, d0] = [over(minus(f2, f1), h1), over(minus(f1, f0), h0)];
    const a = over(minus(d1, d0), plus(h1, h0));
    const b = plus(d1, times(a, h1));
    const root = power(minus(times(b, b), scaled(times(a, f2), 4)), 0.5);
    const step = over(scaled(f2, -2), b.re * root.re + b.im * root.im > 0 ? plus(b, root) : minus(b, root));
    const size = magnitude(step);
    const floor = 2 * Number.EPSILON * Math.max(magnitude(z2), radius);
    if (before < SMALL_STEP * radius && !(size < SHRINKING * before))
      return { zero: z2, noise: Math.min(size, 10 * before) || before };
    const next = plus(z2, step);
    if (!Number.isFinite(size) || !isAllowed(next)) return undefined;
    if (size <= floor || known.some((zero) => distance(zero, next) <= 8 * floor)) return { zero: next, noise: floor };
    points.push(next);
    logs.push(deflated(next));
    before = size;
  }
  return undefined;
}

/** Beyond this many zeros, halving is surer than deflation. Empirical. */
const MOST_AT_ONCE = 3;
/** Zeros in a rectangle smaller than this share of its distance from 0 are one multiple zero. */
const COINCIDENT = 1e-10;
const MOST_SAMPLES = 20_000;

/** With multiplicity. f is evaluated only in the rectangle and just around it. Throws `LostArgument`. */
export function zerosWithin(f: LogFunction, region: Rectangle): Complex[] {
  const follower = new ArgumentFollower(f, MOST_SAMPLES);
  const search = (box: Rectangle): Complex[] => {
    const corners = cornersOf(box);
    const centre = scaled(plus(corners[0], corners[2]), 0.5);
    const sides = corners.map((corner, i) => follower.along(corner, corners[(i + 1) % 4], centre));
    const [turn, moment] = [0, 1].map((part) => sides.map((side) => side[part]).reduce(plus));
    const count = Math.round(turn.im / (2 * Math.PI));
    if (count < 0) throw new LostArgument();
    if (count === 0) return [];
    const mean = plus(centre, over(moment, complex(0, 2 * Math.PI * count)));
    const size = diagonalOf(box);
    if (size < COINCIDENT * magnitude(centre)) return Array.from({ length: count }, () => mean);
    const radius = 0.02 * Math.min(box.right - box.left, box.top - box.bottom);
    const isNear = (z: Complex) => contains(region, z) && distance(z, centre) < size;
    const zeros: Complex[] = [];
    while (count <= MOST_AT_ONCE && zeros.length < count) {
      const guess = zeros.reduce(
        (rest, zero) => plus(rest, scaled(minus(mean, zero), 1 / (count - zeros.length))),
        mean,
      );
      const found = mullerZero(f, contains(box, guess) ? guess : centre, radius, zeros, isNear);
      if (!found || !contains(box, found.zero)) break;
      zeros.push(found.zero);
    }
    return zeros.length === count ? zeros : halvesOf(box).flatMap(search);
  };
  return search(region);
}
