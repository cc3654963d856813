import { describe, expect, test } from "vitest";
import { Budget, FLOPS } from "../../../solvers/numerics/budget";
import { attempt, QUIET } from "../../../solvers/solve";
import { diagnose, expectHonest, expectSolves, posed, sequence, solved } from "../../support";
import { box, codesOf, CYLINDER, ladder, levelsOf, LINE, PLANE, poschlTeller, SPACE, sums } from "./problems";

const RING = [0, 0.5, 0.5, 2, 2, 4.5, 4.5];
const ROTOR = sequence(9, (k) => ((k + 1) * (k + 2)) / 2);
const morse = (depth) =>
  sequence(Math.ceil(Math.sqrt(2 * depth) - 0.5), (n) => depth - (Math.sqrt(2 * depth) - n - 0.5) ** 2 / 2);

/** The levels of the same problem on one coordinate, by the solver for the line. */
const onOneAxis = async (domain, potential, keys) =>
  (await solved(levelsOf(domain, potential, `${keys}; tolerance = 1e-11`))).quantities.energy.values;

describe("closed forms", () => {
  // prettier-ignore
  test.each([
    ["a count that ends within a degenerate shell", SPACE, "(x^2 + y^2 + z^2) / 2", sums(25, ladder(1), ladder(1), ladder(1))],
    ["degeneracy that no reflection explains", PLANE, "((x + y)^2 + 4 * (x - y)^2) / 4", sums(20, ladder(1), ladder(2))],
    ["a needle-like well off centre", PLANE, "((x - 3000)^2 + 1e6 * (y + 2)^2) / 2", sums(8, ladder(1), ladder(1000))],
    ["a box", "x in [0, 1]; y in [0, 2]; z in [-1, 2]", "0", sums(20, box(1), box(2), box(3))],
    ["free ends and a ring", "x in interval(0, 1, left = neumann, right = neumann); y in periodic(0, 2 * pi)", "0", sums(8, [0, ...box(1)], RING)],
    ["a rotor and a radius", "theta in angle(m = 1); r in radial(l = 2)", "r^2 / 2", sums(8, ROTOR, sequence(9, (n) => 2 * n + 3.5))],
    ["a sticky end", "x in interval(0, inf, left = robin(2, 1)); y in [-inf, inf]", "y^2 / 2", [-1.5, -0.5]],
    ["a hard core", PLANE, "(if x < 1 then inf else (x - 1)^2 / 2) + y^2 / 2", [2, 3, 4, 4]],
    ["a corner of hard walls", PLANE, "if x > -100 or y < 0 then inf else ((x + 100)^2 + y^2) / 2", [3, 5, 5]],
    ["a box of hard walls", PLANE, "if abs(x) < 1 and abs(y) < 1.5 then 0 else inf", sums(8, box(2), box(3))],
    ["a hard core in every channel", "r in radial", "[[if r < 1 then inf else (r - 1)^2 / 2, 0.2], [0.2, if r < 1 then inf else (r - 1)^2 / 2]]", [1.3, 1.7, 3.3, 3.7]],
    ["hydrogen", CYLINDER, "-1 / sqrt(rho^2 + z^2)", [-1 / 2, -1 / 8, -1 / 8, -1 / 18, -1 / 18, -1 / 18]],
    ["two distant wells", PLANE, "min((x - 20)^2 + (y - 20)^2, (x + 20)^2 + (y + 20)^2 + 0.5) / 2", [1, 1.25, 2, 2, 2.25, 2.25, 3]],
    ["channels in the plane", PLANE, "[[(x^2 + y^2) / 2, 0.4 * x], [0.4 * x, (x^2 + y^2) / 2]]", [1, 1, 2, 2, 2, 2].map((n) => n - 0.08)],
  ])("%s", (_name, domain, potential, exact) => expectSolves(levelsOf(domain, potential, `count = ${exact.length}`), "energy", exact));

  test("each coordinate has its own mass", () =>
    expectSolves(
      levelsOf(PLANE, "(x^2 + y^2) / 2", "count = 6", "[4, 0.01]"),
      "energy",
      sums(6, ladder(0.5), ladder(10)),
    ));

  test("two hundred levels", () =>
    expectSolves(
      levelsOf(PLANE, "(x^2 + 2 * y^2) / 2", "count = 200"),
      "energy",
      sums(200, ladder(1), ladder(Math.SQRT2)),
    ));
});

describe("against other methods", () => {
  // Madsen and Peek, At. Data 2 (1971): the two lowest levels at a distance of 2.
  test("the hydrogen molecular ion", () =>
    expectSolves(
      levelsOf(CYLINDER, "-1 / sqrt(rho^2 + (z - 1)^2) - 1 / sqrt(rho^2 + (z + 1)^2)", "count = 2"),
      "energy",
      [-1.1026342145, -0.6675343922],
      1e-10,
    ));

  test.each([
    ["a potential that does not vanish at the walls", "x in [0, 1]", "200 * x", "y in [-1, 1]", "30 * exp(y)"],
    ["jumps and kinks across the axes", LINE, "(if abs(x - 1) < 2 then 0 else 40)", "y in [-inf, inf]", "abs(y - 0.3)"],
    ["a narrow barrier", LINE, "x^2 / 2 + 50 * exp(-1e4 * (x - 0.5)^2)", "y in periodic(0, 1)", "5 * y"],
  ])("%s", async (_name, first, u, second, v) => {
    const exact = sums(4, await onOneAxis(first, u, "count = 4"), await onOneAxis(second, v, "count = 4"));
    await expectSolves(levelsOf(`${first}; ${second}`, `${u} + ${v}`, "count = 4"), "energy", exact, 1e-9);
  });

  test.each([
    ["a cone", "R", 1e-8],
    ["a shallow well, which binds weakly", "-0.3 * exp(-R^2)", 1e-8],
    ["a round well with an edge", "if R < 1 then -3 else 0", 1e-3],
  ])("%s", async (_name, potential, tolerance) => {
    const exact = await onOneAxis("R in polar(m = 0)", potential, "count = 1");
    const text = levelsOf(PLANE, potential.replace("R", "sqrt(x^2 + y^2)"), `count = 1; tolerance = ${tolerance}`);
    await expectSolves(text, "energy", exact, 1e-11);
  });
});

describe("which levels there are", () => {
  test("a guide binds only below its lowest transverse level", async () => {
    const exact = poschlTeller(2.05).map((energy) => energy + Math.PI ** 2 / 2);
    const text = levelsOf(`${LINE}; y in [0, 1]`, "-2.05 * 3.05 / 2 * sech(x)^2", "count = 10");
    expect(codesOf(await expectSolves(text, "energy", exact))).toEqual(["fewer-states"]);
  });

  test("states of a separable well that lie in the continuum are left out", () => {
    const threshold = Math.min(10 + morse(12)[0], 12 + morse(10)[0]);
    const exact = sums(99, morse(10), morse(12)).filter((energy) => energy < threshold);
    return expectSolves(levelsOf(PLANE, "10 * (1 - exp(-x))^2 + 12 * (1 - exp(-y))^2", "count = all"), "energy", exact);
  });

  test("channels bind below the lowest eigenvalue of their limit", () =>
    expectSolves(
      levelsOf(LINE, "[[-3 * sech(x)^2, 0.5], [0.5, -3 * sech(x)^2]]", "count = all"),
      "energy",
      [-2.5, -1.5, -1],
    ));

  test("a barrier binds nothing", async () => {
    expect(codesOf(await expectSolves(levelsOf(PLANE, "exp(-x^2 - y^2)", "count = 3"), "energy", []))).toEqual([
      "fewer-states",
    ]);
  });

  test("a state too weakly bound to find is not passed over in silence", async () => {
    const { status, warnings } = await solved(levelsOf(PLANE, "-0.01 * exp(-x^2 - y^2)", "count = all"));
    expect(status).toBe("unconverged");
    expect(warnings.at(-1).message).toMatch(/another bound state/);
  });

  test("valleys that narrow without end confine", async () => {
    const { status, quantities } = await solved(levelsOf(PLANE, "x^2 * y^2", "count = 1", "0.5"));
    expect(status).toBe("converged");
    // Known to these digits from several methods.
    expect(quantities.energy.values[0]).toBeCloseTo(1.1082231576, 8);
  });

  test("below leaves out a shell that lies on it, and says so", async () => {
    const result = await expectSolves(levelsOf(PLANE, "(x^2 + y^2) / 2", "below = 4"), "energy", [1, 2, 2, 3, 3, 3]);
    expect(codesOf(result)).toEqual(["level-at-limit"]);
    await expectSolves(levelsOf(PLANE, "(x^2 + y^2) / 2", "below = 0.5"), "energy", []);
  });

  test.each([
    [PLANE, "x^2 + y^2", "count = all", "infinitely-many"],
    [CYLINDER, "-1 / sqrt(rho^2 + z^2)", "count = all", "infinitely-many"],
    [PLANE, "x^2 + y^2 - 3 * x * y", "count = 1", "unbounded-below"],
    [PLANE, "x^2 + y^2 + log(x + y + 3)", "count = 1", "not-a-number"],
    [PLANE, "x^2 + y^2", "count = 1; observe a = sqrt(x)", "not-a-number"],
    [SPACE, "x^2 + y^2 + z^2", "method = lagrange_mesh(points = 2000)", "too-large"],
    [SPACE, "x^2 + y^2 + z^2", "count = 100000", "too-large"],
  ])("%s, %s, %s is an error", (domain, potential, keys, code) =>
    expect(solved(levelsOf(domain, potential, keys))).rejects.toMatchObject({ code }),
  );
});

describe("averages", () => {
  test("degenerate states are those of the observables, in their order", async () => {
    const result = await solved(
      levelsOf(PLANE, "(x^2 + y^2) / 2", "count = 5; observe a = x^2; observe b = p_y^2 + p_x"),
    );
    expect(result.status).toBe("converged");
    expectHonest(result.quantities.a, [0.5, 0.5, 1.5, 0.5, 1.5]);
    expectHonest(result.quantities.b, [0.5, 1.5, 0.5, 2.5, 1.5]);
    expect(codesOf(result)).toEqual(["degenerate-levels"]);
  });

  test("a radius, its inverse and a step in hydrogen", async () => {
    const keys =
      "count = 1; tolerance = 1e-6; observe r = sqrt(rho^2 + z^2); observe s = 1 / sqrt(rho^2 + z^2); observe q = if z > 1 then 1 else 0";
    const { quantities, status } = await solved(levelsOf(CYLINDER, "-1 / sqrt(rho^2 + z^2)", keys));
    expect(status).toBe("converged");
    expectHonest(quantities.r, [1.5]);
    expectHonest(quantities.s, [1]);
    expectHonest(quantities.q, [Math.exp(-2)]);
  });
});

describe("pinned meshes", () => {
  // The one-coordinate values are Baye and Heenen's small-mesh checks for x^2 + x^4.
  test.each([
    ["fourier", 0.55, 1.3923424807],
    ["hermite", 0.6, 1.3923503935],
  ])("a %s mesh gives its own value, and its true error", async (mesh, scale, value) => {
    const keys = `count = 1; method = lagrange_mesh(mesh = ${mesh}, points = 10, scale = ${scale})`;
    const text = levelsOf(PLANE, "x^2 + x^4 + y^2 + y^4", keys, "0.5");
    const { quantities, settings } = await solved(text);
    expect(settings).toMatchObject({ mesh, points: [10, 10], scale: [scale, scale] });
    expect(quantities.energy.values[0]).toBeCloseTo(2 * value, 9);
    expect(quantities.energy.errors[0]).toBeCloseTo(2 * (1.39235164153 - value), 8);
    expect((await solved(text, { estimate: false })).quantities.energy.values[0]).toBeCloseTo(2 * value, 9);
  });

  test("a node where a formula is 0 / 0 takes its limit", () => {
    const keys = "count = 1; observe a = sin(x) / x; method = lagrange_mesh(mesh = hermite, points = 21, scale = 1)";
    // sqrt(pi) erf(1/2)
    return expectSolves(levelsOf(PLANE, "(x^2 + y^2) / 2", keys), "a", [0.922562012825585]);
  });

  test("a named mesh goes on the axes that it fits, and grows to the tolerance", async () => {
    const text = levelsOf(
      CYLINDER,
      "(rho^2 + 4 * z^2) / 2",
      "count = 3; method = lagrange_mesh(mesh = laguerre_squared)",
    );
    expect((await expectSolves(text, "energy", [2, 4, 4])).settings.mesh).toBe("laguerre_squared, hermite");
  });

  test.each(["mesh = hermite", "scale = 2"])("%s fits no axis of a box", (option) => {
    expect(diagnose(levelsOf("x in [0, 1]; y in [0, 1]", "0", `method = lagrange_mesh(${option})`))).toHaveLength(1);
  });
});

test("the exported states are orthonormal, and the map shows them over the potential", async () => {
  const { figures } = await solved(levelsOf(CYLINDER, "(rho^2 + z^2) / 2", "count = 6"), { wantsFigures: true });
  const { states, weights_rho, weights_z } = figures.arrays;
  const [count, rows, columns] = states.shape;
  const state = (k) => states.values.subarray(k * rows * columns, (k + 1) * rows * columns);
  const weight = (i) => weights_rho.values[Math.floor(i / columns)] * weights_z.values[i % columns];
  for (let j = 0; j < count; j++) {
    for (let k = 0; k <= j; k++) {
      expect(state(j).reduce((sum, value, i) => sum + value * state(k)[i] * weight(i), 0)).toBeCloseTo(
        Number(j === k),
        11,
      );
    }
  }
  const [{ axes, layers, contours }] = figures.plots;
  const [rho, z] = axes.map(({ points }) => points);
  const exact = (i) =>
    Math.SQRT2 * Math.PI ** -0.25 * Math.exp(-(rho[Math.floor(i / z.length)] ** 2 + z[i % z.length] ** 2) / 2);
  expect(layers).toHaveLength(6);
  expect(contours).toHaveLength(rho.length * z.length);
  expect(Math.max(...layers[0].values.map((value, i) => Math.abs(value - exact(i))))).toBeLessThan(1e-4);
});

test.each([1e-4, 1e4])("two centrifugal walls may meet, at the scale %d", (size) =>
  expectSolves(
    `domain { a in polar(m = 1); b in radial(l = 1) }
hamiltonian { mass = 1 / ${size}^2; potential = ((a / ${size})^2 + (b / ${size})^2) / 2 - 75 }
solve levels { count = 3 }`,
    "energy",
    [-70.5, -68.5, -68.5],
  ),
);

test("the eigenpairs of a long axis count as work", async () => {
  const { problem, task } = posed(levelsOf("x in [0, 100]; y in [0, 1]", "10 * cos(2 * x) + x / 100", "count = 1"));
  const budget = new Budget();
  const { solution } = await attempt(problem, task, { ...QUIET, budget });
  expect(budget.spent * FLOPS).toBeGreaterThan(10 * solution.settings.points[0] ** 3);
});

test.each([
  ["[0, inf]", "y^2 + 2 * log(y)"],
  ["[0, inf]", "y^4 - 2 / y"],
  ["[-inf, inf]", "y^4 - y^2 / 2 + (if y > 0 then 1e6 else 0)"],
  ["[-inf, inf]", "y^4 - 2 * y^2 + (if y > 0 then 1 else 0)"],
  ["[-inf, inf]", "y^2 / 2 + (if abs(y) < 1 then 0 else 1e10)"],
])("an oscillator beside y in %s with %s has the sums of their levels", async (range, potential) => {
  const across = await onOneAxis(`y in ${range}`, potential, "count = 4");
  const file = levelsOf(`${LINE}; y in ${range}`, `x^2 / 2 + ${potential}`, "count = 4");
  await expectSolves(file, "energy", sums(4, ladder(1), across), 1e-10);
});

// The reference is from 32 by 32 even sines in NumPy, between walls one decay length beyond the steps.
test("the eigensolver converges between high steps across a potential that is not separable", () => {
  const potential = "(x^2 + y^2)^2 - 2 * (x^2 + y^2) + (if abs(y) < 1 then 0 else 1e6)";
  return expectSolves(levelsOf(PLANE, potential, "count = 1"), "energy", [1.0204600589], 1e-8);
});

test("a thin infinite wall on one side breaks the mirror", async () => {
  const potential = "x^2 / 2 + (if abs(x - 1.3) < 0.001 then inf else 0)";
  const [along] = await onOneAxis(LINE, potential, "count = 1");
  await expectSolves(levelsOf(PLANE, `${potential} + y^2 / 2`, "count = 1; tolerance = 1e-6"), "energy", [along + 0.5]);
});
