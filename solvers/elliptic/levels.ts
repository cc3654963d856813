/** `solve levels` for any scheme: K x = lambda M x in ever larger bases. */
import { listedAmong, requireFinitelyMany, tooManyLevels } from "../survey/selection";
import { dot } from "../kernels/arrays";
import { axesOf, levelName, levelUnit, type TaskOf } from "../problem";
import { finishing } from "../numerics/stages";
import { allowedError, SolveError, type Context, type Solution } from "../result";
import { upTo } from "../spaces/mapped/basis/factors";
import { carryOver } from "../spaces/mapped/basis/tree";
import { converge, tailsOf, type Solved } from "./converge";
import { Discretisation } from "../spaces/mapped/galerkin/discretisation";
import { dimensionsOf, type Scheme } from "../spaces/mapped/scheme";
import { findStates, type States } from "./states";
import { expectedStates } from "./weyl";
import { withStates } from "../figures/states";
import { asDegenerate, degeneracyWarnings, recombined, type Combination } from "../states/degenerate";
import { trapezoidRule } from "../states/rules";
import { evenGrid, ruleOf, schemeStates } from "./sampling";
import { averages } from "../states/averages";
import { firstValues } from "../numerics/refine";
import { needsStates } from "../states/states";
import { SUM_ROUNDING, ZERO_LEVEL, APART } from "../numerics/thresholds";
import { LOOSEST } from "./field-rules";
import { roundingIn } from "../spaces/mapped/geometry/chart";

const MOST_STATES = 500;
/** The error of a value over its residual r . P^-1 r, allowing for a poor preconditioner. Empirical. */
const RESIDUAL_TO_ERROR = 50;
/** After a round of more steps than this, the whole matrix is factorised if it is small enough. Empirical. */
const MOST_EASY_STEPS = 16;
/** A reaction this many times the levels acts as a wall. Empirical. */
const WALL_LIKE = 1e3;
/** Levels within this share of the span may mix in an average. */
const NEAR = 1e-3;
/** The eigensolver may leave these shares of the allowed error and of the span, and in a state of the tolerance. */
const UNSOLVED = { ofAllowed: 0.03, ofSpan: 1e-7, inState: 1e-3 };
/** A basis whose highest degrees hold this share of its states may have lacked another state altogether. Empirical. */
const TIGHT = 0.02;
/** The multiples of a residual, and of its root, by which a state may be turned. Empirical. */
const [TO_ROUNDING, TO_ANGLE] = [5, 20];

interface Levels extends Solved {
  /** With the guards. */
  block: Pick<States, "values" | "vectors">;
  isStubborn: boolean;
  combined: Combination[];
}

function requireFewEnough(count: number): void {
  if (!(count <= MOST_STATES + 1)) throw tooManyLevels(count, MOST_STATES);
}

class LevelSolver {
  readonly name;
  readonly unit;

  constructor(
    private readonly scheme: Scheme,
    private readonly task: TaskOf<"levels">,
    private readonly context: Context,
  ) {
    this.name = levelName(scheme.operator.problem);
    this.unit = levelUnit(scheme.operator.problem);
  }

  private blockFor(count: number): number {
    return count + Math.max(2 * dimensionsOf(this.scheme.operator.problem), Math.ceil(0.15 * count));
  }

  /** The levels asked for and, with `below`, the first above it, which shows that none is missing. */
  private reported(values: Float64Array): number {
    return Math.min(this.task.count, values.filter((value) => value < this.task.below).length + 1);
  }

  /** Those, and for an expectation value any that may be degenerate with the last. */
  private readonly wanted = (values: Float64Array): number => {
    let count = this.reported(values);
    const near = NEAR * (values[values.length - 1] - values[0]);
    while (this.task.observables.length > 0 && values[count] - values[count - 1] <= near) count++;
    return count;
  };

  private readonly bound = (value: number, span: number): number => {
    const { tolerance } = this.task;
    const { ofAllowed, ofSpan, inState } = UNSOLVED;
    const forValue = Math.min(ofAllowed * allowedError(value, this.unit, tolerance), ofSpan * span) / RESIDUAL_TO_ERROR;
    const least = 0.01 * Number.EPSILON * span;
    if (!needsStates(this.task)) return Math.max(forValue, least);
    return Math.min(
      Math.max(forValue, least),
      span * Math.max(SUM_ROUNDING, inState * Math.min(tolerance, LOOSEST)) ** 2,
    );
  };

  solveAt(sizes: number[], previous: Levels | undefined, isOpen: boolean[], expected: number): Levels {
    const { scheme, task } = this;
    const basis = new Discretisation(scheme, sizes, previous?.isStubborn ?? false, this.context);
    const { layout } = basis;
    if (layout.size < (task.below < Infinity ? 1 : task.count) && !isOpen.includes(true)) {
      throw new SolveError("too-few-functions", `A basis of ${basis.name} holds only ${layout.size} levels. Raise it.`);
    }
    let known = previous && {
      values: previous.block.values,
      vectors: previous.block.vectors.map((each) => carryOver(previous.layout, layout, each)),
    };
    const whole = Math.sqrt(previous?.vectors.reduce((sum, each) => sum + dot(each, each), 0) ?? 0);
    const wasTight =
      previous !== undefined && sizes.length > 1 && Math.max(...tailsOf(scheme, previous)) > TIGHT * whole;
    const isScout = !previous && isOpen.includes(true);
    const { wanted, bound } = this;
    let work = 0;
    for (let block = known?.values.length ?? this.blockFor(expected); ;) {
      if (2 * block > layout.size && isOpen.includes(true)) {
        const larger = sizes.map((size, index) => (isOpen[index] ? Math.ceil(1.3 * size) : size));
        return this.solveAt(larger, undefined, isOpen, block);
      }
      const states = findStates(basis, {
        block: Math.min(block, layout.size),
        known,
        wasTight,
        isScout,
        wanted,
        bound,
      });
      const count = wanted(states.values);
      work += states.work;
      // The eigensolver drops vectors that depend on the others, so it may return fewer than `block`.
      if (count + 2 <= states.values.length || block >= layout.size)
        return this.round(basis, sizes, { ...states, work }, previous);
      requireFewEnough(this.reported(states.values));
      [block, known] = [this.blockFor(Math.ceil(1.2 * Math.max(count, block - 1))), states];
    }
  }

  private round(
    basis: Discretisation,
    sizes: number[],
    states: ReturnType<typeof findStates>,
    previous?: Levels,
  ): Levels {
    const { scheme, task, name, unit } = this;
    const { values, residuals } = states;
    const [count, accurate] = [this.reported(values), this.wanted(values)].map((each) => Math.min(each, values.length));
    const span = states.spacing + values[accurate - 1] - values[0];
    // Without a reaction nothing cancels, and each value is rounded at its own size.
    const offset = basis.form.reaction.some((value) => value !== 0) ? span : ZERO_LEVEL * states.spacing;
    const errors = upTo(accurate).map(
      (k) => RESIDUAL_TO_ERROR * residuals[k] + roundingIn(scheme.chart) * (Math.abs(values[k]) + offset),
    );
    const changes = upTo(accurate).map((k) => Math.abs(values[k] - (previous?.block.values.at(k) ?? values[k])));
    const vectors = states.vectors.slice(0, accurate);
    const reach = span + 10 * states.spacing;
    const observed = averages(schemeStates(scheme, basis.space, vectors, [...values.subarray(0, accurate)]), task, {
      levels: errors.map((error, k) => ({
        energy: values[k],
        rounding: 8 * Number.EPSILON * (Math.abs(values[k]) + reach) + TO_ROUNDING * residuals[k],
        blur: APART * (error + Math.min(changes[k], LOOSEST * span)),
        angle: TO_ANGLE * Math.sqrt(residuals[k] / reach),
      })),
      count,
      rule: ruleOf(scheme, basis.grid),
    });
    const scales = Object.entries(observed.quantities).map(([key, { scale = 0 }]) => [key, scale]);
    const levels = Array.from(values.subarray(0, count)).sort((a, b) => a - b);
    return {
      size: basis.layout.size,
      sizes,
      settings: { ...scheme.settings(sizes), unknowns: basis.layout.size },
      quantities: { [name]: { unit, values: levels, errors: errors.slice(0, count) }, ...observed.quantities },
      scales: { [name]: Math.abs(values[0]) + span, ...Object.fromEntries(scales) },
      layout: basis.layout,
      vectors,
      block: states,
      hasWall: basis.grid
        .mass()
        .some((mass, q) => basis.form.reaction[q] > WALL_LIKE * (Math.abs(values[0]) + span) * mass),
      drift: Math.max(...changes),
      work: states.work,
      isStubborn: (previous?.isStubborn ?? false) || states.steps > MOST_EASY_STEPS,
      combined: observed.combined,
    };
  }
}

export function solveLevels(scheme: Scheme, task: TaskOf<"levels">, context: Context): Solution {
  const solver = new LevelSolver(scheme, task, context);
  requireFinitelyMany(task, { threshold: Infinity, infinitelyMany: true }, solver.unit);
  const expected = expectedStates(scheme, task);
  requireFewEnough(expected);
  const converged = (inner: Context<Levels>) =>
    converge<Levels>(scheme, task, inner, scheme.start(expected), (sizes, previous, isOpen) =>
      solver.solveAt(sizes, previous, isOpen, expected),
    );
  return finishing(context, converged, (best) => solutionOf(best, scheme, task, solver));
}

function solutionOf(best: Levels, scheme: Scheme, task: TaskOf<"levels">, { name, unit }: LevelSolver): Solution {
  const { values, errors = [] } = best.quantities[name];
  const isAtLimit = (k: number) => Math.abs(values[k] - task.below) <= errors[k];
  const isSharp = (k: number) => errors[k] <= allowedError(values[k], unit, task.tolerance);
  const levels = values.map((energy, k) => ({ energy, margin: isSharp(k) ? errors[k] : 0 }));
  const { count, warnings } = listedAmong(task, levels, Infinity, unit);
  const isInDoubt =
    values.some((_, k) => isAtLimit(k) && !isSharp(k)) || (count === values.length && count < task.count);
  return {
    settings: best.settings,
    quantities: firstValues(best.quantities, count),
    rounds: best.rounds,
    incomplete: best.incomplete || isInDoubt,
    limit: isInDoubt ? `The errors leave it open how many levels are below the limit. ${best.limit ?? ""}` : best.limit,
    warnings: [
      ...warnings,
      ...degeneracyWarnings(
        best.combined.map(({ members }) => members),
        best.combined,
        task,
        count,
      ).map(asDegenerate),
    ],
    ...withStates(
      () => recombined(schemeStates(scheme, scheme.space(best.sizes), best.vectors, values), best.combined, count),
      {
        exportedOn: ({ problem }) => evenGrid(scheme).map((points, a) => trapezoidRule(axesOf(problem)[a], points)),
      },
    ),
  };
}
