/** The points inside the domain at which the potential is infinite. */
import { unboundedBelow } from "../../model/faults";
import type { LineOperator } from "../../model/line-operator";
import { risesAsWall, SPACING, UNSHRUNK } from "../../model/walls";
import { NEAREST, SAME_PLACE } from "../../numerics/thresholds";

/** A point inside the domain where U rises to infinity. It is a wall unless U is integrable there. */
export interface Pole {
  at: number;
  isWall: boolean;
}

/** A step of this share of U stands clear of its rounding. */
const VISIBLE_STEP = 1e-3;

export function findPoles(operator: LineOperator, landmarks: readonly number[]): Pole[] {
  return landmarks.flatMap((at) => {
    const sides = [-1, 1].flatMap((direction) => {
      const step = direction * (at === 0 ? NEAREST : SAME_PLACE * Math.abs(at));
      const [far, middle, near] = [SPACING ** 2, SPACING, 1].map((factor) => operator.U.at(at + factor * step));
      const least = Math.max(UNSHRUNK * Math.abs(middle - far), VISIBLE_STEP * Math.abs(near));
      if (!(Math.abs(near - middle) > least && (near - middle) * (middle - far) > 0)) return [];
      const advice = "Soften it, or make that point an end of the domain.";
      if (near < middle) throw unboundedBelow(`at ${operator.place(at)}`, advice, operator.subject);
      return [risesAsWall(near, middle)];
    });
    return sides.length > 0 ? [{ at, isWall: sides.includes(true) }] : [];
  });
}
