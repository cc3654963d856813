/**
 * The gauge in which to solve. A state carries the wave number A, so a mesh is smallest where A is least: the gradient
 * of a polynomial chi is fitted to A about the wells, and taken away. Any chi leaves the levels exactly as they are.
 */
import type { Formula } from "../../formula";
import { dot, pointOf } from "../../kernels/arrays";
import { leastSquares } from "../../linear/least-squares";
import { cancelled, monomialsOf } from "../../model/formulas/monomials";
import { sumOf } from "../../model/formulas/summands";
import type { Motion } from "../../model/motion";
import type { Continuum } from "./continuum";
import type { Survey } from "./survey";

export interface Gauge {
  /** The state is exp(i chi) times the one that is solved for. On a line, chi has no formula: it is the integral of A. */
  phase?: Formula;
  /** The gradient of chi. */
  slopes: Formula[];
  /** The vector potential that is left. */
  drift: Formula[];
}

/** A gauge is changed only if that leaves less than this share of A^2. */
const WORTHWHILE = 0.8;
/** States reach this many times further along an open valley than across it, for the purpose of the fit. */
const ALONG_VALLEY = 100;
const MOST_WELLS = 8;
/** Wells within this many zero-point energies of the lowest are fitted too. */
const NEAR_LEVEL = 10;

/** Where A is sampled on each axis, in widths of a well. */
const OFFSETS = [-2.25, -0.75, 0.75, 2.25];

/** One more than the degree of A, as far as the samples allow. A high degree would follow no other A into the tails. */
function degreeFor(drift: readonly Formula[]): number {
  const powers = drift.flatMap((each) => monomialsOf(each)).map(({ powers }) => [...powers]);
  const isPolynomial = powers.flat().every(([atom, power]) => atom.name && Number.isInteger(power) && power > 0);
  const degrees = powers.map((factors) => factors.reduce((sum, [, power]) => sum + power, 1));
  return Math.min(Math.max(2, ...(isPolynomial ? degrees : [])), OFFSETS.length);
}

/** The products of at least one and at most `degree` of some factors. */
const productsOf = (factors: readonly Formula[], degree: number): Formula[] =>
  degree === 0
    ? []
    : factors.flatMap((first, i) => [
        first,
        ...productsOf(factors.slice(i), degree - 1).map((rest) => first.times(rest)),
      ]);

export function gaugeFor(survey: Survey, motion: Motion, { exits }: Continuum): Gauge {
  const { surface, mirrors, wells } = survey;
  const { names, drift, zero } = motion;
  const given = { phase: zero, slopes: names.map(() => zero), drift };
  if (names.length === 1 && surface.axes[0].kind === "interval" && drift[0].value !== 0)
    return { slopes: drift, drift: [zero] };
  // On a ring the phase would have to be periodic, and across a mirror even.
  const free = [...names.keys()].filter((a) => surface.axes[a].kind === "interval" && mirrors[a] === undefined);
  if (free.every((a) => drift[a].value === 0)) return given;
  const [lowest] = wells;
  const zeroPoint = Math.max(...lowest.widths.map((width, a) => 1 / (surface.bareMasses[a] * width ** 2)));
  const isOpen = (a: number) => exits.some(({ axis, isClosed }) => axis === a && !isClosed);
  const points = wells
    .filter(({ level }) => level <= lowest.level + NEAR_LEVEL * zeroPoint)
    .slice(0, MOST_WELLS)
    .flatMap(({ position, widths }) => {
      const grid = position.map((x, a) => OFFSETS.map((s) => x + s * widths[a] * (isOpen(a) ? ALONG_VALLEY : 1)));
      return Array.from({ length: OFFSETS.length ** grid.length }, (_, k) => pointOf(k, grid));
    });
  const offsets = free.map((a) => zero.variable(names[a]).minus(lowest.position[a]).over(lowest.widths[a]));
  const basis = productsOf(offsets, degreeFor(drift));
  const sampled = (along: (a: number) => Formula) =>
    points.flatMap((point) => free.map((a) => motion.valueAt(along(a), point) / Math.sqrt(surface.bareMasses[a])));
  const target = sampled((a) => drift[a]);
  if (!target.every(Number.isFinite)) return given;
  const columns = basis.map((each) => sampled((a) => each.derivative(names[a])));
  const rows = target.map((_, i) => columns.map((column) => column[i]));
  const [weights] = leastSquares(rows, [target]);
  const left = target.map((value, i) => value - dot(rows[i], weights));
  if (!(dot(left, left) < WORTHWHILE * dot(target, target))) return given;
  const largest = Math.max(...weights.map(Math.abs));
  const phase = sumOf(
    basis.flatMap((each, k) => (Math.abs(weights[k]) > 1e-9 * largest ? [each.times(weights[k])] : [])),
    zero,
  );
  const slopes = names.map((name) => phase.derivative(name));
  return { phase, slopes, drift: drift.map((each, a) => cancelled(each.minus(slopes[a]))) };
}
