/** The lowest eigenpairs of dense symmetric matrices (row-major; the lower triangle is read), on the SIMD kernels. */
import { unstacked } from "../kernels/arrays";
import binary from "../kernels/generated/symmetric";
import { scratchSpace, type Workspace } from "../kernels/workspace";

interface Kernel {
  tridiagonalise(a: number, n: number, d: number, e: number, work: number): void;
  allEigenvalues(d: number, e: number, n: number, work: number): void;
  lowestEigenvalues(d: number, e: number, n: number, count: number, norm: number, out: number): void;
  // prettier-ignore
  eigenvectors(d: number, e: number, n: number, values: number, count: number, norm: number, out: number, work: number): void;
  applyReflectors(a: number, n: number, vectors: number, count: number): void;
  cholesky(a: number, n: number, work: 0): number;
  invertFactored(l: number, n: number, out: number): void;
}

const withSpace = scratchSpace<Kernel>(binary);

export interface Eigenpairs {
  /** Ascending. */
  values: Float64Array;
  /** Orthonormal; empty unless asked for. */
  vectors: Float64Array[];
}

export interface Wanted {
  count: number;
  vectors: boolean;
}

/** Bisection is quicker than finding all eigenvalues when at most this share is wanted. Empirical. */
const BISECTION_SHARE = 0.08;

/** Scales the lower triangle by a power of two to a largest entry near 1, so that no square overflows. */
function normalise(a: Float64Array, n: number): number {
  let largest = 0;
  for (let i = 0; i < n; i++) largest = Math.max(largest, Math.abs(a[i * n + i]), Math.abs(a[i * n + (i && i - 1)]));
  if (largest === 0 || (largest > 1e-6 && largest < 1e6)) return 1;
  const factor = 2 ** Math.round(Math.log2(largest));
  for (let i = 0; i < a.length; i++) a[i] /= factor;
  return factor;
}

function solveTridiagonal(space: Workspace<Kernel>, d: Float64Array, e: Float64Array, wanted: Wanted) {
  const { kernel } = space;
  const n = d.length;
  const count = Math.min(wanted.count, n);
  let norm = 1e-100;
  for (let i = 0; i < n; i++)
    norm = Math.max(norm, Math.abs(d[i]) + Math.abs(e[i]) + Math.abs(i + 1 < n ? e[i + 1] : 0));
  const values = space.array(n + 3);
  const work = space.array(5 * n);
  if (count <= BISECTION_SHARE * n) {
    kernel.lowestEigenvalues(d.byteOffset, e.byteOffset, n, count, 1.01 * norm, values.byteOffset);
  } else {
    values.set(d);
    kernel.allEigenvalues(values.byteOffset, e.byteOffset, n, work.byteOffset);
    values.subarray(0, n).sort();
  }
  const vectors = space.array(wanted.vectors ? count * n : 0);
  if (wanted.vectors) {
    // prettier-ignore
    kernel.eigenvectors(d.byteOffset, e.byteOffset, n, values.byteOffset, count, norm, vectors.byteOffset, work.byteOffset);
  }
  return { values: values.slice(0, count), vectors };
}

function solveInPlace(space: Workspace<Kernel>, a: Float64Array, n: number, wanted: Wanted): Eigenpairs {
  if (n === 0) return { values: new Float64Array(), vectors: [] };
  const factor = normalise(a, n);
  const [d, e] = [space.array(n), space.array(n)];
  space.kernel.tridiagonalise(a.byteOffset, n, d.byteOffset, e.byteOffset, space.array(3 * n).byteOffset);
  const { values, vectors } = solveTridiagonal(space, d, e, wanted);
  space.kernel.applyReflectors(a.byteOffset, n, vectors.byteOffset, vectors.length / n);
  return { values: values.map((value) => value * factor), vectors: unstacked(vectors.slice(), vectors.length / n) };
}

const roomFor = (n: number, wanted: Wanted) => n * (16 + (wanted.vectors ? Math.min(n, wanted.count) : 0));

/** Each eigenvalue is good to about EPSILON times the matrix norm. */
export const lowestEigenpairs = (matrix: Float64Array, n: number, wanted: Wanted): Eigenpairs =>
  withSpace(n * n + roomFor(n, wanted), (space) => solveInPlace(space, space.copy(matrix), n, wanted));

/** `coupling[i]` joins i - 1 to i; `coupling[0]` must be zero. */
export const tridiagonalEigenpairs = (diagonal: Float64Array, coupling: Float64Array, wanted: Wanted): Eigenpairs =>
  withSpace(roomFor(diagonal.length, wanted), (space) => {
    const { values, vectors } = solveTridiagonal(space, space.copy(diagonal), space.copy(coupling), wanted);
    return { values, vectors: unstacked(vectors.slice(), vectors.length / diagonal.length) };
  });

/** A shift is sought below `ceiling`, starting `span` beneath it. */
export interface Bracket {
  ceiling: number;
  span: number;
}

/** (shift - H)^-1, for a shift below the spectrum. A banded matrix is factorised cheaply. */
function resolventIn(space: Workspace<Kernel>, matrix: Float64Array, n: number, { ceiling, span }: Bracket) {
  const [factor, inverse] = [space.array(n * n), space.array(n * n)];
  const isBelowSpectrum = (shift: number) => {
    factor.set(matrix);
    for (let i = 0; i < n; i++) factor[i * n + i] -= shift;
    return space.kernel.cholesky(factor.byteOffset, n, 0) !== 0;
  };
  let depth = Math.max(span, 4 * Number.EPSILON * Math.abs(ceiling), Number.MIN_VALUE);
  while (!isBelowSpectrum(ceiling - depth)) {
    depth *= 4;
    if (!Number.isFinite(depth)) throw new RangeError("The matrix has entries that are not finite.");
  }
  // One step further, so that the lowest eigenvalue does not dwarf the others.
  const shift = ceiling - 2 * depth;
  isBelowSpectrum(shift);
  space.kernel.invertFactored(factor.byteOffset, n, inverse.byteOffset);
  for (let i = 0; i < inverse.length; i++) inverse[i] = -inverse[i];
  return { inverse, shift };
}

/** Lends that resolvent to another eigensolver, which must not keep it. */
export function throughResolvent<Pairs extends { values: Float64Array }>(
  matrix: Float64Array,
  n: number,
  bracket: Bracket,
  solve: (inverse: Float64Array, space: Workspace<Kernel>) => Pairs,
  room = 0,
): Pairs & { shift: number } {
  return withSpace(2 * n * n + room, (space) => {
    const { inverse, shift } = resolventIn(space, matrix, n, bracket);
    const pairs = solve(inverse, space);
    return { ...pairs, values: pairs.values.map((value) => (value < 0 ? shift - 1 / value : Infinity)), shift };
  });
}

/** The rounding in a value that was found through a resolvent. */
export const noiseOfInversion = (value: number, lowest: number, shift: number): number =>
  (4 * Number.EPSILON * (value - shift) ** 2) / (lowest - shift);

/** The lowest pairs from the largest of (H - shift)^-1. Huge entries, of a steep wall or a fine mesh, then do no harm. */
export const lowestByInversion = (matrix: Float64Array, n: number, wanted: Wanted, bracket: Bracket) =>
  throughResolvent(matrix, n, bracket, (inverse, space) => solveInPlace(space, inverse, n, wanted), roomFor(n, wanted));

/** The even or odd vector of length n that a vector of its block stands for. */
export function unfolded(folded: Float64Array, n: number, parity: number): Float64Array {
  const [vector, half] = [new Float64Array(n), n >> 1];
  if (folded.length > half) vector[half] = folded[half];
  for (let i = 0; i < half; i++) vector[n - 1 - i] = parity * (vector[i] = folded[i] * Math.SQRT1_2);
  return vector;
}

/**
 * Solves a matrix that is unchanged by reversing the order of its rows and columns, as an even and an odd block of
 * half the size. The vectors then have exact parity, even when a pair is degenerate to rounding.
 */
export function byParity(
  matrix: Float64Array,
  n: number,
  count: number,
  solveBlock: (block: Float64Array, size: number) => Eigenpairs,
): Eigenpairs & { parities: number[] } {
  const half = n >> 1;
  const pairs = [1, -1].flatMap((parity) => {
    const size = parity > 0 ? n - half : half;
    const block = new Float64Array(size * size);
    for (let i = 0; i < half; i++) {
      const [row, mirror] = [i * n, (n - 1 - i) * n];
      for (let j = 0; j <= i; j++) block[i * size + j] = matrix[row + j] + parity * matrix[mirror + j];
    }
    if (size > half) {
      for (let j = 0; j <= half; j++) block[half * size + j] = matrix[half * n + j] * (j < half ? Math.SQRT2 : 1);
    }
    const { values, vectors } = solveBlock(block, size);
    return Array.from(values, (value, k) => ({ value, parity, folded: vectors.at(k) }));
  });
  const lowest = pairs.sort((a, b) => a.value - b.value).slice(0, count);
  return {
    values: Float64Array.from(lowest.map(({ value }) => value)),
    vectors: lowest.flatMap(({ folded, parity }) => (folded ? [unfolded(folded, n, parity)] : [])),
    parities: lowest.map(({ parity }) => parity),
  };
}
