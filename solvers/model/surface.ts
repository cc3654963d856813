/**
 * A potential as one real surface: the lowest eigenvalue of its channel matrix, plus the centrifugal terms. For a general
 * Hamiltonian it is the potential of its `Motion`, plus the least energy of the field and of the spin-orbit terms.
 */
import type { ComplexFormula, Evaluator, Formula } from "../formula";
import { pointOf, type Point } from "../kernels/arrays";
import { centrifugalTerm, somewhereOn, wrappedOn } from "./axes";
import { notANumber } from "./faults";
import { failsByOverflow } from "./formulas/features";
import { axesOf, axisUnit, inUnit, type Axis, type Problem } from "../problem";
import { SolveError } from "../result";
import { Motion } from "./motion";
import { massesOf, potentialMatrix } from "./operator";

/** By Jacobi rotations, which keep a small eigenvalue beside a huge one. Overwrites the matrix. */
export function lowestEigenvalue(a: Float64Array, n: number): number {
  for (let sweep = 0; sweep < (n === 2 ? 1 : 6); sweep++) {
    for (let p = 0; p < n; p++) {
      for (let q = 0; q < p; q++) {
        const coupling = a[p * n + q];
        if (coupling === 0 || Math.abs(a[p * n + p]) === Infinity || Math.abs(a[q * n + q]) === Infinity) continue;
        const half = (a[q * n + q] - a[p * n + p]) / 2;
        const t = coupling / (half + (half < 0 ? -1 : 1) * Math.hypot(half, coupling));
        const c = 1 / Math.sqrt(1 + t * t);
        a[p * n + p] -= t * coupling;
        a[q * n + q] += t * coupling;
        a[p * n + q] = a[q * n + p] = 0;
        for (let k = 0; k < n; k++) {
          if (k === p || k === q) continue;
          const [first, second] = [a[k * n + p], a[k * n + q]];
          a[k * n + p] = a[p * n + k] = c * (first - t * second);
          a[k * n + q] = a[q * n + k] = c * (second + t * first);
        }
      }
    }
  }
  let lowest = Infinity;
  for (let p = 0; p < n; p++) lowest = Math.min(lowest, a[p * n + p]);
  return lowest;
}

/** The same for re + i im, whose entries follow those of re. The real matrix [[re, -im], [im, re]] has its eigenvalues. */
function lowestOfParts(parts: Float64Array, n: number): number {
  if (parts.length === n * n) return lowestEigenvalue(parts, n);
  if (n === 2) return lowestEigenvalue(parts.fill(Math.hypot(parts[1], parts[5]), 1, 3), n);
  const doubled = new Float64Array(4 * n * n).map((_, at) => {
    const [row, column] = [Math.floor(at / (2 * n)), at % (2 * n)];
    const [entry, sign] = [(row % n) * n + (column % n), Number(row >= n) - Number(column >= n)];
    return sign ? sign * parts[n * n + entry] : parts[entry];
  });
  return lowestEigenvalue(doubled, 2 * n);
}

/** The lowest eigenvalue at each point, from samples of the entries. With one channel, those samples themselves. */
export function lowestOverChannels(entries: readonly Float64Array[], channels: number): Float64Array {
  if (channels === 1) return entries[0];
  const work = new Float64Array(entries.length);
  return entries[0].map((_, i) => {
    for (let entry = 0; entry < work.length; entry++) work[entry] = entries[entry][i];
    return lowestOfParts(work, channels);
  });
}

/** A field at the lowest well: see survey/space/dressing.ts. */
export interface Dressing {
  bareMasses: readonly number[];
  cyclotron: number;
  stiffness: number;
}

interface General {
  /** Of the matrix, row by row. */
  imaginary?: Formula[];
  motion?: Motion;
  dressing?: Dressing;
}

export class Surface {
  readonly names: string[];
  readonly channels: number;
  /** The entries of the matrix, row by row, then any imaginary parts; and their evaluators over `names`. */
  readonly formulas: Formula[];
  readonly evaluators: Evaluator[];
  /** Those, and every other coefficient that shapes the states. */
  readonly shapes: Formula[];
  readonly motion: Motion | undefined;
  readonly dressing: Dressing | undefined;
  /** What the axes and the motion add to the lowest eigenvalue. */
  private readonly lift: Evaluator | undefined;

  constructor(
    readonly problem: Problem,
    readonly axes: readonly Axis[],
    readonly masses: readonly number[],
    readonly matrix: readonly Formula[][],
    private readonly general: General = {},
  ) {
    const { motion, dressing, imaginary = [] } = general;
    [this.motion, this.dressing] = [motion, dressing];
    this.names = axes.map(({ name }) => name);
    this.channels = matrix.length;
    this.formulas = [...matrix.flat(), ...imaginary];
    this.evaluators = this.formulas.map((formula) => formula.compile(this.names));
    this.shapes = motion ? [...new Set([...this.formulas, ...motion.coefficients])] : this.formulas;
    const zero = this.formulas[0].constant(0);
    const lift = axes.reduce(
      (sum, axis, a) => sum.plus(centrifugalTerm(axis, motion?.diffusion[a][a] ?? zero.plus(1 / (2 * masses[a])))),
      motion?.fieldEnergy(dressing?.stiffness ?? 0).plus(motion.spinOrbitEnergy()) ?? zero,
    );
    this.lift = lift.value === 0 ? undefined : lift.compile(this.names);
  }

  /** The Hermitian part of a Hamiltonian's potential, after `replacements`: a time, for one that is driven. */
  static of(problem: Problem, replacements: Record<string, number> = {}): Surface {
    const motion = Motion.of(problem, replacements);
    if (motion) return Surface.ofMotion(problem, motion);
    const matrix = potentialMatrix(problem).map((row) => row.map(({ re }) => re.substitute(replacements)));
    return new Surface(problem, axesOf(problem), massesOf(problem), matrix);
  }

  /** Masses that vary are taken at an arbitrary point, until a survey has found the wells. */
  static ofMotion(problem: Problem, motion: Motion): Surface {
    const masses = motion.massesAt(motion.axes.map(somewhereOn));
    return Surface.ofMatrix(problem, motion.axes, motion.matrixOf("none", "none"), masses, motion);
  }

  /** From the entries of a Hermitian matrix, row by row. */
  static ofMatrix(
    problem: Problem,
    axes: readonly Axis[],
    entries: readonly ComplexFormula[],
    masses = axes.map(() => 1),
    motion?: Motion,
  ): Surface {
    const n = Math.sqrt(entries.length);
    const matrix = Array.from({ length: n }, (_, row) => entries.slice(row * n, (row + 1) * n).map(({ re }) => re));
    const imaginary = n > 1 && entries.some(({ im }) => im.value !== 0) ? entries.map(({ im }) => im) : undefined;
    return new Surface(problem, axes, masses, matrix, { imaginary, motion });
  }

  dressed(masses: readonly number[], dressing?: Dressing): Surface {
    return new Surface(this.problem, this.axes, masses, this.matrix, { ...this.general, dressing });
  }

  /** The masses of the kinetic energy itself. */
  get bareMasses(): readonly number[] {
    return this.dressing?.bareMasses ?? this.masses;
  }

  at(point: Point): number {
    const { evaluators, channels } = this;
    const value =
      channels === 1
        ? evaluators[0].at(...point)
        : lowestOfParts(new Float64Array(evaluators.map((each) => each.at(...point))), channels);
    return this.lift ? value + this.lift.at(...point) : value;
  }

  /** Values on the product of the inputs, the last varying fastest. A number holds a coordinate fixed. */
  grid(inputs: readonly (Float64Array | number)[]): Float64Array {
    const values = this.lowest(this.evaluators.map((each) => each.grid(inputs)));
    this.lift?.grid(inputs).forEach((lift, i) => (values[i] += lift));
    return values;
  }

  lowest(entries: readonly Float64Array[]): Float64Array {
    return lowestOverChannels(entries, this.channels);
  }

  along(point: Point, axis: number, positions: Float64Array): Float64Array {
    return this.grid(point.map((x, index) => (index === axis ? positions : x)));
  }

  /** The nearest position within an axis, or on a ring the same one. */
  inside(axis: number, x: number): number {
    const { from, to, kind } = this.axes[axis];
    if (x >= from && x <= to) return x;
    return kind === "periodic" ? wrappedOn(this.axes[axis], x) : x < from ? from : to;
  }

  /** "x = 1.5 angstrom, y = 0 angstrom" */
  place(point: Point): string {
    return this.axes.map((axis, i) => `${axis.name} = ${inUnit(point[i], axisUnit(this.problem, axis))}`).join(", ");
  }

  /** Throws if the potential is NaN at a point for a reason other than overflow or 0/0. */
  requireDefinedAt(point: Point): void {
    const isUndefined = (formula: Formula, entry: number) =>
      Number.isNaN(this.evaluators[entry].at(...point)) && !failsByOverflow(formula, this.names, point);
    if (this.formulas.some(isUndefined)) throw this.undefinedAt(point);
  }

  undefinedAt(point: Point): SolveError {
    return notANumber(`at ${this.place(point)}`);
  }

  /** Examines some of the NaNs among samples, those nearest to `origin` first. */
  requireDefined(values: Float64Array, grid: readonly ArrayLike<number>[], origin: Point): void {
    const suspects: { point: Point; distance: number }[] = [];
    for (let i = 0; i < values.length; i++) {
      if (!Number.isNaN(values[i])) continue;
      const point = pointOf(i, grid);
      suspects.push({ point, distance: Math.hypot(...point.map((x, axis) => x - origin[axis])) });
    }
    suspects.sort((a, b) => a.distance - b.distance);
    const stride = Math.ceil(suspects.length / 6);
    for (let i = 0; i < suspects.length; i += stride) this.requireDefinedAt(suspects[i].point);
  }
}
