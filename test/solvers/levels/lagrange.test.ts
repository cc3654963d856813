import { describe, expect, test } from "vitest";
import { solveOnMesh } from "../../../solvers/levels/lagrange/solve";
import { linspace } from "../../../solvers/kernels/arrays";
import { QUIET } from "../../../solvers/solve";
import { expectHonest, expectSolves, posed, sequence, solved } from "../../support";
import { AIRY, levelsFile, LINE } from "./line-cases";

const file = (domain, system, keys = "", options = "") =>
  levelsFile(domain, system, `${keys}; method = lagrange_mesh${options}`);

const QUARTIC = [1.39235164153, 4.64881270421, 8.65504995776, 13.15680389805];

describe("the joined mesh", () => {
  test("averages over a constant state, and over the double levels of a free ring", async () => {
    const result = await solved(file("x in periodic(0, 2*pi)", "potential = 0", "count = 9; observe c = cos(x)^2"));
    expect(result.status).toBe("converged");
    expectHonest(result.quantities.c, [0.5, 0.25, 0.75, ...Array(6).fill(0.5)]);
  });

  test("finds a well that has no minimum, far below its threshold's own size", async () => {
    const levelsOf = async (offset) =>
      (await solved(file("r in polar(m = 0)", `potential = ${offset} - 4*exp(-r)`))).quantities.energy;
    const { values } = await levelsOf(0);
    expect(values.length).toBeGreaterThan(1);
    expectHonest(
      await levelsOf(50),
      values.map((value) => value + 50),
      1e-11,
    );
  });

  test("says when a state is too weakly bound for its box", async () => {
    const result = await solved(file("r in polar(m = 0)", "mass = 1/2; potential = if r < 1 then -0.03 else 0"));
    expect(result.status).toBe("unconverged");
    expect(result.warnings[0].code).toBe("weakly-bound");
  });

  test.each([
    ["Legendre", "interval(-1, 1, left = neumann, right = neumann)", "diffusion = 1 - x^2", [0, 2, 6, 12]],
    ["Laguerre", "interval(0, inf, left = neumann)", "diffusion = x * exp(-x); weight = exp(-x)", [0, 1, 2, 3]],
  ])("is chosen for %s's equation, whose coefficient vanishes at an end", async (_name, axis, keys, levels) => {
    const text = levelsFile(`x in ${axis}`, `equation { ${keys} }`, "count = 4");
    expect((await expectSolves(text, "eigenvalue", levels)).method).toBe("lagrange_mesh");
  });
});

describe("named meshes", () => {
  const quartic = "mass = 1/2; potential = x^2 + x^4";
  const linear = "mass = 1/2; potential = r";
  const cases = [
    ["hermite", LINE, quartic, QUARTIC],
    ["fourier", LINE, quartic, QUARTIC],
    ["sine", LINE, quartic, QUARTIC],
    ["legendre", LINE, quartic, QUARTIC],
    ["hermite", LINE, "potential = 50*(x - 30)^2", [5, 15, 25]],
    ["fourier", "x in periodic(1, 1 + 2*pi)", "", [0, 0.5, 0.5]],
    ["laguerre", "r in radial", linear, AIRY],
    ["laguerre", "x in [-inf, 1]", "mass = 1/2; potential = 1 - x", AIRY],
    ["laguerre", "r in radial(l = 2)", linear, [4.24818225715, 5.62970837696, 6.8688826894]],
    ["laguerre", "r in polar(m = 1)", "potential = r^2/2", [2, 4, 6]],
    ["laguerre_squared", "r in polar(m = 0)", "potential = r^2/2", [1, 3, 5]],
    ["laguerre_squared", "r in radial(l = 1)", "potential = r^2/2", [2.5, 4.5, 6.5]],
    ["regularized_laguerre", "r in radial(l = 1)", "potential = -1/r", [-1 / 8, -1 / 18, -1 / 32]],
    ["legendre", "theta in angle(m = 2)", "mass = 1/2", [6, 12, 20]],
  ];

  test.each(cases)("%s on %s", async (mesh, domain, system, levels) => {
    const text = file(domain, system, `count = ${levels.length}; tolerance = 1e-10`, `(mesh = ${mesh})`);
    expect((await expectSolves(text, "energy", levels, 1e-11)).settings.mesh).toBe(mesh);
  });

  test.each(cases)("%s on %s has orthonormal states between its points", (mesh, domain, system) => {
    const { problem, task } = posed(file(domain, system, "count = 3", `(mesh = ${mesh})`));
    const [axis] = problem.domain.axes;
    const [from, to] = system.includes("-1/r") ? [0, 150] : [Math.max(axis.from, -20), Math.min(axis.to, 40)];
    const step = (to - from) / 6000;
    const x = linspace(from + step / 2, to - step / 2, 6000);
    const measure = { polar: (r) => r, angle: Math.sin }[axis.kind] ?? (() => 1);
    const states = solveOnMesh(problem, task, QUIET).functions.sample(x, 3);
    for (const [j, k] of [
      [0, 0],
      [0, 1],
      [1, 1],
      [1, 2],
      [2, 2],
    ]) {
      expect(x.reduce((sum, at, i) => sum + step * measure(at) * states[j][i] * states[k][i], 0)).toBeCloseTo(
        Number(j === k),
        4,
      );
    }
  });

  test.each([
    [LINE, quartic, "mesh = fourier, points = 10, scale = 0.55", 1.3923424807, 1e-10, QUARTIC[0]],
    [LINE, quartic, "mesh = hermite, points = 10, scale = 0.6", 1.3923503935, 1e-10, QUARTIC[0]],
    [
      "r in radial",
      "mass = 1/2; potential = -2/r",
      "mesh = laguerre, points = 10, scale = 0.2",
      -1 + 4.49e-3,
      1e-5,
      -1,
    ],
    [
      "r in radial",
      "mass = 1/2; potential = -2/r",
      "mesh = laguerre, points = 50, scale = 0.06",
      -1 + 2.16e-5,
      1e-7,
      -1,
    ],
  ])("%s, %s, %s gives the paper's value and its true error", async (domain, system, options, value, digits, exact) => {
    const { quantities, status } = await solved(file(domain, system, "count = 1", `(${options})`));
    expect(Math.abs(quantities.energy.values[0] - value)).toBeLessThan(digits);
    expect(quantities.energy.errors[0] / Math.abs(value - exact)).toBeCloseTo(1, 1);
    expect(status).toBe("unconverged");
    const unchecked = await solved(file(domain, system, "count = 1", `(${options})`), { estimate: false });
    expect(unchecked.quantities.energy.values[0]).toBeCloseTo(quantities.energy.values[0], 12);
    expect([unchecked.status, unchecked.quantities.energy.errors]).toEqual(["unchecked", undefined]);
  });

  test("an even Fourier mesh on a ring is still periodic", () =>
    expectSolves(file("x in periodic(0, 2*pi)", "", "count = 3", "(points = 16)"), "energy", [0, 0.5, 0.5]));

  test("the Hermite mesh's false level is given away by its error", async () => {
    const result = await solved(
      file(LINE, "mass = 1/2; potential = x^2", "count = 8", "(mesh = hermite, points = 8, scale = 1)"),
    );
    expect(result.status).toBe("unconverged");
    expectHonest(
      result.quantities.energy,
      sequence(8, (n) => 2 * n + 1),
    );
  });

  test("averages have values where a node is inside a wall, or at 0 / 0", async () => {
    const keys = "count = 1; observe t = p_x^2; observe a = sin(x) / x";
    const text = file("x in [-2, 2]", "potential = if abs(x) < 1 then 0 else inf", keys, "(mesh = sine, points = 99)");
    const { t, a } = (await solved(text)).quantities;
    expectHonest(t, [Math.PI ** 2 / 4]);
    expect(Math.abs(t.values[0] - Math.PI ** 2 / 4)).toBeLessThan(0.2);
    // 1 - <x^2> / 6, with <x^2> = 1/3 - 2 / pi^2
    expect(a.values[0]).toBeCloseTo(0.978, 2);
  });

  test("one Legendre mesh on an interval", async () => {
    const text = file("x in [0, pi]", "mass = 1/2", "count = 3", "(mesh = legendre, points = 20)");
    expect((await expectSolves(text, "energy", [1, 4, 9])).settings.points).toBe(20);
  });
});
