import { gaussianWell, rationalForm } from "../../model/formulas/line-forms";
import { diffusionOf, scalarPotential } from "../../model/operator";
import { axesOf, PURE, type Problem, type TaskOf } from "../../problem";
import type { MethodDescriptor } from "../descriptors";
import { needsOneCoordinate, needsWholeLine } from "../traits";

export interface StepOptions {
  order?: number;
  steps?: number;
}

export const HIGHEST_SERIES_ORDER = 20;

function needsLineOrRadius(problem: Problem): string | undefined {
  const misfit = needsOneCoordinate(problem);
  if (misfit) return misfit;
  const [{ kind, to }] = axesOf(problem);
  const fits = kind === "radial" || kind === "polar" ? to === Infinity : !needsWholeLine(problem);
  return fits ? undefined : "needs the whole line, or a radial or polar domain without a wall";
}

function needsRationalPotential(problem: Problem): string | undefined {
  const form = rationalForm(scalarPotential(problem));
  if (!form) return "needs a potential that is a ratio of polynomials";
  return form.denominator.findIndex(Boolean) > 2 ? "needs a potential no more singular than 1/r^2" : undefined;
}

function needsGaussianWell(problem: Problem): string | undefined {
  const well = gaussianWell(scalarPotential(problem));
  if (!well) return "needs a potential of the form V0 - depth * exp(-a * x^2)";
  return well.centre === 0 || !needsWholeLine(problem) ? undefined : "needs the Gaussian to be centred on the origin";
}

/** Steps work in Liouville's variables, which are singular where an equation's own coefficients vanish. */
function hasRegularEnds(problem: Problem): boolean {
  const { system } = problem;
  const [{ name, from, to }] = axesOf(problem);
  return [diffusionOf(problem)[0][0], ...(system.kind === "equation" ? [system.weight] : [])].every((formula) => {
    const [value, slope] = [formula, formula.derivative(name)].map((each) => each.compile([name]));
    return [from, to]
      .filter(Number.isFinite)
      .every((end) => value.at(end) > 1e-9 * Math.abs(end * slope.at(end)) && value.at(end) < Infinity);
  });
}

const isRing = (problem: Problem) => axesOf(problem)[0].kind === "periodic";

const needsRegularSeam = (problem: Problem) =>
  isRing(problem) && !hasRegularEnds(problem)
    ? `needs ${problem.system.kind === "equation" ? "diffusion and weight" : "the mass"} to be positive and smooth on a ring`
    : undefined;

const oddOrder = ({ order }: StepOptions) =>
  order && order % 2 ? "The order of steps is even: 2, 4, 6..." : undefined;

const NODES = [{ name: "nodes", unit: PURE }];

/** For averages a ring takes the joined mesh, on which this many levels cost more than on steps. Empirical. */
const MANY_AVERAGES = 60;
const hasManyAverages = ({ observables, count }: TaskOf<"levels">) => observables.length > 0 && count > MANY_AVERAGES;

const steps: MethodDescriptor = {
  name: "steps",
  summary:
    "Carries the solution across steps on which the potential is a constant plus a small polynomial, and finds each level by counting nodes, so that none can be missed.",
  formula: "(y, y') -> (C y + S y', (V - E) S y + C y'), C = cos(k h), S = sin(k h) / k, plus corrections",
  whenToUse:
    "The first choice on one coordinate: for any number of levels, for jumps, delta functions, a varying mass, singular ends, tables and weakly bound states, for transmission through a barrier, and for the bands of a potential that is not smooth.",
  limits:
    "One channel and a real potential. An equation's diffusion and weight may vanish at an end, but not inside the domain.",
  citation:
    "G. Morales and R. G. McIntyre, a US Army report from White Sands Missile Range; the corrections follow Ixaru's constant-perturbation method",
  options: [
    {
      name: "order",
      summary: "The even order of the error in the step's length. 2 is constant steps at midpoint values. Default 34.",
      type: { kind: "number", integer: true, min: 2, max: 34 },
    },
    {
      name: "steps",
      summary: "The number of equal steps. Left out, the steps follow the potential.",
      type: { kind: "number", integer: true, min: 1, max: 200_000 },
    },
  ],
  variants: [
    {
      task: "levels",
      supports: ["equation", "coulomb", "variable-mass", "point", "fractional-l", "general-observable"],
      misfit: (problem) => needsOneCoordinate(problem) ?? needsRegularSeam(problem),
      objection: (_problem, task) => oddOrder(task.options),
      // On a ring the Fourier mesh is quicker, and keeps the states of a double level apart. Where a coefficient
      // vanishes, polynomials keep more digits.
      preference: (problem, task) => ((isRing(problem) && !hasManyAverages(task)) || !hasRegularEnds(problem) ? 8 : 12),
      secondOpinion: true,
      quantities: () => NODES,
      load: async () => (await import("../../levels/steps/solve")).solveBySteps,
    },
    {
      task: "bands",
      supports: ["variable-mass", "point"],
      misfit: (problem) => needsOneCoordinate(problem) ?? needsRegularSeam(problem),
      objection: (_problem, { options }) =>
        (options.order ?? options.steps) ? "For bands, steps chooses its own order and steps. Remove them." : undefined,
      preference: () => 12,
      secondOpinion: true,
      load: async () => (await import("../../bands/by-steps")).bandsBySteps,
    },
    {
      task: "scattering",
      supports: [],
      misfit: (problem) => needsOneCoordinate(problem) ?? needsWholeLine(problem),
      objection: (_problem, task) => oddOrder(task.options),
      preference: () => 12,
      load: async () => (await import("../../scattering/line/solve")).scatterBySteps,
    },
  ],
};

const morseReference: MethodDescriptor = {
  name: "morse_reference",
  summary:
    "Fits smoothly joined Morse pieces to the potential, solves them analytically, and corrects for the difference by Gordon's equations.",
  formula: "psi = a A + b B, a' = -B dU psi / W, b' = A dU psi / W",
  whenToUse: "For a molecular well, to see how far it is from a Morse potential, or as a check on steps.",
  limits: "A potential with a minimum, on an interval or a radial domain. At most 500 levels.",
  citation:
    "M. Selg, Numerically complemented analytic method for solving the time-independent one-dimensional Schrödinger equation, Phys. Rev. E 64, 056701 (2001)",
  options: [
    {
      name: "joins",
      summary: "The positions at which the Morse pieces meet. Left out, there is one on each side of the well.",
      type: { kind: "list", item: { kind: "number", measure: "coordinate" }, ascending: true },
    },
  ],
  variants: [
    {
      task: "levels",
      supports: ["coulomb", "general-observable"],
      misfit: (problem) =>
        needsOneCoordinate(problem) ??
        (["interval", "radial"].includes(axesOf(problem)[0].kind) ? undefined : "needs an interval or a radial domain"),
      objection(problem, { options }) {
        const [{ name, from, to }] = axesOf(problem);
        const { joins = [] } = options as { joins?: number[] };
        if (joins.length > 50) return "There can be at most 50 joins.";
        return joins.every((join) => join > from && join < to)
          ? undefined
          : `The joins must lie inside the range of ${name}.`;
      },
      quantities: () => NODES,
      load: async () => (await import("../../levels/morse/solve")).solveOnMorseReference,
    },
  ],
};

const continuedFraction: MethodDescriptor = {
  name: "continued_fraction",
  summary:
    "Clears the denominator of a rational potential and expands in oscillator or Coulomb states. The recurrence that results is solved by a scalar or matrix continued fraction.",
  formula: "S(n - 1) = -(Q(n) + Qp(n) S(n))^-1 Qm(n), det(Q(0) + Qp(0) S(0)) = 0",
  whenToUse: "For a ratio of polynomials, such as x^2 + a x^2 / (1 + g x^2), as a check on steps.",
  limits:
    "The denominator must not vanish in the domain, except as r or r^2 at the origin. Weakly bound states converge slowly.",
  citation:
    "H. Scherrer, H. Risken and T. Leiber, Eigenvalues of the Schrödinger equation with rational potentials, Phys. Rev. A 38 (1988)",
  options: [
    {
      name: "terms",
      summary: "The number of basis functions; of each parity, if the potential is symmetric.",
      type: { kind: "number", integer: true, min: 2, max: 1_000_000 },
    },
    {
      name: "scale",
      summary: "The length of the basis: the oscillator's ground state is exp(-x^2 / (2 scale^2)).",
      type: { kind: "number", measure: "coordinate", positive: true },
    },
  ],
  variants: [
    {
      task: "levels",
      supports: ["coulomb", "general-observable"],
      misfit: (problem) => needsLineOrRadius(problem) ?? needsRationalPotential(problem),
      load: async () => (await import("../../levels/continued-fraction/solve")).solveByFraction,
    },
  ],
};

const strongCoupling: MethodDescriptor = {
  name: "strong_coupling",
  summary: "Sums the asymptotic series for the levels of a deep Gaussian well. Its error is the first term left out.",
  formula: "E = -g^2 + g A N + A^2 e1 + (A^3 / g) e2 + (A^4 / g^2) e3 + ..., N = 4 n + 2 l + 3",
  whenToUse: "For the low levels of -g^2 exp(-A^2 r^2), to see how far the series holds.",
  limits: "The series does not converge, and fails near the threshold. It gives no states, so it takes no observe.",
  citation:
    "Mueller's series, as given by S. N. Abood and N. Z. Abdulzahra, Numerical and perturbation solutions for the Gauss potential, Global J. Eng. Technol. Adv. 10(2), 43 (2022)",
  options: [
    {
      name: "order",
      summary:
        "The last coefficient that is kept; 3 is the paper's. Left out, each level takes the order that it needs.",
      type: { kind: "number", integer: true, min: 0, max: HIGHEST_SERIES_ORDER },
    },
  ],
  variants: [
    {
      task: "levels",
      supports: ["coulomb"],
      misfit: (problem, task) =>
        needsLineOrRadius(problem) ??
        needsGaussianWell(problem) ??
        (task.observables.length > 0 ? "has no states to observe" : undefined),
      load: async () => (await import("../../levels/strong-coupling/solve")).solveBySeries,
    },
  ],
};

export const LINE_METHODS: MethodDescriptor[] = [steps, morseReference, continuedFraction, strongCoupling];
