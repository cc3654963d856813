import { describe, expect, test } from "vitest";
import { zerosWithin } from "../../../solvers/numerics/argument-principle";
import { expectHonest, expectSolves, sequence, solved } from "../../support";

const [RADIAL, LINE] = ["r in radial(l = 0)", "x in [-inf, inf]"];
const METHODS = ["jost_mesh", "complex_scaling"];
const NORO_TAYLOR = "[[-r^2 * exp(-r), -7.5 * r^2 * exp(-r)], [-7.5 * r^2 * exp(-r), 7.5 * r^2 * exp(-r) + 0.1]]";

const posed = (domain, potential, block, extra = "mass = 1") =>
  `domain { ${domain} }\nhamiltonian { ${extra}; potential = ${potential} }\nsolve ${block}`;
const poles = (domain, potential, keys, extra = "mass = 1") =>
  posed(domain, potential, `resonances { ${keys} }`, extra);
const pairsOf = ({ values, imag }) => values.map((re, i) => [re, imag[i]]);

// Zeros of the closed form, by mpmath; even and odd states alternate.
const DOUBLE_BARRIER = [
  [0.9169498948701393, -0.000424393283164851],
  [3.642494327687214, -0.004500602779321681],
  [8.087265367487188, -0.024451001739965103],
  [14.046716060250343, -0.11273626608233893],
  [21.09480617563052, -0.4878802084102607],
  [28.467152865382474, -1.7846818647473535],
];

test("the argument principle finds close and double zeros behind a fast phase", () => {
  const zeros = [
    [0.3, -1e-9],
    [0.3 + 1e-7, -1e-9],
    [0.6, -0.2],
    [0.6, -0.2],
    [0.9, -0.5],
    [1.2, 0],
  ];
  const log = ({ re, im }) => ({
    re: zeros.reduce((sum, [a, b]) => sum + Math.log(Math.hypot(re - a, im - b)), -200 * im),
    im: zeros.reduce((sum, [a, b]) => sum + Math.atan2(im - b, re - a), 200 * re) % (2 * Math.PI),
  });
  const found = zerosWithin(log, { left: 0, right: 1, bottom: -1, top: 0.1 }).sort((a, b) => a.re - b.re);
  expect(found).toEqual(
    zeros.slice(0, 5).map(([re, im]) => ({ re: expect.closeTo(re, 9), im: expect.closeTo(im, 9) })),
  );
});

describe.each(METHODS)("%s", (method) => {
  const by = (keys) => `${keys}; method = ${method}`;

  test("the six poles of the Noro-Taylor model", () =>
    expectSolves(
      poles(RADIAL, NORO_TAYLOR, by("window = [4.5, 9]; max_width = 27")),
      "energy",
      [
        [4.76819681892, -0.000710096],
        [7.1238129736, -13.01266870491],
        [7.24120036325, -0.75595610463],
        [8.07264250793, -9.57281493672],
        [8.17121655516, -3.25416585469],
        [8.44052597791, -6.28149248992],
      ],
      2e-11,
    ));

  test("a double barrier with jumps, far from the origin", () => {
    const potential = "if abs(x - 40) > 1 and abs(x - 40) < 1.5 then 20 else 0";
    return expectSolves(poles(LINE, potential, by("window = [0.5, 30]; max_width = 10")), "energy", DOUBLE_BARRIER);
  });

  test("a square well, whose jumps are its only features", async () => {
    const text = poles(LINE, "if abs(x) < 1 then -50 else 0", by("window = [1, 60]; max_width = 30"));
    const { values, imag } = (await solved(text)).quantities.energy;
    // Each pole has |K + k| = |K - k| exp(-2 Im K), and there is one for each multiple of pi / 2 in Re K.
    const root = (re, im) => [Math.cos, Math.sin].map((f) => Math.hypot(re, im) ** 0.5 * f(Math.atan2(im, re) / 2));
    const residuals = values.map((re, i) => {
      const [k, K] = [root(2 * re, 2 * imag[i]), root(2 * re + 100, 2 * imag[i])];
      return Math.log(Math.hypot(K[0] + k[0], K[1] + k[1]) / Math.hypot(K[0] - k[0], K[1] - k[1])) + 2 * K[1];
    });
    expect(residuals).toEqual(sequence(3, () => expect.closeTo(0, 9)));
  });

  test("a half line with a Neumann end has the even poles", () => {
    const text = poles(
      "x in interval(-inf, 0, right = neumann)",
      "if x < -1 and x > -1.5 then 20 else 0",
      by("window = [0.5, 30]; max_width = 10"),
    );
    return expectSolves(
      text,
      "energy",
      DOUBLE_BARRIER.filter((_, n) => n % 2 === 0),
    );
  });

  test("steep barriers, which are huge between two rays on which they decay", () => {
    const potential = "8 * exp(-(2 * x - 4)^8) + 8 * exp(-(2 * x + 4)^8) + (if x > 0 then 1 else 0)";
    // By SciPy's DOP853 on the real axis.
    return expectSolves(
      poles(LINE, potential, by("window = [5, 8]; max_width = 2")),
      "energy",
      [[6.481703872596, -0.033597655196]],
      1e-11,
    );
  });

  test("twin channels have every pole twice", async () => {
    const barrier = "if r > 1 and r < 1.5 then 20 else 0";
    const text = poles(RADIAL, `[[${barrier}, 0], [0, ${barrier}]]`, by("window = [1, 10]; max_width = 1"));
    await expectSolves(text, "energy", [DOUBLE_BARRIER[1], DOUBLE_BARRIER[1]]);
  });

  test("an absorbing well lets its bound state decay", () =>
    // lambda (lambda + 1) sech^2 with lambda = 2.5 + 0.1i has its odd state at -(lambda - 1)^2.
    expectSolves(
      poles(
        RADIAL,
        "-(2.5 + 0.1 * i) * (3.5 + 0.1 * i) * sech(r)^2",
        by("window = [-4, -1]; max_width = 2"),
        "mass = 1 / 2",
      ),
      "energy",
      [[-2.24, -0.3]],
    ));
});

test.each([
  ["a Coulomb barrier", "r in radial(l = 2)", "-8 * exp(-r^2 / 2)", "window = [0.1, 5]; max_width = 2", "coulomb = 4"],
  [
    "double poles beside a long tail",
    LINE,
    "6 / (1 + (2 * x + 4)^2)^2 - 9.6 * sech(x / 1.2 - 2.4)^2",
    "window = [1, 6]; max_width = 5",
    "mass = 1",
  ],
  ["the plane", "rho in polar(m = 0)", "7.5 * rho^2 * exp(-rho)", "window = [1, 6]; max_width = 3", "mass = 1"],
  ["a static field", LINE, "-2 * sech(x)^2 - 0.2 * x", "window = [-2, 0]; max_width = 0.5", "mass = 1"],
  ["a quartic that falls on both sides", LINE, "x^2 / 2 - 0.02 * x^4", "window = [0, 3]; max_width = 1", "mass = 1"],
  ["a tail with poles of its own", RADIAL, "10 * r^2 / (1 + r^8)", "window = [1, 12]; max_width = 4", "mass = 1"],
])("the two methods agree on %s", async (_name, domain, potential, keys, extra) => {
  const other = (await solved(poles(domain, potential, `${keys}; method = complex_scaling`, extra))).quantities.energy;
  expect(other.values.length).toBeGreaterThan(0);
  const result = await expectSolves(poles(domain, potential, keys, extra), "energy", pairsOf(other), 1e-9);
  expect(result.method).toBe("jost_mesh");
});

describe("narrow and virtual states", () => {
  test("a width of 1e-30 has its own digits", async () => {
    const text = poles(RADIAL, "if r > 1 and r < 7 then 20 else 0", "window = [0, 5]; max_width = 1");
    const { quantities } = await expectSolves(text, "width", [2 * 2.147130698509138e-30]);
    expect(quantities.width.errors[0]).toBeLessThan(1e-38);
  });

  test("the cubic oscillator decays at the instanton rate", async () => {
    const g = 0.03;
    const { width } = (await solved(poles(LINE, `x^2 / 2 - ${g} * x^3`, "window = [0, 1]"))).quantities;
    const rate = (2 / (Math.sqrt(Math.PI) * g)) * Math.exp(-2 / (15 * g * g)) * (1 - (169 / 16) * g * g);
    expect(width.values.map((value) => value / rate)).toEqual([expect.closeTo(1, 3)]);
  });

  test("widths keep their digits beside a closed end whose rounding is larger", async () => {
    const text = poles("r in radial(l = 100)", "-3000 * exp(-r^2 / 9)", "window = [10, 40]; max_width = 1");
    const { values, errors } = (await solved(text)).quantities.width;
    expect(values.map((value, i) => errors[i] < 1e-8 * value && value < 1e-35)).toEqual([true, true]);
  });

  test("a well too shallow to bind has a virtual state, and no resonance there", async () => {
    const text = poles(RADIAL, "if r < 1 then -2 else 0", "window = [-1, 1]; max_width = 1", "mass = 1 / 2");
    const { quantities } = await expectSolves(text, "virtual", [-0.0635680630337835]);
    expect(quantities.energy.values).toEqual([]);
  });

  test("rounding makes no poles beneath a Coulomb threshold", async () => {
    const potential = `-5.123 * sech((r - 1.262) / 0.8055)^2 - 6.421 / (1 + ((r - 1.549) / 0.6607)^2)^2 +
      16.55 * exp(-((r - 1.658) / 0.249)^2)`;
    const within = (low) =>
      solved(poles("r in radial(l = 1)", potential, `window = [${low}, 15]; max_width = 5`, "coulomb = 2"));
    const [whole, clear] = [await within(0), await within(0.02)];
    expect(whole.status).toBe("converged");
    expectHonest(whole.quantities.energy, pairsOf(clear.quantities.energy), 1e-8);
  });

  test("bound states are not listed", async () => {
    const { quantities, warnings } = await solved(
      poles(LINE, "(x^2 / 2 - 0.8) * exp(-0.1 * x^2)", "window = [-1, 1.5]; max_width = 0.1"),
    );
    expect(quantities.energy.values).toEqual([expect.closeTo(0.620971, 6), expect.closeTo(1.327197, 6)]);
    expect(warnings.map(({ code }) => code)).toEqual(["unsearched"]);
  });
});

describe("pinned options", () => {
  const barrier = (method) =>
    poles(RADIAL, "7.5 * r^2 * exp(-r)", `window = [3, 4]; max_width = 1; method = ${method}`);
  const POLE = [[3.4263903101, -0.0127744806]];

  test.each([
    ["jost_mesh(points = 60, scale = 0.15)", { mesh: "laguerre", points: 60 }],
    ["complex_scaling(angle = 20 deg)", { angle: 20 * (Math.PI / 180) }],
    ["complex_scaling(angle = 0.5, points = 60)", { angle: 0.5, points: 60 }],
  ])("%s", async (method, settings) => {
    const result = await solved(barrier(method));
    for (const [name, value] of Object.entries(settings)) {
      expect(result.settings[name]).toEqual(typeof value === "number" ? expect.closeTo(value, 10) : value);
    }
    expectHonest(result.quantities.energy, POLE, 1e-10);
  });

  test("an angle too small to uncover a pole says so", async () => {
    const text = poles(
      LINE,
      "20 * sech(x)^2",
      "window = [15, 21]; max_width = 20; method = complex_scaling(angle = 0.15)",
    );
    const { status, warnings } = await solved(text);
    expect([status, warnings.at(-1).message]).toEqual([
      "unconverged",
      expect.stringMatching(/holds 2 poles.*uncovers 1/),
    ]);
  });
});

describe("levels", () => {
  const levels = (domain, potential, keys, extra = "mass = 1") =>
    posed(domain, potential, `levels { ${keys}; method = jost_mesh }`, extra);

  test("the bound states of the Noro-Taylor model", () =>
    expectSolves(
      levels(RADIAL, NORO_TAYLOR, "count = all"),
      "energy",
      [-2.3143906, -1.3102084, -0.5374276, -0.0652577],
      1e-7,
    ));

  test("hydrogen, with observables", async () => {
    const text = levels(RADIAL, "0", "count = 4; observe size = r; observe square = p_r^2", "coulomb = -1");
    const { quantities } = await expectSolves(
      text,
      "energy",
      sequence(4, (n) => -0.5 / (n + 1) ** 2),
    );
    expectHonest(
      quantities.size,
      sequence(4, (n) => 1.5 * (n + 1) ** 2),
    );
    expectHonest(
      quantities.square,
      sequence(4, (n) => 1 / (n + 1) ** 2),
    );
  });

  test("a state bound by a millionth, and none at the threshold itself", async () => {
    const well = (lambda) => levels(LINE, `-${lambda * (lambda + 1)} * sech(x)^2`, "count = all", "mass = 1 / 2");
    await expectSolves(well(1.001), "energy", [-(1.001 ** 2), -1e-6], 1e-15);
    await expectSolves(well(2), "energy", [-4, -1]);
  });

  test("a state that a Robin end binds", () =>
    expectSolves(levels("x in interval(0, inf, left = robin(3, 1))", "0", "count = all"), "energy", [-4.5]));

  test("twin channels have every level twice", () =>
    expectSolves(levels(LINE, "[[x^2 / 2, 0], [0, x^2 / 2]]", "count = 3"), "energy", [0.5, 0.5, 1.5]));
});

test.each([
  [poles(RADIAL, "r^2", "window = [0, 5]"), "no-decay"],
  [poles(LINE, "cos(x)", "window = [0, 5]"), "no-decay"],
  [poles(RADIAL, "3 - 9 * exp(-r^2)", "window = [-5, -4]"), "below-threshold"],
  [poles(RADIAL, "if r > 1 and r < 2 then inf else 0", "window = [0, 5]"), "split-domain"],
  [poles(RADIAL, "[[0, exp(-r)], [exp(-r), 1]]", "window = [0, 2]", "coulomb = -1"), "infinitely-many"],
  [posed(RADIAL, "-1 / r", "levels { count = all; method = jost_mesh }"), "infinitely-many"],
])("%s is refused as %s", (text, code) => expect(solved(text)).rejects.toMatchObject({ code }));

test("the exported state of a resonance is the closed form, and the plot follows its pole", async () => {
  const text = poles(RADIAL, "if r > 1 and r < 1.5 then 20 else 0", "window = [1, 10]; max_width = 1");
  const { plots, arrays } = (await solved(text, { wantsFigures: true })).figures;
  const k = Math.sqrt(2 * DOUBLE_BARRIER[1][0]);
  const inside = [...arrays.r.values.keys()].filter((i) => arrays.r.values[i] < 0.9);
  expect(inside.length).toBeGreaterThan(20);
  for (const i of inside) expect(arrays.states.values[i]).toBeCloseTo(Math.sin(k * arrays.r.values[i]), 2);

  const stronger = plots[0].series.find(({ name }) => name.includes("stronger"));
  const { energy } = (await solved(text.replace("20", "24"))).quantities;
  expect([stronger.x.at(-2), stronger.y.at(-2)]).toEqual([
    expect.closeTo(energy.values[0], 6),
    expect.closeTo(energy.imag[0], 6),
  ]);
});
