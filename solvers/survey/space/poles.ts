/** Where a potential in several coordinates falls without limit, and whether that leaves a lowest level. */
import { SPACING, UNSHRUNK } from "../../model/walls";
import { BESIDE, FARTHEST, SAME_VALUE } from "../../numerics/thresholds";
import { moved, sortedUnique, type Point } from "../../kernels/arrays";
import { isWall } from "../../model/axes";
import { zerosAlong, type Form } from "../../model/formulas/structure";
import type { Surface } from "../../model/surface";
import { SAME_SPOT, type Spot } from "./descent";
import { squaredExponent } from "./exponent";

/** Diagonals multiply as 3 to the power of the axes. */
const MOST_DIAGONAL_AXES = 4;
/** A pole's last stretch adds more than this share to the fall before it, even where its centre is found roughly. */
const STILL_FALLING = 1e-4;
/** A fall of less than this share of the value may be rounding. */
const VISIBLE_FALL = 1e-6;
/** Scales that differ by this factor cannot belong to one ordinary well. */
export const APART = 1e6;

/** A line that passes just beside a dipole shows a fall of a higher power than the pole's own, but at most this share as deep. */
const FAINT = 1e-3;
/** A descent into a pole at 0 may stop this far short of it. */
const NEAR_ZERO = 1e-25;

/** Over a doubling of the distance the rises of such a pole shrink by less than this. The kinetic energy does by 4. */
const STEEPEST = 3.9;

/** A pole counts as critical, which leaves a lowest level, while its squared exponent is below 0 by no more than this. */
const CRITICAL = 2.5e-3;

/** Measured powers that differ by less than this are one. */
export const SAME_POWER = 0.01;

/** A packet has felt a pole that rises across it by this share of its kinetic energy. */
const FELT = 1e-3;

type Bottom = Spot & { widths: number[] };

/** Every direction whose steps along the given axes are -1, 0 or 1. */
export const directionsAlong = (axes: readonly number[], point: Point): Point[] =>
  axes
    .reduce(
      (all, axis) => all.flatMap((each) => [0, 1, -1].map((step) => moved(each, axis, step))),
      [point.map(() => 0)],
    )
    .slice(1);

export const directionsFrom = (point: Point): Point[] =>
  directionsAlong([...point.keys()].slice(0, MOST_DIAGONAL_AXES), point);

export const stepped = (surface: Surface, point: Point, direction: Point, distance: number): Point =>
  point.map((x, axis) => surface.inside(axis, x + distance * direction[axis]));

/** Whether the mass along an axis changes along another, as that of an angle does. */
const mayTurn = ({ motion, names }: Surface, axis: number) =>
  motion?.diffusion[axis][axis].variables.some((name) => name !== names[axis]) ?? false;

/** The mass of an angle is a moment of inertia, and does not count. */
function leastMass(surface: Surface): number {
  const straight = surface.masses.filter((_, axis) => !mayTurn(surface, axis));
  return Math.min(...(straight.length > 0 ? straight : surface.masses));
}

/**
 * A pole that changes its sign with the direction, as a dipole's does, cancels in every packet, which then has no width
 * to speak of. Its size is the distance at which the rise along some direction is worth the kinetic energy.
 */
export function sizeOfUnseenPole(surface: Surface, position: Point, width: number): number | undefined {
  const mass = leastMass(surface);
  const rays = directionsFrom(position).map((direction) => {
    const at = (distance: number) => surface.at(stepped(surface, position, direction, distance));
    const rise = (distance: number) => at(2 * distance) - at(distance);
    const goesOn = (distance: number) =>
      rise(2 * distance) < rise(distance) && STEEPEST * rise(2 * distance) > rise(distance);
    let size = width;
    while (size < FARTHEST && goesOn(size) && mass * size ** 2 * rise(size) < 1 / 4) size *= 2;
    return { size, isSeen: goesOn(width) && mass * width ** 2 * rise(width) > FELT };
  });
  // Along a node of the pole, rounding leaves a faint one of enormous size.
  if (rays.some(({ isSeen }) => isSeen)) return undefined;
  const size = Math.min(...rays.map((ray) => ray.size).filter((each) => each > APART * width));
  return size < FARTHEST ? size : undefined;
}

/**
 * A pole that goes as 1 / r^2 has no size of its own. Its states are as large as the distance at which the rest of the
 * potential is worth the kinetic energy, or at which the domain ends. Undefined for any other point.
 */
function reachOfInverseSquare(surface: Surface, found: Point): { size: number; least: number } | undefined {
  const mass = leastMass(surface);
  const position = found.map((x) => (Math.abs(x) < NEAR_ZERO ? 0 : x));
  const nearest = 1e2 * Math.max(NEAR_ZERO, ...position.map((x) => stepFrom(x, 0)));
  const rays = directionsFrom(position).flatMap((direction) => {
    const pointAt = (distance: number) => position.map((x, axis) => x + distance * direction[axis]);
    const isInside = (distance: number) => pointAt(distance).every((x, axis) => x === surface.inside(axis, x));
    const at = (distance: number) => surface.at(pointAt(distance));
    const strength = (distance: number) => mass * distance ** 2 * (at(2 * distance) - at(distance));
    const own = isInside(nearest) ? strength(nearest) : NaN;
    if (!(Math.abs(own) > SAME_POWER && Math.abs(strength(2 * nearest) / own - 1) < SAME_POWER)) return [];
    let size = nearest;
    while (size < FARTHEST && isInside(4 * size) && Math.abs(strength(size) - own) < 1 / 4) size *= 2;
    return [{ size, at }];
  });
  if (rays.length === 0) return undefined;
  const least = Math.min(...rays.map((ray) => ray.size));
  const size = least < FARTHEST ? least : 1;
  return { size, least: Math.min(...rays.map(({ at }) => at(size))) };
}

/** A packet along one axis may fall into such a pole, though no state does. Gives its well a true size and level. */
export function outOfInverseSquare<Well extends Bottom & { level: number }>(surface: Surface, well: Well): Well {
  const { position, widths, level, value } = well;
  const reach = value < 0 ? reachOfInverseSquare(surface, position) : undefined;
  if (!reach) return well;
  const { size, least } = reach;
  const isFarOff = Math.abs(least - level) * surface.masses[0] * size ** 2 > APART;
  return {
    ...well,
    widths: widths.map((width) => (APART * width < size ? size : width)),
    level: isFarOff ? least : level,
  };
}

/** V ~ -1 / distance^power. `drop` is how far it falls near the point. */
interface Fall {
  direction: Point;
  power: number;
  drop: number;
}

const stepFrom = (x: number, width: number) =>
  Math.max(BESIDE * width, (Math.abs(x) < NEAR_ZERO ? 1e4 : SAME_VALUE) * Math.abs(x));

/** Undefined if the potential stays finite on the way in to a point from a direction. */
function fallFrom(surface: Surface, point: Point, direction: Point, widths: Point): Fall | undefined {
  const step = Math.max(...point.map((x, axis) => direction[axis] && stepFrom(x, widths[axis])));
  const [far, middle, near] = [SPACING ** 2, SPACING, 1].map((factor) =>
    surface.at(point.map((x, axis) => x + factor * step * direction[axis])),
  );
  const [drop, ratio] = [middle - near, (middle - near) / (far - middle)];
  if (!(near < middle && middle < far && ratio > UNSHRUNK && drop > VISIBLE_FALL * Math.abs(near))) return undefined;
  // At the foot of a jump the fall stops short of the point.
  if (Math.abs(near - surface.at(point)) < STILL_FALLING * drop) return undefined;
  return { direction, power: Math.log(ratio) / Math.log(SPACING), drop };
}

/** Along an axis, upward unless the domain ends there. */
const inward = ({ axes }: Surface, point: Point, axis: number, width: number) =>
  point.map((x, other) => (other !== axis ? 0 : x + SAME_SPOT * width < axes[axis].to ? 1 : -1));

export const fallsAlong = (surface: Surface, point: Point, axis: number, widths: Point): boolean =>
  fallFrom(surface, point, inward(surface, point, axis, widths[axis]), widths) !== undefined;

function fallsTo(surface: Surface, { position, widths, value }: Bottom): Fall[] {
  const isInside = (direction: Point) =>
    position.every(
      (x, axis) => surface.inside(axis, x + SAME_SPOT * widths[axis] * direction[axis]) !== x || !direction[axis],
    );
  const isBottomless = -value * surface.masses[0] * widths[0] ** 2 > APART;
  const directions = [
    ...widths.map((width, axis) => inward(surface, position, axis, width)),
    ...(isBottomless ? directionsFrom(position).filter(isInside) : []),
  ];
  const falls = directions.flatMap((direction) => fallFrom(surface, position, direction, widths) ?? []);
  const deepest = Math.max(...falls.map(({ drop }) => drop));
  return falls.filter(({ drop }) => drop > FAINT * deepest);
}

/** The axes that lead away from a pole. None if the potential is finite there. */
export function poleAxes(surface: Surface, bottom: Bottom): number[] {
  const { position, widths, value } = bottom;
  const falls = fallsTo(surface, bottom);
  if (falls.length === 0) return [];
  return [...position.keys()].filter((axis) => {
    if (falls.some(({ direction }) => direction.every((share, other) => !share === (other !== axis)))) return true;
    const direction = inward(surface, position, axis, widths[axis]);
    const there = surface.at(stepped(surface, position, direction, widths[axis]));
    // A line may run from the pole into a centrifugal barrier, but an angle turns on the spot.
    return (mayTurn(surface, axis) ? Math.abs(there) : -there) < -value / APART;
  });
}

/** The dimension of the space that some axes span about a point. A wall acts as the origin of a radius in space. */
export const dimensionsAcross = ({ axes }: Surface, position: Point, across: readonly number[]): number =>
  across.reduce((sum, axis) => {
    const line = axes[axis];
    const side = [line.from, line.to].indexOf(position[axis]);
    return sum + (side < 0 ? 1 : isWall(line, side) ? 3 : line.kind === "polar" || line.kind === "angle" ? 2 : 1);
  }, 0);

export interface Pole {
  position: Point;
  /** The axes across it. */
  axes: number[];
  /** Whether it is strong enough to swallow the particle. */
  collapses: boolean;
  /** Set if it is so steep that a box of size h left unresolved around it costs as much as h^order. */
  root?: { centre: Point; axes: number[]; order: number; widths: Point };
}

/** Undefined if the potential is finite at the bottom. */
export function poleAt(surface: Surface, forms: readonly Form[], bottom: Bottom): Pole | undefined {
  const { position, widths } = bottom;
  const axes = poleAxes(surface, bottom);
  if (axes.length === 0) return undefined;
  // A line in general position meets the pole only if that is a whole surface.
  const aside = position.map((x, axis) => surface.inside(axis, x + 0.137 * (axis + 1) * widths[axis]));
  const [axis] = axes;
  const isSheet = sortedUnique(zerosAlong(forms, aside, axis)).some(
    (x) => x === surface.inside(axis, x) && fallsAlong(surface, moved(aside, axis, x), axis, widths),
  );
  const across = isSheet ? [axis] : axes;
  const step = Math.max(...across.map((each) => stepFrom(position[each], widths[each])));
  // A descent stops short of a pole where the potential is 0 / 0, or lost in rounding.
  const centre = position.map((x, each) => {
    const { from, to } = surface.axes[each];
    return across.includes(each) ? ([from, to, 0].find((end) => Math.abs(x - end) < step) ?? x) : x;
  });
  const power = Math.max(...fallsTo(surface, bottom).map((fall) => fall.power));
  const dimensions = dimensionsAcross(surface, centre, across);
  const steep = (order: number) => ({
    position,
    axes,
    collapses: false,
    root: { centre, axes: across, order, widths },
  });
  if (dimensions === 1) return { position, axes, collapses: power > 1 - SAME_POWER };
  if (dimensions === 2 && power > 1 + SAME_POWER && power < 2 - SAME_POWER) return steep(dimensions - power);
  if (Math.abs(power - 2) > SAME_POWER) return { position, axes, collapses: power > 2 };
  const square = squaredExponent(surface, centre, across, 1e2 * step) ?? -Infinity;
  return square < -CRITICAL ? { position, axes, collapses: true } : steep(2 * Math.sqrt(Math.max(0, square)));
}
