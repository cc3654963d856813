import { axesOf, DEGREE, PURE, type Problem } from "../problem";
import type { TaskDescriptor } from "./descriptors";
import { isDriven, isInfinite } from "./traits";

function openAndStatic(problem: Problem, task: string): string | undefined {
  if (problem.system.kind !== "hamiltonian") return `solve ${task} needs a hamiltonian, not an equation.`;
  if (isDriven(problem)) return `solve ${task} needs a potential that does not depend on t.`;
  if (!axesOf(problem).some(isInfinite)) return `solve ${task} needs a domain that reaches infinity.`;
  return undefined;
}

export const scattering: TaskDescriptor<"scattering"> = {
  name: "scattering",
  summary: "Phase shifts on a radial domain, or transmission and reflection on a line.",
  keys: [
    {
      name: "energies",
      summary: "The centre-of-mass energies.",
      type: { kind: "list", item: { kind: "number", measure: { energy: 1 } } },
      required: true,
      example: "range(0.1, 10, 100)",
    },
  ],
  returns: "energy, with phase (degrees) on a radial domain, or transmission and reflection on a line",
  observes: false,
  objection: (problem) => openAndStatic(problem, "scattering"),
  quantities: (problem) => [
    { name: "energy", unit: problem.unit({ energy: 1 }) },
    ...(axesOf(problem)[0]?.kind === "radial"
      ? [{ name: "phase", unit: DEGREE }]
      : [
          { name: "transmission", unit: PURE },
          { name: "reflection", unit: PURE },
        ]),
  ],
};

export const resonances: TaskDescriptor<"resonances"> = {
  name: "resonances",
  summary: "The poles of the S-matrix in a window of energies: quasi-bound states and their widths.",
  keys: [
    {
      name: "window",
      summary: "The range of the real part, [low, high].",
      type: { kind: "window" },
      required: true,
      example: "[0, 10]",
    },
    {
      name: "max_width",
      summary: "Wider resonances are left out.",
      type: { kind: "number", measure: { energy: 1 }, positive: true },
    },
  ],
  returns: "energy (complex), width",
  observes: false,
  objection: (problem) => openAndStatic(problem, "resonances"),
  quantities: ({ unit }) => [
    { name: "energy", unit: unit({ energy: 1 }) },
    { name: "width", unit: unit({ energy: 1 }) },
  ],
};
