import { axesOf, isInfinite, PURE, type EndCondition, type Problem } from "../../problem";
import type { MethodDescriptor } from "../descriptors";
import { hasNodes, partialWavesOf, takesSingleMesh } from "../scattering-tasks";
import { needsOneCoordinate, needsWholeLine, pointsOption } from "../traits";
import { has } from "../../model/features";
import { hasStaticField, powersAtCentres } from "../../model/open-traits";
import { channelCount } from "../../model/operator";

export interface JostOptions {
  points?: number[];
  scale?: number[];
}

export interface ScalingOptions {
  angle?: number;
  points?: number[];
}

const MOST_JOINED_POINTS = 100;

const needsOpenAxis = (problem: Problem) =>
  needsOneCoordinate(problem) ?? (isInfinite(axesOf(problem)[0]) ? undefined : "needs a domain that reaches infinity");

const needsCentre = (problem: Problem) =>
  needsOpenAxis(problem) ?? (partialWavesOf(problem).length > 0 ? undefined : "needs a radial or polar domain");

function needsPlainPlane(problem: Problem): string | undefined {
  const axes = axesOf(problem);
  if (axes.length !== 2) return "needs a domain of two coordinates";
  const isRobin = ({ value, slope }: EndCondition) => value !== 0 && slope !== 0;
  const hasRobinEnd = axes.some((axis) => axis.kind === "interval" && [axis.left, axis.right].some(isRobin));
  return hasRobinEnd ? "does not handle a robin end in two coordinates" : undefined;
}

function planeObjection(_: Problem, { options: { points, angle = 0 } }: { options: ScalingOptions }) {
  if (points) return "In two coordinates complex_scaling chooses its own points. Remove them.";
  return angle < Math.PI / 4
    ? undefined
    : "In two coordinates the angle must be below 45 deg, or a state may grow along a ray.";
}

/** What every method here takes in one coordinate. */
const OPEN_FEATURES = ["channels", "coulomb", "absorbing", "point", "variable-mass"] as const;

function meshObjection(problem: Problem, { options }: { options: JostOptions }): string | undefined {
  if (has(problem, "all-waves") && (options.points || options.scale))
    return "A sum over all waves chooses its own meshes. Remove the options, or list the waves.";
  if (takesSingleMesh(problem)) return undefined;
  const reason =
    "a single Laguerre mesh needs a radial domain without coulomb, deltas or a varying mass, and here meshes are joined end to end";
  if (options.scale) return `scale has no meaning for this problem: ${reason}. Remove it.`;
  const isTooMany = options.points && options.points[0] > MOST_JOINED_POINTS;
  return isTooMany ? `points may be at most ${MOST_JOINED_POINTS} for this problem: ${reason}.` : undefined;
}

const nodesOf = (problem: Problem) => (hasNodes(problem) ? [{ name: "nodes", unit: PURE }] : []);

const jostMesh: MethodDescriptor = {
  name: "jost_mesh",
  summary:
    "Solves the integral equations of the Jost functions on Lagrange meshes. Their ratio is the S-matrix, and their zeros, counted by the argument principle, are the bound, virtual and resonant poles.",
  formula: "Y_i = Y(0) + sum_j Q_ij A(r_j) Y_j,  S = f(+) / f(-)",
  whenToUse:
    "The first choice for phase shifts, and for resonances in one coordinate. Left to itself it splits the range into short meshes, fitted to the jumps, core and tail of the potential.",
  limits:
    "One coordinate that reaches infinity. Pinned options give a single Laguerre mesh, which suits smooth short-range potentials and l up to 3.",
  citation: "H. Masui, S. Aoyama and D. Baye, Jost function method on a Lagrange mesh, Prog. Theor. Exp. Phys. (2013)",
  options: [
    pointsOption(
      "The points of a single Laguerre mesh. With coulomb, or on a line, those of each joined mesh.",
      3,
      600,
    ),
    {
      name: "scale",
      summary: "The factor h that stretches a single Laguerre mesh.",
      type: { kind: "perCoordinate", item: { kind: "number", measure: "coordinate", positive: true } },
    },
  ],
  variants: [
    {
      task: "scattering",
      supports: [...OPEN_FEATURES, "partial-waves", "all-waves"],
      misfit: needsCentre,
      objection: meshObjection,
      preference: () => 20,
      load: async () => (await import("../../scattering/jost/scattering")).jostScattering,
    },
    {
      task: "scattering",
      supports: OPEN_FEATURES,
      misfit: (problem) => needsOneCoordinate(problem) ?? needsWholeLine(problem),
      objection: meshObjection,
      preference: () => 8,
      load: async () => (await import("../../scattering/line/coupled")).jostTransmission,
    },
    {
      task: "resonances",
      supports: OPEN_FEATURES,
      misfit: needsOpenAxis,
      objection: meshObjection,
      preference: () => 20,
      quantities: (problem) => [...nodesOf(problem), { name: "virtual", unit: problem.unit({ energy: 1 }) }],
      load: async () => (await import("../../scattering/jost/resonances")).jostResonances,
    },
    {
      task: "levels",
      supports: ["channels", "coulomb", "general-observable"],
      misfit: needsOpenAxis,
      objection: meshObjection,
      preference: (problem) => (channelCount(problem) > 1 ? 9 : 0),
      load: async () => (await import("../../scattering/jost/levels")).jostLevels,
    },
  ],
};

const complexScaling: MethodDescriptor = {
  name: "complex_scaling",
  summary:
    "Turns the coordinate into the complex plane beyond the last jump of the potential. The continuum swings down, and the resonances that it uncovers are eigenvalues that do not move with the angle.",
  formula: "x -> x0 + (x - x0) exp(i angle),  H(angle) u = (E - i width / 2) u",
  whenToUse:
    "The first choice in two coordinates with a Coulomb centre or a static field. In one, a check of jost_mesh by another discretisation.",
  limits:
    "One or two coordinates, and a tail that can be continued: no besselj or gamma in it. In two, one channel, with jumps only along the coordinates. It sees no virtual states, and no pole further below the axis than twice the angle.",
  citation:
    "B. Simon, Phys. Lett. A 71, 211 (1979); T. N. Rescigno and C. W. McCurdy, Numerical grid methods for quantum-mechanical scattering problems, Phys. Rev. A 62, 032706 (2000)",
  options: [
    {
      name: "angle",
      summary: "The angle of the path, in radians or with deg. A Gaussian tail needs less than 45 deg.",
      type: { kind: "number", positive: true, max: 1.5 },
    },
    pointsOption("The number of points on the whole path, in one coordinate.", 10, 20_000),
  ],
  variants: [
    {
      task: "resonances",
      supports: OPEN_FEATURES,
      misfit: needsOpenAxis,
      preference: () => 10,
      quantities: nodesOf,
      load: async () => (await import("../../scattering/complex-scaling/solve")).scaledResonances,
    },
    {
      task: "resonances",
      supports: ["absorbing", "variable-mass"],
      misfit: needsPlainPlane,
      objection: planeObjection,
      preference: (problem) => (powersAtCentres(problem).length > 0 || hasStaticField(problem) ? 10 : 4),
      load: async () => (await import("../../scattering/complex-scaling/plane/solve")).planeResonances,
    },
  ],
};

export const SCATTERING_METHODS: MethodDescriptor[] = [jostMesh, complexScaling];
