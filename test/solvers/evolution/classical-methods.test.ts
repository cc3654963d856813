import { expect, test } from "vitest";
import { expectHonest, expectSolves, solved } from "../../support";

const stateOf = async (text) => (await solved(text, { estimate: false, wantsFigures: true })).figures.arrays;

/** 16 radii and 33 heights, 0.3 apart. */
const cylinder = (correction, steps) => `domain { rho in polar(m = 0, max = 4.95); z in [-5.1, 5.1] }
  hamiltonian { potential = (rho^2 + z^2) / 2 + sin(2 * t + 0.3) * z * exp(-rho^2 / 4) }
  solve evolution { initial = exp(-(rho^2 + z^2) / 2); times = [1]
    method = adi(correction = ${correction}, step = 1 / ${steps}, points = [16, 33]) }`;

// The norm of the error with 20, 40 and 80 steps, from an independent implementation.
test.each([
  ["none", [8.36e-3, 4.01e-3, 1.96e-3]],
  ["derivative", [7.67e-4, 1.92e-4, 4.81e-5]],
  ["midpoint", [5.59e-4, 1.4e-4, 3.5e-5]],
])("adi with correction = %s has the known errors in time", async (correction, errors) => {
  const { states: exact, rho_weights } = await stateOf(cylinder("midpoint", 1280));
  for (const [index, error] of errors.entries()) {
    const { states } = await stateOf(cylinder(correction, 20 * 2 ** index));
    const squares = states.values.map((re, i) => (re - exact.values[i]) ** 2 + (states.imag[i] - exact.imag[i]) ** 2);
    const distance = Math.sqrt(
      squares.reduce((sum, square, i) => sum + 0.3 * rho_weights.values[Math.floor(i / 33)] * square, 0),
    );
    expect(distance / error).toBeCloseTo(1, 1.6);
  }
});

test("adi takes any azimuthal number", () =>
  expectSolves(
    `domain { rho in polar(m = 2) }\nhamiltonian { potential = rho^2 / 2 }
    solve evolution { initial = rho^2 * exp(-rho^2); times = [1]; observe spread = rho^2; tolerance = 1e-5; method = adi }`,
    "spread",
    [3 * (Math.cos(1) ** 2 / 2 + 2 * Math.sin(1) ** 2)],
  ));

test("the Crank-Nicolson form is unitary, and knows its error", async () => {
  const { quantities } =
    await solved(`domain { x in [-8, 8] }\nhamiltonian { potential = x^2 / 2 - sin(pi * t / 2)^2 * x }
    solve evolution { initial = exp(-x^2 / 2); times = [2]; observe place = x; method = adi(correction = derivative, step = 0.05, points = 200) }`);
  expect(quantities.norm.values[0]).toBeCloseTo(1, 13);
  expect(quantities.place.errors[0] / Math.abs(quantities.place.values[0] - 0.787904872558793)).toBeCloseTo(1, 1);
});

test.each([0, 1, 2, 3])("a free rotor with m = %i beats between its two lowest levels", (m) =>
  // The second function has 1 / (2 m + 3) of the first one's norm.
  expectSolves(
    `domain { theta in angle(m = ${m}) }\nhamiltonian { mass = 1/2 }
    solve evolution { initial = sin(theta)^${m} * (1 + sqrt(${2 * m + 3}) * cos(theta)); times = [0.4]; method = fourier_taylor }`,
    "survival",
    [Math.cos((m + 1) * 0.4) ** 2],
  ),
);

test("a kicked rotor is the same by Taylor steps and by splitting", async () => {
  const text = (method) => `domain { theta in angle(m = 1) }
    hamiltonian { mass = 1/2; potential = -10 * exp(-((t - 0.5) / 0.2)^2) * cos(theta)^2 }
    solve evolution { initial = eigenstate(0); times = [0.5, 1]; observe alignment = cos(theta)^2; method = ${method} }`;
  const [taylor, split] = [await solved(text("fourier_taylor")), await solved(text("splitting"))];
  expect(taylor.status).toBe("converged");
  expectHonest(taylor.quantities.alignment, split.quantities.alignment.values, 1e-8);
});
