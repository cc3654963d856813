/**
 * An open problem of one coordinate, in the form u'' = [2m (V + Z / r - E) + l (l + 1) / r^2] u with V a matrix over
 * the channels, and what a look at the whole of V shows: its walls, jumps, wells and tails.
 */
import { isReal, PARTIAL_WAVE } from "../../formula";
import { sortedUnique, tabulate } from "../../kernels/arrays";
import { realParts } from "../../model/formulas/complex";
import { failsByOverflow, findBreakpoints, findFeatures, findKnots } from "../../model/formulas/features";
import { coulombOf, diffusionOf, potentialMatrix, writtenTerms } from "../../model/operator";
import { lowestEigenvalue } from "../../model/surface";
import { boundaryOf, signChanges } from "../../numerics/roots";
import { axesOf, DIRICHLET, inUnit, type EndCondition, type Problem } from "../../problem";
import { SolveError } from "../../result";
import {
  mapEntries,
  matrixAt,
  normOf,
  normsOf,
  realPart,
  sampleMatrix,
  splitConstant,
  type PotentialMatrix,
} from "./matrix-samples";
import { junctionsOn, mediumOf, type Junction, type Medium } from "./medium";
import { examineTail, type Side, type Tail } from "./tail";
import { notANumber } from "../../model/faults";
import { FEWEST_PROBES, SAME_PLACE } from "../../numerics/thresholds";

/** A barrier that stays this far beneath the critical -1 / (4 r^2) is not there by rounding, and has no lowest state. */
const BEYOND_CRITICAL = -1e-7;

export interface Edge {
  side: Side;
  at: number;
  /** At a finite edge. */
  condition: EndCondition;
  /** Whether the equation is singular there, so that solutions go as powers of the distance. */
  isSingular: boolean;
  /** At an infinite edge. */
  tail?: Tail;
}

export interface Channels {
  problem: Problem;
  name: string;
  count: number;
  /** Twice the mass, or that of `medium`. */
  inertia: number;
  medium: Medium;
  /** By their anchors. The piece that starts at one crosses it. */
  junctions: Map<number, Junction>;
  /** m - 1/2 on a polar axis, where u is sqrt(rho) times the wave function; 0 on an interval. */
  l: number;
  coulomb: number;
  /** Without the Coulomb term. */
  potential: PotentialMatrix;
  isReal: boolean;
  sample(points: Float64Array): Float64Array;
  /** Without the constant terms of the formula. */
  sampleVarying(points: Float64Array): Float64Array;
  /** Left and right, after hard cores have been cut away. */
  edges: [Edge, Edge];
  /** Ascending points that catch every feature, and the potential at them. */
  probes: Float64Array;
  samples: Float64Array;
  /** The lowest channel at each probe, with its Coulomb and centrifugal terms. */
  floor: Float64Array;
  /** The jumps, kinks and knots of the potential, and the centres of its features. */
  anchors: number[];
  hasJumps: boolean;
  /** The tops of the barriers and the bottoms of the wells. */
  extrema: number[];
  /** Whether an infinite wall has cut off a part of the domain in which the potential is finite. */
  hasPocket: boolean;
  place(x: number): string;
  energyText(energy: number): string;
}

const MOST_EXTREMA = 200;
/** An infinity next to a value this large is overflow, not a wall. */
const OVERFLOWING = 1e150;

/** Probes are coarse far from a landmark, and the tail is cut at one of them. */
function withFinerTails(probes: Float64Array, heights: Float64Array): number[] {
  const extra: number[] = [];
  for (let i = 1; i < probes.length; i++) {
    const [low, high] = [Math.min(heights[i - 1], heights[i]), Math.max(heights[i - 1], heights[i])];
    if (!(high > 50 * low && high > 1e-250 && high < OVERFLOWING) || extra.length > 4000) continue;
    for (let k = 1; k < 4; k++) extra.push(probes[i - 1] + ((probes[i] - probes[i - 1]) * k) / 4);
  }
  return extra;
}

/** The outermost stretch of the probes that is free of infinite walls, with its exact ends. */
function freeRange(points: Float64Array, isWall: (x: number) => boolean, walls: boolean[], extent: [number, number]) {
  const last = walls.lastIndexOf(false);
  if (last < 0 && walls.length > 0)
    throw new SolveError("no-room", "The potential is infinite everywhere in the domain.");
  const first = walls.lastIndexOf(true, last) + 1;
  const edge = (inside: number, outside: number) => boundaryOf((x) => !isWall(x), points[inside], points[outside]);
  return {
    from: first > 0 ? edge(first, first - 1) : extent[0],
    to: last < points.length - 1 ? edge(last, last + 1) : extent[1],
    hasPocket: walls.indexOf(false) < first,
  };
}

/** The potential of one partial wave. */
function potentialOf(problem: Problem, l: number): PotentialMatrix {
  const wave = { [PARTIAL_WAVE]: l };
  const potential = potentialMatrix(problem, writtenTerms(problem));
  return mapEntries(potential, ({ re, im }) => ({ re: re.substitute(wave), im: im.substitute(wave) }));
}

function firstWave(problem: Problem): number {
  const [axis] = axesOf(problem);
  return axis.kind === "radial" ? axis.l[0] : axis.kind === "polar" ? axis.m - 0.5 : 0;
}

/** Langer's 1 / 4 d^2, without which a singular edge would look allowed at all distances. */
export function langerTerm({ edges }: Pick<Channels, "edges">, x: number): number {
  const edge = edges[0].isSingular ? edges[0] : edges[1];
  return edge.isSingular ? 0.25 / (x - edge.at) ** 2 : 0;
}

export function surveyChannels(
  problem: Problem,
  l = firstWave(problem),
  potential = potentialOf(problem, l),
): Channels {
  const [axis] = axesOf(problem);
  const coulomb = coulombOf(problem);
  const { name } = axis;
  const n = potential.length;
  const place = (x: number) => `${name} = ${inUnit(x, problem.unit({ length: 1 }))}`;
  const formulas = [...new Set(realParts(potential.flat()))];
  const raw = (points: Float64Array) => sampleMatrix(potential, [name], [points]);
  const at = (x: number) => raw(Float64Array.of(x));

  const [[diffusion]] = diffusionOf(problem);
  const features = findFeatures(diffusion.dependsOn(name) ? [...formulas, diffusion] : formulas, name, axis);
  const medium = mediumOf(problem, l, features.probes, place);
  const { inertia } = medium;
  const coarse = raw(features.probes);
  const x = formulas[0].variable(name);
  const barrier = x.constant((l * (l + 1)) / inertia).over(x.times(x));
  const extrema = potential.flatMap((row, c) => {
    const slope = row[c].re.plus(x.constant(coulomb).over(x)).plus(barrier).derivative(name).compile([name]);
    return signChanges((point) => slope.at(point), features.probes, slope.sample([features.probes]), MOST_EXTREMA);
  });
  const finer = withFinerTails(features.probes, normsOf(coarse, n));
  const breaks = findBreakpoints(formulas, name, features.probes);
  const all = sortedUnique([...features.probes, ...extrema, ...finer]);
  const everywhere = raw(all);

  const isWall = (matrix: Float64Array) => potential.some((_, c) => matrix[2 * c * (n + 1)] === Infinity);
  const heights = normsOf(everywhere, n);
  // Past an overflow, inf - inf is still the wall.
  const defined = [...all.keys()].filter((i) => !Number.isNaN(heights[i]) || isWall(matrixAt(everywhere, n, i)));
  const walls = defined.map((i) => !Number.isFinite(heights[i]) && isWall(matrixAt(everywhere, n, i)));
  const isBlocked = (point: number) => isWall(at(point)) || at(point).some(Number.isNaN);
  const extent: [number, number] = [axis.from, axis.to];
  const { from, to, hasPocket } = freeRange(
    tabulate(defined.length, (k) => all[defined[k]]),
    isBlocked,
    walls,
    extent,
  );
  const kept = [...all.keys()].filter((i) => {
    if (!(all[i] > from && all[i] < to)) return false;
    const isNew = Number.isNaN(heights[i]) && !(Number.isNaN(heights[i - 1]) && Number.isNaN(heights[i + 1]));
    const undefinedPart = isNew && formulas.find((formula) => Number.isNaN(formula.compile([name]).at(all[i])));
    if (undefinedPart && !failsByOverflow(undefinedPart, [name], [all[i]])) throw notANumber(`at ${place(all[i])}`);
    return Number.isFinite(heights[i]);
  });
  if (kept.length < FEWEST_PROBES)
    throw new SolveError("not-a-number", "The potential is undefined almost everywhere.");
  const probes = tabulate(kept.length, (k) => all[kept[k]]);
  const stride = 2 * n * n;
  const samples = tabulate(
    stride * kept.length,
    (at) => everywhere[stride * kept[Math.floor(at / stride)] + (at % stride)],
  );

  const constant = Float64Array.from(
    potential.flat().flatMap(({ re, im }) => [re, im].map((part) => splitConstant(part)[0])),
  );
  const varying = mapEntries(potential, ({ re, im }) => ({ re: splitConstant(re)[1], im: splitConstant(im)[1] }));
  const sampleVarying = (points: Float64Array) => sampleMatrix(varying, [name], [points]);

  const edgeAt = (side: Side): Edge => {
    const [position, own] = side < 0 ? [from, axis.from] : [to, axis.to];
    const edge = { side, at: position, condition: DIRICHLET, isSingular: false };
    if (!Number.isFinite(position))
      return { ...edge, tail: examineTail(name, side, probes, sampleVarying(probes), constant) };
    const height = normOf(at(position - side * 4 * Number.EPSILON * Math.abs(position)), n);
    if (position !== own && height < OVERFLOWING) {
      const beyond = at(position);
      if (potential.every((_, c) => beyond[2 * c * (n + 1)] === Infinity)) return edge;
      throw new SolveError("partial-wall", `The infinite wall at ${place(position)} must stand in every channel.`);
    }
    const condition = axis.kind === "interval" && position === own ? (side < 0 ? axis.left : axis.right) : DIRICHLET;
    const isOrigin = axis.kind !== "interval" && side < 0 && (l !== 0 || coulomb !== 0);
    const isSingular = isOrigin || (position === own && at(position).some((value) => Math.abs(value) === Infinity));
    if (isSingular && condition.slope !== 0) {
      throw new SolveError("singular-end", `The potential is infinite at ${place(position)}. Use a dirichlet end.`);
    }
    if (condition.slope === 0) return { ...edge, condition, isSingular };
    if (medium.marks.includes(position))
      throw new SolveError(
        "singular-end",
        `A delta or a jump lies on the end ${place(position)}. Write it as a robin end.`,
      );
    const value = condition.value + condition.slope * medium.growthAt(position);
    return { ...edge, condition: { ...condition, value }, isSingular };
  };
  const edges: [Edge, Edge] = [edgeAt(-1), edgeAt(1)];
  const floor = probes.map((r, i) => {
    const central = (coulomb && coulomb / r) + ((l && (l * (l + 1)) / r ** 2) + langerTerm({ edges }, r)) / inertia;
    return (n === 1 ? samples[2 * i] : lowestEigenvalue(realPart(matrixAt(samples, n, i)), n)) + central;
  });
  for (const edge of edges) {
    const nearest = edge.side < 0 ? 0 : probes.length - 1;
    if (edge.isSingular && inertia * floor[nearest] * (probes[nearest] - edge.at) ** 2 < BEYOND_CRITICAL) {
      const advice = "It falls too steeply: add a repulsive core, or start the domain further out.";
      throw new SolveError("unbounded-below", `The potential is unbounded below at ${place(edge.at)}. ${advice}`);
    }
  }

  function sample(points: Float64Array): Float64Array {
    const values = raw(points);
    for (let i = values.includes(NaN) ? 0 : points.length; i < points.length; i++) {
      if (!matrixAt(values, n, i).some(Number.isNaN)) continue;
      // Beyond the probes it is overflow that fails, long after the potential has settled.
      const nearest = points[i] < probes[0] ? 0 : points[i] > probes[probes.length - 1] ? probes.length - 1 : -1;
      if (nearest < 0) throw notANumber(`at ${place(points[i])}`);
      values.set(edges[nearest && 1].tail?.limit ?? matrixAt(samples, n, nearest), 2 * n * n * i);
    }
    return values;
  }

  const isInside = (point: number) => point > from && point < to;
  const marks = [
    ...sortedUnique([...breaks, ...features.landmarks, ...findKnots(formulas, name, probes), ...medium.marks]),
  ];
  const isApart = (a: number, b: number) => !(Math.abs(a - b) <= SAME_PLACE * Math.abs(a));
  const anchors = marks.filter(
    (mark, i) => isInside(mark) && isApart(mark, marks[i - 1]) && isApart(mark, from) && isApart(mark, to),
  );
  const joints = medium.marks.filter((mark) => isInside(mark) && isApart(mark, from) && isApart(mark, to));
  return {
    medium: { ...medium, landmarks: medium.landmarks.filter(isInside) },
    junctions: junctionsOn(medium, joints, anchors),
    problem,
    name,
    count: n,
    inertia,
    l,
    coulomb,
    potential,
    isReal:
      potential.flat().every(isReal) && writtenTerms(problem).every((term) => !term.at || isReal(term.coefficient)),
    sample,
    sampleVarying,
    edges,
    probes,
    samples,
    floor,
    anchors,
    hasJumps: breaks.some(isInside),
    extrema: extrema.filter(isInside),
    hasPocket,
    place,
    energyText: (energy) => inUnit(energy, problem.unit({ energy: 1 })),
  };
}

/** For a sum: the survey of a wave l > 0 serves the higher ones, if the potential does not use l. Their extrema are not known. */
export function forHigherWave(channels: Channels, l: number): Channels {
  const { probes, floor, inertia } = channels;
  const rise = (l * (l + 1) - channels.l * (channels.l + 1)) / inertia;
  return { ...channels, l, extrema: [], floor: floor.map((value, i) => value + rise / probes[i] ** 2) };
}

/** For the tasks that a state behind the wall would belong to. */
export function requireOnePiece({ hasPocket, edges, place }: Channels): void {
  if (!hasPocket) return;
  const message = `An infinite wall that ends at ${place(edges[0].at)} cuts the domain in two. Solve each part alone.`;
  throw new SolveError("split-domain", message);
}

/** Of both tails, ascending and each once. */
export const thresholdsOf = ({ edges }: Channels): number[] => [
  ...sortedUnique(edges.flatMap(({ tail }) => tail?.thresholds ?? [])),
];
