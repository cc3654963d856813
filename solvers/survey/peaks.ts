/**
 * A peak that falls between the points of every grid changes no result, so refinement cannot reveal it. Its formula
 * does: exp(-((x - a)^2 + (y - b)^2) / w^2) holds x - a and y - b, whose zeros say where to look.
 */
import { FORMULA_ROUNDING } from "../numerics/thresholds";
import { UNKNOWN, type Formula } from "../formula";
import { largestMagnitude, rangeOf } from "../kernels/arrays";
import { findFeatures } from "../model/formulas/features";

const MOST_LANDMARKS = 6;
/** A grid has missed a peak if its nearest point is below this share of the height. */
const SEEN = 0.02;
/** A peak narrower than this share of the distance to the nearest node is a single point, and has no weight. */
const POINTLIKE = 1e-12;
/** A peak matters if its weight is above this share of the tolerance, and above rounding. */
const MATTERS = 0.01;

/** Points at which a formula may peak. A coordinate that does not matter is NaN. */
function candidates(formula: Formula, coordinates: string[], position: Float64Array[]): number[][] {
  const each = coordinates.map((name, i) => {
    const own = formula.parts().filter(({ variables }) => variables.join() === name);
    const [from, to] = rangeOf(position[i]);
    const landmarks = own.length > 0 ? findFeatures(own, name, { from, to }, []).landmarks : [];
    return landmarks.length > 0 && landmarks.length <= MOST_LANDMARKS ? landmarks : [NaN];
  });
  const all = each.reduce<number[][]>(
    (points, values) => points.flatMap((point) => values.map((x) => [...point, x])),
    [[]],
  );
  return all.filter((point) => !point.every(Number.isNaN));
}

/** The top of a peak that could matter at the tolerance, and that these points miss. `position` lists each coordinate. */
export function peakMissedBy(
  position: Float64Array[],
  formulas: readonly Formula[],
  coordinates: string[],
  tolerance: number,
  isInside: (point: number[]) => boolean,
): number[] | undefined {
  const sides = position.map(rangeOf).map(([low, high]) => high - low);
  for (const formula of formulas) {
    const f = formula.compile([...coordinates, UNKNOWN]);
    for (const candidate of candidates(formula, coordinates, position)) {
      const squares = new Float64Array(position[0].length);
      candidate.forEach((x, i) => {
        if (!Number.isNaN(x))
          for (let q = 0; q < squares.length; q++) squares[q] += ((position[i][q] - x) / sides[i]) ** 2;
      });
      const [least] = rangeOf(squares);
      const nearest = position.map((each) => each[squares.indexOf(least)]);
      const point = candidate.map((x, i) => (Number.isNaN(x) ? nearest[i] : x));
      const along = (t: number) => f.at(...point.map((x, i) => x + t * (nearest[i] - x)), 0);
      const around = (t: number) => (along(t) + along(-t)) / 2;
      const height = along(0) - around(2);
      if (!Number.isFinite(height) || !(Math.abs(around(1) - around(2)) < SEEN * Math.abs(height))) continue;
      let width = 1;
      while (width > POINTLIKE && Math.abs(around(width) - around(2)) < Math.abs(height) / 3) width /= 2;
      const share = (4 * width * Math.sqrt(least)) ** candidate.filter((x) => !Number.isNaN(x)).length;
      const matters =
        width > POINTLIKE &&
        Math.abs(height) * share >
          Math.max(FORMULA_ROUNDING, MATTERS * tolerance) * largestMagnitude(f.sample([...position, 0]));
      if (matters && isInside(point)) return point;
    }
  }
  return undefined;
}
