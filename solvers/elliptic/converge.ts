/** Chooses the sizes of each round, and guards the change between rounds against being small by chance. */
import type { Budget } from "../numerics/budget";
import {
  changesBetween,
  mapChanges,
  mapQuantities,
  refine,
  unchecked,
  type Changes,
  type Trial,
} from "../numerics/refine";
import { pinned, through } from "../numerics/stages";
import { floorOf, type Context } from "../result";
import { tailNorms, type Layout } from "../spaces/mapped/basis/tree";
import { MULTIPLICATIONS_PER_SECOND } from "../spaces/mapped/galerkin/discretisation";
import { LOOSEST } from "./field-rules";
import { missedNeedle, missedPeak } from "./peaks";
import type { EllipticTask, Scheme } from "../spaces/mapped/scheme";
import { survey, type Demand } from "./survey";

/** A solution in one size of a basis. */
export interface Solved extends Trial {
  sizes: number[];
  layout: Layout;
  /** The coefficients of the states or the field that are wanted. */
  vectors: Float64Array[];
  /** The change of the solution as a whole since the last round, in any fixed norm. */
  drift: number;
  /** For each quantity, the size of what it measures, which a single value may be far below. */
  scales: Record<string, number>;
  /** The share of those scales that is known to be missing from this basis. */
  missing?: number;
  /** Set if the reaction is so high somewhere that it acts as a wall. */
  hasWall?: boolean;
  /** For values at points: the largest change since the last round within a wavelength of each. */
  nearby?: Changes;
  /** In multiplications. */
  work: number;
}

/** After a round that took this share of the budget, no larger one is begun. */
const LAST_ROUND_SHARE = 0.1;
/** A check of pinned sizes gets one more round if the first takes less than this many multiplications. */
const SLIGHT_WORK = 1.2e8;
const LEAST_ROUNDS = 3;
const GROWTH = 1.35;
/** When the drift falls by this ratio in a round, the smallest step will do. Empirical. */
const FAST = 0.02;
/** A size grows by the least when the tail of its coefficients is below this share of the worst. Empirical. */
const SETTLED_TAIL = 0.01;
/**
 * The multiple of a first-order estimate that may remain at a jump that the basis does not follow. Polynomials that
 * must vanish inside a wall converge more slowly still. Empirical.
 */
const OF_FIRST_ORDER = { jump: 0.5, wall: 2 };
/** Where errors go up and down, a change is not believed to fall by more than these in one round and two. Empirical. */
const [SINCE_LAST, SINCE_EARLIER] = [2, 5];
/** Nor anywhere below this share of what the trend of the last two rounds foretells. Empirical. */
const OF_TREND = 0.5;
/** However small a value is beside its unit, it is refined to this many tolerances of its own scale. Empirical. */
const OF_OWN_SCALE = 10;

/** For each size, the norm of the coefficients of its highest degrees. */
export function tailsOf({ axes, most }: Scheme, { layout, vectors, sizes }: Solved): number[] {
  const cuts = axes.map(({ size }) => Math.min(0.7 * sizes[size], sizes[size] - 2));
  const tails = tailNorms(layout, vectors, cuts);
  return most.map((_, size) => Math.max(0, ...tails.filter((_, a) => axes[a]?.size === size)));
}

/** The rounds of one refinement. */
class Ladder<T extends Solved> {
  private readonly rounds: T[] = [];
  private readonly changes: Changes[] = [];

  constructor(
    private readonly scheme: Scheme,
    private readonly demands: Demand[],
    private readonly start: number[],
    /** Which sizes may grow. */
    private readonly isOpen: boolean[],
  ) {}

  /** The last drift over the one before; 1 while that is not known. */
  private ratio(): number {
    const [before, last] = this.rounds.slice(-2);
    return this.rounds.length > 2 && last.drift < before.drift ? last.drift / before.drift : 1;
  }

  nextSizes(budget: Budget): number[] | undefined {
    const { scheme, demands, isOpen, rounds } = this;
    const last = rounds[rounds.length - 1];
    const isOwed = rounds.length < LEAST_ROUNDS;
    // While the digits come fast, one more round is likely to finish the job.
    const share = LAST_ROUND_SHARE * (this.ratio() < 2 * FAST ? 2 : scheme.isImpatient ? 1 / 8 : 1);
    if (!isOwed && last.work / MULTIPLICATIONS_PER_SECOND > Math.min(share * budget.seconds, budget.left / 3))
      return undefined;
    if (scheme.nextEigenvalue) return isOwed || last.sizes[0] < scheme.most[0] ? [2 * last.sizes[0]] : undefined;
    const tails = last.sizes.length > 1 ? tailsOf(scheme, last) : [1];
    const worst = Math.max(...tails.filter((_, index) => isOpen[index]));
    const next = last.sizes.map((size, index) => {
      if (!isOpen[index]) return size;
      const isSettled = tails[index] < SETTLED_TAIL * worst;
      // What the first round needed only to hold its states does not count toward the growth.
      const usual = Math.max(4, Math.round((GROWTH - 1) * (size - (scheme.isErratic ? 0 : 0.5 * this.start[index]))));
      const step = isSettled ? 2 : this.ratio() < FAST && size < 24 ? 4 : usual;
      const [most, { stride, halvedAt }] = [scheme.most[index], demands[index]];
      const asked = Math.max(size + stride, Math.min(halvedAt(size), Math.max(1.5 * size, most / 2)));
      const grown = Math.ceil(Math.max(size + step, scheme.isErratic ? 0 : asked));
      if (grown <= most || (isOwed && grown <= Math.max(most, size) * 2)) return grown;
      return isSettled && stride < 6 ? size : most > Math.max(1.25 * size, size + stride) ? most : NaN;
    });
    return next.some(Number.isNaN) ? undefined : next;
  }

  /** The share of the data that the last two rounds have both left out. */
  private unseen(): number {
    const [before, last] = this.rounds.slice(-2);
    const shares = this.demands.map(({ beyond }, index) => {
      const left = beyond(last.sizes[index]);
      return this.isOpen[index] && left > beyond(before.sizes[index]) / 2 ? left : 0;
    });
    return Math.max(
      last.missing ?? 0,
      missedNeedle(this.scheme)?.height ?? 0,
      ...(this.scheme.isErratic ? [] : shares),
    );
  }

  /** The error of the last round's value if it falls only as one over the degree, judged from the three before it. */
  private atFirstOrder(name: string, index: number): number {
    const [last, ...others] = this.rounds.slice(-4).reverse();
    const valueIn = (round: T) => round.quantities[name].values.at(index) ?? last.quantities[name].values[index];
    const power = 1 / Math.max(1, this.scheme.axes.length);
    return Math.max(
      ...others.map((round) => Math.abs(valueIn(round) - valueIn(last)) / ((last.size / round.size) ** power - 1)),
    );
  }

  /** Records a round, and gives it the least changes that the earlier ones make plausible. */
  add(round: T): T {
    const { rounds, changes, scheme } = this;
    const [previous, trendBefore] = [rounds.at(-1), this.ratio() ** 2];
    rounds.push(round);
    if (!previous) return round;
    const [trend, unseen] = [this.ratio() ** 2, this.unseen()];
    const least = (name: string, index: number) => {
      const [last, earlier] = [-1, -2].map((back) => changes.at(back)?.[name][index] ?? 0);
      const expected = Math.max(
        trend * last,
        OF_TREND * trend * trendBefore * earlier,
        this.ratio() * (round.nearby?.[name]?.[index] ?? 0),
        unseen * round.scales[name],
      );
      return scheme.isErratic
        ? Math.max(
            expected,
            last / SINCE_LAST,
            earlier / SINCE_EARLIER,
            OF_FIRST_ORDER[round.hasWall ? "wall" : "jump"] * this.atFirstOrder(name, index),
          )
        : expected;
    };
    const own = changesBetween(round, previous, 0);
    round.leastChanges = mapChanges(own, (_, name, index) => least(name, index));
    changes.push(own);
    return round;
  }
}

function limitOf({ warning, nextEigenvalue }: Scheme): string | undefined {
  if (nextEigenvalue) {
    return "Eigenfunctions of the Laplacian converge slowly, like a power of their number. Leave the method out for more digits.";
  }
  return warning && `The ${warning.code === "corner" ? "corner" : "jump or kink"} limits it.`;
}

/** `solveAt` may raise the sizes that are open, if it finds them too small to hold what is asked for. */
export function converge<T extends Solved>(
  scheme: Scheme,
  task: EllipticTask,
  context: Context<T>,
  start: number[],
  solveAt: (sizes: number[], previous: T | undefined, isOpen: boolean[]) => T,
): T {
  const demands = survey(scheme, task);

  function climb(first: T, isOpen: boolean[], outer: Context<T>, mostRounds = Infinity): T {
    const ladder = new Ladder<T>(scheme, demands, start, isOpen);
    const next = (previous: T) => {
      const sizes = ladder.nextSizes(context.budget);
      return sizes && ladder.add(solveAt(sizes, previous, isOpen));
    };
    outer.publish(() => unchecked(first));
    // The first round may not see the data at all, so the scale is taken from the second as well.
    const opening = [ladder.add(first), next(first)];
    const [[name, { unit }]] = Object.entries(first.quantities);
    const scale = Math.max(...opening.map((round) => round?.scales[name] ?? 0));
    const own = (OF_OWN_SCALE * Math.max(task.tolerance, LOOSEST) * scale) / floorOf(unit);
    const tolerance = own > 0 ? Math.min(task.tolerance, own) : task.tolerance;
    return refine<T>({
      tolerance,
      context: outer,
      minRounds: LEAST_ROUNDS + Number(scheme.isErratic ?? false),
      trial: (round, previous) =>
        !previous || round < 2 ? opening[round] : round < mostRounds ? next(previous) : undefined,
      finish(best) {
        const rounds = best.rounds?.map(({ size, excess }) => ({
          size,
          excess: (excess * tolerance) / task.tolerance,
        }));
        const peak = missedPeak(scheme, best.sizes, task.tolerance);
        return {
          ...best,
          quantities: mapQuantities(best.quantities, (each, name) => ({ ...each, scale: best.scales[name] })),
          rounds,
          incomplete: best.incomplete || peak !== undefined,
          limit: peak ?? missedNeedle(scheme)?.limit ?? limitOf(scheme) ?? best.limit,
        };
      },
    });
  }

  const isOpen = scheme.pinned.map((size) => size === undefined);
  const solveFirst = () =>
    solveAt(
      start.map((size, index) => scheme.pinned[index] ?? size),
      undefined,
      isOpen,
    );
  if (!isOpen.includes(false)) return climb(solveFirst(), isOpen, context);
  // Growing the open sizes shows nothing of the error of the pinned ones.
  const partlyPinned = isOpen.includes(true) && climb(solveFirst(), isOpen, through(context, unchecked));
  const solve = () => ({ ...(partlyPinned || solveFirst()), ...(context.estimate && { limit: undefined }) });
  return pinned(context, solve, (inner, chosen) => {
    const all = isOpen.map(() => true);
    const sizes = chosen.sizes.map((size, index) => Math.max(size, start[index]));
    const isLargeEnough = sizes.every((size, index) => size === chosen.sizes[index]);
    const { rounds, leastChanges, limit, ...plain } = chosen;
    const base = isLargeEnough ? (plain as T) : solveAt(sizes, undefined, all);
    return climb(base, all, inner as Context<T>, LEAST_ROUNDS + Number(base.work < SLIGHT_WORK));
  });
}
