/** The one shape that every method returns, and the one that tables, plots, exports and `expect` read. */
import type { Plot } from "./plot";
import type { Budget } from "./numerics/budget";
import type { Options, Problem, TaskName, TaskOf, Unit } from "./problem";
import type { States } from "./states/states";

export const RESULT_FORMAT = 1;

export interface Warning {
  code: string;
  message: string;
}

/** A failure that the user can act on. The message names the cause and the place. */
export class SolveError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** The problem is sound, but this method cannot do it. An automatic choice goes on to the next method. */
export class OutOfReach extends SolveError {}

/** For work that a result can do without. */
export function unlessOutOfReach<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof OutOfReach) return undefined;
    throw error;
  }
}

// Solvers give atomic units and tag them with a `Unit`; `solve` converts them and leaves the unit's name.

export interface Quantity<U = Unit> {
  unit: U;
  values: number[];
  imag?: number[];
  /** Absolute errors; of the modulus of the difference for a complex quantity. */
  errors?: number[];
  /** The size of what it measures, which all its values may be far below. The default is the largest of them. */
  scale?: number;
  /** A by-product. If it misses the tolerance it gets a warning, and neither holds up the others nor sets the status. */
  isSide?: boolean;
}

export type Settings = Record<string, number | string | boolean | number[]>;

/** An array for export, in row-major order: a grid, wave functions, a field. */
export interface SampledArray<U = Unit> {
  unit: U;
  shape: number[];
  values: Float64Array;
  imag?: Float64Array;
}

export interface Figures<U = Unit> {
  plots: Plot<U>[];
  arrays: Record<string, SampledArray<U>>;
}

/** One round of refinement: its size (points, steps, degree) and its largest error over the allowed one. */
export interface Round {
  size: number;
  excess: number;
}

/** What a solver returns. */
export interface Solution {
  settings: Settings;
  /** Errors may be left out only when `context.estimate` is off, or on an input such as `time`. */
  quantities: Record<string, Quantity>;
  warnings?: Warning[];
  /** What limits the accuracy and what to try; shown if the tolerance is missed. */
  limit?: string;
  /** Set when something other than the errors is in doubt, such as how many values there are. */
  incomplete?: boolean;
  rounds?: Round[];
  /** The states of a `levels` task, in the order of its values. They are made when first asked for. */
  states?: () => States;
  /** Called only when plots or exports are wanted, and outside the timed solve. */
  figures?: () => Figures;
}

/** `Shape` is what the code that it is passed to returns; see numerics/stages.ts. */
export interface Context<Shape = Solution> {
  /** False skips the finer run that pinned options need for their errors. Open options are still refined. */
  estimate: boolean;
  threads: number;
  /** Whether `figures` will be called, for methods that must record frames as they go. */
  wantsFigures: boolean;
  /** Cheap to call often. */
  progress(message: string, fraction?: number): void;
  /** Shows plots while the run goes on. `draw` is called only now and then. */
  preview(draw: () => Plot[]): void;
  /**
   * Offers the best finished round, which replaces the one before and is the result if the solve is stopped. Its
   * errors are honest, or Infinity. `round` is called at once, when the work runs out, or never.
   */
  publish(round: () => Shape): void;
  /** Shared by every method and every nested task of one solve. */
  budget: Budget;
}

/** `Pinned` is the method's own view of its options, which the checker has matched against its descriptor. */
export type Solver<Name extends TaskName, Pinned = Options> = (
  problem: Problem,
  task: TaskOf<Name> & { options: Pinned },
  context: Context,
) => Solution | Promise<Solution>;

export type Status = "converged" | "unconverged" | "unchecked";

/** A finished solve, in the units of the results. This is the public JSON. */
export interface Result {
  task: TaskName;
  label: string | null;
  parameters: Record<string, number>;
  method: string;
  settings: Settings;
  status: Status;
  warnings: Warning[];
  seconds: number;
  quantities: Record<string, Quantity<string>>;
  /** Set on a round of a solve that is still running. */
  provisional?: true;
}

/** A result with what the panel and the exports add to it. */
export interface FullResult extends Result {
  rounds: Round[];
  figures?: Figures<string>;
}

export const modulus = (quantity: Quantity<unknown>, index: number): number =>
  quantity.imag ? Math.hypot(quantity.values[index], quantity.imag[index]) : Math.abs(quantity.values[index]);

/** Between a value of one quantity and a value of another, by default in the same row. */
export const distance = (a: Quantity<unknown>, b: Quantity<unknown>, row: number, other = row): number =>
  Math.hypot(a.values[row] - b.values[other], (a.imag?.[row] ?? 0) - (b.imag?.[other] ?? 0));

export interface ScaledUnit extends Unit {
  /** The scale of what it measures in this problem, where that is far below `size`. */
  floor?: number;
}

/** The value below which the tolerance is absolute. */
export const floorOf = (unit: ScaledUnit): number => unit.floor ?? unit.size;

/** The contract's bound, tolerance * max(s, |value|) with s at most 1 in the unit of the result, given in atomic units. */
export const allowedError = (value: number, unit: Unit, tolerance: number): number =>
  tolerance * Math.max(floorOf(unit), Math.abs(value));

/** Among the main or the side quantities, the value with the largest error over its bound. At most 1 meets it. */
export function worstError(
  quantities: Record<string, Quantity>,
  tolerance: number,
  among: "main" | "side" = "main",
): { name: string; index: number; excess: number } {
  let worst = { name: "", index: 0, excess: 0 };
  for (const [name, quantity] of Object.entries(quantities)) {
    if ((quantity.isSide ? "side" : "main") !== among) continue;
    quantity.errors?.forEach((error, index) => {
      const ratio = error / allowedError(modulus(quantity, index), quantity.unit, tolerance);
      const excess = Number.isNaN(ratio) ? Infinity : ratio;
      if (excess > worst.excess) worst = { name, index, excess };
    });
  }
  return worst;
}
