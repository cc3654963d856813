/**
 * `tensor_legendre`: Galerkin's method with products of the polynomials P_k - P_(k-2) of Shen, SIAM J. Sci. Comput. 15
 * (1994), in pieces that meet at the jumps, kinks and corners of the problem. A periodic axis that has none of those
 * takes a Fourier series. A half disk, or a star-shaped region, is a rectangle in (angle, r) with one side drawn
 * together at the centre.
 */
import type { Formula } from "../../formula";
import { linspace } from "../../kernels/arrays";
import { findBreakpoints, findFeatures } from "../../model/formulas/features";
import { anyFormula, axesOf, type Axis, type Problem } from "../../problem";
import { OutOfReach } from "../../result";
import { fourier, piecewise, productSpace, TURN, upTo, type Pieces } from "../../spaces/mapped/basis/factors";
import { linearFunction } from "../../spaces/mapped/basis/round";
import { emptyTree, productTree, type Space, type Tree } from "../../spaces/mapped/basis/tree";
import { identityChart } from "../../spaces/mapped/geometry/chart";
import { isHalfDisk } from "../../spaces/mapped/geometry/raster";
import { SAME_JOINT, signedArea } from "../../spaces/mapped/geometry/curve";
import { jumpsOf, regionOf, switchesOf, type Rim } from "../../spaces/mapped/geometry/region";
import { coefficientsOf, endsOf, FREE, operatorOf, rimOf, type Operator } from "../../model/divergence-form";
import { solverOf } from "../solve";
import { expectedStates } from "../weyl";
import { rayChart } from "./fourier-legendre";
import {
  dimensionsOf,
  marginFor,
  roundWaves,
  type EllipticTask,
  type ReferenceAxis,
  type Scheme,
} from "../../spaces/mapped/scheme";
import { layered } from "./layers";
import { cornerWarning, KINK, merged, MOST_BREAKS, roundSeams } from "./seams";
import { SAME_PLACE } from "../../numerics/thresholds";

/** Grading stops at a piece of this share of its position, since its nodes must keep some digits of their distances. */
const FINEST_PIECE = 1e-10;
/** Features within this share of a side are one: a thinner piece between them would only spoil the matrices. */
const SAME_FEATURE = 1e-9;
/** Angles within which a joint is a singular point, and a corner's tangents are taken. */
const [AT_SINGULARITY, BESIDE_CORNER] = [2e-6, 1e-5];

type Request = EllipticTask<{ degree?: number[] }>;

/** Pieces shrink by this ratio toward a place where the solution may be singular. Empirical, as are the counts. */
const GRADING = 0.15;
/** On a single interval: the most steps toward one place, the most places, and the most steps in all. */
const GRADES = 9;
const MOST_GRADED = 6;
const ALL_GRADES = 54;
/** Pieces cost less there, so it takes more of them. */
const MOST_BREAKS_ALONE = 200;
/** In the plane, toward a jump of the boundary value or a corner that points inward. */
const PLANE_GRADES = 3;

const referenceAxis = ({ edges, ends }: Pieces, size: number, isFourier = false): ReferenceAxis => ({
  edges,
  isFourier,
  size,
  walls: [edges[0], edges[edges.length - 1]].filter((_, side) => ends?.[side] === "wall"),
});

/** Adds edges that crowd toward the chosen ones, to resolve layers, peaks and singularities of any width. */
function graded(edges: number[], grades: number, isChosen: (edge: number) => boolean = () => true): number[] {
  return edges.flatMap((to, index) => {
    if (index === 0) return [to];
    const from = edges[index - 1];
    const steps = upTo(grades).map((k) => (to - from) * GRADING ** (k + 1));
    const usable = (end: number) => (isChosen(end) ? steps.filter((step) => step > FINEST_PIECE * Math.abs(end)) : []);
    return [
      ...usable(from)
        .map((step) => from + step)
        .reverse(),
      ...usable(to).map((step) => to - step),
      to,
    ];
  });
}

const mayJump = (formula: Formula | undefined) => formula !== undefined && jumpsOf(formula).length > 0;

/** The pieces of an axis, its seams among their edges, and whether it has more seams than they follow. */
function piecesOf(operator: Operator, axis: Axis): Pieces & { breaks: number[]; isCrowded: boolean } {
  const { problem, boundary } = operator;
  const { name, from, to } = axis;
  const isAlone = dimensionsOf(problem) === 1;
  const sheets = operator.sheets.filter((sheet) => axesOf(problem)[sheet.axis] === axis).map(({ at }) => at);
  const data = [...(boundary ? [boundary] : []), ...operator.sheets.map(({ density }) => density)];
  const formulas = [...coefficientsOf(operator), ...(isAlone ? [] : data)];
  const own = formulas.flatMap((formula) => formula.parts()).filter(({ variables }) => variables.join() === name);
  const ends = endsOf(operator, axis);
  const { probes, landmarks } =
    own.length > 0 ? findFeatures(own, name, axis, []) : { probes: undefined, landmarks: [] };
  const inside = (places: number[]) =>
    merged(places, SAME_FEATURE * (to - from)).filter(
      (at) => Math.min(at - from, to - at) > SAME_FEATURE * (to - from),
    );
  // A source on the seam of a ring needs pieces too, and one alone would join itself.
  const opposite = sheets.length > 0 && !ends ? [(from + to) / 2] : [];
  const breaks = inside([...(probes ? findBreakpoints(own, name, probes) : []), ...sheets, ...opposite]);
  const isCrowded = breaks.length > (isAlone ? MOST_BREAKS_ALONE : MOST_BREAKS);
  if (isCrowded) return { edges: [from, to], ends, sheets, breaks: [], isCrowded };
  if (!isAlone) {
    const isSingular =
      dimensionsOf(problem) === 2 && data.some(mayJump) && breaks.length < 3 && (ends ?? breaks).length > 0;
    return { edges: graded([from, ...breaks, to], isSingular ? PLANE_GRADES : 0), ends, sheets, breaks, isCrowded };
  }
  const apart = landmarks.filter((at) => breaks.every((other) => Math.abs(at - other) > SAME_FEATURE * (to - from)));
  const features = inside([...breaks, ...(apart.length < MOST_GRADED ? apart : [])]);
  const edges = [from, ...features, to];
  const grades = Math.min(GRADES, Math.floor(ALL_GRADES / 2 / (features.length + 1)));
  return { edges: graded(edges, ends || features.length > 0 ? grades : 0), ends, sheets, breaks, isCrowded };
}

/** By Weyl's law, how many half waves fit along each side of a box that holds this many states. */
function halfWaves(sides: number[], states: number): number[] {
  const count = (k: number) => sides.reduce((product, side) => product * Math.max(1, (0.8 * k * side) / Math.PI), 1);
  let k = Math.PI / Math.max(...sides);
  // The longest side alone holds them all by then.
  for (let waves = 1; waves < 2 * states && count(k) < states; waves *= 1.05) k *= 1.05;
  return sides.map((side) => Math.max(1, (k * side) / Math.PI));
}

const settingsFor = (all: Pieces[]) => (degree: number[]) => ({
  degree,
  ...(all.some(({ edges }) => edges.length > 2) && { pieces: all.map(({ edges }) => edges.length - 1) }),
});

const mostFor = (all: Pieces[]) =>
  all.map(({ edges }) => Math.max(28, Math.floor([0, 3000, 400, 80][all.length] / (edges.length - 1))));

/** Divides each piece that is wider than `widest` evenly. */
const divided = (edges: number[], widest: number) =>
  edges.flatMap((to, k) =>
    k === 0 ? [to] : [...linspace(edges[k - 1], to, 1 + Math.ceil((to - edges[k - 1]) / widest))].slice(1),
  );

/** For the reduced function, a jump of the diffusion D adds its size over r to the energy: D / r outside, less D / r inside. */
const facesAt = (breaks: number[]) =>
  breaks.flatMap((at) => [-1, 1].map((side) => ({ node: at * (1 + side * SAME_PLACE), end: side / at })));

/** `cuts` is the least number of pieces on a single interval. */
function productScheme(operator: Operator, task: Request, cuts = 1): Scheme {
  const { problem } = operator;
  const axes = axesOf(problem);
  const chart = identityChart(anyFormula(problem), problem.domain.coordinates);
  const all = axes.map((axis) => piecesOf(operator, axis));
  all.forEach((pieces, a) => {
    if (axes[a].kind === "radial" && mayJump(operator.diffusion[a][a])) pieces.faces = facesAt(pieces.breaks);
  });
  const plain = all.map(({ edges }) => edges);
  all.forEach((pieces, a) => (pieces.edges = layered(operator, chart, plain, a, pieces.breaks)));
  const isFourier = all.map(({ edges, ends }) => !ends && edges.length === 2);
  if (cuts > 1 && !isFourier[0]) all[0].edges = divided(all[0].edges, (axes[0].to - axes[0].from) / cuts);
  const isCrooked = switchesOf(coefficientsOf(operator)).some(
    ({ variables }) => variables.length > 1 || !problem.domain.coordinates.includes(variables[0]),
  );
  const isKinked = isCrooked || all.some(({ isCrowded }) => isCrowded);
  const margin = marginFor(operator, chart);
  const factor = (degree: number, a: number) =>
    isFourier[a] ? fourier(degree, margin, axes[a].from, axes[a].to - axes[a].from) : piecewise(all[a], degree, margin);
  // A side is longer, in waves, where the diffusion along it is weaker.
  const sides = axes.map(({ from, to }, a) => (to - from) / Math.sqrt(Math.abs(operator.diffusion[a][a].value || 1)));
  const isUniform = operator.diffusion.every((row, a) => row[a].value !== undefined);
  return {
    operator,
    chart,
    axes: all.map((pieces, a) => referenceAxis(pieces, a, isFourier[a])),
    start: (states) =>
      halfWaves(isUniform ? sides : axes.map(({ from, to }) => to - from), states).map((waves, a) =>
        Math.ceil(isFourier[a] ? 3 + 0.7 * waves : 5 + (1.6 * waves) / cuts),
      ),
    most: mostFor(all),
    pinned: axes.map((_, a) => task.options.degree?.[a]),
    space: (sizes) => productSpace(sizes.map(factor)),
    settings: settingsFor(all),
    warning: isKinked ? KINK : undefined,
    isErratic: isKinked,
  };
}

/** Adds the one function that is not zero at the centre: the first hat in r, the same at every angle. */
function withCentre(space: Space, radial: Pieces): Space {
  const hats = piecewise({ ...radial, ends: [FREE, FREE] }, 1, () => 0);
  const first = ({ values, slopes }: Tree, { length }: Float64Array): Tree => ({
    degrees: [1],
    values: values.subarray(0, length),
    slopes: slopes.subarray(0, length),
  });
  return {
    ...space,
    tree(nodes) {
      const { degrees, values, slopes, children = [] } = space.tree(nodes);
      const tree = emptyTree([0, ...degrees], nodes[0]);
      tree.values.fill(1).set(values, nodes[0].length);
      tree.slopes.set(slopes, nodes[0].length);
      return { ...tree, mixableFrom: 1, children: [first(hats.at(nodes[1]), nodes[1]), ...children] };
    },
  };
}

function inwardCorners({ corners, curve, points }: Rim): number[] {
  return corners.filter((at) => {
    const { dx, dy } = curve(Float64Array.of(at - BESIDE_CORNER, at + BESIDE_CORNER));
    return (dx[0] * dy[1] - dy[0] * dx[1]) * signedArea(points) < 0;
  });
}

function sectorScheme(operator: Operator, task: Request): Scheme {
  const { problem } = operator;
  const region = regionOf(problem);
  const chart = rayChart(region);
  const { breaks, isCrooked } = roundSeams(operator, chart);
  const rim = rimOf(operator);
  const joints = merged([...breaks[0], ...(region.rim?.breaks ?? [])], SAME_JOINT);
  if (task.method === undefined && joints.length === 0 && !isHalfDisk(problem)) {
    throw new OutOfReach("smooth", "A Fourier series in the angle does better on a smooth boundary.");
  }
  const [first = 0] = joints;
  const singular = [...(region.rim ? inwardCorners(region.rim) : []), ...(mayJump(operator.boundary) ? breaks[0] : [])];
  const grades = singular.length > 0 && singular.length <= 4 ? PLANE_GRADES : 0;
  const isSingular = (angle: number) =>
    singular.some((at) => Math.abs(Math.sin((at - angle) / 2)) < AT_SINGULARITY / 2);
  const edges = isHalfDisk(problem)
    ? [0, ...joints.filter((at) => at > 0), Math.PI]
    : // A single piece would join itself.
      [first, ...(joints.length > 1 ? joints.slice(1) : [first + TURN / 2]), first + TURN];
  const plain = [graded(edges, grades, isSingular), graded([0, ...breaks[1], 1], grades, (r) => r === 1)];
  const around: Pieces = {
    edges: layered(operator, chart, plain, 0, breaks[0].length > 0 ? edges : []),
    ends: isHalfDisk(problem) ? [rim, rim] : undefined,
  };
  const isCentreOnWall = around.ends !== undefined && rim === "wall";
  const radial: Pieces = {
    edges: layered(operator, chart, plain, 1, breaks[1]),
    ends: [isCentreOnWall ? "wall" : "zero", rim],
  };
  const margin = marginFor(operator, chart);
  const widest = Math.max(...around.edges.slice(1).map((edge, k) => edge - around.edges[k]));
  return {
    operator,
    chart,
    axes: [referenceAxis(around, 0), referenceAxis(radial, 1)],
    start(states) {
      const waves = roundWaves(2, around.ends ? 2 * states : states);
      return [Math.ceil(4 + 0.5 * widest * (waves + 1)), Math.ceil(5 + 0.6 * waves)];
    },
    most: mostFor([around, radial]).map((most, a) => (a === 0 ? most : Math.min(most, 100))),
    pinned: [0, 1].map((a) => task.options.degree?.[a]),
    space(sizes) {
      const factors = [around, radial].map((pieces, a) => piecewise(pieces, sizes[a], margin));
      const space = productSpace(factors);
      if (isCentreOnWall) return space;
      const lift = () => {
        const { at, nodes, duals } = factors[0].whole();
        const atRim = Float64Array.of(1);
        return {
          tree: ([angles, radii]: readonly Float64Array[]) => productTree([at(angles), linearFunction(radii)]),
          nodes: [nodes, atRim],
          duals: productTree([duals, linearFunction(atRim)]),
        };
      };
      return withCentre({ ...space, lift }, radial);
    },
    settings: settingsFor([around, radial]),
    warning: cornerWarning(problem, region) ?? (isCrooked ? KINK : undefined),
    isErratic: isCrooked,
  };
}

/** Half waves on each piece of a single interval: a higher degree would be wasted on its small pieces. */
const WAVES_PER_PIECE = 6;

function tensorScheme(problem: Problem, task: Request): Scheme {
  const operator = operatorOf(problem);
  if (problem.domain.kind === "region") return sectorScheme(operator, task);
  const scheme = productScheme(operator, task);
  if (dimensionsOf(problem) > 1 || task.options.degree) return scheme;
  const cuts = Math.ceil(Math.min(expectedStates(scheme, task), 600) / WAVES_PER_PIECE);
  return cuts > 1 ? productScheme(operator, task, cuts) : scheme;
}

export const solveOnTensor = solverOf(tensorScheme);
