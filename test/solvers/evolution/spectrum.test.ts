import { expect, test } from "vitest";
import { fitLines } from "../../../solvers/evolution/spectrum/line-shape";
import { expectHonest, expectSolves, sequence, solved } from "../../support";

const file = (domain, hamiltonian, keys) =>
  `domain { ${domain} }\nhamiltonian { ${hamiltonian} }\nsolve spectrum { ${keys} }`;
const LINE = "x in [-inf, inf]";

test("the line-shape fit finds a weak line beside a strong one", () => {
  const lines = [
    [-1.234, 0.9],
    [-0.5, 0.001],
    [2.718, 0.099],
  ];
  const part = (f) =>
    sequence(1024, (n) => lines.reduce((sum, [energy, weight]) => sum + weight * f(-energy * 0.1 * n), 0));
  const found = fitLines({ re: part(Math.cos), im: part(Math.sin), step: 0.1 }, [-3, 3], 1e-4);
  expect(found).toHaveLength(3);
  found.forEach(({ energy, weight }, k) => {
    expect(energy).toBeCloseTo(lines[k][0], 7);
    expect(weight).toBeCloseTo(lines[k][1], 8);
  });
});

const DOUBLE_WELL = "mass = 1/2; potential = x^4 + x^3 / 2 - 7 * x^2";
const TWO_HUMPS = "initial = exp(-(x - 1.9)^2 / (2 * 0.87^2)) + exp(-(x + 1.9)^2 / (2 * 0.87^2)); window = [-20, 5]";
const LEVELS = [-12.258798854, -6.045687524, -5.286858859, -0.646921841, 0.690390693, 4.052353847];

test("the double well of Feit, Fleck and Steiger", () =>
  expectSolves(file(LINE, DOUBLE_WELL, `${TWO_HUMPS}; tolerance = 1e-7`), "energy", LEVELS, 1e-9));

test("the error of a pinned step is its bias", async () => {
  const method = "method = splitting(scheme = strang, step = 0.00573); tolerance = 1e-6";
  const { energy } = (await solved(file(LINE, DOUBLE_WELL, `${TWO_HUMPS}; ${method}`))).quantities;
  expect(energy.values[0]).toBeCloseTo(-12.258485, 5);
  energy.values.forEach((value, k) => expect(energy.errors[k] / Math.abs(value - LEVELS[k])).toBeCloseTo(1, 1));
});

test("a degenerate level is one line, and a line on the window's edge is listed", async () => {
  const text = file(
    `${LINE}; y in [-inf, inf]`,
    "potential = (x^2 + y^2) / 2",
    "initial = exp(-((x - 1)^2 + (y - 1)^2) / 2); window = [1, 4]",
  );
  const { quantities } = await expectSolves(text, "energy", [1, 2, 3, 4]);
  expectHonest(
    quantities.weight,
    [1, 1, 1 / 2, 1 / 6].map((share) => share / Math.E),
  );
});

test("filter diagonalisation splits a pair far closer than the signal's resolution", async () => {
  const hamiltonian = "potential = [[x^2 / 2, 0.005], [0.005, x^2 / 2]]";
  const text = file(LINE, hamiltonian, "initial = [exp(-x^2 / 2), 0]; window = [0, 1]; tolerance = 1e-6");
  const { settings } = await expectSolves(text, "energy", [0.495, 0.505]);
  expect(settings.extraction).toBe("filter_diagonalisation");
  expect(settings.duration).toBeLessThan((0.2 * 2 * Math.PI) / 0.01);
});

test.each(["splitting", "projection"])("the continuum gives no lines, by %s", async (method) => {
  const text = file(
    LINE,
    "mass = 1/2; potential = -12 * sech(x)^2",
    `initial = exp(-(x - 0.7)^2); window = [-20, 5]; tolerance = 1e-6; method = ${method}`,
  );
  const { warnings } = await expectSolves(text, "energy", [-9, -4, -1]);
  expect(warnings.map(({ code }) => code)).toEqual(["continuum"]);
});

test("the second pass gives the eigenfunctions", async () => {
  const text = file(LINE, "potential = x^2 / 2", "initial = exp(-(x - 1)^2 / 2); window = [0, 2]");
  const { x, states } = (await solved(text, { wantsFigures: true })).figures.arrays;
  expect(states.shape[0]).toBe(2);
  x.values.forEach((at, i) => {
    const ground = Math.exp((-at * at) / 2) / Math.PI ** 0.25;
    expect(states.values[i]).toBeCloseTo(ground, 5);
    expect(Math.abs(states.values[x.values.length + i])).toBeCloseTo(Math.SQRT2 * Math.abs(at) * ground, 5);
  });
});

test("the lines of hydrogen, and its ground state", async () => {
  const text = file("r in radial(l = 0)", "coulomb = -1", "initial = r * exp(-0.7 * r); window = [-1, -0.1]");
  const { status, quantities, figures } = await solved(text, { wantsFigures: true });
  expect(status).toBe("converged");
  expectHonest(quantities.energy, [-1 / 2, -1 / 8]);
  expect(quantities.weight.values[0]).toBeCloseTo((64 * 0.7 ** 3) / 1.7 ** 6, 8);
  const { r, states } = figures.arrays;
  r.values.forEach((at, i) => expect(states.values[i]).toBeCloseTo(2 * at * Math.exp(-at), 6));
});

test("lines stay apart when the whole window is smaller than the tolerance", async () => {
  const text = `let w = 1e-12
domain { x in [-inf, inf] }
hamiltonian { potential = w^2 * x^2 / 2 }
solve spectrum { initial = exp(-(sqrt(w) * x - 1)^2 / 2); window = [0, 3 * w] }`;
  const { quantities } = await expectSolves(
    text,
    "weight",
    [1, 1 / 2, 1 / 8].map((share) => share * Math.exp(-0.5)),
  );
  expectHonest(quantities.energy, [0.5e-12, 1.5e-12, 2.5e-12]);
});

test("a packet whose signal is silent until it returns has its lines", async () => {
  const text = file(LINE, "potential = x^2 / 2", "initial = exp(-(x - 10)^2 / 2); window = [50, 52]");
  const { quantities } = await expectSolves(text, "energy", [50.5, 51.5]);
  const poisson = (n) => sequence(n, (k) => 50 / (k + 1)).reduce((a, b) => a * b, Math.exp(-50));
  expectHonest(quantities.weight, [50, 51].map(poisson));
});

test.each([
  [LINE, "x^2"],
  [`${LINE}; y in [-inf, inf]`, "(x^2 + y^2)"],
])("a doublet that splitting blends on %s has an error that covers both levels", async (domain, square) => {
  const hamiltonian = `potential = [[${square} / 2, 1e-7], [1e-7, ${square} / 2]]`;
  const startingAs = (second) =>
    solved(
      file(
        domain,
        hamiltonian,
        `initial = [1, ${second}] * exp(-${square} / 2); window = [0, 1.2]; method = splitting`,
      ),
    );
  const ground = domain === LINE ? 0.5 : 1;
  const blend = await startingAs(0);
  expect(blend.status).toBe("unconverged");
  expect(blend.warnings.at(-1).message).toMatch(/projection/);
  expect(blend.quantities.energy.errors[0]).toBeGreaterThan(0.9e-7);
  expectHonest(blend.quantities.energy, [ground]);
  const pure = await startingAs(1);
  expect(pure.status).toBe("converged");
  expectHonest(pure.quantities.energy, [ground + 1e-7]);
});

test("a doublet too close for the signal is two lines", async () => {
  const hamiltonian = "potential = [[x^2 / 2, 1e-7], [1e-7, x^2 / 2]]";
  const text = file(LINE, hamiltonian, "initial = [exp(-x^2 / 2), 0]; window = [0, 1]");
  const { quantities } = await expectSolves(text, "energy", [0.5 - 1e-7, 0.5 + 1e-7]);
  expectHonest(quantities.weight, [0.5, 0.5]);
});

test("projection exports the arrays that splitting does", async () => {
  const arraysBy = async (method) => {
    const text = file(LINE, "potential = x^2 / 2", `initial = exp(-x^2 / 2); window = [0, 1]; method = ${method}`);
    return (await solved(text, { wantsFigures: true })).figures.arrays;
  };
  const arrays = await arraysBy("projection");
  expect(Object.keys(arrays).sort()).toEqual(Object.keys(await arraysBy("splitting")).sort());
  const [{ values, imag }, times] = [arrays.autocorrelation, arrays.signal_times.values];
  for (const n of [0, 1, 7])
    expect(Math.hypot(values[n] - Math.cos(times[n] / 2), imag[n] + Math.sin(times[n] / 2))).toBeLessThan(1e-8);
});
