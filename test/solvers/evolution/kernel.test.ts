import { expect, test } from "vitest";
import { Grid } from "../../../solvers/evolution/grid/grid";
import { spread, tensorOf, waveIn } from "../../../solvers/evolution/grid/layout";
import { fastSize, uniformMesh } from "../../../solvers/evolution/grid/mesh";
import { sequence, solved } from "../../support";

const cases = [4, 6, 7, 8, 15, 16, 22, 24, 32, 45, 64, 100, 120, 128].flatMap((n) =>
  ["periodic", "odd", "even"].map((kind) => [kind, n]),
);

/** p^2 / 2 at unit spacing, as a plain sum over the waves of a ring, or of a line and its mirror image. */
function kineticMatrix(kind, n) {
  const [period, mirror] = { periodic: [n, 0], odd: [2 * n, -1], even: [2 * n, 1] }[kind];
  const byDistance = sequence(period, (gap) =>
    sequence(period, (k) => {
      const energy = ((2 * Math.PI * Math.min(k, period - k)) / period) ** 2 / 2;
      return (energy * Math.cos((2 * Math.PI * ((k * gap) % period)) / period)) / period;
    }).reduce((a, b) => a + b),
  );
  return sequence(n * n, (entry) => {
    const [i, j] = [Math.floor(entry / n), entry % n];
    return byDistance[Math.abs(i - j)] + mirror * byDistance[(i + j + 1) % period];
  });
}

test.each(cases)("the %s transform of %i points differentiates like the dense matrix, on either axis", (kind, n) => {
  for (const axis of [0, 1]) {
    const meshes = [0, 1].map((each) => uniformMesh(kind, 0, n, each === axis ? n : 5, 1));
    const grid = new Grid({ meshes, names: ["x", "y"], channels: 1, fields: 0, threads: 1 });
    const parts = [1, 2].map((seed) => Float64Array.from(sequence(5 * n, (i) => Math.sin(seed * i * i))));
    grid.psi.set(spread(tensorOf([{ re: parts[0], im: parts[1] }]), grid.places, grid.cells));
    const { energies } = meshes[axis];
    const table = grid.multiplier(axis, (mode) => ({ re: 0, im: energies[mode] }));
    grid.jobAlong(axis, table, grid.psi)();
    const H = kineticMatrix(kind, n);
    const index = (line, j) => (axis === 0 ? 5 * j + line : n * line + j);
    const { re, im } = waveIn(grid.tensorOf(grid.psi));
    let worst = 0;
    for (let line = 0; line < 5; line++) {
      for (let i = 0; i < n; i++) {
        const [a, b] = parts.map((values) =>
          sequence(n, (j) => H[i * n + j] * values[index(line, j)]).reduce((x, y) => x + y),
        );
        worst = Math.max(worst, Math.hypot(re[index(line, i)] + b, im[index(line, i)] - a));
      }
    }
    expect(worst).toBeLessThan(1e-12);
  }
});

test("fast sizes are the next multiples of four with factors 2, 3 and 5", () => {
  expect([3, 13, 25, 41, 65, 97, 129].map(fastSize)).toEqual([4, 16, 32, 48, 72, 100, 144]);
});

test("the result does not depend on the number of threads", async () => {
  const text = `domain { x in periodic(-6, 6); y in periodic(-6, 6); z in [-6, 6] }
    hamiltonian { potential = (x^2 + 2 * y^2 + z^2) / 2 + x * z * sin(t) / 5 }
    solve evolution { initial = exp(-((x - 1)^2 + y^2 + z^2) / 2); times = [1]
      method = splitting(scheme = chin_chen, step = 0.02, points = 32) }`;
  const [one, three] = [await solved(text, { estimate: false }), await solved(text, { estimate: false, threads: 3 })];
  expect(three.quantities).toEqual(one.quantities);
});
