// The wells of Frantsuzov, Neumaier and Mandelshtam. The tables were computed independently: the exact rows by a sinc
// mesh, the classical ones by quadrature, and the Gaussian ones by a separate implementation.
import { describe, expect, test } from "vitest";
import { solved } from "../../support";
import { onLines } from "./systems";

const SINGLE = "x^2 / 2 + 0.1 * x^4";
const DOUBLE = "4 - 4 * x^2 + x^4";
const PLANE = "(x^2 - 2)^2 + 0.1 * x + 0.5 * (y - 0.5 * x)^2 + 0.1 * y^4";

function run(names, potential, method, tolerance, count = 4) {
  const observed = names.split(" ").map((name) => `observe ${name}1 = ${name}; observe ${name}2 = ${name}^2`);
  const keys = `temperatures = [${[0.1, 0.5, 1, 2].slice(0, count)}]; method = ${method}; tolerance = ${tolerance}; ${observed.join(";")}`;
  return solved(onLines(names, potential, keys));
}

function expectClose(values, references, bound) {
  expect(values).toHaveLength(references.length);
  references.forEach((reference, t) => expect(Math.abs(values[t] - reference), `${values}`).toBeLessThan(bound));
}

const displacements = ({ quantities }, name) =>
  quantities[`${name}2`].values.map((square, t) => square - quantities[`${name}1`].values[t] ** 2);

describe("mean-square displacements", () => {
  const coarse = "gaussian_resolution(points = 10, from = -5, to = 5)";
  const reflected = "gaussian_resolution(symmetry = reflection)";
  test.each([
    [SINGLE, "sum_over_states", [0.4125294, 0.47905966, 0.66960519, 1.0296445], 1e-8],
    [SINGLE, "classical", [0.09065367, 0.36202951, 0.61552719, 1.00623043], 1e-8],
    [SINGLE, "gaussian_resolution", [0.4094357, 0.4799571, 0.6716139, 1.030362], 1e-7],
    [SINGLE, coarse, [0.4094357, 0.4796364, 0.6682578, 1.0337592], 1e-7],
    [DOUBLE, "sum_over_states", [1.6683465, 1.69210921, 1.67184787, 1.62718581], 1e-8],
    [DOUBLE, "classical", [1.98725289, 1.92891273, 1.83534172, 1.7042723], 1e-8],
    [DOUBLE, "gaussian_resolution", [1.7185295, 1.7067599, 1.6889565, 1.6344099], 1e-7],
    [DOUBLE, reflected, [1.678143, 1.69649, 1.683747, 1.633842], 2e-6],
  ])("%s by %s", async (potential, method, references, bound) => {
    const result = await run("x", potential, method, method === reflected ? 1e-4 : 1e-8);
    expect(result.status).toBe(method === coarse ? "unconverged" : "converged");
    expectClose(displacements(result, "x"), references, bound);
  });

  // prettier-ignore
  test.each([
    ["classical", 1e-8, [0.42948634, 1.77519553, 1.77834542, 1.66717676], [0.1416273, 0.53608236, 0.73942278, 1.08130473], 1e-8],
    ["gaussian_resolution", 1e-4, [0.5772, 1.5903, 1.6378, 1.5987], [0.4358, 0.6075, 0.7734, 1.0985], 1e-4],
  ])("the tilted double well in the plane by %s", async (method, tolerance, x, y, bound) => {
    const result = await run("x y", PLANE, method, tolerance);
    expect(result.status).toBe("converged");
    expectClose(displacements(result, "x"), x, bound);
    expectClose(displacements(result, "y"), y, bound);
  });

  test.each([
    [2, 1e-8],
    [4, 1e-4],
  ])("the tilted double well in the plane by sum_over_states, at %i temperatures to %f", async (count, tolerance) => {
    const result = await run("x y", PLANE, "sum_over_states", tolerance, count);
    expect(result.status).toBe("converged");
    expectClose(
      displacements(result, "x"),
      [0.66266691, 1.57981449, 1.62130704, 1.59167852].slice(0, count),
      tolerance,
    );
    expectClose(displacements(result, "y"), [0.44866152, 0.6028452, 0.77054943, 1.09765797].slice(0, count), tolerance);
  });

  test("the paper's grid of 16 x 16 centres, with errors that show its distance from a converged one", async () => {
    const result = await run("x y", PLANE, "gaussian_resolution(points = 16, from = -4, to = 4)", 1e-6);
    expectClose(displacements(result, "x"), [0.577322, 1.590344, 1.637294, 1.598273], 1e-6);
    expect(result.settings).toMatchObject({ points: [16, 16], from: [-4, -4], to: [4, 4] });
    expect(result.quantities.x2.errors[3]).toBeCloseTo(1.5987 - 1.598273, 3);
  });
});

test.each([
  ["sum_over_states", [0.00372959, 0.35785757, 0.79765812, 1.55295398]],
  ["gaussian_resolution", [0.00364771, 0.35550084, 0.79651026, 1.55261958]],
])("the partition function of the single well by %s", async (method, references) => {
  expectClose((await run("x", SINGLE, method, 1e-8)).quantities.partition.values, references, 1e-8);
});
