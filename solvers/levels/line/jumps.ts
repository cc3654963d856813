/** A jump is placed only to the rounding of its position, which no refinement reveals. */
import type { LineFunctions } from "./states";
import type { Survey } from "../../survey/line/survey";
import { NEXT_PLACE, SAME_VALUE } from "../../numerics/thresholds";

/** A change across an edge is a jump if it is this many times the change just beyond. */
const JUMP = 1e3;

/** How far that may move each level. */
export function jumpErrors(
  { operator }: Survey,
  edges: readonly number[],
  { energies, sample }: LineFunctions,
): number[] {
  const inner = Float64Array.from(edges.slice(1, -1));
  const sides = [-1, 1, 3].map((side) => inner.map((x) => x + side * NEXT_PLACE * Math.abs(x)));
  const weights = sides.map((points) => operator.w.sample([points]));
  const reactions = sides.map((points, side) => operator.U.sample([points]).map((U, e) => U * weights[side][e]));
  const [ofWeight, ofReaction] = [weights, reactions].map(([before, after, further]) =>
    inner.map((_, e) => {
      const height = Math.abs(after[e] - before[e]);
      const isJump =
        height < Infinity && height > JUMP * Math.abs(further[e] - after[e]) + SAME_VALUE * Math.abs(after[e]);
      return isJump ? height : 0;
    }),
  );
  const jumps = [...inner.keys()].filter((e) => ofWeight[e] + ofReaction[e] > 0);
  if (jumps.length === 0) return energies.map(() => 0);
  const places = Float64Array.from(jumps, (e) => inner[e]);
  return sample(places, energies.length).map((y, n) =>
    jumps.reduce((sum, e, k) => {
      const height = ofReaction[e] + Math.abs(energies[n]) * ofWeight[e];
      return sum + (Number.EPSILON / 2) * Math.abs(inner[e]) * height * y[k] ** 2;
    }, 0),
  );
}
