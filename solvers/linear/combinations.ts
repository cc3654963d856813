/** Linear combinations of a few long complex vectors, whose parts are interleaved, on the SIMD kernel. */
import { withComplexKernel } from "./complex-matrix";
import type { Complex } from "./complex-number";

/** Vector `to + j` becomes the sum over k of matrix[j][k] times vector `from + k`. The two ranges are apart. */
export type Combine = (matrix: Complex[][], from: number, to: number) => void;

/** Lends `count` vectors of a length to `work`, which must not keep them. */
export const combinations = <T>(
  length: number,
  count: number,
  work: (vectors: Float64Array[], combine: Combine) => T,
): T =>
  withComplexKernel(count * (length + 2 * count), (space) => {
    const [all, entries] = [space.array(count * length), space.array(2 * count * count)];
    const vectors = Array.from({ length: count }, (_, k) => all.subarray(k * length, (k + 1) * length));
    return work(vectors, (matrix, from, to) => {
      let at = 0;
      for (const row of matrix) for (const { re, im } of row) [entries[at++], entries[at++]] = [re, im];
      const out = all.subarray(to * length, (to + matrix.length) * length).fill(0);
      const source = vectors[from].byteOffset;
      space.kernel.multiply(entries.byteOffset, source, matrix.length, matrix[0].length, length / 2, out.byteOffset);
    });
  });
