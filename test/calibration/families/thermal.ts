import { sequence } from "../../sequence";
import { oscillators, summed } from "../../solvers/thermal/closed-forms";

const NAMES = ["x", "y", "z", "w"];
const SHIFTS = ["X0", "Y0", "Z0", "X0"];

/** Temperatures over E0 at which exp(-V0 / kT) is still a double. */
function temperaturesFor({ random, frame }, low, high) {
  const least = Math.min(Math.max(low, -frame.offset / 500), high);
  return sequence(random.integer(1, 3), () => random.logUniform(least, high));
}

/** The potential is written in sx, sy, ..., the coordinates over L0 from their shifts; identical particles share one. */
function problem(draw, { count = 1, domain = "[-inf, inf]", potential, keys, temperatures, exactAt, slack = 1e-13 }) {
  const { frame } = draw;
  const names = NAMES.slice(0, count);
  const shiftOf = (i) => (keys.includes("statistics") ? "X0" : SHIFTS[i]);
  const text = `${names.map((name, i) => `let s${name} = (${name} - ${shiftOf(i)}) / L0`).join("; ")}
domain { ${names.map((name) => `${name} in ${domain}`).join("; ")} }
hamiltonian { mass = M0; potential = V0 + E0 * (${potential}) }
solve thermal { temperatures = [${temperatures.map((kT) => `${kT} * E0`).join(", ")}]; ${keys} }`;
  const rows = temperatures.map((kT) => {
    const { partition, energy, heat_capacity, spread } = exactAt(kT);
    return {
      partition: partition * Math.exp(-frame.offset / kT),
      free_energy: (frame.offset - kT * Math.log(partition)) * frame.energy,
      energy: (energy + frame.offset) * frame.energy,
      heat_capacity,
      ...(spread !== undefined && { spread }),
    };
  });
  return {
    text,
    slack,
    exact: Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])])),
  };
}

const oscillator = (method, hottest) => ({
  name: `thermal oscillator, ${method}`,
  task: "thermal",
  draw: (draw) =>
    problem(draw, {
      potential: "sx^2 / 2",
      keys: `method = ${method}; observe spread = sx^2`,
      temperatures: temperaturesFor(draw, 0.03, hottest),
      exactAt: (kT) => ({ ...oscillators([1], kT), spread: oscillators([1], kT).spreads[0] }),
    }),
});

/** Modes of frequency 1 and omega, turned by an angle. */
const turned = (method, share, coldest, hottest) => ({
  name: `thermal turned oscillators, ${method}`,
  task: "thermal",
  share,
  draw(draw) {
    const [omega, angle] = [draw.random.logUniform(1.1, 4), draw.random.uniform(0.1, 1.4)];
    const [cos, sin] = [`cos(${angle})`, `sin(${angle})`];
    return problem(draw, {
      count: 2,
      potential: `(${cos} * sx + ${sin} * sy)^2 / 2 + ${omega}^2 * (${cos} * sy - ${sin} * sx)^2 / 2`,
      keys: `method = ${method}; observe spread = sx^2`,
      temperatures: temperaturesFor(draw, coldest, hottest),
      exactAt(kT) {
        const classical = {
          partition: kT ** 2 / omega,
          energy: 2 * kT,
          heat_capacity: 2,
          spreads: [kT, kT / omega ** 2],
        };
        const exact = method === "classical" ? classical : oscillators([1, omega], kT);
        return { ...exact, spread: Math.cos(angle) ** 2 * exact.spreads[0] + Math.sin(angle) ** 2 * exact.spreads[1] };
      },
    });
  },
});

/** Two particles in a trap, whose relative motion has frequency omega and only its even or odd levels. */
const pair = (method, share, coldest, hottest) => ({
  name: `thermal identical pair, ${method}`,
  task: "thermal",
  share,
  draw(draw) {
    const [omega, parity] = [draw.random.pick([1, draw.random.uniform(0.8, 1.6)]), draw.random.integer(0, 1)];
    return problem(draw, {
      count: 2,
      potential: `(sx^2 + sy^2) / 2 + (${omega}^2 - 1) * (sx - sy)^2 / 4`,
      keys: `method = ${method}; statistics = ${parity ? "fermions" : "bosons"}; observe spread = sx^2`,
      temperatures: temperaturesFor(draw, coldest, hottest),
      exactAt(kT) {
        const [centre, relative] = [
          oscillators([1], kT),
          summed(
            sequence(200, (n) => omega * (2 * n + parity + 0.5)),
            kT,
          ),
        ];
        return {
          partition: centre.partition * relative.partition,
          energy: centre.energy + relative.energy,
          heat_capacity: centre.heat_capacity + relative.heat_capacity,
          spread: (centre.energy + relative.energy / omega ** 2) / 2,
        };
      },
    });
  },
});

/** Gamma(1 + 1 / n). */
const GAMMAS = { 1: 1, 2: Math.sqrt(Math.PI) / 2, 3: 0.8929795115692492, 4: 0.9064024770554771, 6: 0.9277193336300392 };

export default [
  oscillator("sum_over_states", 2),
  oscillator("gaussian_resolution", 300),
  turned("gaussian_resolution", 0.25, 0.1, 10),
  turned("classical", 1, 0.01, 100),
  turned("sum_over_states", 0.25, 0.1, 0.4),
  pair("sum_over_states", 0.25, 0.1, 0.4),
  pair("gaussian_resolution", 0.25, 0.3, 3),
  {
    name: "thermal box and ring",
    task: "thermal",
    draw(draw) {
      const isRing = draw.random.integer(0, 1) === 1;
      const levels = sequence(200, (k) => (Math.PI * (isRing ? 2 * Math.ceil(k / 2) : k + 1)) ** 2 / 2);
      return problem(draw, {
        domain: isRing ? "periodic(X0, X0 + L0)" : "[X0, X0 + L0]",
        potential: "0",
        keys: "",
        temperatures: temperaturesFor(draw, 0.5, 500),
        exactAt: (kT) => summed(levels, kT),
        // The length is a difference of shifted ends.
        slack: 1e-12,
      });
    },
  },
  {
    name: "thermal power law, classical",
    task: "thermal",
    draw(draw) {
      const n = draw.random.pick([1, 2, 3, 4, 6]);
      return problem(draw, {
        potential: `abs(sx)^${n}`,
        keys: `method = classical; observe spread = abs(sx)^${n}`,
        temperatures: temperaturesFor(draw, 0.01, 1000),
        exactAt: (kT) => ({
          partition: 2 * GAMMAS[n] * kT ** (1 / n) * Math.sqrt(kT / (2 * Math.PI)),
          energy: kT * (0.5 + 1 / n),
          heat_capacity: 0.5 + 1 / n,
          spread: kT / n,
        }),
      });
    },
  },
];
