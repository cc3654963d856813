import { expect } from "vitest";
import { expectHonest, solved } from "../../support";

/** A file whose coordinates all span the whole line. */
export const onLines = (names, potential, keys) => `
domain { ${names
  .split(" ")
  .map((name) => `${name} in [-inf, inf]`)
  .join("; ")} }
hamiltonian { potential = ${potential} }
solve thermal { ${keys} }`;

/** Solves, and asserts convergence and honest values of each quantity that `exactAt` names. */
export async function expectThermal(text, exactAt, context = {}) {
  const result = await solved(text, context);
  expect(result.status, JSON.stringify(result.warnings)).toBe("converged");
  const exact = result.quantities.temperature.values.map(exactAt);
  for (const name of Object.keys(exact[0]).filter((key) => typeof exact[0][key] === "number")) {
    const references = exact.map((each) => each[name]);
    expectHonest(result.quantities[name], references, 1e-14 * Math.max(...references.map(Math.abs)));
  }
  return result;
}
