/**
 * The next layout, from the shells of a solution, in units of its allowed error. Every cell that matters gets a higher
 * degree; a facet whose degree would grow too high is bisected; a singular vertex whose tip matters gets more layers.
 */
import { total } from "../../kernels/arrays";
import { allSides, bisected, LAYER_RATIO, longestSide, MOST_LAYERS, sideKey, type Facet, type Layout } from "./layout";
import { MOST_DEGREE } from "./shapes";
import { tailOf, type Shells } from "./shells";
import type { Cell, PatchSpace } from "./space";

// These thresholds are empirical.
/** A round aims this far below the allowed error, cuts the error by at least the first factor, and at most the second. */
const AIM = 0.1;
const [LEAST_GAIN, MOST_GAIN] = [30, 1e5];
/** The ratios of decay over two degrees that a forecast may assume. */
const [FASTEST, SLOWEST] = [2e-3, 0.4];
const MOST_STEP = 5;
const MOST_NEW_LAYERS = 8;
/** A facet that needs more than the first degree is cut in two, and with more than the second in four. */
const [HALVING, QUARTERING] = [17, 24];
/** The degree that those parts need, as a share of the whole's. */
const [OF_HALF, OF_QUARTER] = [0.85, 0.65];
/** Below this degree, or above this share of the largest shell, the slow decay of a weak singularity looks like a wave's. */
const [TELLING_DEGREE, RESOLVED] = [7, 3e-3];
/** A ratio of shells above this share of a singularity's own shows it. No tip is trusted to be faster. */
const OF_ALGEBRAIC = 0.3;
const TIP_DEGREE = 5;
/** The decay, over two degrees, of a power of r in a layer. */
const IN_LAYER = ((1 - Math.sqrt(LAYER_RATIO)) / (1 + Math.sqrt(LAYER_RATIO))) ** 4;

interface Estimate {
  error: number;
  tail: number;
  ratio: number;
  /** Set for a tip in which the singularity shows, so that only layers help. */
  exponent?: number;
}

function estimateOf({ layout }: PatchSpace, { facet, degree, inner, outer }: Cell, shells: Float64Array): Estimate {
  const { tail, ratio: seen } = tailOf(shells);
  const ratio = Math.min(Math.max(seen, FASTEST), SLOWEST);
  const { exponent } = layout.nodes[facet.nodes[0]];
  if (inner > 0 || exponent === undefined) return { error: tail * Math.max(seen, ratio), tail, ratio };
  // The shells of r^a fall as k^-(4 a + 1).
  const algebraic = (Math.max(degree - 2.5, 0.5) / (degree - 0.5)) ** (4 * exponent + 1);
  const isResolved = degree >= TELLING_DEGREE && tail < RESOLVED * Math.max(...shells);
  const shows = outer < 1 || (isResolved && seen > OF_ALGEBRAIC * algebraic);
  const error = tail * Math.max(seen, shows ? degree / (8 * exponent) : OF_ALGEBRAIC * algebraic);
  return { error, tail, ratio, exponent: shows ? exponent : undefined };
}

const estimatesOf = (space: PatchSpace, shells: Shells) =>
  space.cells.map((cell, k) => estimateOf(space, cell, shells[k]));

/** The energy in the shells that are left out. */
export const errorOf = (space: PatchSpace, shells: Shells): number =>
  estimatesOf(space, shells).reduce((sum, { error }) => sum + error, 0);

/** The error to which the worst cells must be brought, for all to sum to the aim. */
function allowanceFor(errors: number[], aim: number): number {
  let left = aim;
  for (const [k, error] of errors.toSorted((a, b) => a - b).entries()) {
    if (error * (errors.length - k) >= left) return left / (errors.length - k);
    left -= error;
  }
  return aim;
}

/** The degrees to add, for an error to fall by a factor. */
const stepsFor = (excess: number, ratio: number) => Math.ceil((2 * Math.log(excess)) / -Math.log(ratio));

export function adapted(space: PatchSpace, shells: Shells, leastGain = LEAST_GAIN): Layout {
  const { cells, layout, plane } = space;
  const estimates = estimatesOf(space, shells);
  const errors = estimates.map(({ error }) => error);
  const whole = total(errors);
  const allowance = allowanceFor(errors, Math.min(whole / leastGain, Math.max(AIM, whole / MOST_GAIN)));

  const newLayers = new Map<number, number>();
  estimates.forEach(({ error, exponent }, k) => {
    if (exponent === undefined || !(error > allowance / 2)) return;
    const { nodes, degrees } = cells[k].facet;
    const wanted = Math.ceil(Math.log((2 * error) / allowance) / (-2 * exponent * Math.log(LAYER_RATIO)));
    const count = Math.min(wanted, MOST_NEW_LAYERS, MOST_LAYERS + 1 - degrees.length);
    newLayers.set(nodes[0], Math.max(count, newLayers.get(nodes[0]) ?? 0));
  });

  const sides: number[] = [];
  let first = 0;
  const facets = layout.facets.map((facet): Facet => {
    const own = estimates.slice(first, (first += facet.degrees.length));
    const added = newLayers.get(facet.nodes[0]) ?? 0;
    const wanted = own.map(({ error, tail, ratio, exponent }, k) => {
      const degree = facet.degrees[k];
      // What a tip leaves to its new layers converges as a layer does, far faster than the tip did.
      if (exponent && added) return degree + Math.max(0, stepsFor((tail * IN_LAYER) / allowance, IN_LAYER));
      if (error > allowance) return degree + (exponent ? 1 : stepsFor(error / allowance, ratio));
      // A cell is left alone only if even its last shells do not matter. So a round also tests the forecasts.
      return degree + Number(tail >= allowance);
    });
    const isTooHigh =
      wanted[0] > HALVING && !(added && own.length === 1) && facet.degrees[0] + MOST_STEP > HALVING / 1.5;
    const share = !isTooHigh ? 1 : wanted[0] > QUARTERING ? OF_QUARTER : OF_HALF;
    if (isTooHigh)
      sides.push(...(share === OF_QUARTER ? allSides(facet) : [sideKey(facet, longestSide(layout.nodes, facet))]));
    if (wanted.some((degree, k) => k > 0 && degree > MOST_DEGREE && facet.degrees[k] > HALVING))
      sides.push(...allSides(facet));
    const degrees = wanted.map((degree, k) => {
      const before = facet.degrees[k];
      const most =
        k === 0 && isTooHigh ? Math.max(before, Math.min(Math.ceil(share * degree), before + 2, HALVING)) : degree;
      return Math.min(most, before + MOST_STEP, MOST_DEGREE);
    });
    return { ...facet, degrees: withLayers(degrees, added, layout.nodes[facet.nodes[0]].exponent ?? 0) };
  });
  return bisected(plane, { nodes: layout.nodes, facets }, sides);
}

/** Each layer holds less of the singularity than the one before, so their degrees fall toward the new tip. */
function withLayers(degrees: number[], count: number, exponent: number): number[] {
  if (count === 0) return degrees;
  const slope = (4 * exponent * Math.log(LAYER_RATIO)) / Math.log(IN_LAYER);
  const [outer, first] = [degrees.slice(0, -1), degrees[degrees.length - 1]];
  const layers = Array.from({ length: count }, (_, k) => Math.max(TIP_DEGREE, Math.ceil(first - slope * k)));
  return [...outer, ...layers, TIP_DEGREE];
}

/** About twice the unknowns, everywhere. */
export function enlarged({ plane, layout }: PatchSpace): Layout {
  if (layout.facets.every(({ degrees }) => degrees[0] >= 2 * TIP_DEGREE)) {
    return bisected(
      plane,
      layout,
      layout.facets.map((facet) => sideKey(facet, longestSide(layout.nodes, facet))),
    );
  }
  const raised = (facet: Facet) => ({
    ...facet,
    degrees: facet.degrees.with(0, Math.max(facet.degrees[0], Math.min(facet.degrees[0] + 2, 2 * TIP_DEGREE))),
  });
  return { nodes: layout.nodes, facets: layout.facets.map(raised) };
}
