/** Algebra on the n x n matrices of one Gaussian, row-major and without allocation: it runs millions of times. */

/** The lower factor of a symmetric matrix. A pivot that is not positive leaves its column zero, and gives false. */
export function cholesky(A: Float64Array, L: Float64Array, n: number): boolean {
  let isDefinite = true;
  for (let j = 0; j < n; j++) {
    let pivot = A[j * n + j];
    for (let k = 0; k < j; k++) pivot -= L[j * n + k] * L[j * n + k];
    isDefinite &&= pivot > 0;
    const root = pivot > 0 ? Math.sqrt(pivot) : 0;
    L[j * n + j] = root;
    for (let i = j + 1; i < n; i++) {
      let sum = A[i * n + j];
      for (let k = 0; k < j; k++) sum -= L[i * n + k] * L[j * n + k];
      L[i * n + j] = root && sum / root;
      L[j * n + i] = 0;
    }
  }
  return isDefinite;
}

export function invertLower(L: Float64Array, inverse: Float64Array, n: number): void {
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < j; i++) inverse[i * n + j] = 0;
    for (let i = j; i < n; i++) {
      let sum = i === j ? 1 : 0;
      for (let k = j; k < i; k++) sum -= L[i * n + k] * inverse[k * n + j];
      inverse[i * n + j] = sum / L[i * n + i];
    }
  }
}

export function logOfDiagonal(L: Float64Array, n: number): number {
  let sum = 0;
  for (let i = 0; i < n; i++) sum += Math.log(L[i * n + i]);
  return sum;
}

/** out = A x */
export function times(A: Float64Array, x: Float64Array, out: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    let sum = 0;
    for (let k = 0; k < n; k++) sum += A[i * n + k] * x[k];
    out[i] = sum;
  }
}

/** out = A^T x */
export function transposeTimes(A: Float64Array, x: Float64Array, out: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    let sum = 0;
    for (let k = 0; k < n; k++) sum += A[k * n + i] * x[k];
    out[i] = sum;
  }
}

/** out = A B */
export function product(A: Float64Array, B: Float64Array, out: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      let sum = 0;
      for (let k = 0; k < n; k++) sum += A[i * n + k] * B[k * n + j];
      out[i * n + j] = sum;
    }
  }
}

/** out = A^T B, for a product that is known to be symmetric. */
export function symmetricProduct(A: Float64Array, B: Float64Array, out: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = 0;
      for (let k = 0; k < n; k++) sum += A[k * n + i] * B[k * n + j];
      out[i * n + j] = out[j * n + i] = sum;
    }
  }
}

/** out = A^T S A for a symmetric S, which may be `out`. It leaves S A in `work`. */
export function congruence(A: Float64Array, S: Float64Array, out: Float64Array, work: Float64Array, n: number): void {
  product(S, A, work, n);
  symmetricProduct(A, work, out, n);
}

export function transpose(A: Float64Array, out: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) out[i * n + j] = A[j * n + i];
}

/** `count` zeroed arrays. */
export const arrays = (count: number, length: number): Float64Array[] =>
  Array.from({ length: count }, () => new Float64Array(length));
