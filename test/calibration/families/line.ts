import { sequence } from "../../sequence";

const levels = (frame, values) => values.map((value) => (value + frame.offset) * frame.energy);

const onLine = (potential, keys) => `let s = (x - X0) / L0
domain { x in [-inf, inf] }
hamiltonian { mass = M0 / 2; potential = V0 + E0 * (${potential}) }
solve levels { ${keys} }`;

export default [
  {
    name: "oscillator",
    task: "levels",
    draw({ random, frame }) {
      const count = random.integer(1, 30);
      return {
        text: onLine("s^2", `count = ${count}`),
        exact: {
          energy: levels(
            frame,
            sequence(count, (n) => 2 * n + 1),
          ),
        },
      };
    },
  },
  {
    name: "Morse",
    task: "levels",
    draw({ random, frame }) {
      const depth = random.uniform(0.6, 20);
      const exact = sequence(Math.ceil(depth - 0.5), (n) => -((depth - n - 0.5) ** 2));
      return {
        text: onLine(`${depth}^2 * (exp(-2 * s) - 2 * exp(-s))`, "count = all"),
        exact: { energy: levels(frame, exact) },
      };
    },
  },
];
