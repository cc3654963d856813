/** A jump is placed only to the rounding of its position, which no refinement reveals. */
import { pooled } from "../../kernels/arrays";
import type { LineFunctions } from "./states";
import type { Survey } from "../../survey/line/survey";
import { NEXT_PLACE, SAME_VALUE } from "../../numerics/thresholds";

/** A change across an edge is a jump if it is this many times the change just beyond. */
const JUMP = 1e3;

/** The height of a jump, or 0, from three values: before an edge, after it and further on. */
function jumpIn(values: Float64Array, first: number): number {
  const after = values[first + 1];
  const height = Math.abs(after - values[first]);
  return height < Infinity && height > JUMP * Math.abs(values[first + 2] - after) + SAME_VALUE * Math.abs(after)
    ? height
    : 0;
}

/** How far that may move each level. */
export function jumpErrors(
  { operator }: Survey,
  edges: readonly number[],
  { energies, sample }: LineFunctions,
): number[] {
  const points = pooled(3 * (edges.length - 2));
  for (let i = 0; i < points.length; i++) {
    const x = edges[1 + Math.floor(i / 3)];
    points[i] = x + (2 * (i % 3) - 1) * NEXT_PLACE * Math.abs(x);
  }
  const [weights, reactions] = [operator.w.sample([points]), operator.U.sample([points])];
  const jumps: { x: number; ofWeight: number; ofReaction: number }[] = [];
  for (let i = 0; i < points.length; i++) reactions[i] *= weights[i];
  for (let i = 0; i < points.length; i += 3) {
    const jump = { x: edges[1 + i / 3], ofWeight: jumpIn(weights, i), ofReaction: jumpIn(reactions, i) };
    if (jump.ofWeight + jump.ofReaction > 0) jumps.push(jump);
  }
  if (jumps.length === 0) return energies.map(() => 0);
  const places = Float64Array.from(jumps, ({ x }) => x);
  return sample(places, energies.length).map((y, n) =>
    jumps.reduce((sum, { x, ofWeight, ofReaction }, k) => {
      const height = ofReaction + Math.abs(energies[n]) * ofWeight;
      return sum + (Number.EPSILON / 2) * Math.abs(x) * height * y[k] ** 2;
    }, 0),
  );
}
