/** Dense complex matrices on the SIMD kernels: products, linear systems, determinants and bases of the row space. */
import binary from "../kernels/generated/complex";
import { scratchSpace } from "../kernels/workspace";
import type { Complex } from "./complex-number";

/** Row-major and interleaved: entry (i, j) has its real part at `data[2 * (i * columns + j)]`, its imaginary part next. */
export interface ComplexMatrix {
  rows: number;
  columns: number;
  data: Float64Array;
}

interface Kernel {
  multiply(a: number, b: number, rows: number, inner: number, columns: number, out: number): void;
  eliminate(a: number, n: number, b: number, columns: number): number;
  orthonormaliseRows(a: number, rows: number, n: number, threshold: number, lengths: number): number;
  hessenberg(a: number, n: number, reflectors: number, work: number): void;
  qrIteration(h: number, n: number, work: number): number;
  eigenvector(h: number, n: number, reflectors: number, re: number, im: number, x: number, work: number): void;
}

export const withComplexKernel = scratchSpace<Kernel>(binary);

/** Zeros, unless `valueAt` gives the entries. */
export function complexMatrix(
  rows: number,
  columns: number,
  valueAt?: (row: number, column: number) => Complex,
): ComplexMatrix {
  const data = new Float64Array(2 * rows * columns);
  for (let index = 0; valueAt && index < rows * columns; index++) {
    const { re, im } = valueAt(Math.floor(index / columns), index % columns);
    data[2 * index] = re;
    data[2 * index + 1] = im;
  }
  return { rows, columns, data };
}

export function entry({ columns, data }: ComplexMatrix, row: number, column: number): Complex {
  const index = 2 * (row * columns + column);
  return { re: data[index], im: data[index + 1] };
}

/** Without conjugation. */
export const transposed = (a: ComplexMatrix): ComplexMatrix =>
  complexMatrix(a.columns, a.rows, (row, column) => entry(a, column, row));

export const conjugated = (a: ComplexMatrix): ComplexMatrix => ({
  ...a,
  data: a.data.map((value, index) => (index & 1 ? -value : value)),
});

export function product(a: ComplexMatrix, b: ComplexMatrix): ComplexMatrix {
  const length = 2 * a.rows * b.columns;
  return withComplexKernel(a.data.length + b.data.length + length, (space) => {
    const [left, right, out] = [space.copy(a.data), space.copy(b.data), space.array(length)];
    space.kernel.multiply(left.byteOffset, right.byteOffset, a.rows, a.columns, b.columns, out.byteOffset);
    return { rows: a.rows, columns: b.columns, data: out.slice() };
  });
}

export interface LinearSolution {
  /** Undefined if the matrix is singular. */
  solution?: ComplexMatrix;
  /** log |det| + i arg(det), the argument in (-pi, pi]. Unlike the determinant, it cannot overflow. */
  logDeterminant: Complex;
}

/** Solves a x = b by LU factorisation with partial pivoting. Each column of `b` is a right-hand side. */
export function solveLinear(a: ComplexMatrix, b: ComplexMatrix): LinearSolution {
  const n = a.rows;
  return withComplexKernel(a.data.length + b.data.length, (space) => {
    const [u, x] = [space.copy(a.data), space.copy(b.data)];
    const sign = space.kernel.eliminate(u.byteOffset, n, x.byteOffset, b.columns);
    if (sign === 0) return { logDeterminant: { re: -Infinity, im: 0 } };
    let [logarithm, angle] = [0, sign < 0 ? Math.PI : 0];
    for (let index = 0; index < u.length; index += 2 * (n + 1)) {
      logarithm += Math.log(Math.hypot(u[index], u[index + 1]));
      angle += Math.atan2(u[index + 1], u[index]);
    }
    const logDeterminant = { re: logarithm, im: Math.atan2(Math.sin(angle), Math.cos(angle)) };
    return { solution: { ...b, data: x.slice() }, logDeterminant };
  });
}

export const logDeterminant = (a: ComplexMatrix): Complex => solveLinear(a, complexMatrix(a.rows, 0)).logDeterminant;

/**
 * Orthonormal rows that span those of `a` to within `threshold`, by a pivoted QR factorisation. The descending
 * `lengths` are the diagonal of R, which follows the singular values.
 */
export function rowBasis(a: ComplexMatrix, threshold: number): { basis: ComplexMatrix; lengths: Float64Array } {
  return withComplexKernel(a.data.length + a.rows, (space) => {
    const [q, lengths] = [space.copy(a.data), space.array(a.rows)];
    const rank = space.kernel.orthonormaliseRows(q.byteOffset, a.rows, a.columns, threshold, lengths.byteOffset);
    const basis = { rows: rank, columns: a.columns, data: q.slice(0, 2 * rank * a.columns) };
    return { basis, lengths: lengths.slice(0, rank) };
  });
}
