import { dot, largestMagnitude, unstacked } from "../kernels/arrays";
import { withRealSpace } from "./real-kernel";

/** A singular value below this share of the largest is rounding, and counts as zero. */
const SINGULAR = 1e-13;

/**
 * For each target b, the shortest x that makes |A x - b| least. Jacobi rotations turn the columns of A into U Sigma.
 * A negligible multiple of the unit matrix is appended to them, and is turned into V.
 */
export function leastSquares(A: readonly ArrayLike<number>[], targets: readonly ArrayLike<number>[]): number[][] {
  const [m, n] = [A.length, A.at(0)?.length ?? 0];
  const length = m + n + ((m + n) & 1);
  const size = largestMagnitude(A.map(largestMagnitude)) || 1;
  return withRealSpace(n * (length + 1), (space) => {
    const [all, squares] = [space.array(n * length), space.array(n)];
    const columns = unstacked(all, n);
    columns.forEach((column, j) => {
      for (let i = 0; i < m; i++) column[i] = A[i][j] / size;
      column[m + j] = Number.EPSILON;
    });
    space.kernel.rotateRowsApart(all.byteOffset, n, length, squares.byteOffset);
    const least = SINGULAR ** 2 * largestMagnitude(squares);
    return targets.map((b) => {
      const shares = columns.map((column, k) => (squares[k] < least ? 0 : dot(b, column) / squares[k] / size));
      return columns.map((_, j) => shares.reduce((x, share, k) => x + share * columns[k][m + j], 0) / Number.EPSILON);
    });
  });
}
