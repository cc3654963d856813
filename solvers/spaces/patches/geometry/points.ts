/** Points, boxes and a search among boxes. */
import Flatbush from "flatbush";
import type { Box, Point } from "../mesh";

export const distance = (a: Point, b: Point): number => Math.sqrt((b.x - a.x) ** 2 + (b.y - a.y) ** 2);
export const between = (a: Point, b: Point, share = 0.5): Point => ({
  x: a.x + share * (b.x - a.x),
  y: a.y + share * (b.y - a.y),
});
export const towards = (a: Point, b: Point): Point => ({ x: b.x - a.x, y: b.y - a.y });
export const cross = (a: Point, b: Point): number => a.x * b.y - a.y * b.x;
export const inner = (a: Point, b: Point): number => a.x * b.x + a.y * b.y;

/** The angle from one direction to another, anticlockwise, from -pi to pi. */
export const turn = (a: Point, b: Point): number => Math.atan2(cross(a, b), inner(a, b));
export const DEGREE = Math.PI / 180;

export function boxAround(points: Iterable<Point>): Box {
  let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const { x, y } of points) {
    [left, right, bottom, top] = [Math.min(left, x), Math.max(right, x), Math.min(bottom, y), Math.max(top, y)];
  }
  return [
    [left, right],
    [bottom, top],
  ];
}

export const widened = (box: Box, margin: number): Box =>
  box.map(([low, high]) => [low - margin, high + margin]) as Box;
export const diameterOf = ([x, y]: Box): number => Math.max(x[1] - x[0], y[1] - y[0]);
export const centreOf = ([x, y]: Box): Point => ({ x: (x[0] + x[1]) / 2, y: (y[0] + y[1]) / 2 });
export const contains = ([xs, ys]: Box, { x, y }: Point): boolean =>
  x >= xs[0] && x <= xs[1] && y >= ys[0] && y <= ys[1];

/** Anticlockwise, from the lower left. */
export const cornersOf = ([xs, ys]: Box): Point[] => [
  { x: xs[0], y: ys[0] },
  { x: xs[1], y: ys[0] },
  { x: xs[1], y: ys[1] },
  { x: xs[0], y: ys[1] },
];

/** The share of its size by which a shape that was moved and turned by formulas is rounded. Empirical. */
export const SHAPE_ROUNDING = 1e-11;

/** Places in a box that are closer than this are one place. The second term is the rounding of a coordinate. */
export const toleranceIn = (box: Box): number =>
  SHAPE_ROUNDING * diameterOf(box) + 32 * Number.EPSILON * Math.max(...box.flat().map(Math.abs));

/** A distance of this share of that tolerance is none, even after it has been added to others. */
export const WELL_WITHIN = 0.01;

/** Gives a search for the items whose boxes meet a box, in the order of the items. */
export function searchAmong<T>(items: readonly T[], boxOf: (item: T) => Box): (box: Box) => T[] {
  if (items.length === 0) return () => [];
  const index = new Flatbush(items.length);
  for (const [x, y] of items.map(boxOf)) index.add(x[0], y[0], x[1], y[1]);
  index.finish();
  return ([x, y]) =>
    index
      .search(x[0], y[0], x[1], y[1])
      .sort((a, b) => a - b)
      .map((found) => items[found]);
}

const MOST_ROOT_STEPS = 200;

/** A zero of f between two places where its signs differ, by the Illinois form of false position. */
export function rootBetween(f: (t: number) => number, a: number, b: number): number {
  let [fa, fb] = [f(a), f(b)];
  if (fa === 0) return a;
  for (let step = 0; step < MOST_ROOT_STEPS && fb !== 0; step++) {
    const secant = b - (fb * (b - a)) / (fb - fa);
    const t = (secant - a) * (secant - b) < 0 ? secant : (a + b) / 2;
    if (t === a || t === b || secant === b) break;
    const ft = f(t);
    if (ft < 0 !== fb < 0) [a, fa] = [b, fb];
    else fa /= 2;
    [b, fb] = [t, ft];
  }
  return b;
}
