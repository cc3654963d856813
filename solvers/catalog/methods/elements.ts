import { TIME } from "../../formula";
import { hasOnlyHardWalls } from "../../model/axes";
import type { Feature } from "../../model/features";
import { hasAwkwardField } from "../../model/fields";
import { hasBranches } from "../../model/formulas/operations";
import { curvedBranches, partsOf } from "../../model/formulas/structure";
import { powersAtCentres } from "../../model/open-traits";
import { coefficientsIn, isPlane, wallsIn, wantsElements } from "../../model/plane";
import { axesOf, isInfinite, type Problem, type Task } from "../../problem";
import type { MethodDescriptor } from "../descriptors";
import { HERMITIAN_TERMS } from "./matrices";
import { absorbingKick, populations } from "./propagators";

const SHAPES: Feature[] = ["region", "polygon", "implicit-region"];

const needsPlane = (problem: Problem) =>
  isPlane(problem) ? undefined : "needs two coordinates, each an interval or a radius, or a plane region";

const needsBoundedPlane = (problem: Problem) =>
  axesOf(problem).some(isInfinite) ? "needs a finite domain" : needsPlane(problem);

const FIRST = 12;

function needsBilliard(problem: Problem): string | undefined {
  if (!axesOf(problem).every((axis) => axis.kind === "interval" && hasOnlyHardWalls(axis)))
    return "needs a plane region, or two intervals with hard walls";
  const moves = partsOf(wallsIn(problem)).some(
    (part) => hasBranches(part) && part.dependsOn(TIME) && part.variables.length > 1,
  );
  return needsBoundedPlane(problem) ?? (moves ? "needs walls that do not move" : undefined);
}

const hasCurvedBranch = (problem: Problem) => curvedBranches(coefficientsIn(problem)).length > 0;

/** In a rectangle, a mesh along the axes is quicker unless a jump is curved. */
const forPackets = (problem: Problem) =>
  problem.domain.kind === "region" || (wantsElements(problem) && hasCurvedBranch(problem)) ? 35 : 0;

/** First where a shape, a jump or a curved kink asks for it. On any other region it follows the methods that need no mesh. */
const preference = (problem: Problem) =>
  wantsElements(problem) || hasCurvedBranch(problem) ? FIRST : problem.domain.kind === "region" ? 8.5 : 0;

/** A product of meshes reaches the levels of a Coulomb centre in the plane, but not their states. Layers around it do. */
const averagesOverCusp = (problem: Problem, { observables }: Task) =>
  observables.length > 0 &&
  axesOf(problem).every(({ kind }) => kind === "interval") &&
  powersAtCentres(problem).some((power) => Math.round(power) === 1);

export const spectralElements: MethodDescriptor = {
  name: "spectral_elements",
  summary:
    "Covers the domain with curved elements that follow its boundary and every jump exactly, in layers that shrink toward each corner. Each element's degree grows until its share of the error is small. Levels are counted by inertia, so that none can be missed.",
  formula: "K x = E M x;  K - E M = L S L^T, and the negative signs in S count the levels below E",
  whenToUse:
    "Polygons, regions with corners or holes, jumps, kinks and walls along curves, mixed boundaries, point sources, and averages around a Coulomb centre. Wave packets in any plane region.",
  limits:
    "Two coordinates, neither periodic, and at most 2,000 levels. A packet is expanded in as many eigenstates, so it needs a bounded domain, and converges slowly if it does not vanish at the walls.",
  citation:
    "B. Guo and I. Babuška, The h-p version of the finite element method. Part 1: The basic approximation results, Comput. Mech. 1, 21 (1986)",
  options: [
    {
      name: "degree",
      summary: "One degree for every element, on a mesh that is graded for it but not otherwise refined.",
      type: { kind: "number", integer: true, min: 2, max: 24 },
    },
  ],
  variants: [
    {
      task: "levels",
      supports: [...SHAPES, ...HERMITIAN_TERMS, "equation", "mixed-boundary", "point-source", "general-observable"],
      misfit: needsPlane,
      preference: (problem, task) =>
        hasAwkwardField(problem) || averagesOverCusp(problem, task) ? FIRST : preference(problem),
      secondOpinion: true,
      load: async () => (await import("../../levels/patches/solve")).solveLevelsOnPatches,
    },
    {
      task: "levels",
      supports: ["statistics", "variable-mass", "cross-terms", "magnetic", "general-observable"],
      misfit: (problem, task) => needsPlane(problem) ?? (task.statistics ? undefined : "needs statistics"),
      preference,
      load: async () => (await import("../../levels/exchange")).levelsOfParticles,
    },
    {
      task: "field",
      supports: [...SHAPES, "equation", "mixed-boundary", "point-source"],
      misfit: needsBoundedPlane,
      preference,
      secondOpinion: true,
      load: async () => (await import("../../elliptic/patches/solve")).solveFieldOnPatches,
    },
    {
      task: "evolution",
      supports: [
        ...SHAPES,
        ...HERMITIAN_TERMS,
        "driven",
        "driven-kinetic",
        "absorbing",
        "kicks",
        "probability",
        "general-observable",
      ],
      misfit: (problem) => needsBilliard(problem) ?? absorbingKick(problem),
      objection: (_, { options }) =>
        options.degree === undefined ? undefined : "In an evolution the degrees follow the packet. Leave degree out.",
      preference: forPackets,
      quantities: populations,
      load: async () => (await import("../../evolution/modes/solve")).evolveInModes,
    },
    {
      task: "spectrum",
      supports: [...SHAPES, ...HERMITIAN_TERMS],
      misfit: needsBilliard,
      preference: forPackets,
      load: async () => (await import("../../evolution/modes/spectrum")).spectrumOfModes,
    },
  ],
};
