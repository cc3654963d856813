/** The points inside the domain at which the potential is infinite. */
import { unboundedBelow } from "../../model/faults";
import type { LineOperator } from "../../model/line-operator";
import { SAME_PLACE } from "../../numerics/thresholds";

/** A point inside the domain where U rises to infinity. It is a wall unless U is integrable there. */
export interface Pole {
  at: number;
  isWall: boolean;
}

/** U is read at three distances this far apart. At a pole at 0, rounding does not set the nearest. */
export const [SPACING, NEAREST_TO_ZERO] = [100, 1e-30];
/** U diverges if its steps hardly shrink, as those of a logarithm do not, and stand clear of its rounding. */
export const [UNSHRUNK, VISIBLE_STEP] = [0.9, 1e-3];

export function findPoles(operator: LineOperator, landmarks: readonly number[]): Pole[] {
  return landmarks.flatMap((at) => {
    const sides = [-1, 1].flatMap((direction) => {
      const step = direction * (at === 0 ? NEAREST_TO_ZERO : SAME_PLACE * Math.abs(at));
      const [far, middle, near] = [SPACING ** 2, SPACING, 1].map((factor) => operator.U.at(at + factor * step));
      const least = Math.max(UNSHRUNK * Math.abs(middle - far), VISIBLE_STEP * Math.abs(near));
      if (!(Math.abs(near - middle) > least && (near - middle) * (middle - far) > 0)) return [];
      const advice = "Soften it, or make that point an end of the domain.";
      if (near < middle) throw unboundedBelow(`at ${operator.place(at)}`, advice, operator.subject);
      // As steep as 1 / distance.
      return [near > UNSHRUNK * SPACING * middle];
    });
    return sides.length > 0 ? [{ at, isWall: sides.includes(true) }] : [];
  });
}
