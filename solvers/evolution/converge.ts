/**
 * Chooses the grid and the step. A run is watched, and starts again on a larger grid whenever the state outgrows its
 * own. A second run on a finer grid in a wider box, with the same steps, gives the error in space. Then the steps are
 * divided until the error in time is small too.
 */
import { MORE_TIME } from "../numerics/budget";
import {
  ASSUMED_RATIO,
  changesBetween,
  checkedAgainst,
  mapChanges,
  OUTDATING,
  refine,
  remainingError,
  unchecked,
  withErrors,
  type Changes,
  type Trial,
} from "../numerics/refine";
import { OutOfReach, worstError, type Context, type Round } from "../result";
import { negligibleAt } from "./accuracy";
import { describeGrid } from "./grid/grid";
import { Growth, Outgrown, PIN_ADVICE, type Guard } from "./growth";
import type { Method } from "./method";
import type { Plan } from "./plan";
import { seeing, type Feature } from "./start/narrow-features";
import type { Leaks } from "./watch";

/** Steps of at most `step`, each divided into `parts`. A pinned step takes no notice of the drive. */
export interface Stepping {
  step: number;
  parts: number;
  isPinned?: boolean;
}

export interface Run extends Trial {
  leaks?: Leaks;
  plan?: Plan;
}

/** A task that is solved by running a method. */
export interface Experiment {
  method: Method;
  features: Feature[];
  /** Whether neighbouring values of a quantity have errors of like size. */
  isSeries: boolean;
  /** A first guess at a grid that leaves out so much probability, for a cheap round. */
  firstPlan?(negligible: number): Plan;
  baseStep(plan: Plan): number;
  /** Nominal seconds, which the run spends from the budget as it goes. */
  cost(plan: Plan, stepping: Stepping): number;
  /** `publish` takes what a long run has found so far. */
  run(plan: Plan, stepping: Stepping, guard?: Guard, publish?: Context<Run>["publish"]): Run;
}

// These thresholds are empirical.
/** One run may take this share of the allowance, and a grid that is accepted takes about so many runs' work. */
const [LONGEST_RUN, RUNS_PER_GRID] = [0.2, 5];
/** A first run that would take this many budgets is not begun. */
const HOPELESS = 20;
/** How much finer and wider the grid is that checks another: as usual, if convergence is slow, and if only a smaller one fits. */
const CHECKS = { fast: [1.2, 0.07], slow: [1.4, 0.07], smaller: [0.8, -0.05] };
/** A start has long tails if its box grows by this factor as the probability left out is squared; an exponential's doubles. */
const LONG_TAILS = 2.8;
/** What such tails add to a mean may fall as slowly as 1 / length, so the box that checks is this much wider on each side. */
const PAST_LONG_TAILS = 0.5;
/** The next grid is finer by the first factor, or by the second if far from the tolerance, and so much wider. */
const [FINER, MUCH_FINER, FAR, WIDER] = [1.2, 1.6, 10, 0.1];
/** Of the leaks at the edges and in the tails, one that is this many times smaller needs no cure. */
const LOPSIDED = 1e4;
/** A grid or a longer signal gains if it brings the error below this share of the last. */
export const GAIN = 0.7;
/** After so many grids that do not, the search ends. */
const MOST_IDLE = 2;
/** The share of the tolerance for the grid, as for the steps. */
const SHARE = 0.5;
/** The grid need not be much better than a run's own errors, unless they are more than this far from the tolerance. */
const MOST_EXCUSED = 1e3;
/** The grid is blamed if it has this share of the error. */
const BLAMED = 0.3;
/** The least and the most by which a round multiplies the steps. */
const [LEAST_DIVISION, MOST_DIVISION] = [1.4, 8];
/** A change is taken to be no more than this many times below those beside it in a series. */
const NEIGHBOURLY = 4;

const withoutErrors = (run: Run): Run => withErrors(run, () => 0);

const withOthers = (run: Run, others: Changes = {}): Run =>
  withErrors(run, (name, index) => (run.quantities[name].errors?.[index] ?? 0) + (others[name]?.[index] ?? 0));

/** In a series, a change that vanishes by chance takes after its neighbours. */
export const smeared = (changes: Changes): Changes =>
  mapChanges(changes, (change, name, k) =>
    Math.max(change, (changes[name][k - 1] ?? 0) / NEIGHBOURLY, (changes[name][k + 1] ?? 0) / NEIGHBOURLY),
  );

function hasLongTails({ firstPlan }: Experiment, negligible: number): boolean {
  if (!firstPlan) return false;
  const [bulk, whole] = [Math.sqrt(negligible), negligible].map((share) => firstPlan(share));
  return whole.some(({ from, to }, axis) => to - from > LONG_TAILS * (bulk[axis].to - bulk[axis].from));
}

export class Convergence {
  /** The work that it may spend, and the budget's count when that is spent. */
  private readonly allowance: number;
  private readonly end: number;
  private readonly growth: Growth;
  /** The parts into which every base step is divided, and those of the latest run. */
  private division = 1;
  private parts = 1;
  private hasWholeRun = false;

  constructor(
    private readonly experiment: Experiment,
    private readonly tolerance: number,
    private readonly context: Context<Run>,
    { negligible = negligibleAt(tolerance), seconds = Infinity } = {},
  ) {
    this.allowance = Math.min(seconds, context.budget.seconds);
    this.end = Math.min(context.budget.spent + seconds, context.budget.seconds);
    this.growth = new Growth(experiment.method.mesher, experiment.features, negligible, (next, plan, done) =>
      // A grid that cannot even hold the start is worth more.
      done === 0 && this.left > 0 && this.costOf(next) <= 2 * this.costOf(plan) ? true : this.affords(next),
    );
  }

  get isStuck(): boolean {
    return this.growth.stuck !== undefined;
  }

  private get left(): number {
    return this.end - this.context.budget.spent;
  }

  /** Of a run's own errors, or of others in their place. */
  private excessOf(run: Run, errors?: Changes): number {
    return worstError((errors ? withOthers(withoutErrors(run), errors) : run).quantities, this.tolerance).excess;
  }

  private baseStepping = (plan: Plan): Stepping => ({ step: this.experiment.baseStep(plan), parts: this.division });

  costOf = (plan: Plan) => this.experiment.cost(plan, this.baseStepping(plan));

  private affords = (plan: Plan) =>
    this.costOf(plan) <= Math.min(LONGEST_RUN * this.allowance, this.left / RUNS_PER_GRID);

  private run(plan: Plan, stepping: Stepping, isGuarded: boolean): Run {
    const { experiment, context, hasWholeRun } = this;
    const guard = isGuarded ? this.growth.guardFor(plan) : undefined;
    const run = experiment.run(plan, stepping, guard, hasWholeRun ? undefined : context.publish);
    if (!hasWholeRun) context.publish(() => unchecked(run));
    this.hasWholeRun = true;
    return run;
  }

  private changes(run: Run, other: Run): Changes {
    const changes = changesBetween(run, other);
    return this.experiment.isSeries ? smeared(changes) : changes;
  }

  /** The first grid that a larger one confirms, its run, and that run's errors in space. */
  private inSpace(first: Plan, rounds: Round[]) {
    const { experiment, growth } = this;
    const { mesher } = experiment.method;
    const isLong = hasLongTails(experiment, negligibleAt(this.tolerance));
    const wider = isLong ? PAST_LONG_TAILS : WIDER;
    let best: { plan: Plan; run: Run; parts: number; errors: Changes; excess: number; limit?: string } | undefined;
    let dividing: "untried" | "helps" | "useless" = "untried";
    /** What the last division of the steps changed. It stands for their error until the grid is settled. */
    let ofSteps: Changes | undefined;
    let undivided: Run | undefined;
    for (let [plan, grids, idle, before] = [first, 1, 0, Infinity]; ;) {
      const stepping = this.baseStepping(plan);
      const run = this.run(plan, stepping, true);
      if (undivided) [ofSteps, undivided] = [this.changes(run, undivided), undefined];
      // Where convergence is slow, a small change of the grid would show only a small part of the error.
      const pace = grids > 2 || growth.isSlow || isLong ? "slow" : "fast";
      const larger = mesher.resized(plan, isLong ? [CHECKS[pace][0], PAST_LONG_TAILS] : CHECKS[pace]);
      // Half of what is left is kept for the steps, but a check that is cheap beside the whole is never given up.
      const fits = experiment.cost(larger, stepping) <= Math.max(this.left / 2, LONGEST_RUN * this.allowance);
      const check = this.run(fits ? larger : mesher.resized(plan, CHECKS.smaller), stepping, false);
      const errors = mapChanges(this.changes(run, check), (change) => remainingError(change, ASSUMED_RATIO[pace]));
      const isSame = !checkedAgainst(run, check).incomplete || run.incomplete;
      const excess = isSame ? this.excessOf(run, errors) : Infinity;
      rounds.push({ size: run.size, excess });
      idle = excess < GAIN * before ? 0 : idle + 1;
      if (dividing === "helps" && !(excess < before / 2))
        [dividing, idle, this.division] = ["useless", 0, this.division / 2];
      before = excess;
      if (!best || excess <= best.excess || excess > OUTDATING * best.excess)
        best = { plan, run, parts: stepping.parts, errors, excess };
      if (excess <= Math.max(SHARE, 2 * Math.min(this.excessOf(run), MOST_EXCUSED))) return best;
      const [sofar, inSteps] = [best, ofSteps];
      const isKnown = experiment.method.order(sofar.plan) === Infinity || (inSteps && experiment.isSeries);
      this.context.publish(() =>
        isKnown ? withOthers(withOthers(sofar.run, sofar.errors), inSteps) : unchecked(sofar.run),
      );
      // A long step feeds waves too fast for it, differently on each grid. Elements always hold such waves.
      const hasElements = plan.some((span, axis) => mesher.kindOf(span, axis) === "elements");
      const mayDivide =
        experiment.method.order(plan) < Infinity && 2 * RUNS_PER_GRID * experiment.cost(plan, stepping) < this.left;
      if (dividing !== "useless" && mayDivide && (hasElements || grids > 1)) {
        [dividing, this.division, undivided] = ["helps", 2 * this.division, run];
        continue;
      }
      const { edges = [[1]], tails = [1] } = idle === 0 ? (run.leaks ?? {}) : {};
      const [edge, tail] = [Math.max(...edges.flat()), Math.max(...tails)];
      const finer = edge > LOPSIDED * tail ? 1 : grids === 1 || excess < FAR || plan.length > 2 ? FINER : MUCH_FINER;
      plan = seeing(mesher.resized(plan, [finer, tail > LOPSIDED * edge ? 0 : wider]), experiment.features);
      grids++;
      if (growth.stuck || idle > MOST_IDLE || !this.affords(plan)) {
        const limit = `The grid limits it: a jump, kink or singularity, or an initial state that misses the end conditions, converges slowly. ${PIN_ADVICE}`;
        return { ...best, limit };
      }
    }
  }

  /** Refines the steps on a grid that the user has pinned, and whose first two runs are outside the budget. */
  onPinnedGrid(plan: Plan): Run {
    return this.inTime(
      plan,
      this.context.budget.waiving(() => this.run(plan, this.baseStepping(plan), false)),
    );
  }

  /** Divides the steps of `first`, a run on this plan, until its values settle. `others` are its errors from elsewhere. */
  private inTime(plan: Plan, first: Run, others?: Changes): Run {
    const order = this.experiment.method.order(plan);
    if (order === Infinity) return withOthers(first, others);
    const { step } = this.baseStepping(plan);
    // There is no use in taking the steps far below the error of the grid.
    const floor = this.excessOf(first, others ?? {});
    const slack = floor > SHARE && floor < Infinity ? floor : SHARE;
    let [parts, expected] = [this.division, 0];
    return refine<Run>({
      tolerance: slack * this.tolerance,
      context: this.context,
      trial: (round, previous) => {
        if (!previous) return first;
        const wanted = Math.max(
          parts + 1,
          Math.ceil(parts * Math.min(MOST_DIVISION, Math.max(LEAST_DIVISION, (2 * expected) ** (1 / order)))),
        );
        const affordable = Math.floor(this.left / this.experiment.cost(plan, { step, parts: 1 }));
        const next = round === 1 ? 2 * parts : Math.min(wanted, affordable);
        if (next < LEAST_DIVISION * parts)
          return `The time step limits it, and a shorter one is not affordable. ${PIN_ADVICE}`;
        const divided = () => this.run(plan, { step, parts: next }, others !== undefined);
        const run = round === 1 && !others ? this.context.budget.waiving(divided) : divided();
        const leastChanges = this.changes(run, previous);
        expected = (this.excessOf(run, leastChanges) / slack) * (parts / next) ** order;
        if (expected === Infinity) expected = 2 ** order / 2;
        this.parts = parts = next;
        return { ...run, leastChanges };
      },
      finish: (best) => withOthers(best, others),
    });
  }

  /** `beforeGrid` is told the seconds of one run on each grid that is tried. It may throw to spare that run. */
  solve(start: Plan, beforeGrid?: (seconds: number) => void): Run {
    const { experiment } = this;
    let plan = seeing(start, experiment.features);
    for (const rounds: Round[] = []; ;) {
      const cost = this.costOf(plan);
      beforeGrid?.(cost);
      if (cost > HOPELESS * this.allowance && cost < Infinity) {
        const grid = describeGrid(experiment.method.mesher.shapeOf(plan));
        const message = `${grid} and the steps that go with it would take about ${Number((cost / 3600).toPrecision(2))} hours. Shorten the run, or pin points and step. ${MORE_TIME}`;
        throw new OutOfReach("too-long", message);
      }
      try {
        const space = this.inSpace(plan, rounds);
        [plan, this.division] = [space.plan, space.parts];
        const run = this.inTime(plan, space.run, space.errors);
        // Lines that only the error of a long step had split, or moved, leave the check of the grid without meaning.
        const isRenumbered = Object.entries(run.quantities).some(
          ([name, { values }]) => values.length !== space.errors[name].length,
        );
        if (isRenumbered && this.left > (1 - LONGEST_RUN) * this.allowance && this.parts > this.division) {
          this.division = this.parts;
          continue;
        }
        const isGridWorst = space.excess > BLAMED * this.excessOf(run);
        const limit = this.growth.stuck ?? (isGridWorst ? space.limit : undefined) ?? run.limit;
        const incomplete = run.incomplete || isRenumbered || space.excess === Infinity;
        return { ...run, plan, limit, incomplete, rounds: run.rounds ?? rounds };
      } catch (error) {
        if (!(error instanceof Outgrown)) throw error;
        plan = error.plan;
        rounds.length = 0;
      }
    }
  }
}
