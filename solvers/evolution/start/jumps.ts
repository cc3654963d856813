import { largestMagnitude } from "../../kernels/arrays";
import { WALL } from "../../model/walls";
import type { InitialState } from "../../problem";
import type { Model } from "../model";
import { middlesOf } from "../plan";
import type { Start } from "./start";

/**
 * The energy of a state with a jump is infinite, and that of one with a kink converges only as 1 / k. A `faint` jump, such
 * as that of a packet's tail at a wall, holds too little probability to harm anything else.
 */
export type Roughness = "jump" | "kink" | "faint" | undefined;

export const isRough = (roughness: Roughness) => roughness === "jump" || roughness === "kink";

/** The share of the box at which the two sides of a cut are sampled. */
const BESIDE = 1e-8;
/** As shares of the peak: the least step that is a jump, and the least change of slope, over the box, that is a kink. */
const [LEAST_JUMP, LEAST_KINK] = [1e-4, 1e-2];
/** A jump is faint if its square is below this multiple of the tolerance. Empirical. */
const FAINT = 10;
const SAMPLES = 15;

/** A state that fails to vanish at a hard wall jumps there. An eigenstate fits its Hamiltonian, whatever its shape. */
export function roughnessOf(model: Model, task: { initial: InitialState; tolerance: number }, start: Start): Roughness {
  const [{ axes, cuts, diagonalOn }, { initial, tolerance }, { plan, sample }] = [model, task, start];
  if (initial.kind === "eigenstate") return undefined;
  const across = plan.map((span) => middlesOf(span, SAMPLES));
  const partsOn = (points: Float64Array[]) =>
    sample(points).flatMap(({ re, im }, channel) => {
      const V = diagonalOn(points)[channel];
      return (im ? [re, im] : [re]).map((part) => part.map((value, i) => (V[i] > WALL ? 0 : value)));
    });
  /** The largest weighted sum of the values at some distances from a point. */
  const sizeAt = (axis: number, x: number, weights: Record<number, number>) => {
    const terms = Object.entries(weights).map(([offset, weight]) => {
      const at = Float64Array.of(x + Number(offset) * BESIDE * (plan[axis].to - plan[axis].from));
      return partsOn(across.with(axis, at)).map((part) => part.map((value) => weight * value));
    });
    const sums = terms.reduce((all, parts) => all.map((sum, k) => sum.map((value, i) => value + parts[k][i])));
    return Math.max(...sums.map((sum) => largestMagnitude(sum)));
  };
  const walls = axes.flatMap((axis, index) =>
    (axis.kind === "interval" ? [axis.left, axis.right] : []).flatMap(({ slope }, side) => {
      const end = side ? "to" : "from";
      return slope === 0 && plan[index][end] === axis[end] ? [sizeAt(index, axis[end], { [1 - 2 * side]: 1 })] : [];
    }),
  );
  const atCuts = (weights: Record<number, number>) =>
    cuts.flatMap((own, axis) => own.map((x) => sizeAt(axis, x, weights)));
  const steps = [...walls, ...atCuts({ 1: 1, [-1]: -1 })];
  if (steps.length === 0) return undefined;
  const peak = Math.max(...partsOn(across).map((part) => largestMagnitude(part)));
  const jump = Math.max(...steps) / peak;
  if (jump > LEAST_JUMP) return jump ** 2 > FAINT * tolerance ? "jump" : "faint";
  const isOwn = initial.kind === "states" && initial.parts.every(({ source }) => !source);
  const bends = isOwn ? [] : atCuts({ 2: 1, 1: -1, [-1]: -1, [-2]: 1 });
  return Math.max(...bends) > LEAST_KINK * BESIDE * peak ? "kink" : undefined;
}
