// The double wells of Roy, Thakkar and Deb (2005). The references come from sinc grids, and hold ten decimals.
import { expect, test } from "vitest";
import { expectHonest, solved } from "../../support";

// Zx^2, Zy^2, a_xx, a_xy, a_yy; then the lowest level of each parity: E00, E10, E01, E11.
// prettier-ignore
const SETS = {
  1: [[5, 5, 5, 5, 5], [0.89843445208, 2.78366473088, 2.78366473088, 5.20916176034]],
  4: [[5, 5, 100, 100, 100], [5.08463133234, 11.90419992502, 11.90419992502, 19.88920862893]],
  7: [[2, 3, 1 / 2, 1 / 2, 1 / 2], [-0.78675100664, 0.02761627231, -0.5885676519, 0.49609862366]],
  9: [[15, 25, 2, 2, 2], [-34.00915190057, -30.89259213432, -34.00915190044, -30.89259213148]],
  10: [[20, 20, 1, 1, 1], [-46.87633178068, -46.82375894793, -46.82375894793, -46.66623871298]],
  18: [[2, 4, 1 / 8, 1 / 4, 3 / 8], [-3.63722358154, -3.12480182685, -3.62694237597, -2.9995674062]],
  22: [[10, 10, 1, 0, 1], [-20.63357670295, -20.63356179368, -20.63356179368, -20.6335468844]],
  23: [[3 / 2, 2, 1 / 2, 0, 1 / 2], [-0.34256623379, 0.18983132559, 0.00332621585, 0.53572377523]],
  25: [[30, 40, 500, 0, 500], [6.72512211446, 16.55560752329, 16.19960733488, 26.03009274371]],
  27: [[10, 10, 3 / 2, 3 / 4, 3 / 2], [-7.8871558235, -7.81035199454, -7.81035199454, -7.71868065893]],
  33: [[2, 4, 1 / 4, 3 / 8, 1 / 4], [-5.66439343297, -3.8292149297, -5.66435948478, -3.8286953115]],
};

function doubleWell(set, keys) {
  const [zx, zy, axx, axy, ayy] = SETS[set][0];
  return solved(`domain { x in [-inf, inf]; y in [-inf, inf] }
    hamiltonian { potential = (${axx} * x^4 + 2 * ${axy} * x^2 * y^2 + ${ayy} * y^4 - ${zx} * x^2 - ${zy} * y^2) / 2 }
    solve levels { ${keys} }`);
}

/** The index of the level nearest to each reference, none taken twice. Other levels lie between them. */
function indicesOf(values, references) {
  const taken = [];
  for (const reference of references) {
    const free = [...values.keys()].filter((k) => !taken.includes(k));
    taken.push(free.sort((j, k) => Math.abs(values[j] - reference) - Math.abs(values[k] - reference))[0]);
  }
  return taken;
}

async function expectSet(set, keys) {
  const result = await doubleWell(set, `count = 6; ${keys}`);
  const { values, errors } = result.quantities.energy;
  const references = SETS[set][1];
  const indices = indicesOf(values, references);
  expect(result.status).toBe("converged");
  expect(indices[0]).toBe(0);
  expectHonest({ values: indices.map((k) => values[k]), errors: indices.map((k) => errors[k]) }, references, 1e-10);
  return result;
}

test.each(Object.keys(SETS))("set %s on a Lagrange mesh", (set) => expectSet(set, "tolerance = 1e-11"));

test.each([1, 18, 22, 25])("set %s in imaginary time, with virial ratios of 1", async (set) => {
  const { quantities } = await expectSet(set, "tolerance = 1e-6; method = imaginary_time");
  expectHonest(quantities.virial, [1, 1, 1, 1, 1, 1]);
});

// The set, the state's place among the four, and <x^2>, <y^2>, <x^2 y^2>, <x^4>, <y^4> to six decimals.
test.each([
  [1, 0, [0.259557, 0.259557, 0.058233, 0.1747, 0.1747]],
  [1, 1, [0.611508, 0.203836, 0.11434, 0.571698, 0.11434]],
  [10, 0, [4.918923, 4.918923, 12.49005, 37.470151, 37.470151]],
  [18, 1, [3.687013, 2.384395, 6.075134, 20.803885, 9.475069]],
  [23, 0, [0.871685, 1.207119, 1.052228, 1.685978, 2.819621]],
  [27, 3, [2.067971, 2.067971, 3.993396, 5.479023, 5.479023]],
])("the moments of set %i, state %i", async (set, state, moments) => {
  const observables = ["x^2", "y^2", "x^2 * y^2", "x^4", "y^4"].map((each, k) => `observe moment${k} = ${each}`);
  const { quantities, status } = await doubleWell(set, `count = 5; ${observables.join("; ")}`);
  // Of two equal levels, the one that lies along x comes last.
  const index = quantities.energy.values.findLastIndex((value) => Math.abs(value - SETS[set][1][state]) < 1e-6);
  expect(status).toBe("converged");
  moments.forEach((moment, k) => expect(Math.abs(quantities[`moment${k}`].values[index] - moment)).toBeLessThan(1e-6));
});
