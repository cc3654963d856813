import { sequence } from "../../sequence";

const DEGREE = Math.PI / 180;

// With the mass M0 / 2 the equation reads -u'' + V u = k^2 u in the frame's scales.
const radial = (l, potential, extra = "") => `let s = r / L0
domain { r in radial(l = ${l}) }
hamiltonian { mass = M0 / 2; potential = ${potential}${extra} }`;

const onLine = (shape) => `let s = (x - X0) / L0
domain { x in [-inf, inf] }
hamiltonian { mass = M0 / 2; potential = V0 + E0 * (${shape}) }`;

const shifted = (shape) => `V0 + E0 * (${shape})`;
const energy = (frame, value) => (value + frame.offset) * frame.energy;
const scattering = (k) => `solve scattering { energies = [${k.map((each) => `V0 + ${each}^2 * E0`)}] }`;
const waveNumbers = (random, low = 0.05, high = 20) => sequence(3, () => random.logUniform(low, high));
const inDegrees = (phases) => phases.map((phase) => phase / DEGREE);
const sum = (terms) => terms.reduce((a, b) => a + b, 0);

/** Modulo pi. */
const wellPhase = (depth, k) => {
  const K = Math.sqrt(k * k + depth);
  return Math.atan((k / K) * Math.tan(K)) - k;
};

/** Minus the argument of the outgoing Riccati-Hankel function, as a sum over the ratios of successive orders. */
function hardSpherePhase(l, z) {
  let [phase, re, im] = [z, 0, -1];
  for (let order = 0; order < l; order++) {
    const square = re * re + im * im;
    [re, im] = [(2 * order + 1) / z - re / square, im / square];
    phase += Math.atan2(im, re);
  }
  return -phase;
}

/** The poles of height sech^2 are k = sqrt(height - 1/4) - i (n + 1/2), and odd n on the half line. */
function eckart(isRadial, method) {
  return ({ random, frame }) => {
    const q = random.uniform(1, 9);
    const [top, width] = [random.uniform(1.05, 2) * q * q, random.uniform(0.5, 9) * q];
    const low = random.pick([0, random.uniform(0, 0.9) * q * q]);
    const poles = sequence(12, (n) => 11.5 - n)
      .filter((y) => (!isRadial || y % 2 === 1.5) && q * q - y * y > low && 4 * q * y < width)
      .map((y) => [energy(frame, q * q - y * y), -2 * q * y * frame.energy]);
    const shape = `(${q}^2 + 1/4) * sech(s)^2`;
    return {
      text: `${isRadial ? radial(0, shifted(shape)) : onLine(shape)}
solve resonances { window = [V0 + ${low} * E0, V0 + ${top} * E0]; max_width = ${width} * E0; method = ${method} }`,
      exact: { energy: poles, width: poles.map(([, im]) => -2 * im) },
    };
  };
}

export default [
  {
    name: "square-well phases",
    task: "scattering",
    draw({ random, frame }) {
      const [depth, k] = [random.logUniform(0.1, 3000), waveNumbers(random)];
      const phases = k.map((each) => wellPhase(depth, each));
      return {
        text: `${radial(0, shifted(`if s < 1 then -${depth} else 0`))}\n${scattering(k)}`,
        exact: {
          phase: inDegrees(
            phases.map((phase, i) => phase + Math.PI * Math.round(Math.sqrt(k[i] ** 2 + depth) / Math.PI)),
          ),
          cross_section: phases.map((phase, i) => 4 * Math.PI * ((frame.length * Math.sin(phase)) / k[i]) ** 2),
        },
      };
    },
  },
  {
    name: "hard-sphere phases",
    task: "scattering",
    draw({ random }) {
      const l = random.integer(0, 20);
      // One large phase sets the scale of the rounding in the closed form.
      const k = [...waveNumbers(random, 0.5, 60), l + 2];
      return {
        text: `${radial(l, "if s < 1 then inf else V0")}\n${scattering(k)}`,
        exact: { phase: inDegrees(k.map((each) => hardSpherePhase(l, each))) },
        slack: 1e-13,
      };
    },
  },
  {
    name: "Pöschl-Teller phases",
    task: "scattering",
    draw({ random }) {
      const [n, k] = [random.integer(1, 14), waveNumbers(random)];
      return {
        text: `${radial(0, shifted(`-${n * (n + 1)} * sech(s)^2`))}\n${scattering(k)}`,
        exact: { phase: inDegrees(k.map((each) => sum(sequence(n, (j) => Math.atan((j + 1) / each))))) },
      };
    },
  },
  {
    name: "Coulomb and inverse square",
    task: "scattering",
    draw({ random }) {
      // The extra barrier raises l by a whole number, so the Coulomb phases differ by a finite sum.
      const [l, rise, charge] = [
        random.integer(0, 20),
        random.integer(1, 3),
        random.pick([0, 1, 1]) * random.uniform(-8, 8),
      ];
      const k = waveNumbers(random, 0.5, 10);
      const phase = (each) => sum(sequence(rise, (j) => Math.atan(charge / (2 * each) / (l + 1 + j)) - Math.PI / 2));
      const barrier = shifted(`${rise * (2 * l + rise + 1)} / s^2`);
      return {
        text: `${radial(l, barrier, `; coulomb = ${charge} * E0 * L0`)}\n${scattering(k)}`,
        exact: { phase: inDegrees(k.map(phase)) },
      };
    },
  },
  {
    name: "coupled square wells",
    task: "scattering",
    draw({ random }) {
      // Two wells in a turned basis.
      const [depths, angle] = [sequence(2, () => random.logUniform(0.5, 60)), random.uniform(0.1, 1.4)];
      const k = waveNumbers(random, 0.2, 10);
      const [c, s] = [Math.cos(angle), Math.sin(angle)];
      const well = (a, b) => `E0 * (if s < 1 then ${-a * depths[0] - b * depths[1]} else 0)`;
      const coupling = well(c * s, -c * s);
      const entry = (a, b) =>
        k.map((each) =>
          [Math.cos, Math.sin].map(
            (f) => a * f(2 * wellPhase(depths[0], each)) + b * f(2 * wellPhase(depths[1], each)),
          ),
        );
      const matrix = `[[V0 + ${well(c * c, s * s)}, ${coupling}], [${coupling}, V0 + ${well(s * s, c * c)}]]`;
      return {
        text: `${radial(0, matrix)}\n${scattering(k)}`,
        exact: { s_0_0: entry(c * c, s * s), s_0_1: entry(c * s, -c * s), s_1_1: entry(s * s, c * c) },
      };
    },
  },
  { name: "Eckart poles on a line", task: "resonances", draw: eckart(false, "jost_mesh") },
  { name: "Eckart poles, radial", task: "resonances", draw: eckart(true, "jost_mesh") },
  { name: "Eckart poles by complex scaling", task: "resonances", share: 0.5, draw: eckart(false, "complex_scaling") },
  {
    name: "parabolic barrier poles",
    task: "resonances",
    share: 0.5,
    draw({ random, frame }) {
      const top = random.uniform(0.2, 5);
      return {
        // The poles are -i, -3i, -5i...
        text: `${onLine("-s^2")}\nsolve resonances { window = [V0 - E0, V0 + ${top} * E0]; max_width = 4 * E0 }`,
        exact: { energy: [[energy(frame, 0), -frame.energy]] },
      };
    },
  },
  {
    name: "virtual state",
    task: "resonances",
    share: 0.5,
    draw({ random, frame }) {
      // The odd states of the well have kappa = lambda - 1, lambda - 3... The first negative one is virtual.
      const kappa = random.uniform(0.02, 0.2);
      const lambda = `(${2 * random.integer(0, 3) + 1} - ${kappa})`;
      return {
        text: `${radial(0, shifted(`-${lambda} * (${lambda} + 1) * sech(s)^2`))}
solve resonances { window = [V0 - 0.05 * E0, V0 + E0]; max_width = 0.05 * E0 }`,
        exact: { energy: [], virtual: [[energy(frame, -(kappa ** 2)), 0]] },
      };
    },
  },
  {
    name: "Morse levels by Jost functions",
    task: "levels",
    draw({ random, frame }) {
      const depth = random.uniform(0.6, 15);
      return {
        text: `${onLine(`${depth}^2 * (exp(-2 * s) - 2 * exp(-s))`)}\nsolve levels { count = all; method = jost_mesh }`,
        exact: { energy: sequence(Math.ceil(depth - 0.5), (n) => energy(frame, -((depth - n - 0.5) ** 2))) },
      };
    },
  },
  {
    name: "Coulomb levels by Jost functions",
    task: "levels",
    share: 0.5,
    draw({ random, frame }) {
      const [l, count] = [random.integer(0, 20), random.integer(1, 8)];
      return {
        text: `${radial(l, "V0", "; coulomb = -2 * E0 * L0")}\nsolve levels { count = ${count}; method = jost_mesh }`,
        exact: { energy: sequence(count, (n) => energy(frame, -1 / (n + l + 1) ** 2)) },
      };
    },
  },
];
