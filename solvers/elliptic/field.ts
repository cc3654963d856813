/** `solve field` for any scheme. Each round starts from the solution of the last. */
import { dot, largestMagnitude, rangeOf } from "../kernels/arrays";
import { lowerBound } from "../numerics/roots";
import { finishing } from "../numerics/stages";
import type { TaskOf } from "../problem";
import { SolveError, type Context, type Solution } from "../result";
import { analyse, evaluate } from "../spaces/mapped/basis/transform";
import { carryOver, singlePoint, type Nodes, type Space } from "../spaces/mapped/basis/tree";
import { converge, type Solved } from "./converge";
import { FieldRules, firstIterate, MOST_TRIES, probeOutside, requireBalance, UP_TO_CONSTANT } from "./field-rules";
import { fieldFigures } from "./figures";
import { canvasOf } from "./sampling";
import { Discretisation } from "../spaces/mapped/galerkin/discretisation";
import { FieldSystem, isLinear } from "../spaces/mapped/galerkin/field-system";
import { Grid, total } from "../spaces/mapped/galerkin/grid";
import { broyden, newton, NEWTON_VECTORS } from "../linear/newton";
import { place, positionAt, roundingIn } from "../spaces/mapped/geometry/chart";
import { locator } from "../spaces/mapped/geometry/locate";
import { endsOf } from "../model/divergence-form";
import type { Scheme } from "../spaces/mapped/scheme";
import { lazy } from "../states/states";
import { expectedStates } from "./weyl";
import { SUM_ROUNDING } from "../numerics/thresholds";

/** After a linear solve of more steps than this, the whole matrix is factorised if it is small enough. Empirical. */
const MOST_EASY_STEPS = 150;
/** So it is from the start with more negative eigenvalues than this. */
const MOST_EASY_WAVES = 10;

interface Field extends Solved {
  sample(nodes: Nodes): Float64Array;
  isStubborn: boolean;
  /** Whether u is fixed only up to a constant. */
  isFloating: boolean;
}

/** The function that carries the boundary values, as its values on any grid, with its slopes if asked. */
function liftOf({ operator, chart, axes, nextEigenvalue }: Scheme, space: Space) {
  const { boundary, problem } = operator;
  const hasWalls = nextEigenvalue !== undefined || axes.some(({ walls }) => walls.length > 0);
  if (!boundary || boundary.value === 0 || !hasWalls) return undefined;
  const { nodes, duals, tree, walls } = space.lift();
  const { position } = chart.sample(nodes, false);
  const all = boundary.compile(problem.domain.coordinates).sample(position);
  const samples = all.map((value, q) => ((walls?.samples[q] ?? true) ? value : 0));
  const wrong = samples.findIndex((value) => !Number.isFinite(value));
  if (wrong >= 0) {
    throw new SolveError(
      "not-a-number",
      `The boundary value is not finite at ${place(problem, positionAt(position, wrong))}.`,
    );
  }
  const coefficients = analyse(duals, nodes, samples).map((value, j) => ((walls?.functions[j] ?? true) ? value : 0));
  return (at: Nodes, withSlopes = false) => evaluate(tree(at), at, [coefficients], withSlopes)[0];
}

/** Whether adding a constant to u changes nothing. */
function floats({ operator }: Scheme, { form }: Discretisation, system: FieldSystem): boolean {
  const { domain } = operator.problem;
  const ends = domain.kind === "product" ? domain.axes.flatMap((axis) => endsOf(operator, axis) ?? []) : [];
  const isHeld = domain.kind === "product" ? ends.some((end) => end !== 0) : operator.boundary !== undefined;
  return (
    !isHeld &&
    system.isLinear &&
    form.reaction.every((value) => value === 0) &&
    system.slopes().every((each) => each === 0)
  );
}

/** A point and its neighbours, a quarter of the shortest wave away. The error at the point itself may be at a node. */
function around({ axes, nextEigenvalue }: Scheme, sizes: number[], { nodes }: Grid, at: number[]): Nodes {
  if (nextEigenvalue) {
    // Modes have no degree along an axis. About the root of their number fit across the region.
    return nodes.map((line, a) => {
      const [from, to] = rangeOf(line);
      const reach = (to - from) / Math.sqrt(sizes[0]);
      return Float64Array.of(at[a], ...line.filter((x) => Math.abs(x - at[a]) < reach));
    });
  }
  return axes.map(({ edges, isFourier, size }, a) => {
    const piece = Math.min(Math.max(1, lowerBound(edges, at[a])), edges.length - 1);
    const [from, to, x] = [edges[piece - 1], edges[piece], at[a]];
    // The zeros of a polynomial crowd toward the ends of its piece.
    const step =
      (isFourier ? (to - from) / 4 : 1.5 * Math.sqrt(Math.max(0, (x - from) * (to - x)))) / Math.max(4, sizes[size]);
    return isFourier || step === 0
      ? Float64Array.of(x - step, x, x + step)
      : Float64Array.of(Math.max(from, x - step), x, Math.min(to, x + step));
  });
}

class FieldSolver {
  private readonly probes: number[][];
  readonly rules: FieldRules;
  readonly waves: number;

  constructor(
    private readonly scheme: Scheme,
    private readonly task: TaskOf<"field">,
    private readonly context: Context,
  ) {
    const { problem } = scheme.operator;
    this.waves = expectedStates(scheme, task);
    const locate = lazy(() => locator(problem, scheme.chart));
    this.probes = task.probes.map((probe, index) => {
      const at = locate()(probe);
      if (!at) throw probeOutside(problem, task.probes, index);
      return at;
    });
    this.rules = new FieldRules(problem, task);
  }

  /** Undefined if the iteration finds no solution. */
  private attempt(sizes: number[], previous: Field | undefined): Field | undefined {
    const { scheme, task } = this;
    const basis = new Discretisation(scheme, sizes, previous?.isStubborn ?? this.waves > MOST_EASY_WAVES, this.context);
    const { grid, layout, space } = basis;
    const lift = liftOf(scheme, space);
    const lifted = lift?.(grid.nodes, true);
    const volume = total(grid.volume);
    const goal = this.rules.goalIn(volume);
    const old = previous && carryOver(previous.layout, layout, previous.vectors[0]);

    const found = basis.within((NEWTON_VECTORS + 3) * (layout.size + 8), (transform) => {
      const { workspace } = transform;
      const system = new FieldSystem(basis, transform, lifted);
      const [a, r] = [workspace.array(layout.size), workspace.array(layout.size)];
      if (old) a.set(old);
      system.moveTo(a);
      const before = system.u.slice();
      const isStarting = !previous && !system.isLinear;
      const guess = isStarting && task.guess ? grid.sample(task.guess, "guess") : undefined;
      if (guess) system.u.set(guess);
      system.linearise(0);
      system.prepare();
      if (isStarting) {
        system.firstResidual(guess, r);
        firstIterate(workspace, system, r, a);
        system.moveTo(a);
      }
      const isFirst = !previous && !task.guess;
      const what = system.isLinear ? "source" : "With no guess to start from, the source";
      const f = system.isLinear || isFirst ? grid.sample(scheme.operator.source, what, system.u) : undefined;
      const load = f && floats(scheme, basis, system) ? grid.loadOf(f) : undefined;
      const surplus = (system.surplus = load && total(load) / volume) ?? 0;
      // A source that is constant leaves only rounding once its mean is taken off.
      const isIdle =
        load &&
        scheme.operator.sheets.length === 0 &&
        f?.every((value) => Math.abs(value - surplus) <= SUM_ROUNDING * Math.abs(value));
      if (scheme.nextEigenvalue) broyden(workspace, system, a, goal);
      const outcome = isIdle ? { uncertainty: 0, steps: 0 } : newton(workspace, system, a, goal);
      system.residual(a, r);
      return { ...outcome, a: a.slice(), u: system.u, f: system.f, before, load, work: transform.work };
    });
    if (found.uncertainty === Infinity) return undefined;

    const { a, u, load } = found;

    const sample = (nodes: Nodes) => {
      const carried = lift?.(nodes);
      return evaluate(space.tree(nodes), nodes, [a])[0].map((value, q) => value + (carried?.[q] ?? 0));
    };
    const height = largestMagnitude(u);
    const noise = 2 * roundingIn(scheme.chart);
    const moved = u.map((value, q) => (value - found.before[q]) ** 2 * grid.volume[q]);
    const values = this.probes.map((at) => sample(singlePoint(at))[0]);
    const change = old && a.map((value, j) => value - old[j]);
    const changeNear = (at: number[]) => {
      const nodes = around(scheme, sizes, grid, at);
      return change ? largestMagnitude(evaluate(space.tree(nodes), nodes, [change])[0]) : 0;
    };
    const remainder = this.remainder(basis, sizes, found.f, u);
    return {
      size: layout.size,
      sizes,
      settings: { ...scheme.settings(sizes), unknowns: layout.size },
      quantities: this.rules.quantities({
        ...found,
        weights: grid.volume,
        probes: values,
        noise,
        isFloating: load !== undefined,
      }),
      scales: { u: height + remainder, integral: (height + remainder) * volume },
      missing: remainder && remainder / (height + remainder),
      layout,
      vectors: [a],
      drift: Math.sqrt(total(moved)),
      nearby: change && { u: this.probes.map(changeNear) },
      work: found.work,
      sample,
      isStubborn: basis.isFactorised || found.steps > MOST_EASY_STEPS,
      isFloating: load !== undefined,
    };
  }

  /** In modes of the Laplacian, the part of the source outside them bounds the root mean square error of u. */
  private remainder({ grid, tree, form }: Discretisation, sizes: number[], f: Float64Array, u: Float64Array): number {
    const next = this.scheme.nextEigenvalue?.(sizes);
    if (next === undefined) return 0;
    const load = f.map((value, q) => value * grid.volume[q] - form.reaction[q] * u[q]);
    const inside = analyse(tree, grid.nodes, load);
    const outside = total(load.map((value, q) => value ** 2 / grid.volume[q])) - dot(inside, inside);
    return Math.sqrt(Math.max(0, outside) / total(grid.volume)) / next / (grid.operator.diffusion[0][0].value ?? 1);
  }

  solveAt(sizes: number[], previous: Field | undefined, isOpen: boolean[]): Field {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const field = this.attempt(sizes, tries === 0 ? previous : undefined);
      if (field) return field;
      if (!previous) sizes = sizes.map((size, index) => (isOpen[index] ? Math.ceil(1.5 * size) : size));
      else if (tries > 0) break;
    }
    throw this.rules.noSolution(isLinear(this.scheme.operator.source));
  }
}

function checkBalance({ operator, chart, space }: Scheme, sizes: number[]): void {
  const loads = [0, 3, 8].map((extra) => {
    const grid = new Grid(operator, chart, space(sizes.map((size) => Math.max(12, size) + extra)).rules);
    return grid.loadOf(grid.sample(operator.source, "source"));
  });
  requireBalance(loads.map(total), total(loads[2].map(Math.abs)), chart.blur);
}

export function solveField(scheme: Scheme, task: TaskOf<"field">, context: Context): Solution {
  const solver = new FieldSolver(scheme, task, context);
  const { source } = scheme.operator;
  // A guess selects a branch, and only a basis that can follow its shape will stay on it.
  const start = scheme.start(task.guess && !isLinear(source) ? 12 : solver.waves);
  const converged = (inner: Context<Field>) =>
    converge<Field>(scheme, task, inner, start, (sizes, previous, isOpen) => solver.solveAt(sizes, previous, isOpen));
  return finishing(context, converged, (best) => {
    const { settings, quantities, rounds, limit, incomplete, isFloating } = best;
    if (isFloating) checkBalance(scheme, best.sizes);
    const figures = () => {
      const canvas = canvasOf(scheme);
      return fieldFigures(scheme.operator.problem, canvas, solver.rules.units[0], best.sample(canvas.nodes));
    };
    return { settings, quantities, rounds, limit, incomplete, warnings: isFloating ? [UP_TO_CONSTANT] : [], figures };
  });
}
