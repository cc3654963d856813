/** What every propagator may leave out, and what it loses to rounding. The margins are empirical. */
import { SolveError } from "../result";

/** The probability that is negligible at a tolerance: so many times below it, within these limits. */
export const NEGLIGIBLE = { below: 100, most: 1e-4, least: 1e-16 };

export const negligibleAt = (tolerance: number): number =>
  Math.min(NEGLIGIBLE.most, Math.max(tolerance / NEGLIGIBLE.below, NEGLIGIBLE.least));

/** Loading and reading a state round it about so many times, and a phase counts for at most so many radians a step. */
const [READING, MOST_RADIANS] = [40, 1e3];

/** The relative error of a state that has been rounded so often, and has turned by a phase in so many steps. */
export const roundingOf = (roundings: number, phase: number, steps = Infinity): number =>
  Number.EPSILON * (READING + roundings + Math.min(phase, MOST_RADIANS * steps));

/** A norm past this is about to overflow. */
const DIVERGED = 1e200;

/** `when` words the time. */
export function requireBounded(norm: number, when: () => string, advice: string): void {
  if (!(norm < DIVERGED)) throw new SolveError("diverged", `The state has grown without bound by ${when()}. ${advice}`);
}

/** A ratio of two lengths or times within this of a whole number is that number, but for rounding. */
export const SLACK = 1e-6;

/** The fewest parts of at most a length into which a whole can be cut. */
export const partsIn = (whole: number, longest: number): number => Math.max(1, Math.ceil(whole / longest - SLACK));
