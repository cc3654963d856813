/**
 * Chooses the grid and the step. A run is watched, and starts again on a larger grid whenever the state outgrows its
 * own. A second run on a finer grid in a wider box, with the same steps, gives the error in space. Then the steps are
 * divided until the error in time is small too. Work is counted, not timed, so a result does not depend on the machine.
 */
import { checkedAgainst, refine, type Trial } from "../numerics/refine";
import { OutOfReach, worstError, type Context, type Quantity, type Round } from "../result";
import { describeGrid } from "./grid/grid";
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
  /** Its nanoseconds, where they were not known beforehand. */
  work?: number;
}

/** Called with the leaks so far and the share of the run that is done. It throws to end the run. */
export type Guard = (leaks: Leaks, done: number) => void;

/** A task that is solved by running a method. */
export interface Experiment {
  method: Method;
  features: Feature[];
  /** Whether neighbouring values of a quantity have errors of like size. */
  isSeries: boolean;
  baseStep(plan: Plan): number;
  /** Nanoseconds, roughly. */
  cost(plan: Plan, stepping: Stepping): number;
  run(plan: Plan, stepping: Stepping, guard?: Guard): Run;
}

/** In nanoseconds: the longest run that a grid may grow to, all that is spent on refining, and the longest first run. */
const [LONGEST_RUN, BUDGET, LONGEST_FIRST_RUN] = [12e9, 45e9, 1200e9];

const PIN_ADVICE = "Try a looser tolerance or a shorter run, or pin points and step to spend more.";

/** The probability that a grid may leave out. */
export const negligibleAt = (tolerance: number): number => Math.min(1e-4, Math.max(tolerance / 100, 1e-16));

class Outgrown extends Error {
  constructor(
    readonly plan: Plan,
    readonly done: number,
  ) {
    super("The state outgrew its grid.");
  }
}

const errorsOf = ({ quantities }: Trial) =>
  Object.entries(quantities).map(([name, { errors = [] }]) => [name, errors] as const);

const withoutErrors = (trial: Run): Run => ({ ...trial, quantities: mapErrors(trial, () => 0) });

function mapErrors({ quantities }: Trial, errorOf: (name: string, index: number, own: number) => number) {
  const entries = Object.entries(quantities).map(([name, quantity]): [string, Quantity] => [
    name,
    { ...quantity, errors: quantity.values.map((_, index) => errorOf(name, index, quantity.errors?.[index] ?? 0)) },
  ]);
  return Object.fromEntries(entries);
}

export class Convergence {
  private spent = 0;
  private readonly negligible: number;
  /** A tail that refining does not cure falls as a power, and is then left to the comparison of grids. */
  private readonly strikes: number[] = [];
  private struckAt = 0;
  /** The parts into which every base step is divided, and those of the latest run. */
  private division = 1;
  private parts = 1;
  /** Why the grid may no longer grow. */
  private stuck?: string;

  constructor(
    private readonly experiment: Experiment,
    private readonly tolerance: number,
    private readonly context: Context,
  ) {
    this.negligible = negligibleAt(tolerance);
  }

  private excessOf = ({ quantities }: Pick<Trial, "quantities">) => worstError(quantities, this.tolerance).excess;

  private baseStepping = (plan: Plan): Stepping => ({ step: this.experiment.baseStep(plan), parts: this.division });

  private guardFor(plan: Plan): Guard {
    const { mesher } = this.experiment.method;
    return ({ edges, tails, walls }, done) => {
      if (this.stuck) return;
      const strikes = (axis: number) => (done > this.struckAt + 0.05 ? 0 : (this.strikes[axis] ?? 0));
      const tailLimit = (axis: number) =>
        Math.min(1e-3, this.negligible * 4 ** Math.max(0, (this.strikes[axis] ?? 0) - 2));
      const isCoarse = tails.map((tail, axis) => !(tail <= tailLimit(axis)));
      const isPressed = walls.map((wall, axis) => wall > 100 * this.negligible && !plan[axis].pressesOnWall);
      // What a coarse grid sheds is noise everywhere, the edges included.
      const noise = Math.max(this.negligible, isCoarse.includes(true) ? Math.max(...tails) : 0);
      const isNarrow = edges.map((pair) => pair.map((edge) => edge > noise));
      if (![...isCoarse, ...isPressed, ...isNarrow.flat()].includes(true)) return;
      isCoarse.forEach((coarse, axis) => coarse && (this.strikes[axis] = strikes(axis) + 1));
      if (isCoarse.includes(true)) this.struckAt = done;
      const pace = done === 0 ? 0.15 : plan.length === 3 ? 0.25 : 0.4;
      const grown = mesher.enlarged(
        plan,
        (axis) => (isCoarse[axis] ? 1 + pace : 1),
        (axis, side) =>
          isNarrow[axis].includes(true) && edges[axis][side] > 1e-3 * Math.max(...edges[axis]) ? 0.7 * pace : 0,
      );
      const next = seeing(grown, this.experiment.features).map((span, axis) =>
        isPressed[axis] ? { ...span, pressesOnWall: true } : span,
      );
      const cost = (each: Plan) => this.experiment.cost(each, this.baseStepping(each));
      if (cost(next) <= Math.max(LONGEST_RUN, done === 0 ? 2 * cost(plan) : 0) && this.spent < BUDGET) {
        throw new Outgrown(next, done);
      }
      const [wide, coarse] = [isNarrow.findIndex((pair) => pair.includes(true)), isCoarse.indexOf(true)];
      this.stuck =
        wide >= 0
          ? `The state spreads beyond the largest affordable box along ${mesher.model.names[wide]}. Add an absorbing (negative imaginary) potential, or shorten the run.`
          : `The state needs a finer grid along ${mesher.model.names[Math.max(0, coarse)]} than is affordable. ${PIN_ADVICE}`;
    };
  }

  private run(plan: Plan, stepping: Stepping, isGuarded: boolean): Run {
    const cost = this.experiment.cost(plan, stepping);
    try {
      const run = this.experiment.run(plan, stepping, isGuarded ? this.guardFor(plan) : undefined);
      this.spent += run.work ?? cost;
      return run;
    } catch (error) {
      if (error instanceof Outgrown) this.spent += cost * Math.max(error.done, 0.02);
      throw error;
    }
  }

  /** The changes between two runs. In a series, one that vanishes by chance takes after its neighbours. */
  private changes(run: Run, other: Run): Record<string, number[]> {
    const entries = errorsOf(checkedAgainst(withoutErrors(run), withoutErrors(other)));
    const smeared = (list: number[]) =>
      list.map((change, i) => Math.max(change, (list[i - 1] ?? 0) / 4, (list[i + 1] ?? 0) / 4));
    return Object.fromEntries(entries.map(([name, list]) => [name, this.experiment.isSeries ? smeared(list) : list]));
  }

  private changeExcess(run: Run, other: Run): number {
    const changes = this.changes(run, other);
    return this.excessOf({ quantities: mapErrors(run, (name, index) => changes[name][index]) });
  }

  /** The first grid that a larger one confirms, its run, and that run's errors in space. */
  private inSpace(first: Plan, rounds: Round[]) {
    const { experiment } = this;
    const { mesher } = experiment.method;
    let best:
      | { plan: Plan; run: Run; parts: number; errors: Record<string, number[]>; excess: number; limit?: string }
      | undefined;
    let dividing: "untried" | "helps" | "useless" = "untried";
    for (let [plan, grids, idle, before] = [first, 1, 0, Infinity]; ;) {
      const stepping = this.baseStepping(plan);
      const run = this.run(plan, stepping, true);
      // Where convergence is slow, a small change of the grid would show only a small part of the error.
      const isSlow = grids > 2 || this.strikes.some((count) => count > 3) || this.stuck !== undefined;
      let larger = mesher.enlarged(
        plan,
        () => (isSlow ? 1.4 : 1.2),
        () => 0.07,
      );
      if (experiment.cost(larger, stepping) === Infinity)
        larger = mesher.enlarged(
          plan,
          () => 0.8,
          () => -0.05,
        );
      const check = this.run(larger, stepping, false);
      const changes = this.changes(run, check);
      const quantities = mapErrors(run, (name, index) => (isSlow ? 3 : 1.5) * changes[name][index]);
      const isSame = !checkedAgainst(withoutErrors(run), withoutErrors(check)).incomplete || run.incomplete;
      const excess = isSame ? this.excessOf({ quantities }) : Infinity;
      rounds.push({ size: run.size, excess });
      idle = excess < 0.7 * before ? 0 : idle + 1;
      if (dividing === "helps" && !(excess < before / 2))
        [dividing, idle, this.division] = ["useless", 0, this.division / 2];
      before = excess;
      if (!best || excess <= best.excess || excess > 10 * best.excess) {
        best = {
          plan,
          run,
          parts: stepping.parts,
          errors: Object.fromEntries(errorsOf({ ...run, quantities })),
          excess,
        };
      }
      if (excess <= Math.max(0.5, 2 * Math.min(this.excessOf(run), 1e3))) return best;
      // A long step feeds waves too fast for it, differently on each grid. Elements always hold such waves.
      const hasElements = plan.some((span, axis) => mesher.kindOf(span, axis) === "elements");
      const mayDivide =
        experiment.method.order(plan) < Infinity && this.spent + 8 * experiment.cost(plan, stepping) < BUDGET;
      if (dividing !== "useless" && mayDivide && (hasElements || grids > 1)) {
        [dividing, this.division] = ["helps", 2 * this.division];
        continue;
      }
      const { edges = [[1]], tails = [1] } = idle === 0 ? (run.leaks ?? {}) : {};
      const [edge, tail] = [Math.max(...edges.flat()), Math.max(...tails)];
      const finer = edge > 1e4 * tail ? 1 : grids === 1 || excess < 10 || plan.length > 2 ? 1.2 : 1.6;
      plan = seeing(
        mesher.enlarged(
          plan,
          () => finer,
          () => (tail > 1e4 * edge ? 0 : 0.1),
        ),
        experiment.features,
      );
      grids++;
      const cost = experiment.cost(plan, this.baseStepping(plan));
      if (this.stuck || idle > 2 || cost > LONGEST_RUN || this.spent + 5 * cost > BUDGET) {
        const limit = `The grid limits it: a jump, kink or singularity, or an initial state that misses the end conditions, converges slowly. ${PIN_ADVICE}`;
        return { ...best, limit };
      }
    }
  }

  /** Divides the steps of `first`, a run on this plan, until its values settle. `others` are its errors from elsewhere. */
  inTime(plan: Plan, first = this.run(plan, this.baseStepping(plan), false), others?: Record<string, number[]>): Run {
    const order = this.experiment.method.order(plan);
    const other = (name: string, index: number) => others?.[name]?.[index] ?? 0;
    const complete = (run: Run) => ({
      ...run,
      quantities: mapErrors(run, (name, index, own) => own + other(name, index)),
    });
    if (order === Infinity) return complete(first);
    const { step } = this.baseStepping(plan);
    // There is no use in taking the steps far below the error of the grid.
    const floor = this.excessOf(complete(withoutErrors(first)));
    const slack = floor > 0.5 && floor < Infinity ? floor : 0.5;
    let [parts, expected, isSpent] = [this.division, 0, false];
    const refined = refine<Run>({
      tolerance: slack * this.tolerance,
      context: this.context,
      trial: (round, previous) => {
        if (!previous) return first;
        const wanted = Math.max(
          parts + 1,
          Math.ceil(parts * Math.min(8, Math.max(1.4, (2 * expected) ** (1 / order)))),
        );
        const affordable = Math.floor((BUDGET - this.spent) / this.experiment.cost(plan, { step, parts: 1 }));
        const next = round === 1 ? 2 * parts : Math.min(wanted, affordable);
        if ((isSpent = next < 1.4 * parts)) return undefined;
        const run = this.run(plan, { step, parts: next }, others !== undefined);
        expected = (this.changeExcess(run, previous) / slack) * (parts / next) ** order;
        if (expected === Infinity) expected = 2 ** order / 2;
        this.parts = parts = next;
        return { ...run, leastChanges: this.changes(run, previous) };
      },
    });
    return {
      ...complete(refined),
      limit: isSpent ? `The time step limits it, and a shorter one is not affordable. ${PIN_ADVICE}` : refined.limit,
    };
  }

  solve(start: Plan): { run: Run; plan: Plan } {
    const { experiment } = this;
    let plan = seeing(start, experiment.features);
    const cost = experiment.cost(plan, this.baseStepping(plan));
    if (cost > LONGEST_FIRST_RUN && cost < Infinity) {
      const grid = describeGrid(experiment.method.mesher.shapeOf(plan));
      const message = `${grid} and the steps that go with it would take about ${Number((cost / 3.6e12).toPrecision(2))} hours. Shorten the run, or pin points and step.`;
      throw new OutOfReach("too-long", message);
    }
    for (const rounds: Round[] = []; ;) {
      try {
        const space = this.inSpace(plan, rounds);
        [plan, this.division] = [space.plan, space.parts];
        const run = this.inTime(plan, space.run, space.errors);
        // Lines that only the error of a long step had split, or moved, leave the check of the grid without meaning.
        const isRenumbered = errorsOf(run).some(([name, list]) => list.length !== space.errors[name].length);
        if (isRenumbered && this.spent < BUDGET / 4 && this.parts > this.division) {
          this.division = this.parts;
          continue;
        }
        const isGridWorst = space.excess > 0.3 * this.excessOf(run);
        const limit = this.stuck ?? (isGridWorst ? space.limit : undefined) ?? run.limit;
        const incomplete = run.incomplete || isRenumbered || space.excess === Infinity;
        return { plan, run: { ...run, limit, incomplete, rounds: run.rounds ?? rounds } };
      } catch (error) {
        if (!(error instanceof Outgrown)) throw error;
        plan = error.plan;
        rounds.length = 0;
      }
    }
  }
}
