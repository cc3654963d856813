/** Steps of a pinned order and number. */
import { WALL } from "../../model/walls";
import { linspace, sortedUnique } from "../../kernels/arrays";
import { legendreSum } from "../../numerics/legendre-series";
import { growToward, LAST_SHARE } from "../../numerics/grow-toward";
import type { Trial } from "../../numerics/refine";
import { OutOfReach, type Context, type Solution } from "../../result";
import { DEGREE, LARGEST_SPREAD, positionIn, type Fitter } from "./fit";
import { isFit } from "./layout";
import { secondsFor } from "./spectrum";
import type { Piece } from "./step";
import { SAME_PLACE } from "../../numerics/thresholds";

const MOST_PINNED_STEPS = 400_000;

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

/** Cuts each piece of a layout into ever more equal parts, until so many `energies` agree with a reference. */
export function dividedToward<T extends Trial>(
  reference: Solution,
  { fitter, layout, ceiling }: { fitter: Fitter; layout: readonly Piece[]; ceiling: number },
  { order, energies, tolerance }: { order?: number; energies: number; tolerance: number },
  context: Context<T>,
  solve: (pieces: Piece[]) => T,
): T {
  const degree = degreeOf(order);
  const affordable = (LAST_SHARE * context.budget.left) / secondsFor(1, energies);
  const divided = (piece: Piece, parts: number) =>
    isFit(piece) && piece.to - piece.from > SAME_PLACE * parts * Math.abs(piece.from)
      ? piecesBetween(fitter, linspace(piece.from, piece.to, parts + 1), degree, ceiling)
      : [piece];
  return growToward(reference, { tolerance }, context, {
    first: 1,
    most: Math.min(MOST_PINNED_STEPS / (1 + 4 * degree), affordable) / layout.length,
    next: (parts, excess) => Math.ceil(parts * Math.max(1.5, Math.min(1.2 * excess ** (1 / (2 * degree + 2)), 16))),
    solve: (parts) => solve(layout.flatMap((piece) => divided(piece, parts))),
    limit: `Steps of order ${order} converge too slowly for this tolerance. Leave order out.`,
  });
}
