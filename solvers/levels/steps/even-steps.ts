/** Steps of a pinned order and number. */
import { WALL } from "../../model/walls";
import { linspace, sortedUnique } from "../../kernels/arrays";
import { legendreSum } from "../../numerics/legendre-series";
import { OutOfReach } from "../../result";
import { DEGREE, LARGEST_SPREAD, positionIn, type Fitter } from "./fit";
import { isFit } from "./layout";
import type { Piece } from "./step";
import { SAME_PLACE } from "../../numerics/thresholds";

export const MOST_PINNED_STEPS = 400_000;

export const degreeOf = (order: number | undefined): number => (order === undefined ? DEGREE : order / 2 - 1);

/** The polynomial of this degree on each step. One too steep for the step's series is crossed in parts. */
export function piecesBetween(fitter: Fitter, given: ArrayLike<number>, degree: number, ceiling: number): Piece[] {
  const spikes = [...fitter.spikes.keys()].filter((at) => at > given[0] && at < given[given.length - 1]);
  const edges = sortedUnique([...Array.from(given), ...spikes]);
  const pieces: Piece[] = [];
  const add = (from: number, to: number, polynomial: (x: number) => number) => {
    const part = fitter.fit(from, to, ceiling, DEGREE, polynomial);
    if (pieces.length > MOST_PINNED_STEPS) {
      throw new OutOfReach("too-large", "The potential is too steep for so few steps. Use more, or leave steps out.");
    }
    if (part.spread <= LARGEST_SPREAD) return void pieces.push({ ...part, doubt: 0 });
    add(from, (from + to) / 2, polynomial);
    add((from + to) / 2, to, polynomial);
  };
  for (let e = 1; e < edges.length; e++) {
    const [from, to] = [edges[e - 1], edges[e]];
    const fit = degree > 0 ? fitter.fit(from, to, ceiling, degree) : undefined;
    if (!fit || !(fit.spread < Math.sqrt(WALL))) pieces.push(fitter.constant(from, to));
    else if (fit.spread <= LARGEST_SPREAD)
      pieces.push({ ...fit, doubt: 2 * Number.EPSILON * Math.abs(fit.mean + fitter.origin) });
    else add(from, to, (x) => legendreSum(fit.series, positionIn(fit, x)));
  }
  return pieces;
}

/** Each piece of a layout in equal parts. */
export const subdivided = (fitter: Fitter, layout: readonly Piece[], parts: number, degree: number, ceiling: number) =>
  layout.flatMap((piece) =>
    isFit(piece) && piece.to - piece.from > SAME_PLACE * parts * Math.abs(piece.from)
      ? piecesBetween(fitter, linspace(piece.from, piece.to, parts + 1), degree, ceiling)
      : [piece],
  );

/** How many parts to try next, when the errors were `excess` times too large. */
export const nextParts = (degree: number) => (parts: number, excess: number) =>
  Math.ceil(parts * Math.max(1.5, Math.min(1.2 * excess ** (1 / (2 * degree + 2)), 16)));
