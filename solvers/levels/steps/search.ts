/** Finds each level by its index: Newton's method on the Prüfer angle, inside brackets that the counts maintain. */
import type { Context } from "../../result";

/** One trial energy. Without an angle and a slope, the search bisects. */
export interface Shot {
  count: number;
  /** The angle by which the energy is past level n is angle + (nodes - n) pi. */
  nodes: number;
  angle: number;
  slope: number;
}

export interface Search {
  shoot(energy: number): Shot;
  count: number;
  /** At least `count` levels lie below the ceiling. `floor` is a guess of an energy below them all. */
  ceiling: number;
  floor: number;
  guesses?: readonly number[];
  /** Set if a later search starts from these levels and checks them, so that a last small step needs no shot. */
  isDraft?: boolean;
  /** Called after each level's last shot, with how far the root may still be. */
  found(energy: number, uncertainty: number): void;
  context: Context;
}

const MOST_SHOTS = 400;
/** Newton's step squares a miss of the angle, so from this one it ends at rounding. */
const LAST_MISS = 1e-8;

/** The angle of level n gathers a few roundings with each node. Empirical. */
const angleRounding = (n: number) => 4 * Number.EPSILON * (8 + n);

/** Levels crowd toward a threshold at zero, so wide brackets below it are halved in the exponent. */
function between(low: number, high: number): number {
  if (high > 0 || low > 16 * high) return low + (high - low) / 2;
  return high === 0 ? low / 64 : -Math.sqrt(-low) * Math.sqrt(-high);
}

/** A step if it stays inside the bracket and is under half of the one before last; otherwise 0. */
const usefulStep = (step: number, energy: number, low: number, high: number, before: number) =>
  energy + step > low && energy + step < high && Math.abs(step) < before / 2 ? step : 0;

/** The next level, by a parabola through the last three. */
function extrapolated(levels: readonly number[]): number {
  const n = levels.length;
  return n < 3 ? NaN : 3 * (levels[n - 1] - levels[n - 2]) + levels[n - 3];
}

function belowAll({ shoot, floor, ceiling }: Search): number {
  let depth = Math.max(ceiling - floor, 1e-3 * Math.abs(ceiling), 1e-290);
  for (let factor = 2; shoot(ceiling - depth).count > 0 && depth < 1e250; factor *= 2) depth *= factor;
  return ceiling - depth;
}

/** Where the bisection of a level at 0 stops. The floor is only a guess, and may lie absurdly far down. */
const finestBracket = (floor: number, ceiling: number) =>
  1e-3 * Number.EPSILON * Math.max(0, Math.min(ceiling - floor, 1e3 * ceiling));

export function searchLevels(search: Search): void {
  const { shoot, count, guesses = [], context } = search;
  if (count === 0) return;
  const levels: number[] = [];
  /** Energies above the current level, descending, with their counts. */
  const above = [{ energy: search.ceiling, count }];
  let low = belowAll(search);
  const finest = finestBracket(low, search.ceiling);
  for (let n = 0; n < count; n++) {
    if (n % 64 === 63) context.progress(`level ${n + 1} of ${count}`, n / count);
    for (; above[above.length - 1].count <= n; above.pop()) low = Math.max(low, above[above.length - 1].energy);
    let high = above[above.length - 1].energy;
    let energy = n < guesses.length ? guesses[n] : extrapolated(levels);
    if (!(energy >= low && energy <= high)) energy = between(low, high);
    let uncertainty: number;
    for (let shots = 0, before = Infinity, last = Infinity, wasClose = false; ; shots++) {
      const shot = shoot(energy);
      if (shot.count > n) above.push({ energy: (high = energy), count: shot.count });
      else low = energy;
      const miss = shot.angle + (shot.nodes - n) * Math.PI;
      const newton = -miss / shot.slope;
      const noise = Number.EPSILON * (2 * Math.abs(energy) + 2 / shot.slope);
      // A level of another well is a pole of the angle, where Newton's step is small too. So the angle itself must be
      // down to its rounding, or the counts must have closed in.
      const isRounding =
        Math.abs(miss) < angleRounding(n) && (Math.abs(newton) <= noise || Math.abs(newton) > last / 2);
      if (isRounding || (high - low <= 3 * noise && Math.abs(newton) <= 3 * noise)) {
        energy += newton;
        uncertainty = Math.max(0, Math.abs(newton) - noise);
        break;
      }
      // Near the ceiling the angle may bend sharply, and the draft decides whether the level is listed.
      const isLast =
        search.isDraft && Math.abs(miss) < LAST_MISS && Math.abs(newton) < LAST_MISS * (search.ceiling - energy);
      if (isLast && energy + newton >= low && energy + newton <= high) {
        energy += newton;
        uncertainty = 0;
        break;
      }
      if (high - low <= Math.max(2 * Number.EPSILON * Math.abs(energy), finest) || shots === MOST_SHOTS) {
        uncertainty = Math.abs(high - low);
        break;
      }
      // In a cluster, the nearest root of this well may be the level, although its index seems to differ.
      const nearest = -(shot.angle - Math.PI * Math.round(shot.angle / Math.PI)) / shot.slope;
      const step = usefulStep(newton, energy, low, high, before) || usefulStep(nearest, energy, low, high, before);
      const isClose: boolean = Math.abs(newton) <= noise && !wasClose;
      const next = isClose ? energy + (shot.count > n ? -1.5 : 1.5) * noise : step ? energy + step : between(low, high);
      wasClose = isClose;
      before = last;
      last = Math.abs(next - energy);
      energy = next;
    }
    levels.push(energy);
    search.found(energy, uncertainty);
  }
}
