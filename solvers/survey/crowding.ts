/** Whether a tail holds infinitely many states, which then crowd toward its limit. */

/** The potential on the way to an infinite end, by the distance along it. */
interface Slope {
  limit: number;
  heightAt(distance: number): number;
  /** Twice the mass. */
  inertiaAt(distance: number): number;
}

/** Beyond this strength g, -g / (2 m x^2) makes the solution at the threshold oscillate. */
export const CRITICAL_STRENGTH = 0.25;
/** A tail stands clear of the limit's rounding at this share of it, and of underflow at this size. */
const [CLEAR_OF_LIMIT, CLEAR_OF_UNDERFLOW] = [1e-11, 1e-250];
/** The strength must exceed the critical one by the first factor, for rounding and the next term, and keep the second further out. */
const [SUPERCRITICAL, PERSISTENT] = [1 + 1e-4, 0.99];

/** Judged at the farthest of some distances at which the tail still stands clear of the limit's rounding. */
export function bindsForever(slope: Slope, distances: Float64Array, critical = CRITICAL_STRENGTH): boolean {
  const depth = (distance: number) => slope.limit - slope.heightAt(distance);
  const strength = (distance: number) => slope.inertiaAt(distance) * depth(distance) * distance ** 2;
  const least = Math.max(CLEAR_OF_LIMIT * Math.abs(slope.limit), CLEAR_OF_UNDERFLOW);
  const far = distances.toSorted().findLast((distance) => distance > 0 && Math.abs(depth(distance)) > least);
  if (far === undefined) return false;
  return strength(far) > critical * SUPERCRITICAL && strength(4 * far) >= PERSISTENT * strength(far);
}
