/** Curves through listed values. */
import type { Series } from "../plot";

/** Fewer values than this are drawn as points, and not joined by straight lines. */
const FEWEST_JOINED = 8;
/** More groups than this share one colour. */
const MOST_GROUPS = 8;

export const styleFor = (count: number): Series["style"] => (count < FEWEST_JOINED ? "markers" : "line");

/** From left to right, in whatever order they are listed. */
export function seriesThrough(
  name: string,
  x: ArrayLike<number>,
  y: ArrayLike<number>,
  style?: Series["style"],
): Series {
  const order = Array.from(x, (_, i) => i).sort((i, j) => x[i] - x[j]);
  return { name, style, x: Float64Array.from(order, (i) => x[i]), y: Float64Array.from(order, (i) => y[i]) };
}

/** The rows of each name, or all of them under one if there are too many. */
export function groupsOf(names: readonly string[], ofAll: string): { name: string; rows: Float64Array }[] {
  const [distinct, rows] = [[...new Set(names)], Float64Array.from(names.keys())];
  if (distinct.length > MOST_GROUPS) return [{ name: ofAll, rows }];
  return distinct.map((name) => ({ name, rows: rows.filter((row) => names[row] === name) }));
}
