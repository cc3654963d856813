/**
 * The refinement loop that every method shares: solve on ever finer discretisations, take each value's error from
 * its change, and stop when all errors meet the tolerance or nothing more can be gained.
 */
import { OutOfWork } from "./budget";
import { worstError, type Context, type Quantity, type Round, type Solution } from "../result";

/**
 * A solution on one discretisation. Its `errors`, if any, are those that refining does not reveal: rounding, a
 * truncated tail. They are added to the change between rounds.
 */
export interface Trial extends Solution {
  /** Points, steps or degree: the abscissa of the convergence plot. */
  size: number;
  /** Lower bounds on the changes since the round before, where chance might cancel one. */
  leastChanges?: Record<string, number[]>;
}

/** What the round before took in nominal seconds, and how far it moved each value: by 0 if it was the first. */
export interface Past {
  seconds: number;
  changes: Changes;
}

export interface Refinement<T extends Trial, Shape> {
  tolerance: number;
  /** The best round so far is published to it before each further one. */
  context: Context<Shape>;
  /** The caller's last step, for the result and for each published round. */
  finish?(best: T): Shape;
  /**
   * Round 0, 1, 2...; when no finer one is affordable, undefined or what to say about that. Each round must refine
   * every source of error that the trial's own `errors` leave out, enough to halve it at least.
   */
  trial(round: number, previous: T | undefined, past: Past): T | string | undefined;
  /** Rounds to run before believing a small change. Default 2; use 3 where convergence is slow or erratic. */
  minRounds?: number;
}

/** With changes that shrink by this ratio or worse, the sum of those to come is capped. Empirical. */
const SLOWEST_RATIO = 0.9;
/** Changes within this multiple of the noise have no trend. */
export const ABOVE_NOISE = 10;
/** A round whose error is this many times that of the best shows that the best one's was too small. */
export const OUTDATING = 10;
/** Errors within this multiple of those that refining cannot remove are as small as they get. */
export const NEAR_FLOOR = 4;
/** A relative error above this, half the digits of a double, has another cause. */
const MOST_ROUNDING = 1e-8;

/** What is said when the trials' own errors end a refinement: small ones, and large ones. */
export const FLOOR_LIMITS: readonly string[] = [
  "Rounding in double precision limits it.",
  "An error that no finer grid removes limits it: a singular end, a slow tail, or cancellation in a formula. Try another method.",
];
const MAX_ROUNDS = 40;
export const ROUNDS_WITHOUT_GAIN = 3;
/** Side quantities are refined further only if, at their present rate, this many rounds will do. */
const ROUNDS_FOR_SIDE = 4;

export type Changes = Record<string, number[]>;

/** `ifNew` is the change of a value that b lacks. */
export function changesBetween(a: Solution, b: Solution, ifNew = Infinity): Changes {
  const changes: Changes = Object.create(null);
  for (const [name, { values, imag }] of Object.entries(a.quantities)) {
    const other = Object.hasOwn(b.quantities, name) ? b.quantities[name] : undefined;
    changes[name] = values.map((value, index) => {
      if (!other || index >= other.values.length) return ifNew;
      const change = Math.abs(value - other.values[index]);
      return imag ? Math.hypot(change, imag[index] - (other.imag?.[index] ?? 0)) : change;
    });
  }
  return changes;
}

export const mapChanges = (changes: Changes, map: (change: number, name: string, index: number) => number): Changes =>
  Object.fromEntries(Object.entries(changes).map(([name, list]) => [name, list.map((each, k) => map(each, name, k))]));

export const mapQuantities = (
  quantities: Solution["quantities"],
  change: (quantity: Quantity, name: string) => Quantity,
) => Object.fromEntries(Object.entries(quantities).map(([name, quantity]) => [name, change(quantity, name)]));

/** The first `count` values of each quantity. */
export const firstValues = (quantities: Solution["quantities"], count: number) =>
  mapQuantities(quantities, (each) => ({
    ...each,
    values: each.values.slice(0, count),
    errors: each.errors?.slice(0, count),
  }));

export const withErrors = <T extends Solution>(solution: T, errorOf: (name: string, index: number) => number): T => ({
  ...solution,
  quantities: mapQuantities(solution.quantities, (each, name) => ({
    ...each,
    errors: each.values.map((_, k) => errorOf(name, k)),
  })),
});

/** Values that nothing has been compared with yet. Inputs and counts, which a trial gives without errors, stay exact. */
export const unchecked = <T extends Solution>(solution: T, trial: Solution = solution): T =>
  withErrors(solution, (name) => (trial.quantities[name]?.errors ? Infinity : 0));

const ownError = (solution: Solution, name: string, index: number) => solution.quantities[name]?.errors?.[index] ?? 0;

const lostValues = (current: Solution, previous: Solution) =>
  Object.entries(current.quantities).some(
    ([name, { values }]) => values.length < (previous.quantities[name]?.values.length ?? 0),
  );

/** The ratios of one change to the one before that are assumed where none has been seen. Empirical. */
export const ASSUMED_RATIO = { fast: 0.6, slow: 0.75 };

/** The last change, enlarged to the sum of all later ones when they shrink slowly, each by the ratio `trend`. */
export function remainingError(change: number, trend: number, noise = 0): number {
  if (!(change > ABOVE_NOISE * noise) || change === Infinity) return change;
  const ratio = Math.min(trend, SLOWEST_RATIO);
  return change * Math.max(1, ratio / (1 - ratio));
}

/** Refines until the tolerance is met, and returns the best trial with its errors and the record of rounds. */
export function refine<T extends Trial, Shape = T>(refinement: Refinement<T, Shape>): Shape {
  const { tolerance, context, trial, minRounds = 2, finish = (best) => best as unknown as Shape } = refinement;
  let began = context.budget.spent;
  const first = trial(0, undefined, { seconds: 0, changes: {} });
  if (typeof first !== "object") throw new RangeError("The first round of a refinement must give a trial.");
  const rounds: Round[] = [];
  let previous = first;
  let moved = changesBetween(first, first);
  let earlier: Changes | undefined;
  let best = { trial: unchecked(first), excess: Infinity, round: 0 };
  let sideBefore = Infinity;
  let limit = "The method reached its largest size. Try another method.";

  for (let round = 1; round < MAX_ROUNDS; round++) {
    const past = { seconds: context.budget.spent - began, changes: moved };
    const held = { ...best.trial, rounds: [...rounds] };
    const bare = previous;
    const sofar = () => (round < minRounds ? unchecked(held, bare) : held);
    context.publish(() => finish(sofar()));
    context.progress(`refining, round ${round}`);
    began = context.budget.spent;
    let current: T | string | undefined;
    try {
      current = trial(round, previous, past);
    } catch (error) {
      if (!(error instanceof OutOfWork)) throw error;
      return finish({ ...sofar(), limit: error.message });
    }
    if (typeof current === "string") return finish({ ...best.trial, rounds, limit: current });
    if (!current) break;
    const { leastChanges } = current;
    moved = changesBetween(current, previous);
    const changes = mapChanges(moved, (change, name, index) => Math.max(change, leastChanges?.[name]?.[index] ?? 0));
    const judged = withErrors(current, (name, index) => {
      const own = ownError(current, name, index);
      const change = changes[name][index];
      return remainingError(change, change / (earlier?.[name]?.[index] ?? Infinity), own) + own;
    });
    if (lostValues(current, previous)) judged.incomplete = true;
    const { excess } = worstError(judged.quantities, tolerance);
    rounds.push({ size: current.size, excess });
    const rank = judged.incomplete ? Infinity : excess;
    const outdated = best.round < minRounds - 1 || excess > OUTDATING * best.excess;
    const side = worstError(judged.quantities, tolerance, "side").excess;
    const isSideNear = side > 1 && side * (side / sideBefore) ** ROUNDS_FOR_SIDE <= 1;
    const gained = rank <= best.excess || (rank <= 1 && side < sideBefore && sideBefore > 1);
    if (gained || outdated) best = { trial: judged, excess: rank, round };
    previous = current;
    earlier = changes;
    sideBefore = side;
    if (round + 1 < minRounds) continue;
    if (best.excess <= 1 && !isSideNear) break;
    const floor = worstError(current.quantities, tolerance).excess;
    if (floor > 1 && rank <= NEAR_FLOOR * floor) {
      limit = FLOOR_LIMITS[Number(floor * tolerance > MOST_ROUNDING)];
      break;
    }
    if (round - best.round >= ROUNDS_WITHOUT_GAIN) {
      limit = "Refining no longer helps. Try another method.";
      break;
    }
  }
  return finish({ ...best.trial, rounds, limit: best.trial.limit ?? limit });
}

/** Keeps the values of a pinned discretisation, with errors from a finer solution that has its own. */
export function checkedAgainst<T extends Solution>(pinned: T, finer: Solution): T {
  const changes = changesBetween(pinned, finer);
  return {
    ...withErrors(
      pinned,
      (name, index) => changes[name][index] + ownError(finer, name, index) + ownError(pinned, name, index),
    ),
    incomplete: pinned.incomplete || finer.incomplete || lostValues(pinned, finer),
    limit:
      pinned.limit ??
      (finer.incomplete ? finer.limit : undefined) ??
      "The pinned options limit it. Refine them, or leave them out.",
  };
}
