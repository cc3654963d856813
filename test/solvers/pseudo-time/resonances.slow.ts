// The poles of the smooth models are from complex scaling, at two angles and on two grids.
import { describe, expect, test } from "vitest";
import { diagnose, expectHonest, expectSolves, solved } from "../../support";

const BARRIER = "domain { r in radial(l = 0) }\nhamiltonian { potential = 7.5 * r^2 * exp(-r) }";
const NARROW = [3.426390310148, -0.012774480593];
const WELL = "(x^2 / 2 - 0.8) * exp(-0.1 * x^2) + 0.8";
const COUPLED = `${WELL} + 0.245 * y^2 + 0.1 * x * y * exp(-0.1 * x^2)`;

const onLine = (potential, keys) =>
  `domain { x in [-inf, inf] }\nhamiltonian { potential = ${potential} }\nsolve resonances { ${keys}; method = pseudo_time }`;
const barrier = (options, keys = "window = [3, 4]; max_width = 0.1; tolerance = 1e-6") =>
  `${BARRIER}\nsolve resonances { ${keys}; method = pseudo_time(${options}) }`;
const codes = ({ warnings }) => warnings.map(({ code }) => code);

describe("one coordinate", () => {
  test("a window from below the threshold lists the resonances and not the bound state", async () => {
    const poles = [
      [1.420970951051, -0.000058266627],
      [2.127197072677, -0.015447318781],
    ];
    const result = await expectSolves(onLine(WELL, "window = [0, 2.4]"), "energy", poles, 2e-12);
    expectHonest(
      result.quantities.width,
      poles.map(([, im]) => -2 * im),
      4e-12,
    );
    expect(codes(result)).toEqual(["width-limit", "near-threshold"]);
  });

  test("a potential that falls without limit: the cubic oscillator", async () => {
    // The reference is from complex scaling in an oscillator basis.
    const text = onLine("x^2 / 2 - 0.1 * x^3", "window = [0.2, 0.8]; tolerance = 1e-7");
    await expectSolves(text, "energy", [[0.484315997004, -8.0602095e-6]], 1e-11);
  });

  test("the pole at the top of a sech^2 barrier", async () => {
    const text = onLine("200 * sech(x)^2", "window = [190, 210]; max_width = 25; tolerance = 1e-4");
    await expectSolves(text, "energy", [[(400 - 0.5) / 2, -Math.sqrt(400 - 0.25) / 2]]);
  });

  test("a narrow pole just above the threshold is found in a wide window", () => {
    // The reference is from jost_mesh.
    const text = `domain { r in radial(l = 2) }\nhamiltonian { potential = -13.2 * exp(-r^2) }
solve resonances { window = [0, 20]; max_width = 0.5; tolerance = 1e-5; method = pseudo_time }`;
    return expectSolves(text, "energy", [[0.0589821639025, -0.0009020714779]], 1e-11);
  });

  test.each([1e6, 2e6, 4e6])("a barrier %d bohr wide, beyond which the potential is that of the well", (size) => {
    const text = `let s = x / ${size}\ndomain { x in [0, inf] }
hamiltonian { mass = 1 / ${size}^2; potential = 7.5 * s^2 * exp(-s) }
solve resonances { window = [3, 4]; max_width = 0.1; tolerance = 1e-6; method = pseudo_time }`;
    return expectSolves(text, "energy", [NARROW], 2e-12);
  });

  test("the same behind a wall that rounding has moved", () => {
    const text = `let s = (x + 6.4304604) / 7.371\ndomain { x in [-0.8724000000000001 * 7.371, inf] }
hamiltonian { mass = 1 / 7.371^2; potential = 7.5 * s^2 * exp(-s) }
solve resonances { window = [3, 4]; max_width = 0.1; tolerance = 1e-6; method = pseudo_time }`;
    return expectSolves(text, "energy", [NARROW], 2e-12);
  });

  test("a hard core", () => {
    const text = barrier("").replace("7.5 * r^2 * exp(-r)", "if r < 1 then inf else 7.5 * (r - 1)^2 * exp(1 - r)");
    return expectSolves(text, "energy", [NARROW], 2e-12);
  });

  test("free motion has none", () => expectSolves(onLine("0", "window = [1, 5]; tolerance = 1e-4"), "energy", []));

  test("widths beyond reach leave the result unconverged", async () => {
    const result = await solved(barrier("", "window = [3, 6]; max_width = 3; tolerance = 1e-4"));
    expect(result.status).toBe("unconverged");
    expect(result.warnings.at(-1).message).toMatch(/Lower max_width/);
  });
});

describe("options", () => {
  test.each(["damping = I", "damping = II", "damping = III", "strength = 2", "vectors = 1", "vectors = 4"])(
    "%s",
    (option) => expectSolves(barrier(option), "energy", [NARROW], 2e-12),
  );

  test("pinned points and steps are obeyed, and their errors come from a finer run", async () => {
    const result = await solved(barrier("points = 32, steps = 150"));
    expect(result.settings).toMatchObject({ points: [32], steps: 150 });
    expect(result.status).toBe("unconverged");
    expectHonest(result.quantities.energy, [NARROW]);
  });

  test("too short a signal is not passed off as an empty window", async () => {
    expect((await solved(barrier("steps = 8, vectors = 1"))).status).toBe("unconverged");
  });

  test("options that do not apply are refused", () => {
    expect(diagnose(barrier("ket = i * exp(-r)"))[0].message).toMatch(/ket must be a real function/);
    expect(diagnose(`${BARRIER}\nsolve levels { method = pseudo_time(strength = 2) }`)[0].message).toMatch(
      /only to solve resonances/,
    );
  });
});

test.each([
  ["x^2", "[0, 5]", /does not decay in any direction/],
  ["sin(x)", "[0, 5]", /keeps oscillating/],
  ["-3 * exp(-x^2)", "[-5, -1]", /below the threshold, 0/],
])("%s in %s is an error", (potential, window, message) =>
  expect(solved(onLine(potential, `window = ${window}`))).rejects.toThrow(message),
);

test("the figures hold the Green's function of a given state, and a normalised wave function", async () => {
  const { figures } = await solved(barrier("ket = r * exp(-r^2)", "window = [3.4, 4]; max_width = 0.1"), {
    wantsFigures: true,
  });
  expect(figures.plots.map(({ title }) => title)).toEqual([
    "Poles",
    "Resonances",
    "Wave functions",
    "Green's function",
  ]);
  const { green, green_error: error, r, states } = figures.arrays;
  // At both ends of the window, from the outgoing solution of (H - E) z = ket by SciPy's DOP853.
  for (const [index, re, im] of [
    [0, 28.88284540482, 12.72043423724],
    [-1, -1.58100241008, 0.1666270221],
  ]) {
    const miss = Math.hypot(green.values.at(index) - re, green.imag.at(index) - im);
    expect(miss).toBeLessThan(Math.min(1e-4 * Math.hypot(re, im), 10 * error.values.at(index)));
  }
  expect(Math.min(...green.imag)).toBeGreaterThan(0);
  expect(
    states.values.reduce((sum, value, i) => sum + value ** 2 - states.imag[i] ** 2, 0) * (r.values[1] - r.values[0]),
  ).toBeCloseTo(1, 2);
});

describe("several coordinates", () => {
  test("two open channels, by automatic choice", async () => {
    const text = `domain { x in [-inf, inf]; y in [-inf, inf] }\nhamiltonian { potential = ${COUPLED} }
solve resonances { window = [2.15, 2.545]; max_width = 0.025; tolerance = 1e-5 }`;
    const poles = [
      [2.222548562069, -3.149438e-5],
      [2.41957665718, -6.99723961e-3],
      [2.543102782, -9.253562e-3],
    ];
    expect((await expectSolves(text, "energy", poles, 2e-9)).method).toBe("pseudo_time");
  });

  test("three coordinates", async () => {
    const text = `domain { x in [-inf, inf]; y in [-inf, inf]; z in [-inf, inf] }
hamiltonian { potential = ${COUPLED} + 1.3^2 * z^2 / 2 }
solve resonances { window = [2.15, 2.44]; max_width = 0.002; tolerance = 1e-4 }`;
    await expectSolves(
      text,
      "energy",
      [
        [2.186589923357, -5.44092e-7],
        [2.429661235824, -6.1034719e-5],
      ],
      2e-12,
    );
  });

  test("degenerate poles are counted with their multiplicity", async () => {
    const text = `domain { r in radial(l = 0); phi in periodic(0, 2 * pi) }
hamiltonian { potential = 7.5 * r^2 * exp(-r) }
solve resonances { window = [3.3, 4.2]; max_width = 0.05; tolerance = 1e-5 }`;
    await expectSolves(
      text,
      "energy",
      [0, 0.5, 0.5].map((rotation) => [NARROW[0] + rotation, NARROW[1]]),
    );
  });
});
