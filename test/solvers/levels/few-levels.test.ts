import { expect, test } from "vitest";
import { diagnose, expectHonest, expectSolves, solved } from "../../support";

const SPIN = "hamiltonian { potential = 3 * sigma_x + 4 * sigma_y + 12 * sigma_z + 1 }";

test("a spin in a field", async () => {
  const result = await solved(`${SPIN}\nsolve levels { }`, { wantsFigures: true });
  expectHonest(result.quantities.energy, [-12, 14]);
  expect([result.status, result.warnings]).toEqual(["converged", []]);
  const { values, imag } = result.figures.arrays.states;
  expect([values[2] ** 2 + imag[2] ** 2, imag[2]]).toEqual([expect.closeTo(25 / 26, 14), expect.closeTo(0, 14)]);
});

test("below, and units", () =>
  expectSolves(
    "units { energy = meV }\nhamiltonian { potential = [[0, 1, 0], [1, 0, 1], [0, 1, 0]] * 1 eV }\nsolve levels { below = 1 meV }",
    "energy",
    [-1000 * Math.SQRT2, 0],
  ));

test("the Schottky anomaly", async () => {
  const { quantities } = await solved(`${SPIN}\nsolve thermal { temperatures = [2, 13] }`, { wantsFigures: true });
  expectHonest(
    quantities.heat_capacity,
    [6.5, 1].map((x) => (x / Math.cosh(x)) ** 2),
  );
  expectHonest(
    quantities.partition,
    [2, 13].map((kT) => 2 * Math.exp(-1 / kT) * Math.cosh(13 / kT)),
  );
});

test("a number alone still needs a domain", () =>
  expect(diagnose("hamiltonian { potential = 1 }\nsolve levels { }")).toMatchObject([{ code: "missing-block" }]));

test("a spin points along its field, or against it", async () => {
  const observed = "observe sx = sigma_x; observe sy = sigma_y; observe up = [[1, 0], [0, 0]]";
  const system = "hamiltonian { potential = (2 * sigma_x + 3 * sigma_y + 6 * sigma_z) / 7 }";
  const { quantities } = await expectSolves(`${system}\nsolve levels { count = 2; ${observed} }`, "sx", [
    -2 / 7,
    2 / 7,
  ]);
  expectHonest(quantities.sy, [-3 / 7, 3 / 7]);
  expectHonest(quantities.up, [1 / 14, 13 / 14]);
  const polarised = [0.5, 4].map((kT) => (-3 / 7) * Math.tanh(1 / kT));
  await expectSolves(`${system}\nsolve thermal { temperatures = [0.5, 4]; ${observed} }`, "sy", polarised);
});

test("an observable picks the states of a degenerate pair", () =>
  expectSolves(
    `hamiltonian { potential = [[0, 0, 0], [0, 0, 0], [0, 0, 1]] }
    solve levels { count = 3; observe turn = [[0, -i, 0], [i, 0, 0], [0, 0, 5]] }`,
    "turn",
    [-1, 1, 5],
  ));

test("with no level below the limit there is nothing to draw", async () => {
  const { warnings, figures } = await solved(`${SPIN}\nsolve levels { below = -20 }`, { wantsFigures: true });
  expect([warnings.map(({ code }) => code), figures.plots]).toEqual([["fewer-states"], []]);
});
