import { describe, expect, test } from "vitest";
import { solveOnMesh } from "../../../solvers/levels/lagrange/solve";
import { linspace } from "../../../solvers/numerics/arrays";
import { QUIET } from "../../../solvers/solve";
import { expectHonest, expectSolves, posed, sequence, solved } from "../../support";

const LINE = "x in [-inf, inf]";
const file = (domain, system, keys = "", options = "") =>
  `domain { ${domain} }\nhamiltonian { ${system} }\nsolve levels { ${keys}; method = lagrange_mesh${options} }`;

const QUARTIC = [1.39235164153, 4.64881270421, 8.65504995776, 13.15680389805];
const AIRY = [2.33810741046, 4.08794944413, 5.5205598281, 6.78670809007];
const BESSEL_ZEROS = [2.404825557695773, 5.520078110286311, 8.653727912911013];

function bisect(f, low, high) {
  for (let step = 0; step < 200; step++) {
    const middle = (low + high) / 2;
    if (f(middle) > 0 === f(low) > 0) low = middle;
    else high = middle;
  }
  return low;
}

describe("with no options", () => {
  // prettier-ignore
  test.each([
    ["oscillator", LINE, "potential = x^2/2", sequence(10, (n) => n + 0.5)],
    ["oscillator, 120 levels", LINE, "potential = x^2/2", sequence(120, (n) => n + 0.5)],
    ["far, narrow oscillator", LINE, "potential = 1e8*(x - 1000)^2/2", sequence(4, (n) => 1e4 * (n + 0.5))],
    ["expanded square", LINE, "potential = x^2/2 - 40*x", sequence(4, (n) => n + 0.5 - 800)],
    ["soft oscillator", LINE, "potential = 1e-20*(x + 3e6)^2/2", sequence(4, (n) => 1e-10 * (n + 0.5))],
    ["very negative levels", LINE, "potential = x^2/2 - 1e9", sequence(4, (n) => n + 0.5 - 1e9)],
    ["heavy particle", LINE, "mass = 1e12; potential = x^2/2", sequence(4, (n) => 1e-6 * (n + 0.5))],
    ["small well in a huge box", "x in [-1e6, 3e6]", "potential = (x - 77)^2/2", sequence(4, (n) => n + 0.5)],
    ["half oscillator", "x in [-inf, 2]", "potential = (x - 2)^2/2", sequence(4, (n) => 2 * n + 1.5)],
    ["box", "x in [1, 3]", "", sequence(30, (n) => ((n + 1) * Math.PI) ** 2 / 8)],
    ["ring", "x in periodic(0, 2*pi)", "", [0, 0.5, 0.5, 2, 2, 4.5]],
    ["free ends", "x in interval(0, pi, left = neumann, right = neumann)", "", [0, 0.5, 2, 4.5]],
    ["robin surface state", "x in interval(0, inf, left = robin(3, 1))", "", [-4.5]],
    ["Morse", LINE, "mass = 1/2; potential = 100*(exp(-2*x) - 2*exp(-x))", sequence(10, (n) => -((9.5 - n) ** 2))],
    ["distant Pöschl-Teller", LINE, "mass = 1/2; potential = -12*sech(x - 5000)^2", [-9, -4, -1]],
    ["hydrogen", "r in radial", "potential = -1/r", sequence(25, (n) => -0.5 / (n + 1) ** 2)],
    ["hydrogen, l = 12", "r in radial(l = 12)", "coulomb = -1", sequence(4, (n) => -0.5 / (n + 13) ** 2)],
    ["uranium ion", "r in radial(l = 1)", "potential = -92/r", sequence(4, (n) => (-0.5 * 92 ** 2) / (n + 2) ** 2)],
    ["Hulthén", "r in radial", "potential = -0.1*exp(-0.1*r)/(1 - exp(-0.1*r))", sequence(4, (n) => -((1 / (n + 1) - 0.05 * (n + 1)) ** 2) / 2)],
    ["plane hydrogen", "rho in polar(m = 0)", "potential = -1/rho", sequence(4, (n) => -0.5 / (n + 0.5) ** 2)],
    ["plane oscillator", "rho in polar(m = -3)", "potential = rho^2/2", sequence(4, (n) => 2 * n + 4)],
    ["disk", "rho in polar(m = 0, max = 1)", "mass = 1/2", BESSEL_ZEROS.map((zero) => zero ** 2)],
    ["rotor", "theta in angle(m = 0)", "mass = 1/2", sequence(6, (l) => l * (l + 1))],
    ["rotor, m = 3", "theta in angle(m = 3)", "mass = 1/2", sequence(4, (n) => (n + 3) * (n + 4))],
    ["attractive 1/r^2", "r in radial", "potential = r^2/2 - 0.08/r^2", sequence(3, (n) => 2 * n + 1.3)],
    ["impenetrable pole", LINE, "potential = x^2/2 + 1/x^2", [2.5, 2.5, 4.5, 4.5]],
    ["hard core", "r in radial(max = 3)", "potential = if r < 1 then inf else 0", sequence(3, (n) => ((n + 1) * Math.PI) ** 2 / 8)],
    ["walls of inf", LINE, "potential = if abs(x - 4) > 1 then inf else 0", sequence(3, (n) => ((n + 1) * Math.PI) ** 2 / 8)],
    ["two distant wells", LINE, "potential = min((x - 300)^2/2, 2*(x + 100)^2 + 0.25)", [0.5, 1.25, 1.5, 2.5, 3.25, 3.5]],
    ["trigonometric well", "x in [-pi/2, pi/2]", "mass = 1/2; potential = 6*tan(x)^2", sequence(4, (n) => (n + 3) ** 2 - 6)],
  ])("%s", async (_name, domain, system, levels) => {
    await expectSolves(file(domain, system, `count = ${levels.length}; tolerance = 1e-10`), "energy", levels);
  });

  test("a linear potential between a wall and infinity gives the Airy zeros", () =>
    expectSolves(file("x in [0, inf]", "mass = 1/2; potential = x", "count = 4"), "energy", AIRY, 1e-11));

  test("a kink costs no digits", async () => {
    const { quantities } = await solved(
      file(LINE, "mass = 1/2; potential = abs(x - 0.3)", "count = 4; tolerance = 1e-11"),
    );
    expect(quantities.energy.values[1]).toBeCloseTo(AIRY[0], 10);
    expect(quantities.energy.values[3]).toBeCloseTo(AIRY[1], 10);
  });

  test.each([2, 0.01, 1e-4])("a square well of depth %f has its one even state", (depth) => {
    const k = bisect(
      (at) => at * Math.tan(at) - Math.sqrt(depth - at * at),
      0,
      Math.min(1.57, Math.sqrt(depth) * (1 - 1e-15)),
    );
    const text = file(
      LINE,
      `mass = 1/2; potential = if abs(x - 7) < 1 then -${depth} else 0`,
      "count = all; tolerance = 1e-13",
    );
    return expectSolves(text, "energy", [-((k * Math.tan(k)) ** 2)]);
  });

  test("a thin spike on a smooth well is not overlooked", async () => {
    const { quantities } = await solved(
      file(LINE, "potential = x^2/2 + 0.1*exp(-((x - 0.7)/1e-4)^2)", "count = 1; tolerance = 1e-11"),
    );
    expect(quantities.energy.values[0]).toBeCloseTo(0.5 + 1e-5 * Math.exp(-0.49), 9);
  });

  test("every well of a lattice in a trap is found", async () => {
    const { quantities } = await solved(file(LINE, "potential = x^2 + 3000*sin(pi*x)^2", "count = 9"));
    const offsets = quantities.energy.values.map((value) => value - quantities.energy.values[0]);
    [0, 1, 1, 4, 4, 9, 9, 16, 16].forEach((site, index) => expect(offsets[index]).toBeCloseTo(site, 2));
  });

  test("only bound states are levels", async () => {
    const result = await expectSolves(file(LINE, "mass = 1/2; potential = 1 - 6*sech(x)^2"), "energy", [-3, 0]);
    expect(result.warnings.map(({ code }) => code)).toEqual(["fewer-states"]);
  });

  test.each(["0", "exp(-x^2)", "tanh(x)"])("the potential %s binds nothing", async (potential) => {
    const result = await solved(file(LINE, `potential = ${potential}`), { wantsFigures: true });
    expect(result.quantities.energy.values).toEqual([]);
    expect(result.warnings[0].message).toMatch(/no bound states/);
  });

  test("below selects by energy, and says when a level is on the limit", async () => {
    await expectSolves(
      file(LINE, "potential = x^2/2", "below = 20"),
      "energy",
      sequence(20, (n) => n + 0.5),
    );
    await expectSolves(
      file("r in radial", "potential = -1/r", "below = -0.01"),
      "energy",
      sequence(7, (n) => -0.5 / (n + 1) ** 2),
    );
    const result = await expectSolves(file(LINE, "potential = x^2/2", "below = 2.5"), "energy", [0.5, 1.5]);
    expect(result.warnings.map(({ code }) => code)).toEqual(["level-at-limit"]);
  });

  test("a tolerance beyond double precision is unconverged, and says why", async () => {
    const result = await solved(file(LINE, "potential = x^2/2", "count = 2; tolerance = 1e-18"));
    expect(result.status).toBe("unconverged");
    expect(result.warnings[0].message).toMatch(/Rounding/);
    expectHonest(result.quantities.energy, [0.5, 1.5]);
  });
});

describe("unsound potentials", () => {
  test.each([
    [LINE, "sqrt(x - 2)", /NaN.*x = -inf to x = 2/],
    ["x in [0, 5]", "log(abs(x - 3) - 0.001)", /NaN.*x = 2.999 to x = 3.001/],
    [LINE, "x^2 + 1e-3*x^3", /unbounded below as x -> -inf/],
    [LINE, "x^2 - 1e-9*x^4", /unbounded below/],
    ["r in radial", "-exp(r)", /unbounded below as r -> inf/],
    ["r in radial", "-log(r)", /unbounded below as r -> inf/],
    [LINE, "x^2 - 1/abs(x - 1.5)", /unbounded below at x = 1.5/],
    ["x in [-1, 2]", "1/x", /unbounded below at x = 0/],
    ["r in radial", "-1/r^2", /unbounded below at r = 0/],
    ["r in radial(l = 2)", "-1/r^6", /unbounded below at r = 0/],
    [LINE, "cos(x)", /oscillating/],
  ])("%s with %s", (domain, potential, message) =>
    expect(solved(file(domain, `potential = ${potential}`))).rejects.toThrow(message),
  );

  test.each(["-1/r", "r", "-1/(1 + r^2)"])("count = all has no end for %s", (potential) =>
    expect(solved(file("r in radial", `potential = ${potential}`, "count = all"))).rejects.toThrow(/infinitely many/),
  );
});

describe("observables", () => {
  test("hydrogen moments, singular ones included", async () => {
    const keys = "count = 3; tolerance = 1e-10; observe a = 1/r^2; observe b = r^2; observe kinetic = p_r^2/2 + p_r";
    const { quantities, status } = await solved(file("r in radial", "potential = -1/r", keys));
    expect(status).toBe("converged");
    expectHonest(
      quantities.a,
      [1, 2, 3].map((n) => 2 / n ** 3),
    );
    expectHonest(
      quantities.b,
      [1, 2, 3].map((n) => (n * n * (5 * n * n + 1)) / 2),
    );
    expectHonest(
      quantities.kinetic,
      [1, 2, 3].map((n) => 0.5 / n ** 2),
    );
  });

  test("a step", () =>
    expectSolves(file(LINE, "potential = x^2/2", "count = 1; observe beyond = if x > 1 then 1 else 0"), "beyond", [
      0.15729920705028513 / 2,
    ]));

  test("a doublet below rounding keeps its parity", () =>
    expectSolves(file(LINE, "potential = (x^2 - 64)^2", "count = 4; observe place = x"), "place", [0, 0, 0, 0]));

  test("an average that degeneracy leaves open is not called converged", async () => {
    const result = await solved(file("x in periodic(0, 2*pi)", "", "count = 3; observe wave = cos(2*x)"));
    expect(result.status).toBe("unconverged");
    expect(result.warnings[0].message).toMatch(/degenerate/);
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
    const states = solveOnMesh(problem, task, QUIET).states.sample(x, 3);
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

  test("one Legendre mesh on an interval", async () => {
    const text = file("x in [0, pi]", "mass = 1/2", "count = 3", "(mesh = legendre, points = 20)");
    expect((await expectSolves(text, "energy", [1, 4, 9])).settings.points).toBe(20);
  });
});
