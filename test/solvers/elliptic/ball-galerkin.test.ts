// The references are those of Atkinson and Hansen (2005, 2010), and longer values on which a boundary integral
// equation, Mathieu functions or a second Galerkin code agree.
import { describe, expect, test } from "vitest";
import { expectHonest, expectSolves, solved } from "../../support";
import { AMOEBA, DISK, fieldErrors, LIMACON } from "./problems";

const levels = (domain, boundary, count, keys = "") =>
  `${domain}\nequation { boundary = ${boundary} }\nsolve levels { count = ${count}; method = ball_galerkin; ${keys} }`;

const ELLIPSE = "domain { (x, y) in ellipse(2, 1) }";
const SHEARED = `let X(a, b, c) = a - 3 * b; let Y(a, b, c) = 2 * a + b; let Z(a, b, c) = a + b + c
domain { (x, y, z) in mapped(X, Y, Z) }`;
const LOBED = `let R(p, a) = 2 + 0.75 * cos(2 * a) * sin(p)^2 * (7 * cos(p)^2 - 1)
domain { (x, y, z) in star(R) }`;

describe("eigenvalues", () => {
  // prettier-ignore
  test.each([
    ["limacon", LIMACON, "dirichlet", 1e-12, [0.684415682469, 1.565975976166, 1.873179659591, 2.96483986809, 2.968327807133, 3.733310885107]],
    ["limacon", LIMACON, "neumann", 1e-12, [0, 0.326820297616, 0.439673076588, 0.981835207333, 1.100100842958, 1.668719350186]],
    ["ellipse", ELLIPSE, "dirichlet", 1e-12, [3.566726602929, 6.275430620185, 10.028401620455, 11.736665434091, 14.877304135356, 15.92396397689]],
    ["ellipse", ELLIPSE, "neumann", 1e-12, [0, 0.877571409597, 2.9224437775, 3.124763147711, 5.385290011383, 6.07392284795, 8.512287201348]],
    ["ball", "domain { (x, y, z) in ball(1) }", "neumann", 1e-11, [0, 4.33295855143, 4.33295855143, 4.33295855143]],
    ["ellipsoid", SHEARED, "neumann", 1e-11, [0, 0.40777473839, 0.70804324538, 1.2041952515, 1.44560694231, 2.30492647235, 2.3354899959, 2.49519225751, 3.56475176501]],
  ])("%s, case %#", (_name, domain, boundary, slack, exact) =>
    expectSolves(levels(domain, boundary, exact.length, "tolerance = 1e-10"), "eigenvalue", exact, slack));

  test("the amoeba, whose harmonic map folds", () => {
    const exact = [0.295421177438, 0.600862211633, 0.747195293721, 1.022884080002, 1.190592414832, 1.28616983435];
    return expectSolves(levels(AMOEBA, "dirichlet", 6), "eigenvalue", exact, 1e-12);
  });

  test("the tenth of the limacon falls by the printed 2.55e-7 from degree 15 to 16", async () => {
    const tenth = async (degree) => {
      const text = `${LIMACON}\nequation { }\nsolve levels { method = ball_galerkin(degree = ${degree}) }`;
      return (await solved(text, { estimate: false })).quantities.eigenvalue.values[9];
    };
    expect((await tenth(15)) - (await tenth(16))).toBeCloseTo(2.55e-7, 9);
  });

  test.each(["ball_galerkin", "fourier_legendre"])("a lobed solid by %s", async (method) => {
    const text = `${LOBED}\nequation { boundary = neumann }\nsolve levels { count = 7; tolerance = 2e-3; method = ${method} }`;
    await expectSolves(text, "eigenvalue", [0, 0.589996, 0.66298, 0.71122, 0.908501, 1.060022, 2.518506], 2e-6);
  });
});

describe("maps built from a curve", () => {
  const curve = (X, Y) => `let X(s) = ${X}; let Y(s) = ${Y}\ndomain { (x, y) in curve(X, Y) }`;
  const mapped = (X, Y) => `let X(a, b) = ${X}; let Y(a, b) = ${Y}\ndomain { (x, y) in mapped(X, Y) }`;
  test.each([
    ["kite", curve("cos(s) + 0.65 * cos(2 * s)", "1.5 * sin(s)"), mapped("a - 1.3 * b^2", "1.5 * b")],
    ["banana, clockwise", curve("2 * cos(s)", "1.5 * cos(s)^2 - 0.5 * sin(s)"), mapped("2 * a", "0.5 * b + 1.5 * a^2")],
    [
      "horseshoe, far away",
      curve("500 + (1 + 0.3 * cos(s)) * cos(2.5 * sin(s))", "(1 + 0.3 * cos(s)) * sin(2.5 * sin(s)) - 70"),
      mapped("(1 + 0.3 * a) * cos(2.5 * b)", "(1 + 0.3 * a) * sin(2.5 * b)"),
    ],
  ])("the %s agrees with a map written by hand", async (_name, built, given) => {
    const { values, errors } = (await solved(levels(given, "dirichlet", 3, "tolerance = 1e-10"))).quantities.eigenvalue;
    await expectSolves(levels(built, "dirichlet", 3), "eigenvalue", values, Math.max(...errors));
  });
});

describe("nonlinear Poisson", () => {
  const exact = (x, y) => (1 - x * x - y * y) * Math.exp(x * Math.cos(y));
  const errorAt = async (degree) => {
    const text = `${DISK}
      let E = exp(x * cos(y)); let w = 1 - x^2 - y^2
      let laplacian = E * (-4 - 4 * x * cos(y) + 4 * x * y * sin(y) + w * (cos(y)^2 + (x * sin(y))^2 - x * cos(y)))
      equation { source = exp(u) - laplacian - exp(w * E) }
      solve field { tolerance = 1e-12; method = ball_galerkin(degree = ${degree}) }`;
    return (await fieldErrors(text, exact)).largest;
  };

  // The paper tests with the Laplacians of its basis. Testing with the basis itself, as here, does a little better.
  // prettier-ignore
  test.each([
    [1, 2.67e-1], [2, 4.79e-2], [3, 1.31e-2], [4, 3.64e-3], [6, 3.8e-4], [8, 3.2e-5],
    [10, 2.18e-6], [12, 1.5e-7], [14, 9.92e-9], [16, 5.99e-10], [18, 3.39e-11], [20, 1.86e-12],
  ])("degree %i is within the printed error of %d", async (degree, printed) => {
    const error = await errorAt(degree);
    expect(error).toBeLessThan(printed);
    expect(error).toBeGreaterThan(printed / 3);
  });

  test.each([
    [10, 1.53e-6],
    [20, 1.21e-12],
  ])("degree %i has the symmetric method's error of %d", async (degree, reference) => {
    expect(Math.abs((await errorAt(degree)) / reference - 1)).toBeLessThan(0.05);
  });

  const bratu = (strength, keys = "") =>
    `${DISK}\nequation { source = ${strength} * exp(u) }\nsolve field { probes = [[0, 0]]; ${keys} }`;

  test.each([
    [4, 2.0e-5],
    [8, 2.4e-8],
    [12, 3.2e-11],
    [16, 4.3e-14],
  ])("Bratu at degree %i is within the error %d of the paper's method", async (degree, reference) => {
    const text = bratu(1, `tolerance = 1e-13; method = ball_galerkin(degree = ${degree})`);
    const [centre] = (await solved(text, { estimate: false })).quantities.u.values;
    expect(Math.abs(centre - 2 * Math.log(4 - 2 * Math.SQRT2))).toBeLessThan(reference);
  });

  test("Bratu just short of its fold", () => {
    const b = 0.98;
    return expectSolves(bratu((8 * b) / (1 + b) ** 2), "u", [2 * Math.log(1 + b)]);
  });

  test.each(["ball_galerkin", "fourier_legendre", "laplace_modes"])("%s finds nothing beyond the fold", (method) =>
    expect(solved(bratu(2.01, `method = ${method}`))).rejects.toThrow(/Newton's method found no solution/),
  );

  test("a pinned degree is obeyed, and its error is the true one", async () => {
    const { settings, status, quantities } = await solved(bratu(1, "method = ball_galerkin(degree = 4)"));
    const reference = Math.log(24 - 16 * Math.SQRT2);
    expect([settings.degree, status]).toEqual([4, "unconverged"]);
    expectHonest(quantities.u, [reference]);
    expect(quantities.u.errors[0]).toBeLessThan(1.5 * Math.abs(quantities.u.values[0] - reference));
  });
});
