/** What `solve field` means, whatever the basis: its quantities, when Newton's method has done, and when it cannot. */
import { findTask } from "../catalog";
import { largestMagnitude, times } from "../kernels/arrays";
import { minres, type LinearSystem } from "../linear/minres";
import { scale, type RealSpace } from "../linear/real-kernel";
import type { Problem, TaskOf, Unit } from "../problem";
import { floorOf, SolveError, type Quantity, type Warning } from "../result";
import { total } from "../spaces/mapped/galerkin/grid";
import { place } from "../spaces/mapped/geometry/chart";

/** A coarse basis may have no solution where a fine one has; this many sizes are tried. */
export const MOST_TRIES = 3;
/** However small a value is beside its unit, it is resolved to this share of its own scale. */
export const LOOSEST = 1e-5;
/** A net source within these multiples of the rules' spread, its own size and the boundary's blur is 0. Empirical. */
const BALANCED = { spread: 10, size: 1e-11, blur: 100 };

/** The share of a value that is too far below the tolerance to matter. */
export const negligibleAt = (tolerance: number): number => 0.01 * Math.min(tolerance, LOOSEST);

export function probeOutside(problem: Problem, probes: number[][], index: number): SolveError {
  const [at, where] = [place(problem, probes[index]), problem.domain.kind === "region" ? "region" : "domain"];
  return new SolveError("probe-outside", `Probe ${index}, at ${at}, lies outside the ${where}.`);
}

/** Puts in `a` the solution of the linear problem that starts Newton's method, from its residual at zero. */
export function firstIterate(
  workspace: RealSpace,
  system: LinearSystem,
  residual: Float64Array,
  a: Float64Array,
): void {
  minres(workspace, system, residual, a, 1e-8);
  scale(workspace, a, -1);
}

/** A solution at the points of a rule, and at the probes. */
export interface Sampled {
  u: Float64Array;
  weights: Float64Array;
  probes: number[];
  /** The last step of Newton's method, and the relative rounding. */
  uncertainty: number;
  noise: number;
  /** Whether u is fixed only up to a constant, and has been given a mean of zero. */
  isFloating: boolean;
}

export class FieldRules {
  /** Of u and of its integral. */
  readonly units: Unit[];

  constructor(
    problem: Problem,
    private readonly task: TaskOf<"field">,
  ) {
    this.units = (findTask("field")?.quantities(problem, task) ?? []).map(({ unit }) => unit);
  }

  /** The change of u that is small enough, from its largest size. */
  goalIn(volume: number): (height: number) => number {
    return (height) => {
      const least = Math.min(height, floorOf(this.units[0]), floorOf(this.units[1]) / volume);
      return Math.max(negligibleAt(this.task.tolerance) * least, 8 * Number.EPSILON * height);
    };
  }

  quantities({ u, weights, probes, uncertainty, noise, isFloating }: Sampled): Record<"u" | "integral", Quantity> {
    const [height, weighted] = [largestMagnitude(u), times(u, weights)];
    return {
      u: { unit: this.units[0], values: probes, errors: probes.map(() => 2 * uncertainty + noise * height) },
      integral: {
        unit: this.units[1],
        values: [isFloating ? 0 : total(weighted)],
        errors: [uncertainty * total(weights) + noise * total(weighted.map(Math.abs))],
        isSide: probes.length > 0,
      },
    };
  }

  noSolution(isLinear: boolean): SolveError {
    return new SolveError(
      "no-solution",
      isLinear
        ? "The equation has no solution, or no single one: its operator has an eigenvalue at zero, or very near it."
        : `Newton's method found no solution from ${this.task.guess ? "the guess" : "its default start"}. There may be none, ` +
            "as when a source that grows with u is too strong. Weaken the source, or try another guess.",
    );
  }
}

/**
 * The solves of a floating field take the source's mean off it. Its integrals on several rules, the finest last, show
 * whether that mean was more than their own error. `gross` is the integral of its magnitude.
 */
export function requireBalance(nets: number[], gross: number, blur = 0): void {
  const net = nets[nets.length - 1];
  const spread = Math.max(...nets) - Math.min(...nets);
  if (Math.abs(net) <= BALANCED.spread * spread + (BALANCED.size + BALANCED.blur * blur) * gross) return;
  throw new SolveError(
    "no-solution",
    "With a Neumann boundary and no reaction there is a solution only if the source integrates to zero, with any given flux. " +
      `Here its integral is ${Number((net / gross).toPrecision(3))} times that of its magnitude. Balance it, or add a reaction.`,
  );
}

export const UP_TO_CONSTANT: Warning = {
  code: "up-to-constant",
  message: "With no wall and no reaction, u is fixed only up to a constant. This is the solution whose mean is zero.",
};
