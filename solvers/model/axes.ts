/** What a kind of axis adds to an operator: a measure, a centrifugal term, and conditions at its ends. */
import type { Formula } from "../formula";
import type { Axis } from "../problem";
import { SAME_PLACE } from "../numerics/thresholds";

/** The origin of a polar axis and the poles of an angle are where it vanishes. */
export const hasMeasure = ({ kind }: Axis): boolean => kind === "polar" || kind === "angle";

export const measureAt = ({ kind }: Axis, x: number): number =>
  kind === "polar" ? x : kind === "angle" ? Math.sin(x) : 1;

/** The distance from the centre of rotation. */
const armOf = ({ kind, name }: Axis, like: Formula) =>
  kind === "angle" ? like.variable(name).apply("sin") : like.variable(name);

/** rho, sin(theta) or 1. A radial axis has none, since its states are the reduced functions r R. */
export const measureOf = (axis: Axis, like: Formula): Formula =>
  hasMeasure(axis) ? armOf(axis, like) : like.constant(1);

/** l (l + 1) or m^2. */
const squaredMomentumOf = (axis: Axis) =>
  axis.kind === "radial" ? axis.l[0] * (axis.l[0] + 1) : "m" in axis ? axis.m ** 2 : 0;

/** The centrifugal term, times twice the mass. */
export function centrifugal(axis: Axis, x: number): number {
  const strength = squaredMomentumOf(axis);
  return strength && strength / (axis.kind === "angle" ? Math.sin(x) : x) ** 2;
}

/** The centrifugal term that goes with p diffusion p along an axis. */
export function centrifugalTerm(axis: Axis, diffusion: Formula): Formula {
  const strength = squaredMomentumOf(axis);
  return strength ? diffusion.times(strength).over(armOf(axis, diffusion).apply("pow", 2)) : diffusion.constant(0);
}

/** The potential that a varying diffusion leaves behind when R is replaced by r R. */
export const reductionTerm = ({ kind, name }: Axis, diffusion: Formula): Formula =>
  kind === "radial" && diffusion.dependsOn(name)
    ? diffusion.derivative(name).over(diffusion.variable(name))
    : diffusion.constant(0);

/** All that an axis adds to the potential. */
export const axisPotential = (axis: Axis, diffusion: Formula): Formula =>
  centrifugalTerm(axis, diffusion).plus(reductionTerm(axis, diffusion));

/** Just inside and just outside a radius. Where the diffusion differs between them, `reductionTerm` holds a delta function. */
export const sidesOfRadius = (r: number): number[] => [(1 - SAME_PLACE) * r, (1 + SAME_PLACE) * r];

/** Whether the states of a Hamiltonian vanish at a finite end of an axis. */
export function isWall(axis: Axis, side: number): boolean {
  if (axis.kind === "interval") return (side ? axis.right : axis.left).slope === 0;
  if (axis.kind === "polar" || axis.kind === "angle") return axis.m > 0 || (axis.kind === "polar" && side === 1);
  return axis.kind === "radial";
}

export const hasOnlyHardWalls = (axis: Axis): boolean =>
  axis.kind !== "interval" || (axis.left.slope === 0 && axis.right.slope === 0);

/** The middle of a finite axis; on any other, the point nearest to 0. */
export const middleOf = ({ from, to }: Axis): number =>
  Number.isFinite(to - from) ? (from + to) / 2 : Math.max(from, Math.min(0, to));

/** A point inside, away from the ends and the middle, where formulas tend to be singular. */
export const somewhereOn = ({ from, to }: Axis): number =>
  Number.isFinite(to - from) ? from + 0.43 * (to - from) : Math.max(from + 1, Math.min(1, to - 1));

/** The same place on a ring, within its one turn. Other axes leave a position as it is. */
export const wrappedOn = ({ kind, from, to }: Axis, x: number): number =>
  kind === "periodic" && (x < from || x > to) ? x - (to - from) * Math.floor((x - from) / (to - from)) : x;
