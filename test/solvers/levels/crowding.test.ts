import { describe, expect, test } from "vitest";
import { solved } from "../../support";

const all = (domain, potential, method) =>
  solved(
    `domain { ${domain} }\nhamiltonian { potential = ${potential} }\nsolve levels { count = all; method = ${method} }`,
  );

// With a mass of 1, -g / x^2 holds infinitely many levels beyond g = 1/8.
describe.each(["steps", "jost_mesh", "pseudo_time"])("%s", (method) => {
  test.each([
    ["x in [-inf, inf]", "1 - 2 / (1 + x^2)"],
    ["x in [-inf, inf]", "-0.1252 / (1 + x^2)"],
    ["r in radial(l = 1)", "3 - 1.2 / (1 + r^2)"],
    ["r in radial", "5 - 1 / r"],
  ])("finds no end to the levels of %s, %s", (domain, potential) =>
    expect(all(domain, potential, method)).rejects.toMatchObject({ code: "infinitely-many" }),
  );

  test("counts the levels of a well whose limit is not 0", async () => {
    const { quantities } = await all("x in [-inf, inf]", "1 - 1.875 / cosh(x)^2", method);
    expect(quantities.energy.values).toEqual([expect.closeTo(-0.125), expect.closeTo(0.875)]);
  });
});
