/** Bisection needs at most one step for each exponent and each digit of a double. More means an end that is NaN. */
const MOST_BISECTIONS = 2200;
/** Nearer to zero than this, a point is zero: its powers would underflow. */
const TINY = 1e-250;
/** The largest zero that may be the rounding of a number of ordinary size, as that of sin(x + pi) is. */
const ROUNDING_OF_ZERO = 1e-12;

/** Where a predicate stops holding between `inside` and `outside`, to the last bit. Returns the first point outside. */
export function boundaryOf(holds: (x: number) => boolean, inside: number, outside: number): number {
  for (let step = 0; step < MOST_BISECTIONS; step++) {
    // Halving toward zero would take a thousand steps.
    const straddles = inside < 0 !== outside < 0 && inside !== 0 && outside !== 0;
    const touchesZero = (inside === 0 || outside === 0) && Math.abs(inside + outside) > TINY;
    const middle = straddles ? 0 : touchesZero ? (inside + outside) * 1e-25 : inside + (outside - inside) / 2;
    if (middle === inside || middle === outside || Math.abs(outside - inside) <= TINY) {
      return inside === 0 && Math.abs(outside) <= TINY ? 0 : outside;
    }
    if (holds(middle)) inside = middle;
    else outside = middle;
  }
  return outside;
}

/** The bracket [inside, outside] of that boundary, halved until it is narrow enough. */
export function bisect(
  holds: (x: number) => boolean,
  [inside, outside]: readonly number[],
  isNarrow: (inside: number, outside: number) => boolean,
): [number, number] {
  for (let step = 0; step < MOST_BISECTIONS && !isNarrow(inside, outside); step++) {
    const middle = (inside + outside) / 2;
    if (holds(middle)) inside = middle;
    else outside = middle;
  }
  return [inside, outside];
}

/** A zero of f, or exactly 0 if f cannot tell the two apart. Left at 1e-17, it would pass for a feature of that size. */
export function snappedToOrigin(f: (x: number) => number, zero: number): number {
  return Math.abs(zero) < ROUNDING_OF_ZERO && f(zero / 2) === f(0) ? 0 : zero;
}

/** The zeros of f at which it changes sign between ascending points, given its values there. */
export function signChanges(
  f: (x: number) => number,
  points: Float64Array,
  values: Float64Array,
  most = Infinity,
): number[] {
  const brackets: [number, number][] = [];
  for (let i = 0, last = -1; i < points.length; i++) {
    if (!values[i]) continue;
    if (last >= 0 && values[last] < 0 !== values[i] < 0) brackets.push([last, i]);
    last = i;
  }
  if (brackets.length > most) return [];
  return brackets.map(([low, high]) => {
    const zero = boundaryOf((x) => f(x) * Math.sign(values[low]) > 0, points[low], points[high]);
    return snappedToOrigin(f, zero);
  });
}

/** The index of the first of the ascending values that is at least x. */
export function lowerBound(values: ArrayLike<number>, x: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The broken line through values at ascending points, continued straight beyond them. */
export function interpolated(points: ArrayLike<number>, values: ArrayLike<number>, x: number): number {
  const i = Math.max(1, Math.min(lowerBound(points, x), points.length - 1));
  return values[i - 1] + ((values[i] - values[i - 1]) * (x - points[i - 1])) / (points[i] - points[i - 1]);
}
