/**
 * What the propagators and their driver need of a discretisation. A state is a vector of complex amplitudes in an
 * orthonormal basis, with real and imaginary parts interleaved. A space knows nothing of time: the driver takes the
 * Hamiltonian, its drives, its kicks and the observables apart, and asks for each as static terms.
 */
import type { Complex } from "../../linear/complex-number";
import type { Compressed } from "../../linear/compressed";
import { Resolvents } from "../../linear/resolvents";
import { sparseSeries } from "../../linear/sparse-series";
import type { Term } from "../../model/terms";
import type { Budget } from "../../numerics/budget";
import { OutOfReach, type Settings } from "../../result";
import type { Scene } from "../figures/camera";
import type { Start } from "../start/start";

/** The state has done what its kind of space cannot follow, so that no round on one is worth keeping. */
export class Unsuited extends OutOfReach {}

/** x -> (A - shift)^-1 x. The result need last only until the next call of any of them. */
export type Resolvent = (x: Float64Array) => Float64Array;

/**
 * Makes the term T_n = factor (A - centre) T_(n-1) - T_(n-2), from T_0 = x and T_(-1) = 0, and adds it with a weight to the
 * sum of the even or the odd terms.
 */
export type NextTerm = (n: number, factor: number, weight: number) => void;

/** Each call spends its own work from the budget. */
export interface Operator {
  /** out = A x */
  apply(x: Float64Array, out: Float64Array): void;
  /** An interval that holds the spectrum, if it is Hermitian. */
  bounds(): [low: number, high: number];
  /** exp(-i time A) x, where that costs no more than a product. */
  exponential?(x: Float64Array, time: number): Float64Array;
  /** Lends `run` the recurrence of a Chebyshev series from `x`, in a kernel, and gives the two sums. */
  series?(x: Float64Array, centre: number, run: (next: NextTerm) => void): Float64Array[];
  /** For rational steps. The shifts lie above the real axis. Those of an earlier call, on any operator, are not used again. */
  resolvents?(shifts: Complex[]): Resolvent[];
}

export interface Space {
  /** The number of amplitudes. */
  size: number;
  /** The longest time for which `grown` may go without a look, if a state could pass an edge unseen. */
  unseen?: number;
  settings(): Settings;
  /** `subject` starts a message about them: "The potential". */
  operator(terms: Term[], subject: string): Operator;
  /** The initial state, or another of the start's states; not yet normalised. */
  initial(state?: Start): Float64Array;
  /**
   * A larger space, if more than a negligible probability lies at an artificial edge or is barely resolved, and the way
   * to take a state there. The step that led to `psi` is then taken again. A space that never grows gives undefined.
   * `remaining` is the time left, if all that will be read is overlaps with the start and its probes.
   */
  grown(
    psi: Float64Array,
    negligible: number,
    remaining?: number,
  ): { space: Space; carry(psi: Float64Array): Float64Array } | undefined;
  /** The space of a later round, which is better in every respect: its change is the error. */
  finer(round: number): Space;
  /** `energy` is that of the packet. A system of a few levels has no picture. */
  scene(energy: number): Scene | undefined;
}

/** Nominal seconds for an entry of a sparse product, and for a complex multiplication in the factors. */
const [PER_ENTRY, PER_PRODUCT, PER_CALL] = [1.5e-9, 1.2e-9, 5e-7];
/** In entries: the sums of vectors that go with a product, for each amplitude; and building the matrix, for each entry. */
const [BESIDE, BUILDING] = [4, 40];

export function sparseOperator(matrix: Compressed, budget: Budget): Operator {
  const cost = PER_CALL + PER_ENTRY * (matrix.columns.length * (matrix.im ? 2 : 1) + BESIDE * matrix.size);
  budget.spend(BUILDING * cost);
  let factors: Resolvents | undefined;
  return {
    apply(x, out) {
      budget.spend(cost);
      matrix.apply(x, out);
    },
    bounds: () => matrix.bounds(),
    series: (x, centre, run) =>
      sparseSeries(matrix, x, centre, (next) =>
        run((n, factor, weight) => {
          budget.spend(cost / 2);
          next(n, factor, weight);
        }),
      ),
    resolvents(shifts) {
      if (factors?.count !== shifts.length || !factors.isCurrent) factors = new Resolvents(matrix, shifts.length);
      const all = factors;
      budget.spend(shifts.length * (PER_CALL + PER_PRODUCT * all.work.factorise));
      return shifts.map((shift, slot) => {
        all.factorise(slot, shift);
        return (x) => {
          budget.spend(PER_CALL + PER_PRODUCT * all.work.solve);
          return all.solve(slot, x);
        };
      });
    },
  };
}
