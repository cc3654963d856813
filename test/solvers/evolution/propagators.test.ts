import { expect, test } from "vitest";
import { reachFor, resampled } from "../../../solvers/evolution/spaces/resampling";
import { tabulate } from "../../../solvers/kernels/arrays";
import { diagnose, expectHonest, expectSolves, solved } from "../../support";

const onLine = (hamiltonian, block, domain = "x in [-inf, inf]") =>
  `domain { ${domain} }\nhamiltonian { ${hamiltonian} }\n${block}`;

test.each([
  [24, 40],
  [400, 450],
])("a wave on %i points is the same on %i", (from, to) => {
  const wave = (n) => tabulate(n, (i) => Math.cos((2 * Math.PI * Math.floor(0.4 * from) * i) / n + 1) / Math.sqrt(n));
  const exact = wave(to);
  resampled(wave(from), from, to, 1, reachFor(1e-12)).forEach((value, i) => expect(value).toBeCloseTo(exact[i], 11));
});

test("chebyshev leaves a packet that meets a wall to pade", async () => {
  const block =
    "solve evolution { initial = exp(-(x - 8)^2 / 2 - 4 * i * x); times = [4]; observe square = x^2; METHOD }";
  const text = onLine("potential = 1e-30 * x", block, "x in [0, inf]");
  // The mean of x^2 is that of the packet's image.
  expect((await expectSolves(text.replace("METHOD", ""), "square", [64 + 17 / 2])).method).toBe("pade");
  await expect(solved(text.replace("METHOD", "method = chebyshev"))).rejects.toThrow(/nears an end of x/);
});

test("the probability of a state that lies outside the first box", () =>
  expectSolves(
    onLine(
      "potential = x^2 / 2",
      "solve evolution { initial = exp(-(x - 7)^2 / 2); times = [0, 3]; observe far = probability(exp(-(x + 7)^2 / 2)) }",
    ),
    "far",
    [0, 3].map((t) => Math.exp(-49 * (1 + Math.cos(t)))),
  ));

test("a jump of the mass on a radius", () =>
  // From a transfer matrix.
  expectSolves(
    onLine(
      "mass = if r < 1 then 1 else 3; potential = if r < 1 then -5 else 0",
      "solve evolution { initial = eigenstate(0); times = [1] }",
      "r in radial(l = 0)",
    ),
    "energy",
    [-3.1027792747],
    1e-10,
  ));

test("hydrogen in a cylinder beats between 1s and 2p, and is drawn in rho and z", async () => {
  const text = `let r = sqrt(rho^2 + (z - 1)^2)
domain { rho in polar(m = 0); z in [-inf, inf] }
hamiltonian { potential = -1 / r }
solve evolution { initial = exp(-r) + (z - 1) * exp(-r / 2) / sqrt(32); times = [3]; observe dipole = z - 1 }`;
  const { quantities, figures } = await solved(text, { wantsFigures: true });
  expectHonest(quantities.dipole, [((128 * Math.SQRT2) / 243) * Math.cos(1.125)]);
  const { states, rho_weights, z_weights } = figures.arrays;
  const weightAt = (i) =>
    rho_weights.values[Math.floor(i / z_weights.values.length)] * z_weights.values[i % z_weights.values.length];
  expect(states.values.reduce((sum, re, i) => sum + weightAt(i) * (re ** 2 + states.imag[i] ** 2), 0)).toBeCloseTo(
    1,
    3,
  );
});

test("a square packet gets its digits, and only its energy a warning", async () => {
  const block =
    "solve evolution { initial = if abs(x) < 1 then exp(3 * i * x) else 0; times = [1]; observe place = x; tolerance = 1e-3 }";
  const { warnings } = await expectSolves(onLine("potential = 0", block), "place", [3]);
  expect(warnings).toMatchObject([{ code: "side-quantity", message: expect.stringContaining("energy") }]);
});

test("the power spectrum peaks at the frequency of a beat", async () => {
  const text =
    "hamiltonian { potential = 1.5 * sigma_x }\nsolve evolution { initial = [1, 0]; times = range(0, 50, 201); observe up = sigma_z; observe still = sigma_x }";
  const spectra = (await solved(text, { wantsFigures: true })).figures.plots.filter(({ title }) =>
    title.startsWith("Power"),
  );
  expect(spectra.map(({ title }) => title)).toEqual(["Power spectrum of up"]);
  const [{ x, y }] = spectra[0].series;
  expect(x[y.indexOf(1)]).toBeCloseTo(3, 1);
});

test("the intensity on a slope without end", () => {
  // In momentum space the packet only slides and turns, so its autocorrelation is one integral.
  const correlation = (t) => {
    let [re, im] = [0, 0];
    for (let k = -8; k < 8; k += 0.02) {
      const [size, angle] = [(0.02 * Math.exp(-k * k - t * t)) / Math.sqrt(Math.PI), -(k * k * t) / 2 - t ** 3 / 6];
      [re, im] = [re + size * Math.cos(angle), im + size * Math.sin(angle)];
    }
    return { re, im };
  };
  const intensity = (energy) => {
    let sum = -0.5;
    for (let t = 0; t < 7; t += 0.02) {
      const { re, im } = correlation(t);
      sum += (re * Math.cos(energy * t) - im * Math.sin(energy * t)) * Math.exp(-((0.2 * t) ** 2) / 2);
    }
    return (0.02 * sum) / Math.PI;
  };
  const block = "solve spectrum { initial = exp(-x^2 / 2); energies = [-1, 0, 2]; resolution = 0.2 }";
  return expectSolves(onLine("potential = -2 * x", block), "intensity", [-1, 0, 2].map(intensity), 1e-13);
});

test("the line of a delta function", async () => {
  const text = onLine("potential = -delta(x)", "solve spectrum { initial = exp(-2 * abs(x)); window = [-3, 3] }");
  expectHonest((await expectSolves(text, "weight", [8 / 9])).quantities.energy, [-0.5]);
});

test.each([
  ["energies = [1]", /needs resolution/],
  ["window = [0, 1]; resolution = 1", /goes with energies/],
  ["window = [0, 1]; energies = [1]; resolution = 1", /either window/],
  ["resolution = 1", /needs window/],
  ["energies = [1]; resolution = 1; method = splitting", /does not handle an intensity/],
])("a spectrum with %s is refused", (keys, message) =>
  expect(diagnose(onLine("potential = x^2", `solve spectrum { initial = exp(-x^2); ${keys} }`))[0].message).toMatch(
    message,
  ),
);

test.each(["pade", "splitting"])("%s tells intervals apart that differ in their tenth digit", (method) => {
  const times = [1, 2.000000000009, 3.000000000018, 4.0000000005];
  const block = `solve evolution { initial = sin(pi * x) + sin(2 * pi * x); times = [${times}]; tolerance = 1e-11; method = ${method} }`;
  const exact = times.map((t) => Math.cos(0.75 * Math.PI ** 2 * t) ** 2);
  return expectSolves(onLine("potential = 0", block, "x in [0, 1]"), "survival", exact);
});
