/**
 * `laplace_modes`: Galerkin's method in the Dirichlet eigenfunctions of the Laplacian, which are products of sines on
 * a rectangle and J_m(j_mn r) times cos(m t) or sin(m t) on a disk or half disk. Each level has twice the modes of the
 * last, and is solved by Broyden's method. Atkinson and Sommariva, Computing (2005).
 */
import { linspace } from "../../kernels/arrays";
import { compositeRule } from "../../numerics/orthogonal";
import { anyFormula, axesOf, type Problem } from "../../problem";
import { remembered } from "../../remembered";
import { fourierFunctions, piecewise, productSpace, upTo, type Pieces } from "../../spaces/mapped/basis/factors";
import { angularRules, roundLift, solidHarmonic } from "../../spaces/mapped/basis/round";
import { branching, emptyTree, type Nodes, type Space, type Tree } from "../../spaces/mapped/basis/tree";
import { identityChart } from "../../spaces/mapped/geometry/chart";
import { regionOf } from "../../spaces/mapped/geometry/region";
import { operatorOf } from "../../model/divergence-form";
import { solverOf } from "../solve";
import { rayChart } from "./fourier-legendre";
import type { EllipticTask, Scheme } from "../../spaces/mapped/scheme";
import { SAME_VALUE } from "../../numerics/thresholds";
import { signChanges } from "../../numerics/roots";

/** Wave numbers in this ratio differ by rounding, and their modes are taken together. */
const DEGENERATE = 1 + SAME_VALUE;

/** The modes of a domain. The first index counts from `lowest`, and each has wave numbers of its own. */
interface Spectrum {
  lowest: number;
  /** The wave numbers up to `limit` of the modes with this first index. */
  waveNumbers(m: number, limit: number): number[];
  multiplicity(m: number): number;
  area: number;
  space(families: number[][], limit: number): Space;
}

/** J_(m-1), J_m and J_(m+1) at x > 0, by Miller's downward recurrence. Cephes gives NaN for some high orders near 0. */
function besselTriple(m: number, x: number): number[] {
  const top = Math.max(m + 1, x);
  let [above, value, sum] = [0, 1e-200, 0];
  const found = [0, 0, 0];
  for (let k = 2 * Math.ceil((top + 12 + 9 * Math.cbrt(top)) / 2); k >= -1; k--) {
    if (Math.abs(k - m) <= 1) found[k - m + 1] = value;
    if (k % 2 === 0) sum += k === 0 ? value : 2 * value;
    const below = ((2 * k) / x) * value - above;
    above = value;
    value = below;
    if (Math.abs(value) < 1e150) continue;
    [above, value, sum] = [above / 1e150, value / 1e150, sum / 1e150];
    found.forEach((each, i) => (found[i] = each / 1e150));
  }
  return found.map((each) => each / sum);
}

const knownZeros = remembered((m: number) => ({ zeros: [] as number[], searched: Math.max(m, 1) }));

/** The zeros of J_m up to a limit. They are more than 3 apart, and above m. */
function besselZeros(m: number, limit: number): number[] {
  const known = knownZeros(m);
  const J = (x: number) => besselTriple(m, x)[1];
  for (; known.searched < limit; known.searched++) {
    const ends = Float64Array.of(known.searched, known.searched + 1);
    known.zeros.push(...signChanges(J, ends, ends.map(J)));
  }
  return known.zeros.filter((zero) => zero <= limit);
}

/** Orthonormal in r dr on a radius, as functions of r over that radius. */
function besselFunctions(m: number, waveNumbers: number[], radius: number, nodes: Float64Array): Tree {
  const tree = emptyTree(upTo(waveNumbers.length), nodes);
  waveNumbers.forEach((k, n) => {
    const zero = k * radius;
    const norm = Math.SQRT2 / radius / besselTriple(m, zero)[2];
    nodes.forEach((r, q) => {
      const [below, value, above] = besselTriple(m, Math.max(1e-30, zero * r));
      tree.values[n * nodes.length + q] = norm * value;
      tree.slopes[n * nodes.length + q] = (norm * zero * (below - above)) / 2;
    });
  });
  return tree;
}

function sineFunctions(count: number, [from, to]: number[], nodes: Float64Array): Tree {
  const tree = emptyTree(upTo(count), nodes);
  const norm = Math.sqrt(2 / (to - from));
  for (let n = 0; n < count; n++) {
    const k = ((n + 1) * Math.PI) / (to - from);
    nodes.forEach((x, q) => {
      tree.values[n * nodes.length + q] = norm * Math.sin(k * (x - from));
      tree.slopes[n * nodes.length + q] = norm * k * Math.cos(k * (x - from));
    });
  }
  return tree;
}

/** The degree of the polynomials that carry boundary values, and the Gauss points, for this much phase on an axis. */
const degreeFor = (phase: number) => 12 + Math.ceil(phase / 2);
const MARGIN = (degree: number) => 24 + Math.ceil(0.4 * degree);

/** The quadrature and the boundary values are those of the polynomials on the same rectangle. */
function onRectangle(sides: number[][], phases: number[], tree: (nodes: Nodes) => Tree): Space {
  const pieces = sides.map((edges): Pieces => ({ edges, ends: ["wall", "wall"] }));
  return { ...productSpace(pieces.map((each, a) => piecewise(each, degreeFor(phases[a]), MARGIN))), tree };
}

function rectangle(sides: number[][]): Spectrum {
  const [a, b] = sides.map(([from, to]) => to - from);
  return {
    lowest: 1,
    area: a * b,
    multiplicity: () => 1,
    waveNumbers: (m, limit) =>
      upTo(Math.ceil((b / Math.PI) * Math.sqrt(Math.max(0, limit ** 2 - ((Math.PI * m) / a) ** 2))))
        .map((n) => Math.PI * Math.hypot(m / a, (n + 1) / b))
        .filter((k) => k <= limit),
    space: (families, limit) =>
      onRectangle(sides, [families.length * Math.PI, Math.min(limit * b, families[0].length * Math.PI)], ([x, y]) => {
        const across = remembered((count: number) => sineFunctions(count, sides[1], y));
        return branching(sineFunctions(families.length, sides[0], x), (m) => across(families[m].length));
      }),
  };
}

function disk(radius: number, isHalf: boolean): Spectrum {
  const lowest = Number(isHalf);
  return {
    lowest,
    area: (Math.PI * radius ** 2) / (1 + lowest),
    multiplicity: (m) => (isHalf || m === 0 ? 1 : 2),
    waveNumbers: (m, limit) => besselZeros(m, limit * radius).map((zero) => zero / radius),
    space(families, limit) {
      const tree = ([angles, radii]: Nodes) => {
        const around = isHalf
          ? sineFunctions(families.length, [0, Math.PI], angles)
          : fourierFunctions(families.length - 1, angles);
        return branching(
          around,
          remembered((index) => besselFunctions(index + lowest, families[index], radius, radii)),
        );
      };
      const phase = limit * radius;
      if (isHalf)
        return onRectangle(
          [
            [0, Math.PI],
            [0, 1],
          ],
          [Math.PI * families.length, phase],
          tree,
        );
      const angles = angularRules(2, families.length, MARGIN);
      const rules = [...angles, compositeRule([0, 1], degreeFor(phase) + MARGIN(degreeFor(phase)))];
      return { rules, tree, lift: () => roundLift(families.length + 12, angles, solidHarmonic) };
    },
  };
}

function familiesUpTo({ lowest, waveNumbers }: Spectrum, limit: number): number[][] {
  const families: number[][] = [];
  for (let own; (own = waveNumbers(lowest + families.length, limit)).length > 0;) families.push(own);
  return families;
}

/** The lowest `count` modes and those that share the last one's eigenvalue, and the wave number of the next. */
function truncation(spectrum: Spectrum, count: number) {
  for (let reach = Math.sqrt((4 * Math.PI * count) / spectrum.area); ; reach *= 1.1) {
    const all = familiesUpTo(spectrum, reach)
      .flatMap((own, index) => upTo(spectrum.multiplicity(index + spectrum.lowest)).flatMap(() => own))
      .sort((a, b) => a - b);
    const limit = all[count - 1] * DEGENERATE;
    const modes = all.findIndex((k) => k > limit);
    if (modes > 0) return { modes, limit, next: all[modes] };
  }
}

function laplaceScheme(problem: Problem, task: EllipticTask<{ modes?: number }>): Scheme {
  const { domain } = problem;
  const isRegion = domain.kind === "region";
  const chart = isRegion ? rayChart(regionOf(problem)) : identityChart(anyFormula(problem), domain.coordinates);
  const radius = () => chart.sample([linspace(0, 0, 1), linspace(1, 1, 1)], false).position[0][0];
  const spectrum = isRegion
    ? disk(radius(), domain.shape.kind === "half_disk")
    : rectangle(axesOf(problem).map(({ from, to }) => [from, to]));
  const lowestModes = remembered((count: number) => truncation(spectrum, count));
  return {
    operator: operatorOf(problem),
    chart,
    axes: [],
    start: () => [16],
    most: [8192],
    pinned: [task.options.modes],
    space: ([count]) => spectrum.space(familiesUpTo(spectrum, lowestModes(count).limit), lowestModes(count).limit),
    settings: ([count]) => ({ modes: lowestModes(count).modes }),
    isErratic: true,
    isMatrixFree: true,
    nextEigenvalue: ([count]) => lowestModes(count).next ** 2,
  };
}

export const solveInModes = solverOf(laplaceScheme);
