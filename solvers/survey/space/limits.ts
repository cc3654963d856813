/** How a potential in several coordinates ends: its valleys to infinity. */
import { SAME_VALUE } from "../../numerics/thresholds";
import { limitOf } from "../../numerics/limit";
import { moved, type Point } from "../../kernels/arrays";
import { descend, packetAt, SAME_SPOT, type Spot } from "./descent";
import { zerosAlong, type Form } from "../../model/formulas/structure";
import { type Surface } from "../../model/surface";
import { fallsAlong } from "./poles";
import type { Well } from "./wells";

/** The lowest way out through one infinite end of an axis. */
export interface Exit {
  axis: number;
  side: 0 | 1;
  /** What the bottom of the valley tends to. NaN if it keeps oscillating. */
  limit: number;
  /** The bottom of the valley at three distances, a factor of 100 apart, the farthest last. */
  path: Spot[];
  /** How fast each other coordinate changes along the valley. */
  slopes: number[];
}

/** In sizes of the region that holds the wells. Further out, rounding would hide an oblique valley. */
const DISTANCES = [1e2, 1e4, 1e6];

/** The lowest point at which one coordinate has a given value, sought from some starting points. */
function valleyBottom(
  surface: Surface,
  forms: readonly Form[],
  starts: Point[],
  axis: number,
  widths: Point,
  reach: number,
): Spot {
  const free = [...widths.keys()].filter((other) => other !== axis);
  let best: Spot = { position: starts[0], value: Infinity };
  const consider = (position: Point) => {
    const value = surface.at(position);
    if (value < best.value) best = { position, value };
  };
  starts.forEach(consider);
  for (const other of free) {
    const { position } = best;
    const far = [-3, -1, -0.3, 0.3, 1, 3].map((factor) => position[other] + factor * reach * widths[other]);
    const zeros = zerosAlong(forms, position, other).flatMap((x) => [x, x - widths[other], x + widths[other]]);
    for (const x of [...zeros, ...far]) consider(moved(position, other, surface.inside(other, x)));
  }
  const finest = widths.map((width, other) => SAME_SPOT * width + 1e-7 * Math.abs(best.position[other]));
  const lowest = descend(surface, best.position, free, finest);
  // A valley whose bottom is a line of poles has no depth, but a packet in it has an energy.
  // Far up a confining slope, rounding hides all of the pole but its centre.
  const isCentre = (other: number) =>
    lowest.value === -Infinity &&
    [-1, 1].some((side) => {
      const beside = surface.inside(other, lowest.position[other] + side * widths[other]);
      return surface.at(moved(lowest.position, other, beside)) > -Infinity;
    });
  const poles = free.filter((other) => isCentre(other) || fallsAlong(surface, lowest.position, other, widths));
  if (poles.length === 0) return lowest;
  return { ...lowest, value: Math.max(...poles.map((other) => packetAt(surface, lowest, other).energy)) };
}

/** A valley's bottom is known to this share of the energy scale. */
const BOTTOM_DOUBT = 1e-4;
/** Steps beyond the last point of a valley, in sizes of the wells' region. No period divides them all. */
const ONWARD = Float64Array.from({ length: 16 }, (_, k) => Math.E ** (k / 2 - 1));

/** A wave whose swing shrinks to this share along a valley dies out, as the weakest do: J0(x) keeps a hundredth. */
const FADED = 0.1;
/** In sizes of the wells' region. Even J0 is down to rounding there. */
const BEYOND_WAVES = 1e30;

const spreadOf = (values: Iterable<number>) => Math.max(...values) - Math.min(...values);

/** How far the potential goes up and down just beyond a point of a straight valley. 0 if it does not. */
function swingBeyond(surface: Surface, { position }: Spot, axis: number, step: number, doubt: number): number {
  const onward = surface.along(
    position,
    axis,
    ONWARD.map((share) => position[axis] + share * step),
  );
  const turns = onward.filter((value, i) => (value - onward[i - 1]) * (value - onward[i + 1]) > doubt ** 2);
  return turns.length > 2 ? spreadOf(onward) : 0;
}

/** The limit of a straight valley with a wave in it: NaN if that lasts. Undefined if its three points tell enough. */
function wavyLimit(surface: Surface, path: readonly Spot[], axis: number, step: number, doubt: number) {
  const spread = spreadOf(path.map(({ value }) => value));
  if (!(spread > doubt && spread < Infinity)) return undefined;
  const [first, , last] = path;
  const [near, far] = [first, last].map((spot) => swingBeyond(surface, spot, axis, step, doubt));
  if (far < FADED * near && spread < 2 * near) {
    const limit = surface.at(moved(last.position, axis, BEYOND_WAVES * step));
    if (Math.abs(limit - last.value) < FADED * near) return limit;
  }
  // Three points of a wave may happen to look like a limit. It is one if it swings, close by, as far as they differ.
  return far > spread / 2 ? NaN : undefined;
}

/** A valley with a smaller slope runs along its axis: its bottom is not found more exactly. */
const STRAIGHT = 1e-3;

/** `middle` and `sizes` describe the region that holds the wells and landmarks. See `surveyOf` for `outerScale`. */
export function findExit(
  surface: Surface,
  { forms, wells, middle, sizes }: { forms: readonly Form[]; wells: readonly Well[]; middle: Point; sizes: Point },
  axis: number,
  side: 0 | 1,
  outerScale: number,
): Exit {
  const path: Spot[] = [];
  const [{ level, widths }] = wells;
  const scale = 1 / (surface.masses[axis] * widths[axis] ** 2);
  for (const distance of DISTANCES) {
    const x = middle[axis] + (side ? distance : -distance) * sizes[axis];
    const before = path.slice(-1).map(({ position }) => position);
    const onward = before.map((point) =>
      point.map((y, other) =>
        surface.inside(other, middle[other] + (DISTANCES[1] / DISTANCES[0]) * (y - middle[other])),
      ),
    );
    const starts = [...wells.slice(0, 8).map(({ position }) => position), ...before, ...onward];
    const bottom = valleyBottom(
      surface,
      forms,
      starts.map((start) => moved(start, axis, x)),
      axis,
      sizes,
      distance,
    );
    surface.requireDefinedAt(bottom.position);
    path.push(bottom);
  }
  const values = path.map(({ value }) => value);
  const [, before, last] = path.map(({ position }) => position);
  const slopes = last
    .map((y, other) => (other === axis ? 0 : (y - before[other]) / (last[axis] - before[axis])))
    .map((slope) => (Math.abs(slope) < STRAIGHT ? 0 : slope));
  const [noise, doubt] = [SAME_VALUE * (Math.abs(values[2]) + Math.abs(level) + scale), BOTTOM_DOUBT * scale];
  const isStraight = slopes.every((slope) => slope === 0);
  const wavy = isStraight ? wavyLimit(surface, path, axis, side ? sizes[axis] : -sizes[axis], doubt) : undefined;
  if (wavy !== undefined) return { axis, side, limit: Math.abs(wavy) <= noise ? 0 : wavy, path, slopes };
  // A flat surface has no true scale, and its constant must not pass for noise.
  if (spreadOf(values) < SAME_VALUE * Math.abs(values[2])) return { axis, side, limit: values[2], path, slopes };
  const limit = limitOf(values, noise);
  return {
    axis,
    side,
    limit: Number.isNaN(limit) ? limitOf(values, Math.max(doubt, BOTTOM_DOUBT * outerScale)) : limit,
    path,
    slopes,
  };
}
