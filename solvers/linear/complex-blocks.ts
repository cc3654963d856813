/**
 * A complex vector is its real part and then its imaginary part, so a block of them is a real block of twice as many
 * rows. A small matrix that combines them holds a + ib as the square [[a, -b], [b, a]]. Real products and transposes of
 * such matrices are then their complex products and adjoints.
 */
import { stacked, unstacked } from "../kernels/arrays";
import { dense, type Dense } from "./dense";
import { lowestOfHermitian, type Parts } from "./hermitian-eigen";
import { lowestByInversion, throughResolvent, type Bracket } from "./symmetric-eigen";

/** The real arrays that make up a vector: 2 if it is complex. */
export type PartCount = 1 | 2;

/** Turns the products of the parts of vectors a_i and b_j, in place, into the squares for <b_j|a_i>. */
export function pairUp({ values, rows, columns }: Dense): void {
  for (let i = 0; i < rows; i += 2) {
    for (let upper = i * columns, end = upper + columns; upper < end; upper += 2) {
      const lower = upper + columns;
      values[upper] = values[lower + 1] = values[upper] + values[lower + 1];
      values[lower] -= values[upper + 1];
      values[upper + 1] = -values[lower];
    }
  }
}

/** The matrix of squares that has these rows. */
export function inSquares(rows: readonly Parts[]): Dense {
  const width = 2 * (rows.at(0)?.re.length ?? 0);
  const values = new Float64Array(2 * rows.length * width);
  rows.forEach(({ re, im }, i) => {
    for (let j = 0, upper = 2 * i * width; j < re.length; j++, upper += 2) {
      values[upper] = values[upper + width + 1] = re[j];
      values[upper + width] = im ? im[j] : 0;
      values[upper + 1] = -values[upper + width];
    }
  });
  return dense(values, 2 * rows.length, width);
}

/** The rows of a matrix of squares, as a block of complex vectors. */
export function fromSquares({ values }: Dense): Float64Array {
  const block = new Float64Array(values.length / 2);
  for (let at = 0; at < block.length; at++) block[at] = values[2 * at];
  return block;
}

/** Views of the parts of each complex vector of a block. */
export const partsIn = (block: Float64Array, length: number): Required<Parts>[] =>
  Array.from({ length: block.length / (2 * length) }, (_, k) => ({
    re: block.subarray(2 * k * length, (2 * k + 1) * length),
    im: block.subarray((2 * k + 1) * length, (2 * k + 2) * length),
  }));

/** The lower triangle of the Hermitian matrix of order n whose squares these are. A `sign` of -1 conjugates it. */
export function hermitianOf(squares: Float64Array, n: number, sign = 1): Required<Parts> {
  const [re, im] = [new Float64Array(n * n), new Float64Array(n * n)];
  for (let i = 0; i < n; i++) {
    for (let j = 0, upper = 4 * i * n; j <= i; j++, upper += 2) {
      const lower = upper + 2 * n;
      re[i * n + j] = (squares[upper] + squares[lower + 1]) / 2;
      if (j < i) im[i * n + j] = (sign * (squares[lower] - squares[upper + 1])) / 2;
    }
  }
  return { re, im };
}

/** `lowestByInversion` for a real or a complex matrix, with the vectors as a block. */
export function lowestBlock({ re, im }: Parts, n: number, count: number, bracket: Bracket) {
  const wanted = { count, vectors: true };
  if (!im) {
    const { vectors, ...rest } = lowestByInversion(re, n, wanted, bracket);
    return { ...rest, vectors: stacked(vectors) };
  }
  const rows = unstacked(re, n).map((part, i) => ({ re: part, im: im.subarray(i * n, (i + 1) * n) }));
  const solve = (inverse: Float64Array) => lowestOfHermitian(hermitianOf(inverse, n), n, wanted);
  const { vectors, ...rest } = throughResolvent(inSquares(rows).values, 2 * n, bracket, solve);
  return { ...rest, vectors: stacked(vectors.flatMap((vector) => [vector.re, vector.im as Float64Array])) };
}
