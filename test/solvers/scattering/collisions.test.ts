import { describe, expect, test } from "vitest";
import { crossSectionOf, roundPhases, transmissionOf } from "../../calibration/collision-references";
import { diagnose, expectHonest, expectSolves, sequence, solved } from "../../support";

/** With the mass 1/2 the equation is -u'' + V u = k^2 u. */
const problem = (domain, potential, keys, extra = "mass = 1 / 2") => `domain { ${domain} }
hamiltonian { ${extra}; potential = ${potential} }
solve scattering { ${keys} }`;

const [SPACE, PLANE, S_WAVE, LINE] = [
  "r in radial(l = all)",
  "r in polar(m = all)",
  "r in radial(l = 0)",
  "x in [-inf, inf]",
];
const COUPLED = "[[-2 * exp(-r^2), exp(-r^2)], [exp(-r^2), 1 - 3 * exp(-r^2)]]";

describe("a sum over all waves", () => {
  test.each([SPACE, PLANE])("of a hard wall, %s", (domain) => {
    const isPlane = domain === PLANE;
    const exact = [0.1, 30].map((k) => crossSectionOf(roundPhases({ k, depth: Infinity, isPlane }), k, isPlane));
    return expectSolves(
      problem(domain, "if r < 1 then inf else 0", "energies = [0.01, 900]"),
      "cross_section",
      exact,
      1e-13,
    );
  });

  test("reaches a wave that resonates after the lower ones have faded", async () => {
    const well = "if r < 1 then -186 else 0";
    const pole = problem("r in radial(l = 10)", well, "window = [0, 12]; max_width = 0.1");
    const [energy] = (await solved(pole.replace("scattering", "resonances"))).quantities.energy.values;
    const k = Math.sqrt(energy);
    const text = problem(SPACE, well, `energies = [${energy}]; tolerance = 1e-4`);
    // The resonant wave alone gives the unitary limit.
    expect((await solved(text)).quantities.cross_section.values[0]).toBeGreaterThan((4 * Math.PI * 21) / k ** 2);
  });

  test("counts a faint halo around a core", async () => {
    const total = async (halo) => {
      const text = problem(SPACE, `10 * exp(-4 * r^2) + ${halo} * exp(-(r / 100)^2)`, "energies = [1]");
      return (await solved(text)).quantities.cross_section.values[0];
    };
    // The part that is even in the halo is Born's: pi^2 g^2 a^4 / 8 k^2.
    const even = ((await total(4e-8)) + (await total(-4e-8))) / 2 - (await total(0));
    expect(even / ((Math.PI ** 2 * 4e-8 ** 2 * 100 ** 4) / 8)).toBeCloseTo(1, 1);
  });

  test("meets the optical theorem, with absorption", async () => {
    const text = (domain) => problem(domain, "-(3 + i) * exp(-r^2)", "energies = [4]; angles = [0]");
    const { cross_section, differential } = (await solved(text(SPACE))).quantities;
    const { phase, inelasticity } = (await solved(text("r in radial(l = range(0, 14, 15))"))).quantities;
    // Re f(0) from the single waves leaves Im f(0) = k sigma / 4 pi.
    const real = phase.values.reduce(
      (sum, each, l) => sum + ((2 * l + 1) * inelasticity.values[l] * Math.sin((each * Math.PI) / 90)) / 4,
      0,
    );
    expect((4 * Math.PI * Math.sqrt(differential.values[0] - real ** 2)) / 2).toBeCloseTo(cross_section.values[0], 8);
  });

  test("in the plane, the angular distribution integrates to the elastic cross-section", async () => {
    const { quantities } = await solved(problem(PLANE, COUPLED, "energies = [3]; angles = range(0, pi, 33)"));
    const integral =
      quantities.differential.values.reduce((sum, value, i) => sum + (i % 32 ? 2 : 1) * value, 0) * (Math.PI / 32);
    expect(integral).toBeCloseTo(quantities.elastic.values[0], 8);
    // Detailed balance: k_0 sigma_01 = k_1 sigma_10.
    expect(Math.sqrt(3) * quantities.cross_section_0_1.values[0]).toBeCloseTo(
      Math.SQRT2 * quantities.cross_section_1_0.values[0],
      9,
    );
  });

  test("of g / r^2 in the plane", () => {
    // The phases are (pi / 2) (m - sqrt(m^2 + g)). Beyond the last, their squares add up to (pi g / 4)^2 / m.
    const phases = sequence(1e5, (m) => -Math.PI / (m + Math.sqrt(m * m + 2)));
    const exact = crossSectionOf(phases, 1, true) + (8 * (Math.PI / 2) ** 2) / (1e5 - 0.5);
    return expectSolves(problem(PLANE, "2 / r^2", "energies = [1]"), "cross_section", [exact], 1e-11);
  });

  test("of g / r^2 beside a charge", () => {
    // From the closed phases, with 6000 waves and a smooth cutoff.
    const text = problem(SPACE, "2 / r^2", "energies = [1]; angles = [0.5, 2]", "mass = 1 / 2; coulomb = 3");
    return expectSolves(text, "differential", [175.16018541, 1.66611796594], 1e-8);
  });

  test.each([
    [SPACE, "1 / (1 + r^2)", "", /1 \/ r\^2, so the sum over all waves diverges/],
    [SPACE, "1 / (1 + r^3)", "angles = [0]", /diverges at the angle 0/],
    [PLANE, "1 / (1 + r^1.5)", "", /diverges/],
    [PLANE, "1 / r", "", /must fall faster than 1 \/ r/],
  ])("says why there is none for %s and %s", (domain, potential, keys, message) =>
    expect(solved(problem(domain, potential, `energies = [1]; ${keys}`))).rejects.toThrow(message),
  );

  test("of a charge needs angles", () => {
    expect(diagnose(problem(SPACE, "exp(-r)", "energies = [1]", "coulomb = 1"))[0].message).toMatch(
      /Ask for the differential/,
    );
  });
});

describe("the threshold", () => {
  const atRest = (potential) => problem(S_WAVE, potential, "energies = [0]");

  test("of 1 / r^6, whose wave is sqrt(r) K_1/4(1 / 2 r^2)", async () => {
    const { quantities } = await expectSolves(atRest("1 / r^6"), "scattering_length", [0.6759782400672847]);
    expectHonest(quantities.effective_range, [0], 1e-13);
  });

  test("of 1 / r^4 has a length, and no range", async () => {
    const { quantities } = await expectSolves(atRest("9 / r^4"), "scattering_length", [3]);
    expect(quantities.effective_range).toBeUndefined();
  });

  test.each([-1e-5, 1e-5])("beside a resonance, %f away", (offset) => {
    const K = Math.PI / 2 + offset;
    return expectSolves(
      atRest(`if r < 1 then -(pi / 2 + ${offset})^2 else 0`),
      "scattering_length",
      [1 - Math.tan(K) / K],
      1e-5,
    );
  });

  test("of a delta shell", () => expectSolves(atRest("3 * delta(r - 1)"), "scattering_length", [0.75]));

  test("with a closed channel is the limit of k cot(delta)", async () => {
    const { quantities } = await solved(problem(S_WAVE, COUPLED, "energies = [0, 1e-6]"));
    const [[a], [range]] = [quantities.scattering_length.values, quantities.effective_range.values];
    expect(1e-3 / Math.tan((quantities.phase.values[1] * Math.PI) / 180)).toBeCloseTo(-1 / a + 5e-7 * range, 10);
  });

  test("of 1 / r^3 has no length", () =>
    expect(solved(atRest("1 / (1 + r^3)"))).rejects.toThrow(/no scattering length/));
});

test("a band of energies shares its work, and agrees with each alone", async () => {
  const text = (energies) => problem("r in radial(l = 2)", "-30 * exp(-r) + delta(r - 1)", `energies = ${energies}`);
  const [band, alone] = [await solved(text("range(1, 81, 81)")), await solved(text("[1, 41, 81]"))];
  alone.quantities.phase.values.forEach((phase, i) =>
    expect(band.quantities.phase.values[40 * i]).toBeCloseTo(phase, 9),
  );
});

describe("on a line", () => {
  test("coupled channels keep the flux", async () => {
    const potential = "[[tanh(x), exp(-x^2), 0], [exp(-x^2), -tanh(x), delta(x - 1)], [0, delta(x - 1), 2 - sech(x)]]";
    const { quantities } = await solved(problem(LINE, potential, "energies = [0, 1.5, 4]"));
    quantities.transmission.values.forEach((T, i) => expect(T + quantities.reflection.values[i]).toBeCloseTo(1, 11));
    expect(quantities.transmission_0.values[0]).toBe(0);
    expect(quantities.transmission_2.values[2]).toBeGreaterThan(1e-3);
  });

  test("a coupling delta, below, on and above the second threshold", () => {
    // t = 1 / (1 + g^2 / 4 k q), with q the wave number of the second channel.
    const text = problem(LINE, "[[0, 2 * delta(x)], [2 * delta(x), 9]]", "energies = [4.5, 9, 25]");
    return expectSolves(text, "transmission_0", [1 / (1 + 4.5 ** -2), 0, (20 / 21) ** 2], 1e-16);
  });

  test("a number in one branch of an if is a multiple of the identity", () => {
    // The eigenvectors of sigma_x see a barrier and a well.
    const [barrier, well] = [1, -1].map((height) => transmissionOf([{ width: 2, height }], 1.5));
    const text = problem(LINE, "if abs(x) < 1 then sigma_x else 0", "energies = [2.25]");
    return expectSolves(text, "transmission", [(barrier + well) / 2], 1e-14);
  });

  test("a smooth step of the mass is the limit of many layers", async () => {
    const withLayers = (count) => {
      const massAt = (j) => 1 + Math.exp(-((-6 + (12 * (j + 0.5)) / count) ** 2));
      return transmissionOf(
        sequence(count, (j) => ({ width: 12 / count, mass: massAt(j) })),
        1,
      );
    };
    const text = problem(LINE, "0", "energies = [1]; method = jost_mesh", "mass = (1 + exp(-x^2)) / 2");
    await expectSolves(text, "transmission", [(4 * withLayers(4000) - withLayers(2000)) / 3], 1e-10);
  });

  test("a superlattice of 100 periods, with two masses", () => {
    const barrier = "x > 0 and x < 100 and mod(x, 1) < 0.25";
    const layers = sequence(200, (j) => (j % 2 ? { width: 0.75 } : { width: 0.25, height: 20, mass: 1.5 }));
    const text = problem(
      LINE,
      `if ${barrier} then 20 else 0`,
      "energies = [1, 6.25, 25]",
      `mass = if ${barrier} then 0.75 else 0.5`,
    );
    return expectSolves(
      text,
      "transmission",
      [1, 2.5, 5].map((k) => transmissionOf(layers, k)),
      1e-12,
    );
  });
});

test("Hulthen's potential in the plane scatters as its spelling without cancellation does", async () => {
  const textOf = (potential) =>
    `domain { r in polar(m = 0) }\nhamiltonian { potential = ${potential} }\nsolve scattering { energies = [0.5, 1] }`;
  const { phase } = (await solved(textOf("-exp(-r / 2) / (2 * sinh(r / 2))"))).quantities;
  await expectSolves(textOf("-1 / (exp(r) - 1)"), "phase", phase.values, Math.max(...phase.errors));
});
