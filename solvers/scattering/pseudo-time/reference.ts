/**
 * A one-coordinate potential for each axis, from whose states the grid is built. It is the soft minimum over the other
 * coordinates, v(x) = -tau log sum_j exp(-V(x, y_j) / tau): smooth, true to any valley, and exact for a separable term.
 */
import type { Evaluator } from "../../formula";
import { particleIn } from "../../model/restriction";
import type { Survey } from "../../survey/space/survey";
import type { Range } from "../../survey/space/profile";
import { lineOperator, type LineOperator } from "../../model/line-operator";
import { pointCount, rangeOf, tabulate } from "../../kernels/arrays";
import type { Axis } from "../../problem";
import { FORMULA_ROUNDING } from "../../numerics/thresholds";

/** Samples of each other coordinate, by the number of coordinates. */
const SAMPLES = [0, 0, 48, 14];
const OWN_SAMPLES = 48;
/**
 * A coupling slopes at a wall if it changes by `change` tau over a `step` of the range. That matters where the
 * potential is less than `height` tau above the top. Empirical.
 */
const AT_WALL = { step: 1e-5, change: 1e-7, height: 10 };

const midpoints = ({ from, to }: Range, count: number) =>
  tabulate(count, (i) => from + ((to - from) * (i + 0.5)) / count);

export interface Reference {
  U: Evaluator;
  /** Whether the potential is more than this one plus a function of the other coordinates. */
  isCoupled: boolean;
  /** Whether that coupling has a slope at an end of the axis. The reference's states then converge slowly. */
  slopesAtWall: boolean;
}

/** The potential at each of the points along an axis, over all the samples of the others. */
function rowsAt({ surface }: Survey, samples: Float64Array[], axis: number, points: Float64Array): Float64Array[] {
  const values = surface.grid(samples.with(axis, points));
  const after = pointCount(samples.slice(axis + 1));
  const width = values.length / points.length;
  return Array.from(points, (_, i) =>
    tabulate(width, (j) => values[(Math.floor(j / after) * points.length + i) * after + (j % after)]),
  );
}

/** The ends at which a state is held. */
export const wallsOf = ({ kind, from, to }: Axis): number[] =>
  kind === "interval" || kind === "radial" ? [from, to].filter(Number.isFinite) : [];

const least = (row: Float64Array): number => rangeOf(row)[0];

function softMinimum(row: Float64Array, tau: number): number {
  const lowest = least(row);
  if (!Number.isFinite(lowest)) return row.every(Number.isNaN) ? NaN : lowest;
  let sum = 0;
  for (let j = 0; j < row.length; j++) if (row[j] - lowest < 40 * tau) sum += Math.exp((lowest - row[j]) / tau);
  return lowest - tau * Math.log(sum);
}

function differInShape(first: Float64Array, second: Float64Array, by: number): boolean {
  const shift = least(second) - least(first);
  const rounding = (j: number) => by + FORMULA_ROUNDING * (Math.abs(first[j]) + Math.abs(second[j]));
  return first.some(
    (value, j) => value !== second[j] && Number.isFinite(shift) && !(Math.abs(second[j] - value - shift) < rounding(j)),
  );
}

/** `ranges` are those over which the other coordinates are sampled, and `top` bounds the energies that matter. */
export function referenceFor(survey: Survey, ranges: Range[], axis: number, top: number, tau: number): Reference {
  const { surface, wells } = survey;
  const samples = ranges.map((range, other) => {
    const atWell = wells[0].position[other];
    const even = midpoints(range, SAMPLES[ranges.length]);
    return atWell > range.from && atWell < range.to && survey.poles.length === 0
      ? Float64Array.of(...even, atWell)
      : even;
  });
  let offset = 0;
  const sample = (points: Float64Array) =>
    ranges.length === 1
      ? surface.grid([points])
      : Float64Array.from(rowsAt(survey, samples, axis, points), (row) => softMinimum(row, tau) + offset);
  const U: Evaluator = {
    at: (x) => sample(Float64Array.of(x))[0],
    sample: ([points]) => sample(typeof points === "number" ? Float64Array.of(points) : points),
    grid: (inputs) => U.sample(inputs),
  };
  if (ranges.length === 1) return { U, isCoupled: false, slopesAtWall: false };

  // Raised until it touches the true minimum, so that it never promises less room than a state needs.
  const rows = rowsAt(survey, samples, axis, midpoints(ranges[axis], OWN_SAMPLES)).filter(
    (row) => least(row) < Infinity,
  );
  const gaps = rows.filter((row) => least(row) < top).map((row) => least(row) - softMinimum(row, tau));
  offset = gaps.length > 0 ? Math.min(...gaps) : 0;
  const slopesAt = (end: number) => {
    const inward = end === surface.axes[axis].from ? 1 : -1;
    const step = AT_WALL.step * inward * (ranges[axis].to - ranges[axis].from);
    const [near, next] = rowsAt(survey, samples, axis, Float64Array.of(end + step, end + 2 * step));
    return least(near) < top + AT_WALL.height * tau && differInShape(near, next, AT_WALL.change * tau);
  };
  return {
    U,
    isCoupled: rows.some((row) => differInShape(rows[0], row, FORMULA_ROUNDING * tau)),
    slopesAtWall: wallsOf(surface.axes[axis]).some(slopesAt),
  };
}

/** The reference as an operator on a stretch of its axis. Its formulas, which mark the features, are those of one cut. */
export function referenceOperator({ surface, wells }: Survey, axis: number, line: Axis, U: Evaluator): LineOperator {
  const [{ position, widths }] = wells;
  const others = surface.names.flatMap((name, other) =>
    other === axis ? [] : [[name, surface.inside(other, position[other] + 0.37 * widths[other])] as const],
  );
  const re = surface.formulas[0].substitute(Object.fromEntries(others));
  const cut = particleIn(surface.problem, [line], [surface.masses[axis]], re);
  return { ...lineOperator(cut), U };
}
