import { expect, test } from "vitest";
import { dot } from "../../../solvers/kernels/arrays";
import { Envelope, lowestOfEnvelope } from "../../../solvers/linear/envelope";

/** A prime, so that no state has its nodes on the rows: the factors have no pivoting. */
const SIZE = 97;

/** Second differences on a ring, plus `ripple` times cos(2 x), which splits the first double level by about that much. */
function ring(ripple) {
  const matrix = new Envelope(Int32Array.from({ length: SIZE }, (_, i) => (i === SIZE - 1 ? 0 : Math.max(0, i - 1))));
  for (let i = 0; i < SIZE; i++) {
    matrix.entries[matrix.offsets[i] + i] = 2 + ripple * Math.cos((4 * Math.PI * i) / SIZE);
    if (i > 0) matrix.entries[matrix.offsets[i] + i - 1] = -1;
  }
  matrix.entries[matrix.offsets[SIZE - 1]] = -1;
  return matrix;
}

test.each([0, 1e-15, 1e-13, 1e-11, 1e-9])(
  "double levels of a ring, split by %s, all come with their own vectors",
  (ripple) => {
    const pairs = lowestOfEnvelope(ring(ripple), 15, { ceiling: 1, span: 1 });
    expect(pairs).toHaveLength(15);
    pairs.forEach(({ value, vector }, k) => {
      const free = 2 - 2 * Math.cos((2 * Math.PI * Math.ceil(k / 2)) / SIZE);
      const firstOrder = [0, -ripple / 2, ripple / 2][k] ?? 0;
      expect(Math.abs(value - free - firstOrder)).toBeLessThan(2e-14);
      for (const other of pairs.slice(0, k)) expect(Math.abs(dot(vector, other.vector))).toBeLessThan(1e-7);
    });
  },
);
