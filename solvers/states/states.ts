/**
 * Eigenstates as functions, whatever found them. They are defined by sampling, since shooting has no basis and two
 * Hamiltonians have different meshes. Averages, matrix elements, plots and arrays need nothing more.
 *
 * The states are orthonormal in the domain's measure, times the `weight` of an equation. That measure is rho d(rho) on
 * a polar axis and sin(theta) d(theta) on an angle; on a radial axis it is dr, and the state is r psi.
 */
import { pointCount } from "../kernels/arrays";
import type { Parts } from "../linear/hermitian-eigen";
import type { Lines } from "../plot";
import type { Problem, TaskOf } from "../problem";

/** A list for each coordinate. A grid is their product, the last varying fastest; otherwise they are of one length. */
export interface Points {
  coordinates: readonly Float64Array[];
  isGrid: boolean;
}

export const gridOf = (coordinates: readonly Float64Array[]): Points => ({ coordinates, isGrid: true });

export const countOf = ({ coordinates, isGrid }: Points): number =>
  isGrid ? pointCount(coordinates) : coordinates[0].length;

/** One state at some points, channel after channel. A real state has no `im`. */
export type Wave = Parts;

/** Between these edges the states are smooth, and a Gauss rule of this order resolves them. Beyond, they are negligible. */
export interface Cells {
  edges: ArrayLike<number>;
  order: number;
}

export interface AxisRule {
  points: Float64Array;
  weights: Float64Array;
}

/** The weights hold the domain's measure. */
export interface Quadrature {
  at: Points;
  weights: Float64Array;
  /** The factors of a product rule. */
  axes?: AxisRule[];
  /** Its break points on each axis, by which two rules are merged. */
  cells?: Cells[];
}

/** Where states are sampled for a picture, and how those samples become pixels. */
export interface Canvas {
  at: Points;
  /** Of the samples, which may lie on a curved grid. */
  shape: number[];
  pixels: readonly Float64Array[];
  /** NaN is outside the domain. */
  paint(values: Float64Array): Float32Array;
  outline?: Lines;
  interfaces?: Lines;
  /** The sides of the elements. */
  mesh?: Lines;
}

export interface Sampling {
  /** The coordinate by which to differentiate. */
  along?: number;
  /** The indices of the states; all, if left out. */
  which?: readonly number[];
  /** Saves the work of the phase convention, where only densities are wanted. */
  inAnyPhase?: boolean;
}

export interface States {
  problem: Problem;
  energies: readonly number[];
  /** Of the energies, once `attempt` has returned. The states themselves converge more slowly. */
  errors?: readonly number[];
  /** The largest angle to its eigenvector that an iteration has left in one. The next round may start from it, and keep it. */
  unsettled?: number;
  channels: number;
  /** Integrates products of these states, or of their slopes, to their own accuracy. */
  rule(): Quadrature;
  /** Zero outside the domain. Grids, and the points of these states' own rules, are fast. */
  sample(at: Points, options?: Sampling): Wave[];
  /** The nodes of a mesh: a smaller rule, for products of the values alone. */
  nodes?(): Quadrature;
  /** Required on a region or an oblique cell, which no product of pixels fits. */
  canvas?(): Canvas;
}

/** Whether the states must be right at first order and far into their tails, which their energies do not ask. */
export const needsStates = ({ observables, angle }: Pick<TaskOf<"levels">, "observables" | "angle">): boolean =>
  observables.length > 0 || angle !== undefined;

export const indicesIn = ({ energies }: Pick<States, "energies">, most = Infinity): number[] =>
  [...energies.keys()].slice(0, most);

/** The smallest rule that gives the norms of the states. */
export const coarseRule = (states: States): Quadrature => states.nodes?.() ?? states.rule();

/** The doubles that one call of `sample` should return at most. */
const BATCH = 4e6;

/** How many states to sample at once. */
export const batchFor = ({ channels }: States, at: Points): number => Math.ceil(BATCH / (channels * countOf(at)));

/** Samples many states without holding them all. */
export function* eachWave(states: States, at: Points, which: readonly number[], inAnyPhase = false): Generator<Wave> {
  const size = batchFor(states, at);
  for (let first = 0; first < which.length; first += size)
    yield* states.sample(at, { which: which.slice(first, first + size), inAnyPhase });
}

/** |psi|^2, summed over the channels. */
export function densityOf(wave: Wave, channels: number): Float64Array {
  const density = new Float64Array(wave.re.length / channels);
  for (const part of wave.im ? [wave.re, wave.im] : [wave.re]) {
    for (let start = 0; start < part.length; start += density.length) {
      for (let i = 0; i < density.length; i++) density[i] += part[start + i] * part[start + i];
    }
  }
  return density;
}

/** Applies a real linear map to both parts. */
export const mapWave = ({ re, im }: Wave, change: (part: Float64Array) => Float64Array): Wave =>
  im ? { re: change(re), im: change(im) } : { re: change(re) };

/** The sum of the waves, each times its factor. */
export function superposed(waves: readonly Wave[], factors: { re: ArrayLike<number>; im?: ArrayLike<number> }): Wave {
  const re = new Float64Array(waves[0].re.length);
  const im = factors.im || waves.some((wave) => wave.im) ? new Float64Array(re.length) : undefined;
  const add = (sum?: Float64Array, part?: Float64Array, factor = 0) => {
    if (sum && part && factor) for (let i = 0; i < sum.length; i++) sum[i] += factor * part[i];
  };
  waves.forEach((wave, k) => {
    add(re, wave.re, factors.re[k]);
    add(re, wave.im, -(factors.im?.[k] ?? 0));
    add(im, wave.im, factors.re[k]);
    add(im, wave.re, factors.im?.[k]);
  });
  return im ? { re, im } : { re };
}

/** Makes a value when it is first asked for. */
export function lazy<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}
