// The problems of Atkinson and Sommariva (2005), with the true L2 errors from an independent code.
import { describe, expect, test } from "vitest";
import { diagnose, expectHonest, expectSolves, sequence, solved } from "../../support";
import { DISK, fieldErrors } from "./problems";

/** -Lap u = exp(-u) + g for the solution w exp(x cos y), given w, its slopes and its Laplacian. */
const manufactured = (domain, [w, wx, wy, laplacian], keys) => `${domain}
  let E = exp(x * cos(y)); let w = ${w}
  let curvature = ${laplacian} + 2 * (${wx}) * cos(y) - 2 * (${wy}) * x * sin(y) + w * (cos(y)^2 + (x * sin(y))^2 - x * cos(y))
  equation { source = exp(-u) - E * curvature - exp(-w * E) }
  solve field { ${keys} }`;

const SQUARE = "domain { x in [0, pi]; y in [0, pi] }";
const ON_SQUARE = [
  "x * (pi - x) * y * (pi - y)",
  "(pi - 2 * x) * y * (pi - y)",
  "x * (pi - x) * (pi - 2 * y)",
  "-2 * y * (pi - y) - 2 * x * (pi - x)",
];
const onSquare = (x, y) => x * (Math.PI - x) * y * (Math.PI - y);
const ON_DISK = ["1 - x^2 - y^2", "-2 * x", "-2 * y", "-4"];
const onDisk = (x, y) => 1 - x * x - y * y;

describe("the L2 error", () => {
  // prettier-ignore
  test.each([
    ["square", SQUARE, ON_SQUARE, onSquare, { 3: 9.702, 6: 5.473, 13: 1.813, 28: 0.5354, 64: 0.1713, 135: 0.06883 }],
    ["disk", DISK, ON_DISK, onDisk,
      { 3: 0.1633, 6: 0.07835, 14: 0.04424, 29: 0.01928, 59: 0.007762, 121: 0.002963, 246: 0.001274 }],
    ["half disk", "domain { (x, y) in half_disk(1) }", ["y * (1 - x^2 - y^2)", "-2 * x * y", "1 - x^2 - 3 * y^2", "-8 * y"], (x, y) => y * (1 - x * x - y * y),
      { 2: 0.05394, 4: 0.02413, 8: 0.01833, 16: 0.008717, 32: 0.003361, 64: 0.001575, 128: 0.00069 }],
  ])("on the %s", async (name, domain, formulas, w, references) => {
    for (const [modes, reference] of Object.entries(references)) {
      const text = manufactured(domain, formulas, `method = laplace_modes(modes = ${modes})`);
      const { errors, shape, settings } = await fieldErrors(text, (x, y) => w(x, y) * Math.exp(x * Math.cos(y)));
      const [rows, columns] = shape.map((length) => length - 1);
      const cell = (Math.PI * { square: Math.PI, disk: 2, "half disk": 1 }[name]) / rows / columns;
      const radius = (q) => (name === "square" ? 1 : (q % shape[1]) / columns);
      const square = errors.subarray(shape[1]).reduce((sum, error, q) => sum + error ** 2 * radius(q) * cell, 0);
      expect(settings.modes).toBe(Number(modes));
      expect(Math.abs(Math.sqrt(square) / reference - 1), `with ${modes} modes`).toBeLessThan(0.005);
    }
  });
});

describe("the r.m.s. error", () => {
  const gridOf = (steps, place) =>
    sequence((steps + 1) ** 2, (k) => place(Math.floor(k / (steps + 1)) / steps, (k % (steps + 1)) / steps));
  const cartesian = (a, b) => [Math.PI * a, Math.PI * b];
  const polar = (r, turn) => [r * Math.cos(2 * Math.PI * turn), r * Math.sin(2 * Math.PI * turn)];

  // prettier-ignore
  test.each([
    ["11 x 11 square", SQUARE, ON_SQUARE, onSquare, gridOf(10, cartesian), { 3: 2.799, 6: 1.574, 13: 0.508, 28: 0.1259, 64: 0.03352, 135: 0.01516 }],
    ["51 x 51 square", SQUARE, ON_SQUARE, onSquare, gridOf(50, cartesian), { 3: 3.028, 6: 1.708, 13: 0.566, 28: 0.167, 64: 0.05334, 135: 0.02126 }],
    ["11 x 11 polar", DISK, ON_DISK, onDisk, gridOf(10, polar),
      { 3: 0.1161, 6: 0.04836, 14: 0.03081, 29: 0.01287, 59: 0.004545, 121: 0.001451, 246: 0.000754 }],
  ])("on the %s grid", async (_name, domain, formulas, w, points, references) => {
    for (const [modes, reference] of Object.entries(references)) {
      const keys = `probes = ${JSON.stringify(points)}; method = laplace_modes(modes = ${modes})`;
      const { values } = (await solved(manufactured(domain, formulas, keys), { estimate: false })).quantities.u;
      const errors = points.map(([x, y], k) => values[k] - w(x, y) * Math.exp(x * Math.cos(y)));
      const rms = Math.hypot(...errors) / Math.sqrt(points.length);
      expect(Math.abs(rms / reference - 1), `with ${modes} modes`).toBeLessThan(0.005);
    }
  });
});

test("a count of modes is raised to a whole eigenspace", async () => {
  const { settings } = await solved(
    `${DISK}\nequation { source = 1 }\nsolve field { method = laplace_modes(modes = 2) }`,
  );
  expect(settings.modes).toBe(3);
});

test("the estimate owns up to the slow convergence", async () => {
  const text = manufactured(SQUARE, ON_SQUARE, "probes = [[1, 2], [3, 0.1]]; method = laplace_modes(modes = 64)");
  const { status, quantities } = await solved(text);
  expect(status).toBe("unconverged");
  expectHonest(quantities.u, [onSquare(1, 2) * Math.exp(Math.cos(2)), onSquare(3, 0.1) * Math.exp(3 * Math.cos(0.1))]);
});

test("a source that the first levels cannot see is not taken for zero", () => {
  // u = (1 - r^2) r^12 cos(12 t)
  const text = `${DISK}\nequation { source = 52 * re((x + i * y)^12) }
    solve field { probes = [[0.9, 0]]; tolerance = 5e-3; method = laplace_modes }`;
  return expectSolves(text, "u", [0.19 * 0.9 ** 12]);
});

test.each([DISK, "domain { (x, y) in half_disk(2) }", "domain { x in [-1, 1]; y in [0, 3] }"])(
  "boundary values on %s",
  (domain) => {
    const text = `${domain}\nequation { reaction = 1; source = exp(x) * cos(y); boundary = dirichlet(exp(x) * cos(y)) }
      solve field { probes = [[0.3, 0.5]]; tolerance = 1e-2; method = laplace_modes }`;
    return expectSolves(text, "u", [Math.exp(0.3) * Math.cos(0.5)]);
  },
);

test.each([
  ["domain { (x, y) in ellipse(2, 1) }\nequation { }", /needs a rectangle, a disk or a half disk/],
  [`${DISK}\nequation { boundary = neumann }`, /needs a dirichlet boundary/],
  [`${DISK}\nequation { diffusion = 2 + x }`, /needs a diffusion that is one constant/],
])("it does not fit %s", (system, message) => {
  expect(diagnose(`${system}\nsolve field { method = laplace_modes }`)[0].message).toMatch(message);
});

test("a probe whose value stalls for some rounds keeps an honest error", async () => {
  const probes = [
    [0.0842, 0.016],
    [0.07837, 0.2793],
  ];
  const text = `domain { (x, y) in half_disk(1) }
    let w = 1.735 * exp(0.5517 * x) * cos(2.334 * y + 0.1231)
    equation { source = (2.334^2 - 0.5517^2) * w; boundary = dirichlet(w) }
    solve field { probes = ${JSON.stringify(probes)}; tolerance = 0.01; method = laplace_modes }`;
  const exact = probes.map(([x, y]) => 1.735 * Math.exp(0.5517 * x) * Math.cos(2.334 * y + 0.1231));
  expectHonest((await solved(text)).quantities.u, exact);
});
