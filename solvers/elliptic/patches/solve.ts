/**
 * `solve field` by spectral elements. The error at a probe is the product, cell by cell, of the errors of u and of the
 * probe's Green function (Becker and Rannacher, Acta Numerica 10, 2001), and that product guides the refinement.
 */
import { largestMagnitude, stacked } from "../../kernels/arrays";
import { randomSource } from "../../kernels/random";
import { newton, NEWTON_VECTORS } from "../../linear/newton";
import { LANES, mapInFours, laneOf } from "../../linear/quartets";
import { withRealSpace } from "../../linear/real-kernel";
import { finishing } from "../../numerics/stages";
import type { Equation, TaskOf } from "../../problem";
import { allowedError, SolveError, type Context, type Solver } from "../../result";
import { total } from "../../spaces/mapped/galerkin/grid";
import { outlineWarnings } from "../../spaces/mapped/geometry/outline-warnings";
import { enlarged, errorOf } from "../../spaces/patches/adapt";
import { meshOf } from "../../spaces/patches/geometry";
import type { Layout } from "../../spaces/patches/layout";
import { atlasOf, locator } from "../../spaces/patches/locate";
import { Pencil } from "../../spaces/patches/pencil";
import { Plane } from "../../spaces/patches/plane";
import {
  BELOW_ROUNDING,
  holds,
  inRounds,
  roundingOn,
  settingsOf,
  type ElementOptions,
  type PatchTrial,
} from "../../spaces/patches/rounds";
import { gridAt, ruleOf, sampleAt, sitesOf } from "../../spaces/patches/sampler";
import {
  addMissed,
  includeShells,
  missedByRule,
  noShells,
  shellMeter,
  squareAtCorners,
} from "../../spaces/patches/shells";
import { PatchSpace } from "../../spaces/patches/space";
import { PatchSampler } from "../../states/patches";
import {
  FieldRules,
  firstIterate,
  LOOSEST,
  MOST_TRIES,
  probeOutside,
  requireBalance,
  UP_TO_CONSTANT,
} from "../field-rules";
import { fieldFigures } from "../figures";
import { loadOfOne } from "./data";
import { PatchSystem } from "./system";

/** More probes than this share their Green functions, with random signs. */
const MOST_DUALS = 15;
/** The product of two errors ignores their signs, and overstates the true one by about this factor. Empirical. */
const OVERSTATED = 10;
/** A tip smooths out a jump of the boundary values. Its shells get this share of the jump times the Green function's flux. */
const OF_JUMP = 0.05;

interface FieldTrial extends PatchTrial {
  /** Of all functions. */
  coefficients: Float64Array;
  /** What is taken off a floating field, and the integrals of its sources in the last rounds. */
  mean: number;
  balance?: { nets: number[]; gross: number };
}

function valuesOf(
  { space, coefficients, mean }: Pick<FieldTrial, "space" | "coefficients" | "mean">,
  x: Float64Array,
  y: Float64Array,
) {
  return sampleAt(space, sitesOf(space, x, y, false), [coefficients])[0].map((value) => value - mean);
}

function requireProbes(plane: Plane, probes: number[][]): void {
  const atlas = atlasOf(plane);
  probes.forEach(([x, y], index) => {
    if (!atlas.find(x, y)) throw probeOutside(plane.problem, probes, index);
    if (plane.mesh.vertices.some((vertex) => vertex.source && vertex.x === x && vertex.y === y))
      throw new SolveError(
        "not-a-number",
        `Probe ${index}, at ${plane.place({ x, y })}, lies on a point source, where u is infinite.`,
      );
  });
}

class FieldRounds {
  readonly rules: FieldRules;

  constructor(
    private readonly plane: Plane,
    private readonly equation: Equation,
    private readonly task: TaskOf<"field">,
    private readonly context: Context,
  ) {
    this.rules = new FieldRules(plane.problem, task);
    requireProbes(plane, task.probes);
  }

  /** Where a nonlinear solve starts, on the rule of a space. */
  private guessOn(space: PatchSpace, previous: FieldTrial | undefined): Float64Array | undefined {
    const [{ guess }, { x, y }] = [this.task, ruleOf(space)];
    if (previous) return valuesOf(previous, x, y);
    return guess && stacked(space.grids.map((grid) => this.plane.sample(guess, grid, "guess")));
  }

  /** Undefined if the iteration finds no solution. */
  private iterate(system: PatchSystem, size: number, guess: Float64Array | undefined) {
    return withRealSpace((NEWTON_VECTORS + 3) * (size + 8), (workspace) => {
      const [a, r] = [workspace.array(size), workspace.array(size)];
      if (!system.isLinear) {
        system.firstResidual(guess, r);
        firstIterate(workspace, system, r, a);
      }
      system.moveTo(a);
      if (!guess)
        system.weighted(
          this.equation.source,
          system.isLinear ? "The source" : "With no guess to start from, the source",
        );
      const { uncertainty } = newton(workspace, system, a, this.rules.goalIn(total(system.weights)));
      return uncertainty < Infinity ? { uncertainty, coefficients: system.moveTo(a) } : undefined;
    });
  }

  /** The Green functions of the probes, and last that of the integral. */
  private dualsOn({ space, algebra }: Pencil): Float64Array[] {
    const [{ probes }, locate, random] = [this.task, locator(space), randomSource(0)];
    const loads = probes.slice(0, MOST_DUALS).map((_, first) => {
      const quartet = new Float64Array(LANES * space.size);
      for (let k = first; k < probes.length; k += MOST_DUALS) {
        const site = locate(probes[k][0], probes[k][1]);
        if (site) algebra.transforms.addLoad(gridAt(space, site), Float64Array.of(random() < 0.5 ? -1 : 1), quartet);
      }
      return laneOf(quartet, 0);
    });
    return mapInFours([...loads, loadOfOne(space)], (x) => algebra.solve(x));
  }

  private trialOf(
    pencil: Pencil,
    system: PatchSystem,
    found: { uncertainty: number; coefficients: Float64Array },
    previous?: FieldTrial,
  ): FieldTrial {
    const [{ space }, { probes, tolerance }, { weights, balance }] = [pencil, this.task, system];
    const field = { space, coefficients: found.coefficients, mean: system.meanOf(system.u) };
    const [x, y] = [0, 1].map((a) => Float64Array.from(probes, (probe) => probe[a]));
    const u = system.u.map((value) => value - field.mean);
    const sampled = { u, weights, probes: [...valuesOf(field, x, y)], noise: 2 * roundingOn(this.plane) };
    const quantities = this.rules.quantities({ ...sampled, ...found, isFloating: balance !== undefined });
    const height = largestMagnitude(u);
    [quantities.u.scale, quantities.integral.scale] = [height, height * total(weights)];

    const meter = shellMeter(space, pencil.stiffness);
    const [own, shells] = [meter(found.coefficients), noShells(space)];
    const missed = missedByRule(space, [this.equation.source]);
    const estimates = this.dualsOn(pencil).map((dual, k, all) => {
      const { values, unit, scale = 0, errors = [] } = k < all.length - 1 ? quantities.u : quantities.integral;
      const least =
        k < all.length - 1 ? Math.min(...values.filter((_, j) => j % MOST_DUALS === k).map(Math.abs)) : values[0];
      const allowed = Math.max(
        Math.min(allowedError(least, unit, tolerance), LOOSEST * scale),
        errors[0] / BELOW_ROUNDING,
      );
      const ofDual = meter(dual);
      const products = ofDual.map((each, cell) => each.map((energy, j) => Math.sqrt(energy * own[cell][j])));
      space.cells.forEach((cell, j) => addMissed(products[j], missed[j] * Math.sqrt(squareAtCorners(cell, dual, 1))));
      space.cells.forEach(({ inner, functions }, j) => {
        const jump = inner === 0 ? system.jumps[functions[0]] : 0;
        if (jump > sampled.noise * height)
          addMissed(products[j], OF_JUMP * jump * Math.sqrt(pencil.diffusion * ofDual[j][1]));
      });
      if (allowed > 0) includeShells(shells, 1 / allowed, products);
      return errorOf(space, products) / OVERSTATED;
    });
    return {
      ...field,
      size: space.size,
      shells,
      settings: settingsOf(space),
      quantities,
      leastChanges: {
        u: probes.map((_, k) => estimates[k % MOST_DUALS]),
        integral: balance ? [0] : estimates.slice(-1),
      },
      balance: balance && { nets: [...(previous?.balance?.nets.slice(-1) ?? []), balance.net], gross: balance.gross },
    };
  }

  readonly solve = (first: Layout, previous: FieldTrial | undefined, isPinned: boolean): FieldTrial => {
    for (let layout = first, tries = 1; ;) {
      const pencil = new Pencil(new PatchSpace(this.plane, layout), this.context.budget);
      const [{ space }, system] = [pencil, new PatchSystem(pencil, this.equation.source)];
      const guess = system.isLinear ? undefined : this.guessOn(space, tries === 1 ? previous : undefined);
      if (guess) system.u = guess;
      // A wave equation needs about as many unknowns as the levels below its frequency.
      if (holds(space, system.prepare()) || isPinned) {
        const found = this.iterate(system, space.size, guess);
        if (found) return this.trialOf(pencil, system, found, previous);
        if (tries++ === MOST_TRIES || isPinned) throw this.rules.noSolution(system.isLinear);
      }
      layout = enlarged(space);
    }
  };
}

export const solveFieldOnPatches: Solver<"field", ElementOptions> = (problem, task, context) => {
  const { system } = problem;
  if (system.kind !== "equation") throw new TypeError("A field needs an equation.");
  const plane = new Plane(problem, meshOf(problem));
  const { rules, solve } = new FieldRounds(plane, system, task, context);
  const ladder = { plane, tolerance: task.tolerance, data: { peaked: [system.source], isField: true }, solve };
  return finishing(
    context,
    (inner: Context<FieldTrial>) => inRounds(ladder, task.options, inner),
    ({ settings, quantities, rounds, limit, incomplete, balance, space, coefficients, mean }) => {
      if (balance && balance.nets.length > 1) requireBalance(balance.nets, balance.gross);
      const figures = () => {
        const sampler = new PatchSampler(space);
        const canvas = sampler.canvas();
        const [{ re }] = sampler.sample(canvas.at, [coefficients]);
        const values = Float64Array.from(canvas.paint(re), (pixel, i) => (Number.isNaN(pixel) ? NaN : re[i] - mean));
        return fieldFigures(problem, canvas, rules.units[0], values);
      };
      const warnings = [
        ...plane.mesh.warnings,
        ...outlineWarnings(problem, task.tolerance),
        ...(balance ? [UP_TO_CONSTANT] : []),
      ];
      return { settings, quantities, rounds, limit, incomplete, warnings, figures };
    },
  );
};
