import { describe, expect, test } from "vitest";
import { expectHonest, expectSolves, solved } from "../../support";
import { CYLINDER, levelsOf, LINE, PLANE, SPACE } from "./problems";

const SQUARE = "x in [-1, 1]; y in [-1, 1]";
/** From graded spectral elements. */
const SINAI = [25.886632202049, 26.834159020926, 26.834159020926, 28.081015645275];
/** The squares of the zeros of Bessel functions. */
const DISK = [5.783185962946785, 14.681970642123895, 14.681970642123895, 26.374616427163392];

describe("a curved wall", () => {
  test.each([
    ["x in [-2, 2]; y in [-2, 2]", "(x - 0.3)^2 + (y - 0.1)^2 < 1", DISK],
    [PLANE, "abs(x) + abs(y) < 1", [1, 2.5, 2.5].map((each) => each * Math.PI ** 2)],
    ["x in [0, 1]; y in [0, 1]", "x > y", [5, 10, 13].map((each) => each * Math.PI ** 2)],
    // The first root of J0(k) Y0(2 k) = J0(2 k) Y0(k).
    [PLANE, "x^2 + y^2 > 1 and x^2 + y^2 < 4", [9.753322124750714]],
    [SPACE, "x^2 + y^2 + z^2 < 1", [Math.PI ** 2]],
  ])("has honest errors: %s, %s", (domain, inside, levels) =>
    expectSolves(
      levelsOf(domain, `if ${inside} then 0 else inf`, `count = ${levels.length}; tolerance = 2e-2`, "0.5"),
      "energy",
      levels,
    ),
  );

  test("loses no state, down to the finest mesh", async () => {
    const result = await solved(levelsOf(SQUARE, "if x^2 + y^2 < 0.25 then inf else 0", "count = 4", "0.5"));
    expectHonest(result.quantities.energy, SINAI);
    expect(Math.max(...result.quantities.energy.errors)).toBeLessThan(0.1);
  });

  test("has honest errors in imaginary time too", () =>
    expectSolves(
      levelsOf(
        SQUARE,
        "if x^2 + y^2 < 0.25 then inf else 0",
        "count = 4; tolerance = 1e-2; method = imaginary_time",
        "0.5",
      ),
      "energy",
      SINAI,
    ));

  test("has honest errors in a Galerkin basis that does not follow it", async () => {
    const text = `domain { ${SQUARE} }\nequation { reaction = if x^2 + y^2 < 0.25 then 1e12 else 0 }\nsolve levels { count = 4 }`;
    expectHonest((await solved(text)).quantities.eigenvalue, SINAI, 1e-3);
  });

  test("of finite height is not hidden by the plateau around it", () =>
    // From matching J and K at the rim.
    expectSolves(
      levelsOf(PLANE, "if x^2 + y^2 < 1 then 0 else 1000", "count = 1; tolerance = 1e-2", "0.5"),
      "energy",
      [5.43375551],
    ));
});

describe("a repulsive core", () => {
  // E = 1 + sqrt(m^2 + 2 c) in the plane, and 1 + sqrt((l + 1/2)^2 + 2 c) in space.
  test.each([0.1, 2, 50, 5000])("%s / r^2 in the plane, off centre", (c) => {
    const r2 = "((x - 1)^2 + (y + 2)^2)";
    const levels = [0, 1, 1].map((m) => 1 + Math.sqrt(m * m + 2 * c));
    return expectSolves(levelsOf(PLANE, `${c} / ${r2} + ${r2} / 2`, "count = 3"), "energy", levels);
  });

  test.each([
    [SPACE, "(x^2 + y^2 + z^2)", [0, 1, 1, 1]],
    [CYLINDER, "(rho^2 + z^2)", [0, 1]],
  ])("in space: %s", (domain, r2, ls) => {
    const levels = ls.map((l) => 1 + Math.sqrt((l + 0.5) ** 2 + 90));
    return expectSolves(levelsOf(domain, `45 / ${r2} + ${r2} / 2`, `count = ${ls.length}`), "energy", levels);
  });
});

describe("two electrons on a line", () => {
  // The references are from a sine mesh.
  const atom = (Z, at = 0) =>
    `-${Z} / sqrt((x - ${at})^2 + 1) - ${Z} / sqrt((y - ${at})^2 + 1) + 1 / sqrt((x - y)^2 + 1)`;

  test.each([
    [atom(1), "below = -0.7", [-0.730737356]],
    [atom(1, 3), "count = 1", [-0.730737356]],
    [atom(2), "below = -1.7", [-2.238257824, -1.816069492, -1.704654668]],
  ])("%s, %s", (potential, keys, levels) => expectSolves(levelsOf(PLANE, potential, keys), "energy", levels, 5e-9));

  test("the hydride's cancelling tails bind no second state", async () =>
    expectHonest((await solved(levelsOf(PLANE, atom(1), "count = 3"))).quantities.energy, [-0.730737356], 5e-9));
});

test("an even grid does not step over a thin barrier", async () => {
  // The reference is the method of steps, which meets the jumps exactly.
  const potential = "x^2 / 2 + (if abs(x - 1) < 0.01 then 100 else 0)";
  const reference = await solved(levelsOf(LINE, potential, "count = 1; method = steps"));
  const { quantities } = await solved(levelsOf(LINE, potential, "count = 1; tolerance = 0.2; method = imaginary_time"));
  expectHonest(quantities.energy, reference.quantities.energy.values);
});
